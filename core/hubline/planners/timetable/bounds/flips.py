"""A bound from cycle and flip inequalities.

The linear program has the slacks y[a] in [0, span[a]], and minimises their weighted sum. Around a cycle, the durations
add up to whole periods. If at their lower bounds they fall α short of that, the forward arcs must gain α,
or the backward arcs period − α:

    (period − α) · Σ y[forward] + α · Σ y[backward] ≥ α · (period − α).

Flipping an arc counts its slack down from the upper bound instead, and gives another such inequality. Flipping all
backward arcs gives Odijk's cycle inequality. See Lindner and Liebchen, Determining All Integer Vertices of the PESP
Polytope by Flipping Arcs, ATMOS 2020.

The cycles are those of shortest-path trees over the arcs that are near a bound.
For each, the flips that cut deepest follow arc by arc.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_matrix, vstack

from hubline.planners.timetable.problem import Problem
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

_LONGEST_CYCLE = 100
_TREE_SIZE = 600
_IDLE_ROUNDS = 3
_LEAST_GAIN = 1e-4


class _Point(NamedTuple):
    """The slacks to cut off. `ease` is high where slack is cheap. `sides` takes each cut's right-hand side."""

    period: int
    lower: Floats
    span: Floats
    slack: Floats
    duration: Floats
    ease: Floats
    times: Floats
    sides: Floats


