"""A scenario's timetable as a GTFS feed: its lines at their headways over a service day, with vehicle blocks.

GTFS is read by programs and has no escape for formulas, so unlike the CSV exports it holds names exactly as they are.
"""

import csv
import datetime
import io
import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from hubline.clock import DAY, format_clock
from hubline.errors import InputError
from hubline.importers.positions import time_zone_at
from hubline.scenario.model import Direction, End, Line, Scenario
from hubline.scenario.operations import TOLERANCE, call_times, departures, path, ready_after, trip_min

PLACEHOLDER_URL = "https://example.com"
_USUAL_DAY = (5 * 60, DAY)
_ROUTE_TYPES = {"tram": 0, "metro": 1, "rail": 2, "ferry": 4}
_BUS, _LONGEST_SHORT_NAME = 3, 12
_WEEK = "monday tuesday wednesday thursday friday saturday sunday"
_SERVICE = "service"


@dataclass(frozen=True)
class _Trip:
    id: str
    line: Line
    direction: Direction
    start: float
    block: str


def usual_day(scenario: Scenario) -> tuple[float, float]:
    return min(_USUAL_DAY[0], scenario.settings.start), max(_USUAL_DAY[1], scenario.settings.end)


def checked_url(url: str) -> str:
    if not re.fullmatch(r"https?://[\w-]+(\.[\w-]+)+(:\d+)?([/?#]\S*)?", url):
        raise InputError(f"“{url}” is not the address of a web page. Write it like https://www.example.com.")
    return url


def gtfs_files(
    scenario: Scenario, *, day: tuple[float, float] | None = None, url: str = PLACEHOLDER_URL
) -> dict[str, bytes]:
    """Trips start within `day`. They run from the scenario's date until a year from now, on its kind of weekday."""
    trips = [trip for line in scenario.lines_by_name() for trip in _trips(scenario, line, day or usual_day(scenario))]
    if not trips:
        raise InputError("A GTFS feed needs at least one trip. Draw a line, or give a longer service day.")
    lines = {trip.line.id: trip.line for trip in trips}
    served = {call.stop for line in lines.values() for call in line.outbound + line.inbound}
    stops = [scenario.stops[key] for key in sorted(served)]
    today = datetime.date.today()
    first = scenario.settings.date or today
    dates = [f"{date:%Y%m%d}" for date in (first, max(first, today) + datetime.timedelta(365))]
    weekday = first.weekday() if scenario.settings.date else 0
    days = [int(number == weekday or max(number, weekday) < 5) for number in range(7)]
    agency = [1, scenario.name, checked_url(url), time_zone_at(stops[0].point)]
    tables: dict[str, tuple[str, Iterable[Sequence[Any]]]] = {
        "agency": ("agency_id agency_name agency_url agency_timezone", [agency]),
        "feed_info": (
            "feed_publisher_name feed_publisher_url feed_lang feed_start_date feed_end_date feed_version",
            [[scenario.name, url, "mul", *dates, today.isoformat()]],
        ),
        "calendar": (f"service_id {_WEEK} start_date end_date", [[_SERVICE, *days, *dates]]),
        "stops": (
            "stop_id stop_name stop_lat stop_lon",
            ([s.id, s.name, f"{s.lat:.7f}", f"{s.lon:.7f}"] for s in stops),
        ),
        "routes": (
            "route_id agency_id route_short_name route_long_name route_type route_color route_text_color",
            map(_route, lines.values()),
        ),
        "trips": (
            "route_id service_id trip_id trip_headsign direction_id block_id shape_id",
            (_trip_row(scenario, trip) for trip in trips),
        ),
        "stop_times": ("trip_id arrival_time departure_time stop_id stop_sequence timepoint", _stop_times(trips)),
        "shapes": ("shape_id shape_pt_lat shape_pt_lon shape_pt_sequence", _shapes(scenario, trips)),
    }
    if transfers := list(_transfers(scenario, served, lines)):
        tables["transfers"] = (
            "from_stop_id to_stop_id from_route_id to_route_id transfer_type min_transfer_time",
            transfers,
        )
    return {f"{name}.txt": _table(columns, rows) for name, (columns, rows) in tables.items()}


