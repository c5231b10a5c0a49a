"""Minimum-cost flow by the primal network simplex method, for one large network that gains arcs between solves.

The basis is a strongly feasible spanning tree, which rules out cycling (Ahuja, Magnanti and Orlin 1993, "Network
Flows: Theory, Algorithms, and Applications", Prentice Hall). It is kept when arcs are added, so a round
of column generation costs only the pivots that the new arcs cause.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hubline.solving.arrays import Floats, Ints
from hubline.solving.compiled import kernel

UNLIMITED = 2**40
"""The capacity of an arc that has none."""

_NO_NODE = -1
# Multiplied by an arc's reduced cost, its state is negative just when the arc should enter the tree.
_FULL = -1
_IN_TREE = 0
_EMPTY = 1
# The clock is read after this many pivots, which take some hundredths of a second in the largest networks.
_PIVOTS_PER_CALL = 2000
# A potential is a sum of costs, so its rounding error is a small multiple of the largest cost's last digit.
_RELATIVE_TOLERANCE = 1e-13
_LEAST_TOLERANCE = 1e-8


class _Arcs(NamedTuple):
    tail: Ints
    head: Ints
    cost: Floats
    capacity: Ints
    flow: Ints
    state: Ints


class _Tree(NamedTuple):
    """The basis, by node. `arc` joins a node to its parent, and a node's children form a doubly linked list."""

    parent: Ints
    arc: Ints
    depth: Ints
    first_child: Ints
    next_sibling: Ints
    previous_sibling: Ints
    potential: Floats


class NetworkSimplex:
    """A network whose nodes have these supplies, which are negative for demands and add up to zero.

    One more node, `root`, starts with an arc from each source and one to each sink, at `root_arc_cost`. These carry the
    first flow. If they are only artificial, their cost must exceed that of any path. But where a network has a hub
    that all nodes reach, making it the root is far quicker, because pivots then move only small subtrees.
    """

    def __init__(self, supply: Ints, root_arc_cost: Floats | float) -> None:
        root = len(supply)
        nodes = np.arange(root)
        is_source = supply >= 0
        cost = np.broadcast_to(root_arc_cost, root).astype(float)
        self.root = root
        self.tolerance = max(_RELATIVE_TOLERANCE * cost.max(initial=0), _LEAST_TOLERANCE)
        self._arcs = _Arcs(
            tail=np.where(is_source, nodes, root),
            head=np.where(is_source, root, nodes),
            cost=cost,
            capacity=np.full(root, UNLIMITED),
            flow=np.abs(supply).astype(np.int64),
            state=np.full(root, _IN_TREE),
        )
        self._tree = _Tree(
            parent=np.append(np.full(root, root), _NO_NODE),
            arc=np.arange(root + 1),
            depth=np.append(np.ones(root, np.int64), 0),
            first_child=np.append(np.full(root, _NO_NODE), 0),
            next_sibling=np.append(nodes[1:], [_NO_NODE, _NO_NODE]),
            previous_sibling=np.append(nodes - 1, _NO_NODE),
            potential=np.append(np.where(is_source, -cost, cost), 0.0),
        )

    def add_arcs(self, tail: ArrayLike, head: ArrayLike, cost: ArrayLike, capacity: ArrayLike = UNLIMITED) -> slice:
        """Add empty arcs, and return their place in `flow`. A single number stands for all of the arcs."""
        columns = np.broadcast_arrays(np.atleast_1d(tail), head, cost, capacity, 0, _EMPTY)
        first = len(self._arcs.tail)
        joined = [np.concatenate([old, new.astype(old.dtype)]) for old, new in zip(self._arcs, columns, strict=True)]
        self._arcs = _Arcs(*joined)
        return slice(first, len(self._arcs.tail))

    def solve(self, should_stop: Callable[[], bool] = lambda: False) -> bool:
        """Pivot until the flow is optimal, and return True, or until `should_stop`, and return False."""
        next_arc = 0
        while not should_stop():
            next_arc = _pivot_repeatedly(self._arcs, self._tree, next_arc, self.tolerance)
            if next_arc < 0:
                return True
        return False

    @property
    def flow(self) -> Ints:
        """The flow on each arc."""
        return self._arcs.flow

    @property
    def potential(self) -> Floats:
        """The dual value of each node. An arc's reduced cost is its cost, plus its tail's, less its head's."""
        return self._tree.potential

    @property
    def is_feasible(self) -> bool:
        """Whether the flow meets every supply and demand without the root's own arcs."""
        return not self._arcs.flow[: self.root].any()

    @property
    def total_cost(self) -> float:
        """The cost of the flow, with that on the root's own arcs."""
        return float(self._arcs.cost @ self._arcs.flow)


