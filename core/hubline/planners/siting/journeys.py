"""Every trip's quickest way with a given set of stations open, and one trip's legs."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from hubline.geo import Point
from hubline.planners.siting.network import Network
from hubline.routing.journeys import Journey, Leg
from hubline.routing.nearby import way_between
from hubline.scenario.operations import path
from hubline.solving.arrays import Flags, Floats, Ints
from hubline.solving.compiled import kernel
from hubline.solving.paths import graph_of, in_batches


class Routed(NamedTuple):
    """By trip: its minutes, and its rides on lines and on bikes. `flows` is riders an hour from site to site."""

    minutes: Floats
    boardings: Ints
    bike_rides: Ints
    flows: Floats

    @property
    def transfers(self) -> Ints:
        return (self.boardings + self.bike_rides - 1).clip(0)


def _graph(network: Network, is_open: Flags) -> Any:
    return graph_of(network.layout.nodes, np.vstack([network.arcs, network.rides[network.rides_among(is_open)]]))


def route_trips(network: Network, is_open: Flags) -> Routed:
    graph, at, origins = _graph(network, is_open), network.layout, np.arange(network.layout.destination)
    origin, end, trips = network.ends[0], network.demand[:, 1].astype(np.int64), len(network.demand)
    routed = Routed(
        np.zeros(trips), np.zeros(trips, np.int64), np.zeros(trips, np.int64), np.zeros((len(is_open),) * 2)
    )
    for batch in in_batches(graph, origins):
        minutes, before = dijkstra(graph, indices=origins[batch], return_predecessors=True)
        part = slice(*np.searchsorted(origin, [batch.start, batch.stop]))
        row = origin[part] - batch.start
        routed.minutes[part] = minutes[row, end[part]]
        counts = routed.boardings[part], routed.bike_rides[part], routed.flows
        trace_back(
            before, row, end[part], network.demand[part, 2].copy(), (at.boarding, at.alighting, at.site), *counts
        )
    return routed


@kernel
def trace_back(
    before: np.ndarray,
    row: Ints,
    end: Ints,
    riders: Floats,
    first: tuple[int, int, int],
    boardings: Ints,
    bike_rides: Ints,
    flows: Floats,
) -> None:
    boarding, alighting, site = first
    for trip in range(len(row)):
        node = end[trip]
        while before[row[trip], node] >= 0:
            tail = before[row[trip], node]
            boardings[trip] += boarding <= tail < alighting
            if tail >= site and node >= site:
                bike_rides[trip] += 1
                flows[tail - site, node - site] += riders[trip]
            node = tail


def journey(network: Network, is_open: Flags, names: list[str], origin: int, destination: int) -> Journey | None:
    """Between two places. Its clock starts at 0, and a ride on a line includes the wait for it."""
    at = network.layout
    minutes, before = dijkstra(_graph(network, is_open), indices=origin, return_predecessors=True)
    nodes = [at.destination + destination]
    if np.isinf(minutes[nodes[0]]):
        return None
    while nodes[0] != origin:
        nodes.insert(0, int(before[nodes[0]]))
    return Journey(tuple(_legs(network, names, nodes, minutes)), float(minutes[nodes[-1]]))


def _legs(network: Network, names: list[str], nodes: list[int], minutes: Floats) -> Iterator[Leg]:
    at, scenario = network.layout, network.riders.scenario

    def kind(step: tuple[int, int]) -> Any:
        return "bike" if min(step) >= at.site else "line" if any(at.call <= node < at.site for node in step) else "walk"

    for way, steps in groupby(pairwise(nodes), kind):
        part = list(steps)
        for first, last in part if way == "bike" else [(part[0][0], part[-1][1])]:
            (a, origin), (b, to) = _spot(network, names, first), _spot(network, names, last)
            times = float(minutes[first]), float(minutes[last])
            if way == "line":
                line, direction, on = network.riders.visits[part[0][1] - at.call]
                calls = scenario.lines[line].directions[direction]
                points = tuple(path(scenario, calls[on : on + len(part)]))
                yield Leg(
                    "line",
                    *times,
                    points,
                    origin,
                    to,
                    network.riders.real_line(line),
                    scenario.stops[calls[-1].stop].name,
                )
            else:
                yield Leg(way, *times, (a, *way_between(scenario, way, a, b).via, b), origin, to)


def _spot(network: Network, names: list[str], node: int) -> tuple[Point, str]:
    at = network.layout
    if node < at.boarding:
        lon, lat = network.trips.places[node % at.destination].tolist()
        return (lon, lat), names[node % at.destination]
    place = (
        network.sites[node - at.site]
        if node >= at.site
        else network.riders.places[(node - at.boarding) % len(network.riders.places)]
    )
    return place.point, place.name
