"""Carry a change of stops over to every pattern and trip of a timetabled line.

The times at the other stops stay as they are wherever the vehicle can still keep them.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple, TypeVar

from hubline.geo import distance_km
from hubline.scenario.model import Direction, Line, Scenario
from hubline.scenario.operations import link_km
from hubline.scenario.scheduling import delayed
from hubline.scenario.service import with_timetable
from hubline.scenario.timetable import APPROXIMATE, Pattern, Profile, Trip, to_the_second, unless_all_usual

# Published times are coarse and hold some slack. A way that takes up to this much longer or shorter fits into them.
_SLACK_S, _SLACK_SHARE = 90, 0.3
# At a terminus no other stop's time is at stake, so only a nudge leaves the time as it is.
_SLACK_AT_AN_END_S = 30
_Entry = TypeVar("_Entry")


class Rework(NamedTuple):
    """A pattern's new form. `retime` gives the new times of each of its profiles, still counted from the old start."""

    pattern: Pattern
    retime: Callable[[Profile], Profile]


Reworker = Callable[[Pattern], Rework | None]
"""Gives None for a pattern that stays as it is. A pattern that is left with fewer than two stops loses its trips."""


def reworked(scenario: Scenario, line: Line, rework: Reworker) -> Line | None:
    """The line with its patterns reworked: the very same line if none changes, and None if no trip remains."""
    assert line.timetable
    reworks = {pattern: rework(pattern) for pattern in line.timetable.patterns}
    if not any(reworks.values()):
        return line
    changes: dict[tuple[int, int], Callable[[Trip], Trip] | None] = {}
    trips = []
    for trip in line.timetable.trips:
        if (key := (id(trip.pattern), id(trip.profile))) not in changes:
            changes[key] = _change(trip, reworks[trip.pattern])
        if change := changes[key]:
            trips.append(change(trip))
    directions = {trip.pattern.direction for trip in trips if len(trip.pattern.stops) > 1}
    if not (trips := [trip for trip in trips if trip.pattern.direction in directions]):
        return None
    if all(new is old for new, old in zip(trips, line.timetable.trips, strict=False)) and len(trips) == len(
        line.timetable.trips
    ):
        return line
    return with_timetable(scenario, line, replace(line.timetable, trips=tuple(trips)))


def _change(model: Trip, rework: Rework | None) -> Callable[[Trip], Trip] | None:
    """What becomes of each trip with this pattern and profile, or None if they end."""
    if rework is None:
        return lambda trip: trip
    if len(set(rework.pattern.stops)) < 2:
        return None
    times = rework.retime(model.profile)
    if (rework.pattern, times) == (model.pattern, model.profile):
        return lambda trip: trip
    later_s = times.departure_s[0]
    profile = delayed(times, [-later_s] * len(times.arrival_s)) if later_s else times
    old, new = model.pattern.stops, rework.pattern.stops
    has_other_ends = (new[0], new[-1], later_s, times.arrival_s[-1]) != (
        old[0],
        old[-1],
        0,
        model.profile.arrival_s[-1],
    )
    return lambda trip: trip._replace(
        pattern=rework.pattern,
        profile=profile,
        start=to_the_second(max(0, trip.start + later_s / 60)),
        edited=trip.edited or (has_other_ends and bool(trip.block)),
        headsign=trip.headsign if new[-1] == old[-1] else "",
    )


def keeping(pattern: Pattern, kept: Sequence[int]) -> Rework:
    """Only the calls at these places, each at its old time. Two in a row at one stop become one."""
    kept = [*kept[:1], *(index for before, index in pairwise(kept) if not _meets_itself(pattern, before, index))]

    def retime(profile: Profile) -> Profile:
        arrivals, departures = ([times[index] for index in kept] for times in profile[:2])
        holds = [profile.hold_min[index] for index in kept] if profile.hold_min else [0] * len(kept)
        if kept[0]:
            arrivals[0], holds[0] = departures[0], 0
        if kept[-1] < len(pattern.stops) - 1:
            departures[-1], holds[-1] = arrivals[-1], 0
        return Profile(tuple(arrivals), tuple(departures), unless_all_usual(holds))

    return Rework(_assembled(pattern, kept), retime)


