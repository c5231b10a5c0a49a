"""Anneal the trucks' sequences of stations: lift one or two routes out of the plan, vary them, and put them back."""

import math
from typing import NamedTuple

import numpy as np

from hubline.planners.rebalancing.problem import Routes
from hubline.planners.rebalancing.score import PERIOD, STATION, City, Draft, Ground, Small, choose_drops, refresh, score
from hubline.solving.arrays import FAR, Floats, Ints
from hubline.solving.chance import Dice, below, uniform
from hubline.solving.compiled import kernel

_MOVES_PER_LIFT = 120
_PAIR_SHARE = 0.3
# A route remembers this many stations that it does not reach in time, for when it gets shorter.
_SPARE = 2


class Fleet(NamedTuple):
    """By truck and place in its route. `length` counts the spare stations too."""

    length: Small
    made: Small
    station: Small
    period: Small
    drop: Small


class Chain(NamedTuple):
    """`record` is the least cost seen, and `best` the plan that had it."""

    ground: Ground
    fleet: Fleet
    best: Fleet
    record: Floats
    kept: Draft
    trial: Draft
    dice: Dice


@kernel
def anneal(city: City, chain: Chain, temperature: float, lifts: int) -> None:
    trucks = len(city.capacity)
    for _ in range(lifts):
        routes, chain.kept.trucks[0] = 1, below(chain.dice, trucks)
        if trucks > 1 and uniform(chain.dice) < _PAIR_SHARE:
            routes, chain.kept.trucks[1] = 2, _partner(city, chain, chain.kept.trucks[0])
        for route in range(routes):
            _lift(city, chain, route)
        _vary(city, chain, routes, temperature)
        for route in range(routes):
            _put_back(city, chain, route)
        keep_if_best(city, chain)


