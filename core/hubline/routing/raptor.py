"""RAPTOR for real trips, for lines at even headways, and for shared bikes.

Round k finds the earliest arrival at each node with k + 1 rides. It reads the lines as they are, so an edit needs no
preprocessing. See Delling, Pajor and Werneck, Round-Based Public Transit Routing, 2012.
"""

import math
from typing import NamedTuple

import numpy as np

from hubline.routing.nearby import Nearby
from hubline.solving.arrays import Flags, Floats, Ints
from hubline.solving.compiled import kernel

NEVER = 1e9
MOST_RIDES = 6
TOLERANCE = 1e-6


class Transit(NamedTuple):
    """Route r has the calls `first[r]:first[r + 1]`. Its usual trip `arrives` and `leaves` so long after its start.

    The real trips of call c are at `first_time[c]:first_time[c + 1]` in `arrival_times` and `departure_times`, in
    order. A route that has none leaves at `departs` and every `headway`. A run is the number of a trip: among the real
    ones, or in headways after `departs`.

    `changes` holds the minutes from alighting at one node to boarding at any, and `rides` those by bike.
    If `timed`, riders wait for the real departure; otherwise for half a headway. A minute on foot costs `walk_weight`,
    and each change `penalty` more.
    """

    first: Ints
    node: Ints
    picks_up: Flags
    drops_off: Flags
    arrives: Floats
    leaves: Floats
    headway: Floats
    departs: Floats
    first_time: Ints
    arrival_times: Floats
    departure_times: Floats
    changes: Nearby
    rides: Nearby
    timed: bool
    walk_weight: float
    penalty: float


class Labels(NamedTuple):
    """By round and node: when a rider is `ready` to board, having come `ready_from` a node in `walked` minutes; and
    when they have `arrived`, from the call `boarded` to the call `alighted` on a `run`. For a bike, `boarded` is the
    node where it was taken and `alighted` is -1. The last three hold the best of all rounds.
    """

    ready: Floats
    ready_from: Ints
    walked: Floats
    arrived: Floats
    boarded: Ints
    alighted: Ints
    run: Ints
    best_ready: Floats
    best_arrived: Floats
    best_round: Ints


def new_labels(nodes: int) -> Labels:
    def floats() -> Floats:
        return np.zeros((MOST_RIDES + 1, nodes))

    def ints() -> Ints:
        return np.zeros((MOST_RIDES + 1, nodes), np.int64)

    return Labels(floats(), ints(), floats(), floats(), ints(), ints(), ints(), floats()[0], floats()[0], ints()[0])


@kernel
def search(transit: Transit, labels: Labels, access: Nearby, origin: int, start: float) -> int:
    """Set out from `origin` at `start`. Returns the number of rounds that reached anything sooner."""
    for node in range(len(labels.best_ready)):
        labels.ready[0, node] = labels.best_ready[node] = labels.best_arrived[node] = NEVER
    for walk in range(access.first[origin], access.first[origin + 1]):
        node, minutes = access.to[walk], access.amount[walk]
        labels.ready[0, node] = labels.best_ready[node] = start + transit.walk_weight * minutes
        labels.walked[0, node] = minutes
    for k in range(MOST_RIDES):
        for node in range(len(labels.best_ready)):
            labels.arrived[k, node] = labels.ready[k + 1, node] = NEVER
        if not _ride_lines(transit, labels, k) + _ride_bikes(transit, labels, k):
            return k
        _change(transit, labels, k)
    return MOST_RIDES


@kernel
def _arrive(labels: Labels, k: int, node: int, time: float, boarded: int, alighted: int, run: int) -> int:
    if time >= labels.best_arrived[node] - TOLERANCE:
        return 0
    labels.arrived[k, node] = labels.best_arrived[node] = time
    labels.boarded[k, node], labels.alighted[k, node], labels.best_round[node] = boarded, alighted, k
    labels.run[k, node] = run
    return 1


@kernel
def _ride_lines(transit: Transit, labels: Labels, k: int) -> int:
    gains = 0
    for route in range(len(transit.headway)):
        if transit.timed:
            gains += _ride_trips(transit, labels, k, route)
        else:
            gains += _ride_after_a_mean_wait(transit, labels, k, route)
    return gains


