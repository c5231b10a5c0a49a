"""Anneal a set of routes. Each trial is scored by Floyd–Warshall on the direct rides, in 16-bit ticks of time."""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint16, uint64
from numpy.typing import NDArray

from hubline.planners.lines.problem import Problem, Routes
from hubline.planners.lines.shapes import (
    Small,
    Streets,
    copy_route,
    cross,
    draw_route,
    is_route,
    make_streets,
    reshape,
    row_width,
)
from hubline.solving.arrays import FAR, Floats, Singles
from hubline.solving.chance import Dice, below, uniform
from hubline.solving.compiled import kernel

_LANES = 32
_NEVER = 32_000
_HOPELESS = FAR * FAR
COST, MEAN, EXCESS, CUT_OFF, RECORD = range(5)


class Design(NamedTuple):
    """`ticks` is by link, and `share` by pair, of all trips times the minutes of a tick.
    The first `locked` routes stay.
    """

    streets: Streets
    ticks: Small
    minutes: Floats
    share: Singles
    transfer: int
    locked: int
    budget: float


class Chain(NamedTuple):
    """`state` and `tried` hold COST, and its parts: the MEAN minutes, the EXCESS over the budget, and the nodes
    CUT_OFF. RECORD is the mean of the `best` routes, which break no rule.
    """

    routes: Small
    best: Small
    trial: Small
    ways: NDArray[np.uint16]
    pivot: NDArray[np.uint16]
    state: Floats
    tried: Floats
    dice: Dice


def make_design(problem: Problem) -> Design:
    linked = problem.minutes < FAR
    # No journey leaves a node twice.
    longest = np.where(linked, problem.minutes, 0).max(axis=1).sum() + problem.nodes * problem.transfer_min
    per_minute = 2.0 ** math.floor(math.log2(_NEVER / (longest or 1)))
    share = np.pad(problem.demand / (problem.demand.sum() or 1) / per_minute, ((0, 0), (0, -problem.nodes % _LANES)))
    return Design(
        make_streets(problem.minutes, problem.usable, problem.min_stops, problem.max_stops),
        np.where(linked, problem.minutes * per_minute, _NEVER).round().astype(np.int32),
        (problem.minutes + problem.minutes.T) / 2,
        share.astype(np.float32),
        round(problem.transfer_min * per_minute),
        len(problem.locked),
        FAR if problem.max_total_min is None else problem.max_total_min,
    )


def new_chain(design: Design, routes: Routes, count: int, dice: Dice) -> Chain | None:
    """Routes beyond those given are drawn at random. None if none can be found."""
    rows = np.zeros((count, max([row_width(design.streets), *(1 + len(route) for route in routes)])), np.int32)
    for row, route in zip(rows, routes, strict=False):
        row[: 1 + len(route)] = len(route), *route
    if not all(_drawn(design.streets, row, dice) for row in rows[len(routes) :]):
        return None
    ways, state = np.zeros(design.share.shape, uint16), np.full(5, FAR)
    return Chain(
        rows, rows.copy(), np.zeros((2, rows.shape[1]), np.int32), ways, ways[0].copy(), state, state.copy(), dice
    )


def best_routes(chain: Chain) -> Routes | None:
    return tuple(tuple(row[1 : 1 + row[0]].tolist()) for row in chain.best) if chain.state[RECORD] < FAR else None


@kernel
def _drawn(streets: Streets, route: Small, dice: Dice) -> bool:
    for _ in range(100_000):
        draw_route(streets, route, dice)
        if is_route(streets, route):
            return True
    return False


@kernel
def anneal(
    design: Design, chain: Chain, temperature: float, per_excess: float, per_cut_off: float, trials: int
) -> None:
    routes, trial, dice, free = chain.routes, chain.trial, chain.dice, len(chain.routes) - design.locked
    _score(design, chain, -1, -1, per_excess, per_cut_off, _HOPELESS)
    _keep(chain)
    for _ in range(trials if free else 0):
        one, other = design.locked + below(dice, free), design.locked + below(dice, free)
        if one != other and uniform(dice) < 0.25:
            if not cross(routes[one], routes[other], trial[0], trial[1], dice) or not is_route(
                design.streets, trial[1]
            ):
                continue
        else:
            other = -1
            reshape(design.streets, routes[one], trial[0], dice)
        if (
            not is_route(design.streets, trial[0])
            or _same(trial[0], routes[one])
            or (other >= 0 and _same(trial[0], routes[other]))
        ):
            continue
        limit = chain.state[COST] - temperature * math.log(1 - uniform(dice))
        if _score(design, chain, one, other, per_excess, per_cut_off, limit) <= limit:
            copy_route(trial[0], routes[one])
            if other >= 0:
                copy_route(trial[1], routes[other])
            _keep(chain)


