"""The relaxation in which a vehicle may end its day at another depot, and blocks made from its links.

It is a minimum-cost flow. With one depot it is the problem itself.
"""

from dataclasses import dataclass

import numpy as np

from hubline.solvers.network_simplex import NetworkSimplex
from hubline.solvers.vehicles.blocks import NO_TRIP, chains, cheapest_depots
from hubline.solvers.vehicles.multi_depot.problem import Block, Blocks, MultiDepotProblem
from hubline.solving.arrays import Floats, Ints


@dataclass(frozen=True)
class Relaxation:
    """An optimal flow: its cost, each trip's successor, and each link's reduced cost."""

    bound: float
    successor: Ints
    reduced_cost: Floats


def solve_relaxation(problem: MultiDepotProblem) -> Relaxation | None:
    """The cheapest flow in which as many vehicles return to each depot as leave it.

    None means that the depots hold too few vehicles. Since any depot can take any block, the problem is feasible just
    when its relaxation is.
    """
    trip_count = problem.trip_count
    trip_end = np.arange(trip_count)
    trip_start = trip_count + trip_end
    depot_entry = 2 * trip_count + np.arange(problem.depot_count)
    depot_exit = problem.depot_count + depot_entry
    supply = np.repeat([1, -1, 0], [trip_count, trip_count, 2 * problem.depot_count])

    network = NetworkSimplex(supply, root_arc_cost=problem.cost_ceiling)
    links = network.add_arcs(trip_end[problem.link_tail], trip_start[problem.link_head], problem.link_cost)
    network.add_arcs(depot_entry, depot_exit, 0, problem.capacity)
    for depot in range(problem.depot_count):
        network.add_arcs(trip_end, depot_entry[depot], problem.pull_in[depot])
        network.add_arcs(depot_exit[depot], trip_start, problem.pull_out[depot])
    network.solve()
    if not network.is_feasible:
        return None

    used = network.flow[links] > 0
    successor = np.full(trip_count, NO_TRIP)
    successor[problem.link_tail[used]] = problem.link_head[used]
    rise = network.potential[trip_start[problem.link_head]] - network.potential[trip_end[problem.link_tail]]
    return Relaxation(network.total_cost, successor, problem.link_cost - rise)


def housed_blocks(problem: MultiDepotProblem, successor: Ints) -> Blocks | None:
    """The blocks that these successors make, each at the best depot that has room, or None if they are too many."""
    blocks = chains(successor)
    first_trips = [block[0] for block in blocks]
    last_trips = [block[-1] for block in blocks]
    cost = problem.pull_out[:, first_trips] + problem.pull_in[:, last_trips]
    depots = cheapest_depots(cost.T, problem.capacity)
    if depots is None:
        return None
    return [Block(depot, trips) for depot, trips in zip(depots.tolist(), blocks, strict=True)]