def _table(columns: str, rows: Iterable[Sequence[Any]]) -> bytes:
    writer = csv.writer(text := io.StringIO())
    writer.writerow(columns.split())
    writer.writerows(rows)
    return text.getvalue().encode()


def _trips(scenario: Scenario, line: Line, day: tuple[float, float]) -> Iterator[_Trip]:
    """The vehicle that has waited longest takes each trip. If none is ready, another one comes out."""
    starts = sorted((time, way) for way in line.directions for time in departures(scenario, line, way, *day))
    waiting, vehicles = {way: deque[tuple[float, int]]() for way in line.directions}, 0
    ends: dict[Direction, End] = {
        way: "end" if way == "outbound" and line.inbound else "start" for way in line.directions
    }
    takes = {way: trip_min(line.directions[way]) + ready_after(scenario, line, end) for way, end in ends.items()}
    for number, (time, way) in enumerate(starts, start=1):
        if waiting[way] and waiting[way][0][0] <= time + TOLERANCE:
            vehicle = waiting[way].popleft()[1]
        else:
            vehicle = vehicles = vehicles + 1
        waiting["inbound" if ends[way] == "end" else "outbound"].append((time + takes[way], vehicle))
        yield _Trip(f"{line.id}:{number}", line, way, time, f"{line.id}:{vehicle}")


def _route(line: Line) -> list[Any]:
    red, green, blue = bytes.fromhex(line.colour[1:])
    ink = "000000" if 0.299 * red + 0.587 * green + 0.114 * blue > 128 else "FFFFFF"
    names = [line.name, ""] if len(line.name) <= _LONGEST_SHORT_NAME else ["", line.name]
    return [line.id, 1, *names, _ROUTE_TYPES.get(line.mode, _BUS), line.colour[1:].upper(), ink]


def _trip_row(scenario: Scenario, trip: _Trip) -> list[Any]:
    line, way = trip.line, trip.direction
    towards = scenario.stops[line.directions[way][-1].stop].name
    return [line.id, _SERVICE, trip.id, towards, int(way == "inbound"), trip.block, f"{line.id}:{way}"]


def _stop_times(trips: list[_Trip]) -> Iterator[tuple[Any, ...]]:
    clock, times = cache(lambda seconds: format_clock(seconds / 60, seconds=True)), {}
    for trip in trips:
        calls = trip.line.directions[trip.direction]
        if (key := (trip.line.id, trip.direction)) not in times:
            times[key] = call_times(calls)
        for order, (call, (arrives, leaves)) in enumerate(zip(calls, times[key], strict=True), start=1):
            yield (
                trip.id,
                clock(_second(trip.start + arrives)),
                clock(_second(trip.start + leaves)),
                call.stop,
                order,
                1,
            )


def _second(minutes: float) -> int:
    """Half a second always rounds up, so that a trip never ends after its vehicle's next one starts."""
    return int(60 * minutes + 0.501)


def _shapes(scenario: Scenario, trips: list[_Trip]) -> Iterator[list[Any]]:
    for key, way in dict.fromkeys((trip.line.id, trip.direction) for trip in trips):
        for order, (lon, lat) in enumerate(path(scenario, scenario.lines[key].directions[way]), start=1):
            yield [f"{key}:{way}", f"{lat:.6f}", f"{lon:.6f}", order]


def _transfers(scenario: Scenario, served: set[str], lines: dict[str, Line]) -> Iterator[Sequence[Any]]:
    """Stops' own times to change, and guaranteed connections as timed transfers."""
    for stop in (scenario.stops[key] for key in sorted(served)):
        if stop.transfer_min is not None:
            yield stop.id, stop.id, "", "", 2, round(60 * stop.transfer_min)
    rules = (rule for _, rule in sorted(scenario.rules.items()) if rule.kind == "connection")
    for a, b, off, on in dict.fromkeys(
        (rule.stop, rule.to_stop or rule.stop, rule.line, rule.to_line) for rule in rules
    ):
        if off in lines and on in lines and lines[off].calls_at(a or "") and lines[on].calls_at(b or ""):
            yield a, b, off, on, 1, ""
