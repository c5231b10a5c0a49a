"""Random changes to a route's shape, for the compiled searches.

A route is a row that holds its length and then its nodes. A change may break the route, so `is_route` follows it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from hubline.solving.arrays import Flags, Floats
from hubline.solving.chance import Dice, below, uniform
from hubline.solving.compiled import kernel

Small = NDArray[np.int32]


class Streets(NamedTuple):
    """A node's `neighbours` are a row like a route's.
    `before[a, b]` precedes b on a quickest way from a, or is negative.
    """

    usable: Flags
    neighbours: Small
    before: Small
    min_stops: int
    max_stops: int


def make_streets(minutes: Floats, usable: Flags, min_stops: int, max_stops: int) -> Streets:
    neighbours = np.zeros((len(usable), 1 + len(usable)), np.int32)
    for node, row in enumerate(usable):
        neighbours[node, : 1 + row.sum()] = [row.sum(), *np.flatnonzero(row)]
    graph = csgraph_from_dense(np.where(usable, minutes + 1e-6, np.inf), null_value=np.inf)
    before = shortest_path(graph, return_predecessors=True)[1].astype(np.int32)
    return Streets(usable, neighbours, before, min_stops, min(max_stops, len(usable)))


def row_width(streets: Streets) -> int:
    """Room for a route while it is being changed."""
    return 3 * len(streets.usable) + 4


@kernel
def copy_route(route: Small, to: Small) -> None:
    for at in range(route[0] + 1):
        to[at] = route[at]


@kernel
def holds(route: Small, node: int) -> int:
    """The node's place in the row, or 0."""
    for at in range(1, route[0] + 1):
        if route[at] == node:
            return at
    return 0


@kernel
def is_route(streets: Streets, route: Small) -> bool:
    if not streets.min_stops <= route[0] <= streets.max_stops:
        return False
    for at in range(2, route[0] + 1):
        if not streets.usable[route[at - 1], route[at]] or holds(route, route[at]) != at:
            return False
    return True


@kernel
def _reverse(route: Small, first: int, last: int) -> None:
    for step in range((last - first + 1) // 2):
        route[first + step], route[last - step] = route[last - step], route[first + step]


@kernel
def _append(route: Small, node: int) -> None:
    route[0] += 1
    route[route[0]] = node


@kernel
def _neighbour(streets: Streets, node: int, dice: Dice) -> int:
    count = streets.neighbours[node, 0]
    return int(streets.neighbours[node, 1 + below(dice, count)]) if count else node


@kernel
def _grow(streets: Streets, route: Small, steps: int, dice: Dice) -> None:
    """Add up to so many neighbours at the end."""
    for _ in range(4 * steps):
        node = _neighbour(streets, route[route[0]], dice)
        if steps and not holds(route, node):
            _append(route, node)
            steps -= 1


@kernel
def _go_to(streets: Streets, route: Small, target: int) -> None:
    """Go on by the quickest way, if there is one."""
    while streets.before[target, route[route[0]]] >= 0:
        _append(route, streets.before[target, route[route[0]]])


@kernel
def _trim(streets: Streets, route: Small) -> None:
    """Drop nodes from the start until the route is short enough."""
    if route[0] > streets.max_stops:
        _reverse(route, 1, route[0])
        route[0] = streets.max_stops


@kernel
def draw_route(streets: Streets, route: Small, dice: Dice) -> None:
    """A quickest way between two nodes, lengthened if need be."""
    route[0], route[1] = 1, below(dice, len(streets.usable))
    _go_to(streets, route, below(dice, len(streets.usable)))
    for _ in range(2):
        _grow(streets, route, max(0, streets.min_stops - route[0]), dice)
        _reverse(route, 1, route[0])
    _trim(streets, route)


@kernel
def reshape(streets: Streets, old: Small, route: Small, dice: Dice) -> None:
    """Write a variation of `old` into `route`. `old` may be turned round."""
    if uniform(dice) < 0.5:
        _reverse(old, 1, old[0])
    copy_route(old, route)
    kind, few = uniform(dice), 1 + int(uniform(dice) ** 3 * 6)
    if kind < 0.15:
        _grow(streets, route, few, dice)
    elif kind < 0.25:
        route[0] = max(1, route[0] - few)
    elif kind < 0.42:
        route[0] = max(1, route[0] - few)
        _grow(streets, route, few + below(dice, 2), dice)
    elif kind < 0.5:
        route[0] = 1 + below(dice, route[0])
        _go_to(streets, route, below(dice, len(streets.usable)))
    elif kind < 0.52:
        draw_route(streets, route, dice)
    elif kind < 0.58:
        turn = holds(route, _neighbour(streets, route[route[0]], dice))
        _reverse(route, turn + 1, route[0])
    else:
        _bypass(streets, old, route, dice)
    _trim(streets, route)


@kernel
def _bypass(streets: Streets, old: Small, route: Small, dice: Dice) -> None:
    """Replace a stretch by a link, or by the quickest way from a neighbour of its start."""
    start = 1 + below(dice, old[0])
    end = min(old[0], start + 1 + int(uniform(dice) ** 2 * 6))
    route[0] = start
    if uniform(dice) < 0.75:
        _grow(streets, route, 1 + int(uniform(dice) < 0.2), dice)
    if not streets.usable[route[route[0]], old[end]] or uniform(dice) < 0.2:
        _go_to(streets, route, old[end])
    for at in range(end + int(route[route[0]] == old[end]), old[0] + 1):
        _append(route, old[at])


@kernel
def cross(first: Small, second: Small, one: Small, other: Small, dice: Dice) -> bool:
    """Two routes trade their tails at a node that they share. `second` may be turned round."""
    if uniform(dice) < 0.5:
        _reverse(second, 1, second[0])
    offset = below(dice, first[0])
    for step in range(first[0]):
        at = 1 + (offset + step) % first[0]
        meets = holds(second, first[at])
        if meets:
            _join(first, at, second, meets, one)
            _join(second, meets, first, at, other)
            return True
    return False


@kernel
def _join(head: Small, until: int, tail: Small, after: int, route: Small) -> None:
    copy_route(head, route)
    route[0] = until
    for at in range(after + 1, tail[0] + 1):
        _append(route, tail[at])
