"""The trips to route: the scenario's own, or an estimate from its population or its service."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from hubline.geo import Point, in_space
from hubline.scenario.model import Place, Scenario
from hubline.scenario.periodic import periodic_model
from hubline.solving.arrays import Floats, sums

_MOST_PLACES = 40_000
_MOST_ESTIMATED_PLACES = 700
_RIDERS_PER_SEAT = 0.4
_DECAY_KM = 6
_SHORTEST_TRIP_KM = 0.8
# Of the trips in a peak, the share that goes against the flow from homes to jobs.
_COUNTERFLOW = 0.15
_NEAR_KM = 0.3
PROPOSED = "site-"
"""The start of a proposed stop's or station's id. Such a place is named after a landmark, and so is none itself."""
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


@dataclass(frozen=True)
class Trips:
    """Trips per hour between `places`. `label` says where they come from."""

    places: Floats
    per_hour: csr_matrix
    label: str
    estimated: bool


def hourly_trips(scenario: Scenario) -> Trips:
    """The demand in the scenario's window. Without any, the best estimate that the scenario allows."""
    start, end = scenario.settings.start, scenario.settings.end
    zone = {zone.id: number for number, zone in enumerate(scenario.zones)}
    flows = (f for f in scenario.demand if f.start < end and f.end > start and f.trips)
    rows = [(zone[f.origin], zone[f.destination], f.start, f.end, f.trips) for f in flows]
    if not rows:
        return (
            _from_population(scenario) if any(zone.population for zone in scenario.zones) else _from_service(scenario)
        )
    origin, destination, first, last, trips = np.array(rows, dtype=float).T
    per_hour = trips * (np.minimum(last, end) - np.maximum(first, start)) / (last - first) * 60 / (end - start)
    used, ends = np.unique(np.array([origin, destination], dtype=int), return_inverse=True)
    places, place_of = _gather(np.array([scenario.zones[n].point for n in used]), np.ones(len(used)), _MOST_PLACES)
    matrix = csr_matrix((per_hour, tuple(place_of[ends.reshape(2, -1)])), shape=(len(places),) * 2)
    source = scenario.settings.demand_source
    return Trips(places, matrix, source and f"Demand: {source}", estimated=False)


def between_fewer_places(trips: Trips, most: int) -> Trips:
    """Nearby places are merged into the busiest of them. Places without trips, and trips within one, are dropped."""
    flows = trips.per_hour.tocoo()
    busy = sums(np.r_[flows.row, flows.col], np.r_[flows.data, flows.data], len(trips.places))
    places, merged = _gather(trips.places[busy > 0], busy[busy > 0], most)
    place_of = np.zeros(len(busy), np.intp)
    place_of[busy > 0] = merged
    origin, destination = place_of[flows.row], place_of[flows.col]
    kept = (origin != destination) & (flows.data > 0)
    matrix = csr_matrix((flows.data[kept], (origin[kept], destination[kept])), shape=(len(places),) * 2)
    return replace(trips, places=places, per_hour=matrix)


def place_names(scenario: Scenario, places: Floats) -> list[str]:
    """A zone's name where it has a real one and not a mere code,
    and otherwise that of the nearest stop or bike station.
    """
    own = {
        zone.point: zone.name
        for zone in scenario.zones
        if not re.fullmatch(r"(Point )?[\d\W]+|[\da-f]{12,}", zone.name)
    }
    marks: list[Place] = [stop for key, stop in sorted(scenario.stops.items()) if not key.startswith(PROPOSED)]
    marks += [station for station in scenario.existing_stations() if not station.id.startswith(PROPOSED)]
    points = [(lon, lat) for lon, lat in places.tolist()]
    if not marks:
        return [own.get(point, f"{point[1]:.4f}, {point[0]:.4f}") for point in points]
    km, nearest = KDTree(in_space([mark.point for mark in marks])).query(in_space(places))
    return [
        own.get(point) or _beside(marks[at], point, apart) for point, at, apart in zip(points, nearest, km, strict=True)
    ]


def _beside(mark: Place, point: Point, km: float) -> str:
    if km < _NEAR_KM:
        return mark.name if km < 0.03 else f"{mark.name} area"
    bearing = math.atan2((point[0] - mark.lon) * math.cos(math.radians(mark.lat)), point[1] - mark.lat)
    return f"{km:.1f} km {_COMPASS[round(bearing / math.pi * 4) % 8]} of {mark.name}"


def _from_population(scenario: Scenario) -> Trips:
    """Each zone sends trips in proportion to its people, to jobs that are many and near. People stand in for jobs
    where these are not known.
    """
    zones = [zone for zone in scenario.zones if zone.population or zone.jobs]
    people, jobs = np.array([(zone.population, zone.jobs) for zone in zones]).T
    places, place_of = _gather(np.array([zone.point for zone in zones]), people + jobs, _MOST_ESTIMATED_PLACES)
    pull = np.bincount(place_of, jobs if jobs.any() else people) * _closeness(places)
    sent = scenario.settings.trips_per_person_hour * np.bincount(place_of, people)
    trips = sent[:, None] * pull / pull.sum(axis=1, keepdims=True).clip(1e-12)
    label = f"Demand is estimated from population{' and jobs' * bool(jobs.any())} with a gravity model, not measured."
    return Trips(places, csr_matrix((1 - _COUNTERFLOW) * trips + _COUNTERFLOW * trips.T), label, estimated=True)


def _from_service(scenario: Scenario) -> Trips:
    """A gravity model in which a stop attracts trips by the root of its capacity."""
    capacity, total = dict.fromkeys(sorted(scenario.stops), 0.0), 0.0
    for line in periodic_model(scenario).scenario.lines_by_name():
        hourly = max(1, scenario.modes[line.mode].capacity) * 60 / line.headway_min
        for calls in line.directions.values():
            total += _RIDERS_PER_SEAT * hourly
            for call in calls:
                capacity[call.stop] += hourly
    served = [stop for stop, seats in capacity.items() if seats]
    pull, points = np.sqrt([capacity[stop] for stop in served]), [scenario.stops[stop].point for stop in served]
    places, place_of = _gather(np.array(points).reshape(-1, 2), pull, _MOST_ESTIMATED_PLACES)
    pull = np.bincount(place_of, pull)
    trips = np.outer(pull, pull) * _closeness(places)
    label = "Demand is estimated from service alone, not measured."
    return Trips(places, csr_matrix(trips * total / (trips.sum() or 1)), label, estimated=True)


def _closeness(places: Floats) -> Floats:
    km = cdist(in_space(places), in_space(places))
    return np.asarray(np.exp(-km / _DECAY_KM) * (km > _SHORTEST_TRIP_KM))


def _gather(points: Floats, weights: Floats, most: int) -> tuple[Floats, NDArray[np.intp]]:
    """At most `most` places, and each point's place. The heaviest point of a grid cell stands for all in it."""
    if len(points) <= most:
        return points, np.arange(len(points))
    order, space, cell_km = np.argsort(-weights, kind="stable"), in_space(points), 0.1
    while len(np.unique(cell := (space // cell_km).astype(np.int64) @ [2**40, 2**20, 1])) > most:
        cell_km *= 1.15
    return points[order[np.unique(cell[order], return_index=True)[1]]], np.unique(cell, return_inverse=True)[1]
