"""Cycle bases of least weight, by Horton's algorithm.

Some basis of least weight consists of cycles made of one arc and two shortest paths to a common root. So these are
taken in order of weight, each if it is independent of those before, modulo 2. A root leaves the graph once its trees
are grown, as every cycle through it has been seen.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from hubline.planners.timetable.bases.forest import Cycle
from hubline.planners.timetable.trees import Net, grow, new_tree
from hubline.solving.arrays import FAR, Floats, Ints
from hubline.solving.compiled import kernel


class _Trees(NamedTuple):
    """By root and event, the arc towards the root: on the way `out` from it, and on the way `back`."""

    root: Ints
    out: NDArray[np.int32]
    back: NDArray[np.int32]


class Independent:
    """Collects cycles that are independent modulo 2.

    Each arc has a row of bits, and a cycle is new just if the rows of its arcs do not cancel. Accepting it subtracts
    their sum from the rows that hold the sum's first bit, so that they cancel from then on.
    """

    def __init__(self, arcs: int, closing: list[int]) -> None:
        self.cycles: list[Cycle] = []
        self.missing = len(closing)
        self.bits, place = np.zeros((arcs + 1, len(closing) // 64 + 1), np.uint64), np.arange(len(closing))
        self.bits[closing, place // 64] = np.uint64(1) << (place % 64).astype(np.uint64)

    def offer(self, cycles: Iterable[Cycle]) -> None:
        for cycle in cycles:
            if not self.missing:
                return
            if (total := np.bitwise_xor.reduce(self.bits[[arc for arc, _ in cycle]])).any():
                word = int(np.flatnonzero(total)[0])
                bit = np.uint64(int(total[word]) & -int(total[word]))
                self.bits[np.flatnonzero(self.bits[:, word] & bit)] ^= total
                self.cycles.append(cycle)
                self.missing -= 1


def complete(basis: Independent, net: Net, length: Floats, *, forward: bool, bottleneck: bool = False) -> None:
    """Add the shortest cycles, or the shortest forward ones.
    With `bottleneck`, a cycle is as long as its longest arc.
    """
    trees, candidates = _candidates(net, length, forward, bottleneck)
    at = 0
    while basis.missing and (at := _next_new(net, trees, candidates, basis.bits, at)) < len(candidates):
        basis.offer([_simple_cycle(net, trees, *candidates[at].tolist())])
        at += 1


def _candidates(net: Net, length: Floats, forward: bool, bottleneck: bool) -> tuple[_Trees, Ints]:
    """Rows of a tree's number and an arc, the shortest cycle first."""
    size, tree = len(net.first) - 1, new_tree(net)
    owner, present = np.repeat(np.arange(size), np.diff(net.first)), np.ones(size, dtype=bool)
    along = net.tail[net.arc] == owner
    roots, ups, rows, keys = list[int](), [], [np.zeros((0, 2), np.int64)], [np.zeros(0)]
    while (degree := _pruned(net, present, forward)).any():
        root, ways = int(degree.argmax()), []
        for usable in (along, ~along) if forward else (along | True,):
            grow(net, tree, np.where(usable & present[net.other], length[net.arc], FAR), root, size, bottleneck)
            ways.append((tree.up.astype(np.int32), tree.distance.copy()))
        (out, to_tail), (back, from_head) = ways[0], ways[-1]
        before, after, arcs = to_tail[net.tail], from_head[net.head], np.arange(len(length))
        usable = np.maximum(before, after) < FAR
        if not forward:
            usable &= (out[net.tail] != arcs) & (out[net.head] != arcs)
        key = before + length + after
        if bottleneck:
            key = np.maximum(np.maximum(before, after) // 1, length) + before % 1 + after % 1
        rows.append(np.c_[np.full(usable.sum(), len(roots)), arcs[usable]])
        keys.append(key[usable])
        roots.append(root)
        ups.append((out, back))
        present[root] = False
    out, back = (np.array([up[way] for up in ups], np.int32).reshape(-1, size) for way in (0, 1))
    order = np.argsort(np.concatenate(keys), kind="stable")
    return _Trees(np.array(roots, dtype=np.int64), out, back), np.concatenate(rows)[order]


def _pruned(net: Net, present: NDArray[np.bool_], forward: bool) -> Ints:
    """Take out the events that are dead ends, and give the degree of the others."""
    while True:
        inside = present[net.tail] & present[net.head]
        leaving, arriving = (np.bincount(ends[inside], minlength=len(present)) for ends in (net.tail, net.head))
        dead = present & (np.minimum(leaving, arriving) == 0 if forward else leaving + arriving < 2)
        if not dead.any():
            return leaving + arriving
        present &= ~dead


def _simple_cycle(net: Net, trees: _Trees, number: int, arc: int) -> Cycle:
    """The arc and its two paths, as far as the first event that these share."""

    def climb(up: NDArray[np.int32], event: int, until: Iterable[int]) -> tuple[Cycle, list[int]]:
        path, events = [], [event]
        while event not in until:
            step = int(up[event])
            path.append((step, 1 if net.tail[step] == event else -1))
            events.append(event := int(net.tail[step] + net.head[step] - event))
        return path, events

    down, passed = climb(trees.out[number], int(net.tail[arc]), {int(trees.root[number])})
    onward, reached = climb(trees.back[number], int(net.head[arc]), set(passed))
    return [(arc, 1), *onward, *((step, -sign) for step, sign in reversed(down[: passed.index(reached[-1])]))]


@kernel
def _next_new(net: Net, trees: _Trees, candidates: Ints, bits: NDArray[np.uint64], first: int) -> int:
    """The next candidate whose rows do not cancel. The last row of `bits` is for working."""
    total, words = bits[-1], uint64(bits.shape[1])
    for at in range(first, len(candidates)):
        number, arc = candidates[at, 0], candidates[at, 1]
        for word in range(words):
            total[word] = bits[arc, word]
        for way in range(2):
            event, up = (net.head[arc], trees.back) if way else (net.tail[arc], trees.out)
            while event != trees.root[number]:
                step = up[number, event]
                for word in range(words):
                    total[word] ^= bits[step, word]
                event = net.tail[step] + net.head[step] - event
        for word in range(words):
            if total[word]:
                return at
    return len(candidates)
