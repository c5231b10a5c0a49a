"""The search: anneal from scratch for longer each time, and in between warm up the best plan and cool it again."""

import math
import time

import numpy as np

from hubline.planners.rebalancing.loads import best_loads
from hubline.planners.rebalancing.moves import anneal, best_routes, new_chain
from hubline.planners.rebalancing.problem import Problem, Routes
from hubline.planners.rebalancing.score import City
from hubline.solving.chance import new_dice
from hubline.solving.watch import Watch

_NEAR = 60
_LIFTS_BETWEEN_CHECKS = 200
_FRUITLESS_ROUNDS = 4
_REHEATS = 4
# As multiples of the bikes that a usual visit moves, and in failures.
_HOT, _WARM, _COLD = 0.3, 0.12, 0.15


def make_city(problem: Problem, per_km: float) -> City:
    """Driving always counts a little, and waiting less still, but together never as much as one failure."""
    travel, drive = np.vstack([problem.travel, problem.first]), np.vstack(problem.driving)
    slight = 0.5 / (len(problem.capacity) * problem.periods * (float((drive / travel.clip(1)).max()) or 1))
    near = np.argsort(travel + drive / (1 + drive.max()), axis=1, kind="stable")[:, :_NEAR]
    small = [
        np.ascontiguousarray(table, np.int32)
        for table in (problem.docks, problem.bikes, travel, near, problem.capacity, problem.load)
    ]
    cost = (per_km + slight) * drive + slight * (drive.mean() or 1) / 100
    return City(small[0], small[1], small[2], cost.astype(np.float32), small[3], small[4], small[5])


class Search:
    def __init__(self, problem: Problem, city: City, watch: Watch[Routes], seed: np.random.SeedSequence) -> None:
        self.problem, self.city, self.watch, self.dice = problem, city, watch, new_dice(seed)
        self.longest = math.ceil(30 * len(problem.capacity) * problem.periods * math.sqrt(len(problem.docks)))

    def run(self) -> None:
        watch, lifts, fruitless = self.watch, self.longest / 64, 0
        self._cool(self._best(), 1.0, _COLD, self.longest / 500, watch.seconds_left() / 10)
        while fruitless < _FRUITLESS_ROUNDS and watch.stop_reason() is None:
            before, moved = watch.loss, np.abs(np.vstack(self._best())[:, 2])
            usual = max(3.0, float(moved.sum()) / max(1, int(np.count_nonzero(moved))))
            self._cool(self.problem.parked(), _HOT * usual, _COLD, lifts, 0.6 * watch.seconds_left())
            for left in range(_REHEATS, 0, -1):
                self._cool(self._best(), _WARM * usual, _COLD, lifts / _REHEATS, watch.seconds_left() / left)
            fruitless = fruitless + 1 if watch.loss >= before and lifts == self.longest else 0
            lifts = min(8 * lifts, self.longest)

    def shorten(self, seconds: float) -> None:
        """Cut the driving of the best plan, too cold to accept a further failure. This goes on after a proof."""
        hop = float(np.take_along_axis(self.city.drive, self.city.near[:, :8], axis=1).mean())
        self._cool(self._best(), hop / 2, hop / 50, self.longest / 4, seconds, regardless=True)

    def _best(self) -> Routes:
        return self.watch.best or self.problem.parked()

    def _cool(
        self,
        start: Routes,
        hot: float,
        cold: float,
        lifts: float,
        seconds: float,
        *,
        regardless: bool = False,
    ) -> None:
        """It cools faster if the lifts would take longer than `seconds`."""
        chain, began = new_chain(self.city, self.problem.demand, start, self.dice), time.monotonic()
        step, share = min(_LIFTS_BETWEEN_CHECKS, math.ceil(lifts / 10)), 0.0
        while share < 1 and (regardless or self.watch.stop_reason() is None):
            anneal(self.city, chain, hot * (cold / hot) ** share, step)
            share = max(share + step / lifts, (time.monotonic() - began) / max(seconds, 1e-3))
        self.watch.offer(best_loads(self.problem, best_routes(chain)))
