"""The journeys between two points that are best for their number of transfers."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from hubline.geo import Point
from hubline.routing.nearby import way_between
from hubline.routing.network import RiderNetwork
from hubline.routing.raptor import NEVER, Labels, new_labels, search
from hubline.scenario.model import Place
from hubline.scenario.operations import stops_path

Means = Literal["walk", "bike", "line", "shuttle", "bus", "rail"]
_WORTH_A_TRANSFER_MIN = 1e-3


@dataclass(frozen=True)
class Leg:
    """`to` is blank for the journey's end. A ride on a line has its id, and the stop that it is heading `towards`."""

    kind: Means
    start: float
    end: float
    points: tuple[Point, ...]
    origin: str = ""
    to: str = ""
    line: str = ""
    towards: str = ""


@dataclass(frozen=True)
class Journey:
    """`minutes` counts from the time asked for, so it includes the first wait."""

    legs: tuple[Leg, ...]
    minutes: float

    @property
    def rides(self) -> int:
        return sum(leg.kind != "walk" for leg in self.legs)

    @property
    def transfers(self) -> int:
        return max(0, self.rides - 1)


def journeys(network: RiderNetwork, origin: Point, destination: Point, start: float) -> list[Journey]:
    """The Pareto set of time against transfers, the fewest transfers first. The network must be timed."""
    scenario, labels = network.scenario, new_labels(len(network.places))
    access, egress = (network.walks(np.array([point])) for point in (origin, destination))
    found, walk = [], way_between(scenario, "walk", origin, destination)
    if walk.km <= scenario.settings.longest_walk_km:
        minutes = 60 * walk.km / scenario.settings.walk_kmh
        found.append(Journey((Leg("walk", start, start + minutes, (origin, *walk.via, destination)),), minutes))
    for k in range(search(network.transit, labels, access, 0, float(start)) if len(egress.to) else 0):
        arrivals = labels.arrived[k, egress.to] + egress.amount
        best = int(arrivals.argmin())
        if arrivals[best] < (start + found[-1].minutes if found else NEVER) - _WORTH_A_TRANSFER_MIN:
            last = network.places[egress.to[best]]
            legs = [*_legs_to(network, labels, k, int(egress.to[best]), origin)]
            legs.append(_walk(network, last, destination, legs[-1].end, float(egress.amount[best])))
            found = [*found[: len(found) if k else 0], Journey(tuple(legs), float(arrivals[best] - start))]
    return found


def _walk(network: RiderNetwork, a: Place | Point, b: Place | Point, start: float, minutes: float) -> Leg:
    (first, origin), (last, to) = ((end.point, end.name) if isinstance(end, Place) else (end, "") for end in (a, b))
    via = way_between(network.scenario, "walk", first, last).via
    return Leg("walk", start, start + minutes, (first, *via, last), origin, to)


def _legs_to(network: RiderNetwork, labels: Labels, k: int, node: int, origin: Point) -> Iterator[Leg]:
    scenario, transit = network.scenario, network.transit
    boarded, alighted, end = int(labels.boarded[k, node]), int(labels.alighted[k, node]), float(labels.arrived[k, node])
    at = boarded if alighted < 0 else transit.node[boarded]
    ready, walked, before = float(labels.ready[k, at]), float(labels.walked[k, at]), int(labels.ready_from[k, at])
    first, last = network.places[at], network.places[node]
    if k:
        yield from _legs_to(network, labels, k - 1, before, origin)
    if not k or before != at:
        yield _walk(network, network.places[before] if k else origin, first, ready - walked, walked)
    if alighted < 0:
        via = way_between(scenario, "bike", first.point, last.point).via
        yield Leg("bike", ready, end, (first.point, *via, last.point), first.name, last.name)
        return
    route, on = network.call(boarded)
    stops = route.pattern.stops[on : on + alighted - boarded + 1]
    if route.trips:
        leaves = float(route.times[labels.run[k, node], on, 1])
    else:
        leaves = end - float(transit.arrives[alighted] - transit.leaves[boarded])
    towards = scenario.stops[route.pattern.stops[-1]].name
    yield Leg("line", leaves, end, tuple(stops_path(scenario, stops)), first.name, last.name, route.line.id, towards)