def _meets_itself(pattern: Pattern, before: int, index: int) -> bool:
    return index > before + 1 and pattern.stops[before] == pattern.stops[index]


def _assembled(pattern: Pattern, calls: Sequence[int | str]) -> Pattern:
    """Each of `calls` is the place of an old call, or the id of a new stop."""

    def column(values: Sequence[_Entry], usual: _Entry) -> tuple[_Entry, ...]:
        return unless_all_usual(usual if isinstance(call, str) else values[call] for call in calls) if values else ()

    timing = list(column(pattern.timing, 0))
    for end, old_end in ((0, 0), (-1, len(pattern.stops) - 1)):
        if timing and calls[end] != old_end:  # a trip's ends must have times
            timing[end] = min(timing[end], APPROXIMATE)
    return pattern._replace(
        stops=tuple(call if isinstance(call, str) else pattern.stops[call] for call in calls),
        platforms=column(pattern.platforms, ""),
        pickups=column(pattern.pickups, 0),
        drop_offs=column(pattern.drop_offs, 0),
        timing=tuple(timing),
    )


def without_stop(stop: str, direction: Direction | None) -> Reworker:
    def rework(pattern: Pattern) -> Rework | None:
        if stop not in pattern.stops or direction not in (None, pattern.direction):
            return None
        return keeping(pattern, [index for index, other in enumerate(pattern.stops) if other != stop])

    return rework


def with_stop(before: Scenario, after: Scenario, stop: str, hops: Mapping[Direction, tuple[str, str]]) -> Reworker:
    """Call at a stop on each direction's hop. `after` has the links to it."""

    def rework(pattern: Pattern) -> Rework | None:
        own = list(pairwise(pattern.stops))
        if stop in pattern.stops or (hop := hops.get(pattern.direction)) not in own:
            return None
        index = own.index(hop) + 1
        there, onward = link_km(after, hop[0], stop), link_km(after, stop, hop[1])
        longer_km = there + onward - link_km(before, *hop)
        pattern_km = _length(before, pattern)

        def retime(profile: Profile) -> Profile:
            run_s = profile.arrival_s[index] - profile.departure_s[index - 1]
            extra_s = max(0, _beyond_the_slack(longer_km * _pace(profile, pattern_km), run_s))
            later = delayed(profile, [0] * index + [extra_s] * (len(pattern.stops) - index))
            time = profile.departure_s[index - 1] + round((run_s + extra_s) * there / (there + onward or 1))
            return _with_call(later, index, time)

        return Rework(_assembled(pattern, [*range(index), stop, *range(index, len(pattern.stops))]), retime)

    return rework


def extended(scenario: Scenario, stop: str, ends: Collection[tuple[Direction, int, str]]) -> Reworker:
    """Add a stop beyond the `ends`: each a direction, 0 for its first call or -1 for its last, and that stop."""

    def rework(pattern: Pattern) -> Rework | None:
        end = next((end for end in (0, -1) if (pattern.direction, end, pattern.stops[end]) in ends), None)
        if end is None or pattern.stops[end] == stop:
            return None
        size = len(pattern.stops)
        pattern_km = _length(scenario, pattern)
        km = link_km(scenario, stop, pattern.stops[0]) if end == 0 else link_km(scenario, pattern.stops[-1], stop)

        def retime(profile: Profile) -> Profile:
            run_s = round(km * _pace(profile, pattern_km))
            if end == 0:
                return _with_call(profile, 0, profile.arrival_s[0] - run_s)
            return _with_call(profile, size, profile.departure_s[-1] + run_s)

        # Feeds often forbid getting on at a trip's last stop, and off at its first. That no longer holds there.
        if end == 0:
            opened = pattern._replace(drop_offs=pattern.drop_offs and (0, *pattern.drop_offs[1:]))
            return Rework(_assembled(opened, [stop, *range(size)]), retime)
        opened = pattern._replace(pickups=pattern.pickups and (*pattern.pickups[:-1], 0))
        return Rework(_assembled(opened, [*range(size), stop]), retime)

    return rework


