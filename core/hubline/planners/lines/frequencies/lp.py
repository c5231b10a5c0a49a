"""A linear program that grows, with riders' paths as its columns."""

from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_matrix
from scipy.sparse.csgraph import dijkstra

from hubline.planners.lines.frequencies.model import Network
from hubline.solving.arrays import Floats, Ints, sums
from hubline.solving.paths import graph_of

# How much a minute counts in the search for a path, beside the mean price of a minute on the priced arcs.
_PRICES_OF_TIME = (1e-4, 0.3, 3)
_PER_MINUTE = 1e-5
_GAIN = 1e-4


class Program:
    def __init__(self) -> None:
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.values, self.duals = np.zeros(0), np.zeros(0)

    def rows(self, least: ArrayLike, most: ArrayLike) -> Ints:
        """New, empty rows. Returns their numbers, in the shape of the bounds."""
        lower, upper = (np.array(bound, dtype=float) for bound in np.broadcast_arrays(least, most))
        first = self.highs.getNumRow()
        self.highs.addRows(
            lower.size,
            lower.ravel(),
            upper.ravel(),
            0,
            np.zeros(lower.size, np.int32),
            np.zeros(0, np.int32),
            np.zeros(0),
        )
        return first + np.arange(lower.size).reshape(lower.shape)

    def columns(self, cost: ArrayLike, most: ArrayLike, *entries: tuple[Any, Any, Any]) -> Ints:
        """New columns from 0 up. Each entry is rows, places among the new columns, and values.
        Returns their numbers.
        """
        costs, upper = (np.array(each, dtype=float).ravel() for each in np.broadcast_arrays(cost, most))
        row, column, value = (
            np.concatenate(parts)
            for parts in zip(*(map(np.ravel, np.broadcast_arrays(*each)) for each in entries), strict=True)
        )
        first, matrix = (
            self.highs.getNumCol(),
            csc_matrix((value.astype(float), (row, column)), (self.highs.getNumRow(), len(costs))),
        )
        self.highs.addCols(
            len(costs), costs, np.zeros(len(costs)), upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        )
        return first + np.arange(len(costs))

    def slack(self, rows: Ints, sign: float, cost: float) -> Ints:
        return self.columns(np.full(rows.size, cost), np.inf, (rows.ravel(), np.arange(rows.size), sign)).reshape(
            rows.shape
        )

    def bound(self, columns: Ints, least: Floats, most: Floats) -> None:
        self.highs.changeColsBounds(columns.size, columns.ravel().astype(np.int32), least.ravel(), most.ravel())

    def solve(self) -> None:
        self.highs.run()
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self.highs.clearSolver()
            self.highs.run()
        solution = self.highs.getSolution()
        self.values, self.duals = np.array(solution.col_value), np.array(solution.row_dual)


class Paths:
    """The trips of one period. `trip_rows` asks for each one's riders, and `arc_rows` holds those on each arc."""

    def __init__(
        self, program: Program, network: Network, demand: Floats, arc_rows: Ints, allowed: Ints, limits: Floats
    ) -> None:
        self.program, self.network, self.arc_rows, self._allowed = program, network, arc_rows, allowed
        self.origin, self.destination = np.nonzero(demand)
        riders, self._limits = demand[self.origin, self.destination], limits[self.origin, self.destination]
        self.trip_rows, self._minutes = program.rows(riders, riders), network.minutes[tuple(network.arcs.T)]
        self._add(self._minutes, np.ones(len(riders), bool), np.full(len(riders), np.inf), np.zeros(len(self._minutes)))

    def generate(self) -> int:
        """Add paths that are quick enough, and cheaper at the arcs' prices than those in use. Returns their number."""
        prices, worth = -self.program.duals[self.arc_rows].clip(max=0), self.program.duals[self.trip_rows]
        if not (priced := prices > _GAIN).any():
            return 0
        wanting, per_minute = np.ones(len(worth), bool), prices[priced].sum() / self._minutes[priced].sum()
        for weight in _PRICES_OF_TIME:
            wanting &= ~self._add(prices + weight * per_minute * self._minutes, wanting, worth, prices)
        return int((~wanting).sum())

    def _add(self, weights: Floats, wanting: np.ndarray, worth: Floats, prices: Floats) -> np.ndarray:
        graph = graph_of(len(self.network.minutes), np.column_stack([self.network.arcs, weights])[self._allowed])
        before, node, steps = dijkstra(graph, return_predecessors=True)[1], self.destination.copy(), []
        going = np.flatnonzero(wanting)
        while len(going := going[before[self.origin[going], node[going]] >= 0]):
            tail = before[self.origin[going], node[going]]
            steps.append(np.array([going, self.network.arc_of[tail, node[going]]]))
            node[going] = tail
        trip, arc = np.hstack([np.zeros((2, 0), np.int64), *steps])
        minutes, price = (sums(trip, each[arc], len(node)) for each in (self._minutes, prices))
        good = (
            wanting
            & (node == self.origin)
            & (minutes <= self._limits)
            & (price + _PER_MINUTE * minutes < worth - _GAIN)
        )
        place, kept = good.cumsum() - 1, good[trip]
        entries = (self.trip_rows[good], place[good], 1), (self.arc_rows[arc[kept]], place[trip[kept]], 1)
        self.program.columns(_PER_MINUTE * minutes[good], np.inf, *entries)
        return np.asarray(good)
