"""What trucks and stations would each do by themselves, if stations paid trucks for their visits.

`prices[kind, period, station]` is paid for each BIKE dropped (negative for a pick-up), each ARRIVAL, and each period of
a STAY. `excess` counts, in the same shape, what the stations ask for less what the trucks supply.
"""

from typing import NamedTuple

import numpy as np

from hubline.planners.rebalancing.problem import Problem
from hubline.solving.arrays import FAR, Floats, Ints
from hubline.solving.compiled import kernel

BIKE, ARRIVAL, STAY = range(3)
_END = -1


class Roads(NamedTuple):
    """For each station, the others by nearness, and the periods to them."""

    near: np.ndarray
    periods: np.ndarray


class Tours(NamedTuple):
    """By period and station, for trucks of one size: what the rest of the best tour earns, not counting the bikes
    brought; whether it leaves `full` or empty; and where it goes `onward`.

    `arriving[period, station, full]` adds the arrival and those bikes. `ceiling` is its most from a period on.
    """

    earns: Floats
    full: np.ndarray
    onward: Ints
    arriving: Floats
    ceiling: Floats


class Schedules(NamedTuple):
    """For one station, by period, whether a truck was there just before, and level: the least cost from then on, and
    the level to go to, or -1 for no visit. `rising` and `falling` hold the best level up to and from each one.
    """

    cost: Floats
    target: Ints
    rising: Ints
    falling: Ints


def make_roads(problem: Problem) -> Roads:
    near = np.argsort(problem.travel - 2 * np.eye(len(problem.docks)), axis=1, kind="stable")[:, 1:]
    return Roads(near.astype(np.int32), np.take_along_axis(problem.travel, near, axis=1).astype(np.int32))


def new_tours(problem: Problem) -> Tours:
    shape = problem.periods, len(problem.docks)
    return Tours(
        np.zeros(shape),
        np.zeros(shape, bool),
        np.zeros(shape, np.int64),
        np.zeros((*shape, 2)),
        np.zeros((shape[0] + 1, 2)),
    )


def new_schedules(problem: Problem) -> Schedules:
    shape = problem.periods + 1, 2, int(problem.docks.max()) + 1
    return Schedules(
        np.zeros(shape), np.zeros(shape, np.int64), np.zeros(shape[2], np.int64), np.zeros(shape[2], np.int64)
    )


@kernel
def plan_tours(roads: Roads, prices: Floats, capacity: int, tours: Tours) -> None:
    """Earnings are linear in the load, so a best tour leaves every station either empty or full."""
    periods, stations = tours.earns.shape
    tours.ceiling[periods, 0] = tours.ceiling[periods, 1] = -FAR
    for period in range(periods - 1, -1, -1):
        for station in range(stations):
            worth = prices[BIKE, period, station] * capacity
            earns, full, onward = 0.0, 0, _END
            for load in range(2):
                if -load * worth > earns:
                    earns, full, onward = -load * worth, load, _END
                if period + 1 < periods:
                    stay = tours.arriving[period + 1, station, load] - load * worth
                    stay += prices[STAY, period + 1, station] - prices[ARRIVAL, period + 1, station]
                    if stay > earns:
                        earns, full, onward = stay, load, station
            for load in range(2):
                best, other = _best_drive(roads, tours, station, period, load, earns + load * worth)
                if other != _END:
                    earns, full, onward = best - load * worth, load, other
            tours.earns[period, station], tours.full[period, station], tours.onward[period, station] = (
                earns,
                full,
                onward,
            )
            tours.arriving[period, station, 0] = earns + prices[ARRIVAL, period, station]
            tours.arriving[period, station, 1] = earns + prices[ARRIVAL, period, station] + worth
        for load in range(2):
            most = tours.ceiling[period + 1, load]
            for station in range(stations):
                most = max(most, tours.arriving[period, station, load])
            tours.ceiling[period, load] = most


@kernel
def _best_drive(roads: Roads, tours: Tours, station: int, period: int, load: int, best: float) -> tuple[float, int]:
    """The next station that earns more than `best`, if there is one."""
    chosen, periods = _END, len(tours.earns)
    for at in range(roads.near.shape[1]):
        arrival = min(period + roads.periods[station, at], periods)
        if tours.ceiling[arrival, load] <= best:
            break
        if tours.arriving[arrival, roads.near[station, at], load] > best:
            chosen = roads.near[station, at]
            best = tours.arriving[arrival, chosen, load]
    return best, chosen


