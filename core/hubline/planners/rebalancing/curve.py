"""The two fronts: failed rentals and returns against trucks, and against kilometres."""

from dataclasses import dataclass, replace

import numpy as np

from hubline.planners.rebalancing.loads import best_loads
from hubline.planners.rebalancing.problem import Problem, Routes
from hubline.planners.rebalancing.solve import solve
from hubline.solving.front import Point
from hubline.solving.result import Limits, Report

_MOST_FLEETS = 7
# As shares of the most that a kilometre can prevent.
_PRICES_OF_A_KM = (0, 0.1, 0.3, 0.03)


@dataclass(frozen=True)
class TrucksCurve:
    """Its weights are numbers of trucks, taken from the start of the problem's list."""

    problem: Problem
    method: str
    asked: int

    def first_weights(self) -> list[float]:
        others = np.linspace(1, len(self.problem.capacity), _MOST_FLEETS - 1).round().astype(int).tolist()
        every = range(1, len(self.problem.capacity) + 1)
        return list(dict.fromkeys([self.asked, *(every if len(every) <= _MOST_FLEETS else others)]))

    def solve(
        self, weight: float, start: Routes | None, limits: Limits, seed: int, report: Report | None = None
    ) -> Point[Routes]:
        problem = self.problem.with_trucks(int(weight))
        start = start and best_loads(problem, (*start, *problem.parked())[: int(weight)])
        result = solve(problem, limits=limits, seed=seed, method=self.method, start=start, report=report)
        assert result.solution is not None, "doing nothing is a plan"
        assert result.objective is not None
        return Point(weight, result, (result.objective, sum(len(route) > 0 for route in result.solution)))


@dataclass(frozen=True)
class KilometresCurve:
    """Its weights are the failures that a kilometre has to prevent. Only the first uses the method asked for."""

    problem: Problem
    method: str

    def first_weights(self) -> list[float]:
        km = self.problem.driving[0]
        hop = float(np.median(np.sort(km, axis=1)[:, : min(6, len(km))].mean(axis=1)))
        return list(
            dict.fromkeys(
                share * float(self.problem.capacity.max(initial=0)) / max(hop, 0.2) / 2 for share in _PRICES_OF_A_KM
            )
        )

    def has_room(self, a: tuple[float, float], b: tuple[float, float]) -> bool:
        return abs(a[0] - b[0]) > 1

    def solve(self, weight: float, start: Routes | None, limits: Limits, seed: int) -> Point[Routes]:
        result = solve(
            self.problem,
            limits=limits,
            seed=seed,
            method="search" if weight else self.method,
            start=start,
            per_km=weight,
        )
        assert result.solution is not None, "doing nothing is a plan"
        failed, km = self.problem.evaluate(result.solution) or 0.0, self.problem.driven(result.solution)
        if weight:
            result = replace(result, status="feasible", objective=failed, bound=None, history=())
        return Point(weight, result, (failed, km))
