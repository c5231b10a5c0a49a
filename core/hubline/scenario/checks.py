"""Checks that span several rows. Errors make a scenario unusable; warnings only deserve a look."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from hubline.errors import Issue, cap_repeats
from hubline.scenario import rules
from hubline.scenario.model import STATION_TABLES, Line, Rule, Scenario
from hubline.scenario.operations import TOLERANCE, call_km, layovers, trip_min
from hubline.scenario.rule_words import rule_title
from hubline.wording import count, listing, minutes

_FASTEST_KMH = 350


def unknown(value: str, table: str, *, file: str, field: str, row: int | None = None) -> Issue:
    return Issue(f"“{value}” is not in {table}.csv.", "Correct the id, or add it there.", file, row, field)


def references(scenario: Scenario) -> Iterator[tuple[str, str, str, list[str]]]:
    """Every column that names rows of another table: its table and field, that other table, and its values."""
    calls = [call for line in scenario.lines.values() for call in line.outbound + line.inbound]
    yield "lines", "mode", "modes", [line.mode for line in scenario.lines.values()]
    yield "line_stops", "stop", "stops", [call.stop for call in calls]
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


def line_warnings(scenario: Scenario, line: Line) -> Iterator[Issue]:
    for end, standing in layovers(scenario, line).items():
        most = line.turnaround(end)[1]
        if most is not None and standing > most + TOLERANCE:
            stop = scenario.stops[line.outbound[0 if end == "start" else -1].stop]
            problem = f"{line.name} stands {minutes(standing)} at {stop.name}, above its limit of {minutes(most)}."
            yield Issue(problem, "Run the timetable planner, or raise the limit.", "lines.csv", field=f"max_turn_{end}")
    for direction, calls in line.directions.items():
        if call_km(scenario, calls)[-1] > _FASTEST_KMH * trip_min(calls) / 60:
            problem = f"{line.name} runs {direction} faster than {_FASTEST_KMH} km/h."
            yield Issue(problem, "Check its run times and its stops' positions.", "line_stops.csv", field="run_min")
        for twice in {a.stop for a, b in pairwise(calls) if a.stop == b.stop}:
            problem = f"{line.name} calls at {scenario.stops[twice].name} twice in a row."
            yield Issue(problem, "Remove one of the calls.", "line_stops.csv", field="stop")


def rule_warnings(scenario: Scenario, rule: Rule) -> Iterator[Issue]:
    if (kept := rules.is_kept(scenario, rule)) is None:
        problem = f"No line is affected by {rule_title(scenario, rule)}."
        yield Issue(problem, "Check its stops and lines, or delete it.", "rules.csv")
    elif not kept:
        yield Issue(f"The timetable breaks {rule_title(scenario, rule)}.", "Run the timetable planner.", "rules.csv")


def warnings(scenario: Scenario) -> list[Issue]:
    found = [issue for line in scenario.lines_by_name() for issue in line_warnings(scenario, line)]
    found += [issue for rule in scenario.rules.values() for issue in rule_warnings(scenario, rule)]
    served = scenario.served_stops()
    if idle := sorted(stop.name for stop in scenario.stops.values() if stop.id not in served):
        problem = f"No line serves {count(len(idle), 'stop')}: {listing(idle)}."
        found.append(Issue(problem, "Add them to a line, or delete them.", "stops.csv"))
    start, end = scenario.settings.start, scenario.settings.end
    if scenario.demand and not any(flow.start < end and flow.end > start for flow in scenario.demand):
        found.append(Issue("No demand falls in the scenario's time window.", "Change the window.", "demand.csv"))
    return cap_repeats(found)
