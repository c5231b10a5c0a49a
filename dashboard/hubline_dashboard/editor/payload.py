"""A scenario as the map's scripts want it: all of it, or just the rows that have changed."""

from collections.abc import Iterable
from typing import Any

import folium
import shapely

from hubline.clock import format_clock
from hubline.scenario import checks
from hubline.scenario.model import KEYED_TABLES, Line, Scenario
from hubline.scenario.operations import call_km, departs, key_figures, line_figures, trip_min
from hubline.views.maps import base_map, map_script
from hubline.workspace.rows import Key


def whole_map(scenario: Scenario, chart: folium.Map | None = None) -> dict[str, Any]:
    """Every row, and the folium map to draw them on: `chart`, or else the base map."""
    tables = {
        table: {key: _row(scenario, row) for key, row in getattr(scenario, table).items()} for table in KEYED_TABLES
    }
    return {"tables": tables, "base": map_script(chart or base_map(scenario)), "labels": _place_labels(scenario)}


def changed_rows(scenario: Scenario, keys: Iterable[Key]) -> dict[str, dict[str, Any]]:
    """None stands for a deleted row. A line's figures depend on its stops, links and mode, so it follows them."""
    tables: dict[str, dict[str, Any]] = {table: {} for table in KEYED_TABLES}
    for table, key in keys:
        if table in tables:
            row = getattr(scenario, table).get(key)
            tables[table][key] = row and _row(scenario, row)
    stops = {*tables["stops"], *(stop for key in tables["links"] for stop in key.split("\t"))}
    for key, line in scenario.lines.items():
        if line.mode in tables["modes"] or (stops and any(call.stop in stops for call in line.outbound + line.inbound)):
            tables["lines"][key] = _row(scenario, line)
    return tables


def totals(scenario: Scenario) -> dict[str, Any]:
    return key_figures(scenario) | {"currency": scenario.settings.currency}


def _place_labels(scenario: Scenario) -> list[dict[str, Any]]:
    named = [(area, shapely.Polygon(area.shape).centroid) for area in scenario.areas if area.name]
    return [{"name": area.name, "kind": area.kind, "lon": at.x, "lat": at.y} for area, at in named if not at.is_empty]


def _fields(row: Any) -> dict[str, Any]:
    return {name: getattr(row, name) for name in row.__dataclass_fields__}


def _row(scenario: Scenario, row: Any) -> dict[str, Any]:
    return _line(scenario, row) if isinstance(row, Line) else _fields(row)


def _line(scenario: Scenario, line: Line) -> dict[str, Any]:
    directions = {
        direction: {
            "trip_min": trip_min(calls),
            "km": call_km(scenario, calls)[-1],
            "departs": format_clock(departs(scenario, line, direction)),
        }
        for direction, calls in line.directions.items()
    }
    return _fields(line) | {
        "outbound": [_fields(call) for call in line.outbound],
        "inbound": [_fields(call) for call in line.inbound],
        "directions": directions,
        "figures": _fields(line_figures(scenario, line)),
        "warnings": [f"{issue.problem} {issue.remedy}" for issue in checks.line_warnings(scenario, line)],
    }
