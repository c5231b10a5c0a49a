"""Place buffers against delay: in turnarounds, in holds, and before connections."""

from dataclasses import dataclass, field, replace

import numpy as np

from hubline.planners.timetable.bunching import Shared, shared_riders, with_bunching
from hubline.planners.timetable.delays import random_delays
from hubline.planners.timetable.delays.day import roll_out
from hubline.planners.timetable.delays.spread import STEPS
from hubline.planners.timetable.network import Network
from hubline.planners.timetable.problem import Problem
from hubline.planners.timetable.rework import Reworking, Timetable, keeping_the_fleet, reworked_point
from hubline.routing.network import Visit
from hubline.routing.rides import Rides
from hubline.scenario.model import Direction
from hubline.solving.arrays import Floats, sums
from hubline.solving.budget import Budget
from hubline.solving.front import Point
from hubline.solving.result import Limits

# How many minutes of journey one minute of delay is worth, for each point of the front.
_DELAY_WORTHS = (1, 0, 3, 2, 0.5, 5, 1.5, 10)
_TRIES_FOR_A_FLEET = 3


@dataclass(frozen=True)
class Buffering(Reworking):
    """A sweep over the worth of delay. Its objectives are the mean journey and the mean delay.

    `lateness` is by call, from a simulation of `timetable`. `exposed` gives each call's number, and the riders an hour
    who get off further along.
    """

    timetable: Timetable
    lateness: Floats = field(default_factory=lambda: np.zeros(0))
    exposed: dict[Visit, tuple[int, float]] = field(default_factory=dict)
    shared: Shared = field(default_factory=dict)

    def simulated(self) -> "Buffering":
        rides = self.router.rides(city := self.timetable.edit.apply(self.scenario))
        return replace(
            self,
            lateness=random_delays(roll_out(city, rides)).lateness,
            exposed=_exposure(rides),
            shared=shared_riders(rides),
        )

    def with_its_fleet(self, limits: Limits, seed: int) -> "Buffering":
        """Add the vehicles that save more than their worth in waiting and delay, or as many as the limit allows."""
        network = self._network(self.timetable.edit.apply(self.scenario), self.loads)
        budget = Budget(limits, None)
        for number in range(tries := _TRIES_FOR_A_FLEET if network.fleet_limit else 1):
            problem = self._problem(network, 1, (1 + self.settings.vehicle_worth) * 4**number)
            share = budget.share(1 / (tries - number)).left()
            if found := self._solved(network, problem, share, seed, grow=True):
                return replace(self, timetable=found).simulated()
        return self

    def first_weights(self) -> list[float]:
        return list(_DELAY_WORTHS)

    def solve(self, weight: float, start: Timetable | None, limits: Limits, seed: int) -> Point[Timetable]:
        network = self._network(self.timetable.edit.apply(self.scenario), self.loads)
        # Where delay weighs more than it did for the fleet, vehicles must cost more too, or the fleet would grow.
        problem = self._problem(network, weight, max(0, weight - 1) * self.settings.vehicle_worth)
        problem = replace(problem, weight=keeping_the_fleet(network, problem.weight))
        found = self._solved(network, problem, limits, seed) or self.timetable
        rides = self.router.rides(city := found.edit.apply(self.scenario))
        return reworked_point(
            weight, found, (rides.mean_minutes, random_delays(roll_out(city, rides)).minutes_per_rider)
        )

    def _problem(self, network: Network, worth: float, vehicle_price: float) -> Problem:
        """Price each minute that a connection, a hold or a turnaround has too few, by the delay that it would let pass.

        A copy of an activity whose lower bound is k minutes higher has a period more slack just if the activity has
        under k. So the copy's slack less the activity's is a step, and steps add up to any falling price.
        """
        base, rows, prices = network.problem(0), [np.zeros(0, np.int64)], [np.zeros((0, STEPS))]
        for place, activities in network.places.items():
            rows.append(np.array(activities))
            prices.append(np.tile(worth * self._prices(network, place, activities), (len(activities), 1)))
        copied, price = np.concatenate(rows), np.concatenate(prices)
        weight = network.riders + vehicle_price * network.vehicles - sums(copied, price.sum(axis=1), len(base.tail))
        row, step = np.nonzero(price > 0)
        lower = base.lower[copied[row]] + step + 1
        problem = replace(base, weight=weight).with_free(
            base.tail[copied[row]], base.head[copied[row]], lower, weight=price[row, step]
        )
        return with_bunching(problem, network, self.shared)

    def _prices(self, network: Network, place: Visit | tuple[Visit, Visit], activities: range) -> Floats:
        """The weight of each copy of one of a place's activities."""
        if not isinstance(place[0], str):
            over = self.lateness[self.exposed[place[0]][0]]
            return np.asarray(network.riders[activities[0]] * (over - np.r_[over[1:], 0]))
        key, direction, index = place[0], place[1], place[2]
        line, (call, riders) = self.scenario.lines[key], self.exposed[key, direction, index]
        if index:
            return np.asarray(self.lateness[call] * riders / network.period / len(activities))
        before: Direction = "inbound" if direction == "outbound" and line.inbound else "outbound"
        arriving = self.exposed[key, before, len(line.directions[before]) - 1][0]
        return np.asarray(self.lateness[arriving] * riders / network.period)


def _exposure(rides: Rides) -> dict[Visit, tuple[int, float]]:
    visits, first = rides.network.visits, rides.network.transit.first
    alighted = np.cumsum(sums(rides.legs.alighted, rides.legs.aboard, len(visits)))
    later = np.repeat(alighted[first[1:] - 1], np.diff(first)) - alighted
    return {visit: (call, riders) for call, (visit, riders) in enumerate(zip(visits, later.tolist(), strict=True))}
