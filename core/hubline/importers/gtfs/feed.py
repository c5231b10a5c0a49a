"""A GTFS feed in memory, with each trip's calls in order."""

import datetime
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hubline.errors import InputError, Issue
from hubline.importers.gtfs.calendar import Calendar, read_calendar
from hubline.importers.gtfs.places import (
    Publisher,
    Route,
    Stations,
    read_publisher,
    read_routes,
    read_stations,
    tidy_id,
)
from hubline.importers.gtfs.shapes import read_shapes
from hubline.importers.gtfs.source import FeedFiles
from hubline.importers.gtfs.transfers import read_transfers
from hubline.scenario.model import Stop
from hubline.scenario.published import Transfer
from hubline.scenario.timetable import APPROXIMATE, INTERPOLATED
from hubline.tabular.files import Source
from hubline.tabular.hints import Hints
from hubline.tabular.table import Table
from hubline.wording import count

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Calls:
    """`stop_times.txt`, sorted. Trip t has the rows `first[t]:first[t + 1]`. Blank times are NaN.

    `platform` is a place among the feed's stop ids. `codes` has the columns of a pattern's pickups, drop-offs and
    timing.
    """

    first: Indices
    station: Indices
    platform: Indices
    arrival: Floats
    departure: Floats
    codes: NDArray[np.int8]

    def of(self, trip: int) -> slice:
        return slice(self.first[trip], self.first[trip + 1])


@dataclass(frozen=True)
class Feed:
    """`trips` has each trip's route, service, block, direction, shape, names, start and end, by its place in
    `trip_ids`.

    `runs` has each departure's trip and start. Two runs with the same `signature` are the same to riders.
    """

    name: str
    publisher: Publisher
    calendar: Calendar
    stations: Stations
    routes: list[Route]
    trip_ids: list[str]
    trips: pd.DataFrame
    calls: Calls
    runs: pd.DataFrame
    shapes: dict[str, Floats]
    transfers: list[Transfer]
    warnings: tuple[str, ...]

    def runs_on(self, date: datetime.date) -> pd.DataFrame:
        """The day's departures, in order of time."""
        return self.runs[self.calendar.running(date)[self.runs["service"].to_numpy()]]

    def has_the_trips_of(self, other: "Feed") -> bool:
        """On the same dates, at the same stops."""
        columns = ["signature", "service"]
        calendars = ((calendar.weekly, calendar.exceptions) for calendar in (self.calendar, other.calendar))
        return (
            (self.routes, self.stations.stops) == (other.routes, other.stations.stops)
            and self.runs[columns].equals(other.runs[columns])
            and all(map(np.array_equal, *calendars))
        )

    @cached_property
    def stops_by_id(self) -> dict[str, Stop]:
        return {stop.id: stop for stop in self.stations.stops}

    @cached_property
    def runs_per_service(self) -> Indices:
        return np.bincount(self.runs["service"], minlength=len(self.calendar.services))


def read_feed(source: Source, hints: Hints | None = None) -> Feed:
    """Read a zip or a folder. Rows that point to nothing are left out, with a warning."""
    files = FeedFiles(source, hints or Hints())
    calendar = read_calendar(files)
    stations = read_stations(files)
    publisher = read_publisher(files)
    routes = read_routes(files, publisher)
    optional = ["block_id", "shape_id", "direction_id", "trip_headsign", "trip_short_name"]
    table = files.table("trips.txt", ["route_id", "service_id", "trip_id"], optional, key="trip_id")
    table = files.known(table, "route_id", [route.id for route in routes], "routes.txt")
    table = files.known(table, "service_id", calendar.services, "either calendar file")
    trip_ids = table.text("trip_id").tolist()
    calls = _read_calls(files, trip_ids, stations)
    timed = np.flatnonzero(~np.isnan(calls.departure))
    first, last = np.searchsorted(timed, calls.first[:-1]), np.searchsorted(timed, calls.first[1:]) - 1
    timed_trips = np.flatnonzero(first <= last)
    if not len(timed_trips):
        raise InputError(Issue("No trip has any times.", "Fetch a complete copy of the feed.", "stop_times.txt"))
    if untimed := len(table) - len(timed_trips):
        files.warnings.append(f"Left out {count(untimed, 'trip')} with no times in stop_times.txt.")
    trips = pd.DataFrame(
        {
            "route": table.positions("route_id", [route.id for route in routes]),
            "service": table.positions("service_id", calendar.services),
            "block": table.text("block_id"),
            "direction": table.text("direction_id"),
            "shape": table.text("shape_id"),
            "headsign": table.text("trip_headsign"),
            "short_name": table.text("trip_short_name"),
        }
    ).iloc[timed_trips]
    trips = trips.assign(start=calls.departure[timed[first[timed_trips]]], end=calls.arrival[timed[last[timed_trips]]])
    runs = _expand_frequencies(files, trips[["route", "service", "block", "start", "end"]], trip_ids)
    return Feed(
        name=files.name,
        publisher=publisher,
        calendar=calendar,
        stations=stations,
        routes=routes,
        trip_ids=[tidy_id(key) or "trip" for key in trip_ids],
        trips=trips,
        calls=calls,
        runs=runs.assign(signature=_signatures(runs, trips, calls)),
        shapes=read_shapes(files),
        transfers=read_transfers(files, stations, _ends(trip_ids, calls, stations)),
        warnings=tuple(files.warnings),
    )


