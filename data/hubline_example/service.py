"""A week of trips: peaks, quieter middays and evenings, and a weekend. Each line has vehicles of its own."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from hubline.clock import parse_clock
from hubline.evaluation.fleet import blocks_of
from hubline.evaluation.operations import spare_vehicles
from hubline.scenario.days import WEEKDAYS, DayType
from hubline.scenario.model import Line, Scenario
from hubline.scenario.operations import departs
from hubline.scenario.scheduling import EvenService, Span, with_even_service, with_run_time
from hubline.scenario.service import with_timetable
from hubline.scenario.timetable import NO_DAY, Timetable, Trip, pattern_of, profile_of


class _Band(NamedTuple):
    """It lasts until the next one starts. Its headway and its run time are these multiples of the peak's."""

    start: str
    headway: float
    run_time: float


DAY_TYPES = (
    DayType("weekday", "Weekday", 253, WEEKDAYS[:5], day_before="weekday", day_after="weekday"),
    DayType("saturday", "Saturday", 52, WEEKDAYS[5:6], day_before="weekday", day_after="sunday"),
    DayType("sunday", "Sunday", 60, WEEKDAYS[6:], day_before="saturday", day_after="weekday"),
)
_PEAK, _QUIET, _EMPTY_STREETS = 1, 0.95, 0.88
_DAYS = {
    "weekday": (
        _Band("05:00", 3, _EMPTY_STREETS),
        _Band("06:00", 1.5, _QUIET),
        _Band("07:00", 1, _PEAK),
        _Band("09:00", 1.5, _QUIET),
        _Band("16:00", 1, _PEAK),
        _Band("18:00", 2, _QUIET),
        _Band("22:00", 3, _EMPTY_STREETS),
    ),
    "saturday": (_Band("06:00", 3, _EMPTY_STREETS), _Band("09:00", 1.5, _QUIET), _Band("19:00", 3, _EMPTY_STREETS)),
    "sunday": (_Band("07:00", 3, _EMPTY_STREETS), _Band("10:00", 2, _EMPTY_STREETS), _Band("19:00", 3, _EMPTY_STREETS)),
}
_LAST_TRIPS = {"weekday": "24:00", "saturday": "24:00", "sunday": "23:00"}
_HEADWAYS = (5, 6, 7.5, 10, 12, 15, 20, 30, 40, 60)


def with_a_week_of_trips(city: Scenario) -> Scenario:
    """The city's lines are at the even headways of the peak."""
    city = replace(city, day_types={day.id: day for day in DAY_TYPES})
    lines = [with_timetable(city, line, _week(city, line)) for line in city.lines.values()]
    city = replace(city, lines={line.id: _with_blocks(city, line) for line in lines})
    days = (replace(day, spare_vehicles=spare_vehicles(city, day.id)) for day in DAY_TYPES)
    return replace(city, day_types={day.id: day for day in days})


def _week(city: Scenario, line: Line) -> Timetable:
    models = (Trip(way, NO_DAY, pattern_of(way, calls), profile_of(calls), 0) for way, calls in line.directions.items())
    timetable = Timetable(tuple(models))
    peak_min = {trip.pattern.direction: trip.profile.minutes for trip in timetable.trips}
    for day_type, bands in _DAYS.items():
        limits = map(parse_clock, [*(band.start for band in bands), _LAST_TRIPS[day_type]])
        for band, (start, end) in zip(bands, pairwise(limits), strict=True):
            span = Span(day_type, start, end)
            headway = min(_HEADWAYS, key=lambda minutes: abs(math.log(minutes / line.headway_min / band.headway)))
            first = {way: departs(city, line, way) for way in line.directions}
            if band.headway != 1:
                # Off the peak, the return trip leaves as soon as it can.
                first["inbound"] = first["outbound"] + math.ceil(
                    band.run_time * peak_min["outbound"] + line.min_turn_end
                )
            service = EvenService(line.id, headway, list(line.directions), line.turnarounds, first)
            timetable = with_even_service(timetable, span, service)
            for way, minutes in peak_min.items():
                is_in_traffic = band.run_time != _PEAK and line.mode != "rail"
                timetable = with_run_time(
                    timetable, span, way, round(band.run_time * minutes) if is_in_traffic else minutes
                )
    return timetable


def _with_blocks(city: Scenario, line: Line) -> Line:
    assert line.timetable
    alone = replace(city, lines={line.id: line})
    trips = [
        run.trip._replace(block=f"{line.id}-{number}", block_order=order)
        for day in DAY_TYPES
        for number, block in enumerate(blocks_of(alone, day.id), start=1)
        for order, run in enumerate(block.runs, start=1)
    ]
    return with_timetable(city, line, replace(line.timetable, trips=tuple(trips)))
