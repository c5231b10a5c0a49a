"""A scenario's links as a small graph of junctions and main stops, and the way back to its real stops.

Stops within sight of each other, such as the two sides of a street, count as one spot. Hubs, ends and junctions become
nodes first, then the busiest other spots, as evenly as the number allows. Every stop belongs to its nearest node along
the links, and two nodes are linked if their stops are.
"""

from collections import defaultdict
from collections.abc import Mapping
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from hubline.geo import Point, in_space
from hubline.planners.lines.problem import Route
from hubline.scenario.model import Call, Line, Mode, Scenario
from hubline.scenario.operations import link_km, path
from hubline.solving.arrays import FAR, Floats, Ints, sums
from hubline.solving.paths import graph_of

_ONE_SPOT_KM = 0.12
# A line would rather go round by the stops that serve its direction than use the others.
_WRONG_WAY = 1.6
_LEAST_MIN = 0.05


class _Hop(NamedTuple):
    run_min: float
    dwell_min: float
    dislike: float = 1.0


_Hops = dict[tuple[int, int], _Hop]


class LineGraph:
    """`nodes` holds the main stops' ids, and `node_of` each stop's node. `minutes` and `km` are by link, the same both
    ways. `usable` links are those that the mode can run on.
    """

    def __init__(self, scenario: Scenario, mode: Mode, most: int, busy: Mapping[str, float]) -> None:
        self.scenario, self._stops = scenario, linked_stops(scenario)
        own, other = self._hops(mode)
        rank = np.array([1e12 * scenario.stops[key].hub + busy.get(key, 0) for key in self._stops])
        spot = self._spots(np.argsort(-rank, kind="stable"))
        every = self._graph({(spot[a], spot[b]): hop for (a, b), hop in (other | own).items()}, both_ways=True)
        seeds = _main_spots(every, spot, sums(spot, rank, len(spot)), most)
        node = {seed: at for at, seed in enumerate(seeds)}
        nearest = dijkstra(every, indices=seeds, min_only=True, return_predecessors=True)[2][spot].tolist()
        self.nodes = [self._stops[seed] for seed in seeds]
        self.node_of = {key: node[seed] for key, seed in zip(self._stops, nearest, strict=True) if seed >= 0}
        cell = np.array([node.get(seed, -1) for seed in nearest])
        self._members = self._ends_of(own, spot, cell, every, seeds)
        self._own = (
            self._crossings(own, spot, mode)
            | {(b, a): hop._replace(dislike=_WRONG_WAY) for (a, b), hop in own.items()}
            | own
        )
        self._sources = sorted({stop for members in self._members for stop in members})
        self._cost, self._before = dijkstra(self._graph(self._own), indices=self._sources, return_predecessors=True)
        self._link(own, other, cell, dijkstra(every, indices=seeds)[:, seeds])

    def _hops(self, mode: Mode) -> tuple[_Hops, _Hops]:
        """From stop to stop: those of the mode's lines and of idle links, and those of other lines."""
        number, own, other = {key: at for at, key in enumerate(self._stops)}, _Hops(), _Hops()
        for line in self.scenario.lines_by_name():
            for a, b in (pair for calls in line.directions.values() for pair in pairwise(calls)):
                (own if line.mode == mode.id else other).setdefault(
                    (number[a.stop], number[b.stop]), _Hop(b.run_min, b.dwell_min)
                )
        run = {frozenset(pair) for pair in (*own, *other)}
        for _, link in sorted(self.scenario.links.items()):
            if frozenset(pair := (number[link.from_stop], number[link.to_stop])) not in run:
                own[pair] = _Hop(60 * link.km / mode.speed_kmh if link.minutes is None else link.minutes, 0)
                own.setdefault(pair[::-1], own[pair])
        return own, other

    def _spots(self, order: Ints) -> Ints:
        """For each stop, the most important one of its spot."""
        space, spot = in_space([self.scenario.stops[key].point for key in self._stops]), np.full(len(order), -1)
        near = KDTree(space).query_ball_point(space, min(_ONE_SPOT_KM, self.scenario.settings.transfer_walk_km))
        for stop in order.tolist():
            if spot[stop] < 0:
                spot[[other for other in near[stop] if spot[other] < 0]] = stop
        return spot

    def _graph(self, hops: _Hops, *, both_ways: bool = False) -> Any:
        rows = [
            (a, b, max(_LEAST_MIN, hop.run_min + hop.dwell_min) * hop.dislike) for (a, b), hop in hops.items() if a != b
        ]
        arcs = np.array(rows, dtype=float).reshape(-1, 3)
        return graph_of(len(self._stops), np.vstack([arcs, arcs[:, [1, 0, 2]]]) if both_ways else arcs)

    def _crossings(self, own: _Hops, spot: Ints, mode: Mode) -> _Hops:
        """Between the mode's stops of one spot."""
        together = defaultdict[int, list[int]](list)
        for stop in sorted({stop for pair in own for stop in pair}):
            together[spot[stop]].append(stop)
        pairs = ((a, b) for stops in together.values() for a in stops for b in stops if a != b)
        return {
            (a, b): _Hop(round(60 * self._km(a, b) / mode.speed_kmh + _LEAST_MIN, 3), 0, _WRONG_WAY) for a, b in pairs
        }

    def _ends_of(self, own: _Hops, spot: Ints, cell: Ints, every: Any, seeds: list[int]) -> list[list[int]]:
        """For each node, the stops at which the mode can call: those of the spot nearest to it that has any."""
        apart, stops = dijkstra(every, indices=seeds, min_only=True)[spot], np.unique(np.array(list(own), dtype=int))
        found = []
        for node in range(len(seeds)):
            inside = stops[cell[stops] == node]
            found.append(inside[spot[inside] == spot[inside[apart[inside].argmin()]]].tolist() if len(inside) else [])
        return found

    def _link(self, own: _Hops, other: _Hops, cell: Ints, apart: Floats) -> None:
        size = len(self.nodes)
        self.minutes, self.km, self.usable = (
            np.full((size, size), FAR),
            np.zeros((size, size)),
            np.zeros((size, size), bool),
        )
        for hops in (other, own):
            for a, b in {
                (min(cell[a], cell[b]), max(cell[a], cell[b])) for a, b in hops if -1 != cell[a] != cell[b] != -1
            }:
                ways = [self._stops_along(route) for route in ((a, b), (b, a))] if hops is own else [[]]
                steps = [step for way in ways for step in pairwise(way)]
                minutes = (
                    sum(self._own[step].run_min + self._own[step].dwell_min for step in steps) / 2
                    if all(ways)
                    else apart[a, b]
                )
                self.minutes[a, b] = self.minutes[b, a] = round(max(_LEAST_MIN, minutes), 2)
                self.km[a, b] = self.km[b, a] = sum(self._km(*step) for step in steps) / 2
                self.usable[a, b] = self.usable[b, a] = all(ways)

    def _km(self, a: int, b: int) -> float:
        return link_km(self.scenario, self._stops[a], self._stops[b])

    def _stops_along(self, route: Route) -> list[int]:
        """The quickest way that calls at some stop of each node in turn. Empty if there is none."""
        layers, steps = [self._members[node] for node in route], list[Ints]()
        if not all(layers):
            return []
        total = np.zeros(len(layers[0]))
        for here, there in pairwise(layers):
            through = total[:, None] + self._cost[np.searchsorted(self._sources, here)[:, None], there]
            total, steps = through.min(axis=0), [through.argmin(axis=0), *steps]
        if np.isinf(total.min()):
            return []
        way = [layers[-1][at := int(total.argmin())]]
        for layer, step in zip(layers[-2::-1], steps, strict=True):
            source = layer[at := int(step[at])]
            before = self._before[np.searchsorted(self._sources, source)]
            while way[-1] != source:
                way.append(int(before[way[-1]]))
        return way[::-1]

    def calls(self, route: Route) -> tuple[Call, ...]:
        """One direction of a line along these nodes, with every stop on the way."""
        way = self._stops_along(route)
        hops = (_Hop(0, 0), *(self._own[step] for step in pairwise(way)))
        return tuple(Call(self._stops[stop], hop.run_min, hop.dwell_min) for stop, hop in zip(way, hops, strict=True))

    def walks(self, line: Line) -> tuple[Route, ...]:
        """The nodes that each direction passes. Empty for a line outside the graph, or within one node."""
        ways = (
            tuple(node for node, _ in groupby(self.node_of.get(call.stop, -1) for call in calls))
            for calls in line.directions.values()
        )
        return tuple(way for way in ways if len(way) > 1 and -1 not in way)

    def shape(self, a: int, b: int) -> list[Point]:
        if self.usable[a, b]:
            return path(self.scenario, self.calls((a, b)))
        return path(self.scenario, (Call(self.nodes[a]), Call(self.nodes[b])))

    def name(self, node: int) -> str:
        return self.scenario.stops[self.nodes[node]].name


