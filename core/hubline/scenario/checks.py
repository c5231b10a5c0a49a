"""Checks that span several rows, for errors that make a scenario unusable."""

from collections import Counter
from collections.abc import Iterator

from hubline.errors import Issue
from hubline.scenario import rules
from hubline.scenario.model import STATION_TABLES, Scenario
from hubline.scenario.timetable import NO_DAY


def unknown(value: str, table: str, *, file: str, field: str, row: int | None = None) -> Issue:
    return Issue(f"“{value}” is not in {table}.csv.", "Correct the id, or add it there.", file, row, field)


def references(scenario: Scenario) -> Iterator[tuple[str, str, str, list[str]]]:
    """Every column that names rows of another table: its table and field, that other table, and its values."""
    timetables = [line.timetable for line in scenario.lines.values() if line.timetable]
    yield "lines", "mode", "modes", [line.mode for line in scenario.lines.values()]
    yield "line_stops", "stop", "stops", [stop for line in scenario.lines.values() for way in line.ways for stop in way]
    yield "line_trips", "day_type", "day_types", [day for own in timetables for day in own.by_day if day != NO_DAY]
    yield "platforms", "stop", "stops", [platform.stop for platform in scenario.platforms.values()]
    yield "links", "from_stop", "stops", [link.from_stop for link in scenario.links.values()]
    yield "links", "to_stop", "stops", [link.to_stop for link in scenario.links.values()]
    yield "demand", "origin", "zones", [flow.origin for flow in scenario.demand]
    yield "demand", "destination", "zones", [flow.destination for flow in scenario.demand]
    for table in STATION_TABLES:
        yield table, "station", "bike_stations", [row.station for row in getattr(scenario, table)]
    yield "truck_stops", "truck", "trucks", [stop.truck for stop in scenario.truck_stops]
    for rule in scenario.rules.values():
        yield from (("rules", field, table, [key]) for field, table, key in rules.references(rule))


def errors(scenario: Scenario) -> list[Issue]:
    """Broken references in a scenario that a program put together. Files and edits are checked as they arrive."""
    zones = Counter(zone.id for zone in scenario.zones)
    found = [
        Issue(f"“{zone}” is used twice.", "Give each zone its own id.", "zones.csv", field="id")
        for zone, times in zones.items()
        if times > 1
    ]
    for table, field, target, values in references(scenario):
        known = zones if target == "zones" else getattr(scenario, target)
        missing = (value for value in dict.fromkeys(values) if value not in known)
        found += [unknown(value, target, file=f"{table}.csv", field=field) for value in missing]
    return found
