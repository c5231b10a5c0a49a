"""The trips, stop times and shapes of an exported feed."""

import csv
import io
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import chain, count, groupby
from typing import Any, NamedTuple

from hubline.clock import format_clock
from hubline.evaluation.fleet import blocks_of
from hubline.exporters.gtfs.calendar import Calendar
from hubline.exporters.gtfs.network import FeedStops
from hubline.scenario.bands import starting_in
from hubline.scenario.days import in_order
from hubline.scenario.model import Line, Scenario
from hubline.scenario.operations import stops_path
from hubline.scenario.service import timetable_of
from hubline.scenario.timetable import EXACT, INTERPOLATED, Pattern, Trip, whole_seconds

TRIP_COLUMNS = "route_id service_id trip_id trip_headsign direction_id block_id shape_id trip_short_name"
SHAPE_COLUMNS = "shape_id shape_pt_lat shape_pt_lon shape_pt_sequence"
_STOP_TIME_COLUMNS = "trip_id,arrival_time,departure_time,stop_id,stop_sequence,timepoint,pickup_type,drop_off_type"

Shapes = Mapping[tuple[str, tuple[str, ...]], str]
"""The id of the shape for each line and sequence of stops."""


class FeedTrip(NamedTuple):
    """A trip under an id that no other has, on all the day types on which it runs just so."""

    id: str
    line: Line
    trip: Trip
    block: str
    day_types: tuple[str, ...]


def feed_trips(scenario: Scenario, hours: tuple[float, float] | None) -> list[FeedTrip]:
    """By line, day type and time.

    `hours` limits the trips of a timetable, and sets those of a line at an even headway.
    """
    # The window's day type comes first, so that its trips keep their own ids.
    days = list(dict.fromkeys([scenario.window.day_type, *(day.id for day in in_order(scenario.days))]))
    block_of = {
        (day, run.line.id, run.trip.id): block.id
        for day in (days if scenario.has_timetables else ())
        for block in blocks_of(scenario, day)
        for run in block.runs
    }
    found: list[FeedTrip] = []
    taken: set[str] = set()
    for line in scenario.lines_by_name():
        timetable = timetable_of(scenario, line, hours)
        alike = defaultdict[tuple[Trip, str], list[str]](list)
        for day in days if timetable else ():
            trips = timetable.on(day) if timetable else []
            for trip in starting_in(trips, *hours) if hours and line.timetable else trips:
                block = block_of[day, line.id, trip.id] if line.timetable else trip.block
                alike[trip.without_block()._replace(day_type=""), block].append(day)
        for (trip, block), own in alike.items():
            ids = chain([trip.id, f"{trip.id}:{own[0]}"], (f"{trip.id}:{own[0]}:{number}" for number in count(2)))
            taken.add(key := next(key for key in ids if key not in taken))
            found.append(FeedTrip(key, line, trip, block, tuple(own)))
    return found


def feed_ids(trips: Sequence[FeedTrip]) -> dict[str, list[str]]:
    """For each trip's own id, those that it has in the feed."""
    ids = defaultdict(list)
    for each in trips:
        ids[each.trip.id].append(each.id)
    return ids


def shape_ids(trips: Sequence[FeedTrip]) -> Shapes:
    numbers = Counter[tuple[str, str]]()
    ids = {}
    for line, pattern in {
        (each.line.id, id(each.trip.pattern)): (each.line.id, each.trip.pattern) for each in trips
    }.values():
        if (line, pattern.stops) not in ids:
            numbers[line, pattern.direction] += 1
            number = numbers[line, pattern.direction]
            ids[line, pattern.stops] = f"{line}:{pattern.direction}" + (f":{number}" if number > 1 else "")
    return ids


def trip_row(scenario: Scenario, each: FeedTrip, calendar: Calendar, shapes: Shapes) -> list[Any]:
    pattern = each.trip.pattern
    towards = each.trip.headsign or scenario.stops[pattern.stops[-1]].name
    direction = pattern.direction_id or int(pattern.direction == "inbound")
    service = calendar.service_id(each.day_types)
    shape = shapes[each.line.id, pattern.stops]
    return [each.line.id, service, each.id, towards, direction, each.block, shape, each.trip.short_name]


def shape_rows(scenario: Scenario, shapes: Shapes) -> Iterator[list[Any]]:
    for (_, stops), key in shapes.items():
        for order, (lon, lat) in enumerate(stops_path(scenario, [stop for stop, _ in groupby(stops)]), start=1):
            yield [key, f"{lat:.6f}", f"{lon:.6f}", order]


def stop_times(trips: Sequence[FeedTrip], stops: FeedStops) -> bytes:
    """The whole file. It may have millions of rows, so what a pattern's trips share is written out only once.

    A time that the imported feed left blank is left blank again.
    """
    clock = cache(lambda seconds: format_clock(max(0, seconds) / 60, seconds=True).encode())
    rests = cache(lambda pattern: _rests_of_rows(pattern, stops))
    parts = [f"{_STOP_TIME_COLUMNS}\r\n".encode()]
    for _, of_the_line in groupby(trips, key=lambda each: each.line.id):
        # A trip mostly runs on several day types, with another block.
        after_the_id: dict[tuple[int, int, float], list[bytes]] = {}
        for each in of_the_line:
            trip = each.trip
            if (key := (id(trip.pattern), id(trip.profile), trip.start)) not in after_the_id:
                start = whole_seconds(trip.start)
                times = zip(trip.profile.arrival_s, trip.profile.departure_s, rests(trip.pattern), strict=True)
                after_the_id[key] = [b""] + [
                    b",,%s" % rest
                    if is_blank and arrives == leaves
                    else b",%s,%s%s" % (clock(start + arrives), clock(start + leaves), rest)
                    for arrives, leaves, (rest, is_blank) in times
                ]
            parts.append(_cell(each.id).encode().join(after_the_id[key]))
    return b"".join(parts)


def _rests_of_rows(pattern: Pattern, stops: FeedStops) -> list[tuple[bytes, bool]]:
    """For each call, its row from the stop on, and whether its time is interpolated."""
    usual = (0,) * len(pattern.stops)
    columns = (stops.ids(pattern), pattern.timing or usual, pattern.pickups or usual, pattern.drop_offs or usual)
    return [
        (f",{_cell(stop)},{order},{int(timing == EXACT)},{pickup},{drop_off}\r\n".encode(), timing == INTERPOLATED)
        for order, (stop, timing, pickup, drop_off) in enumerate(zip(*columns, strict=True), start=1)
    ]


def _cell(text: str) -> str:
    csv.writer(buffer := io.StringIO(), lineterminator="\r\n").writerow([text])
    return buffer.getvalue().removesuffix("\r\n")
