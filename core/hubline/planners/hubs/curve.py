"""The front: operating cost against journey time, over α."""

from dataclasses import dataclass, replace

from hubline.errors import NoPlanError
from hubline.planners.hubs.problem import Problem
from hubline.planners.hubs.riding import ride
from hubline.planners.hubs.solve import solve
from hubline.solving.arrays import Flags
from hubline.solving.front import Point
from hubline.solving.result import Limits, Report

_ALPHAS = (0.02, 0.25, 0.4, 0.55, 0.7, 0.85)


@dataclass(frozen=True)
class AlphaCurve:
    problem: Problem
    method: str

    def first_weights(self) -> list[float]:
        return list(dict.fromkeys([self.problem.alpha, *_ALPHAS]))

    def solve(
        self, weight: float, start: Flags | None, limits: Limits, seed: int, report: Report | None = None
    ) -> Point[Flags]:
        problem = replace(self.problem, alpha=weight)
        result = solve(problem, limits=limits, seed=seed, method=self.method, start=start, report=report)
        if result.solution is None:
            raise NoPlanError(
                "Buses on the legs pinned open have no way back, as too many legs are pinned shut. Unpin some."
            )
        riding, riders = ride(problem, result.solution), problem.trips[:, 2]
        cost = (
            problem.shuttle_cost_km * (riders @ riding.shuttle_km)
            + problem.bus_cost_km * problem.buses * problem.leg_km[result.solution].sum()
        )
        return Point(weight, result, (float(cost), float(riders @ riding.minutes)))
