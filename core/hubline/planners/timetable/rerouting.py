"""Timetables for the routes that riders would really take under them."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hubline.evaluation.operations import key_figures
from hubline.planners.timetable.bunching import shared_riders, with_bunching
from hubline.planners.timetable.rework import Reworking, Timetable, keeping_the_fleet, reworked_point
from hubline.routing.assignment import Loads
from hubline.solving.front import Point
from hubline.solving.result import Limits

_ROUNDS, _IDLE_ROUNDS = 5, 2
# The many ways that only a few riders take would swell the problem.
_SHARE_OF_TRANSFERS_KEPT = 0.97


@dataclass(frozen=True)
class Rerouting(Reworking):
    """A sweep over `timetables`. Its objectives are the mean journey and the vehicles."""

    timetables: Sequence[Timetable]

    def first_weights(self) -> list[float]:
        return list(range(len(self.timetables)))

    def solve(self, weight: float, start: Timetable | None, limits: Limits, seed: int) -> Point[Timetable]:
        """Route for the timetable, timetable for the loads, and again. Loads are averaged, or they would swing."""
        deadline, best = time.monotonic() + limits.seconds, self.timetables[int(weight)]
        rides = self.router.rides(city := best.edit.apply(self.scenario))
        least, loads, shared, idle = rides.mean_minutes, self.loads, shared_riders(rides), 0
        for number in range(_ROUNDS):
            if idle == _IDLE_ROUNDS or limits.cancelled() or (left := deadline - time.monotonic()) < self.reckoning:
                break
            network = self._network(city, loads := _blended(loads, rides.loads()))
            problem = with_bunching(network.problem(0), network, shared)
            problem = replace(problem, weight=keeping_the_fleet(network, problem.weight))
            share = replace(limits, seconds=min(left, max(left / (_ROUNDS - number), 2 * self.reckoning)))
            idle += 1
            if found := self._solved(network, problem, share, seed + number):
                rides = self.router.rides(city := found.edit.apply(city))
                if rides.mean_minutes < least - 1e-9:
                    best, least, idle = found, rides.mean_minutes, 0
        return reworked_point(weight, best, (least, key_figures(best.edit.apply(self.scenario))["vehicles"]))


def _blended(old: Loads, new: Loads) -> Loads:
    transfers = {
        key: (old.transfers.get(key, 0) + new.transfers.get(key, 0)) / 2 for key in old.transfers | new.transfers
    }
    ranked = sorted(transfers, key=transfers.__getitem__, reverse=True)
    reached = np.cumsum([0, *(transfers[key] for key in ranked)])
    kept = ranked[: np.searchsorted(reached, _SHARE_OF_TRANSFERS_KEPT * reached[-1])]
    return Loads(
        through={key: (old.through.get(key, 0) + new.through.get(key, 0)) / 2 for key in old.through | new.through},
        transfers={key: transfers[key] for key in kept},
        change_min=old.change_min | new.change_min,
    )
