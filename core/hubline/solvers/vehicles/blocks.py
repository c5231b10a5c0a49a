"""What both problems share: trips chained into blocks, and blocks housed in depots."""

from typing import cast

import numpy as np

from hubline.solvers.network_simplex import NetworkSimplex
from hubline.solving.arrays import Floats, Ints

# As a plain -1, Numba would compile each kernel once more for every argument that is given this very value.
NO_TRIP = cast(int, np.int64(-1))
"""The successor of a block's last trip, and the predecessor of its first."""


def predecessors(successor: Ints) -> Ints:
    """For each trip, the one that its vehicle runs before it."""
    predecessor = np.full(len(successor), NO_TRIP)
    linked = np.flatnonzero(successor != NO_TRIP)
    predecessor[successor[linked]] = linked
    return predecessor


def chains(successor: Ints) -> list[list[int]]:
    """The trips of each block in order, the blocks in the order of their first trips."""
    following = successor.tolist()
    blocks = []
    for first in np.flatnonzero(predecessors(successor) == NO_TRIP).tolist():
        block = [first]
        while following[block[-1]] != NO_TRIP:
            block.append(following[block[-1]])
        blocks.append(block)
    return blocks


def cheapest_depots(cost: Floats, capacity: Ints) -> Ints | None:
    """The depot of each block at the least total cost, or None if they do not fit. This is a transportation problem.

    `cost` is by block and depot, and is infinite where the depot cannot take the block.
    """
    block_count, depot_count = cost.shape
    block, depot = np.nonzero(np.isfinite(cost))
    arc_cost = cost[block, depot]
    sink = block_count + depot_count
    supply = np.concatenate([np.ones(block_count, np.int64), np.zeros(depot_count, np.int64), [-block_count]])
    network = NetworkSimplex(supply, root_arc_cost=1 + (depot_count + 1) * arc_cost.max(initial=0))
    choices = network.add_arcs(block, block_count + depot, arc_cost)
    network.add_arcs(block_count + np.arange(depot_count), sink, 0, capacity)
    network.solve()
    if not network.is_feasible:
        return None
    return depot[network.flow[choices] > 0]
