"""The part of an exported GeoJSON network that is not on the map, and the way back from it."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby
from typing import Any

from pydantic import TypeAdapter

from hubline.scenario.model import BULK_TABLES, KEYED_TABLES, Call, Line, Scenario

_KEYED = ("modes", "rules", "day_types", "depots", "agencies", "platforms")
# What a line's features hold, and a user may change in a GIS.
_ON_THE_MAP = ("name", "mode", "colour", "min_turn_start", "max_turn_start", "min_turn_end", "max_turn_end")
_OF_THE_OUTLINE = ("headway_min", "outbound_departs", "inbound_departs")


def _adapter(row_type: Any) -> TypeAdapter[Any]:
    return TypeAdapter(list[row_type])


def tables_json(scenario: Scenario) -> dict[str, Any]:
    """Tables that are empty are left out. `timetabled_lines` holds those lines whole, with their trips."""
    rows = {name: [row for _, row in sorted(getattr(scenario, name).items())] for name in _KEYED}
    found = {name: _adapter(KEYED_TABLES[name]).dump_python(own, mode="json") for name, own in rows.items() if own}
    if scenario.transfer_rules:
        adapter = _adapter(BULK_TABLES["transfer_rules"])
        found["transfer_rules"] = adapter.dump_python(list(scenario.transfer_rules), mode="json")
    if codes := {key: stop.code for key, stop in sorted(scenario.stops.items()) if stop.code}:
        found["stop_codes"] = codes
    if lines := [line for line in scenario.lines_by_name() if line.timetable]:
        found["timetabled_lines"] = _adapter(Line).dump_python(lines, mode="json")
    return found


def with_tables(scenario: Scenario, member: Mapping[str, Any]) -> Scenario:
    """With the tables of a file's member `hubline`, but not yet its lines."""
    tables: dict[str, Any] = {
        name: {row.id: row for row in _adapter(KEYED_TABLES[name]).validate_python(member[name])}
        for name in _KEYED
        if name in member
    }
    rules = _adapter(BULK_TABLES["transfer_rules"]).validate_python(member.get("transfer_rules", []))
    return replace(scenario, **tables, transfer_rules=tuple(rules))


def with_trips(scenario: Scenario, member: Mapping[str, Any]) -> Scenario:
    """Give the lines that were read from the features their trips, and the stops their codes.

    What was changed in a feature carries over.
    """
    lines = dict(scenario.lines)
    for written in _adapter(Line).validate_python(member.get("timetabled_lines", [])):
        if (read := lines.get(" ".join(written.id.split()))) is None:
            continue
        changed = {field: getattr(read, field) for field in _ON_THE_MAP}
        changed |= {
            field: getattr(read, field) for field in _OF_THE_OUTLINE if getattr(read, field) != getattr(written, field)
        }
        for direction in ("outbound", "inbound"):
            if _as_drawn(getattr(read, direction)) != _as_drawn(getattr(written, direction)):
                changed[direction] = getattr(read, direction)
        del lines[read.id]
        lines[written.id] = replace(written.seen_in(scenario.window), **changed)
    codes = TypeAdapter(dict[str, str]).validate_python(member.get("stop_codes", {}))
    stops = {key: replace(stop, code=codes[key]) if key in codes else stop for key, stop in scenario.stops.items()}
    return replace(scenario, lines=lines, stops=stops)


def _as_drawn(calls: tuple[Call, ...]) -> list[tuple[str, float, float, int]]:
    """A feature is read with two calls in a row at one stop as one."""
    firsts = (next(same) for _, same in groupby(calls, key=lambda call: call.stop))
    return [(call.stop, round(call.run_min, 3), round(call.dwell_min, 3), call.hold_min) for call in firsts]