@kernel
def _partner(city: City, chain: Chain, truck: int) -> int:
    """Of a few other trucks, the one that is nearest at some point of the way."""
    fleet, trucks, share = chain.fleet, len(city.capacity), uniform(chain.dice)
    chosen, nearest = 0, FAR
    for _ in range(1 + trucks // 6):
        other, apart = (truck + 1 + below(chain.dice, trucks - 1)) % trucks, 0.0
        if fleet.made[truck] and fleet.made[other]:
            here = fleet.station[truck, int(share * fleet.made[truck])]
            apart = city.travel[here, fleet.station[other, int(share * fleet.made[other])]]
        if apart < nearest:
            chosen, nearest = other, apart
    return chosen


@kernel
def _lift(city: City, chain: Chain, route: int) -> None:
    fleet, ground, truck = chain.fleet, chain.ground, chain.kept.trucks[route]
    chain.trial.trucks[route], chain.kept.length[route] = truck, fleet.length[truck]
    for at in range(fleet.length[truck]):
        chain.kept.visits[route, at, STATION] = fleet.station[truck, at]
    for at in range(fleet.made[truck]):
        station, period = fleet.station[truck, at], fleet.period[truck, at]
        ground.net[station, period] += fleet.drop[truck, at]
        ground.taken[station, period] = False
        if fleet.drop[truck, at]:
            refresh(city, ground, station)


@kernel
def _put_back(city: City, chain: Chain, route: int) -> None:
    fleet, ground, kept, truck = chain.fleet, chain.ground, chain.kept, chain.kept.trucks[route]
    fleet.length[truck], fleet.made[truck] = kept.length[route], kept.made[route]
    choose_drops(kept, route, fleet.drop[truck])
    for at in range(kept.length[route]):
        fleet.station[truck, at], fleet.period[truck, at] = (
            kept.visits[route, at, STATION],
            kept.visits[route, at, PERIOD],
        )
    for at in range(kept.made[route]):
        station, period = fleet.station[truck, at], fleet.period[truck, at]
        ground.net[station, period] -= fleet.drop[truck, at]
        ground.taken[station, period] = True
        if fleet.drop[truck, at]:
            refresh(city, ground, station)


@kernel
def keep_if_best(city: City, chain: Chain) -> None:
    fleet, best, cost = chain.fleet, chain.best, 0.0
    for failed in chain.ground.failed:
        cost += failed
    for truck in range(len(fleet.made)):
        here = len(city.docks) + truck
        for at in range(fleet.made[truck]):
            cost, here = cost + city.drive[here, fleet.station[truck, at]], fleet.station[truck, at]
    if cost < chain.record[0]:
        chain.record[0] = cost
        for truck in range(len(fleet.made)):
            best.made[truck] = fleet.made[truck]
            for at in range(fleet.made[truck]):
                best.station[truck, at], best.period[truck, at] = fleet.station[truck, at], fleet.period[truck, at]
                best.drop[truck, at] = fleet.drop[truck, at]


@kernel
def _vary(city: City, chain: Chain, routes: int, temperature: float) -> None:
    kept, trial, dice = chain.kept, chain.trial, chain.dice
    cost = score(city, chain.ground, kept, routes)
    for _ in range(_MOVES_PER_LIFT):
        _copy(kept, trial, routes)
        if routes == 2 and uniform(dice) < 0.7:
            _exchange(kept, trial, dice)
        else:
            route = below(dice, routes)
            _change(city, chain, route)
            if uniform(dice) < 0.3:
                _change(city, chain, route)
        tried = score(city, chain.ground, trial, routes)
        if tried < FAR and tried <= cost - temperature * math.log(1 - uniform(dice)):
            cost = tried
            for route in range(routes):
                trial.length[route] = min(trial.length[route], trial.made[route] + _SPARE)
            _copy(trial, kept, routes)
    score(city, chain.ground, kept, routes)


@kernel
def _copy(draft: Draft, to: Draft, routes: int) -> None:
    for route in range(routes):
        to.length[route], to.made[route] = draft.length[route], draft.made[route]
        for at in range(draft.length[route]):
            to.visits[route, at, STATION], to.visits[route, at, PERIOD] = (
                draft.visits[route, at, STATION],
                draft.visits[route, at, PERIOD],
            )


@kernel
def _change(city: City, chain: Chain, route: int) -> None:
    """Insert, replace, remove, move, swap or reverse."""
    trial, dice = chain.trial, chain.dice
    stations, length, kind = trial.visits[route, :, STATION], trial.length[route], uniform(dice)
    at, other = below(dice, length), below(dice, length)
    if length == 0 or kind < 0.25:
        at = below(dice, min(length, trial.made[route]) + 1)
        stations[length], trial.length[route] = _candidate(city, chain, route, at), length + 1
        _move(stations, length, at)
    elif kind < 0.6:
        stations[at] = _candidate(city, chain, route, at)
    elif kind < 0.75:
        _move(stations, at, length - 1)
        trial.length[route] = length - 1
    elif kind < 0.84:
        _move(stations, at, other)
    elif kind < 0.93:
        stations[at], stations[other] = stations[other], stations[at]
    else:
        at, other = min(at, other), max(at, other)
        for step in range((other - at + 1) // 2):
            stations[at + step], stations[other - step] = stations[other - step], stations[at + step]


@kernel
def _move(stations: Small, start: int, end: int) -> None:
    step = 1 if end > start else -1
    for at in range(start, end, step):
        stations[at], stations[at + step] = stations[at + step], stations[at]


@kernel
def _candidate(city: City, chain: Chain, route: int, at: int) -> int:
    """A station near the one before. Of a few, that with the most to gain."""
    trial, ground, dice = chain.trial, chain.ground, chain.dice
    here = trial.visits[route, at - 1, STATION] if at else len(city.docks) + trial.trucks[route]
    left = trial.visits[route, at - 1, PERIOD] if at else 0
    chosen, most = 0, -1
    for _ in range(1 + below(dice, 3)):
        station = city.near[here, int(uniform(dice) ** 2 * city.near.shape[1])]
        period = min(left + city.travel[here, station], ground.net.shape[1] - 1)
        need = max(ground.low[station, period], -ground.high[station, period], 0)
        if need > most:
            chosen, most = station, need
    return chosen


@kernel
def _exchange(kept: Draft, trial: Draft, dice: Dice) -> None:
    """Two routes trade their tails from about the same time, or a few stations."""
    a, b = below(dice, kept.made[0] + 1), 0
    if uniform(dice) < 0.25:
        b = below(dice, kept.made[1] + 1)
    elif a:
        while b < kept.made[1] and kept.visits[1, b, PERIOD] < kept.visits[0, a - 1, PERIOD]:
            b += 1
        b = min(b + below(dice, 2), kept.made[1])
    a_end, b_end = kept.length[0], kept.length[1]
    if uniform(dice) < 0.6:
        a_end, b_end = min(a_end, a + below(dice, 4)), min(b_end, b + below(dice, 4))
    _splice(kept, trial, 0, a, a_end, b, b_end)
    _splice(kept, trial, 1, b, b_end, a, a_end)


@kernel
def _splice(kept: Draft, trial: Draft, route: int, start: int, end: int, other_start: int, other_end: int) -> None:
    length = start
    for at in range(other_start, other_end):
        trial.visits[route, length, STATION] = kept.visits[1 - route, at, STATION]
        length += 1
    for at in range(end, kept.length[route]):
        trial.visits[route, length, STATION] = kept.visits[route, at, STATION]
        length += 1
    trial.length[route] = length


def new_chain(city: City, demand: Ints, routes: Routes, dice: Dice) -> Chain:
    (stations, periods), trucks = demand.shape, len(routes)
    room = 2 * (periods + _SPARE) + 2

    def zeros(*shape: int) -> Small:
        return np.zeros(shape, np.int32)

    def fleet() -> Fleet:
        return Fleet(zeros(trucks), zeros(trucks), zeros(trucks, room), zeros(trucks, room), zeros(trucks, room))

    def draft() -> Draft:
        return Draft(zeros(2), zeros(2), zeros(2), zeros(2, room, 6))

    tables = zeros(stations, periods), zeros(stations, periods), zeros(stations), zeros(stations), zeros(stations)
    ground = Ground(demand.astype(np.int32), np.zeros(demand.shape, bool), *tables)
    chain = Chain(ground, fleet(), fleet(), np.array([FAR]), draft(), draft(), dice)
    for truck, route in enumerate(routes):
        chain.fleet.length[truck] = chain.fleet.made[truck] = len(route)
        for table, column in zip(chain.fleet[2:], route.T, strict=True):
            table[truck, : len(route)] = column
        ground.net[route[:, 0], route[:, 1]] -= route[:, 2]
        ground.taken[route[:, 0], route[:, 1]] = True
    for station in range(stations):
        refresh(city, ground, station)
    keep_if_best(city, chain)
    return chain


def best_routes(chain: Chain) -> Routes:
    visits = np.stack(chain.best[2:], axis=2).astype(np.int64)
    return tuple(route[:made] for route, made in zip(visits, chain.best.made, strict=True))