@kernel
def _same(route: Small, other: Small) -> bool:
    at = 0
    while at <= route[0] and route[at] == other[at]:
        at += 1
    return bool(at > route[0])


@kernel
def _keep(chain: Chain) -> None:
    for part in range(RECORD):
        chain.state[part] = chain.tried[part]
    if chain.state[EXCESS] == 0 and chain.state[CUT_OFF] == 0 and chain.state[MEAN] < chain.state[RECORD]:
        chain.state[RECORD] = chain.state[MEAN]
        for route in range(len(chain.routes)):
            copy_route(chain.routes[route], chain.best[route])


@kernel
def _score(
    design: Design, chain: Chain, one: int, other: int, per_excess: float, per_cut_off: float, limit: float
) -> float:
    """The cost with the trial routes in place of `one` and `other`.
    It may give up once that is sure to pass `limit`.
    """
    ways, nodes, width, total = chain.ways, len(chain.ways), uint64(chain.ways.shape[1]), 0.0
    for node in range(nodes):
        for to in range(width):
            ways[node, to] = _NEVER
    for number in range(len(chain.routes)):
        total += _add_rides(
            design,
            ways,
            chain.trial[0] if number == one else chain.trial[1] if number == other else chain.routes[number],
        )
    excess, uncovered = max(0.0, total - design.budget - 1e-7), 0
    for node in range(nodes):
        uncovered += ways[node, node] == _NEVER
    if per_excess * excess + per_cut_off * uncovered > limit:
        return _HOPELESS
    for via in range(nodes):
        for to in range(width):
            chain.pivot[to] = ways[via, to]
        for node in range(nodes):
            if ways[node, via] < _NEVER:
                _shorten(ways[node], ways[node, via], chain.pivot)
    mean, largest = 0.0, 0
    for node in range(nodes):
        mean += _weighted(ways[node], design.share[node], design.transfer)
        largest = max(largest, _reached(ways[node])) if largest < nodes else largest
    chain.tried[MEAN], chain.tried[EXCESS], chain.tried[CUT_OFF] = mean, excess, nodes - largest
    chain.tried[COST] = mean + per_excess * excess + per_cut_off * (nodes - largest)
    return float(chain.tried[COST])


@kernel
def _add_rides(design: Design, ways: NDArray[np.uint16], route: Small) -> float:
    """Each ride counts with one change. Returns the route's minutes."""
    total = 0.0
    for on in range(1, route[0] + 1):
        start, there, back = route[on], design.transfer, design.transfer
        ways[start, start] = 0
        total += design.minutes[route[on - 1], start] if on > 1 else 0.0
        for off in range(on + 1, route[0] + 1):
            there += design.ticks[route[off - 1], route[off]]
            back += design.ticks[route[off], route[off - 1]]
            ways[start, route[off]] = min(ways[start, route[off]], there)
            ways[route[off], start] = min(ways[route[off], start], back)
    return total


@kernel
def _shorten(row: NDArray[np.uint16], ticks: int, onward: NDArray[np.uint16]) -> None:
    for to in range(uint64(len(row))):
        row[to] = min(row[to], uint16(ticks + onward[to]))


@kernel
def _weighted(row: NDArray[np.uint16], share: Singles, transfer: int) -> float:
    total, change = np.float32(0), np.float32(transfer)
    for to in range(uint64(len(row))):
        total += share[to] * (np.float32(row[to]) - change)
    return float(total)


@kernel
def _reached(row: NDArray[np.uint16]) -> int:
    count = 0
    for to in range(uint64(len(row))):
        count += row[to] < _NEVER
    return count