def linked_stops(scenario: Scenario) -> list[str]:
    return sorted(
        scenario.served_stops() | {stop for link in scenario.links.values() for stop in (link.from_stop, link.to_stop)}
    )


def _main_spots(graph: Any, spot: Ints, rank: Floats, most: int) -> list[int]:
    """Only of the connected part with the most spots."""
    part, degree, spots = connected_components(graph)[1], np.diff(graph.indptr), np.unique(spot)
    spots = spots[part[spots] == np.bincount(part[spots]).argmax()]
    if len(spots) <= most:
        return [int(each) for each in spots]
    is_landmark = (degree != 2) | (rank >= 1e12)
    order = sorted(spots.tolist(), key=lambda at: (rank[at] < 1e12, not is_landmark[at], -rank[at]))

    def spaced(minutes: float) -> list[int]:
        chosen, apart = list[int](), np.full(len(rank), np.inf)
        for at in order:
            if apart[at] >= minutes * (0.6 if is_landmark[at] else 1) and len(chosen) <= most:
                chosen.append(at)
                apart = np.minimum(apart, dijkstra(graph, indices=at, limit=minutes))
        return chosen

    close, wide = _LEAST_MIN, 2 * float(graph.sum())
    for _ in range(9):
        middle = (close * wide) ** 0.5
        close, wide = (middle, wide) if len(spaced(middle)) > most else (close, middle)
    return sorted(spaced(wide) if len(spaced(wide)) > 1 else order[:2])


def without_loops(walk: Route) -> Route:
    """The walk with its side trips cut out. Of a loop, all but its last step."""
    kept: list[int] = []
    for node in walk[: -1 if walk[0] == walk[-1] else None]:
        kept = kept[: kept.index(node) + 1] if node in kept else [*kept, node]
    return tuple(kept)
