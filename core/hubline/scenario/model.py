"""The city: everything that the planners read, as one immutable value.

Rows check their own fields when they are made. `checks` covers what spans several rows.
"""

import dataclasses
import datetime
from collections.abc import Mapping, Set
from typing import Annotated, Any, Literal

from pydantic import Field, SkipValidation
from pydantic.dataclasses import dataclass

from hubline.geo import Point
from hubline.scenario.calls import Call as Call
from hubline.scenario.calls import Direction as Direction
from hubline.scenario.calls import End as End
from hubline.scenario.days import DayType, Window, implied_day_type, in_order, type_on
from hubline.scenario.fields import (
    ANY_CASE,
    AS_NAMES,
    SPELLED_FREELY,
    STRICT,
    Amount,
    Clock,
    Colour,
    Count,
    Headway,
    Id,
    Latitude,
    Longitude,
    Minutes,
    Name,
    Shape,
    Speed,
    Text,
)
from hubline.scenario.outline import Outline, Reading, following, read_outline
from hubline.scenario.published import Agency, Platform, Transfer
from hubline.scenario.timetable import Timetable
from hubline.wording import listing, natural_order


@dataclass(frozen=True, slots=True, config=STRICT)
class Place:
    """Something with a name and a position."""

    id: Id
    name: Name
    lat: Latitude
    lon: Longitude

    @property
    def point(self) -> Point:
        return self.lon, self.lat


@dataclass(frozen=True, slots=True, config=STRICT)
class Stop(Place):
    """A stop or a whole station. Without a `transfer_min` of its own, the scenario's applies."""

    hub: bool = False
    transfer_min: Minutes | None = None
    code: Text = ""


@dataclass(frozen=True, slots=True, config=STRICT)
class Depot(Place):
    """Where vehicles spend the night. Without a `capacity` it takes any number, and without `modes` any kind."""

    capacity: Count | None = None
    modes: Annotated[tuple[Annotated[Id, ANY_CASE], ...], AS_NAMES] = ()

    def takes(self, mode: str) -> bool:
        return not self.modes or mode in self.modes


@dataclass(frozen=True, slots=True, config=STRICT)
class BikeStation(Place):
    """Docks and bikes are None where they are not known, which is not the same as zero.

    `other_ids` holds, between semicolons, the further ids by which trip files may name the station.
    `pinned` tells the siting planner what it may not choose.
    """

    status: Annotated[Literal["existing", "candidate", "closed"], ANY_CASE] = "existing"
    docks: Count | None = None
    bikes: Count | None = None
    renting: bool = True
    returning: bool = True
    other_ids: Text = ""
    pinned: Annotated[Literal["no", "open", "shut"], ANY_CASE] = "no"

    def __post_init__(self) -> None:
        if self.docks is not None and self.bikes is not None and self.bikes > self.docks:
            raise ValueError(f"{self.bikes} bikes do not fit in {self.docks} docks. Add docks or remove bikes.")


@dataclass(frozen=True, slots=True, config=STRICT)
class Truck(Place):
    """A rebalancing truck, where it starts."""

    capacity: Count = 20
    load: Count = 0

    def __post_init__(self) -> None:
        if self.load > self.capacity:
            raise ValueError(f"{self.load} bikes do not fit on a truck for {self.capacity}. Change one of the two.")


@dataclass(frozen=True, slots=True, config=STRICT)
class TruckStop:
    """A truck's call at a bike station. A pick-up is a negative number of bikes `dropped`."""

    truck: Id
    time: Clock
    station: Id
    dropped: Annotated[int, Field(ge=-(10**6), le=10**6)]


@dataclass(frozen=True, slots=True, config=STRICT)
class Zone(Place):
    """Where trips start and end: a district's centre, a stop or an address."""

    population: Amount = 0
    jobs: Amount = 0


