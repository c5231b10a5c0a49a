"""Each trip's Benders cut at fractional legs y: a min-cost flow of one rider, with at most y[h, k] on each leg.

Link filtering leaves out the shuttles and legs that lie on no way cheaper than the trip's way without a bus, and the
legs that a shuttle to their end, or from their start, beats. The flow's potentials are the duals.
"""

from typing import NamedTuple

import numpy as np

from hubline.planners.hubs.reduce import Costs, Trips
from hubline.solving.arrays import FAR, Floats, Ints
from hubline.solving.compiled import kernel
from hubline.solving.flow import Flow, add_arc, clear, new_flow, send

_SOURCE, _SINK, _FIRST = 0, 1, 2
_CHEAPER = 1e-9


class Scratch(NamedTuple):
    """`useful` lists a trip's hubs, and `legs` its legs as places in that list."""

    flow: Flow
    useful: Ints
    legs: Ints


def new_scratch(hubs: int) -> Scratch:
    return Scratch(
        new_flow(hubs + _FIRST, hubs * (hubs + 2) + 1), np.zeros(hubs, np.int64), np.zeros((hubs * hubs, 2), np.int64)
    )


@kernel
def add_cuts(
    costs: Costs, trips: Trips, bundle: Ints, y: Floats, scratch: Scratch, level: Floats, slope: Floats
) -> None:
    """A bundle's loss, counted from that with no leg, is at least `level − slope · y`. Leg (h, k) is h · hubs + k."""
    flow, hubs = scratch.flow, len(costs.ride)
    for trip in range(len(bundle)):
        legs = _build(costs, trips.origin[trip], trips.destination[trip], trips.base[trip], y, scratch)
        flow.potential[_SOURCE] = -trips.least[trip]
        send(flow, _SOURCE, _SINK, 1.0)
        level[bundle[trip]] += trips.riders[trip] * (flow.potential[_SINK] - flow.potential[_SOURCE] - trips.base[trip])
        for leg in range(legs):
            at, to = scratch.legs[leg, 0], scratch.legs[leg, 1]
            tail, head = scratch.useful[at], scratch.useful[to]
            price = flow.potential[_FIRST + to] - flow.potential[_FIRST + at] - costs.ride[tail, head]
            if price > _CHEAPER:
                slope[bundle[trip], tail * hubs + head] += trips.riders[trip] * price


@kernel
def _build(costs: Costs, origin: int, destination: int, base: float, y: Floats, scratch: Scratch) -> int:
    access, egress, reach, leave = (
        costs.access[origin],
        costs.egress[destination],
        costs.reach[origin],
        costs.leave[destination],
    )
    flow, useful, hubs, count, legs = scratch.flow, scratch.useful, len(costs.ride), 0, 0
    for hub in range(hubs):
        if reach[hub] + leave[hub] < base:
            useful[count] = hub
            count += 1
    clear(flow, _FIRST + count)
    add_arc(flow, _SOURCE, _SINK, FAR, base)
    for at in range(count):
        tail = useful[at]
        flow.potential[_FIRST + at] = -leave[tail]
        if access[tail] + leave[tail] < base:
            add_arc(flow, _SOURCE, _FIRST + at, FAR, access[tail])
        if reach[tail] + egress[tail] < base:
            add_arc(flow, _FIRST + at, _SINK, FAR, egress[tail])
        for to in range(count):
            head = useful[to]
            there, onward = reach[tail] + costs.ride[tail, head], costs.ride[tail, head] + leave[head]
            if there + leave[head] < base and there < access[head] - _CHEAPER and onward < egress[tail] - _CHEAPER:
                add_arc(flow, _FIRST + at, _FIRST + to, y[tail * hubs + head], costs.ride[tail, head])
                scratch.legs[legs, 0], scratch.legs[legs, 1] = at, to
                legs += 1
    return legs