def _ends(trip_ids: list[str], calls: Calls, stations: Stations) -> dict[str, tuple[str, str]]:
    """Each trip's first and last stop_id."""
    stop_ids = np.array(list(stations.station_of), dtype=object)
    trips = np.flatnonzero(np.diff(calls.first))
    firsts, lasts = (stop_ids[calls.platform[rows]] for rows in (calls.first[trips], calls.first[trips + 1] - 1))
    return {trip_ids[trip]: ends for trip, ends in zip(trips.tolist(), zip(firsts, lasts, strict=True), strict=True)}


def _signatures(runs: pd.DataFrame, trips: pd.DataFrame, calls: Calls) -> Indices:
    """A hash of each run's route and start, and of its stops with their times and restrictions."""
    sizes = np.diff(calls.first)
    start = np.repeat(trips["start"].reindex(range(len(sizes)), fill_value=0).to_numpy(), sizes)
    seconds = (np.nan_to_num(np.round(60 * (times - start))) for times in (calls.arrival, calls.departure))
    of_call = _hashed([calls.platform, *seconds, calls.codes[:, 0], calls.codes[:, 1]])
    of_trip = np.diff(np.r_[0, of_call.cumsum()][calls.first])
    return _hashed([of_trip[runs["trip"]], runs["route"].to_numpy(), np.round(60 * runs["start"].to_numpy())])


def _hashed(columns: list[np.ndarray]) -> Indices:
    """Row by row. The arithmetic overflows on purpose."""
    mixed = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        mixed = pd.util.hash_array(mixed + column.astype(np.int64).view(np.uint64))
    return mixed.view(np.int64)


def _read_calls(files: FeedFiles, trip_ids: list[str], stations: Stations) -> Calls:
    optional = ["arrival_time", "departure_time", "pickup_type", "drop_off_type", "timepoint"]
    table = files.table("stop_times.txt", ["trip_id", "stop_id", "stop_sequence"], optional)
    table = files.known(table, "trip_id", trip_ids, "trips.txt")
    table = files.known(table, "stop_id", stations.station_of, "stops.txt with a position")
    trip, sequence = table.positions("trip_id", trip_ids), table.numbers("stop_sequence", required=True)
    order = np.lexsort((sequence, trip))
    order = order[np.r_[True, (np.diff(trip[order]) != 0) | (np.diff(sequence[order]) != 0)][: len(order)]]
    if repeats := len(table) - len(order):
        files.warnings.append(f"Left out {count(repeats, 'row')} of stop_times.txt that repeat a trip's stop_sequence.")
    arrival, departure = table.clocks("arrival_time")[order], table.clocks("departure_time")[order]
    platform = table.positions("stop_id", stations.station_of)[order]
    codes = np.zeros((len(order), 3), np.int8)
    for column, field in enumerate(("pickup_type", "drop_off_type")):
        given = table.numbers(field)[order]
        codes[:, column] = np.where(np.isin(given, (1, 2, 3)), given, 0)
    codes[table.numbers("timepoint")[order] == 0, 2] = APPROXIMATE
    codes[np.isnan(arrival) & np.isnan(departure), 2] = INTERPOLATED
    return Calls(
        first=np.searchsorted(trip[order], np.arange(len(trip_ids) + 1)),
        station=np.array(list(stations.station_of.values()), dtype=np.intp)[platform],
        platform=platform,
        arrival=np.where(np.isnan(arrival), departure, arrival),
        departure=np.where(np.isnan(departure), arrival, departure),
        codes=codes,
    )


def _expand_frequencies(files: FeedFiles, trips: pd.DataFrame, trip_ids: list[str]) -> pd.DataFrame:
    """A trip in `frequencies.txt` is a template: it runs at each headway, and not at its own time."""
    table = files.table("frequencies.txt", ["trip_id", "start_time", "end_time", "headway_secs"], may_lack=True)
    table = files.known(table, "trip_id", trip_ids, "trips.txt")
    table = table.where(np.isin(table.positions("trip_id", trip_ids), trips.index))
    template, headway = table.positions("trip_id", trip_ids), _headway_seconds(table)
    start, end = (np.round(60 * table.clocks(field, required=True)) for field in ("start_time", "end_time"))
    repeats = np.ceil((end - start) / headway).clip(0).astype(int)
    nth = np.arange(repeats.sum()) - np.repeat(repeats.cumsum() - repeats, repeats)
    repeated = trips.loc[np.repeat(template, repeats)]
    starts = (np.repeat(start, repeats) + nth * np.repeat(headway, repeats)) / 60
    repeated = repeated.assign(start=starts, end=starts + repeated["end"] - repeated["start"], block="", is_repeat=True)
    runs = pd.concat([trips[~trips.index.isin(template)].assign(is_repeat=False), repeated])
    return runs.rename_axis("trip").reset_index().sort_values("start", kind="stable", ignore_index=True)


def _headway_seconds(table: Table) -> Floats:
    def parse(text: str) -> float:
        if (seconds := table.parse_number(text)) < 1:
            raise ValueError("Give the seconds between departures, at least 1.")
        return seconds

    return table.convert("headway_secs", parse, required=True)
