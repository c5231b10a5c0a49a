"""GeoJSON as RFC 7946 has it: WGS 84, longitude first, no `crs`, and no line across the antimeridian."""

import json
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from itertools import pairwise
from typing import Any

from hubline.evaluation.operations import lines_in_the_window
from hubline.geo import Point
from hubline.planners.base import Feature
from hubline.scenario.columns import columns, to_cells
from hubline.scenario.folder import FORMAT
from hubline.scenario.model import Line, Scenario
from hubline.scenario.network_json import tables_json
from hubline.scenario.operations import path, stops_path, trip_min
from hubline.tabular.writer import Cell


def write_geojson(features: Iterable[Feature], **members: Any) -> bytes:
    items = [
        {
            "type": "Feature",
            "geometry": _geometry(feature.points),
            "properties": {"layer": feature.layer, **feature.properties},
        }
        for feature in features
    ]
    collection = {"type": "FeatureCollection", **members, "features": items}
    return json.dumps(collection, ensure_ascii=False, allow_nan=False, default=str).encode()


def network_geojson(scenario: Scenario) -> bytes:
    """With all that it takes to read the network back. What is not on the map stands in the member `hubline`."""
    own = {"format": FORMAT, "name": scenario.name, "settings": asdict(scenario.settings), **tables_json(scenario)}
    return write_geojson(_network_features(scenario), hubline=own)


def _network_features(scenario: Scenario) -> Iterator[Feature]:
    in_the_window = lines_in_the_window(scenario)
    for line in scenario.lines_by_name():
        figures = in_the_window[line.id]
        for direction, calls in line.directions.items():
            derived = {"direction": direction, "trip_min": round(trip_min(calls), 2), "vehicles": figures.vehicles}
            lists: dict[str, Any] = {"stops": [call.stop for call in calls]}
            lists |= {field: [getattr(call, field) for call in calls] for field in ("run_min", "dwell_min", "hold_min")}
            yield Feature("line", path(scenario, calls), _properties(line) | derived | lists)
        yield from _other_patterns(scenario, line)
    for _, link in sorted(scenario.links.items()):
        ends = scenario.stops[link.from_stop].point, scenario.stops[link.to_stop].point
        yield Feature("link", [ends[0], *link.via, ends[1]], _properties(link))
    for layer, table in (
        ("stop", scenario.stops),
        ("bike_station", scenario.bike_stations),
        ("truck", scenario.trucks),
        ("depot", scenario.depots),
    ):
        for key in sorted(table):
            yield Feature(layer, [table[key].point], _properties(table[key]))


def _other_patterns(scenario: Scenario, line: Line) -> Iterator[Feature]:
    """A line's branches and short workings."""
    drawn = {tuple(call.stop for call in calls) for calls in line.directions.values()}
    for pattern in line.timetable.patterns if line.timetable else ():
        if pattern.stops not in drawn and len(pattern.stops) > 1:
            drawn.add(pattern.stops)
            own: dict[str, Any] = {"id": line.id, "name": line.name, "mode": line.mode, "colour": line.colour}
            own |= {"direction": pattern.direction, "stops": list(pattern.stops)}
            yield Feature("pattern", stops_path(scenario, pattern.stops), own)


def _properties(row: Any) -> dict[str, Cell]:
    cells = zip(columns(row.__class__), to_cells(row), strict=True)
    return {column.name: cell for column, cell in cells if column.name not in ("lat", "lon")}


def _geometry(points: Sequence[Point]) -> dict[str, Any]:
    if len(points) == 1:
        return {"type": "Point", "coordinates": points[0]}
    parts = [[points[0]]]
    for (lon, lat), point in pairwise(points):
        if abs(point[0] - lon) > 180:
            edge = math.copysign(180, lon)
            crossing = round(lat + (point[1] - lat) * (edge - lon) / (point[0] + 2 * edge - lon or 1), 7)
            parts[-1].append((edge, crossing))
            parts.append([(-edge, crossing)])
        parts[-1].append(point)
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}
