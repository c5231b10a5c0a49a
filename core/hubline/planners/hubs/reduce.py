"""Trip filtering: keep the trips that a bus could ever serve, with what each way costs them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hubline.planners.hubs.problem import Problem
from hubline.solving.arrays import FAR, Flags, Floats, Ints
from hubline.solving.paths import closure, joined, then

_GAIN = 1e-9


class Trips(NamedTuple):
    """A trip costs each rider `base` without a bus, and `least` with every leg open."""

    origin: Ints
    destination: Ints
    riders: Floats
    base: Floats
    least: Floats

    def where(self, kept: Flags | Ints | slice) -> "Trips":
        return Trips._make(column[kept] for column in self)


class Costs(NamedTuple):
    """By stop and hub, and for `ride` by hub and hub. `reach` and `leave` may use any leg that is not pinned shut."""

    access: Floats
    egress: Floats
    ride: Floats
    reach: Floats
    leave: Floats


@dataclass(frozen=True, eq=False)
class Reduced:
    """`shuttles_only` is the objective with no leg."""

    problem: Problem
    costs: Costs
    trips: Trips
    shuttles_only: float

    def evaluate(self, legs: Flags) -> float | None:
        if not self.problem.allows(legs):
            return None
        costs, trips = self.costs, self.trips
        reach = then(costs.access, closure(np.where(legs, costs.ride, FAR)))
        saved = (trips.base - joined(reach, costs.egress, trips.origin, trips.destination)).clip(0)
        return self.shuttles_only + float(self.problem.opening[legs].sum() - (trips.riders * saved).sum())


def reduce(problem: Problem) -> Reduced:
    # A transposed table would have Numba compile the kernels anew, on the clock.
    access = np.ascontiguousarray(problem.shuttle(problem.to_hub_km, problem.to_hub_min))
    egress = np.ascontiguousarray(problem.shuttle(problem.from_hub_km, problem.from_hub_min))
    ride = np.where((problem.pinned < 0) | np.eye(problem.hubs, dtype=bool), FAR, problem.riding)
    chains = closure(ride)
    costs = Costs(access, egress, ride, then(access, chains), then(egress, chains.T))
    rows = problem.trips[np.argsort(problem.trips[:, 0], kind="stable")]
    (origin, destination), riders = rows[:, :2].T.astype(np.int64), rows[:, 2]
    # Changing shuttles at one hub needs no leg.
    base = np.minimum(problem.shuttle(rows[:, 3], rows[:, 4]), joined(access, egress, origin, destination))
    least = joined(costs.reach, egress, origin, destination)
    trips = Trips(origin, destination, riders, base, least)
    return Reduced(problem, costs, trips.where((least < base - _GAIN) & (riders > 0)), float((riders * base).sum()))