@kernel
def _ride_trips(transit: Transit, labels: Labels, k: int, route: int) -> int:
    gains = 0
    run = 0
    boarded = -1
    for call in range(transit.first[route], transit.first[route + 1]):
        node = transit.node[call]
        if boarded >= 0 and transit.drops_off[call]:
            gains += _arrive(labels, k, node, arrival_of(transit, route, call, run), boarded, call, run)
        if labels.ready[k, node] < NEVER and transit.picks_up[call]:
            is_found, earliest = next_run(transit, route, call, labels.ready[k, node], boarded >= 0, run)
            if is_found and (boarded < 0 or earliest < run or _is_nearer(transit, labels, k, node, boarded)):
                run = earliest
                boarded = call
    return gains


@kernel
def _ride_after_a_mean_wait(transit: Transit, labels: Labels, k: int, route: int) -> int:
    gains = 0
    trip = NEVER  # when the best trip so far left the route's start
    boarded = -1
    for call in range(transit.first[route], transit.first[route + 1]):
        node = transit.node[call]
        if boarded >= 0 and transit.drops_off[call]:
            gains += _arrive(labels, k, node, trip + transit.arrives[call], boarded, call, 0)
        if labels.ready[k, node] < NEVER and transit.picks_up[call]:
            earliest = labels.ready[k, node] - transit.leaves[call] + transit.headway[route] / 2
            is_as_soon = earliest < trip + TOLERANCE
            if earliest < trip - TOLERANCE or (is_as_soon and _is_nearer(transit, labels, k, node, boarded)):
                trip = earliest
                boarded = call
    return gains


@kernel
def next_run(transit: Transit, route: int, call: int, ready: float, is_aboard: bool, run: int) -> tuple[bool, int]:
    """Whether a rider who is `ready` at a call can catch a trip there, and the first that they can.

    If the route `is_aboard` a `run` already, later ones do not count.
    """
    first = transit.first_time[call]
    trips = transit.first_time[call + 1] - first
    if trips == 0:
        waited = ready - transit.leaves[call] - transit.departs[route] - TOLERANCE
        earliest = math.ceil(waited / transit.headway[route])
        return not is_aboard or earliest <= run, earliest
    high = run if is_aboard else trips - 1
    if transit.departure_times[first + high] < ready - TOLERANCE:
        return False, 0
    low = 0
    # Mostly, the trip that the route is aboard is still the first.
    if is_aboard and high > 0 and transit.departure_times[first + high - 1] < ready - TOLERANCE:
        low = high
    while low < high:
        middle = (low + high) // 2
        if transit.departure_times[first + middle] < ready - TOLERANCE:
            low = middle + 1
        else:
            high = middle
    return True, low


@kernel
def arrival_of(transit: Transit, route: int, call: int, run: int) -> float:
    if transit.first_time[call] == transit.first_time[call + 1]:
        return float(transit.departs[route] + run * transit.headway[route] + transit.arrives[call])
    return float(transit.arrival_times[transit.first_time[call] + run])


@kernel
def _is_nearer(transit: Transit, labels: Labels, k: int, node: int, boarded: int) -> bool:
    """Of two stops at which to catch the same trip, riders take the one with the shorter walk."""
    return bool(labels.walked[k, node] < labels.walked[k, transit.node[boarded]])


@kernel
def _ride_bikes(transit: Transit, labels: Labels, k: int) -> int:
    gains, rides = 0, transit.rides
    for node in range(len(rides.first) - 1):
        if labels.ready[k, node] < NEVER:
            for ride in range(rides.first[node], rides.first[node + 1]):
                gains += _arrive(labels, k, rides.to[ride], labels.ready[k, node] + rides.amount[ride], node, -1, 0)
    return gains


@kernel
def _change(transit: Transit, labels: Labels, k: int) -> None:
    changes = transit.changes
    for node in range(len(labels.best_ready)):
        if labels.arrived[k, node] < NEVER:
            for change in range(changes.first[node], changes.first[node + 1]):
                other, minutes = changes.to[change], changes.amount[change]
                time = labels.arrived[k, node] + transit.walk_weight * minutes + transit.penalty
                if time < labels.best_ready[other] - TOLERANCE:
                    labels.ready[k + 1, other] = labels.best_ready[other] = time
                    labels.ready_from[k + 1, other], labels.walked[k + 1, other] = node, minutes
