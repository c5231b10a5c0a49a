"""The default method: column generation on the arc-flow model (Löbel 1998), dives, and MIPs on its best columns."""

import math
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from hubline.solvers.vehicles.blocks import NO_TRIP
from hubline.solvers.vehicles.multi_depot.arc_flow import ArcFlowModel
from hubline.solvers.vehicles.multi_depot.problem import Blocks, MultiDepotProblem
from hubline.solvers.vehicles.multi_depot.relaxation import housed_blocks
from hubline.solving.arrays import Floats, Ints
from hubline.solving.watch import Referee

_OPTIMAL = highspy.HighsModelStatus.kOptimal
_TOLERANCE = 1e-6


@dataclass(frozen=True)
class ColumnGenerationParams:
    """Tuning values. Numbers of links and columns are for each trip, since a solution has about one column a trip.

    Attributes:
        first_links: The links of least reduced cost in the relaxation, with which the first LP starts.
        most_new_columns: What one round of pricing may add.
        spare_new_columns: Columns that a round adds although they do not pay yet, as they are likely to next.
        lp_gap: The LP counts as solved when its bound is within this share of its objective.
        dive_columns: The columns of least reduced cost among which a dive chooses.
        dives: The most dives. They differ in the order in which they fix trips.
        dive_time_share: The share of the time left after the LP that dives may take.
        dive_fixing_share: The share of the undecided trips that one step of a dive fixes.
        dive_noise: The most that chance adds to a trip's share in a depot, when the surest trips are picked.
        first_mip_columns: The columns of least reduced cost in the first MIP.
        mip_growth: Each MIP has this many times the columns of the one before.
    """

    first_links: int = 7
    most_new_columns: int = 4
    spare_new_columns: int = 1
    lp_gap: float = 1e-6
    dive_columns: int = 14
    dives: int = 12
    dive_time_share: float = 0.3
    dive_fixing_share: float = 0.05
    dive_noise: float = 0.2
    first_mip_columns: int = 4
    mip_growth: float = 1.6


