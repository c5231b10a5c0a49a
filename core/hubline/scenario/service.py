"""A scenario's day types, and the trips of any line on them, whether it has a timetable or an even headway."""

from collections import Counter, deque
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from hubline.errors import InputError
from hubline.scenario.calls import TOLERANCE, Call, Direction, End, opposite, trip_min
from hubline.scenario.days import USUAL_HOURS, WEEKDAYS, DayType, in_order
from hubline.scenario.model import Line, Scenario
from hubline.scenario.operations import departures, ready_after
from hubline.scenario.timetable import Timetable, Trip, pattern_of, profile_of, to_the_second
from hubline.wording import listing


def day_type_of(scenario: Scenario, name: str | None = None) -> DayType:
    """The day type with this id or name, or the one that runs on this day of the week. By default, the window's."""
    if not name:
        return scenario.days[scenario.window.day_type]
    if name in scenario.days:
        return scenario.days[name]
    days = in_order(scenario.days)
    wanted = name.strip().casefold()
    named = [day for day in days if wanted in (day.id.casefold(), day.name.casefold())]
    running = [day for day in days if wanted in day.weekdays or (wanted == "weekday" and WEEKDAYS[2] in day.weekdays)]
    if not named + running:
        raise InputError(f"There is no day type “{name}”. This scenario has {listing((day.id for day in days), 20)}.")
    return (named + running)[0]


def on_day_type(scenario: Scenario, name: str | None) -> Scenario:
    """The scenario with its window on another day type."""
    day = day_type_of(scenario, name)
    if day.id == scenario.window.day_type:
        return scenario
    return replace(scenario, settings=replace(scenario.settings, day_type=day.id))


def usual_hours(scenario: Scenario) -> tuple[float, float]:
    """When the trips of a line at an even headway start."""
    return min(USUAL_HOURS[0], scenario.settings.start), max(USUAL_HOURS[1], scenario.settings.end)


def timetable_of(scenario: Scenario, line: Line, hours: tuple[float, float] | None = None) -> Timetable | None:
    """The line's timetable. A line at an even headway runs within `hours` on every day type, with vehicles of its own.

    It is None if such a line has no trip in those hours.
    """
    if line.timetable:
        return line.timetable
    courses = []
    for direction, calls in line.directions.items():
        end: End = "end" if direction == "outbound" and line.inbound else "start"
        starts = departures(scenario, line, direction, *(hours or usual_hours(scenario)))
        courses.append(_Course(direction, calls, tuple(starts), trip_min(calls) + ready_after(scenario, line, end)))
    if not all(course.starts for course in courses) and not hours:
        # A headway of a whole day may miss the usual hours.
        return timetable_of(scenario, line, (0, usual_hours(scenario)[1]))
    return _even_timetable(line.id, tuple(courses), tuple(day.id for day in in_order(scenario.days)))


def trips_of(scenario: Scenario, line: Line, day_type: str) -> list[Trip]:
    """A line's trips on a day type, in order of time."""
    timetable = timetable_of(scenario, line)
    return timetable.on(day_type) if timetable else []


def trips_around(scenario: Scenario, line: Line, before: float = 0) -> list[Trip]:
    """A line's trips that start in the window, or so many minutes before it, on the window's clock."""
    window = scenario.window
    if line.timetable:
        return line.timetable.around(window, before)
    timetable = timetable_of(scenario, line, (window.start - before, window.end))
    return timetable.on(window.day_type) if timetable else []


def timetabled(scenario: Scenario, line: Line) -> Line:
    """The line with its trips written out, so that each can be changed."""
    return line if line.timetable else with_timetable(scenario, line, timetable_of(scenario, line))


def with_timetable(scenario: Scenario, line: Line, timetable: Timetable | None) -> Line:
    """The line with other trips, and its outline read from them. If only inbound trips remain, they become outbound."""
    if timetable and timetable.directions == ("inbound",):
        patterns = {pattern: pattern._replace(direction="outbound", direction_id="1") for pattern in timetable.patterns}
        timetable = Timetable(tuple(trip._replace(pattern=patterns[trip.pattern]) for trip in timetable.trips))
        line = replace(line, min_turn_start=line.min_turn_end, max_turn_start=line.max_turn_end)
    return replace(line, timetable=timetable).seen_in(scenario.window)


class _Course(NamedTuple):
    """One direction of an even service. A vehicle is ready for its next trip `takes` minutes after it has started."""

    direction: Direction
    calls: tuple[Call, ...]
    starts: tuple[float, ...]
    takes: float


@lru_cache(maxsize=1024)
def _even_timetable(line: str, courses: tuple[_Course, ...], day_types: tuple[str, ...]) -> Timetable | None:
    """The vehicle that has waited longest takes each trip. If none is ready, another one comes out."""
    by_direction = {course.direction: course for course in courses}
    shapes = {way: (pattern_of(way, course.calls), profile_of(course.calls)) for way, course in by_direction.items()}
    waiting = {way: deque[tuple[float, str]]() for way in by_direction}
    made = Counter[str]()
    trips = []
    starts = sorted((time, course.direction) for course in courses for time in course.starts)
    for number, (time, way) in enumerate(starts, start=1):
        is_ready = waiting[way] and waiting[way][0][0] <= time + TOLERANCE
        block = waiting[way].popleft()[1] if is_ready else f"{line}:{len(made) + 1}"
        made[block] += 1
        waiting[opposite(way) if len(courses) == 2 else way].append((time + by_direction[way].takes, block))
        trips += [
            Trip(f"{line}:{number}", day, *shapes[way], to_the_second(time), block, made[block]) for day in day_types
        ]
    return Timetable(tuple(trips)) if trips else None