@dataclass(frozen=True, slots=True, config=STRICT)
class Link:
    """The way from one stop to another. `via` holds the points between them.

    `minutes` is for line planning on links that no line uses yet.
    """

    from_stop: Id
    to_stop: Id
    km: Amount
    minutes: Minutes | None = None
    via: Shape = ()

    @property
    def id(self) -> str:
        return link_id(self.from_stop, self.to_stop)


def link_id(from_stop: str, to_stop: str) -> str:
    return f"{from_stop}\t{to_stop}"


@dataclass(frozen=True, slots=True, config=STRICT)
class Line:
    """What riders call a line. Without `inbound` calls it is a loop, or returns empty.

    A line without a `timetable` runs at an even headway all day: `outbound_departs` and `inbound_departs` each give one
    departure, and the others follow. A line with one runs its trips. Its headway, calls and departures are then the
    outline of those trips in the scenario's window, and replacing one of these values changes the trips to match.

    The turnaround at the start is the one before an outbound trip, and a one-way line has no other. `short_name`,
    `long_name`, `route_type` and `agency` are as a GTFS feed gave them.
    """

    id: Id
    name: Name
    mode: Annotated[Id, ANY_CASE]
    colour: Colour
    headway_min: Headway
    outbound: tuple[Call, ...]
    inbound: tuple[Call, ...] = ()
    outbound_departs: Clock = 0
    inbound_departs: Clock | None = None
    min_turn_start: Minutes = 0
    max_turn_start: Minutes | None = None
    min_turn_end: Minutes = 0
    max_turn_end: Minutes | None = None
    route: Text = ""
    short_name: Text = ""
    long_name: Text = ""
    route_type: Count | None = None
    agency: Text = ""
    timetable: Timetable | None = None
    reading: Annotated[SkipValidation[Any], Field(exclude=True)] = dataclasses.field(
        default=None, compare=False, repr=False
    )

    def __post_init__(self) -> None:
        if len(self.outbound) < 2 or len(self.inbound) == 1:
            raise ValueError("A line needs at least two stops in each direction that it runs.")
        for least, most in (self.turnaround("start"), self.turnaround("end")):
            if most is not None and most < least:
                raise ValueError(
                    f"The longest turnaround ({most:g} min) is below the shortest ({least:g} min). Change one of them."
                )
        if self.reading:
            self._keep_outline_and_trips_alike(self.reading)

    def _keep_outline_and_trips_alike(self, was: Reading) -> None:
        if (timetable := self.timetable) is None:
            object.__setattr__(self, "reading", None)
            return
        now = Outline(self.headway_min, self.outbound, self.inbound, self.outbound_departs, self.inbound_departs)
        if now != was.outline:
            timetable = following(timetable, was, now, self.id, self.turnarounds)
        reading = was if timetable is was.timetable else read_outline(timetable, was.window)
        for field, value in (reading.outline._asdict() | {"timetable": timetable, "reading": reading}).items():
            object.__setattr__(self, field, value)

    def seen_in(self, window: Window) -> "Line":
        """The line with the outline of its trips in this window."""
        if self.timetable is None or (self.reading and self.reading.window == window):
            return self
        reading = read_outline(self.timetable, window)
        return dataclasses.replace(self, **reading.outline._asdict(), reading=reading)

    @property
    def stops(self) -> Set[str]:
        """The stops of all its patterns."""
        return self.timetable.stops if self.timetable else {call.stop for call in self.outbound + self.inbound}

    @property
    def ways(self) -> list[tuple[str, ...]]:
        """Each sequence of stops that one of its trips serves."""
        if self.timetable:
            return list(dict.fromkeys(pattern.stops for pattern in self.timetable.patterns))
        return [tuple(call.stop for call in calls) for calls in self.directions.values()]

    @property
    def turnarounds(self) -> dict[Direction, float]:
        """The least layover before a trip in each direction."""
        return {"outbound": self.min_turn_start, "inbound": self.min_turn_end}

    @property
    def directions(self) -> dict[Direction, tuple[Call, ...]]:
        return {"outbound": self.outbound, "inbound": self.inbound} if self.inbound else {"outbound": self.outbound}

    def turnaround(self, end: End) -> tuple[float, float | None]:
        """The least and the most minutes between arriving at that end and leaving again."""
        return (self.min_turn_start, self.max_turn_start) if end == "start" else (self.min_turn_end, self.max_turn_end)

    def calls_at(self, stop: str) -> bool:
        return stop in self.stops


