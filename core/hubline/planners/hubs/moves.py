"""Anneal the legs by swapping short cycles, which keeps every hub in balance.

A move walks a few steps from hub to hub and back to its start. Each step opens the leg along it, or closes the one
against it. That can add or drop a pair of legs, route a leg through another hub or past one,
or let two legs trade their ends.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import float32, uint64

from hubline.planners.hubs.reduce import Reduced
from hubline.solving.arrays import FAR, Flags, Floats, Ints, Singles
from hubline.solving.chance import Dice, below, uniform
from hubline.solving.compiled import kernel

_LANES = 8
_LONGEST_WALK = 6
_GROUPS, _SMALLEST_SAMPLE = 32, 80
# In standard errors.
_DOUBT = 2.5


class Tables(NamedTuple):
    """Rows of hubs are padded to whole vectors. A stop's trips are `first[stop]:first[stop + 1]`, and the hubs at which
    they may board are `entry[entries[stop]:entries[stop + 1]]`. `near` lists each hub's others by nearness.
    """

    access: Singles
    egress: Singles
    ride: Singles
    opening: Floats
    pinned: Ints
    near: Ints
    entries: Ints
    entry: Ints
    first: Ints
    destination: Ints
    riders: Singles
    base: Singles


class Chain(NamedTuple):
    """`cost` holds that of `legs`, and that of `best`. `saved` has a row for `legs` and one for the `trial`: what the
    riders of each stop save, and then the sum.
    """

    legs: Flags
    trial: Flags
    best: Flags
    cost: Floats
    saved: Floats
    chains: Singles
    reach: Singles
    dice: Dice


def make_tables(reduced: Reduced) -> Tables:
    costs, trips, problem = reduced.costs, reduced.trips, reduced.problem

    def padded(table: Floats) -> Singles:
        return np.pad(table, ((0, 0), (0, -problem.hubs % _LANES)), constant_values=FAR).astype(float32)

    boards = np.zeros(costs.access.shape, bool)
    np.logical_or.at(
        boards, trips.origin, costs.access[trips.origin] + costs.leave[trips.destination] < trips.base[:, None]
    )
    stop, entry = np.nonzero(boards)
    stops = np.arange(len(boards) + 1)
    return Tables(
        padded(costs.access),
        padded(costs.egress),
        padded(costs.ride),
        problem.opening,
        problem.pinned,
        np.argsort(problem.leg_min - FAR * np.eye(problem.hubs), axis=1)[:, 1:].copy(),
        np.searchsorted(stop, stops),
        entry.copy(),
        np.searchsorted(trips.origin, stops),
        trips.destination,
        trips.riders.astype(float32),
        trips.base.astype(float32),
    )


def new_chain(tables: Tables, legs: Flags, dice: Dice) -> Chain:
    scratch = np.zeros_like(tables.ride), np.zeros(tables.ride.shape[1], float32)
    chain = Chain(legs.copy(), legs.copy(), legs.copy(), np.zeros(2), np.zeros((2, len(tables.first))), *scratch, dice)
    chain.cost[:] = trial_cost(tables, chain, FAR * FAR)
    chain.saved[0] = chain.saved[1]
    return chain


@kernel
def anneal(tables: Tables, chain: Chain, temperature: float, moves: int) -> None:
    for _ in range(moves):
        _copy(chain.legs, chain.trial)
        if not (_reverse_cycle(tables, chain) if uniform(chain.dice) < 0.03 else _swap_cycle(tables, chain)):
            continue
        if uniform(chain.dice) < 0.2 and not _swap_cycle(tables, chain):
            continue
        limit = chain.cost[0] - temperature * math.log(1 - uniform(chain.dice))
        cost = trial_cost(tables, chain, limit)
        if cost <= limit:
            chain.cost[0] = cost
            for stop in range(chain.saved.shape[1]):
                chain.saved[0, stop] = chain.saved[1, stop]
            _copy(chain.trial, chain.legs)
            if cost < chain.cost[1]:
                chain.cost[1] = cost
                _copy(chain.trial, chain.best)


@kernel
def _copy(legs: Flags, to: Flags) -> None:
    for tail in range(len(legs)):
        for head in range(len(legs)):
            to[tail, head] = legs[tail, head]


@kernel
def _flip(tables: Tables, legs: Flags, tail: int, head: int, opens: bool) -> bool:
    if tail == head or legs[tail, head] == opens or tables.pinned[tail, head]:
        return False
    legs[tail, head] = opens
    return True


@kernel
def _open_neighbour(legs: Flags, hub: int, dice: Dice) -> int:
    """A hub with an open leg to this one, or -1."""
    chosen, seen = -1, 0
    for other in range(len(legs)):
        if legs[other, hub]:
            seen += 1
            chosen = other if below(dice, seen) == 0 else chosen
    return chosen


@kernel
def _swap_cycle(tables: Tables, chain: Chain) -> bool:
    legs, dice = chain.trial, chain.dice
    start = here = below(dice, len(legs))
    for _ in range(1 + int(uniform(dice) ** 2 * (_LONGEST_WALK - 1))):
        onward = _open_neighbour(legs, here, dice) if uniform(dice) < 0.55 else -1
        if onward >= 0:
            moved = _flip(tables, legs, onward, here, False)
        else:
            onward = tables.near[here, int(uniform(dice) ** 3 * tables.near.shape[1])]
            moved = _flip(tables, legs, here, onward, True)
        if not moved:
            return False
        here = onward
    if here != start:
        closes = legs[start, here] and (legs[here, start] or uniform(dice) < 0.7)
        if not (_flip(tables, legs, start, here, False) if closes else _flip(tables, legs, here, start, True)):
            return False
    return _differs(legs, chain.legs)


@kernel
def _reverse_cycle(tables: Tables, chain: Chain) -> bool:
    """Follow one-way legs backwards until they return to the start, and turn each round."""
    legs, dice = chain.trial, chain.dice
    start = here = below(dice, len(legs))
    for _ in range(4 * len(legs)):
        onward = _open_neighbour(chain.legs, here, dice)
        if onward >= 0 and legs[onward, here] and not legs[here, onward]:
            if not _flip(tables, legs, onward, here, False) or not _flip(tables, legs, here, onward, True):
                return False
            here = onward
            if here == start:
                return True
    return False


@kernel
def _differs(legs: Flags, other: Flags) -> bool:
    for tail in range(len(legs)):
        for head in range(len(legs)):
            if legs[tail, head] != other[tail, head]:
                return True
    return False


@kernel
def trial_cost(tables: Tables, chain: Chain, limit: float) -> float:
    """The legs' opening, less what they save riders.
    It gives up with FAR when the stops so far, a sample of all, put that well above `limit`.
    """
    cost, stops, change, squares = _open_legs(tables, chain), len(tables.first) - 1, 0.0, 0.0
    unchanged, seen = cost - chain.saved[0, stops], 0
    for group in range(_GROUPS):
        for stop in range(group, stops, _GROUPS):
            chain.saved[1, stop] = _saved_from(tables, chain, stop)
            step = chain.saved[1, stop] - chain.saved[0, stop]
            change, squares, seen = change + step, squares + step * step, seen + 1
        if seen >= _SMALLEST_SAMPLE:
            doubt = _DOUBT * math.sqrt(squares * (1 - seen / stops))
            if unchanged - (change + doubt) * stops / seen > limit:
                return FAR * FAR
    chain.saved[1, stops] = chain.saved[0, stops] + change
    return float(unchanged - change)


@kernel
def _open_legs(tables: Tables, chain: Chain) -> float:
    """Find the cheapest rides between all hubs. Returns the cost of opening."""
    legs, chains, cost = chain.trial, chain.chains, 0.0
    for tail in range(len(legs)):
        for head in range(len(chain.reach)):
            is_open = head < len(legs) and legs[tail, head]
            chains[tail, head] = tables.ride[tail, head] if is_open else 0.0 if tail == head else FAR
            cost += tables.opening[tail, head] if is_open else 0.0
    for via in range(len(legs)):
        for tail in range(len(legs)):
            for head in range(len(legs)):
                chains[tail, head] = min(chains[tail, head], chains[tail, via] + chains[via, head])
    return cost


@kernel
def _saved_from(tables: Tables, chain: Chain, stop: int) -> float:
    reach, width, saved = chain.reach, uint64(len(chain.reach)), float32(0)
    for hub in range(width):
        reach[hub] = FAR
    for at in range(tables.entries[stop], tables.entries[stop + 1]):
        onward, access = chain.chains[tables.entry[at]], tables.access[stop, tables.entry[at]]
        for hub in range(width):
            reach[hub] = min(reach[hub], access + onward[hub])
    for trip in range(tables.first[stop], tables.first[stop + 1]):
        least, egress = tables.base[trip], tables.egress[tables.destination[trip]]
        for hub in range(width):
            least = min(least, reach[hub] + egress[hub])
        saved += tables.riders[trip] * (tables.base[trip] - least)
    return float(saved)
