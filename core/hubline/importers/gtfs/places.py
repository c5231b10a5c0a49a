"""A feed's stations with their platforms, its routes, and its agencies."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean
from zoneinfo import available_timezones

from hubline.errors import InputError
from hubline.importers.gtfs.source import FeedFiles
from hubline.importers.positions import read_positions
from hubline.scenario.model import Stop
from hubline.scenario.published import Agency, Platform, mode_of, route_title
from hubline.tabular.table import Table


@dataclass(frozen=True)
class Stations:
    """`stops` are whole stations. `station_of` gives each stop_id's place among them.

    `platforms` holds, by stop_id, the stops that lie within a station.
    """

    stops: list[Stop]
    station_of: dict[str, int]
    platforms: dict[str, Platform]


@dataclass(frozen=True)
class Route:
    id: str
    short_name: str
    long_name: str
    route_type: int | None
    colour: str | None
    agency: str

    @property
    def title(self) -> str:
        """Its line's name."""
        return route_title(self.short_name, self.long_name) or tidy_id(self.id)

    @property
    def name(self) -> str:
        """What riders call it for short."""
        return self.title if self.title == self.long_name else self.short_name or self.title

    @property
    def mode(self) -> str:
        return "bus" if self.route_type is None else mode_of(self.route_type)


@dataclass(frozen=True)
class Publisher:
    """The agencies by their ids in the feed, and what they have in common."""

    agencies: dict[str, Agency]
    time_zone: str = ""
    language: str = ""


def tidy_id(text: str) -> str:
    return re.sub(r"[\x00-\x1f]+", " ", text).strip()


def read_stations(files: FeedFiles) -> Stations:
    optional = ["stop_name", "stop_code", "parent_station", "platform_code"]
    table = files.table("stops.txt", ["stop_id", "stop_lat", "stop_lon"], optional, key="stop_id")
    table = table.where(table.text("stop_id") != "")
    ids = table.text("stop_id").tolist()
    names, codes, parents, platform_codes = (dict(zip(ids, table.text(field), strict=True)) for field in optional)
    points = _points(table)
    members_of = defaultdict(list)
    for stop in ids:
        station = parents[stop] or stop
        members_of[parents.get(station) or station].append(stop)
    found = Stations([], {}, {})
    for station, members in members_of.items():
        located = [points[stop] for stop in ([station] if station in points else members) if stop in points]
        if not located:
            continue
        lat, lon = (round(fmean(values), 7) for values in zip(*located, strict=True))
        name = next(filter(None, (names.get(stop) for stop in (station, *members))), station)
        found.station_of.update(dict.fromkeys(members, len(found.stops)))
        found.stops.append(Stop(tidy_id(station), name, lat, lon, code=codes.get(station, "")))
        for member in members if members != [station] else ():
            found.platforms[member] = Platform(
                tidy_id(member),
                names[member] or name,
                *points.get(member, (lat, lon)),
                stop=tidy_id(station),
                code=codes[member],
                platform_code=platform_codes[member],
                orphan=station not in names,
            )
    return found


def _points(table: Table) -> dict[str, tuple[float, float]]:
    """Latitude and longitude of the stops that have them."""
    rows = zip(table.text("stop_id"), read_positions(table, None, "stop_lat", "stop_lon").tolist(), strict=True)
    return {stop: (lat, lon) for stop, (lon, lat) in rows if not math.isnan(lat)}


def read_routes(files: FeedFiles, publisher: Publisher) -> list[Route]:
    """A route that names no agency of the feed belongs to its first."""
    optional = ["route_short_name", "route_long_name", "route_color", "agency_id", "route_type"]
    table = files.table("routes.txt", ["route_id"], optional, key="route_id")
    table = table.where(table.text("route_id") != "")
    columns = (table.text(field) for field in ("route_id", *optional[:-1]))
    first_agency = next(iter(publisher.agencies), "")
    return [
        Route(
            id=key,
            short_name=" ".join(short.split()),
            long_name=" ".join(long.split()),
            route_type=int(kind) if 0 <= kind < 10**6 else None,
            colour=_colour(colour),
            agency=agency if agency in publisher.agencies else first_agency,
        )
        for key, short, long, colour, agency, kind in zip(*columns, table.numbers("route_type"), strict=True)
    ]


def _colour(text: str) -> str | None:
    """White is the format's way of saying that a route has no colour. Spreadsheets drop leading zeros."""
    digits = text.removeprefix("#").lower()
    digits = digits.zfill(6) if digits.isdigit() else digits
    return f"#{digits}" if re.fullmatch("[0-9a-f]{6}", digits) and digits != "ffffff" else None


def read_publisher(files: FeedFiles) -> Publisher:
    """No fault in these files is worth refusing the feed for."""
    optional = ["agency_id", "agency_url", "agency_phone", "agency_timezone", "agency_lang"]
    try:
        rows = [cells for _, cells in files.table("agency.txt", ["agency_name"], optional, may_lack=True).records()]
    except InputError as error:
        files.warnings.append(f"Left out the agencies and their time zone. {error}")
        rows = []
    try:
        languages = files.table("feed_info.txt", [], ["feed_lang"], may_lack=True).text("feed_lang").tolist()
    except InputError:
        languages = []
    languages += [row.get("agency_lang", "") for row in rows]
    agencies = {}
    for row in rows:
        key = row.get("agency_id", "")
        name = row.get("agency_name") or key or files.name
        agencies[key] = Agency(tidy_id(key) or "1", name, row.get("agency_url", ""), row.get("agency_phone", ""))
    time_zone = next((row["agency_timezone"] for row in rows if "agency_timezone" in row), "")
    if time_zone and time_zone not in available_timezones():
        files.warnings.append(
            f"agency.txt has the unknown time zone “{time_zone}”. That of the stops is taken instead."
        )
        time_zone = ""
    return Publisher(agencies, time_zone, next(filter(None, languages), ""))
