"""Min-cost flow by successive shortest paths, for kernels that build and solve many small networks.

The node potentials that remain are optimal duals, so they give Benders cuts without an LP.
"""

from typing import NamedTuple

import numpy as np

from hubline.solving.arrays import FAR, Floats, Ints
from hubline.solving.compiled import kernel
from hubline.solving.heap import pop, push

_EMPTY = 1e-9
_NODES, _ARCS = 0, 1


class Flow(NamedTuple):
    """A node's arcs form a list, from `last[node]` through `before`. Arc `a ^ 1` is the reverse of arc `a`, so its
    `room` is the flow on `a`. No arc with room costs less than the rise in `potential` along it.
    """

    size: Ints
    last: Ints
    potential: Floats
    distance: Floats
    via: Ints
    before: Ints
    head: Ints
    room: Floats
    cost: Floats
    keys: Floats
    items: Ints


def new_flow(nodes: int, arcs: int) -> Flow:
    """Room for networks of up to this size."""

    def ints(length: int) -> Ints:
        return np.zeros(length, np.int64)

    ends = 2 * arcs + 2
    by_node = ints(nodes), np.zeros(nodes), np.zeros(nodes), ints(nodes)
    return Flow(ints(2), *by_node, ints(ends), ints(ends), np.zeros(ends), np.zeros(ends), np.zeros(ends), ints(ends))


@kernel
def clear(flow: Flow, nodes: int) -> None:
    flow.size[_NODES], flow.size[_ARCS] = nodes, 0
    for node in range(nodes):
        flow.last[node], flow.potential[node] = -1, 0.0


@kernel
def add_arc(flow: Flow, tail: int, head: int, room: float, cost: float) -> int:
    arc = flow.size[_ARCS]
    flow.size[_ARCS] = arc + 2
    flow.head[arc], flow.room[arc], flow.cost[arc], flow.before[arc] = head, room, cost, flow.last[tail]
    flow.last[tail] = arc
    flow.head[arc + 1], flow.room[arc + 1], flow.cost[arc + 1], flow.before[arc + 1] = tail, 0.0, -cost, flow.last[head]
    flow.last[head] = arc + 1
    return int(arc)


@kernel
def send(flow: Flow, source: int, sink: int, amount: float) -> float:
    """Send the amount, or as much as fits, at least cost. Returns the cost."""
    total = 0.0
    while amount > _EMPTY and _cheapest_path(flow, source, sink):
        sent, node = amount, sink
        while node != source:
            sent, node = min(sent, flow.room[flow.via[node]]), flow.head[flow.via[node] ^ 1]
        node = sink
        while node != source:
            arc = flow.via[node]
            flow.room[arc] -= sent
            flow.room[arc ^ 1] += sent
            node = flow.head[arc ^ 1]
        total += sent * (flow.potential[sink] - flow.potential[source])
        amount -= sent
    return total


@kernel
def _cheapest_path(flow: Flow, source: int, sink: int) -> bool:
    """Dijkstra on reduced costs. It stops at the sink, so potentials that aim at the sink keep it short."""
    distance, potential = flow.distance, flow.potential
    for node in range(flow.size[_NODES]):
        distance[node] = FAR
    distance[source] = 0.0
    size = push(flow.keys, flow.items, 0, 0.0, source)
    while size and flow.keys[0] < distance[sink]:
        reached, node = flow.keys[0], flow.items[0]
        size = pop(flow.keys, flow.items, size)
        arc = flow.last[node] if reached <= distance[node] else -1
        while arc >= 0:
            if flow.room[arc] > _EMPTY:
                head = flow.head[arc]
                further = reached + max(0.0, flow.cost[arc] + potential[node] - potential[head])
                if further < distance[head] and further < distance[sink]:
                    distance[head], flow.via[head] = further, arc
                    size = push(flow.keys, flow.items, size, further, head)
            arc = flow.before[arc]
    if distance[sink] == FAR:
        return False
    for node in range(flow.size[_NODES]):
        potential[node] += min(distance[node], distance[sink])
    return True
