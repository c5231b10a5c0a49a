"""The hubs: those that the scenario marks, or the p-median of the demand."""

from dataclasses import replace
from itertools import count as counting

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from hubline.geo import in_space
from hubline.routing.demand import PROPOSED, Trips, between_fewer_places, hourly_trips, place_names
from hubline.scenario.memo import per_scenario
from hubline.scenario.model import Line, Scenario, Stop
from hubline.scenario.periodic import periodic_model
from hubline.solving.arrays import Floats, sums
from hubline.wording import natural_order

USUAL_HUBS = 12
_MOST_PLACES, _MOST_CANDIDATES = 3000, 600
_RAIL_MODES = ("rail", "metro", "tram")
_TO_RAIL_KM, _TO_STOP_KM = 1.0, 0.5


def rail_lines(scenario: Scenario) -> list[Line]:
    return [line for line in periodic_model(scenario).scenario.lines_by_name() if line.mode in _RAIL_MODES]


@per_scenario
def hub_trips(scenario: Scenario) -> Trips:
    """Without the trips that are short enough to walk."""
    trips, settings = between_fewer_places(hourly_trips(scenario), _MOST_PLACES), scenario.settings
    flows, space = trips.per_hour.tocoo(), in_space(trips.places)
    flows.data[
        settings.detour * np.linalg.norm(space[flows.row] - space[flows.col], axis=1) <= settings.longest_walk_km
    ] = 0
    return between_fewer_places(replace(trips, per_hour=flows.tocsr()), _MOST_PLACES)


@per_scenario
def choose_hubs(scenario: Scenario, wanted: int | None) -> tuple[Stop, ...]:
    hubs = [stop for stop in scenario.stops.values() if stop.hub]
    if wanted or len(hubs) < 2:
        hubs = _propose(scenario, wanted or USUAL_HUBS, [] if wanted else hubs)
    return tuple(sorted(hubs, key=lambda stop: (natural_order(stop.name), stop.id)))


def _propose(scenario: Scenario, wanted: int, kept: list[Stop]) -> list[Stop]:
    trips = hub_trips(scenario)
    flows = trips.per_hour.tocoo()
    weights = sums(np.r_[flows.row, flows.col], np.tile(flows.data, 2), len(trips.places))
    spots = between_fewer_places(trips, _MOST_CANDIDATES).places
    candidates = list({stop.id: stop for stop in (*kept, *_as_stops(scenario, spots))}.values())
    km = cdist(in_space([stop.point for stop in candidates]), in_space(trips.places))
    chosen = sorted((candidates[at] for at in p_median(km, weights, wanted, len(kept))), key=lambda stop: -stop.lat)
    numbers = counting(1)
    named = (
        stop if stop.id in scenario.stops else replace(stop, name=f"Hub {next(numbers)}, {stop.name}")
        for stop in chosen
    )
    return [replace(stop, hub=True) for stop in named]


def _as_stops(scenario: Scenario, spots: Floats) -> list[Stop]:
    """Each spot moves to a rail station, or else to any stop, if there is one close by."""
    names = place_names(scenario, spots)
    found = [
        Stop(f"{PROPOSED}{lat:.5f}-{lon:.5f}", name, lat, lon)
        for (lon, lat), name in zip(spots.tolist(), names, strict=True)
    ]
    on_rail = {call.stop for line in rail_lines(scenario) for call in line.outbound + line.inbound}
    for keys, reach in ((sorted(scenario.stops), _TO_STOP_KM), (sorted(on_rail), _TO_RAIL_KM)):
        if keys and found:
            km, nearest = KDTree(in_space([scenario.stops[key].point for key in keys])).query(in_space(spots))
            found = [
                scenario.stops[keys[at]] if apart <= reach else old
                for old, at, apart in zip(found, nearest, km, strict=True)
            ]
    return found


def p_median(km: Floats, weights: Floats, count: int, kept: int = 0) -> list[int]:
    """Rows of `km` that are near the weighted columns: added greedily, then swapped while that gains.
    The first `kept` stay.
    """

    def best_beside(others: list[int]) -> tuple[float, int]:
        totals = np.minimum(km, km[others].min(axis=0, initial=np.inf)) @ weights
        totals[others] = np.inf
        return float(totals.min()), int(totals.argmin())

    chosen, total, unchanged = list(range(kept)), np.inf, 0
    while len(chosen) < min(count, len(km)):
        total, best = best_beside(chosen)
        chosen.append(best)
    while unchanged < len(chosen) - kept:
        oldest = chosen.pop(kept)
        found, best = best_beside(chosen)
        total, unchanged, best = (found, 0, best) if found < total * (1 - 1e-9) else (total, unchanged + 1, oldest)
        chosen.append(best)
    return chosen
