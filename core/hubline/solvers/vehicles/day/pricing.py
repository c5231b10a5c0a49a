"""Find the few links worth having among all pairs of trips, without storing the pairs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hubline.solvers.vehicles.blocks import NO_TRIP
from hubline.solvers.vehicles.day.links import can_follow, gap_between, least_link_cost
from hubline.solvers.vehicles.day.problem import Day
from hubline.solving.arrays import Floats, Ints
from hubline.solving.compiled import inline_kernel, kernel

# The clock is read after about so many pairs, which take a tenth of a second.
_PAIRS_PER_CALL = 10_000_000


class Prices(NamedTuple):
    """What a link's reduced cost is made of: its cost with these shifts, plus `leaving[before] - entering[after]`."""

    shift: Ints
    late_second_cost: float
    leaving: Floats
    entering: Floats


class Shortlist(NamedTuple):
    """For each trip, the other trips of its best links and their reduced costs, best first, and then NO_TRIP."""

    other: Ints
    reduced_cost: Floats

    def pairs(self) -> tuple[Ints, Ints]:
        """Each listed link, as the trip whose list it is on, and the other."""
        own, place = np.nonzero(self.other != NO_TRIP)
        return own, self.other[own, place]


def best_links(
    day: Day, prices: Prices, *, length: int, below: float, should_stop: Callable[[], bool]
) -> tuple[Shortlist, Shortlist] | None:
    """Each trip's best successors and best predecessors, with reduced costs under `below`, or None if stopped."""
    shape = (day.trip_count, length)
    successors = Shortlist(np.full(shape, NO_TRIP), np.full(shape, below))
    predecessors = Shortlist(np.full(shape, NO_TRIP), np.full(shape, below))
    trips_per_call = max(1, _PAIRS_PER_CALL // day.trip_count)
    for first in range(0, day.trip_count, trips_per_call):
        if should_stop():
            return None
        _price(day, prices, first, min(first + trips_per_call, day.trip_count), successors, predecessors)
    return successors, predecessors


@kernel
def _price(day: Day, prices: Prices, first: int, last: int, successors: Shortlist, predecessors: Shortlist) -> None:
    """Offer the links that leave the trips from `first` until before `last` to both shortlists."""
    for before in range(first, last):
        second_cost = day.modes.second_cost[day.trips.mode[before]]
        for after in range(before + 1, len(day.trips.start)):
            duals = prices.leaving[before] - prices.entering[after]
            to_beat = max(successors.reduced_cost[before, -1], predecessors.reduced_cost[after, -1])
            # A link costs at least its layover or its break, which rules out most pairs at little expense.
            least_seconds = min(gap_between(day, prices.shift, before, after), day.penalties.depot_break)
            if duals + max(0, least_seconds) * second_cost >= to_beat or not can_follow(day, before, after):
                continue
            reduced_cost = duals + least_link_cost(day, prices.shift, before, after, prices.late_second_cost)
            _insert(successors, before, after, reduced_cost)
            _insert(predecessors, after, before, reduced_cost)


@inline_kernel
def _insert(shortlist: Shortlist, trip: int, other: int, reduced_cost: float) -> None:
    place = shortlist.other.shape[1] - 1
    if reduced_cost >= shortlist.reduced_cost[trip, place]:
        return
    while place > 0 and shortlist.reduced_cost[trip, place - 1] > reduced_cost:
        shortlist.other[trip, place] = shortlist.other[trip, place - 1]
        shortlist.reduced_cost[trip, place] = shortlist.reduced_cost[trip, place - 1]
        place -= 1
    shortlist.other[trip, place] = other
    shortlist.reduced_cost[trip, place] = reduced_cost


def link_costs(day: Day, shift: Ints, before: Ints, after: Ints, late_second_cost: float) -> Floats:
    """The cost of each of these links, with the depot that suits it best."""
    costs = np.zeros(len(before))
    _fill_costs(day, shift, np.ascontiguousarray(before), np.ascontiguousarray(after), late_second_cost, costs)
    return costs


@kernel
def _fill_costs(day: Day, shift: Ints, before: Ints, after: Ints, late_second_cost: float, costs: Floats) -> None:
    for link in range(len(costs)):
        costs[link] = least_link_cost(day, shift, before[link], after[link], late_second_cost)
