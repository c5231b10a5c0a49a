"""Anneal a set of lines with their headways, starting from the LP's."""

import math
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hubline.planners.lines.frequencies import score as scoring
from hubline.planners.lines.frequencies.model import Network, Offer, Standard
from hubline.planners.lines.frequencies.score import COST, INDIRECT, NEW, OVERLOAD, TOO_LONG, Lines, Scratch, Tables
from hubline.planners.lines.graph import without_loops
from hubline.planners.lines.problem import Route
from hubline.planners.lines.shapes import Small, Streets, copy_route, cross, draw_route, is_route, reshape, row_width
from hubline.solving.arrays import FAR, Flags, Floats
from hubline.solving.chance import Dice, below, uniform
from hubline.solving.compiled import kernel

_SPARE_SLOTS = 12
_TRIALS_BETWEEN_CHECKS = 300
# As shares of what a vehicle costs.
_HOT, _COLD = 0.35, 0.02


class Chain(NamedTuple):
    """`parts` holds COST and the three shortfalls, in rows for the lines kept, a trial, and the best lines."""

    lines: Lines
    undo: Lines
    best: Lines
    parts: Floats
    scratch: Scratch
    pool: Small
    dice: Dice


def make_tables(network: Network, standard: Standard, offers: Sequence[Offer], essential: Flags) -> Tables:
    mode, trips = network.mode, network.demand.mean(axis=0)
    walks = np.zeros(
        (len(offers), 2, 1 + max((len(walk) for offer in offers for walk in offer.walks), default=0)), np.int32
    )
    headways, costs = np.ones((2, len(offers), max((len(offer.headways) for offer in offers), default=0)))
    for at, offer in enumerate(offers):
        headways[at, : len(offer.headways)], costs[at, : len(offer.costs)] = offer.headways, offer.costs
        for way, walk in enumerate(offer.walks):
            walks[at, way, : 1 + len(walk)] = len(walk), *walk
    return Tables(
        minutes=network.minutes,
        km=network.km,
        arc_of=network.arc_of,
        arcs=np.ascontiguousarray(network.arcs),
        essential=essential,
        limits=standard.limits(network),
        trips=trips / trips.sum(),
        peak=network.demand[network.demand.sum(axis=(1, 2)).argmax()],
        riders=float(trips.sum()),
        direct=float(standard.direct),
        most_runs=float(standard.most_runs),
        capacity=float(max(1, mode.capacity)),
        per_hour=float(mode.cost_per_hour),
        per_km=float(mode.cost_per_km),
        turning=float(mode.turnaround_min),
        headways=np.array(standard.headways, dtype=float),
        given_walks=walks,
        given_capacity=np.array([offer.capacity for offer in offers], dtype=float),
        given_headways=headways,
        given_costs=costs,
        given_options=np.array([len(offer.headways) for offer in offers], dtype=np.int64),
        given_locked=np.array([offer.is_locked for offer in offers], dtype=bool),
    )


def new_chain(
    tables: Tables, streets: Streets, offers: Sequence[Offer], pool: Sequence[tuple[Route, float]] | None, dice: Dice
) -> Chain:
    """Without a `pool`, there are no new lines, and all the given ones start out running."""
    routes = [*(without_loops(offer.walks[0]) for offer in offers), *(route for route, _ in pool or ())]
    rows = np.zeros((len(routes) + _SPARE_SLOTS * (pool is not None), row_width(streets)), np.int32)
    for row, route in zip(rows, routes, strict=False):
        row[: 1 + len(route)] = len(route), *route
    given, option = np.full((2, len(rows)), -1)
    given[: len(offers)], fewest = np.arange(len(offers)), 60 / tables.headways[0]
    for slot, offer in enumerate(offers):
        option[slot] = offer.own if offer.is_locked or not pool else -1
    for slot, (_, runs) in enumerate(pool or (), start=len(offers)):
        option[slot] = np.abs(60 / tables.headways - runs).argmin() if runs > 0.3 * fewest else -1
    arcs, pairs = len(tables.arcs), tables.trips.shape
    scratch = Scratch(
        np.zeros((2, arcs), bool),
        np.zeros((2, arcs)),
        np.array([FAR, FAR]),
        np.zeros(arcs),
        np.zeros(arcs),
        np.zeros(pairs, np.float32),
        np.zeros(pairs, np.int32),
        np.zeros(pairs),
        np.zeros(max(rows.shape[1], tables.given_walks.shape[2]) + 1),
    )
    lines, undo, best = (Lines(given.copy(), option.copy(), rows.copy()) for _ in range(3))
    return Chain(
        lines, undo, best, np.full((3, 4), FAR), scratch, rows[: len(routes) * (pool is not None)].copy(), dice
    )