_HOURS_FOR_A_VEHICLE = 600
RuleKind = Literal["headway", "single_track", "spacing", "departure", "connection", "fleet"]
_RULE_NEEDS = {"departure": ("stop", "line", "time"), "connection": ("stop", "line", "to_line"), "fleet": ("vehicles",)}


@dataclass(frozen=True, slots=True, config=STRICT)
class Rule:
    """Something that a timetable has to keep. The first three kinds hold from `stop` to `to_stop`.

    - `headway`: vehicles that go the same way stay `minutes` apart. With `overtaking`, only as they leave each stop.
    - `single_track`: a vehicle enters `minutes` after the last opposing one has left, at the earliest.
    - `spacing`: the lines take turns, with no gap more than `minutes` short of even.
    - `departure`: `line` leaves `stop` in the minute `time`, give or take `minutes`.
    - `connection`: riders from `line` at `stop` wait at most `minutes` for `to_line`, there or at `to_stop`.
    - `fleet`: all lines together have at most `vehicles`.
    """

    id: Id
    kind: Annotated[RuleKind, SPELLED_FREELY]
    stop: Id | None = None
    to_stop: Id | None = None
    minutes: Annotated[float, Field(ge=0, le=240)] = 0
    both_ways: bool = True
    overtaking: bool = False
    line: Id | None = None
    direction: Annotated[Direction, ANY_CASE] = "outbound"
    to_line: Id | None = None
    to_direction: Annotated[Direction, ANY_CASE] = "outbound"
    time: Clock | None = None
    vehicles: Count | None = None

    def __post_init__(self) -> None:
        needs = _RULE_NEEDS.get(self.kind, ("stop", "to_stop"))
        if blank := [field for field in needs if getattr(self, field) is None]:
            raise ValueError(f"A rule of the kind {self.kind} needs its {listing(blank)}. Fill that in.")
        if self.kind == "headway" and not self.minutes:
            raise ValueError("A minimum headway needs its minutes. Give more than 0.")
        if "to_stop" in needs and self.stop == self.to_stop:
            raise ValueError("A section needs two different stops. Change one of them.")


@dataclass(frozen=True, slots=True, config=STRICT)
class Mode:
    """A kind of vehicle. Speed and turnaround are the starting values for newly drawn lines.

    `cost_per_vehicle_year` is what it costs to own one, whether it runs or not.
    """

    id: Annotated[Id, ANY_CASE]
    speed_kmh: Speed
    capacity: Count
    cost_per_hour: Amount
    cost_per_km: Amount
    turnaround_min: Minutes
    cost_per_vehicle_year: Amount | None = None

    @property
    def cost_of_a_vehicle(self) -> float:
        """A year's. Unless it is set, it is that of so many hours as make about a bus's price over twelve years."""
        return (
            _HOURS_FOR_A_VEHICLE * self.cost_per_hour
            if self.cost_per_vehicle_year is None
            else self.cost_per_vehicle_year
        )


@dataclass(frozen=True, slots=True, config=STRICT)
class Flow:
    """Trips between two zones that set out from `start` until `end`."""

    origin: Id
    destination: Id
    start: Clock
    end: Clock
    trips: Amount

    def __post_init__(self) -> None:
        _check_period(self.start, self.end)


