"""A scenario as the map's scripts want it: all of it, or just the rows that have changed."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import folium
import shapely

from hubline.clock import format_clock
from hubline.evaluation.operations import key_figures
from hubline.evaluation.warnings import line_warnings, rule_warnings
from hubline.routing.service import Service
from hubline.scenario.model import KEYED_TABLES, Line, Rule, Scenario, link_id
from hubline.scenario.operations import call_km, departs, line_figures, trip_min
from hubline.scenario.rule_words import rule_points, rule_sentence, rule_title, rule_users
from hubline.views.maps import base_map, map_script
from hubline.workspace.rows import Key


def whole_map(scenario: Scenario, chart: folium.Map | None = None) -> dict[str, Any]:
    """Every row, and the folium map to draw them on: `chart`, or else the base map."""
    tables = {
        table: {key: _row(scenario, row) for key, row in getattr(scenario, table).items()} for table in KEYED_TABLES
    }
    return {
        "tables": tables,
        "base": map_script(chart) if chart else _base_script(_Ground(scenario)),
        "labels": _place_labels(scenario),
    }


class _Ground:
    """A scenario that counts as the same for as long as its base map is."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._key = id(scenario.streets), id(scenario.areas), scenario.settings.fictional, scenario.settings.schematic

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Ground) and other._key == self._key


@lru_cache(maxsize=4)
def _base_script(ground: _Ground) -> dict[str, str]:
    return map_script(base_map(ground.scenario))


def changed_rows(scenario: Scenario, keys: Iterable[Key]) -> dict[str, dict[str, Any]]:
    """None stands for a deleted row. A line's figures depend on its stops, links and mode, so it follows them.

    Rules follow the lines.
    """
    tables: dict[str, dict[str, Any]] = {table: {} for table in KEYED_TABLES}
    for table, key in keys:
        if table in tables:
            row = getattr(scenario, table).get(key)
            tables[table][key] = row and _row(scenario, row)
    stops = {*tables["stops"], *(stop for key in tables["links"] for stop in key.split("\t"))}
    for key, line in scenario.lines.items():
        if key in tables["lines"]:
            continue
        if line.mode in tables["modes"] or (stops and any(call.stop in stops for call in line.outbound + line.inbound)):
            tables["lines"][key] = _row(scenario, line)
    if tables["lines"] or stops:
        tables["rules"] |= {key: _row(scenario, rule) for key, rule in scenario.rules.items()}
    return tables


def totals(scenario: Scenario) -> dict[str, Any]:
    return key_figures(scenario) | {"currency": scenario.settings.currency}


def loads(service: Service) -> dict[str, tuple[float, bool]]:
    """For each pair of neighbouring stops, both ways round: the riders an hour, and whether a line is overloaded."""
    full = {frozenset((link.from_stop, link.to_stop)) for link in service.links if link.overloaded}
    return {
        link_id(*ends): (round(riders, 1), frozenset(pair) in full)
        for pair, riders in service.riders_between().items()
        for ends in (pair, pair[::-1])
    }


def zone_dots(scenario: Scenario) -> list[tuple[float, float, float]]:
    """Where people live or, if that is not known, where trips start; each with its share of the most."""
    sizes = defaultdict(float, {zone.id: zone.population for zone in scenario.zones if zone.population})
    for flow in () if sizes else scenario.demand:
        sizes[flow.origin] += flow.trips
    most = max(sizes.values(), default=0)
    return [(*zone.point, round(sizes[zone.id] / most, 3)) for zone in scenario.zones if sizes[zone.id]]


def _place_labels(scenario: Scenario) -> list[dict[str, Any]]:
    named = [(area, shapely.Polygon(area.shape).centroid) for area in scenario.areas if area.name]
    return [{"name": area.name, "kind": area.kind, "lon": at.x, "lat": at.y} for area, at in named if not at.is_empty]


def _fields(row: Any) -> dict[str, Any]:
    return {name: getattr(row, name) for name in row.__dataclass_fields__}


def _row(scenario: Scenario, row: Any) -> dict[str, Any]:
    if isinstance(row, Rule):
        return _rule(scenario, row)
    return _line(scenario, row) if isinstance(row, Line) else _fields(row)


def _rule(scenario: Scenario, rule: Rule) -> dict[str, Any]:
    return _fields(rule) | {
        "name": rule_title(scenario, rule),
        "words": rule_sentence(scenario, rule),
        "users": rule_users(scenario, rule),
        "points": rule_points(scenario, rule),
        "clock": None if rule.time is None else format_clock(rule.time),
        "warnings": [f"{issue.problem} {issue.remedy}" for issue in rule_warnings(scenario, rule)],
    }


def _line(scenario: Scenario, line: Line) -> dict[str, Any]:
    directions = {
        direction: {
            "trip_min": trip_min(calls),
            "km": call_km(scenario, calls)[-1],
            "minute": departs(scenario, line, direction),
            "departs": format_clock(departs(scenario, line, direction)),
        }
        for direction, calls in line.directions.items()
    }
    return _fields(line) | {
        "outbound": [_fields(call) for call in line.outbound],
        "inbound": [_fields(call) for call in line.inbound],
        "directions": directions,
        "figures": _fields(line_figures(scenario, line)),
        "warnings": [f"{issue.problem} {issue.remedy}" for issue in line_warnings(scenario, line)],
    }