def choose_lines(
    tables: Tables, streets: Streets, chain: Chain, deadline: float, cancelled: Callable[[], bool], *, renews: bool
) -> None:
    """Shortfalls cost more while they last.
    `chain.best` ends up with the cheapest lines that have none, or else the last.
    """
    began, share, trials = time.monotonic(), 0.0, 1500 * len(chain.lines.option) * math.sqrt(len(tables.trips))
    vehicle = (
        tables.per_hour + tables.per_km * 60 * float(tables.km.sum() / tables.minutes[tables.km > 0].sum().clip(1e-9))
        or 1.0
    )
    usual = vehicle * np.array([1 / vehicle, 1, 0.3, 0.5 * len(chain.lines.option)])
    weights = usual.copy()
    while share < 1 and not cancelled():
        anneal(
            tables, streets, chain, vehicle * _HOT * (_COLD / _HOT) ** share, weights, _TRIALS_BETWEEN_CHECKS, renews
        )
        weights[1:] = (weights * np.where(chain.parts[0] > 0, 1.03 + 0.2 * share**4, 0.97)).clip(
            usual / 20, usual * 1e4
        )[1:]
        share = max(share + _TRIALS_BETWEEN_CHECKS / trials, (time.monotonic() - began) / max(deadline - began, 1e-3))
    if chain.parts[2, COST] == FAR:
        copy_all(chain.lines, chain.best)


@kernel
def anneal(
    tables: Tables, streets: Streets, chain: Chain, temperature: float, weights: Floats, trials: int, renews: bool
) -> None:
    lines, dice, slots = chain.lines, chain.dice, len(chain.lines.option)
    now = _score(tables, chain, weights, FAR * FAR)
    _keep(chain)
    for _ in range(trials):
        one, other = _running(lines, dice), _running(lines, dice)
        kind = uniform(dice) if renews else 0.3 * uniform(dice)
        if 0.15 < kind < 0.35:
            other = below(dice, slots)
        _copy(lines, chain.undo, one)
        _copy(lines, chain.undo, other)
        limit = now - temperature * math.log(1 - uniform(dice))
        tried = (
            _score(tables, chain, weights, limit)
            if _change(tables, streets, chain, one, other, kind, renews)
            else FAR * FAR
        )
        if tried <= limit:
            now = tried
            _keep(chain)
        else:
            _copy(chain.undo, lines, one)
            _copy(chain.undo, lines, other)


@kernel
def _running(lines: Lines, dice: Dice) -> int:
    slot = 0
    for _ in range(20):
        slot = below(dice, len(lines.option))
        if lines.option[slot] >= 0:
            break
    return slot


@kernel
def _copy(lines: Lines, to: Lines, slot: int) -> None:
    to.given[slot], to.option[slot] = lines.given[slot], lines.option[slot]
    copy_route(lines.route[slot], to.route[slot])


@kernel
def copy_all(lines: Lines, to: Lines) -> None:
    for slot in range(len(lines.option)):
        _copy(lines, to, slot)


@kernel
def _change(tables: Tables, streets: Streets, chain: Chain, one: int, other: int, kind: float, renews: bool) -> bool:
    """Change a headway, move runs to another line or open one, split a line, cross two, or reshape one."""
    lines, undo, dice = chain.lines, chain.undo, chain.dice
    if kind <= 0.15 or (kind < 0.35 and one == other):
        return _step(tables, lines, one, 1 if uniform(dice) < 0.4 else -1)
    if kind < 0.3:
        if lines.option[other] < 0 and renews and (other >= len(tables.given_options) or uniform(dice) < 0.3):
            _fill(streets, chain, other)
        elif lines.option[other] < 0 and other < len(tables.given_options):
            lines.given[other] = other
        opened = _step(tables, lines, other, 1) and (lines.given[other] != NEW or is_route(streets, lines.route[other]))
        return opened and (uniform(dice) < 0.3 or _step(tables, lines, one, -1))
    if not _as_new(tables, lines, one):
        return False
    if kind < 0.35:
        return lines.option[other] < 0 and _split(streets, lines, one, other, dice)
    if kind < 0.55:
        if one == other or not _as_new(tables, lines, other):
            return False
        crossed = cross(undo.route[one], undo.route[other], lines.route[one], lines.route[other], dice)
        return crossed and _settle(streets, lines, one) and _settle(streets, lines, other)
    reshape(streets, undo.route[one], lines.route[one], dice)
    return _settle(streets, lines, one)


