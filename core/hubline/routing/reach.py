"""Isochrones: how far a rider gets from one point, and how many people and jobs lie there."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from hubline.geo import EARTH_RADIUS_KM, Point
from hubline.routing.nearby import nearby
from hubline.routing.network import RiderNetwork
from hubline.routing.raptor import NEVER, new_labels, search
from hubline.solving.arrays import Floats

_FINEST_CELL_KM = 0.1
_MOST_PAIRS = 600_000


@dataclass(frozen=True)
class Isochrone:
    """Everything within `minutes`. `outline` is a GeoJSON geometry, or None if too little is reached to draw."""

    minutes: float
    outline: dict[str, Any] | None
    square_km: float
    people: float
    jobs: float


def isochrones(network: RiderNetwork, origin: Point, start: float, limits: Sequence[float]) -> list[Isochrone]:
    """The network must be timed. People and jobs count where their zone's centre is reached."""
    scenario, labels = network.scenario, new_labels(len(network.places))
    search(network.transit, labels, network.walks(np.array([origin])), 0, float(start))
    reached = labels.best_arrived - start <= max(limits)
    sources, spent = np.vstack([origin, network.points[reached]]), np.r_[0, labels.best_arrived[reached] - start]

    def minutes_to(points: Floats) -> Floats:
        walks, minutes = (
            nearby(scenario, "walk", sources, points, scenario.settings.longest_walk_km),
            np.full(len(points), NEVER),
        )
        np.minimum.at(minutes, walks.to, spent[walks.source] + walks.amount * 60 / scenario.settings.walk_kmh)
        return minutes

    zones = np.array(
        [(*zone.point, zone.population, zone.jobs) for zone in scenario.zones if zone.population or zone.jobs]
    )
    zones = zones.reshape(-1, 4)
    radius = scenario.settings.longest_walk_km
    cell_km = min(radius / 2, max(_FINEST_CELL_KM, radius * math.sqrt(math.pi * len(sources) / _MOST_PAIRS)))
    size = math.degrees(cell_km / EARTH_RADIUS_KM) / np.array([max(0.01, math.cos(math.radians(origin[1]))), 1])
    cells = _cells_around(np.rint((sources - origin) / size).astype(np.int64), math.ceil(radius / cell_km))
    to_zone, to_cell = minutes_to(zones[:, :2]), minutes_to(origin + cells * size)
    return [
        Isochrone(
            limit,
            _outline(cells[to_cell <= limit], origin, size),
            float((to_cell <= limit).sum() * cell_km**2),
            *zones[to_zone <= limit, 2:].sum(axis=0).tolist(),
        )
        for limit in limits
    ]


def _cells_around(centres: np.ndarray, reach: int) -> np.ndarray:
    """Every cell within `reach` of a centre, in order of row and then column."""
    shift, steps = 2**24, np.arange(-reach, reach + 1)
    keys = np.unique((centres + shift) @ [1, 2 * shift])
    for stride in (1, 2 * shift):
        keys = np.unique(keys[:, None] + stride * steps)
    return np.column_stack([keys % (2 * shift) - shift, keys // (2 * shift) - shift])


def _outline(cells: np.ndarray, origin: Point, size: Floats) -> dict[str, Any] | None:
    """Join the cells, a row's run at a time, and round off their corners."""
    if not len(cells):
        return None
    starts = np.r_[True, (np.diff(cells, axis=0) != (1, 0)).any(axis=1)]
    low, high = cells[starts] - 0.5, cells[np.r_[starts[1:], True]] + 0.5
    area = (
        shapely.union_all(shapely.box(*low.T, *high.T))
        .buffer(0.6, quad_segs=3)
        .buffer(-1.0, quad_segs=3)
        .buffer(0.4, quad_segs=3)
    )
    area = shapely.transform(area.simplify(0.15), lambda points: (origin + points * size).round(6))
    return None if area.is_empty else dict(shapely.geometry.mapping(area))
