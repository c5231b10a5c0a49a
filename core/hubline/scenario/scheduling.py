"""Make trips: at an even headway over a span of the day, or one at a time. All other trips stay as they are."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, count

from hubline.clock import format_clock
from hubline.scenario.bands import starting_in, timed_trip
from hubline.scenario.calls import TOLERANCE, Direction, wait_for
from hubline.scenario.headways import Trunk
from hubline.scenario.rotation import Stops, one_off_patterns, patterns_at
from hubline.scenario.timetable import Profile, Timetable, Trip, to_the_second, typical_trip, whole_seconds


@dataclass(frozen=True)
class Span:
    """Part of a day type: the trips that start from `start` until before `end`."""

    day_type: str
    start: float
    end: float

    def trips(self, timetable: Timetable, direction: Direction | None = None) -> list[Trip]:
        return starting_in(timetable.on(self.day_type, direction), self.start, self.end)


@dataclass(frozen=True)
class EvenService:
    """A headway for some directions of a line. `first` holds one departure for those whose minutes are set.

    `turnarounds` holds the least layover before each direction's trips.
    """

    line: str
    headway_min: float
    directions: Sequence[Direction]
    turnarounds: Mapping[Direction, float]
    first: Mapping[Direction, float]


def with_even_service(timetable: Timetable, span: Span, service: EvenService) -> Timetable:
    """Make the span's trips again. They take turns among the patterns as the old ones did, with the run times of their
    time of day. Where no departure is set, the old first one stays, unless a return trip would then waste a vehicle.
    """
    models = {direction: _models(timetable, span, direction) for direction in service.directions}
    old = {direction: span.trips(timetable, direction) for direction in service.directions}
    first = {direction: trips[0].start if trips else span.start for direction, trips in old.items()}
    first |= service.first
    if len(models) == 2:
        follower: Direction = "outbound" if "inbound" in service.first else "inbound"
        if follower not in service.first:
            first[follower] = _return_departure(service, models, first, follower, keep=bool(old[follower]))
    for direction in service.directions:
        one_offs = one_off_patterns([trip.pattern.stops for trip in timetable.on(span.day_type, direction)])
        made = list(_even_trips(models[direction], span, service.headway_min, first[direction], one_offs))
        if [trip[2:5] for trip in made] != [trip[2:5] for trip in old[direction]]:
            timetable = replacing(timetable, service.line, old[direction], made)
    return with_cuts(timetable, span, service.directions)


def replacing(timetable: Timetable, line: str, old: Sequence[Trip], new: Iterable[Trip]) -> Timetable:
    """With `new` trips for the `old`. They get no block, and a new id unless an old one ran just so."""
    former = {(trip.day_type, trip.start, trip.pattern.stops): trip for trip in old}
    taken = {(trip.day_type, trip.id) for trip in timetable.trips}
    named = []
    for trip in new:
        if same := former.pop((trip.day_type, trip.start, trip.pattern.stops), None):
            named.append(trip.without_block()._replace(id=same.id, short_name=same.short_name))
            continue
        stem = f"{line}:{trip.day_type}:{trip.pattern.direction[0]}{format_clock(trip.start).replace(':', '')}"
        ids = (stem if number == 1 else f"{stem}:{number}" for number in count(1))
        key = next(key for key in ids if (trip.day_type, key) not in taken)
        taken.add((trip.day_type, key))
        named.append(trip.without_block()._replace(id=key, short_name=""))
    return timetable.changed(old, named)


def with_cuts(timetable: Timetable, span: Span, directions: Iterable[Direction]) -> Timetable:
    """Let the span show as a band of its own."""
    cuts = set(timetable.cuts)
    for direction in directions:
        cuts -= {cut for cut in cuts if cut[:2] == (span.day_type, direction) and span.start < cut[2] < span.end}
        cuts |= {(span.day_type, direction, float(time)) for time in (span.start, span.end)}
    return replace(timetable, cuts=tuple(cuts))


def with_run_time(timetable: Timetable, span: Span, direction: Direction, minutes: float) -> Timetable:
    """Let the span's trips on the main pattern take `minutes`, and the others longer or shorter by the same share.

    Raises ValueError if a trip stands at its stops for longer than that.
    """
    if not (old := span.trips(timetable, direction)):
        return timetable
    usual = timed_trip(old, typical_trip(timetable.on(span.day_type, direction)).pattern.stops)
    share = minutes / usual.profile.minutes if usual.profile.minutes else 1
    new = []
    for trip in old:
        is_main = trip.pattern.stops == usual.pattern.stops
        profile = stretched(trip.profile, minutes if is_main else share * trip.profile.minutes)
        new.append(trip if profile == trip.profile else trip._replace(profile=profile, edited=bool(trip.block)))
    return timetable.changed(old, new)


def stretched(profile: Profile, minutes: float) -> Profile:
    """The same time at each stop, and the runs between them scaled so that the whole trip takes `minutes`."""
    runs = [arrival - left for arrival, left in zip(profile.arrival_s[1:], profile.departure_s, strict=False)]
    driven = [0, *accumulate(runs)]
    driving = whole_seconds(minutes) - (profile.arrival_s[-1] - driven[-1])
    if driving <= 0:
        standing = (profile.arrival_s[-1] - driven[-1]) / 60
        raise ValueError(f"The trip must take longer than the {round(standing, 1):g} min that it stands at stops.")
    shares = driven if driven[-1] else list(range(len(driven)))
    later = [round(driving * share / shares[-1]) - before for share, before in zip(shares, driven, strict=True)]
    return delayed(profile, later)


def delayed(profile: Profile, seconds: Sequence[int]) -> Profile:
    """With each call so many seconds later."""
    return profile._replace(
        arrival_s=tuple(time + later for time, later in zip(profile.arrival_s, seconds, strict=True)),
        departure_s=tuple(time + later for time, later in zip(profile.departure_s, seconds, strict=True)),
    )


def shifted(trip: Trip, minutes: float) -> Trip:
    """The trip so much later. It keeps its block, for as long as its vehicle can still make it."""
    start = to_the_second(max(0, trip.start + minutes))
    return trip if start == trip.start else trip._replace(start=start, edited=bool(trip.block))


def nearest_trip(trips: Iterable[Trip], time: float) -> Trip:
    return min(trips, key=lambda trip: abs(trip.start - time))


def _models(timetable: Timetable, span: Span, direction: Direction) -> list[Trip]:
    """The trips that new ones are modelled on: the span's own, or else the direction's usual trip nearest in time."""
    if own := span.trips(timetable, direction):
        return own
    trips = timetable.on(span.day_type, direction)
    trips = trips or [trip for trip in timetable.trips if trip.pattern.direction == direction]
    stops = typical_trip(trips).pattern.stops
    return [nearest_trip((trip for trip in trips if trip.pattern.stops == stops), (span.start + span.end) / 2)]


def _even_trips(models: list[Trip], span: Span, headway: float, first: float, one_offs: set[Stops]) -> Iterator[Trip]:
    """Where branches start at different distances from the trunk, it is on the trunk that the trips are even."""
    trunk = Trunk.of(models)
    turns = sorted(models, key=trunk.time)
    reach = math.ceil(max(abs(trunk.later(trip)) for trip in turns) / headway)
    first = span.start + wait_for(first + trunk.later(models[0]), headway, span.start)
    slots = math.ceil((span.end - first) / headway)
    numbers = range(-reach, slots + reach)
    times = [first + number * headway for number in numbers]
    if slots == len(turns):
        patterns = [turns[number % len(turns)].pattern.stops for number in numbers]
    else:
        patterns = patterns_at(times, [(trunk.time(trip), trip.pattern.stops) for trip in turns], one_offs)
    for time, stops in zip(times, patterns, strict=True):
        model = nearest_trip((trip for trip in turns if trip.pattern.stops == stops), time)
        start = to_the_second(time - trunk.later(model))
        if span.start - TOLERANCE <= start < span.end - TOLERANCE:
            yield model._replace(day_type=span.day_type, start=start)


def _return_departure(
    service: EvenService,
    models: Mapping[Direction, list[Trip]],
    first: Mapping[Direction, float],
    back: Direction,
    *,
    keep: bool,
) -> float:
    """The old departure if there is one to `keep` and it takes no further vehicle; else the first whole minute after
    the turnaround.
    """
    there: Direction = "inbound" if back == "outbound" else "outbound"
    takes = {way: typical_trip(trips).profile.minutes for way, trips in models.items()}
    ready = first[there] + takes[there] + service.turnarounds[back]

    def idle(leaves: float) -> float:
        home = leaves + takes[back] + service.turnarounds[there]
        return wait_for(leaves, service.headway_min, ready) + wait_for(first[there], service.headway_min, home)

    soonest = math.ceil(ready - TOLERANCE)
    return first[back] if keep and idle(first[back]) < idle(soonest) + service.headway_min / 2 else soonest
