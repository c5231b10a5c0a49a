"""Door-to-door times between many places: the median, over the window's departure minutes, of the quickest way.

Each origin is searched for its latest minute first. Whoever sets out earlier can wait, so the arrivals found so far
still hold, and a search touches only what it improves. This is rRAPTOR (Delling, Pajor and Werneck, Round-Based Public
Transit Routing, 2012, section 4.2), without a limit on the number of rides.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from hubline.geo import Point
from hubline.routing.nearby import Nearby, grouped, nearby
from hubline.routing.network import rider_network
from hubline.routing.raptor import NEVER, TOLERANCE, Transit, arrival_of, next_run
from hubline.scenario.model import Scenario
from hubline.solving.arrays import Flags, Floats, Ints
from hubline.solving.compiled import kernel
from hubline.solving.result import Limits
from hubline.tabular.writer import write_csv

LONGEST_JOURNEY_MIN = 180


class _City(NamedTuple):
    """The walks from places to nodes, from nodes to places, and between places; each node's calls, and their routes."""

    access: Nearby
    egress: Nearby
    on_foot: Nearby
    calls: Nearby
    route_of: Ints


class _Labels(NamedTuple):
    """By node, the earliest that a rider is `ready` to board and has `arrived`; by place, that they have `reached` it.

    A node `is_new` if it can be left sooner since its routes were last scanned. By route, `scan_from` is the first call
    at such a node, or -1. `queue` lists the routes to scan.
    """

    ready: Floats
    arrived: Floats
    reached: Floats
    is_new: Flags
    new_nodes: Ints
    scan_from: Ints
    queue: Ints


def travel_times(
    scenario: Scenario, places: Sequence[Point], progress: Callable[[float], None] | None = None
) -> Floats:
    """Minutes by origin and destination, on foot and by transit. They are infinite beyond the longest journey."""
    settings = scenario.settings
    network = rider_network(scenario, timed=True, hours=(settings.start, settings.end + LONGEST_JOURNEY_MIN))
    transit = network.transit
    points = np.array(places, dtype=float).reshape(-1, 2)
    access = network.walks(points)
    calls = np.arange(len(transit.node))
    city = _City(
        access=access,
        egress=grouped(access.to, access.source, access.amount, len(network.places)),
        on_foot=nearby(scenario, "walk", points, points, settings.longest_walk_km).times(60 / settings.walk_kmh),
        calls=grouped(transit.node, calls, np.zeros(len(calls)), len(network.places)),
        route_of=np.repeat(np.arange(len(transit.headway)), np.diff(transit.first)),
    )
    starts = settings.start + np.arange(max(1, math.ceil(settings.end - settings.start)), dtype=float)

    def medians(origin: int) -> Floats:
        minutes = np.zeros((len(points), len(starts)))
        _search_range(transit, city, _new_labels(len(network.places), len(points), transit), origin, starts, minutes)
        minutes.sort(axis=1)
        return np.asarray(minutes[:, [(len(starts) - 1) // 2, len(starts) // 2]].mean(axis=1))

    found = np.zeros((len(points), len(points)))
    with ThreadPoolExecutor(Limits().workers()) as pool:
        for origin, row in enumerate(pool.map(medians, range(len(points)))):
            found[origin] = np.where(row <= LONGEST_JOURNEY_MIN + TOLERANCE, row, np.inf)
            if progress:
                progress((origin + 1) / len(points))
    return found


def matrix_csv(ids: Sequence[str], minutes: Floats) -> tuple[bytes, int]:
    """A row for each pair of different places that has a way, and their number."""
    origins, destinations = np.nonzero(np.isfinite(minutes) & ~np.eye(len(ids), dtype=bool))
    pairs = zip(origins.tolist(), destinations.tolist(), minutes[origins, destinations].round(2).tolist(), strict=True)
    rows = ((ids[origin], ids[destination], value) for origin, destination, value in pairs)
    return write_csv(["origin", "destination", "minutes"], rows), len(origins)


def _new_labels(nodes: int, places: int, transit: Transit) -> _Labels:
    routes = len(transit.headway)
    return _Labels(
        ready=np.full(nodes, NEVER),
        arrived=np.full(nodes, NEVER),
        reached=np.full(places, NEVER),
        is_new=np.zeros(nodes, bool),
        new_nodes=np.zeros(nodes, np.int64),
        scan_from=np.full(routes, -1),
        queue=np.zeros(routes, np.int64),
    )


@kernel
def _search_range(transit: Transit, city: _City, labels: _Labels, origin: int, starts: Floats, minutes: Floats) -> None:
    """Fill in `minutes`, by destination and start."""
    for moment in range(len(starts) - 1, -1, -1):
        start = starts[moment]
        new = 0
        for walk in range(city.access.first[origin], city.access.first[origin + 1]):
            new = _make_ready(labels, city.access.to[walk], start + city.access.amount[walk], new)
        while new:
            routes = _queue_routes(city, labels, new)
            new = 0
            for route in labels.queue[:routes]:
                new = _scan_route(transit, city, labels, route, start + LONGEST_JOURNEY_MIN, new)
        for walk in range(city.on_foot.first[origin], city.on_foot.first[origin + 1]):
            place = city.on_foot.to[walk]
            labels.reached[place] = min(labels.reached[place], start + city.on_foot.amount[walk])
        for place in range(len(labels.reached)):
            minutes[place, moment] = labels.reached[place] - start


@kernel
def _make_ready(labels: _Labels, node: int, time: float, new: int) -> int:
    """Returns the number of new nodes, given the number so far."""
    if time >= labels.ready[node] - TOLERANCE:
        return new
    labels.ready[node] = time
    if labels.is_new[node]:
        return new
    labels.is_new[node] = True
    labels.new_nodes[new] = node
    return new + 1


@kernel
def _queue_routes(city: _City, labels: _Labels, new: int) -> int:
    """Returns the number of routes that call at the new nodes."""
    routes = 0
    for node in labels.new_nodes[:new]:
        labels.is_new[node] = False
        for entry in range(city.calls.first[node], city.calls.first[node + 1]):
            call = city.calls.to[entry]
            route = city.route_of[call]
            if labels.scan_from[route] < 0:
                labels.queue[routes] = route
                routes += 1
            if labels.scan_from[route] < 0 or call < labels.scan_from[route]:
                labels.scan_from[route] = call
    return routes


@kernel
def _scan_route(transit: Transit, city: _City, labels: _Labels, route: int, latest: float, new: int) -> int:
    """Ride the earliest trip that can be caught, and walk on from each stop that it reaches sooner than before."""
    is_aboard = False
    run = 0
    for call in range(labels.scan_from[route], transit.first[route + 1]):
        node = transit.node[call]
        arrival = arrival_of(transit, route, call, run) if is_aboard else NEVER
        if transit.drops_off[call] and arrival < labels.arrived[node] - TOLERANCE:
            labels.arrived[node] = arrival
            for walk in range(city.egress.first[node], city.egress.first[node + 1]):
                place = city.egress.to[walk]
                labels.reached[place] = min(labels.reached[place], arrival + city.egress.amount[walk])
            for change in range(transit.changes.first[node], transit.changes.first[node + 1]):
                new = _make_ready(labels, transit.changes.to[change], arrival + transit.changes.amount[change], new)
        if transit.picks_up[call] and labels.ready[node] <= latest:
            is_found, earliest = next_run(transit, route, call, labels.ready[node], is_aboard, run)
            if is_found:
                is_aboard = True
                run = earliest
    labels.scan_from[route] = -1
    return new
