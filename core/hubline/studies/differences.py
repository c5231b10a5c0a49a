"""What was added, removed and changed between two scenarios. Things are the same if their ids are."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal

from hubline.geo import Point
from hubline.scenario.days import in_order
from hubline.scenario.model import BikeStation, Line, Rule, Scenario, Stop, Truck
from hubline.scenario.operations import path, trip_min
from hubline.scenario.rule_words import rule_points, rule_sentence, rule_title
from hubline.scenario.service import trips_of
from hubline.wording import count, listing, minutes, natural_order

Change = Literal["added", "removed", "changed"]
_TURNAROUNDS = ("min_turn_start", "max_turn_start", "min_turn_end", "max_turn_end")
_WHOLE_PARTS = {
    "days": "Day types",
    "transfer_rules": "Rules for changing",
    "modes": "Modes and costs",
    "zones": "Zones",
    "demand": "Demand",
    "bike_demand": "Bike demand",
    "streets": "Streets",
}


@dataclass(frozen=True)
class Difference:
    """`points` are a path, one point, or none."""

    kind: str
    change: Change
    id: str
    name: str
    detail: str
    points: Sequence[Point]


def differences(before: Scenario, after: Scenario) -> list[Difference]:
    """A stop counts while a line calls there, and a bike station while it is in service."""

    def served(city: Scenario) -> dict[str, Stop]:
        return {key: city.stops[key] for key in city.served_stops() | {k for k, stop in city.stops.items() if stop.hub}}

    def stations(city: Scenario) -> dict[str, BikeStation]:
        return {station.id: station for station in city.existing_stations()}

    tables: dict[str, tuple[Callable[[Scenario], Mapping[str, Any]], Callable[..., Iterator[str]]]] = {
        "line": (lambda city: city.lines, _line_changes),
        "stop": (served, _place_changes),
        "bike station": (stations, _place_changes),
        "truck": (lambda city: city.trucks, _truck_changes),
        "depot": (lambda city: city.depots, _place_changes),
        "rule": (lambda city: city.rules, _rule_changes),
    }
    found = []
    for kind, (rows_of, changes) in tables.items():
        old, new, own = rows_of(before), rows_of(after), []
        own += [_difference(kind, "added", after, new[key]) for key in new.keys() - old.keys()]
        own += [_difference(kind, "removed", before, old[key]) for key in old.keys() - new.keys()]
        for key in old.keys() & new.keys():
            if detail := listing(changes(before, after, old[key], new[key]), most=9):
                own.append(_difference(kind, "changed", after, new[key], detail))
        found += sorted(own, key=lambda each: (each.change, natural_order(each.name), each.id))
    return found + list(_other_differences(before, after))


def _difference(kind: str, change: Change, city: Scenario, row: Any, detail: str = "") -> Difference:
    if isinstance(row, Line):
        ends = " to ".join(city.stops[row.outbound[end].stop].name for end in (0, -1))
        return Difference(
            kind,
            change,
            row.id,
            row.name,
            detail or f"{ends}, every {minutes(row.headway_min)}",
            path(city, row.outbound),
        )
    if isinstance(row, Rule):
        title = rule_title(city, row).removeprefix("the ")
        return Difference(
            kind,
            change,
            row.id,
            title[0].upper() + title[1:],
            detail or rule_sentence(city, row),
            rule_points(city, row),
        )
    if isinstance(row, Truck):
        route = [city.bike_stations[stop.station].point for stop in city.truck_stops if stop.truck == row.id]
        return Difference(kind, change, row.id, row.name, detail or count(len(route), "stop"), [row.point, *route])
    usual = {"added": "newly served", "removed": "no longer served"}.get(change, "") if kind == "stop" else ""
    return Difference(kind, change, row.id, row.name, detail or usual, [row.point])


def _line_changes(before: Scenario, after: Scenario, old: Line, new: Line) -> Iterator[str]:
    if old.timetable or new.timetable:
        yield from _trip_changes(before, after, old, new)
    else:
        yield from _even_changes(old, new)
    if any(getattr(old, name) != getattr(new, name) for name in _TURNAROUNDS):
        yield "other turnarounds"
    yield from (f"another {name}" for name in ("name", "mode", "colour") if getattr(old, name) != getattr(new, name))


def _trip_changes(before: Scenario, after: Scenario, old: Line, new: Line) -> Iterator[str]:
    if old.timetable is new.timetable:
        return
    if set(new.ways) - set(old.ways):
        yield "another route"
    retimed = reblocked = False
    for day in in_order({**before.days, **after.days}):
        was, now = trips_of(before, old, day.id), trips_of(after, new, day.id)
        if len(was) != len(now):
            yield f"{count(len(now), 'trip')} instead of {len(was):,} on “{day.name}”"
        else:
            retimed |= [(trip.start, trip.profile) for trip in was] != [(trip.start, trip.profile) for trip in now]
            reblocked |= [(trip.block, trip.depot) for trip in was] != [(trip.block, trip.depot) for trip in now]
    if retimed:
        yield "other times"
    elif reblocked:
        yield "other blocks"


def _even_changes(old: Line, new: Line) -> Iterator[str]:
    def of_calls(line: Line, *names: str) -> list[Any]:
        return [[[getattr(call, name) for name in names] for call in calls] for calls in line.directions.values()]

    def differ(*names: str) -> bool:
        return any(getattr(old, name) != getattr(new, name) for name in names)

    rerouted = of_calls(old, "stop") != of_calls(new, "stop")
    if rerouted:
        yield "another route"
    elif of_calls(old, "run_min", "dwell_min") != of_calls(new, "run_min", "dwell_min"):
        yield f"other run times, {minutes(trip_min(new.outbound))} a trip"
    if abs(old.headway_min - new.headway_min) > 1e-6:
        yield f"every {minutes(new.headway_min)} instead of {minutes(old.headway_min)}"
    if differ("outbound_departs", "inbound_departs") or (
        not rerouted and of_calls(old, "hold_min") != of_calls(new, "hold_min")
    ):
        yield "other departure times"


def _place_changes(before: Scenario, after: Scenario, old: Any, new: Any) -> Iterator[str]:
    def shown(value: object) -> str:
        if isinstance(value, tuple):
            return listing(value) or "blank"
        return "blank" if value is None else f"{value:g}" if isinstance(value, float) else str(value)

    if old.point != new.point:
        yield "moved"
    for name in (field.name for field in fields(old) if field.name not in ("lat", "lon", "pinned", "other_ids")):
        if (was := getattr(old, name)) == (now := getattr(new, name)):
            continue
        if isinstance(now, bool):
            yield f"{'now' if now else 'no longer'} {'a hub' if name == 'hub' else name}"
        else:
            yield f"{name.replace('transfer_min', 'minutes to change')} {shown(now)} instead of {shown(was)}"


def _truck_changes(before: Scenario, after: Scenario, old: Truck, new: Truck) -> Iterator[str]:
    yield from _place_changes(before, after, old, new)
    was, now = ([stop for stop in city.truck_stops if stop.truck == old.id] for city in (before, after))
    if was != now:
        yield f"{'another' if was else 'a'} route with {count(len(now), 'stop')}" if now else "no route"


def _rule_changes(before: Scenario, after: Scenario, old: Rule, new: Rule) -> Iterator[str]:
    if (now := rule_sentence(after, new)) != (was := rule_sentence(before, old)) and old != new:
        yield f"{now} Before: {was}"


def _other_differences(before: Scenario, after: Scenario) -> Iterator[Difference]:
    for part, name in _WHOLE_PARTS.items():
        if getattr(before, part) != getattr(after, part):
            yield Difference("data", "changed", part, name, "", ())
    names = (field.name for field in fields(before.settings) if field.name != "notes")
    if changed := [name for name in names if getattr(before.settings, name) != getattr(after.settings, name)]:
        yield Difference("data", "changed", "settings", "Settings", listing(changed, most=20), ())
