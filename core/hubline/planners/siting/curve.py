"""The two fronts: benefit against stations, and time saved against trips helped."""

from dataclasses import dataclass, replace

import numpy as np

from hubline.planners.siting.problem import Problem
from hubline.planners.siting.reduce import LEAST_TIME, MOST_TRIPS, Aim, Reduced
from hubline.planners.siting.solve import AIMS, DECOMPOSITIONS, solve_reduced
from hubline.solving.arrays import Ints
from hubline.solving.front import Point
from hubline.solving.result import Limits, Report

_SHARES_OF_COUNT = (0.5, 1.5, 0.25, 2, 0.75, 1.25)
# The weight that stands for trips helped alone.
ONLY_TRIPS = 1e9


@dataclass(frozen=True)
class StationsCurve:
    """Its weights are numbers of stations. `before` is the total minutes from which savings count."""

    problem: Problem
    reduced: Reduced
    method: str
    before: float
    usual: int

    def first_weights(self) -> list[float]:
        """Around the number asked for, in steps that suit its distance from the `usual` one."""
        count, step = self.problem.count, max(4, abs(self.problem.count - self.usual))
        counts = np.clip(
            [count + round((share - 1) * step) for share in _SHARES_OF_COUNT],
            max(1, len(self.problem.pinned)),
            len(self.problem.candidates),
        )
        return list(dict.fromkeys([count, *(other for other in counts.tolist() if other != len(self.problem.pinned))]))

    def solve(
        self, weight: float, start: Ints | None, limits: Limits, seed: int, report: Report | None = None
    ) -> Point[Ints]:
        problem = replace(self.problem, count=int(weight))
        result = solve_reduced(problem, self.reduced, AIMS[problem.goal], limits, seed, self.method, start, report)
        if result.objective is None:
            return Point(weight, result, None)
        return Point(
            weight,
            result,
            (result.objective - self.before if problem.goal == "min-cost" else -result.objective, weight),
        )


@dataclass(frozen=True)
class GoalsCurve:
    """Its weights are the minutes that one more helped trip is worth. Only its two ends use the method asked for."""

    problem: Problem
    reduced: Reduced
    method: str
    before: float

    def first_weights(self) -> list[float]:
        return [0, ONLY_TRIPS][:: 1 if self.problem.goal == "min-cost" else -1]

    def has_room(self, a: tuple[float, float], b: tuple[float, float]) -> bool:
        return True

    def solve(self, weight: float, start: Ints | None, limits: Limits, seed: int) -> Point[Ints]:
        aim = {0: LEAST_TIME, ONLY_TRIPS: MOST_TRIPS}.get(weight, Aim(1.0, float(weight)))
        problem = replace(self.problem, goal="max-demand" if aim == MOST_TRIPS else "min-cost")
        method = DECOMPOSITIONS[problem.goal] if self.method in DECOMPOSITIONS.values() else self.method
        result = solve_reduced(
            problem, self.reduced, aim, limits, seed, method if aim in AIMS.values() else "search", start
        )
        if result.solution is None:
            return Point(weight, result, None)
        minutes, helped = self.reduced.totals(self.reduced.choice(result.solution))
        if aim not in AIMS.values():
            result = replace(result, status="feasible", objective=minutes, bound=None, history=())
        return Point(weight, result, (minutes - self.before, -helped))
