"""A line's real trips. Each is a stopping pattern, a profile of run times, a start and a block.

Trips share their patterns and profiles, which keeps a city of 25,000 trips small. These are plain tuples, as there are
so many. Whatever reads them from outside checks them with `check_times`.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

from pydantic import GetCoreSchemaHandler, TypeAdapter
from pydantic_core import core_schema

from hubline.scenario.calls import DIRECTIONS, TOLERANCE, Call, Direction, call_times
from hubline.scenario.days import Window

# As in GTFS, where 2 means that riders phone ahead, and 3 that they tell the driver.
REGULAR, NOT_ALLOWED = 0, 1
# How sure a call's time is. An interpolated one was blank in the feed.
EXACT, APPROXIMATE, INTERPOLATED = 0, 1, 2
NO_DAY = ""
"""The day type of a trip that does not run. It keeps the stops of a direction that has lost all of its trips."""

_MOST_REMEMBERED = 16
_Value = TypeVar("_Value")


class Pattern(NamedTuple):
    """The stops of a trip, in order. The other tuples have one entry for each stop, or none if all are as usual.

    `platforms` holds the feed's own ids where a stop is a whole station. `direction_id` is the feed's, where that is
    not 0 for outbound and 1 for inbound.
    """

    direction: Direction
    stops: tuple[str, ...]
    platforms: tuple[str, ...] = ()
    pickups: tuple[int, ...] = ()
    drop_offs: tuple[int, ...] = ()
    timing: tuple[int, ...] = ()
    direction_id: str = ""

    def picks_up(self, index: int) -> bool:
        return not self.pickups or self.pickups[index] != NOT_ALLOWED

    def drops_off(self, index: int) -> bool:
        return not self.drop_offs or self.drop_offs[index] != NOT_ALLOWED


class Profile(NamedTuple):
    """The seconds from a trip's first departure to each arrival and each departure.

    `hold_min` says how many of the minutes at each stop are a wait for connections. It is empty if there are none.
    """

    arrival_s: tuple[int, ...]
    departure_s: tuple[int, ...]
    hold_min: tuple[int, ...] = ()

    @property
    def minutes(self) -> float:
        return self.arrival_s[-1] / 60


class Trip(NamedTuple):
    """One run on one day type. `start` is its first departure, in minutes and to the second.

    A block is one vehicle's day, and `block_order` numbers its trips from 1, so a missing number shows where an edit
    took one out. A trip is `edited` if its times or ends have changed since it got its block.
    """

    id: str
    day_type: str
    pattern: Pattern
    profile: Profile
    start: float
    block: str = ""
    block_order: int = 0
    edited: bool = False
    depot: str = ""
    headsign: str = ""
    short_name: str = ""

    @property
    def end(self) -> float:
        return self.start + self.profile.minutes

    def without_block(self) -> "Trip":
        return self._replace(block="", block_order=0, edited=False, depot="")


Cut = tuple[str, Direction, float]
"""A day type, a direction, and a time at which a user has ended one time band and begun the next."""


@dataclass(frozen=True)
class Timetable:
    """A line's trips on all day types. They are kept in order of day type and start."""

    trips: tuple[Trip, ...]
    cuts: tuple[Cut, ...] = ()

    def __post_init__(self) -> None:
        # A feed may have a trip with a single call, but that does not make a direction.
        directions = {trip.pattern.direction for trip in self.trips if len(trip.pattern.stops) > 1}
        if not directions or any(trip.pattern.direction not in directions for trip in self.trips):
            raise ValueError("A line needs at least two stops in each direction that it runs.")
        object.__setattr__(self, "trips", tuple(sorted(self.trips, key=_place_in_the_week)))
        object.__setattr__(self, "cuts", tuple(sorted(set(self.cuts))))

    def __repr__(self) -> str:
        return f"<Timetable: {len(self.trips)} trips>"

    def __hash__(self) -> int:
        return hash((len(self.trips), self.trips[0].id, self.trips[-1].start))

    def __getstate__(self) -> dict[str, Any]:
        return {"trips": self.trips, "cuts": self.cuts}

    @cached_property
    def patterns(self) -> tuple[Pattern, ...]:
        """Outbound before inbound, and in each the one with the most trips first."""
        trips = pattern_counts(self.trips)
        return tuple(sorted(trips, key=lambda pattern: (pattern.direction == "inbound", -trips[pattern])))

    @cached_property
    def stops(self) -> frozenset[str]:
        return frozenset(stop for pattern in self.patterns for stop in pattern.stops)

    @cached_property
    def directions(self) -> tuple[Direction, ...]:
        return tuple(way for way in DIRECTIONS if any(pattern.direction == way for pattern in self.patterns))

    @cached_property
    def by_day(self) -> dict[str, list[Trip]]:
        days = defaultdict(list)
        for trip in self.trips:
            days[trip.day_type].append(trip)
        return dict(days)

    def on(self, day_type: str, direction: Direction | None = None) -> list[Trip]:
        """A day's trips in order of time, in one direction or both."""
        return [trip for trip in self.by_day.get(day_type, ()) if direction in (None, trip.pattern.direction)]

    def around(self, window: Window, before: float = 0, after: float = 0) -> list[Trip]:
        """The trips that start in the window, or so many minutes outside it, with their times on the window's clock."""
        first = window.start - before - TOLERANCE
        last = window.end + after - TOLERANCE
        found = [
            trip._replace(start=to_the_second(trip.start + shift)) if shift else trip
            for day_type, shift in window.days()
            for trip in self.by_day.get(day_type, ())
            if first <= trip.start + shift < last
        ]
        return sorted(found, key=lambda trip: trip.start)

    def changed(self, removed: Iterable[Trip] = (), added: Iterable[Trip] = ()) -> "Timetable":
        """With some of its trips taken out, and others put in. A direction that loses every trip keeps its stops."""
        gone = {(trip.day_type, trip.id) for trip in removed}
        trips = [trip for trip in self.trips if trip.day_type != NO_DAY and (trip.day_type, trip.id) not in gone]
        trips += added
        running = {trip.pattern.direction for trip in trips if len(trip.pattern.stops) > 1}
        for direction in self.directions:
            if direction not in running:
                model = typical_trip([trip for trip in self.trips if trip.pattern.direction == direction])
                trips.append(Trip(direction, NO_DAY, model.pattern, model.profile, model.start))
        return replace(self, trips=tuple(trips))

    def remembered(self, key: Hashable, work_out: Callable[[], _Value]) -> _Value:
        """What follows from these trips is worked out once, as an edit leaves most timetables as they are."""
        memory: dict[Hashable, Any] = self.__dict__.setdefault("_memory", {})
        if (value := memory.get(key)) is None:
            if len(memory) >= _MOST_REMEMBERED:
                memory.clear()
            value = memory[key] = work_out()
        return value

    @classmethod
    def __get_pydantic_core_schema__(cls, source: type, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(
            lambda value: value if isinstance(value, cls) else from_json(value),
            serialization=core_schema.plain_serializer_function_ser_schema(to_json),
        )


def _place_in_the_week(trip: Trip) -> tuple[str, float, str]:
    return trip.day_type, trip.start, trip.id


def to_the_second(minutes: float) -> float:
    return whole_seconds(minutes) / 60


def whole_seconds(minutes: float) -> int:
    """Half a second always rounds up, so that a trip never ends after its vehicle's next one starts."""
    return int((60 * minutes + 0.501) // 1)


def unless_all_usual(values: Iterable[_Value]) -> tuple[_Value, ...]:
    """For the tuples of a pattern or profile that stay empty if every entry is blank or 0."""
    entries = tuple(values)
    return entries if any(entries) else ()


def pattern_counts(trips: Sequence[Trip]) -> Counter[Pattern]:
    """The number of trips of each pattern. They are counted by identity first, as hashing a pattern is slow."""
    objects = {id(trip.pattern): trip.pattern for trip in trips}
    counts = Counter[Pattern]()
    for key, number in Counter(id(trip.pattern) for trip in trips).items():
        counts[objects[key]] += number
    return counts


def typical_trip(trips: Sequence[Trip]) -> Trip:
    """Among the trips with the most frequent stops, or the most stops where that is a tie, the one of median length."""
    counts = Counter[tuple[str, ...]]()
    for pattern, number in pattern_counts(trips).items():
        counts[pattern.stops] += number
    main = max(counts, key=lambda stops: (len(stops) > 1, counts[stops], len(stops)))
    alike = sorted((trip for trip in trips if trip.pattern.stops == main), key=lambda trip: trip.profile.minutes)
    return alike[len(alike) // 2]


def calls_of(pattern: Pattern, profile: Profile) -> tuple[Call, ...]:
    """A trip's stops with the minutes between them and at them."""
    last = len(pattern.stops) - 1
    calls = []
    for index, stop in enumerate(pattern.stops):
        run_s = profile.arrival_s[index] - profile.departure_s[index - 1] if index else 0
        hold = profile.hold_min[index] if profile.hold_min and 0 < index < last else 0
        dwell_s = profile.departure_s[index] - profile.arrival_s[index] - 60 * hold if 0 < index < last else 0
        calls.append(Call(stop, run_s / 60, dwell_s / 60, hold, pattern.picks_up(index), pattern.drops_off(index)))
    return tuple(calls)


def pattern_of(direction: Direction, calls: Sequence[Call]) -> Pattern:
    return Pattern(
        direction,
        tuple(call.stop for call in calls),
        pickups=unless_all_usual(REGULAR if call.pickup else NOT_ALLOWED for call in calls),
        drop_offs=unless_all_usual(REGULAR if call.drop_off else NOT_ALLOWED for call in calls),
    )


def profile_of(calls: Sequence[Call]) -> Profile:
    times = call_times(calls)
    return Profile(
        arrival_s=tuple(whole_seconds(arrival) for arrival, _ in times),
        departure_s=tuple(whole_seconds(departure) for _, departure in times),
        hold_min=unless_all_usual([0, *(call.hold_min for call in calls[1:-1]), 0]),
    )


def check_times(pattern: Pattern, profile: Profile) -> None:
    """Raises ValueError unless the profile has a time for each of the pattern's stops, and time runs forwards."""
    size = len(pattern.stops)
    optional = (pattern.platforms, pattern.pickups, pattern.drop_offs, pattern.timing, profile.hold_min)
    if {len(profile.arrival_s), len(profile.departure_s), *(len(values) for values in optional if values)} != {size}:
        raise ValueError(f"Give one time for each of the pattern’s {size} stops.")
    times = [time for pair in zip(profile.arrival_s, profile.departure_s, strict=True) for time in pair]
    if profile.departure_s[0] or any(later < earlier for earlier, later in pairwise(times)):
        raise ValueError("Count from 0 at the first departure, and let no time lie before the one that it follows.")
    for arrival, departure, hold in zip(profile.arrival_s, profile.departure_s, profile.hold_min, strict=False):
        if not 0 <= 60 * hold <= departure - arrival:
            raise ValueError("A hold is part of the time between an arrival and its departure. Make it no longer.")


class _Stored(NamedTuple):
    """The JSON form.

    A trip has the fields of `Trip`, but the numbers of its pattern and profile, and starts in seconds.
    """

    patterns: list[Pattern]
    profiles: list[Profile]
    trips: list[tuple[str, str, int, int, int, str, int, bool, str, str, str]]
    cuts: list[Cut]


_STORED = TypeAdapter(_Stored)


def numbered(values: Sequence[_Value]) -> tuple[list[_Value], list[int]]:
    """The distinct values in order of appearance, and the place of each value among them."""
    distinct: dict[_Value, int] = {}
    objects = {id(value): value for value in values}
    place = {key: distinct.setdefault(value, len(distinct)) for key, value in objects.items()}
    return list(distinct), [place[id(value)] for value in values]


def to_json(timetable: Timetable) -> dict[str, Any]:
    patterns, pattern_numbers = numbered([trip.pattern for trip in timetable.trips])
    profiles, profile_numbers = numbered([trip.profile for trip in timetable.trips])
    trips = [
        (trip.id, trip.day_type, pattern, profile, whole_seconds(trip.start), *trip[5:])
        for trip, pattern, profile in zip(timetable.trips, pattern_numbers, profile_numbers, strict=True)
    ]
    return {"patterns": patterns, "profiles": profiles, "trips": trips, "cuts": timetable.cuts}


def from_json(data: Any) -> Timetable:
    stored = _STORED.validate_python(data)
    for pattern, profile in {row[2:4] for row in stored.trips}:
        if not (0 <= pattern < len(stored.patterns) and 0 <= profile < len(stored.profiles)):
            raise ValueError("A trip names a pattern or a profile that is not there.")
        check_times(stored.patterns[pattern], stored.profiles[profile])
    trips = (
        Trip(row[0], row[1], stored.patterns[row[2]], stored.profiles[row[3]], row[4] / 60, *row[5:])
        for row in stored.trips
    )
    return Timetable(tuple(trips), tuple(stored.cuts))
