"""Distances on the globe. A point is (longitude, latitude), as in GeoJSON."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

Point = tuple[float, float]
EARTH_RADIUS_KM = 6371.0088


def distance_km(a: Point, b: Point) -> float:
    """The great-circle distance."""
    north, east = math.radians(b[1] - a[1]), math.radians(b[0] - a[0])
    squeeze = math.cos(math.radians(a[1])) * math.cos(math.radians(b[1]))
    half_chord = math.sqrt(math.sin(north / 2) ** 2 + squeeze * math.sin(east / 2) ** 2)
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, half_chord))


def path_km(points: Sequence[Point]) -> float:
    return sum(distance_km(a, b) for a, b in pairwise(points))


def in_space(points: ArrayLike) -> NDArray[np.float64]:
    """Points as x, y, z in km. Within a region, their straight distances are distances on the ground."""
    lon, lat = np.radians(np.asarray(points, dtype=float).reshape(-1, 2)).T
    ring = EARTH_RADIUS_KM * np.cos(lat)
    return np.column_stack([ring * np.cos(lon), ring * np.sin(lon), EARTH_RADIUS_KM * np.sin(lat)])


def km_from_path(point: Point, path: Sequence[Point]) -> float:
    corners = in_space(path) - in_space(point)
    starts, steps = corners[:-1], np.diff(corners, axis=0)
    along = (-(starts * steps).sum(axis=1) / (steps**2).sum(axis=1).clip(1e-12)).clip(0, 1)
    return float(np.linalg.norm(starts + along[:, None] * steps, axis=1).min())
