"""RAPTOR for lines with even headways, and for shared bikes.

Round k finds the earliest arrival at each node with k + 1 rides. It reads the lines as they are, so an edit needs no
preprocessing. See Delling, Pajor and Werneck, Round-Based Public Transit Routing, 2012.
"""

import math
from typing import NamedTuple

import numpy as np

from hubline.routing.nearby import Nearby
from hubline.solving.arrays import Floats, Ints
from hubline.solving.compiled import kernel

NEVER = 1e9
MOST_RIDES = 6
_TOLERANCE = 1e-6


class Transit(NamedTuple):
    """Route r, one direction of a line, has the calls `first[r]:first[r + 1]`, timed from its start.

    `changes` holds the minutes from alighting at one node to boarding at any, and `rides` those by bike.
    If `timed`, riders wait for the real departure; otherwise for half a headway. A minute on foot costs `walk_weight`,
    and each change `penalty` more.
    """

    first: Ints
    node: Ints
    arrives: Floats
    leaves: Floats
    headway: Floats
    departs: Floats
    changes: Nearby
    rides: Nearby
    timed: bool
    walk_weight: float
    penalty: float


class Labels(NamedTuple):
    """By round and node: when a rider is `ready` to board, having come `ready_from` a node in `walked` minutes; and
    when they have `arrived`, from the call `boarded` to the call `alighted`. For a bike, `boarded` is the node where it
    was taken and `alighted` is -1. The last three hold the best of all rounds.
    """

    ready: Floats
    ready_from: Ints
    walked: Floats
    arrived: Floats
    boarded: Ints
    alighted: Ints
    best_ready: Floats
    best_arrived: Floats
    best_round: Ints


def new_labels(nodes: int) -> Labels:
    def floats() -> Floats:
        return np.zeros((MOST_RIDES + 1, nodes))

    def ints() -> Ints:
        return np.zeros((MOST_RIDES + 1, nodes), np.int64)

    return Labels(floats(), ints(), floats(), floats(), ints(), ints(), floats()[0], floats()[0], ints()[0])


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
def _arrive(labels: Labels, k: int, node: int, time: float, boarded: int, alighted: int) -> int:
    if time >= labels.best_arrived[node] - _TOLERANCE:
        return 0
    labels.arrived[k, node] = labels.best_arrived[node] = time
    labels.boarded[k, node], labels.alighted[k, node], labels.best_round[node] = boarded, alighted, k
    return 1


@kernel
def _ride_lines(transit: Transit, labels: Labels, k: int) -> int:
    gains = 0
    for route in range(len(transit.headway)):
        headway, departs = transit.headway[route], transit.departs[route]
        trip, boarded = NEVER, -1  # when the best trip so far left the route's start, and where it was boarded
        for call in range(transit.first[route], transit.first[route + 1]):
            node = transit.node[call]
            if boarded >= 0:
                gains += _arrive(labels, k, node, trip + transit.arrives[call], boarded, call)
            if labels.ready[k, node] < NEVER:
                earliest = labels.ready[k, node] - transit.leaves[call]
                if transit.timed:
                    earliest = departs + headway * math.ceil((earliest - departs - _TOLERANCE) / headway)
                else:
                    earliest += headway / 2
                if earliest < trip - _TOLERANCE or (
                    earliest < trip + _TOLERANCE and _is_nearer(transit, labels, k, node, boarded)
                ):
                    trip, boarded = earliest, call
    return gains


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
                gains += _arrive(labels, k, rides.to[ride], labels.ready[k, node] + rides.amount[ride], node, -1)
    return gains


@kernel
def _change(transit: Transit, labels: Labels, k: int) -> None:
    changes = transit.changes
    for node in range(len(labels.best_ready)):
        if labels.arrived[k, node] < NEVER:
            for change in range(changes.first[node], changes.first[node + 1]):
                other, minutes = changes.to[change], changes.amount[change]
                time = labels.arrived[k, node] + transit.walk_weight * minutes + transit.penalty
                if time < labels.best_ready[other] - _TOLERANCE:
                    labels.ready[k + 1, other] = labels.best_ready[other] = time
                    labels.ready_from[k + 1, other], labels.walked[k + 1, other] = node, minutes
