"""A scenario as the map's scripts want it: all of it, or just the rows that have changed."""

from collections import defaultdict
from collections.abc import Set
from functools import lru_cache
from typing import Any

import folium
import shapely

from hubline.clock import format_clock
from hubline.evaluation.warnings import line_warnings, longest_layovers, rule_warnings
from hubline.routing.service import Service
from hubline.scenario.days import in_order
from hubline.scenario.model import Call, Line, Rule, Scenario, link_id
from hubline.scenario.operations import call_km, departs, line_figures, trip_min
from hubline.scenario.rule_words import rule_points, rule_sentence, rule_title, rule_users
from hubline.views.maps import base_map, map_script
from hubline.workspace.rows import Key
from hubline_dashboard.editor.line_day import stop_sequences

_TABLES = ("modes", "stops", "links", "lines", "bike_stations", "trucks", "depots", "rules")
_SET_THE_WINDOW = {"settings", "day_types"}
_LINE_FIELDS = (
    *("id", "name", "mode", "colour", "headway_min"),
    *("min_turn_start", "max_turn_start", "min_turn_end", "max_turn_end"),
)
_MINUTE_DIGITS = 4


def whole_map(scenario: Scenario, chart: folium.Map | None = None) -> dict[str, Any]:
    """Every row, and the folium map to draw them on: `chart`, or else the base map."""
    tables = {table: {key: _row(scenario, row) for key, row in getattr(scenario, table).items()} for table in _TABLES}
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


def changed_rows(scenario: Scenario, keys: Set[Key]) -> dict[str, dict[str, Any]]:
    """The rows with these keys, where None stands for a deleted one.

    A line's outline depends on its stops, its links and the window, so it follows them. Rules follow the lines.
    """
    tables: dict[str, dict[str, Any]] = {table: {} for table in _TABLES}
    for table, key in keys:
        if table in tables:
            row = getattr(scenario, table).get(key)
            tables[table][key] = row and _row(scenario, row)
    stops = {*tables["stops"], *(stop for key in tables["links"] for stop in key.split("\t"))}
    has_new_window = any(part in _SET_THE_WINDOW for part, _ in keys)
    for key, line in scenario.lines.items():
        if key not in tables["lines"] and (has_new_window or (stops and not stops.isdisjoint(line.stops))):
            tables["lines"][key] = _line(scenario, line)
    if tables["lines"] or stops:
        tables["rules"] |= {key: _rule(scenario, rule) for key, rule in scenario.rules.items()}
    return tables


def calendar(scenario: Scenario) -> dict[str, Any]:
    """The day types in the order of the week, and the window."""
    window = scenario.window
    return {
        "day_types": [{"id": day.id, "name": day.name} for day in in_order(scenario.days)],
        "window": {"day_type": window.day_type, "start": window.start, "end": window.end},
    }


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
    """Whether a fleet limit is kept takes long to tell, so that comes with the live figures."""
    warnings = () if rule.kind == "fleet" else rule_warnings(scenario, rule)
    return _fields(rule) | {
        "name": rule_title(scenario, rule),
        "words": rule_sentence(scenario, rule),
        "users": rule_users(scenario, rule),
        "points": rule_points(scenario, rule),
        "clock": None if rule.time is None else format_clock(rule.time),
        "warnings": [f"{issue.problem} {issue.remedy}" for issue in warnings],
    }


def _line(scenario: Scenario, line: Line) -> dict[str, Any]:
    """Its outline and its patterns, but none of its trips. A timetable's vehicles are too slow to count here."""
    directions = {
        direction: {
            "trip_min": trip_min(calls),
            "km": call_km(scenario, calls)[-1],
            "minute": departs(scenario, line, direction),
            "departs": format_clock(departs(scenario, line, direction)),
        }
        for direction, calls in line.directions.items()
    }
    timetable = line.timetable
    return {field: getattr(line, field) for field in _LINE_FIELDS} | {
        "outbound": [_call(call) for call in line.outbound],
        "inbound": [_call(call) for call in line.inbound],
        "directions": directions,
        "patterns": [{"direction": direction, "stops": stops} for direction, stops in stop_sequences(line)],
        "timetabled": timetable is not None,
        "in_window": timetable is None or bool(timetable.around(scenario.window)),
        "figures": {
            "vehicles": None if timetable else line_figures(scenario, line).vehicles,
            "layovers": longest_layovers(scenario, line),
        },
        "warnings": [f"{issue.problem} {issue.remedy}" for issue in line_warnings(scenario, line)],
    }


def _call(call: Call) -> tuple[str, float, float, int]:
    """Without the fields' names, which would be most of what a large city sends."""
    return call.stop, round(call.run_min, _MINUTE_DIGITS), round(call.dwell_min, _MINUTE_DIGITS), call.hold_min