@dataclass(frozen=True, slots=True, config=STRICT)
class BikeFlow:
    """Rentals and returns at a station from `start` until `end`, on one date or, without it, a usual day."""

    station: Id
    start: Clock
    end: Clock
    rentals: Amount
    returns: Amount
    date: datetime.date | None = None
    estimated: bool = False

    def __post_init__(self) -> None:
        _check_period(self.start, self.end)


@dataclass(frozen=True, slots=True, config=STRICT)
class Street:
    """A street from one junction to the next. Streets that share an end point are connected.

    With `contraflow`, bikes may ride against a one-way street.
    """

    shape: Annotated[Shape, Field(min_length=2)]
    name: Text = ""
    kind: Annotated[Literal["main", "local", "path"], ANY_CASE] = "local"
    speed_kmh: Speed = 30
    oneway: bool = False
    contraflow: bool = False
    walk: bool = True
    bike: bool = True
    drive: bool = True


@dataclass(frozen=True, slots=True, config=STRICT)
class Area:
    """An outline on the base map. No planner reads it."""

    shape: Annotated[Shape, Field(min_length=4)]
    kind: Annotated[Literal["water", "park", "town"], ANY_CASE]
    name: Text = ""


@dataclass(frozen=True, slots=True, config=STRICT)
class Settings:
    """What holds for the whole scenario. `start` and `end` are the part of the day being planned, on the `day_type` or
    else on that of the `date`. An exported feed begins on `calendar_start`, and has no service on the `closed_dates`.
    """

    start: Clock = 7 * 60
    end: Clock = 9 * 60
    date: datetime.date | None = None
    fictional: bool = False
    schematic: bool = False
    currency: Text = ""
    walk_kmh: Speed = 4.8
    longest_walk_km: Annotated[float, Field(ge=0.05, le=5)] = 1.2
    transfer_walk_km: Annotated[float, Field(ge=0, le=1.5)] = 0.35
    transfer_min: Minutes = 1
    transfer_penalty_min: Minutes = 5
    detour: Annotated[float, Field(ge=1, le=3)] = 1.25
    bike_kmh: Speed = 14
    longest_ride_min: Annotated[float, Field(ge=1, le=120)] = 30
    bike_handling_min: Minutes = 2
    trips_per_person_hour: Annotated[float, Field(gt=0, le=1)] = 0.02
    demand_source: Text = ""
    notes: tuple[Text, ...] = ()
    day_type: Text = ""
    time_zone: Text = ""
    language: Text = ""
    calendar_start: datetime.date | None = None
    closed_dates: tuple[datetime.date, ...] = ()

    def __post_init__(self) -> None:
        _check_period(self.start, self.end)


def _check_period(start: float, end: float) -> None:
    if end <= start:
        raise ValueError("The end must be later than the start. After midnight, count on: 25:00 is 1 am.")


DEFAULT_MODES = {
    mode.id: mode
    for mode in (
        Mode("bus", 18, 70, 70, 1.5, 3),
        Mode("tram", 21, 200, 110, 3, 4),
        Mode("metro", 33, 800, 200, 7, 4),
        Mode("rail", 55, 600, 300, 9, 8),
        Mode("ferry", 18, 200, 250, 8, 5),
        Mode("other", 18, 60, 70, 1.5, 3),
    )
}


