"""The multi-commodity flow model as arrays, with one commodity for each depot (Pepin et al. 2009).

Its columns are each depot's copy of every arc: a link, a pull-out or a pull-in. Its rows say, in this order, that one
arc enters each trip; that a depot's vehicle which enters a trip also leaves it; and that no depot is over capacity.
"""

from collections.abc import Iterator

import highspy
import numpy as np
from scipy.sparse import csc_array

from hubline.solvers.vehicles.blocks import NO_TRIP
from hubline.solvers.vehicles.multi_depot.problem import Blocks, MultiDepotProblem
from hubline.solving.arrays import Flags, Floats, Ints


class ArcFlowModel:
    """All columns of the model, of which HiGHS is only ever given a few.

    `tail`, `head`, `depot` and `cost` are by column. A pull-out has no tail, and a pull-in no head.
    """

    def __init__(self, problem: MultiDepotProblem) -> None:
        self.problem = problem
        trip_count = problem.trip_count
        depot_count = problem.depot_count
        trips = np.arange(trip_count)
        no_trips = np.full(trip_count, NO_TRIP)
        self.arc_count = len(problem.link_cost) + 2 * trip_count
        self.tail = np.tile(np.concatenate([problem.link_tail, no_trips, trips]), depot_count)
        self.head = np.tile(np.concatenate([problem.link_head, trips, no_trips]), depot_count)
        self.depot = np.repeat(np.arange(depot_count), self.arc_count)
        link_costs = np.tile(problem.link_cost, (depot_count, 1))
        self.cost = np.hstack([link_costs, problem.pull_out, problem.pull_in]).ravel()

        balances = np.zeros(depot_count * trip_count)
        self._row_upper = np.concatenate([np.ones(trip_count), balances, problem.capacity.astype(float)])
        self._row_lower = np.concatenate([np.ones(trip_count), balances, np.full(depot_count, -np.inf)])
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries(), strict=True))
        self._matrix = csc_array((values, (rows, columns)), shape=(len(self._row_upper), len(self.cost)))

    def _entries(self) -> Iterator[tuple[Ints, Ints, Floats]]:
        """The rows, columns and values of the matrix, one kind of entry at a time."""
        trip_count = self.problem.trip_count
        first_balance_row = trip_count * (1 + self.depot)
        first_capacity_row = trip_count * (1 + self.problem.depot_count)
        entering = np.flatnonzero(self.head != NO_TRIP)
        leaving = np.flatnonzero(self.tail != NO_TRIP)
        pull_outs = np.flatnonzero(self.tail == NO_TRIP)
        yield self.head[entering], entering, np.ones(len(entering))
        yield first_balance_row[entering] + self.head[entering], entering, np.ones(len(entering))
        yield first_balance_row[leaving] + self.tail[leaving], leaving, -np.ones(len(leaving))
        yield first_capacity_row + self.depot[pull_outs], pull_outs, np.ones(len(pull_outs))

    def columns_of(self, blocks: Blocks) -> Flags:
        """Which columns the blocks use."""
        successor = np.full(self.problem.trip_count, NO_TRIP)
        depot_of_trip = np.zeros(self.problem.trip_count, np.int64)
        for depot, trips in blocks:
            successor[trips[:-1]] = trips[1:]
            depot_of_trip[trips] = depot
        is_pull_out = self.tail == NO_TRIP
        starts_a_block = np.isin(self.head, [trips[0] for _, trips in blocks])
        is_driven = np.where(is_pull_out, starts_a_block, successor[self.tail] == self.head)
        used: Flags = is_driven & (depot_of_trip[np.where(is_pull_out, self.head, self.tail)] == self.depot)
        return used

    def successors(self, columns: Ints) -> Ints:
        """Each trip's successor, in the solution that uses these columns."""
        successor = np.full(self.problem.trip_count, NO_TRIP)
        leaving = columns[self.tail[columns] != NO_TRIP]
        successor[self.tail[leaving]] = self.head[leaving]
        return successor

    def restricted_to(self, columns: Ints, *, integer: bool) -> highspy.Highs:
        """A silent HiGHS that holds the model with only these columns."""
        matrix = self._matrix[:, columns]
        model = highspy.HighsLp()
        model.num_row_, model.num_col_ = matrix.shape
        model.col_cost_ = self.cost[columns]
        model.col_lower_ = np.zeros(len(columns))
        # The rows keep every column below 1. A bound of its own would take up part of a column's dual value.
        model.col_upper_ = np.full(len(columns), np.inf)
        model.row_lower_ = self._row_lower
        model.row_upper_ = self._row_upper
        model.a_matrix_.start_ = matrix.indptr
        model.a_matrix_.index_ = matrix.indices
        model.a_matrix_.value_ = matrix.data
        if integer:
            model.integrality_ = [highspy.HighsVarType.kInteger] * len(columns)
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.passModel(model)
        return highs

    def price(self, duals: Floats) -> tuple[Floats, float]:
        """Each column's reduced cost, and the Lagrangian bound that these duals prove, optimal or not.

        A solution costs at least the duals' objective plus the reduced costs of its columns. Of those, one enters each
        trip, and at most one pulls in after it.
        """
        duals = np.where(np.isinf(self._row_lower), np.minimum(duals, 0), duals)
        reduced_cost = self.cost - self._matrix.T @ duals
        is_pull_in = self.head == NO_TRIP
        least_entering = np.zeros(self.problem.trip_count)
        np.minimum.at(least_entering, self.head[~is_pull_in], reduced_cost[~is_pull_in])
        least_pull_in = np.zeros(self.problem.trip_count)
        np.minimum.at(least_pull_in, self.tail[is_pull_in], reduced_cost[is_pull_in])
        return reduced_cost, float(duals @ self._row_upper + least_entering.sum() + least_pull_in.sum())
