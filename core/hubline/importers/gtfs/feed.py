"""A GTFS feed in memory, with each trip's calls in order."""

import datetime
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hubline.errors import InputError, Issue
from hubline.importers.gtfs.calendar import Calendar, read_calendar
from hubline.importers.gtfs.places import Route, Stations, read_routes, read_stations
from hubline.importers.gtfs.shapes import read_shapes
from hubline.importers.gtfs.source import FeedFiles
from hubline.tabular.files import Source
from hubline.tabular.hints import Hints
from hubline.tabular.table import Table
from hubline.wording import count

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Calls:
    """`stop_times.txt`, sorted. Trip t has the rows `first[t]:first[t + 1]`. Blank times are NaN."""

    first: Indices
    station: Indices
    arrival: Floats
    departure: Floats
    serves_riders: NDArray[np.bool_]

    def of(self, trip: int) -> slice:
        return slice(self.first[trip], self.first[trip + 1])


@dataclass(frozen=True)
class Feed:
    """`trips` has route, service, block, direction, shape, start and end.
    `runs` has each departure's trip and start.
    """

    name: str
    agency: str
    calendar: Calendar
    stations: Stations
    routes: list[Route]
    trips: pd.DataFrame
    calls: Calls
    runs: pd.DataFrame
    shapes: dict[str, Floats]
    warnings: tuple[str, ...]

    def runs_on(self, date: datetime.date) -> pd.DataFrame:
        """The day's departures, in order of time."""
        return self.runs[self.calendar.running(date)[self.runs["service"].to_numpy()]]

    @cached_property
    def runs_per_service(self) -> Indices:
        return np.bincount(self.runs["service"], minlength=len(self.calendar.services))


def read_feed(source: Source, hints: Hints | None = None) -> Feed:
    """Read a zip or a folder. Rows that point to nothing are left out, with a warning."""
    files = FeedFiles(source, hints or Hints())
    calendar, stations, routes = read_calendar(files), read_stations(files), read_routes(files)
    table = files.table(
        "trips.txt", ["route_id", "service_id", "trip_id"], ["block_id", "shape_id", "direction_id"], key="trip_id"
    )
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
        }
    ).iloc[timed_trips]
    trips = trips.assign(start=calls.departure[timed[first[timed_trips]]], end=calls.arrival[timed[last[timed_trips]]])
    runs = _expand_frequencies(files, trips, trip_ids)
    shapes, agency = read_shapes(files), _agency(files)
    return Feed(files.name, agency, calendar, stations, routes, trips, calls, runs, shapes, tuple(files.warnings))


def _agency(files: FeedFiles) -> str:
    """A name for the scenario, if the feed has just one agency. No fault here is worth refusing the feed for."""
    try:
        names = files.table("agency.txt", ["agency_name"], may_lack=True).text("agency_name")
    except InputError:
        return ""
    return " ".join(names[0].split()) if len(names) == 1 else ""


def _read_calls(files: FeedFiles, trip_ids: list[str], stations: Stations) -> Calls:
    optional = ["arrival_time", "departure_time", "pickup_type", "drop_off_type"]
    table = files.table("stop_times.txt", ["trip_id", "stop_id", "stop_sequence"], optional)
    table = files.known(table, "trip_id", trip_ids, "trips.txt")
    table = files.known(table, "stop_id", stations.station_of, "stops.txt with a position")
    trip, sequence = table.positions("trip_id", trip_ids), table.numbers("stop_sequence", required=True)
    order = np.lexsort((sequence, trip))
    order = order[np.r_[True, (np.diff(trip[order]) != 0) | (np.diff(sequence[order]) != 0)][: len(order)]]
    if repeats := len(table) - len(order):
        files.warnings.append(f"Left out {count(repeats, 'row')} of stop_times.txt that repeat a trip's stop_sequence.")
    arrival, departure = table.clocks("arrival_time")[order], table.clocks("departure_time")[order]
    station = np.array(list(stations.station_of.values()), dtype=np.intp)[
        table.positions("stop_id", stations.station_of)
    ]
    return Calls(
        first=np.searchsorted(trip[order], np.arange(len(trip_ids) + 1)),
        station=station[order],
        arrival=np.where(np.isnan(arrival), departure, arrival),
        departure=np.where(np.isnan(departure), arrival, departure),
        serves_riders=((table.numbers("pickup_type") != 1) | (table.numbers("drop_off_type") != 1))[order],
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
    repeated = repeated.assign(start=starts, end=starts + repeated["end"] - repeated["start"], block="")
    runs = pd.concat([trips[~trips.index.isin(template)], repeated])
    return runs.rename_axis("trip").reset_index().sort_values("start", kind="stable", ignore_index=True)


def _headway_seconds(table: Table) -> Floats:
    def parse(text: str) -> float:
        if (seconds := table.parse_number(text)) < 1:
            raise ValueError("Give the seconds between departures, at least 1.")
        return seconds

    return table.convert("headway_secs", parse, required=True)
