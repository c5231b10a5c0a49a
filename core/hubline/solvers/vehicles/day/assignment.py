"""The best blocks for trips at given times: an assignment of each trip to its successor, as a minimum-cost flow.

A day has up to a billion pairs of trips. The flow starts with a few links for each trip, and every round of column
generation prices all pairs and adds those that pay (Löbel 1998). When none does, the flow is optimal for all of them.
The range is ignored, and every pull-out, pull-in and break uses the depot that suits it best.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hubline.solvers.network_simplex import NetworkSimplex
from hubline.solvers.vehicles.blocks import NO_TRIP
from hubline.solvers.vehicles.day.pricing import Prices, best_links, link_costs
from hubline.solvers.vehicles.day.problem import Day
from hubline.solving.arrays import FAR, Ints

# More links a round mean fewer rounds, each of which looks at every pair, but a slower simplex.
_LINKS_PER_TRIP_AND_ROUND = 4


@dataclass(frozen=True)
class Assignment:
    """Each trip's successor, and whether that is proven optimal. None has fewer vehicles than `fleet_bound`."""

    successor: Ints
    is_optimal: bool
    fleet_bound: int


def assign_successors(
    day: Day,
    start: Ints,
    shift: Ints,
    *,
    fleet: int | None,
    late_second_cost: float = 0.0,
    should_stop: Callable[[], bool],
) -> Assignment:
    """The cheapest successors, among those with as near to `fleet` vehicles as can be. None allows any number.

    `start` holds successors that keep the rules, and is returned if time runs out at once. Links that lack time with
    these shifts, but not with others that the day allows, may be used at `late_second_cost`.
    """
    flow = _Flow(day, shift, fleet, late_second_cost)
    linked = np.flatnonzero(start != NO_TRIP)
    flow.add_links(linked, start[linked])
    flow.add_cheapest_links(should_stop)
    successor = start
    fleet_bound = 0
    while flow.network.solve(should_stop):
        successor = flow.successors()
        most_gain = flow.add_paying_links(should_stop)
        if most_gain is None:
            break
        if fleet == 0:
            fleet_bound = max(fleet_bound, flow.fleet_bound(most_gain))
        if not most_gain:
            return Assignment(successor, True, fleet_bound)
    return Assignment(successor, False, fleet_bound)


class _Flow:
    """The network. Each trip's end supplies a vehicle, and each trip's start needs one.

    A vehicle gets there by a link, or else by way of the root, whose flow is thus the size of the fleet.
    """

    def __init__(self, day: Day, shift: Ints, fleet: int | None, late_second_cost: float) -> None:
        self._day = day
        self._shift = shift
        self._late_second_cost = late_second_cost
        self._links: list[tuple[slice, Ints, Ints]] = []
        self._cost_ceiling = _cost_ceiling(day, late_second_cost)
        # One vehicle more or less outweighs all other costs together.
        self._fleet_weight = 2 * self._cost_ceiling

        trip_count = day.trip_count
        trips = np.arange(trip_count)
        no_trips = np.full(trip_count, NO_TRIP)
        pull_in = link_costs(day, shift, trips, no_trips, 0.0)
        pull_out = link_costs(day, shift, no_trips, trips, 0.0)
        surcharge = 0.0 if fleet is None else self._fleet_weight
        supply = np.repeat([1, -1, 0], [trip_count, trip_count, 1])
        self.network = NetworkSimplex(supply, np.concatenate([pull_in, pull_out + surcharge, [2 * surcharge]]))
        if fleet:
            # The vehicles asked for leave by a gate of their own, and earn the surcharge instead of paying it.
            gate = 2 * trip_count
            self.network.add_arcs(self.network.root, gate, -surcharge, fleet)
            self.network.add_arcs(gate, trip_count + trips, pull_out)

    def add_links(self, before: Ints, after: Ints) -> None:
        trip_count = self._day.trip_count
        before, after = np.divmod(np.unique(before * trip_count + after), trip_count)
        costs = link_costs(self._day, self._shift, before, after, self._late_second_cost)
        self._links.append((self.network.add_arcs(before, trip_count + after, costs), before, after))

    def add_cheapest_links(self, should_stop: Callable[[], bool]) -> None:
        no_duals = np.zeros(self._day.trip_count)
        self._add_best(Prices(self._shift, self._late_second_cost, no_duals, no_duals), FAR, should_stop)

    def add_paying_links(self, should_stop: Callable[[], bool]) -> float | None:
        """Add links of negative reduced cost. Returns the most that all links could still save, or None if stopped."""
        leaving, entering = self.network.potential[: 2 * self._day.trip_count].reshape(2, -1)
        prices = Prices(self._shift, self._late_second_cost, leaving, entering)
        # The margin keeps out links that the network has, and whose reduced cost is 0 but for rounding.
        return self._add_best(prices, -10 * self.network.tolerance, should_stop)

    def _add_best(self, prices: Prices, below: float, should_stop: Callable[[], bool]) -> float | None:
        found = best_links(self._day, prices, length=_LINKS_PER_TRIP_AND_ROUND, below=below, should_stop=should_stop)
        if found is None:
            return None
        successors, predecessors = found
        before, its_successor = successors.pairs()
        after, its_predecessor = predecessors.pairs()
        self.add_links(np.concatenate([before, its_predecessor]), np.concatenate([its_successor, after]))
        # One link leaves each trip, so no assignment gains more than the best reduced cost of each.
        return -float(successors.reduced_cost[successors.other[:, 0] != NO_TRIP, 0].sum())

    def fleet_bound(self, most_gain: float) -> int:
        """The fewest vehicles that any assignment could have, in a network that charges for every vehicle."""
        return math.ceil((self.network.total_cost - most_gain - self._cost_ceiling) / self._fleet_weight)

    def successors(self) -> Ints:
        successor = np.full(self._day.trip_count, NO_TRIP)
        for arcs, before, after in self._links:
            used = self.network.flow[arcs] > 0
            successor[before[used]] = after[used]
        return successor


def _cost_ceiling(day: Day, late_second_cost: float) -> float:
    """More than any assignment costs: each trip is charged for the dearest link or vehicle that could lead to it."""
    modes = day.modes
    penalties = day.penalties
    km = max(day.empty_runs.km.max(), 2 * day.depots.km.max())
    most_late = day.trips.latest_shift.max() - day.trips.earliest_shift.min()
    seconds = (
        day.empty_runs.longest_layover
        + sum(penalties)
        + km * (day.empty_runs.seconds_per_km + penalties.empty_km)
        + most_late * (1 + late_second_cost * (1 + 2 * most_late / 60)) * 2
    )
    dearest = modes.vehicle_cost + seconds * modes.second_cost + km * modes.km_cost
    return float(dearest[day.trips.mode].sum())