@kernel
def _pivot_repeatedly(arcs: _Arcs, tree: _Tree, next_arc: int, tolerance: float) -> int:
    """Pivot on the best arc of each block of arcs in turn. Returns where to go on, or -1 if the flow is optimal."""
    arc_count = len(arcs.tail)
    block_size = int(math.sqrt(arc_count)) + 1
    for _ in range(_PIVOTS_PER_CALL):
        entering = -1
        steepest = -tolerance
        for scanned in range(1, arc_count + 1):
            reduced_cost = (
                arcs.cost[next_arc] + tree.potential[arcs.tail[next_arc]] - tree.potential[arcs.head[next_arc]]
            )
            if arcs.state[next_arc] * reduced_cost < steepest:
                steepest = arcs.state[next_arc] * reduced_cost
                entering = next_arc
            next_arc = next_arc + 1 if next_arc + 1 < arc_count else 0
            if entering >= 0 and scanned >= block_size:
                break
        if entering < 0:
            return -1
        _pivot(arcs, tree, entering)
    return next_arc


@kernel
def _pivot(arcs: _Arcs, tree: _Tree, entering: int) -> None:
    """Send all that fits round the cycle that the arc closes: from the apex down to `source`, and up from `target`.

    Of the arcs that block the flow, the last in that order leaves the tree, which keeps the tree strongly feasible.
    """
    direction = arcs.state[entering]
    source = arcs.tail[entering] if direction == _EMPTY else arcs.head[entering]
    target = arcs.head[entering] if direction == _EMPTY else arcs.tail[entering]
    apex = _common_ancestor(tree, source, target)
    amount = arcs.capacity[entering]
    below_leaving = _NO_NODE
    cut_off = source
    node = source
    while node != apex:
        residual = _residual_capacity(arcs, tree.arc[node], tree.parent[node])
        if residual < amount:
            amount = residual
            below_leaving = node
        node = tree.parent[node]
    node = target
    while node != apex:
        residual = _residual_capacity(arcs, tree.arc[node], node)
        if residual <= amount:
            amount = residual
            below_leaving = node
            cut_off = target
        node = tree.parent[node]

    if amount > 0:
        arcs.flow[entering] += direction * amount
        _send_up(arcs, tree, source, apex, -amount)
        _send_up(arcs, tree, target, apex, amount)
    if below_leaving == _NO_NODE:
        arcs.state[entering] = -direction
        return
    leaving = tree.arc[below_leaving]
    arcs.state[leaving] = _EMPTY if arcs.flow[leaving] == 0 else _FULL
    arcs.state[entering] = _IN_TREE
    _rehang(tree, cut_off, below_leaving, target if cut_off == source else source, entering)
    _update_subtree(arcs, tree, cut_off)


@kernel
def _common_ancestor(tree: _Tree, first: int, second: int) -> int:
    while first != second:
        if tree.depth[first] > tree.depth[second]:
            first = tree.parent[first]
        else:
            second = tree.parent[second]
    return first


@kernel
def _residual_capacity(arcs: _Arcs, arc: int, from_node: int) -> int:
    return int(arcs.capacity[arc] - arcs.flow[arc] if arcs.tail[arc] == from_node else arcs.flow[arc])


@kernel
def _send_up(arcs: _Arcs, tree: _Tree, node: int, apex: int, amount: int) -> None:
    while node != apex:
        arc = tree.arc[node]
        arcs.flow[arc] += amount if arcs.tail[arc] == node else -amount
        node = tree.parent[node]


@kernel
def _rehang(tree: _Tree, node: int, old_top: int, parent: int, arc: int) -> None:
    """Hang the subtree of `old_top` from `parent` by `node`, turning round the path between `node` and `old_top`."""
    while parent != old_top:
        old_parent = tree.parent[node]
        old_arc = tree.arc[node]
        before = tree.previous_sibling[node]
        after = tree.next_sibling[node]
        if before == _NO_NODE:
            tree.first_child[old_parent] = after
        else:
            tree.next_sibling[before] = after
        if after != _NO_NODE:
            tree.previous_sibling[after] = before

        sibling = tree.first_child[parent]
        if sibling != _NO_NODE:
            tree.previous_sibling[sibling] = node
        tree.next_sibling[node] = sibling
        tree.previous_sibling[node] = _NO_NODE
        tree.first_child[parent] = node
        tree.parent[node] = parent
        tree.arc[node] = arc

        parent = node
        node = old_parent
        arc = old_arc


@kernel
def _update_subtree(arcs: _Arcs, tree: _Tree, top: int) -> None:
    """Work out depths and potentials in preorder, each from the parent's, so that no rounding error builds up."""
    node = top
    while True:
        parent = tree.parent[node]
        arc = tree.arc[node]
        tree.depth[node] = tree.depth[parent] + 1
        tree.potential[node] = tree.potential[parent] + (arcs.cost[arc] if arcs.head[arc] == node else -arcs.cost[arc])
        if tree.first_child[node] != _NO_NODE:
            node = tree.first_child[node]
            continue
        while node != top and tree.next_sibling[node] == _NO_NODE:
            node = tree.parent[node]
        if node == top:
            return
        node = tree.next_sibling[node]
