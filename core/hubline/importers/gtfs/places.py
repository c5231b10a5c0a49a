"""A feed's stations and routes."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean, median

from hubline.importers.gtfs.source import FeedFiles
from hubline.importers.positions import read_positions
from hubline.scenario.model import Stop
from hubline.tabular.table import Table

_BASIC_MODES = {0: "tram", 1: "metro", 2: "rail", 3: "bus", 4: "ferry", 5: "tram", 11: "bus", 12: "metro"}
_EXTENDED_MODES = {1: "rail", 2: "bus", 3: "rail", 4: "metro", 5: "metro", 6: "metro", 7: "bus", 8: "bus", 9: "tram"}
_EXTENDED_MODES |= {10: "ferry", 12: "ferry"}


@dataclass(frozen=True)
class Stations:
    """Stops with their platforms merged. `station_of` gives each stop_id's place in `stops`."""

    stops: list[Stop]
    station_of: dict[str, int]


@dataclass(frozen=True)
class Route:
    id: str
    name: str
    long_name: str
    mode: str
    colour: str | None


def read_stations(files: FeedFiles) -> Stations:
    table = files.table(
        "stops.txt", ["stop_id", "stop_lat", "stop_lon"], ["stop_name", "parent_station"], key="stop_id"
    )
    table = table.where(table.text("stop_id") != "")
    ids = table.text("stop_id").tolist()
    names, parents = (dict(zip(ids, table.text(field), strict=True)) for field in ("stop_name", "parent_station"))
    points = _points(table)
    platforms = defaultdict(list)
    for stop in ids:
        station = parents[stop] or stop
        platforms[parents.get(station) or station].append(stop)
    transfer_times = _transfer_times(files, {stop: station for station, stops in platforms.items() for stop in stops})
    stops, station_of = list[Stop](), dict[str, int]()
    for station, members in platforms.items():
        if located := [points[stop] for stop in ([station] if station in points else members) if stop in points]:
            lat, lon = (round(fmean(values), 7) for values in zip(*located, strict=True))
            name = next(filter(None, (names.get(stop) for stop in (station, *members))), station)
            station_of |= dict.fromkeys(members, len(stops))
            stops.append(Stop(" ".join(station.split()), name, lat, lon, transfer_min=transfer_times.get(station)))
    return Stations(stops, station_of)


def _points(table: Table) -> dict[str, tuple[float, float]]:
    """Latitude and longitude of the stops that have them."""
    rows = zip(table.text("stop_id"), read_positions(table, None, "stop_lat", "stop_lon").tolist(), strict=True)
    return {stop: (lat, lon) for stop, (lon, lat) in rows if not math.isnan(lat)}


def _transfer_times(files: FeedFiles, station_of: dict[str, str]) -> dict[str, float]:
    """The median of the feed's minimum transfer times within each station."""
    table = files.table("transfers.txt", [], ["from_stop_id", "to_stop_id", "min_transfer_time"], may_lack=True)
    within = defaultdict(list)
    for a, b, seconds in zip(
        table.text("from_stop_id"), table.text("to_stop_id"), table.numbers("min_transfer_time"), strict=True
    ):
        if 0 <= seconds <= 3600 and station_of.get(a) == station_of.get(b) is not None:
            within[station_of[a]].append(seconds / 60)
    return {station: round(median(times), 1) for station, times in within.items()}


def read_routes(files: FeedFiles) -> list[Route]:
    optional = ["route_short_name", "route_long_name", "route_type", "route_color"]
    table = files.table("routes.txt", ["route_id"], optional, key="route_id")
    table = table.where(table.text("route_id") != "")
    text = (table.text(field) for field in ("route_id", "route_short_name", "route_long_name", "route_color"))
    return [
        Route(key, *_names(short or long or key, long), _mode(kind), _colour(colour))
        for key, short, long, colour, kind in zip(*text, table.numbers("route_type"), strict=True)
    ]


def _names(short: str, long: str) -> tuple[str, str]:
    """The route's name, and what else to say in a line's name. “B” and “Green Line B” need not be said both."""
    return (long, "") if f" {short} " in f" {long} " else (short, long)


def _mode(route_type: float) -> str:
    if math.isnan(route_type):
        return "bus"
    return _BASIC_MODES.get(int(route_type)) or _EXTENDED_MODES.get(int(route_type) // 100, "other")


def _colour(text: str) -> str | None:
    """White is the format's way of saying that a route has no colour. Spreadsheets drop leading zeros."""
    digits = text.removeprefix("#").lower()
    digits = digits.zfill(6) if digits.isdigit() else digits
    return f"#{digits}" if re.fullmatch("[0-9a-f]{6}", digits) and digits != "ffffff" else None
