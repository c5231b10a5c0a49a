"""Score one or two lifted routes against the rest of the plan, in a few steps for each visit.

A station's failures are convex in what a visit drops: least from `low` to `high` bikes, and one more for each bike
outside that. Along a route, the loads that are best so far thus form an interval, and the amounts can be chosen
backwards at the end. Only a visit whose station comes up again has its amount fixed on the spot,
so that the later one can allow for it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubline.solving.arrays import FAR, Singles
from hubline.solving.compiled import kernel

Small = NDArray[np.int32]
STATION, PERIOD, LOW, HIGH, LEAST, MOST = range(6)


class City(NamedTuple):
    """`travel` and `drive` have a row for each station, then one for each truck's start. `near` lists, for the same
    rows, the stations by nearness. `drive` is in failures.
    """

    docks: Small
    bikes: Small
    travel: Small
    drive: Singles
    near: Small
    capacity: Small
    load: Small


class Ground(NamedTuple):
    """By station and period: demand less the trucks' drops, whether a truck is there,
    and the best drop for one more.
    """

    net: Small
    taken: NDArray[np.bool_]
    low: Small
    high: Small
    failed: Small
    due: Small
    fixed: Small


class Draft(NamedTuple):
    """Up to two routes. Of the `length` stations listed, the first `made` are reached in time.

    `visits[route, at]` holds STATION, PERIOD, the drops LOW to HIGH, and the loads on arrival LEAST to MOST.
    """

    trucks: Small
    length: Small
    made: Small
    visits: Small


@kernel
def refresh(city: City, ground: Ground, station: int) -> None:
    net, docks, level, failed = ground.net[station], city.docks[station], city.bikes[station], 0
    for period in range(len(net)):
        wanted = level - net[period]
        level = min(max(wanted, 0), docks)
        failed += abs(wanted - level)
        ground.low[station, period] = ground.high[station, period] = -wanted
    low, high = 0, docks
    for period in range(len(net) - 1, -1, -1):
        ground.low[station, period] += low
        ground.high[station, period] += high
        low, high = min(max(low + net[period], 0), docks), min(max(high + net[period], 0), docks)
    ground.failed[station] = failed


@kernel
def score(city: City, ground: Ground, draft: Draft, routes: int) -> float:
    """What the routes add to the failures, plus their driving. FAR if one meets another truck."""
    cost = 0.0
    for route in range(routes):
        cost += _schedule(city, ground, draft, route)
    if cost < FAR:
        for route in range(routes):
            cost -= _load(city, ground, draft, route)
    for route in range(routes):
        for at in range(draft.made[route]):
            station, period = draft.visits[route, at, STATION], draft.visits[route, at, PERIOD]
            ground.taken[station, period], ground.due[station] = False, 0
    for route in range(routes - 1, -1, -1):
        for at in range(draft.made[route] - 1, -1, -1):
            station = draft.visits[route, at, STATION]
            if ground.fixed[station] < 0:
                ground.net[station, draft.visits[route, at, PERIOD]] += draft.visits[route, at, LOW]
                ground.fixed[station] += 1
            elif ground.fixed[station] > 0:
                ground.fixed[station] *= -1
    return cost


@kernel
def _schedule(city: City, ground: Ground, draft: Draft, route: int) -> float:
    here, period, cost = len(city.docks) + draft.trucks[route], 0, 0.0
    draft.made[route] = 0
    for at in range(draft.length[route]):
        station = draft.visits[route, at, STATION]
        period += city.travel[here, station]
        if period >= ground.net.shape[1]:
            break
        if ground.taken[station, period]:
            return FAR
        ground.taken[station, period] = True
        ground.due[station] += 1
        draft.visits[route, at, PERIOD], draft.made[route] = period, at + 1
        cost, here = cost + city.drive[here, station], station
    return cost


@kernel
def _load(city: City, ground: Ground, draft: Draft, route: int) -> int:
    """Returns the failures prevented."""
    visits, capacity = draft.visits[route], city.capacity[draft.trucks[route]]
    least = most = city.load[draft.trucks[route]]
    gain = 0
    for at in range(draft.made[route]):
        station, period = visits[at, STATION], visits[at, PERIOD]
        low, high = ground.low[station, period], ground.high[station, period]
        if ground.fixed[station]:
            low, high = _best_drop(city, ground, station, period)
        gain += max(low, -high, 0)
        ground.due[station] -= 1
        if ground.due[station]:
            drop = min(
                max(min(max(_wish(ground, draft, route, at, least, most, capacity), low), high), least - capacity), most
            )
            gain -= max(low - drop, drop - high, 0)
            low = high = drop
            ground.net[station, period] -= drop
            ground.fixed[station] += 1
        visits[at, LOW], visits[at, HIGH], visits[at, LEAST], visits[at, MOST] = low, high, least, most
        least, most = least - high, most - low
        gain -= max(least - capacity, -most, 0)
        least, most = min(max(least, 0), capacity), min(max(most, 0), capacity)
    visits[draft.made[route], LEAST], visits[draft.made[route], MOST] = least, most
    return gain


@kernel
def _wish(ground: Ground, draft: Draft, route: int, at: int, least: int, most: int, capacity: int) -> int:
    """The drop that would suit the next station."""
    here = draft.visits[route, at, STATION]
    for onward in range(at + 1, draft.made[route]):
        station, period = draft.visits[route, onward, STATION], draft.visits[route, onward, PERIOD]
        if station != here:
            low, high = ground.low[station, period], ground.high[station, period]
            return int(min(max(0, least - capacity - high), most - low))
    return 0


@kernel
def _best_drop(city: City, ground: Ground, station: int, period: int) -> tuple[int, int]:
    net, docks, level = ground.net[station], city.docks[station], city.bikes[station]
    for before in range(period):
        level = min(max(level - net[before], 0), docks)
    low, high = 0, docks
    for after in range(len(net) - 1, period, -1):
        low, high = min(max(low + net[after], 0), docks), min(max(high + net[after], 0), docks)
    return low - level + net[period], high - level + net[period]


@kernel
def choose_drops(draft: Draft, route: int, drops: Small) -> None:
    """The amounts that earn the score which the draft was last given, each as small as it can be."""
    visits, made = draft.visits[route], draft.made[route]
    load = min(max(visits[max(made - 1, 0), LEAST], visits[made, LEAST]), visits[made, MOST])
    for at in range(made - 1, -1, -1):
        before = min(max(load + min(max(0, visits[at, LOW]), visits[at, HIGH]), visits[at, LEAST]), visits[at, MOST])
        drops[at], load = before - load, before
