"""The city: everything that the five planners read, as one immutable value.

Rows check their own fields when they are made. `checks` covers what spans several rows.
"""

import dataclasses
import datetime
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field
from pydantic.dataclasses import dataclass

from hubline.geo import Point
from hubline.scenario.fields import (
    ANY_CASE,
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
from hubline.wording import listing, natural_order

Direction = Literal["outbound", "inbound"]
End = Literal["start", "end"]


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
class Call:
    """A line's visit to a stop: the run from the stop before, then the time standing.

    `hold_min` is the wait for connections that the timetable planner chooses, on top of the dwell.
    Dwell and hold do not count at the two ends of a direction, nor does the run at its first stop.
    """

    stop: Id
    run_min: Minutes = 0
    dwell_min: Minutes = 0
    hold_min: Count = 0


@dataclass(frozen=True, slots=True, config=STRICT)
class Line:
    """A service at an even headway. Without `inbound` calls it is a loop, or returns empty.

    `outbound_departs` and `inbound_departs` each give one departure; the others follow at the headway.
    The turnaround at the start is the one before the outbound trip, and a one-way line has no other.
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

    def __post_init__(self) -> None:
        if len(self.outbound) < 2 or len(self.inbound) == 1:
            raise ValueError("A line needs at least two stops in each direction that it runs.")
        for least, most in (self.turnaround("start"), self.turnaround("end")):
            if most is not None and most < least:
                raise ValueError(
                    f"The longest turnaround ({most:g} min) is below the shortest ({least:g} min). Change one of them."
                )

    @property
    def directions(self) -> dict[Direction, tuple[Call, ...]]:
        return {"outbound": self.outbound, "inbound": self.inbound} if self.inbound else {"outbound": self.outbound}

    def turnaround(self, end: End) -> tuple[float, float | None]:
        """The least and the most minutes between arriving at that end and leaving again."""
        return (self.min_turn_start, self.max_turn_start) if end == "start" else (self.min_turn_end, self.max_turn_end)

    def calls_at(self, stop: str) -> bool:
        return any(call.stop == stop for call in self.outbound + self.inbound)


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
    """A kind of vehicle. Speed and turnaround are the starting values for newly drawn lines."""

    id: Annotated[Id, ANY_CASE]
    speed_kmh: Speed
    capacity: Count
    cost_per_hour: Amount
    cost_per_km: Amount
    turnaround_min: Minutes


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
    """What holds for the whole scenario. `start` and `end` are the part of the day being planned."""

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

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {len(self.stops)} stops, {len(self.lines)} lines>"

    def served_stops(self) -> set[str]:
        return {call.stop for line in self.lines.values() for call in line.outbound + line.inbound}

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
}
BULK_TABLES: Mapping[str, type[Any]] = {
    "zones": Zone,
    "demand": Flow,
    "bike_demand": BikeFlow,
    "streets": Street,
    "areas": Area,
    "bike_history": BikeFlow,
    "truck_stops": TruckStop,
}
STATION_TABLES = ("bike_demand", "bike_history", "truck_stops")
"""The tables whose rows each belong to a bike station."""
OFF_STREET_MODES = ("rail", "metro", "ferry")

# Told apart with the common kinds of colour blindness, as far as ten colours can be.
LINE_COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"),
    *("#332288", "#56b4e9", "#882255", "#999933", "#44aa99"),
)
