"""A timetabled line in outline: its usual stops and times, and its headway in the scenario's window.

The outline is read from the trips. A program may also replace one of its values, and the trips then follow.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from hubline.clock import DAY
from hubline.scenario.calls import DIRECTIONS, TOLERANCE, Call, Direction
from hubline.scenario.days import Window
from hubline.scenario.headways import Headway, Trunk, common_headway, headway_in
from hubline.scenario.scheduling import EvenService, Span, replacing, shifted, with_even_service
from hubline.scenario.timetable import (
    APPROXIMATE,
    Profile,
    Timetable,
    Trip,
    calls_of,
    pattern_of,
    profile_of,
    typical_trip,
    unless_all_usual,
    whole_seconds,
)


class Outline(NamedTuple):
    """The fields of `Line` that follow from its trips."""

    headway_min: float
    outbound: tuple[Call, ...]
    inbound: tuple[Call, ...]
    outbound_departs: float
    inbound_departs: float | None

    def calls(self, direction: Direction) -> tuple[Call, ...]:
        return self.outbound if direction == "outbound" else self.inbound

    def departs(self, direction: Direction) -> float | None:
        return self.outbound_departs if direction == "outbound" else self.inbound_departs


class Reading(NamedTuple):
    """An outline, with what it was read from. A line keeps it, to tell which of its values have been replaced."""

    timetable: Timetable
    window: Window
    outline: Outline


def read_outline(timetable: Timetable, window: Window) -> Reading:
    """A direction that does not run in the window is read from the rest of the day, or else from other days."""
    inside = timetable.around(window)
    calls: dict[Direction, tuple[Call, ...]] = {}
    departs: dict[Direction, float] = {}
    for direction in timetable.directions:
        choices = (inside, timetable.on(window.day_type), timetable.trips)
        usable = ([t for t in some if t.pattern.direction == direction and t.pattern.stops[1:]] for some in choices)
        trips = next(filter(None, usable))
        usual = typical_trip(trips)
        calls[direction] = calls_of(usual.pattern, usual.profile)
        departs[direction] = trips[0].start
    headway = common_headway(
        headways_around(timetable.around(window, DAY, DAY), window) or _day_headways(timetable, window)
    )
    outline = Outline(headway, calls["outbound"], calls.get("inbound", ()), departs["outbound"], departs.get("inbound"))
    return Reading(timetable, window, outline)


def headways_around(trips: Sequence[Trip], window: Window) -> list[Headway]:
    """The headway of each direction that has one of these trips in the window."""
    found = []
    for direction in DIRECTIONS:
        own = [trip for trip in trips if trip.pattern.direction == direction]
        before = [trip for trip in own if trip.start < window.start - TOLERANCE]
        after = [trip for trip in own if trip.start >= window.end - TOLERANCE]
        if inside := own[len(before) : len(own) - len(after)]:
            trunk = Trunk.of(inside)
            times, earlier, later = (sorted(map(trunk.time, part)) for part in (inside, before[-1:], after[:1]))
            found.append(headway_in(times, earlier, later, window.end - window.start))
    return found


def _day_headways(timetable: Timetable, window: Window) -> list[Headway]:
    """For a line that does not run in the window: the mean gap on its day, or on its busiest."""
    trips = timetable.on(window.day_type) or max(timetable.by_day.values(), key=len)
    starts = [trip.start for trip in trips if trip.pattern.direction == trips[0].pattern.direction]
    span = starts[-1] - starts[0]
    return [Headway(span / (len(starts) - 1) if span else DAY, is_even=False)]


def following(
    timetable: Timetable, was: Reading, now: Outline, line: str, turnarounds: Mapping[Direction, float]
) -> Timetable:
    """The trips once the outline's values have been replaced with those of `now`.

    Stops and run times change on all days. A headway and a departure time change in the window only.
    """
    old = was.outline
    for direction in DIRECTIONS:
        if now.calls(direction) != old.calls(direction):
            timetable = _with_calls(timetable, direction, old.calls(direction), now.calls(direction), line, turnarounds)
    first = {way: time for way in timetable.directions if (time := now.departs(way)) not in (None, old.departs(way))}
    span, shift = busiest_span(timetable, was.window)
    if now.headway_min != old.headway_min:
        running = [way for way in timetable.directions if span.trips(timetable, way)] or timetable.directions
        set_times = {way: (time or 0) - shift for way, time in first.items() if way in running}
        return with_even_service(timetable, span, EvenService(line, now.headway_min, running, turnarounds, set_times))
    for direction, time in first.items():
        trips = span.trips(timetable, direction)
        minutes = math.remainder((time or 0) - (old.departs(direction) or 0), old.headway_min)
        timetable = timetable.changed(trips, [shifted(trip, minutes) for trip in trips])
    return timetable


def busiest_span(timetable: Timetable, window: Window) -> tuple[Span, int]:
    """The window on the day type that has most of the line's trips in it, and the minutes from that clock to the
    window's. It is the window's own day type, but for night lines, whose trips belong to the day before.
    """
    spans = [(Span(day, window.start - shift, window.end - shift), shift) for day, shift in window.days()]
    return max(spans, key=lambda pair: len(pair[0].trips(timetable)))


def _with_calls(
    timetable: Timetable,
    direction: Direction,
    old: tuple[Call, ...],
    new: tuple[Call, ...],
    line: str,
    turnarounds: Mapping[Direction, float],
) -> Timetable:
    own = [trip for trip in timetable.trips if trip.pattern.direction == direction]
    others = [trip for trip in timetable.trips if trip.pattern.direction != direction]
    if not new:
        return replace(timetable, trips=tuple(others))
    pattern = pattern_of(direction, new)
    profile = profile_of(new)
    if not old:
        returns = (
            Trip("", trip.day_type, pattern, profile, math.ceil(trip.end + turnarounds[direction] - TOLERANCE))
            for trip in others
        )
        unblocked = replace(timetable, trips=tuple(trip.without_block() for trip in others))
        return replacing(unblocked, line, [], returns)
    usual = pattern_of(direction, old)
    if pattern == usual:
        changed = _with_times(own, old, new)
    else:
        changed = [
            trip._replace(pattern=pattern, profile=profile, edited=bool(trip.block), headsign="")
            if trip.pattern.stops == usual.stops
            else trip
            for trip in own
        ]
    return replace(timetable, trips=(*others, *changed))


def _with_times(trips: list[Trip], old: tuple[Call, ...], new: tuple[Call, ...]) -> list[Trip]:
    """Every trip that runs between the same two stops, or stands at the same stop, gains or loses as much time."""
    changes = {
        (before.stop, was.stop): (now.run_min - was.run_min, now.dwell_min - was.dwell_min, now.hold_min - was.hold_min)
        for before, was, now in zip(old, old[1:], new[1:], strict=False)
        if was != now
    }
    profiles: dict[tuple[int, int], Profile] = {}
    found = []
    for trip in trips:
        if (key := (id(trip.pattern), id(trip.profile))) not in profiles:
            profiles[key] = _changed_profile(trip, changes)
        if profiles[key] != trip.profile:
            # A time that has been set is no longer one to leave blank.
            timing = tuple(min(code, APPROXIMATE) for code in trip.pattern.timing)
            pattern = trip.pattern if timing == trip.pattern.timing else trip.pattern._replace(timing=timing)
            trip = trip._replace(pattern=pattern, profile=profiles[key], edited=bool(trip.block))
        found.append(trip)
    return found


def _changed_profile(trip: Trip, changes: Mapping[tuple[str, str], tuple[float, float, int]]) -> Profile:
    profile = trip.profile
    arrivals, departures, holds = [profile.arrival_s[0]], [0], [0]
    for index, hop in enumerate(pairwise(trip.pattern.stops), start=1):
        more_run, more_dwell, more_hold = changes.get(hop, (0, 0, 0))
        hold = profile.hold_min[index] if profile.hold_min else 0
        run_s = profile.arrival_s[index] - profile.departure_s[index - 1]
        dwell_s = profile.departure_s[index] - profile.arrival_s[index] - 60 * hold
        holds.append(max(0, hold + more_hold))
        arrivals.append(departures[-1] + max(0, run_s + whole_seconds(more_run)))
        departures.append(arrivals[-1] + max(0, dwell_s + whole_seconds(more_dwell)) + 60 * holds[-1])
    return Profile(tuple(arrivals), tuple(departures), unless_all_usual(holds))
