"""Which places lie within a walk or a bike ride of each other, and how far that is."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from hubline.geo import Point, distance_km, in_space
from hubline.scenario.model import Scenario
from hubline.scenario.streets import Travel, Way, street_graph
from hubline.solving.arrays import FAR, Floats, Ints
from hubline.solving.compiled import kernel
from hubline.solving.heap import pop, push

NO_STREETS = "Without streets, distances are as the crow flies times {:g}."
# Places this close are in sight of each other, whichever streets they are nearest to.
_IN_SIGHT_KM = 0.05
_DRIVE_KMH = 30


class Nearby(NamedTuple):
    """Source s reaches the targets `to[first[s]:first[s + 1]]`, each `amount` away."""

    first: Ints
    to: Ints
    amount: Floats

    @property
    def source(self) -> Ints:
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))

    def times(self, factor: float) -> "Nearby":
        return self._replace(amount=self.amount * factor)


def grouped(source: Ints, target: Ints, amount: Floats, sources: int) -> Nearby:
    order = np.argsort(source, kind="stable")
    return Nearby(np.searchsorted(source[order], np.arange(sources + 1)), target[order].astype(np.int64), amount[order])


def nearby(scenario: Scenario, travel: Travel, sources: Floats, targets: Floats, limit_km: float) -> Nearby:
    """Distances along the streets. Where these do not cover a place, the straight line times the detour factor."""
    reach = limit_km if scenario.streets else limit_km / scenario.settings.detour
    pairs = KDTree(in_space(sources)).sparse_distance_matrix(KDTree(in_space(targets)), reach, output_type="ndarray")
    source, target, km = pairs["i"], pairs["j"], pairs["v"] * scenario.settings.detour
    if scenario.streets:
        graph = street_graph(scenario, travel)
        (start, to_start), (end, from_end) = graph.join(sources), graph.join(targets)
        mapped = np.flatnonzero((start[source] >= 0) & (end[target] >= 0) & (pairs["v"] > _IN_SIGHT_KM))
        a, b = start[source[mapped]], end[target[mapped]]
        if travel == "walk" and len(targets) < len(sources):  # the same both ways, and fewer searches
            a, b = b, a
        km[mapped] = to_start[source[mapped]] + _street_km(graph.km, a, b, limit_km) + from_end[target[mapped]]
    within = km <= limit_km
    return grouped(source[within], target[within], km[within], len(sources))


def driving_km(scenario: Scenario, sources: Floats, targets: Floats) -> Floats:
    """Source by target. Where the streets hold no reasonable way, it is the straight line times the detour factor."""
    km = scenario.settings.detour * cdist(in_space(sources), in_space(targets))
    if scenario.streets:
        on_streets = nearby(scenario, "drive", sources, targets, 2 * km.max(initial=0) + 2)
        km[on_streets.source, on_streets.to] = on_streets.amount
    return np.asarray(km.round(3))


def way_between(scenario: Scenario, travel: Travel, a: Point, b: Point) -> Way:
    """The way along the streets, or else a straight one."""
    straight = distance_km(a, b)
    way = street_graph(scenario, travel).route(a, b) if scenario.streets and straight > _IN_SIGHT_KM else None
    km = straight * scenario.settings.detour
    return way or Way((), km, 60 * km / _DRIVE_KMH)


class _Search(NamedTuple):
    """A graph, each node's distance, the nodes that have one, and a binary heap of distances with their nodes."""

    first: NDArray[np.int32]
    head: NDArray[np.int32]
    km: Floats
    distance: Floats
    touched: Ints
    heap: Floats
    heap_node: Ints


def _street_km(matrix: object, starts: Ints, ends: Ints, limit_km: float) -> Floats:
    first, head, km = (getattr(matrix, name) for name in ("indptr", "indices", "data"))
    nodes, room = len(first) - 1, len(km) + 2
    scratch = np.full(nodes, FAR), np.zeros(nodes, np.int64), np.zeros(room), np.zeros(room, np.int64)
    found, search = np.zeros(len(starts)), _Search(first.astype(np.int32), head.astype(np.int32), km, *scratch)
    _fill_distances(
        search,
        np.argsort(starts, kind="stable"),
        starts.astype(np.int64),
        ends.astype(np.int64),
        float(limit_km),
        found,
    )
    return found


@kernel
def _fill_distances(search: _Search, order: Ints, starts: Ints, ends: Ints, limit: float, found: Floats) -> None:
    """`order` lists the pairs so that those with one start, and so one search, come together."""
    start, touched = -1, 0
    for pair in order:
        if starts[pair] != start:
            for node in search.touched[:touched]:
                search.distance[node] = FAR
            start = starts[pair]
            touched = _dijkstra(search, start, limit)
        found[pair] = search.distance[ends[pair]]


@kernel
def _dijkstra(search: _Search, start: int, limit: float) -> int:
    search.distance[start], search.touched[0] = 0.0, start
    size, touched = push(search.heap, search.heap_node, 0, 0.0, start), 1
    while size:
        distance, node = search.heap[0], search.heap_node[0]
        size = pop(search.heap, search.heap_node, size)
        if distance > search.distance[node]:
            continue
        for edge in range(search.first[node], search.first[node + 1]):
            other, further = search.head[edge], distance + search.km[edge]
            if further <= limit and further < search.distance[other]:
                if search.distance[other] == FAR:
                    search.touched[touched] = other
                    touched += 1
                search.distance[other] = further
                size = push(search.heap, search.heap_node, size, further, int(other))
    return touched
