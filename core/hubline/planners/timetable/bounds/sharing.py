"""A bound from sharing each edge's cost table among the cycles through it.

However the tables are shared out, every timetable costs at least the sum of each cycle's cheapest way to close and each
edge's cheapest remainder. This is a Lagrangian relaxation, and implies every flip inequality of these cycles. Unlike
those, it knows the true cost of a connection between lines with several runs.

The shares are balanced by passing messages around each cycle. Doing so with true minima gets stuck early, so it is done
with soft minima at a falling temperature. Cycles are added where the edges' cheapest differences do not close.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy import uint64
from scipy.sparse import csr_matrix

from hubline.planners.timetable.reduce import Core
from hubline.planners.timetable.trees import (
    Cycles,
    Net,
    Tree,
    add_up,
    closes,
    grow,
    keep,
    new_cycles,
    new_net,
    new_tree,
    trace,
)
from hubline.solving.arrays import Floats, Ints
from hubline.solving.compiled import kernel

_ROUNDS, _SWEEPS, _ROUNDS_PER_PROOF = 20, 8, 6
# As shares of an edge's typical cost.
_HOT, _COLD = 0.015, 0.003
_LONGEST_CYCLE, _TREE_SIZE = 30, 300
_LONGEST_PERIOD, _MOST_ENTRIES = 240, 6_000_000
_ENTRIES_PER_STEP = 1_500_000


class _Shares(NamedTuple):
    """Cycle c has the members `first[c]:first[c + 1]`. A member's `share` is by difference along the cycle."""

    first: Ints
    edge: Ints
    sign: Floats
    share: Floats
    rest: Floats


class _Scratch(NamedTuple):
    """`behind[k]` joins a cycle's members after the kth, `ahead` those before it, and `others` both."""

    behind: Floats
    ahead: Floats
    others: Floats
    row: Floats
    twice: Floats


def shared_cost_bounds(core: Core, random: np.random.Generator, spent: Callable[[], float]) -> Iterator[float]:
    """Bounds on the core's excess. `spent` tells the share of the time used; it hurries the cooling if need be."""
    if core.period > _LONGEST_PERIOD or not len(core.cost):
        return
    sharing, progress, number = _Sharing(core, random), 0.0, 0
    while progress < 1:
        number += 1
        progress = max(number / _ROUNDS, spent())
        temperature = sharing.scale * _HOT * (_COLD / _HOT) ** min(1, progress)
        sharing.add_cycles(temperature)
        yield from sharing.soften(temperature)
        if progress >= 1 or number % _ROUNDS_PER_PROOF == 1:
            yield from sharing.prove(sweeps=8 if progress >= 1 else 2)