@kernel
def best_tour(
    travel: Ints, first: Ints, load: int, capacity: int, prices: Floats, tours: Tours, route: Ints
) -> tuple[float, int]:
    """Fills `route` with rows of station, period and bikes dropped. Returns its earnings and its length."""
    earns, station, length = 0.0, _END, 0
    for other in range(len(first)):
        if first[other] < len(tours.earns):
            value = tours.arriving[first[other], other, 0] + load * prices[BIKE, first[other], other]
            if value > earns:
                earns, station = value, other
    period = first[station]
    while station != _END:
        leaves = capacity * tours.full[period, station]
        route[length, 0], route[length, 1], route[length, 2] = station, period, load - leaves
        load, length, onward = leaves, length + 1, tours.onward[period, station]
        period, station = period + travel[station, onward], onward
    return earns, length


@kernel
def supply(route: Ints, excess: Floats) -> None:
    for at in range(len(route)):
        station, period = route[at, 0], route[at, 1]
        excess[BIKE, period, station] -= route[at, 2]
        excess[STAY if at and route[at - 1, 0] == station else ARRIVAL, period, station] -= 1


@kernel
def order_visits(
    docks: Ints, bikes: Ints, demand: Ints, capacity: int, prices: Floats, plans: Schedules, excess: Floats
) -> float:
    """Each station's least failures plus payments, summed. A bike's price must lie within ±1."""
    total = 0.0
    for station in range(len(docks)):
        for period in range(demand.shape[1] - 1, -1, -1):
            _step_back(docks[station], demand[station, period], capacity, prices[:, period, station], plans, period)
        level, present = bikes[station], 0
        total += plans.cost[0, 0, level]
        for period in range(demand.shape[1]):
            target, level = plans.target[period, present, level], level - demand[station, period]
            if target >= 0:
                stays = present and prices[STAY, period, station] < prices[ARRIVAL, period, station]
                excess[STAY if stays else ARRIVAL, period, station] += 1
                excess[BIKE, period, station] += min(max(target - level, -capacity), capacity)
            level, present = target if target >= 0 else min(max(level, 0), docks[station]), int(target >= 0)
    return total


@kernel
def _step_back(docks: int, rented: int, capacity: int, prices: Floats, plans: Schedules, period: int) -> None:
    after, price = plans.cost[period + 1, 1], prices[BIKE]
    fees = prices[ARRIVAL], min(prices[ARRIVAL], prices[STAY])
    up, down = 0, docks
    for level in range(docks + 1):
        if after[level] + price * level < after[up] + price * up:
            up = level
        if after[docks - level] + price * (docks - level) < after[down] + price * down:
            down = docks - level
        plans.rising[level], plans.falling[docks - level] = up, down
    for level in range(docks + 1):
        wanted = level - rented
        left = min(max(wanted, 0), docks)
        alone = abs(wanted - left) + plans.cost[period + 1, 0, left]
        # Where a truck's size limits both dropping and picking up, only the limit that binds more is kept.
        up, down = (
            plans.rising[min(max(wanted + capacity, 0), docks)],
            plans.falling[min(max(wanted - capacity, 0), docks)],
        )
        target = up if after[up] + price * up > after[down] + price * down else down
        drop = target - wanted
        if wanted + capacity < 0 or wanted - capacity > docks:
            target, drop = left, capacity if wanted < 0 else -capacity
        visited = price * drop + abs(wanted + drop - target) + after[target]
        for present in range(2):
            plans.cost[period, present, level] = min(alone, visited + fees[present])
            plans.target[period, present, level] = target if visited + fees[present] < alone else -1


@kernel
def shift(prices: Floats, change: Floats, fade: float) -> None:
    """Add the change, which spreads to other periods, fading with each. Prices stay where the bound holds."""
    periods = prices.shape[1]
    for kind in range(3):
        least, most = (-1.0, 1.0) if kind == BIKE else (0.0, FAR)
        for station in range(prices.shape[2]):
            spread = 0.0
            for period in range(periods):
                spread = fade * spread + change[kind, period, station]
                prices[kind, period, station] += spread
            spread = 0.0
            for period in range(periods - 1, -1, -1):
                prices[kind, period, station] = min(max(prices[kind, period, station] + spread, least), most)
                spread = fade * (spread + change[kind, period, station])
