"""Small scenarios and feeds whose figures can be worked out by hand."""

import csv
import datetime
import io
import time
from dataclasses import replace

from hubline import import_city
from hubline.clock import format_clock
from hubline.scenario.edits.reroute import backwards
from hubline.scenario.model import BikeFlow, BikeStation, Call, Flow, Line, Link, Scenario, Stop, Street, Truck, Zone
from hubline.tabular.bundle import zip_files
from hubline.tabular.files import Upload

DEGREES_PER_KM = 1 / 111.19508
NASTY_NAMES = ("=1+1", "<img src=x onerror=alert(1)>", "{{7*7}} {% x %}", "'=quoted", '+1, "-2"; @x', "Żółć $a$ `b` \\")


def place(kind, key, east, north, **fields):
    """Something `east` and `north` km from where the equator meets the 10th meridian."""
    return kind(key, fields.pop("name", key.title()), north * DEGREES_PER_KM, 10 + east * DEGREES_PER_KM, **fields)


def make_line(key, stops, runs, *, headway=10, dwell=0, turn=3, two_way=True, **fields):
    calls = tuple(Call(stop, run, dwell) for stop, run in zip(stops, [0, *runs], strict=True))
    fields = {"outbound_departs": 420, "min_turn_start": turn, "min_turn_end": turn} | fields
    return Line(key, key.title(), "bus", "#0072b2", headway, calls, backwards(calls) if two_way else (), **fields)


def by_id(*rows):
    return {row.id: row for row in rows}


def make_town(**changes):
    """Two lines that cross at Cross, with arms of 4 km, and 100 riders an hour from West to North."""
    spots = {"west": (-4, 0), "cross": (0, 0), "east": (4, 0), "north": (0, 4), "south": (0, -4), "spare": (2, 2)}
    stops = by_id(*(place(Stop, key, *spot) for key, spot in spots.items()))
    bend = ((10 - 2 * DEGREES_PER_KM, DEGREES_PER_KM / 2),)
    parts = {
        "name": "Town",
        "stops": stops,
        "links": by_id(Link("west", "cross", 4.2, via=bend)),
        "lines": by_id(
            make_line("red", ["west", "cross", "east"], [10, 12]),
            make_line("blue", ["south", "cross", "north"], [9, 11], headway=20),
        ),
        "bike_stations": by_id(place(BikeStation, "docks", 1, 1, docks=10, bikes=4)),
        "trucks": by_id(place(Truck, "van", 1, 2)),
        "zones": (place(Zone, "w", -4, 0), place(Zone, "n", 0, 4)),
        "demand": (Flow("w", "n", 420, 540, 200),),
        "bike_demand": (BikeFlow("docks", 420, 430, 3, 1),),
    }
    return Scenario(**parts | changes)


def with_a_stop_for_each_direction(town, *, km=0.03, shared=""):
    """Inbound calls move to stops across the way."""

    def across(call):
        return call if call.stop in shared.split() else replace(call, stop=f"{call.stop}2")

    stops = (replace(stop, id=f"{key}2", lat=stop.lat + km * DEGREES_PER_KM) for key, stop in town.stops.items())
    lines = (replace(line, inbound=tuple(map(across, line.inbound))) for line in town.lines.values())
    return replace(town, stops=town.stops | by_id(*stops), lines=by_id(*lines))


def feed_files(trips, /, **files):
    """A feed with stops A to H, 1 km apart on a straight road, that runs on the weekdays of March 2025.

    `trips` maps a trip id to its calls, such as `A 07:00, B, C 07:10-07:12`. The id's first letter is its route.
    """
    stop_times = []
    for trip, calls in trips.items():
        for sequence, call in enumerate(calls.split(", ")):
            stop, _, times = call.partition(" ")
            clocks = [time and f"{time}:00"[:8] for time in times.split("-")]
            stop_times.append(f"{trip},{clocks[0]},{clocks[-1]},{stop},{sequence}")
    routes = dict.fromkeys(trip[0] for trip in trips)
    tables = {
        "stops": ["stop_id,stop_name,stop_lat,stop_lon"]
        + [f"{stop},Stop {stop},0,{10 + km * DEGREES_PER_KM:.7f}" for km, stop in enumerate("ABCDEFGH")],
        "routes": ["route_id,route_short_name,route_type", *(f"{route},{route.upper()},3" for route in routes)],
        "trips": ["route_id,service_id,trip_id", *(f"{trip[0]},week,{trip}" for trip in trips)],
        "stop_times": ["trip_id,arrival_time,departure_time,stop_id,stop_sequence", *stop_times],
        "calendar": [
            "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date",
            "week,1,1,1,1,1,0,0,20250301,20250331",
        ],
    } | files
    return {f"{name}.txt": "\n".join(rows).encode() for name, rows in tables.items() if rows is not None}


def make_feed(trips, /, **files):
    return Upload("feed.zip", zip_files(feed_files(trips, **files)))


def every(headway, name, stops, *, first=420, until=600, run=5):
    """Trips for `feed_files` that call at `stops`, `run` minutes apart."""

    def clock(minutes):
        return f"{minutes // 60:02}:{minutes % 60:02}"

    return {
        f"{name}{start}": ", ".join(f"{stop} {clock(start + run * n)}" for n, stop in enumerate(stops))
        for start in range(first, until, headway)
    }


def timetabled_town(trips, /, blocks=None, **files):
    """A city from `feed_files`, planned from 07:00 to 09:00. `blocks` maps a block's id to its trips' ids."""
    block_of = {trip: block for block, own in (blocks or {}).items() for trip in own}
    rows = ["route_id,service_id,trip_id,block_id", *(f"{key[0]},week,{key},{block_of.get(key, '')}" for key in trips)]
    feed = make_feed(trips, **{"trips": rows} | files)
    return import_city({"gtfs": feed}, date=datetime.date(2025, 3, 4), window=(420, 540)).scenario


def times_of(city, line, direction="outbound", day_type="weekday"):
    """Each trip as `A 07:00, B 07:05`."""
    return [
        ", ".join(
            f"{stop} {format_clock(trip.start + seconds / 60)}"
            for stop, seconds in zip(trip.pattern.stops, trip.profile.departure_s, strict=True)
        )
        for trip in city.lines[line].timetable.on(day_type, direction)
    ]


def read_csv(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def grid_streets(size=9, step=0.25, **fields):
    """Streets every `step` km, east and north of the town's centre, one for each block."""
    corners = {(i, j): place(Stop, "x", i * step, j * step).point for i in range(size) for j in range(size)}
    pairs = [(a, (a[0] + di, a[1] + dj)) for a in corners for di, dj in ((1, 0), (0, 1))]
    return tuple(Street((corners[a], corners[b]), **fields) for a, b in pairs if b in corners)


def load(into=None, answers=None, window=None, bike_date=None, **sources):
    """Import texts or bytes. A source is named as its kind, with `_` for `-`; `answers` applies to each."""
    files = {
        kind.replace("_", "-"): content
        if not isinstance(content, str | bytes)
        else Upload(f"{kind}.csv", content.encode() if isinstance(content, str) else content)
        for kind, content in sources.items()
    }
    return import_city(
        files, into=into, answers=dict.fromkeys(files, answers or {}), window=window, bike_date=bike_date
    )


def until(condition):
    for _ in range(2400):
        if found := condition():
            return found
        time.sleep(0.05)
    raise TimeoutError