class _Sharing:
    def __init__(self, core: Core, random: np.random.Generator) -> None:
        period, most = core.period, np.where(np.isfinite(core.cost), core.cost, 0).max(axis=1)
        typical = most[most > 0] / 2 if most.any() else np.ones(1)
        self.scale = float(np.minimum(typical, 30 * np.median(typical)).mean())
        # A finite price for breaking a rule still gives a bound.
        self._cost = np.minimum(core.cost, most.sum() + self.scale)
        self._net, self._random, self._known = new_net(core.tail, core.head, len(core.kept)), random, set[bytes]()
        self._shares = _Shares(
            np.zeros(1, np.int64), np.zeros(0, np.int64), np.zeros(0), np.zeros((0, period)), self._cost.copy()
        )
        width = -(-period // 16) * 16
        rows = (np.zeros(size) for size in (width, width, width, period + width))
        self._scratch = _Scratch(np.zeros((_LONGEST_CYCLE, width)), *rows)

    def add_cycles(self, temperature: float) -> None:
        old, size, random = self._shares, len(self._net.first) - 1, self._random
        if old.share.size > _MOST_ENTRIES:
            return
        rest = old.rest - old.rest.min(axis=1, keepdims=True)
        tree, found = new_tree(self._net), new_cycles(len(rest) + 1, _LONGEST_CYCLE)
        for _ in range(4):
            # Trees prefer the edges that are surest of their difference.
            doubt = np.exp(-rest / (temperature * random.uniform(1, 3))).sum(axis=1) * (0.5 + random.random(len(rest)))
            roots = random.integers(size, size=1 + 2 * size // _TREE_SIZE)
            cheapest = rest.argmin(axis=1).astype(float)
            _find(self._net, tree, doubt[self._net.arc], roots, rest, cheapest, np.zeros(size), found)
        fresh = [row for row in found.best(max(30, len(rest) // 8)).tolist() if found.key(row) not in self._known]
        self._known.update(map(found.key, fresh))
        edges, signs = found.flat(np.array(fresh, dtype=np.int64))
        self._shares = old._replace(
            first=np.r_[old.first, old.first[-1] + found.size[fresh].cumsum()],
            edge=np.r_[old.edge, edges],
            sign=np.r_[old.sign, signs],
            share=np.vstack([old.share, np.zeros((len(edges), rest.shape[1]))]),
        )

    def soften(self, temperature: float) -> Iterator[float]:
        """Balance the shares as weights exp(−cost / temperature), for which a soft minimum is a sum."""

        def weights(cost: Floats) -> Floats:
            return np.asarray(np.exp(np.maximum((cost.min(axis=1, keepdims=True) - cost) / temperature, -300)))

        soft = self._shares._replace(share=weights(self._shares.share), rest=weights(self._shares.rest))
        yield from self._sweeps(soft, _SWEEPS, soft=True)
        share = -temperature * np.log(soft.share + 1e-200)
        self._shares = soft._replace(share=share, rest=self._remainders(share))

    def prove(self, sweeps: int) -> Iterator[float]:
        """Balance a copy with true minima, then work out its bound from the shares alone."""
        hard = self._shares._replace(share=self._shares.share.copy(), rest=self._shares.rest.copy())
        yield from self._sweeps(hard, sweeps, soft=False)
        yield float(self._remainders(hard.share).min(axis=1).sum()) + _cheapest_closings(hard, self._scratch)

    def _sweeps(self, shares: _Shares, sweeps: int, *, soft: bool) -> Iterator[float]:
        for _ in range(sweeps):
            order = self._random.permutation(len(shares.first) - 1)
            for cycles in np.array_split(order, 1 + shares.share.size // _ENTRIES_PER_STEP):
                _sweep(shares, self._scratch, cycles, soft)
                yield -math.inf

    def _remainders(self, share: Floats) -> Floats:
        edge, sign = self._shares.edge, self._shares.sign
        along, against = (
            csr_matrix((way.astype(float), (edge, np.arange(len(edge)))), (len(self._cost), len(edge))) @ share
            for way in (sign > 0, sign < 0)
        )
        return np.ascontiguousarray(self._cost - along - against[:, -np.arange(share.shape[1])])


@kernel
def _find(
    net: Net, tree: Tree, length: Floats, roots: Ints, rest: Floats, cheapest: Floats, times: Floats, found: Cycles
) -> None:
    """Score each cycle by what closing it costs on its most willing edge, over its size."""
    period, arcs, signs = rest.shape[1], found.arcs[-1], found.values[-1]
    for root in roots:
        add_up(net, tree, grow(net, tree, length, root, _TREE_SIZE, False), cheapest, times)
        for arc in range(len(net.tail)):
            if not closes(net, tree, arc):
                continue
            short = int(times[net.head[arc]] - times[net.tail[arc]] - cheapest[arc]) % period
            least = rest[arc, (int(cheapest[arc]) + short) % period]
            size = trace(net, tree, arc, arcs, signs) if least > 3 * found.score[arc] else 0
            for k in range(size):
                least = min(least, rest[arcs[k], int(cheapest[arcs[k]] + signs[k] * short) % period])
            if size:
                keep(found, arc, size, least / size)


@kernel
def _join(a: Floats, b: Floats, out: Floats, twice: Floats, soft: bool) -> None:
    """The table of two steps by their total. `out` may be `b`."""
    width = uint64(len(out))
    period = len(twice) - len(out)
    for k in range(uint64(period)):
        twice[k] = twice[k + uint64(period)] = b[k]
    for k in range(width):
        out[k] = 1e-100 if soft else 1e100
    # Four steps at once spare three quarters of the passes over `out`. Steps past the period's end count for nothing.
    for step in range(0, period, 4):
        p, q, r, s = (
            a[step],
            _at(a, step + 1, period, soft),
            _at(a, step + 2, period, soft),
            _at(a, step + 3, period, soft),
        )
        i, j = uint64(period - step), uint64(max(0, period - step - 1))
        m, n = uint64(max(0, period - step - 2)), uint64(max(0, period - step - 3))
        if not soft:
            for k in range(width):
                out[k] = min(out[k], p + twice[i + k], q + twice[j + k], r + twice[m + k], s + twice[n + k])
        elif p + q + r + s > 1e-120:
            for k in range(width):
                out[k] += p * twice[i + k] + q * twice[j + k] + r * twice[m + k] + s * twice[n + k]
    if soft:
        _normalise(out[:period])


@kernel
def _at(table: Floats, step: int, period: int, soft: bool) -> float:
    return float(table[step]) if step < period else 0.0 if soft else 1e100


@kernel
def _normalise(row: Floats) -> None:
    total = 0.0
    for k in range(len(row)):
        total += row[k]
    for k in range(len(row)):
        row[k] *= 1 / total


@kernel
def _copy(source: Floats, target: Floats, period: int, sign: float) -> None:
    """With a negative sign, the table is read against its direction."""
    target[0] = source[0]
    if sign > 0:
        for k in range(uint64(1), uint64(period)):
            target[k] = source[k]
    else:
        for k in range(uint64(1), uint64(period)):
            target[k] = source[uint64(period) - k]


@kernel
def _join_backwards(shares: _Shares, scratch: _Scratch, cycle: int, soft: bool) -> None:
    first, size = shares.first[cycle], shares.first[cycle + 1] - shares.first[cycle]
    _copy(shares.share[first + size - 1], scratch.behind[size - 2], shares.share.shape[1], 1.0)
    for k in range(size - 2, 0, -1):
        _join(shares.share[first + k], scratch.behind[k], scratch.behind[k - 1], scratch.twice, soft)


@kernel
def _cheapest_closings(shares: _Shares, scratch: _Scratch) -> float:
    total = 0.0
    for cycle in range(len(shares.first) - 1):
        _join_backwards(shares, scratch, cycle, False)
        _join(shares.share[shares.first[cycle]], scratch.behind[0], scratch.others, scratch.twice, False)
        total += scratch.others[0]
    return total


@kernel
def _sweep(shares: _Shares, scratch: _Scratch, cycles: Ints, soft: bool) -> None:
    period, ahead, others = shares.share.shape[1], scratch.ahead, scratch.others
    for cycle in cycles:
        first, size = shares.first[cycle], shares.first[cycle + 1] - shares.first[cycle]
        _join_backwards(shares, scratch, cycle, soft)
        for k in range(size):
            share, rest, sign = shares.share[first + k], shares.rest[shares.edge[first + k]], shares.sign[first + k]
            if 0 < k < size - 1:
                _join(ahead, scratch.behind[k], scratch.row, scratch.twice, soft)
            _copy(scratch.behind[0] if k == 0 else ahead if k == size - 1 else scratch.row, others, period, -1.0)
            _copy(rest, scratch.row, period, sign)
            _balance(share, scratch.row[:period], others, soft)
            _copy(scratch.row, rest, period, sign)
            if k == 0:
                _copy(share, ahead, period, 1.0)
            elif k < size - 1:
                _join(share, ahead, ahead, scratch.twice, soft)


@kernel
def _balance(share: Floats, rest: Floats, others: Floats, soft: bool) -> None:
    """Move cost between a cycle and one of its edges, until both price each difference alike."""
    if soft:
        for k in range(len(share)):
            ratio = math.sqrt((rest[k] + 1e-200) / (share[k] * others[k] + 1e-200))
            share[k], rest[k] = share[k] * ratio, rest[k] / ratio
        _normalise(share)
        _normalise(rest)
    else:
        for k in range(len(share)):
            moved = (rest[k] - share[k] - others[k]) / 2
            share[k], rest[k] = share[k] + moved, rest[k] - moved
