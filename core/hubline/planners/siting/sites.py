"""The places between which riders travel, and sites proposed from them and from the stops."""

from collections.abc import Iterator
from itertools import zip_longest

import numpy as np
from scipy.spatial import KDTree

from hubline.geo import Point, in_space
from hubline.planners.siting.settings import SitingSettings
from hubline.routing.demand import PROPOSED, Trips, between_fewer_places, hourly_trips, place_names
from hubline.scenario.memo import per_scenario
from hubline.scenario.model import BikeStation, Scenario
from hubline.scenario.periodic import periodic_model
from hubline.solving.arrays import Floats

# Each place costs a search of the whole network, so a large one gets fewer.
_PLACES_TIMES_CALLS, _FEWEST_PLACES, _MOST_PLACES = 2_000_000, 250, 550
_USUAL_PROPOSALS, _PROPOSALS_PER_STATION = 80, 3
_APART_KM = 0.35
_CATCHMENT_KM = 0.6


@per_scenario
def siting_trips(scenario: Scenario) -> Trips:
    calls = sum(len(line.outbound + line.inbound) for line in periodic_model(scenario).scenario.lines.values())
    most = int(np.clip(_PLACES_TIMES_CALLS // max(1, calls), _FEWEST_PLACES, _MOST_PLACES))
    return between_fewer_places(hourly_trips(scenario), most)


def proposals_wanted(scenario: Scenario, settings: SitingSettings) -> int:
    """Unless the user says otherwise, none if there are two candidates for each new station."""
    if settings.propose is not None:
        return settings.propose
    own = sum(station.status == "candidate" for station in scenario.bike_stations.values())
    return (
        0 if own >= max(1, 2 * settings.stations) else max(_USUAL_PROPOSALS, _PROPOSALS_PER_STATION * settings.stations)
    )


@per_scenario
def propose_sites(scenario: Scenario, wanted: int) -> tuple[BikeStation, ...]:
    """Two where riders have far to walk for each one at a busy stop, none of them close to another station."""
    trips = siting_trips(scenario)
    if not wanted or not trips.per_hour.nnz:
        return ()
    taken, sites = in_space([station.point for station in scenario.bike_stations.values()]), list[Point]()
    for point in _best_first(scenario, trips):
        if len(sites) < wanted and np.linalg.norm(taken - in_space(point), axis=1).min(initial=np.inf) >= _APART_KM:
            taken = np.vstack([taken, in_space(point)])
            sites.append(point)
    rows = (
        BikeStation(f"{PROPOSED}{lat:.5f}-{lon:.5f}", name, lat, lon, "candidate")
        for (lon, lat), name in zip(sites, place_names(scenario, np.array(sites).reshape(-1, 2)), strict=True)
    )
    return tuple(row for row in rows if row.id not in scenario.bike_stations)


def _best_first(scenario: Scenario, trips: Trips) -> Iterator[Point]:
    settings, places = scenario.settings, in_space(trips.places)
    busy, ride_km = (
        np.ravel(trips.per_hour.sum(axis=0)) + np.ravel(trips.per_hour.sum(axis=1)),
        settings.longest_ride_min * settings.bike_kmh / 60 / settings.detour,
    )
    model = periodic_model(scenario).scenario
    runs = dict.fromkeys(sorted(model.served_stops()), 0.0)
    for line in model.lines_by_name():
        for call in line.outbound + line.inbound:
            runs[call.stop] += max(1, scenario.modes[line.mode].capacity) / line.headway_min
    stops = [scenario.stops[stop].point for stop in runs]
    served = in_space([*stops, *(station.point for station in scenario.existing_stations())])
    walk_km = KDTree(served).query(places)[0] if len(served) else np.ones(len(places))
    need = _around(
        places, busy * np.where(walk_km < ride_km, walk_km.clip(0.2, ride_km / 2), 0.2), places, _CATCHMENT_KM
    )
    pull = np.sqrt(list(runs.values())) * _around(places, need, in_space(stops), ride_km / 4)
    homes = [(lon, lat) for lon, lat in trips.places[np.argsort(-need, kind="stable")].tolist()]
    stops = [stops[at] for at in np.argsort(-pull, kind="stable").tolist()]
    for turn in zip_longest(stops, homes[::2], homes[1::2]):
        yield from filter(None, turn)


def _around(points: Floats, weights: Floats, centres: Floats, km: float) -> Floats:
    """The weight near each centre, fading with distance."""
    return np.array([weights @ np.exp(-np.linalg.norm(points - centre, axis=1) / km) for centre in centres])
