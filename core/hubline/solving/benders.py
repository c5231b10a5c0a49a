"""Branch and cut on a Benders master.

The master minimises `constant + cost · y + Σ θ[g]` over y in {0, 1} with `least ≤ rows @ y ≤ most`. θ[g] stands for the
loss of one bundle of subproblems, and is held up by cuts `θ[g] ≥ level[g] − slope[g] · y`.

Cuts are separated between the master's solution and a core point, which moves halfway to that solution each round.
Such a point lies inside the master's polytope, so its cuts are Pareto-optimal (Magnanti and Wong 1981, Papadakos 2008).
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_matrix, hstack, identity

from hubline.solving.arrays import Floats, Ints
from hubline.solving.watch import Watch

_WHOLE = 1e-6
_PROOF = 1e-8
_NEGLIGIBLE_SLOPE = 1e-7
_IDLE_ROUNDS = 8
# A node stops cutting once its LP is within this share of the gap that is left to close.
_ROOT_PATIENCE, _NODE_PATIENCE = 0.02, 0.25
_NODE_ROUNDS = 4


class Cuts(NamedTuple):
    """`slope` may be dense or sparse."""

    level: Floats
    slope: Any


@dataclass(frozen=True, kw_only=True)
class Decomposition:
    """`floor` is the least that each bundle can lose. `separate` gives one cut for each bundle, which must be tight if
    y is whole. `offer` is shown the master's solutions, to make plans of; a whole one must be offered as it is.

    With `whole`, every plan's objective is a whole number. `pinned` is 1 or -1 where y must be 1 or 0, else 0.
    """

    constant: float
    cost: Floats
    rows: Any
    least: Floats
    most: Floats
    core: Floats
    floor: Floats
    separate: Callable[[Floats], Cuts]
    offer: Callable[[Floats], None]
    whole: bool = False
    pinned: Ints | None = None

    def bounds(self) -> tuple[Floats, Floats]:
        pinned = np.zeros(len(self.cost)) if self.pinned is None else self.pinned
        return (pinned > 0).astype(float), (pinned >= 0).astype(float)


class Master:
    """The LP over the cuts so far. It counts in multiples of `unit`, which suits HiGHS's tolerances."""

    def __init__(self, model: Decomposition, watch: Watch[Any]) -> None:
        self.model, self.watch = model, watch
        self.size, bundles = len(model.cost), len(model.floor)
        self._columns = np.arange(self.size, dtype=np.int32)
        first = model.separate(model.core)
        self.unit = max(float(abs(first.slope).sum() + np.abs(model.cost).sum()) / 1e4, 1e-9)
        self._highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        highs.addVars(self.size + bundles, np.zeros(self.size + bundles), np.r_[np.ones(self.size), [np.inf] * bundles])
        costs = np.r_[model.cost / self.unit, np.ones(bundles)]
        highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        self._add_rows(csr_matrix(model.rows), model.least, model.most)
        self._idle = np.zeros(0, np.int64)
        self.y, self.theta, self.reduced = model.core, model.floor, np.zeros(self.size)
        self.restrict(*model.bounds())
        self.add(first)

    def _add_rows(self, rows: Any, lower: Floats, upper: Floats) -> None:
        self._highs.addRows(len(lower), lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def add(self, cuts: Cuts) -> float:
        """Add the cuts that the solution breaks. Returns by how much it breaks them."""
        broken = cuts.level - cuts.slope @ self.y - self.theta
        bundles = np.flatnonzero(broken > 2e-7 * self.unit)
        slope = csr_matrix(cuts.slope)[bundles] / self.unit
        tiny = slope.copy()
        tiny.data[np.abs(tiny.data) >= _NEGLIGIBLE_SLOPE] = 0
        level = (cuts.level - self.model.floor)[bundles] / self.unit - np.ravel(tiny.maximum(0).sum(axis=1))
        rows = hstack([slope - tiny, identity(len(self.theta), format="csr")[bundles]], format="csr")
        self._add_rows(rows, level, np.full(len(level), np.inf))
        self._idle = np.r_[self._idle, np.zeros(len(level), np.int64)]
        return float(broken[bundles].sum())

    def restrict(self, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(self.size, self._columns, lower, upper)

    def solve(self) -> float | None:
        """The bound: infinite if there is no solution, and None if HiGHS gave up."""
        highs, status = self._highs, highspy.HighsModelStatus
        for _ in range(2):
            highs.setOptionValue("time_limit", highs.getRunTime() + self.watch.seconds_left())
            highs.run()
            if highs.getModelStatus() in (status.kOptimal, status.kInfeasible, status.kTimeLimit):
                break
            highs.clearSolver()
        if highs.getModelStatus() != status.kOptimal:
            return math.inf if highs.getModelStatus() == status.kInfeasible else None
        solution = highs.getSolution()
        values = np.array(solution.col_value)
        self.y, self.theta = values[: self.size].clip(0, 1), self.model.floor + self.unit * values[self.size :]
        self.reduced = self.unit * np.array(solution.col_dual[: self.size])
        self._idle = np.where(np.array(solution.row_dual[len(self.model.most) :]) != 0, 0, self._idle + 1)
        return float(self.model.constant + self.model.cost @ self.y + self.theta.sum())

    def forget(self, rounds: int) -> None:
        """Drop the cuts that have not mattered for so many solves, once they are many."""
        idle = np.flatnonzero(self._idle > rounds)
        if 3 * len(idle) > len(self._idle):
            self._highs.deleteRows(len(idle), (idle + len(self.model.most)).astype(np.int32))
            self._idle = np.delete(self._idle, idle)

    def is_whole(self) -> bool:
        return bool(np.abs(self.y - self.y.round()).max(initial=0) < _WHOLE)


class _Node(NamedTuple):
    """`branch` is the variable last fixed, its value and how far that moved it."""

    bound: float
    number: int
    lower: Floats
    upper: Floats
    branch: tuple[int, int, float] | None


class BranchAndCut:
    """Best bound first, branching by pseudo-costs. Every bound that it proves goes to the watch."""

    def __init__(self, model: Decomposition, watch: Watch[Any]) -> None:
        self.model, self.watch = model, watch
        self._prove(model.constant + float(model.floor.sum() + model.cost.clip(max=0).sum()))
        self.master = Master(model, watch)
        self._gains, self._tries = np.zeros((2, len(model.cost))), np.zeros((2, len(model.cost)))
        self._numbers = itertools.count(1)

    def run(self) -> None:
        if (bound := self.root()) is not None:
            self.branch(bound)

    def root(self) -> float | None:
        """Cut until the LP is close to that of the whole model. Returns its bound, or None if it was cut short."""
        master, core, reached = self.master, self.model.core, math.inf
        while self.watch.stop_reason() is None and (bound := master.solve()) is not None:
            self._prove(bound)
            self.model.offer(master.y)
            if reached - bound <= _ROOT_PATIENCE * self._room(bound) or self._room(bound) <= 0:
                return bound
            master.forget(_IDLE_ROUNDS)
            core = point = (core + master.y) / 2
            cuts = self.model.separate(point)
            if not master.add(cuts):
                point, cuts = master.y, self.model.separate(master.y)
                if not master.add(cuts):
                    return bound
            value = self.model.constant + self.model.cost @ point + (cuts.level - cuts.slope @ point).sum()
            reached = min(reached, float(value))
        return None

    def branch(self, bound: float) -> None:
        waiting, stuck = [_Node(bound, 0, *self.model.bounds(), None)], math.inf
        while waiting and self._room(waiting[0].bound) > 0:
            self._prove(min(stuck, waiting[0].bound))
            node = heapq.heappop(waiting)
            if (value := self.settle(node.lower, node.upper)) is None:
                return
            self._learn(node, value)
            if self._room(value) <= 0:
                continue
            self.model.offer(self.master.y)
            if not self.master.is_whole():
                for child in self._children(node, value):
                    heapq.heappush(waiting, child)
            elif self._room(value) > 0:
                stuck = min(stuck, value)
        self._prove(min(stuck, self.watch.loss))

    def settle(self, lower: Floats, upper: Floats) -> float | None:
        """Solve one node, cutting for as long as that pays. None if it was cut short."""
        master = self.master
        master.forget(4 * _IDLE_ROUNDS)
        master.restrict(lower, upper)
        inside = self.model.core.clip(lower, upper)
        for done in itertools.count():
            if self.watch.stop_reason() is not None or (value := master.solve()) is None:
                return None
            if self._room(value) <= 0 or (done >= _NODE_ROUNDS and not master.is_whole()):
                break
            if master.is_whole():
                self.model.offer(master.y)
                if not master.add(self.model.separate(master.y.round())):
                    break
            elif master.add(self.model.separate(0.9 * master.y + 0.1 * inside)) < _NODE_PATIENCE * self._room(value):
                return master.solve()
        return value

    def _children(self, node: _Node, solved: float) -> Iterator[_Node]:
        """Branch. Reduced costs count from the LP's value `solved`, which dropped cuts can put below the bound."""
        y, reduced, room, bound = self.master.y, self.master.reduced, self._room(solved), max(solved, node.bound)
        # Moving a variable from its bound would cost more than is left to gain.
        lower = np.where((y > 1 - _WHOLE) & (-reduced > room), 1.0, node.lower)
        upper = np.where((y < _WHOLE) & (reduced > room), 0.0, node.upper)
        usual = (self._gains.sum(axis=1, keepdims=True) + 1e-9) / (self._tries.sum(axis=1, keepdims=True) + 1e-9)
        down, up = np.where(self._tries > 0, self._gains / self._tries.clip(1), usual) * [y, 1 - y] + 1e-12
        variable = int(np.where(np.minimum(y, 1 - y) >= _WHOLE, down * up, -1).argmax())
        for value in (1, 0):
            low, high = lower.copy(), upper.copy()
            low[variable] = high[variable] = value
            yield _Node(bound, -next(self._numbers), low, high, (variable, value, abs(value - y[variable])))

    def _learn(self, node: _Node, value: float) -> None:
        if node.branch and math.isfinite(value):
            variable, side, moved = node.branch
            self._gains[side, variable] += max(0.0, value - node.bound) / moved
            self._tries[side, variable] += 1

    def _room(self, bound: float) -> float:
        """How far a bound has to rise to show that nothing beats the best plan."""
        loss = self.watch.loss
        margin = _PROOF * abs(loss) + 1e-5 * self.master.unit
        return math.inf if loss == math.inf else loss - bound - (max(margin, 0.999) if self.model.whole else margin)

    def _prove(self, bound: float) -> None:
        if math.isfinite(bound):
            self.watch.prove(math.ceil(bound - 1e-3) if self.model.whole else bound)