def flip_bounds(problem: Problem, random: np.random.Generator, stop: Callable[[], bool]) -> Iterator[float]:
    """One bound after another, until the cuts gain no more. Steps that prove nothing yield minus infinity."""
    program, history = _Program(problem, stop), [-math.inf] * _IDLE_ROUNDS
    slack = np.where(problem.weight < 0, problem.span, 0.0)
    while True:
        cuts = Separator(problem, slack)
        for _ in range(min(4 + 4 * len(history), 200)):
            cuts.look(random)
            yield -math.inf
        if not program.add(*cuts.deepest(max(50, len(slack) // 12))):
            return
        yield (bound := program.solve())
        if stop() or bound <= history[-_IDLE_ROUNDS] + _LEAST_GAIN * abs(bound):
            return
        history.append(bound)
        slack = program.slack()
        program.drop_idle_cuts()


class Separator:
    """Finds inequalities that hold for every timetable, but not for `slack`."""

    def __init__(self, problem: Problem, slack: Floats) -> None:
        size, weight = len(problem.events), np.abs(problem.weight)
        mean = weight.mean() or 1.0
        self._net = new_net(problem.tail, problem.head, size)
        self._tree, self._cycles = new_tree(self._net), new_cycles(len(slack) + 1, _LONGEST_CYCLE)
        lower, span, ease = problem.lower.astype(float), problem.span.astype(float), mean / (weight + mean / 50)
        self._point = _Point(problem.period, lower, span, slack, lower + slack, ease, np.zeros(size), 0 * slack)

    def look(self, random: np.random.Generator) -> None:
        """Try trees that together cover the network about twice."""
        point, size = self._point, len(self._point.times)
        noise = random.random(len(point.slack)) * np.sqrt(point.ease)
        length = (np.minimum(point.slack, point.span - point.slack) + noise)[self._net.arc]
        roots = random.integers(size, size=1 + 2 * size // _TREE_SIZE)
        _separate(self._net, self._tree, length, roots, point, self._cycles)

    def deepest(self, most: int) -> tuple[csr_matrix, Floats]:
        """Rows and their lower sides. Two cuts that the same cheap arc would satisfy are no better than one."""
        cycles, ease = self._cycles, self._point.ease
        rows = cycles.best(len(ease))
        pull = np.where(np.arange(_LONGEST_CYCLE) < cycles.size[rows, None], cycles.values[rows] ** 2, 0)
        cheapest = cycles.arcs[rows, (pull * ease[cycles.arcs[rows]]).argmax(axis=1)]
        rows = rows[np.sort(np.unique(cheapest, return_index=True)[1])[:most]]
        arcs, values = cycles.flat(rows)
        matrix = csr_matrix((values, arcs, np.r_[0, cycles.size[rows].cumsum()]), (len(rows), len(ease)))
        return matrix, self._point.sides[rows]


class _Program:
    def __init__(self, problem: Problem, stop: Callable[[], bool]) -> None:
        self._weight, self._span, size = problem.weight, problem.span.astype(float), len(problem.weight)
        self._scale = float(np.abs(problem.weight).mean()) or 1.0
        self._rows, self._sides, self._idle = csr_matrix((0, size)), np.zeros(0), np.zeros(0, np.int64)
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)  # Devex
        self._highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(stop()))
        self._highs.addVars(size, np.zeros(size), self._span)
        self._highs.changeColsCost(size, np.arange(size, dtype=np.int32), self._weight / self._scale)

    def add(self, rows: csr_matrix, sides: Floats) -> bool:
        if count := len(sides):
            self._highs.addRows(
                count, sides, np.full(count, np.inf), rows.nnz, rows.indptr[:-1], rows.indices, rows.data
            )
            self._rows, self._sides = vstack([self._rows, rows], "csr"), np.r_[self._sides, sides]
            self._idle = np.r_[self._idle, np.zeros(count, np.int64)]
        return bool(count)

    def solve(self) -> float:
        """The bound is by weak duality, which holds for any prices, so the solver's tolerances take no part in it."""
        self._highs.run()
        prices = np.maximum(self._highs.getSolution().row_dual, 0) * self._scale
        if len(prices) != len(self._sides):
            return -math.inf
        return float(prices @ self._sides + np.minimum(self._weight - self._rows.T @ prices, 0) @ self._span)

    def slack(self) -> Floats:
        return np.clip(self._highs.getSolution().col_value, 0, self._span)

    def drop_idle_cuts(self) -> None:
        basic = [status == highspy.HighsBasisStatus.kBasic for status in self._highs.getBasis().row_status]
        self._idle = np.where(basic, self._idle + 1, 0)
        kept = self._idle < _IDLE_ROUNDS
        self._highs.deleteRows(int((~kept).sum()), np.flatnonzero(~kept).astype(np.int32))
        self._rows, self._sides, self._idle = self._rows[kept], self._sides[kept], self._idle[kept]


@kernel
def _separate(net: Net, tree: Tree, length: Floats, roots: Ints, point: _Point, cycles: Cycles) -> None:
    for root in roots:
        count = grow(net, tree, length, root, _TREE_SIZE, False)
        add_up(net, tree, count, point.duration, point.times)
        for arc in range(len(net.tail)):
            if closes(net, tree, arc):
                phase = (point.times[net.tail[arc]] + point.duration[arc] - point.times[net.head[arc]]) / point.period
                phase -= math.floor(phase)
                if 1e-4 < phase < 1 - 1e-4:
                    _cut(point, cycles, arc, trace(net, tree, arc, cycles.arcs[-1], cycles.values[-1]), phase)


@kernel
def _is_flipped(point: _Point, arc: int, sign: float, phase: float) -> bool:
    share = phase if sign > 0 else 1 - phase
    return bool((point.span[arc] - point.slack[arc]) * share < point.slack[arc] * (1 - share))


@kernel
def _cut(point: _Point, cycles: Cycles, row: int, size: int, phase: float) -> None:
    """Turn the working cycle, which is `phase` of a period past closing, into its deepest inequality."""
    arcs, values, total = cycles.arcs[-1], cycles.values[-1], 0.0
    for k in range(size):
        flipped = _is_flipped(point, arcs[k], values[k], phase)
        total += values[k] * (point.lower[arcs[k]] + flipped * point.span[arcs[k]])
    short = (-round(total) % point.period) / point.period
    side, reached, norm = point.period * short * (1 - short), 0.0, 1e-12
    for k in range(size):
        arc, sign = arcs[k], values[k]
        if _is_flipped(point, arc, sign, phase):
            values[k] = -short if sign > 0 else short - 1
            side += values[k] * point.span[arc]
        else:
            values[k] = 1 - short if sign > 0 else short
        reached += values[k] * point.slack[arc]
        norm += values[k] ** 2 * point.ease[arc]
    score = (side - reached) / math.sqrt(norm)
    if side - reached > 1e-5 and score > cycles.score[row]:
        point.sides[row] = side
        keep(cycles, row, size, score)
