"""Send each trip along its quickest way through the lines, and count who stays on board and who changes.

The graph has two nodes for each call (arriving, leaving), each stop (boarding, having alighted) and each place (origin,
destination). Boarding costs half the headway, so the routes do not depend on the timetable.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from hubline.geo import distance_km, in_space
from hubline.routing.demand import Floats, Trips
from hubline.scenario.model import Direction, Scenario

Visit = tuple[str, Direction, int]
"""A line's id, a direction, and the index of a call."""

_Indices = NDArray[np.intp]
_ORIGINS_AT_ONCE = 64
# Riders find walking longer than riding. Without this, they would walk to save a moment on board.
_WALK_WEIGHT = 1.5


@dataclass(frozen=True)
class Loads:
    """Riders per hour: in all, staying on board at a call, and changing from one call to another."""

    riders: float
    unserved: float
    through: dict[Visit, float]
    transfers: dict[tuple[Visit, Visit], float]


def transfer_min(scenario: Scenario, from_stop: str, to_stop: str) -> float:
    """The least time to change: the longer of the two stops' own times, or of the walk between them."""
    a, b, settings = scenario.stops[from_stop], scenario.stops[to_stop], scenario.settings
    walk = 60 * settings.detour * distance_km(a.point, b.point) / settings.walk_kmh
    return max(walk, *(settings.transfer_min if stop.transfer_min is None else stop.transfer_min for stop in (a, b)))


def assign(scenario: Scenario, trips: Trips) -> Loads:
    if not scenario.lines:
        return Loads(0, float(trips.per_hour.sum()), {}, {})
    graph = _Graph(scenario, trips.places)
    through, transfers = np.zeros(len(graph.visits)), defaultdict[tuple[int, int], float](float)
    riders = unserved = 0.0
    origins = np.flatnonzero(trips.per_hour.getnnz(axis=1))
    for start in range(0, len(origins), _ORIGINS_AT_ONCE):
        batch = origins[start : start + _ORIGINS_AT_ONCE]
        minutes, before = dijkstra(graph.matrix, indices=graph.origin + batch, return_predecessors=True)
        flows = trips.per_hour[batch].tocoo()
        row, node = flows.row, graph.destination + flows.col
        km = np.linalg.norm(trips.places[batch[row]] - trips.places[flows.col], axis=1)
        reached = np.isfinite(minutes[row, node])
        rides = reached & (minutes[row, node] < graph.walk_per_km * km)
        riders += flows.data[rides].sum()
        unserved += flows.data[~reached & (km > scenario.settings.longest_walk_km)].sum()
        graph.trace(before, row[rides], node[rides], flows.data[rides], through, transfers)
    visits = graph.visits
    return Loads(
        float(riders),
        float(unserved),
        {visits[call]: float(through[call]) for call in np.flatnonzero(through)},
        {(visits[off], visits[on]): flow for (off, on), flow in sorted(transfers.items()) if flow},
    )


class _Graph:
    """Nodes are numbered in blocks: arriving, leaving, boarding, alighted, origin, destination."""

    def __init__(self, scenario: Scenario, places: Floats) -> None:
        settings, stops = scenario.settings, sorted(scenario.stops)
        number = {stop: index for index, stop in enumerate(stops)}
        self.visits: list[Visit] = []
        rows = []
        for line in scenario.lines_by_name():
            for direction, calls in line.directions.items():
                for index, call in enumerate(calls):
                    self.visits.append((line.id, direction, index))
                    rows.append((number[call.stop], index, len(calls), call.run_min, call.dwell_min, line.headway_min))
        stop, position, length, run, dwell, headway = np.array(rows).T
        sizes = np.cumsum([len(rows), len(rows), len(stops), len(stops), len(places), len(places)]).tolist()
        self.leaving, self.boarding, self.alighted, self.origin, self.destination, size = sizes
        self.walk_per_km = _WALK_WEIGHT * 60 * settings.detour / settings.walk_kmh

        call_at, arrives, leaves = np.arange(len(rows)), position > 0, position < length - 1
        points = KDTree(in_space([scenario.stops[key].point for key in stops]))
        near = points.sparse_distance_matrix(points, settings.transfer_walk_km, output_type="ndarray")
        change = np.array([transfer_min(scenario, stops[a], stops[b]) for a, b, _ in near.tolist()])
        access = KDTree(places).sparse_distance_matrix(points, settings.longest_walk_km, output_type="ndarray")
        arcs = [
            (self.leaving + call_at[arrives] - 1, call_at[arrives], run[arrives]),
            (call_at[arrives & leaves], self.leaving + call_at[arrives & leaves], dwell[arrives & leaves]),
            (self.boarding + stop[leaves], self.leaving + call_at[leaves], headway[leaves] / 2),
            (call_at[arrives], self.alighted + stop[arrives], 0 * run[arrives]),
            (
                self.alighted + near["i"],
                self.boarding + near["j"],
                _WALK_WEIGHT * change + settings.transfer_penalty_min,
            ),
            (self.origin + access["i"], self.boarding + access["j"], self.walk_per_km * access["v"]),
            (self.alighted + access["j"], self.destination + access["i"], self.walk_per_km * access["v"]),
        ]
        tail, head, minutes = map(np.concatenate, zip(*arcs, strict=True))
        self.matrix = csr_matrix((minutes + 1e-9, (tail.astype(int), head.astype(int))), shape=(size, size))

    def trace(
        self,
        before: NDArray[np.int32],
        row: _Indices,
        node: _Indices,
        flow: Floats,
        through: Floats,
        transfers: defaultdict[tuple[int, int], float],
    ) -> None:
        """Follow all trips back from their destinations together, one call at a time."""
        arriving = before[row, before[row, node]]
        while len(row):
            left = self.leaving + arriving - 1
            came_from = before[row, left]
            stayed = came_from < self.leaving
            through += np.bincount(came_from[stayed], flow[stayed], len(through))
            earlier = before[row, came_from]
            changed = ~stayed & (earlier < self.origin)
            came_from[changed] = before[row[changed], earlier[changed]]
            pairs, pair_of = np.unique(
                came_from[changed].astype(int) * self.leaving + arriving[changed] - 1, return_inverse=True
            )
            for pair, riders in zip(pairs.tolist(), np.bincount(pair_of, flow[changed]).tolist(), strict=True):
                transfers[divmod(pair, self.leaving)] += riders
            going_on = stayed | changed
            row, arriving, flow = row[going_on], came_from[going_on], flow[going_on]
