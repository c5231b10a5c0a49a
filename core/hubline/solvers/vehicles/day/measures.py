"""What a schedule costs and whether it keeps the rules; and the depots and cuts that make blocks fit."""

from dataclasses import dataclass

import numpy as np

from hubline.solvers.vehicles.blocks import NO_TRIP, chains, cheapest_depots, predecessors
from hubline.solvers.vehicles.day.links import lateness, link_cost, link_km
from hubline.solvers.vehicles.day.problem import NO_DEPOT, Day, Schedule
from hubline.solving.arrays import Floats, Ints
from hubline.solving.compiled import kernel

_ROUNDING_KM = 1e-6


@dataclass(frozen=True)
class Measures:
    """A schedule's cost with its penalties, and how far it is from keeping the rules.

    Attributes:
        cost: That of all links and shifts. The trips' own is the same in every schedule, and left out.
        lateness: By trip, the seconds that the link to its successor lacks.
        excess_km: By block, the kilometres beyond the range.
        unhoused: The number of blocks for which the depots of their mode have no room.
    """

    cost: float
    lateness: Ints
    excess_km: Floats
    unhoused: int

    @property
    def can_be_driven(self) -> bool:
        """Whether every link has its time and every block is within the range."""
        return not self.lateness.any() and not self.excess_km.any()

    @property
    def keeps_the_rules(self) -> bool:
        """Whether it can be driven, and every block has its place in a depot."""
        return self.can_be_driven and not self.unhoused


def measure(day: Day, schedule: Schedule) -> Measures:
    """Work a schedule out afresh, with nothing that a search has kept."""
    first_trips = _first_trips(schedule.successor)
    cost, km = _totals_by_depot(day, schedule.successor, schedule.shift)
    own = (np.arange(len(first_trips)), schedule.depot[first_trips])
    mode = day.trips.mode[first_trips]
    late = np.zeros(day.trip_count, np.int64)
    _fill_lateness(day, schedule.successor, schedule.shift, late)
    shifted_minute_cost = day.penalties.shifted_minute * day.modes.second_cost[day.trips.mode]
    return Measures(
        cost=float(cost[own].sum() + shifted_minute_cost @ np.abs(schedule.shift) / 60),
        lateness=late,
        excess_km=_excess(km[own], day.modes.range_km[mode]),
        unhoused=int((~day.depots.takes[schedule.depot[first_trips], mode]).sum()),
    )


def housed(day: Day, successor: Ints, shift: Ints) -> Schedule:
    """The schedule with each block at the best depot that has room. Blocks for which none has are at NO_DEPOT.

    Housing every block comes first, then keeping it within the range, and then the cost.
    """
    cost, km = _totals_by_depot(day, successor, shift)
    mode = day.trips.mode[_first_trips(successor)]
    excess = _excess(km, day.modes.range_km[mode, None])
    cost += cost.max() * (excess > 0) * (1 + excess / km.max(initial=1))
    is_barred = ~day.depots.takes.T[mode]
    cost[is_barred[:, NO_DEPOT], NO_DEPOT] = 1 + len(day.depots.capacity) * cost.max()
    is_barred[:, NO_DEPOT] = False
    depots = cheapest_depots(np.where(is_barred, np.inf, cost), day.depots.capacity)
    assert depots is not None, "NO_DEPOT holds any number of vehicles"
    depot = np.zeros(day.trip_count, np.int64)
    for block, its_depot in zip(chains(successor), depots.tolist(), strict=True):
        depot[block] = its_depot
    return Schedule(successor, depot, shift)


def with_blocks_halved(day: Day, schedule: Schedule, blocks: Ints) -> Schedule:
    """The schedule with each of these blocks, which have two trips or more, cut where half of its service is done."""
    successor = schedule.successor.copy()
    for block in blocks.tolist():
        trips = schedule.blocks[block]
        km_so_far = np.cumsum(day.trips.km[trips])
        successor[trips[np.abs(km_so_far[:-1] - km_so_far[-1] / 2).argmin()]] = NO_TRIP
    return housed(day, successor, schedule.shift)


def trips_beyond_range(day: Day) -> Ints:
    """The trips that no vehicle can run, even with nothing else to do and from the best depot."""
    _, km = _totals_by_depot(day, np.full(day.trip_count, NO_TRIP), np.zeros(day.trip_count, np.int64))
    least_km = np.where(day.depots.takes.T[day.trips.mode], km, np.inf).min(axis=1)
    return np.flatnonzero(_excess(least_km, day.modes.range_km[day.trips.mode]))


def _excess(km: Floats, range_km: Floats) -> Floats:
    return np.where(km > range_km + _ROUNDING_KM, km - range_km, 0.0)


def _first_trips(successor: Ints) -> Ints:
    return np.flatnonzero(predecessors(successor) == NO_TRIP)


def _totals_by_depot(day: Day, successor: Ints, shift: Ints) -> tuple[Floats, Floats]:
    """By block and depot, the cost and the kilometres that the block would have there."""
    first_trips = _first_trips(successor)
    cost = np.zeros((len(first_trips), len(day.depots.capacity)))
    km = np.zeros_like(cost)
    _fill_totals(day, successor, shift, first_trips, cost, km)
    return cost, km


@kernel
def _fill_totals(day: Day, successor: Ints, shift: Ints, first_trips: Ints, cost: Floats, km: Floats) -> None:
    for block in range(len(first_trips)):
        for depot in range(cost.shape[1]):
            before = NO_TRIP
            after = first_trips[block]
            while True:
                cost[block, depot] += link_cost(day, shift, before, after, depot, 0.0)
                km[block, depot] += link_km(day, shift, before, after, depot)
                if after == NO_TRIP:
                    break
                km[block, depot] += day.trips.km[after]
                before = after
                after = successor[after]


@kernel
def _fill_lateness(day: Day, successor: Ints, shift: Ints, late: Ints) -> None:
    for trip in range(len(successor)):
        late[trip] = lateness(day, shift, trip, successor[trip])
