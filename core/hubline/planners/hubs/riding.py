"""How every trip travels, given the open legs."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from hubline.planners.hubs.problem import Problem
from hubline.solving.arrays import FAR, Flags, Floats, Ints

DIRECT = -1


class Riding(NamedTuple):
    """By trip: its `first` and `last` hub, or DIRECT; its minutes; and its km in shuttles. `loads` is riders by leg,
    and `before[a, b]` the hub before b on the way from a.
    """

    first: Ints
    last: Ints
    minutes: Floats
    shuttle_km: Floats
    loads: Floats
    before: Ints

    def hubs_between(self, first: int, last: int) -> list[int]:
        way = [last]
        while way[0] != first:
            way.insert(0, int(self.before[first, way[0]]))
        return way


def ride(problem: Problem, legs: Flags) -> Riding:
    """Of equal ways, riders take the quickest."""
    on_leg = problem.leg_min + problem.wait_min
    graph = csgraph_from_dense(np.where(legs, problem.riding + 1e-9 * (1 + on_leg), np.inf), null_value=np.inf)
    by_bus, before = shortest_path(graph, return_predecessors=True)
    (origin, destination), (riders, km, minutes) = problem.trips[:, :2].T.astype(np.int64), problem.trips[:, 2:].T
    to_exit = problem.shuttle(problem.to_hub_km, problem.to_hub_min)[:, :, None] + by_bus.clip(max=FAR)
    by_exit = to_exit.min(axis=1)[origin] + problem.shuttle(problem.from_hub_km, problem.from_hub_min)[destination]
    last = by_exit.argmin(axis=1)
    first, is_direct = to_exit.argmin(axis=1)[origin, last], problem.shuttle(km, minutes) <= by_exit.min(axis=1)
    flows, bus_min, loads = np.zeros((3, problem.hubs, problem.hubs))
    np.add.at(flows, (first[~is_direct], last[~is_direct]), riders[~is_direct])
    riding = Riding(np.where(is_direct, DIRECT, first), np.where(is_direct, DIRECT, last), minutes, km, loads, before)
    for start, end in np.argwhere(np.isfinite(by_bus)).tolist():
        for leg in pairwise(riding.hubs_between(start, end)):
            loads[leg] += flows[start, end]
            bus_min[start, end] += on_leg[leg]
    via_min = problem.to_hub_min[origin, first] + bus_min[first, last] + problem.from_hub_min[destination, last]
    via_km = problem.to_hub_km[origin, first] + problem.from_hub_km[destination, last]
    return riding._replace(minutes=np.where(is_direct, minutes, via_min), shuttle_km=np.where(is_direct, km, via_km))