@dataclasses.dataclass(frozen=True)
class Scenario:
    """A city. Tables of things with ids are unordered mappings; the others are tuples, replaced whole.

    Treat the mappings as read-only: scenarios share them. The name takes no part in comparisons.
    `bike_demand` is what to plan for, and `bike_history` holds single days on which to try a plan.
    """

    name: str = dataclasses.field(default="New scenario", compare=False)
    settings: Settings = dataclasses.field(default_factory=Settings)
    modes: Mapping[str, Mode] = dataclasses.field(default_factory=DEFAULT_MODES.copy)
    stops: Mapping[str, Stop] = dataclasses.field(default_factory=dict)
    links: Mapping[str, Link] = dataclasses.field(default_factory=dict)
    lines: Mapping[str, Line] = dataclasses.field(default_factory=dict)
    bike_stations: Mapping[str, BikeStation] = dataclasses.field(default_factory=dict)
    trucks: Mapping[str, Truck] = dataclasses.field(default_factory=dict)
    zones: tuple[Zone, ...] = ()
    demand: tuple[Flow, ...] = ()
    bike_demand: tuple[BikeFlow, ...] = ()
    streets: tuple[Street, ...] = ()
    areas: tuple[Area, ...] = ()
    bike_history: tuple[BikeFlow, ...] = ()
    truck_stops: tuple[TruckStop, ...] = ()
    rules: Mapping[str, Rule] = dataclasses.field(default_factory=dict)
    day_types: Mapping[str, DayType] = dataclasses.field(default_factory=dict)
    depots: Mapping[str, Depot] = dataclasses.field(default_factory=dict)
    agencies: Mapping[str, Agency] = dataclasses.field(default_factory=dict)
    platforms: Mapping[str, Platform] = dataclasses.field(default_factory=dict)
    transfer_rules: tuple[Transfer, ...] = ()

    def __post_init__(self) -> None:
        """The lines' outlines follow the window. Trips name their day type, so it must not follow the date."""
        if not self.day_types and self.has_timetables:
            object.__setattr__(self, "day_types", self.days)
        window = self.window
        stale = (line for line in self.lines.values() if line.timetable)
        if any(line.reading is None or line.reading.window != window for line in stale):
            object.__setattr__(self, "lines", {key: line.seen_in(window) for key, line in self.lines.items()})

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {len(self.stops)} stops, {len(self.lines)} lines>"

    @property
    def days(self) -> Mapping[str, DayType]:
        """The day types. A scenario that lists none has the one that its date implies."""
        if self.day_types:
            return self.day_types
        implied = implied_day_type(self.settings.date)
        return {implied.id: implied}

    @property
    def window(self) -> Window:
        settings, days = self.settings, self.days
        day = days.get(settings.day_type) or (settings.date and type_on(settings.date, days)) or in_order(days)[0]
        return Window(day.id, settings.start, settings.end, day.day_before, day.day_after)

    @property
    def has_timetables(self) -> bool:
        return any(line.timetable for line in self.lines.values())

    def served_stops(self) -> set[str]:
        return set().union(*(line.stops for line in self.lines.values()))

    def existing_stations(self) -> list[BikeStation]:
        return [station for _, station in sorted(self.bike_stations.items()) if station.status == "existing"]

    def lines_by_name(self) -> list[Line]:
        return sorted(self.lines.values(), key=lambda line: (natural_order(line.name), line.id))


KEYED_TABLES: Mapping[str, type[Any]] = {
    "modes": Mode,
    "stops": Stop,
    "links": Link,
    "lines": Line,
    "bike_stations": BikeStation,
    "trucks": Truck,
    "rules": Rule,
    "day_types": DayType,
    "depots": Depot,
    "agencies": Agency,
    "platforms": Platform,
}
BULK_TABLES: Mapping[str, type[Any]] = {
    "zones": Zone,
    "demand": Flow,
    "bike_demand": BikeFlow,
    "streets": Street,
    "areas": Area,
    "bike_history": BikeFlow,
    "truck_stops": TruckStop,
    "transfer_rules": Transfer,
}
NETWORK_TABLES = ("stops", "links", "lines", "day_types", "agencies", "platforms", "transfer_rules")
"""The tables that a whole network replaces when it is imported."""
STATION_TABLES = ("bike_demand", "bike_history", "truck_stops")
"""The tables whose rows each belong to a bike station."""
OFF_STREET_MODES = ("rail", "metro", "ferry")

# Told apart with the common kinds of colour blindness, as far as ten colours can be.
LINE_COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"),
    *("#332288", "#56b4e9", "#882255", "#999933", "#44aa99"),
)
