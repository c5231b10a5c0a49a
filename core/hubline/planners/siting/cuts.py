"""Each trip's cuts at a fractional choice y, summed over bundles of trips.

For time, the subproblem sends one unit along the trip's useful hops, with at most y[i] through site i in all. That is
tighter than a limit on each ride. It is a small min-cost flow, whose potentials are the duals.

For trips that save enough, there are two cuts, and the stronger at y is taken. One is the least cut among the hops that
lie on some quick enough journey. The other is the expand cut: if the sites with the highest y leave the trip too slow,
it needs one of the rest. Every site that can join them without making it quick enough is left out of the cut.

A site or hop is useful if the quickest journey through it, with every site open, is quick enough. That test is safe.
Dropping the nodes of the way there before finding the way on, as Zhou (2015) does, can miss some.
"""

from typing import NamedTuple

import numpy as np

from hubline.planners.siting.reduce import Aim, Trips, Ways
from hubline.solving.arrays import FAR, Flags, Floats, Ints
from hubline.solving.compiled import kernel
from hubline.solving.flow import Flow, add_arc, clear, new_flow, send

_SOURCE, _SINK = 0, 1
_SHORTER_MIN = 1e-9


class Scratch(NamedTuple):
    """`useful` lists a trip's useful sites, highest y first. `price`, `reach` and `leave` are by place in that list."""

    flow: Flow
    useful: Ints
    price: Floats
    needed: Floats
    reach: Floats
    leave: Floats
    members: Ints
    due: Flags


class Point(NamedTuple):
    """Where to cut. `order` lists the sites, highest y first."""

    y: Floats
    order: Ints


def new_scratch(sites: int) -> Scratch:
    flow = new_flow(2 * sites + 2, sites * (sites + 3) + 1)
    useful, members = np.zeros((2, sites), np.int64)
    price, needed, reach, leave = np.zeros((4, sites))
    return Scratch(flow, useful, price, needed, reach, leave, members, np.zeros(sites, bool))


@kernel
def add_cuts(
    ways: Ways,
    best: Ways,
    trips: Trips,
    bundle: Ints,
    aim: Aim,
    point: Point,
    scratch: Scratch,
    level: Floats,
    slope: Floats,
) -> None:
    """The loss of a bundle, counted from that with no site open, is at least `level − slope · y`."""
    for trip in range(len(bundle)):
        origin, destination, base = trips.origin[trip], trips.destination[trip], trips.base[trip]
        if aim.per_minute > 0:
            count = _useful_sites(best, origin, destination, base - _SHORTER_MIN, point, scratch.useful)
            _build(ways, best, origin, destination, base - _SHORTER_MIN, 1.0, point.y, scratch, count)
            saved = base - _prices(scratch, count, base, trips.least[trip])
            _tally(scratch, count, aim.per_minute * trips.weight[trip], saved, level, slope, bundle[trip])
        if aim.per_trip > 0 and trips.target[trip] >= 0:
            target = trips.target[trip]
            count = _useful_sites(best, origin, destination, target, point, scratch.useful)
            expand = _expand(ways, origin, destination, target, point.y, scratch, count)
            helped = 0.0
            if expand > 0:
                _build(ways, best, origin, destination, target, 0.0, point.y, scratch, count)
                helped = 1.0 - _prices(scratch, count, 1.0, 0.0)
            if expand == 0 or expand < helped + _priced(scratch, point.y, count):
                helped = 0.0
                for at in range(count):
                    scratch.price[at] = scratch.needed[at]
            _tally(scratch, count, aim.per_trip * trips.weight[trip], helped, level, slope, bundle[trip])


@kernel
def _useful_sites(best: Ways, origin: int, destination: int, limit: float, point: Point, useful: Ints) -> int:
    count = 0
    for site in point.order:
        if best.access[origin, site] + best.egress[destination, site] <= limit:
            useful[count] = site
            count += 1
    return count


