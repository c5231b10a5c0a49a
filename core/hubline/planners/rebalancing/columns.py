"""The decomposition of Contardo, Morency and Rousseau (2012).

Column generation solves the arc-flow model's LP, with a column for each pattern: a truck's route with its loads. That
gives the bound. Benders decomposition then chooses among the routes which that LP uses, with the loads as its
subproblem. Its own bounds hold for those routes only, so they are not reported.
"""

import math
from itertools import pairwise

import highspy
import numpy as np
from scipy.sparse import csr_matrix

from hubline.planners.rebalancing.bound import Market
from hubline.planners.rebalancing.loads import best_loads
from hubline.planners.rebalancing.problem import Problem, Routes
from hubline.solving.arrays import Floats, Ints, sums
from hubline.solving.benders import BranchAndCut, Cuts, Decomposition
from hubline.solving.result import Limits
from hubline.solving.watch import Referee, Watch

_ROUTES_PER_TRUCK = 25
_Pattern = tuple[int, Ints]
"""A truck, and its visits."""


def solve_by_columns(problem: Problem, referee: Referee[Routes]) -> None:
    patterns = _generate(problem, referee, until=referee.seconds_left() / 2)
    _Choice(problem, patterns, referee).run()


def _station_lp(problem: Problem) -> highspy.Highs:
    """Row `station · periods + period` balances the bikes there, with columns for the level and for failures."""
    highs, states = highspy.Highs(), problem.demand.size
    highs.setOptionValue("output_flag", False)
    needed = problem.demand.astype(float)
    needed[:, 0] -= problem.bikes
    highs.addRows(states, needed.ravel(), needed.ravel(), 0, [], [], [])
    for state in range(states):
        rows = [state, state + 1][: 1 + bool((state + 1) % problem.periods)]
        highs.addCol(0, 0, problem.docks[state // problem.periods], len(rows), rows, [-1.0, 1.0][: len(rows)])
        for sign in (1, -1):
            highs.addCol(1, 0, math.inf, 1, [state], [sign])
    return highs


def _generate(problem: Problem, referee: Referee[Routes], until: float) -> list[_Pattern]:
    """The routes that the LP uses most, once it is solved or only `until` seconds are left."""
    highs, states, trucks = _station_lp(problem), problem.demand.size, len(problem.capacity)
    highs.setOptionValue("simplex_strategy", 4)  # primal: new columns leave the basis feasible
    highs.addRows(
        states + trucks, np.r_[np.full(states, -math.inf), np.ones(trucks)], np.ones(states + trucks), 0, [], [], []
    )
    market, patterns, new = Market(problem), list[_Pattern](), list(enumerate(problem.parked()))
    while new and (not patterns or referee.seconds_left() > until):
        for truck, route in new:
            visited, moves = route[:, 0] * problem.periods + route[:, 1], route[:, 2] != 0
            rows = np.r_[visited[moves], states + visited, 2 * states + truck]
            highs.addCol(0, 0, math.inf, len(rows), rows, np.r_[route[moves, 2], np.ones(len(route) + 1)])
        patterns += new
        highs.run()
        dual = np.array(highs.getSolution().row_dual)
        per_bike, per_visit = dual[: 2 * states].reshape(2, -1, problem.periods).transpose(0, 2, 1)
        tours = market.best_tours(np.array([per_bike, per_visit, per_visit]))
        gains = [earns + dual[2 * states + truck] for truck, earns, _ in tours]
        referee.prove(max(0, math.ceil(highs.getObjectiveValue() - sum(gains) - 1e-3)))
        new = [(truck, route) for (truck, _, route), gain in zip(tours, gains, strict=True) if gain > 1e-6]
    use, routes = (
        np.array(highs.getSolution().col_value)[3 * states :],
        [dict[bytes, _Pattern]() for _ in range(trucks)],
    )
    for column in [*range(trucks), *np.argsort(-use)[: np.count_nonzero(use > 1e-9)].tolist()]:
        truck, route = patterns[column]
        if len(routes[truck]) < _ROUTES_PER_TRUCK:
            routes[truck].setdefault(route[:, 0].tobytes(), (truck, route))
    return [pattern for own in routes for pattern in own.values()]


class _Choice:
    """The subproblem has a column for each leg of each route, limited by the truck's size times the route's y."""

    def __init__(self, problem: Problem, patterns: list[_Pattern], referee: Referee[Routes]) -> None:
        self.problem, self.patterns, self.referee = problem, patterns, referee
        self.watch = Watch(problem.evaluate, Limits(seconds=referee.seconds_left()), None)
        self.highs, legs, self.tried = _station_lp(problem), [], set[tuple[int, ...]]()
        self.visited = [(route[:, 0] * problem.periods + route[:, 1]).tolist() for _, route in patterns]
        for number, (truck, _) in enumerate(patterns):
            for tail, head in pairwise([-1, *self.visited[number], -1]):
                ends = {state: sign for state, sign in ((tail, -1), (head, 1)) if state >= 0}
                self.highs.addCol(0, 0, 0, len(ends), list(ends), list(ends.values()))
                load = problem.load[truck]
                legs.append((number, load, load) if tail < 0 else (number, 0, problem.capacity[truck]))
        self.route, self.least, self.most = np.array(legs).T
        self.legs = 3 * problem.demand.size + np.arange(len(legs), dtype=np.int32)

    def run(self) -> None:
        trucks, owner = len(self.problem.capacity), np.array([truck for truck, _ in self.patterns])
        cells = [(number, trucks + state) for number, states in enumerate(self.visited) for state in states]
        column, row = np.array([*enumerate(owner.tolist()), *cells]).T
        rows = csr_matrix((np.ones(len(row)), (np.unique(row, return_inverse=True)[1], column)))
        model = Decomposition(
            constant=0,
            cost=np.zeros(len(owner)),
            rows=rows,
            least=(np.arange(rows.shape[0]) < trucks).astype(float),
            most=np.ones(rows.shape[0]),
            core=1 / np.bincount(owner)[owner],
            floor=np.zeros(1),
            separate=self._cut,
            offer=self._offer,
            whole=True,
        )
        BranchAndCut(model, self.watch).run()

    def _cut(self, y: Floats) -> Cuts:
        self.highs.changeColsBounds(len(self.legs), self.legs, self.least * y[self.route], self.most * y[self.route])
        self.highs.run()
        dual = np.array(self.highs.getSolution().col_dual)[self.legs]
        slope = -sums(self.route, dual * np.where(dual > 0, self.least, self.most), len(y))
        return Cuts(np.array([self.highs.getObjectiveValue() + slope @ y]), slope[None])

    def _offer(self, y: Floats) -> None:
        """The routes with the highest y that do not meet."""
        chosen, taken = dict[int, int](), set[int]()
        for number in np.argsort(-y, kind="stable").tolist():
            if self.patterns[number][0] not in chosen and taken.isdisjoint(self.visited[number]):
                chosen[self.patterns[number][0]] = number
                taken.update(self.visited[number])
        if (numbers := tuple(chosen[truck] for truck in sorted(chosen))) not in self.tried:
            self.tried.add(numbers)
            routes = best_loads(self.problem, tuple(self.patterns[number][1] for number in numbers))
            self.watch.offer(routes)
            self.referee.offer(routes)