def shortened(scenario: Scenario, line: Line, stop: str, *, at_the_start: bool) -> Reworker:
    """Turn at a stop. A direction that does not call there turns at its nearest, and trips that lie beyond it end."""
    assert line.timetable
    place = scenario.stops[stop].point
    turns_at, beyond = {}, {}
    for direction in line.timetable.directions:
        ways = [pattern.stops for pattern in line.timetable.patterns if pattern.direction == direction]
        stops = dict.fromkeys(key for way in ways for key in way)
        turn = min(stops, key=lambda key: (key != stop, distance_km(scenario.stops[key].point, place)))
        from_the_cut_end = [way if at_the_start == (direction == "outbound") else way[::-1] for way in ways]
        turns_at[direction] = turn
        beyond[direction] = {key for way in from_the_cut_end if turn in way for key in way[: way.index(turn)]}

    def rework(pattern: Pattern) -> Rework | None:
        places = [index for index, key in enumerate(pattern.stops) if key == turns_at[pattern.direction]]
        if not places:
            return keeping(pattern, []) if beyond[pattern.direction] >= set(pattern.stops) else None
        if at_the_start == (pattern.direction == "outbound"):
            return keeping(pattern, range(places[0], len(pattern.stops)))
        return keeping(pattern, range(places[-1] + 1))

    return rework


def after_a_move(before: Scenario, after: Scenario, stop: str) -> Reworker:
    """Where the ways to and from a moved stop are much longer or shorter than they were, later stops follow."""

    def rework(pattern: Pattern) -> Rework | None:
        if stop not in pattern.stops:
            return None
        hops = list(pairwise(pattern.stops))
        longer_km = {n: link_km(after, *hop) - link_km(before, *hop) for n, hop in enumerate(hops, 1) if stop in hop}
        pattern_km = _length(before, pattern)

        def retime(profile: Profile) -> Profile:
            later = [0] * len(pattern.stops)
            for place in (index for index, key in enumerate(pattern.stops) if key == stop):
                runs = {
                    n: profile.arrival_s[n] - profile.departure_s[n - 1] for n in (place, place + 1) if n in longer_km
                }
                extra = {n: max(-run, round(longer_km[n] * _pace(profile, pattern_km))) for n, run in runs.items()}
                total = sum(extra.values())
                is_felt = (
                    abs(total) > _SLACK_AT_AN_END_S if len(runs) == 1 else _beyond_the_slack(total, sum(runs.values()))
                )
                for n, seconds in extra.items() if is_felt else ():
                    later[n:] = [time + seconds for time in later[n:]]
            # If it is the first stop that has moved, the trip sets out sooner or later.
            sooner = later[1] if pattern.stops[0] == stop else 0
            return delayed(profile, [time - sooner for time in later]) if any(later) else profile

        return Rework(pattern, retime)

    return rework


def backwards(pattern: Pattern) -> Rework:
    """The same stops the other way round, with the same time on each link."""

    def retime(profile: Profile) -> Profile:
        end = profile.arrival_s[-1]
        arrivals = (0, *(end - time for time in profile.departure_s[-2::-1]))
        departures = tuple(end - time for time in profile.arrival_s[:0:-1])
        return Profile(arrivals, (*departures, end), profile.hold_min[::-1])

    return Rework(Pattern(pattern.direction, pattern.stops[::-1]), retime)


def _with_call(profile: Profile, index: int, time: int) -> Profile:
    arrivals, departures, holds = profile
    return Profile(
        (*arrivals[:index], time, *arrivals[index:]),
        (*departures[:index], time, *departures[index:]),
        holds and (*holds[:index], 0, *holds[index:]),
    )


def _beyond_the_slack(extra_s: float, available_s: float) -> int:
    """All of the extra seconds, or none if the published times can take them up."""
    return round(extra_s) if abs(extra_s) > max(_SLACK_S, _SLACK_SHARE * available_s) else 0


def _length(scenario: Scenario, pattern: Pattern) -> float:
    return sum(link_km(scenario, *hop) for hop in pairwise(pattern.stops))


def _pace(profile: Profile, km: float) -> float:
    """Seconds a kilometre."""
    return profile.arrival_s[-1] / km if km else 0.0