@kernel
def _build(
    ways: Ways,
    best: Ways,
    origin: int,
    destination: int,
    limit: float,
    rate: float,
    y: Floats,
    scratch: Scratch,
    count: int,
) -> None:
    """Site number `at` is entered at node 2·at + 2 and left at the next. A minute costs `rate`."""
    flow, useful = scratch.flow, scratch.useful
    access, egress, reach, leave = (
        ways.access[origin],
        ways.egress[destination],
        best.access[origin],
        best.egress[destination],
    )
    clear(flow, 2 * count + 2)
    for at in range(count):
        site, entry = useful[at], 2 * at + 2
        flow.potential[entry] = flow.potential[entry + 1] = -rate * leave[site]
        add_arc(flow, entry, entry + 1, y[site], 0.0)
        if access[site] + leave[site] <= limit:
            add_arc(flow, _SOURCE, entry, FAR, rate * access[site])
        if reach[site] + egress[site] <= limit:
            add_arc(flow, entry + 1, _SINK, FAR, rate * egress[site])
        for to in range(count):
            other = useful[to]
            there, onward = reach[site] + ways.hop[site, other], ways.hop[site, other] + leave[other]
            # A hop is of no use where going straight there, or straight on to the destination, is as quick.
            if (
                there + leave[other] <= limit
                and there < access[other] - _SHORTER_MIN
                and onward < egress[site] - _SHORTER_MIN
                and to != at
            ):
                add_arc(flow, entry + 1, 2 * to + 2, FAR, rate * ways.hop[site, other])


@kernel
def _prices(scratch: Scratch, count: int, without: float, least: float) -> float:
    """Solve the flow, in which the trip may also go `without` sites. Returns its cost at the sites' prices."""
    flow = scratch.flow
    add_arc(flow, _SOURCE, _SINK, FAR, without)
    flow.potential[_SOURCE] = -least
    send(flow, _SOURCE, _SINK, 1.0)
    for at in range(count):
        scratch.price[at] = max(0.0, flow.potential[2 * at + 3] - flow.potential[2 * at + 2])
    return float(flow.potential[_SINK] - flow.potential[_SOURCE])


@kernel
def _priced(scratch: Scratch, y: Floats, count: int) -> float:
    total = 0.0
    for at in range(count):
        total += scratch.price[at] * y[scratch.useful[at]]
    return total


@kernel
def _expand(ways: Ways, origin: int, destination: int, target: float, y: Floats, scratch: Scratch, count: int) -> float:
    """Open one site after another, unless it makes the trip quick enough. Those are `needed`; returns their y."""
    useful, reach, leave, members = scratch.useful, scratch.reach, scratch.leave, scratch.members
    total, opened = 0.0, 0
    for at in range(count):
        site = useful[at]
        there, onward = ways.access[origin, site], ways.egress[destination, site]
        for member in range(opened):
            there = min(there, reach[member] + ways.hop[members[member], site])
            onward = min(onward, ways.hop[site, members[member]] + leave[member])
        scratch.needed[at] = there + onward <= target
        if there + onward <= target:
            total += y[site]
            if total >= 1:
                return FAR
        else:
            members[opened], reach[opened], leave[opened] = site, there, onward
            opened += 1
            _spread(ways.hop, members, reach, scratch.due, opened)
            _spread(ways.hop.T, members, leave, scratch.due, opened)
    return total


@kernel
def _spread(hop: Floats, members: Ints, minutes: Floats, due: Flags, count: int) -> None:
    """Pass the last member's minutes on to the others, and those that it lowers in turn, the nearest first."""
    changed = count - 1
    while changed >= 0:
        due[changed], nearest = False, -1
        for member in range(count):
            further = minutes[changed] + hop[members[changed], members[member]]
            if further < minutes[member]:
                minutes[member], due[member] = further, True
            if due[member] and (nearest < 0 or minutes[member] < minutes[nearest]):
                nearest = member
        changed = nearest


@kernel
def _tally(scratch: Scratch, count: int, weight: float, gain: float, level: Floats, slope: Floats, bundle: int) -> None:
    level[bundle] -= weight * gain
    for at in range(count):
        slope[bundle, scratch.useful[at]] += weight * scratch.price[at]
