"""Positions from a table: latitude and longitude, projected coordinates, or a shape."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from hubline.errors import InputError, Issue
from hubline.geo import Point, distance_km
from hubline.scenario.model import Scenario
from hubline.tabular.table import Table

Floats = NDArray[np.float64]
Transform = Callable[[Floats], Floats]

LATITUDE = ("latitude", "y", "northing", "ycoord", "ycoordinate", "breite", "breitengrad", "latitud", "intptlat")
LONGITUDE = (
    "longitude",
    "lng",
    "long",
    "x",
    "easting",
    "xcoord",
    "xcoordinate",
    "lange",
    "langengrad",
    "longitud",
    "intptlon",
)
GEOMETRY = ("wkt", "geom", "the_geom", "shape", "point", "location")
_ELSEWHERE_KM = 500


def position_fields(*prefixes: str) -> dict[str, Sequence[str]]:
    def names(stems: Sequence[str]) -> list[str]:
        return [*stems, *(prefix + stem for prefix in prefixes for stem in stems)]

    return {"lat": names(("lat", *LATITUDE)), "lon": names(("lon", *LONGITUDE)), "geometry": GEOMETRY}


def centre_of(scenario: Scenario) -> Point | None:
    places = [*scenario.stops.values(), *scenario.bike_stations.values()] or scenario.zones
    lon, lat = np.median([place.point for place in places], axis=0) if places else (None, None)
    return None if lon is None or lat is None else (float(lon), float(lat))


def time_zone_at(point: Point) -> str:
    import tzfpy  # its map of the world takes a moment to load

    return str(tzfpy.get_tz(*point))


def read_shapes(table: Table) -> NDArray[Any]:
    """The column `geometry` as Shapely objects, None where blank. It may hold WKT or GeoJSON."""
    column = table.columns["geometry"]
    texts = column.values.to_numpy(zero_copy_only=False)
    is_json, shapes = np.array([text.startswith("{") for text in texts], dtype=bool), np.full(len(texts), None)
    shapes[is_json] = shapely.from_geojson(texts[is_json], on_invalid="ignore")
    shapes[~is_json] = shapely.from_wkt(texts[~is_json], on_invalid="ignore")
    wrong = shapely.is_missing(shapes) & (texts != "")
    table.refuse(wrong[column.codes], "geometry", "Give a WKT or GeoJSON shape, such as POINT (8.5 47.3).")
    shapes[shapely.is_empty(shapes)] = None
    return shapes[column.codes]


def read_positions(table: Table, near: Point | None, lat: str = "lat", lon: str = "lon") -> Floats:
    """Longitude and latitude for each row, NaN where there are none. Files write 0, 0 for that, too."""
    points = np.column_stack([table.numbers(lon), table.numbers(lat)])
    if "geometry" in table.columns and table.has("geometry") and (blank := np.isnan(points.sum(axis=1))).any():
        centres = shapely.centroid(read_shapes(table.where(blank)))
        points[blank] = np.column_stack([shapely.get_x(centres), shapely.get_y(centres)])
    points[np.isnan(points).any(axis=1) | (points == 0).all(axis=1)] = np.nan
    known = ~np.isnan(points[:, 0])
    points[known] = to_degrees(table, points[known], near)(points[known])
    for field, values, limit in ((lat, points[:, 1], 90), (lon, points[:, 0], 180)):
        table.refuse(abs(values) > limit, field, f"Give degrees from -{limit} to {limit}.")
    return points


def to_degrees(table: Table, points: Floats, near: Point | None) -> Transform:
    """How to turn the table's x and y into longitude and latitude. `near` is where the rest of the city lies."""
    if not len(points):
        return lambda points: points
    x, y = np.median(points, axis=0).tolist()
    answer = table.hints.answers.get("coordinates") or table.crs
    if not answer and max(abs(x), abs(y)) > 360:
        issue = Issue(
            f"Coordinates such as {x:,.0f} and {y:,.0f} are not degrees.", "Give their EPSG code.", table.file
        )
        answer = table.hints.ask("coordinates", _likely_systems(near), issue, free=True)
    if not answer and _look_swapped((x, y), near):
        issue = Issue(f"Latitude {y:.2f} and longitude {x:.2f} look swapped.", "Say whether they are.", table.file)
        answer = table.hints.ask("coordinates", {"swapped": "They are swapped", "as-given": "They are right"}, issue)
    transform: Transform = (lambda points: points[:, ::-1]) if answer == "swapped" else lambda points: points
    if answer not in ("", "swapped", "as-given"):
        transform = _projection(answer, table.file)
    lon, lat = transform(np.array([(x, y)]))[0].tolist()
    if near and abs(lat) <= 90 and abs(lon) <= 180 and (km := distance_km(near, (lon, lat))) > _ELSEWHERE_KM:
        table.hints.warnings.append(f"The places in {table.file} lie {km:,.0f} km from the rest of the scenario.")
    return transform


def _look_swapped(point: Point, near: Point | None) -> bool:
    """Off the globe, far from the city, or at sea, when the other way round they are not."""
    swapped = point[1], point[0]
    if abs(swapped[1]) > 90 or abs(swapped[0]) > 180:
        return False
    if abs(point[1]) > 90:
        return True
    if near:
        return distance_km(point, near) > _ELSEWHERE_KM > distance_km(swapped, near)
    nowhere = ("Etc/", "Antarctica/")
    return time_zone_at(point).startswith(nowhere) and not time_zone_at(swapped).startswith(nowhere)


def _likely_systems(near: Point | None) -> dict[str, str]:
    systems = {"EPSG:3857": "Web Mercator"}
    if near:
        zone = int((near[0] + 180) // 6) % 60 + 1
        systems = {f"EPSG:{(32600 if near[1] >= 0 else 32700) + zone}": f"UTM zone {zone}"} | systems
    return {code: f"{code} ({name})" for code, name in systems.items()}


def _projection(code: str, file: str) -> Transform:
    import pyproj  # slow to load, and seldom needed

    try:
        transformer = pyproj.Transformer.from_crs(int(code.upper().removeprefix("EPSG:")), 4326, always_xy=True)
    except (ValueError, pyproj.exceptions.ProjError):
        raise InputError(Issue(f"“{code}” is not a known EPSG code.", "Write it like EPSG:32633.", file)) from None
    return lambda points: np.column_stack(transformer.transform(*points.T.tolist())).reshape(-1, 2).round(7)