class ColumnGeneration:
    """One run of the method. It tells `referee` of each solution and bound, and starts from the solution `start`."""

    def __init__(
        self, problem: MultiDepotProblem, start: Blocks, referee: Referee[Blocks], params: ColumnGenerationParams
    ) -> None:
        self._problem = problem
        self._referee = referee
        self._params = params
        self._model = ArcFlowModel(problem)
        self._best = start
        self._best_cost = math.inf
        self._offer(start)

    def run(self, link_reduced_cost: Floats, seed: int) -> None:
        """Go on until the best solution is proven optimal or time is up. The reduced costs are the relaxation's."""
        if (priced := self._solve_lp(link_reduced_cost)) is None:
            return
        reduced_cost, lp_bound = priced
        by_reduced_cost = np.argsort(reduced_cost, kind="stable")
        dived = self._dive_repeatedly(by_reduced_cost, np.random.default_rng(seed))

        size = self._params.first_mip_columns * self._problem.trip_count
        while self._referee.seconds_left():
            # A solution with a column costs at least the bound plus its reduced cost, so dearer columns are of no use.
            useful_count = int(np.searchsorted(reduced_cost[by_reduced_cost], self._best_cost - lp_bound, "right"))
            size = min(size, useful_count)
            least_outside = reduced_cost[by_reduced_cost[size]] if size < len(reduced_cost) else math.inf
            self._solve_mip(np.union1d(by_reduced_cost[:size], dived), lp_bound + least_outside, seed)
            if size == useful_count:
                return
            size = math.ceil(size * self._params.mip_growth)

    def _offer(self, blocks: Blocks | None) -> None:
        cost = None if blocks is None else self._problem.evaluate(blocks)
        if blocks is not None and cost is not None and cost < self._best_cost:
            self._best = blocks
            self._best_cost = cost
            self._referee.offer(blocks)

    def _offer_columns(self, columns: Ints) -> None:
        self._offer(housed_blocks(self._problem, self._model.successors(columns)))

    def _prove(self, bound: float) -> None:
        if not math.isfinite(bound):
            return
        margin = _TOLERANCE * max(1, abs(bound) / 1000)
        if self._problem.has_whole_costs:
            bound = math.ceil(bound - margin)
        self._referee.prove(self._best_cost if bound >= self._best_cost - margin else bound)

    def _with_pulls_and_best(self, columns: Ints) -> Ints:
        """These columns, with all pull-outs and pull-ins, and those of the best solution, which keep an LP feasible."""
        model = self._model
        always = (model.tail == NO_TRIP) | (model.head == NO_TRIP) | model.columns_of(self._best)
        return np.union1d(columns, np.flatnonzero(always))

    def _solve_lp(self, link_reduced_cost: Floats) -> tuple[Floats, float] | None:
        """Every column's reduced cost and the bound, or None if HiGHS failed or time ran out.

        The interior point method is not followed by crossover. Its duals then lie in the middle of the optimal face,
        and price out in a few rounds, where those of a vertex take dozens.
        """
        model = self._model
        params = self._params
        trip_count = self._problem.trip_count
        links = np.argsort(link_reduced_cost, kind="stable")[: params.first_links * trip_count]
        first_of_depot = model.arc_count * np.arange(self._problem.depot_count)
        columns = self._with_pulls_and_best(np.add.outer(first_of_depot, links).ravel())
        while self._referee.seconds_left():
            highs = model.restricted_to(columns, integer=False)
            self._run(highs, solver="ipm", run_crossover="off", presolve="off")
            if not highs.getSolution().dual_valid:
                return None
            reduced_cost, bound = model.price(np.array(highs.getSolution().row_dual))
            self._prove(bound)
            outside = np.setdiff1d(np.arange(len(reduced_cost)), columns, assume_unique=True)
            paying = int((reduced_cost[outside] < -_TOLERANCE).sum())
            if not paying or highs.getObjectiveValue() - bound <= params.lp_gap * abs(bound):
                return reduced_cost, bound
            added = min(paying + params.spare_new_columns * trip_count, params.most_new_columns * trip_count)
            columns = np.union1d(columns, outside[np.argsort(reduced_cost[outside], kind="stable")[:added]])
        return None

    def _dive_repeatedly(self, by_reduced_cost: Ints, rng: np.random.Generator) -> Ints:
        """Dive several times from one optimal basis. Returns the columns that the dives' solutions use."""
        params = self._params
        columns = self._with_pulls_and_best(by_reduced_cost[: params.dive_columns * self._problem.trip_count])
        stop_at_seconds_left = (1 - params.dive_time_share) * self._referee.seconds_left()
        root = self._model.restricted_to(columns, integer=False)
        used = np.zeros(0, np.int64)
        if not self._run(root, solver="ipm"):
            return used
        for _ in range(params.dives):
            highs = self._model.restricted_to(columns, integer=False)
            highs.setBasis(root.getBasis())
            if (solution := self._dive(highs, columns, rng)) is not None:
                self._offer_columns(solution)
                used = np.union1d(used, solution)
            if self._referee.seconds_left() < stop_at_seconds_left:
                break
        return used

    def _dive(self, highs: highspy.Highs, columns: Ints, rng: np.random.Generator) -> Ints | None:
        """Fix trips to depots, the surest first, until each has one. Returns the columns used, or None at a dead end.

        With every trip in one depot, what is left of the model is a flow, whose basic solutions are whole.
        """
        model = self._model
        depot = model.depot[columns]
        enters = model.head[columns] != NO_TRIP
        trip = np.where(enters, model.head[columns], model.tail[columns])
        while self._run(highs, solver="simplex"):
            flow = np.array(highs.getSolution().col_value)
            share = np.zeros((self._problem.trip_count, self._problem.depot_count))
            np.add.at(share, (trip[enters], depot[enters]), flow[enters])
            undecided = np.flatnonzero(share.max(axis=1) < 1 - _TOLERANCE)
            if not len(undecided):
                return columns[flow > 0.5]
            sureness = share[undecided].max(axis=1) + self._params.dive_noise * rng.random(len(undecided))
            fixed = undecided[np.argsort(-sureness)[: math.ceil(self._params.dive_fixing_share * len(undecided))]]
            barred = np.flatnonzero(np.isin(trip, fixed) & (depot != share.argmax(axis=1)[trip]))
            zeros = np.zeros(len(barred))
            highs.changeColsBounds(len(barred), barred.astype(np.int32), zeros, zeros)
        return None

    def _solve_mip(self, columns: Ints, bound_outside: float, seed: int) -> None:
        """Solve the model on these columns. No solution with any other column costs less than `bound_outside`."""
        in_best = self._model.columns_of(self._best)
        columns = np.union1d(columns, np.flatnonzero(in_best))
        highs = self._model.restricted_to(columns, integer=True)
        highs.setSolution(len(columns), np.arange(len(columns), dtype=np.int32), in_best[columns].astype(float))

        def on_solution(event: Any) -> None:
            self._offer_columns(columns[np.array(event.data_out.mip_solution) > 0.5])

        highs.cbMipImprovingSolution.subscribe(on_solution)
        if self._run(highs, mip_rel_gap=0.0, random_seed=seed % 2**31):
            self._offer_columns(columns[np.array(highs.getSolution().col_value) > 0.5])
            self._prove(min(highs.getInfo().mip_dual_bound, bound_outside))

    def _run(self, highs: highspy.Highs, **options: str | float) -> bool:
        """Run HiGHS with these options for the time that is left. Returns whether it reached an optimum."""
        time_limit = highs.getRunTime() + self._referee.seconds_left()
        for option, value in {**options, "time_limit": time_limit}.items():
            highs.setOptionValue(option, value)
        highs.run()
        return bool(highs.getModelStatus() == _OPTIMAL)
