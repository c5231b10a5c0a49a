"""The trips to route: the scenario's own, or an estimate from its service."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.spatial.distance import cdist

from hubline.geo import in_space
from hubline.scenario.model import Scenario

Floats = NDArray[np.float64]

ESTIMATE_LABEL = "Demand is estimated from service alone, not measured."
_MOST_PLACES = 1500
_MOST_ESTIMATED_PLACES = 500
_RIDERS_PER_SEAT = 0.4
_DECAY_KM = 6
_SHORTEST_TRIP_KM = 0.8


@dataclass(frozen=True)
class Trips:
    """Trips per hour between places, which are given as by `geo.in_space`."""

    places: Floats
    per_hour: csr_matrix
    estimated: bool


def hourly_trips(scenario: Scenario) -> Trips:
    """The demand in the scenario's window. Without any, an estimate from service."""
    start, end = scenario.settings.start, scenario.settings.end
    zone = {zone.id: number for number, zone in enumerate(scenario.zones)}
    rows = [(zone[f.origin], zone[f.destination], f.start, f.end, f.trips) for f in scenario.demand]
    origin, destination, first, last, trips = np.array(rows, dtype=float).reshape(-1, 5).T
    per_hour = trips * (np.minimum(last, end) - np.maximum(first, start)).clip(0) / (last - first) * 60 / (end - start)
    if not per_hour.any():
        return _from_service(scenario)
    places, place_of = _gather(in_space([zone.point for zone in scenario.zones]), np.ones(len(zone)), _MOST_PLACES)
    ends = place_of[origin.astype(int)], place_of[destination.astype(int)]
    return Trips(places, csr_matrix((per_hour, ends), shape=(len(places),) * 2), estimated=False)


def _from_service(scenario: Scenario) -> Trips:
    """A gravity model: a stop attracts trips by the root of its capacity, and trips thin out with distance."""
    capacity = dict.fromkeys(sorted(scenario.stops), 0.0)
    total = 0.0
    for line in scenario.lines_by_name():
        hourly = max(1, scenario.modes[line.mode].capacity) * 60 / line.headway_min
        for calls in line.directions.values():
            total += _RIDERS_PER_SEAT * hourly
            for call in calls:
                capacity[call.stop] += hourly
    served = [stop for stop, seats in capacity.items() if seats]
    if not served:
        return Trips(np.zeros((0, 3)), csr_matrix((0, 0)), estimated=True)
    pull = np.sqrt([capacity[stop] for stop in served])
    places, place_of = _gather(in_space([scenario.stops[stop].point for stop in served]), pull, _MOST_ESTIMATED_PLACES)
    pull, km = np.bincount(place_of, pull), cdist(places, places)
    trips = np.outer(pull, pull) * np.exp(-km / _DECAY_KM) * (km > _SHORTEST_TRIP_KM)
    return Trips(places, csr_matrix(trips * total / (trips.sum() or 1)), estimated=True)


def _gather(points: Floats, weights: Floats, most: int) -> tuple[Floats, NDArray[np.intp]]:
    """At most `most` places, and each point's place. The heaviest point of a grid cell stands for all in it."""
    if len(points) <= most:
        return points, np.arange(len(points))
    order, cell_km = np.argsort(-weights, kind="stable"), 0.2
    while len(first := np.unique(points[order] // cell_km, axis=0, return_index=True)[1]) > most:
        cell_km *= 1.2
    return points[order[first]], np.unique(points // cell_km, axis=0, return_inverse=True)[1]