@kernel
def _step(tables: Tables, lines: Lines, slot: int, step: int) -> bool:
    """One headway shorter or longer. Beyond the longest, the line stops running."""
    given = lines.given[slot]
    lines.option[slot] += step
    if given == NEW:
        return bool(-1 <= lines.option[slot] < len(tables.headways) and lines.route[slot, 0] > 1)
    return bool((0 if tables.given_locked[given] else -1) <= lines.option[slot] < tables.given_options[given])


@kernel
def _fill(streets: Streets, chain: Chain, slot: int) -> None:
    chain.lines.given[slot] = NEW
    if len(chain.pool) and uniform(chain.dice) < 0.6:
        copy_route(chain.pool[below(chain.dice, len(chain.pool))], chain.lines.route[slot])
    else:
        draw_route(streets, chain.lines.route[slot], chain.dice)


@kernel
def _as_new(tables: Tables, lines: Lines, slot: int) -> bool:
    """Let a running line's route change. A given one turns into a new one, at the nearest headway."""
    given = lines.given[slot]
    if lines.option[slot] < 0 or (given != NEW and tables.given_locked[given]):
        return False
    if given != NEW:
        headway, option = tables.given_headways[given, lines.option[slot]], 0
        while option + 1 < len(tables.headways) and tables.headways[option] > headway:
            option += 1
        lines.given[slot], lines.option[slot] = NEW, option
    return True


@kernel
def _split(streets: Streets, lines: Lines, one: int, other: int, dice: Dice) -> bool:
    """The end of a route becomes a line of its own, in its place or beside it."""
    route, piece, start = lines.route[one], lines.route[other], 1 + below(dice, lines.route[one, 0])
    piece[0] = route[0] - start + 1
    for at in range(piece[0]):
        piece[1 + at] = route[start + at]
    lines.given[other], lines.option[other] = NEW, below(dice, lines.option[one] + 1)
    route[0] = start if uniform(dice) < 0.6 else route[0]
    return _settle(streets, lines, one) and _settle(streets, lines, other)


@kernel
def _settle(streets: Streets, lines: Lines, slot: int) -> bool:
    """A route that has shrunk to one node stops running."""
    if lines.route[slot, 0] < 2:
        lines.option[slot] = -1
    return bool(lines.option[slot] < 0 or is_route(streets, lines.route[slot]))


@kernel
def _score(tables: Tables, chain: Chain, weights: Floats, limit: float) -> float:
    """Fill the trial's parts. It gives up as soon as their weighted sum passes `limit`."""
    parts, scratch = chain.parts[1], chain.scratch
    parts[COST], missing = scoring.cost_of(tables, chain.lines, scratch), scoring.missing_links(tables, scratch)
    if parts[COST] + weights[TOO_LONG] * missing > limit:
        return FAR * FAR
    scoring.route_riders(tables, scratch)
    parts[TOO_LONG], parts[OVERLOAD] = missing + scratch.too_long[1], scoring.overload_of(tables, scratch)
    total = parts[COST] + weights[TOO_LONG] * parts[TOO_LONG] + weights[OVERLOAD] * parts[OVERLOAD]
    if total > limit:
        return FAR * FAR
    parts[INDIRECT] = (
        max(0.0, tables.direct - 1e-9 - scoring.direct_share(tables, chain.lines, scratch)) if tables.direct else 0.0
    )
    return float(total + weights[INDIRECT] * parts[INDIRECT])


@kernel
def _keep(chain: Chain) -> None:
    scratch, parts = chain.scratch, chain.parts
    scratch.too_long[0] = scratch.too_long[1]
    for arc in range(scratch.loads.shape[1]):
        scratch.served[0, arc], scratch.loads[0, arc] = scratch.served[1, arc], scratch.loads[1, arc]
    for part in range(4):
        parts[0, part] = parts[1, part]
    if parts[0, COST] < parts[2, COST] and parts[0, TOO_LONG] + parts[0, OVERLOAD] + parts[0, INDIRECT] == 0:
        parts[2, COST] = parts[0, COST]
        copy_all(chain.lines, chain.best)
