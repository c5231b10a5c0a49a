"""Shortest-path trees in a graph of events, and the cycles that further arcs close in them."""

from typing import NamedTuple

import numpy as np

from hubline.solving.arrays import FAR, Floats, Ints
from hubline.solving.compiled import kernel
from hubline.solving.heap import pop, push

_STEP = 1e-6


class Net(NamedTuple):
    """Each arc is listed from both ends. The edges of event u are `first[u]:first[u + 1]`."""

    tail: Ints
    head: Ints
    first: Ints
    arc: Ints
    other: Ints


class Tree(NamedTuple):
    """`order` lists the tree's events, parents first. `depth` is -1 outside it, and `up` is the arc to the parent."""

    order: Ints
    depth: Ints
    up: Ints
    distance: Floats
    keys: Floats
    items: Ints


class Cycles(NamedTuple):
    """Room for one cycle in each row: its `size`, its arcs, and a number for each arc. The best `score` keeps a row."""

    score: Floats
    size: Ints
    arcs: Ints
    values: Floats

    def best(self, most: int) -> Ints:
        """The rows of different cycles with the highest scores."""
        rows = np.argsort(-self.score, kind="stable")[: np.count_nonzero(self.score > 0)]
        distinct: dict[bytes, int] = {}
        for row in rows.tolist():
            distinct.setdefault(self.key(row), row)
            if len(distinct) == most:
                break
        return np.array(list(distinct.values()), dtype=np.int64)

    def key(self, row: int) -> bytes:
        return np.sort(self.arcs[row, : self.size[row]]).tobytes()

    def flat(self, rows: Ints) -> tuple[Ints, Floats]:
        used = np.arange(self.arcs.shape[1]) < self.size[rows, None]
        return self.arcs[rows][used], self.values[rows][used]


def new_net(tail: Ints, head: Ints, size: int) -> Net:
    owner = np.r_[tail, head]
    order = np.argsort(owner, kind="stable")
    first = np.searchsorted(owner[order], np.arange(size + 1))
    return Net(np.array(tail), np.array(head), first, order % max(1, len(tail)), np.r_[head, tail][order])


def new_tree(net: Net) -> Tree:
    size, edges = len(net.first) - 1, len(net.arc) + 1
    order, depth, up = (np.zeros(size, np.int64) for _ in range(3))
    return Tree(order, depth, up, np.zeros(size), np.zeros(edges), np.zeros(edges, np.int64))


def new_cycles(rows: int, longest: int) -> Cycles:
    arcs = np.zeros((rows, longest), np.int64)
    return Cycles(np.zeros(rows), np.zeros(rows, np.int64), arcs, np.zeros(arcs.shape))


@kernel
def grow(net: Net, tree: Tree, length: Floats, root: int, most: int, bottleneck: bool) -> int:
    """Dijkstra's method, until `most` events are reached. Returns their number.

    `length` is by edge, and FAR closes one. With `bottleneck`, lengths are whole numbers and a path is as long as its
    longest edge; fewer edges break ties.
    """
    for event in range(len(tree.depth)):
        tree.depth[event], tree.distance[event] = -1, FAR
    tree.distance[root], tree.up[root] = 0.0, -1
    waiting, count = push(tree.keys, tree.items, 0, 0.0, root), 0
    while waiting and count < most:
        event = tree.items[0]
        waiting = pop(tree.keys, tree.items, waiting)
        if tree.depth[event] >= 0:
            continue
        tree.depth[event] = tree.depth[parent(net, tree, event)] + 1 if count else 0
        tree.order[count], count = event, count + 1
        for edge in range(net.first[event], net.first[event + 1]):
            other, distance = net.other[edge], tree.distance[event] + length[edge]
            if bottleneck:
                distance = max(np.floor(tree.distance[event]), length[edge]) + _STEP * (tree.depth[event] + 1)
            if tree.depth[other] < 0 and distance < tree.distance[other]:
                tree.distance[other], tree.up[other] = distance, net.arc[edge]
                waiting = push(tree.keys, tree.items, waiting, distance, other)
    return count


@kernel
def parent(net: Net, tree: Tree, event: int) -> int:
    return int(net.tail[tree.up[event]] + net.head[tree.up[event]] - event)


@kernel
def closes(net: Net, tree: Tree, arc: int) -> bool:
    """Whether an arc joins two events of the tree without being part of it."""
    tail, head = net.tail[arc], net.head[arc]
    return bool(min(tree.depth[tail], tree.depth[head]) >= 0 and tree.up[tail] != arc and tree.up[head] != arc)


@kernel
def trace(net: Net, tree: Tree, arc: int, arcs: Ints, signs: Floats) -> int:
    """Write the cycle that `arc` closes, with 1 for the arcs that run its way and -1 for the others.

    Returns its size, or 0 if it does not fit.
    """
    arcs[0], signs[0] = arc, 1.0
    tail, head, size = net.tail[arc], net.head[arc], 1
    while tail != head:
        if size == len(arcs):
            return 0
        if tree.depth[tail] >= tree.depth[head]:
            arcs[size], signs[size] = tree.up[tail], 1.0 if net.head[tree.up[tail]] == tail else -1.0
            tail = parent(net, tree, tail)
        else:
            arcs[size], signs[size] = tree.up[head], -1.0 if net.head[tree.up[head]] == head else 1.0
            head = parent(net, tree, head)
        size += 1
    return size


@kernel
def add_up(net: Net, tree: Tree, count: int, duration: Floats, times: Floats) -> None:
    """The times that the tree's events have if its arcs take `duration`."""
    times[tree.order[0]] = 0.0
    for event in tree.order[1:count]:
        arc = tree.up[event]
        times[event] = times[parent(net, tree, event)] + (duration[arc] if net.head[arc] == event else -duration[arc])


@kernel
def keep(cycles: Cycles, row: int, size: int, score: float) -> None:
    """Copy the cycle in the last row, which is for working, to `row` if it scores better."""
    if score > cycles.score[row]:
        cycles.score[row], cycles.size[row] = score, size
        for k in range(size):
            cycles.arcs[row, k], cycles.values[row, k] = cycles.arcs[-1, k], cycles.values[-1, k]
