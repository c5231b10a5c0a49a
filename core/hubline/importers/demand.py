"""Travel demand: origin-destination lists and matrices, by stop, zone or coordinates."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hubline.clock import DAY, format_window, parse_clock
from hubline.errors import InputError, Issue
from hubline.geo import EARTH_RADIUS_KM
from hubline.importers.job import Job
from hubline.importers.positions import LATITUDE, LONGITUDE, Floats, centre_of, read_positions, time_zone_at
from hubline.importers.rows import Directory, rows_note, texts
from hubline.scenario.model import Flow, Place, Scenario, Zone
from hubline.tabular.cells import Layout
from hubline.tabular.formats import Grid
from hubline.tabular.moments import read_moments
from hubline.tabular.reader import choose_layout, read_layout, require, squash
from hubline.tabular.table import Table
from hubline.wording import count, listing

_PERIOD_MIN = 5
_MOST_EXACT_POINTS = 5000
_CELL_KM = 0.1
_SIDES = {
    "origin": ("origin", "from", "o", "orig", "home", "home loc", "h", "source", "start", "pickup", "boarding", "von"),
    "destination": (
        "destination",
        "to",
        "d",
        "dest",
        "work",
        "work loc",
        "w",
        "target",
        "end",
        "dropoff",
        "alighting",
        "nach",
    ),
}
_KEYS = ("id", "stop id", "zone id", "geocode", "taz", "stop", "zone", "station", "stop name", "name", "")
_FIELDS: dict[str, Sequence[str]] = {
    **{
        f"{side}_{axis}": [name for word, end in product(words, ends) for name in (f"{word} {end}", f"{end} {word}")]
        for side, words in _SIDES.items()
        for axis, ends in (("lat", ("lat", *LATITUDE[:3])), ("lon", ("lon", *LONGITUDE[:5])))
    },
    "trips": (
        "count",
        "demand",
        "passengers",
        "customers",
        "riders",
        "flow",
        "volume",
        "persons",
        "value",
        "weight",
        "s000",
        "n",
    ),
    "start": ("time", "start time", "departure time", "departure", "go time", "go time str", "pickup datetime", "hour"),
    "end": ("end time",),
    **{side: [f"{word} {key}" for key, word in product(_KEYS, words)] for side, words in _SIDES.items()},
}
_Ends = NDArray[np.intp]


def import_demand(scenario: Scenario, job: Job) -> Scenario:
    """This demand replaces the old. Zones with people or jobs stay."""
    layout = choose_layout(job.source, _FIELDS, (), job.hints)
    by_position = not layout.lacks([f"{side}_{axis}" for side in _SIDES for axis in ("lat", "lon")])
    matrix = None if by_position or "origin" in job.hints.answers else _matrix_layout(scenario, layout.grid)
    if matrix and (layout.lacks(_SIDES) or matrix.skip <= layout.skip):
        zones, flows = _from_matrix(scenario, job, matrix)
    else:
        require(layout, () if by_position else _SIDES)
        zones, flows = _from_list(scenario, job, read_layout(layout, _FIELDS, (), job.hints), by_position=by_position)
    totals = flows[flows["trips"] > 0].groupby(["origin", "destination", "start", "end"], as_index=False).sum()
    if totals.empty:
        raise InputError(Issue("There are no trips in it.", "Check that it is the right file.", job.name))
    demand = tuple(Flow(zones[a].id, zones[b].id, *rest) for a, b, *rest in totals.itertuples(index=False))
    settings = scenario.settings
    inside = sum(
        f.trips * max(0, min(f.end, settings.end) - max(f.start, settings.start)) / (f.end - f.start) for f in demand
    )
    window = format_window(settings.start, settings.end)
    job.read.append(f"{job.name}: {count(totals['trips'].sum(), 'trip')}, {inside:,.0f} of them in {window}.")
    if not inside:
        job.left_out.append(
            f"No trip of {job.name} is in the window, so planners will estimate demand. Change the window."
        )
    used = {zones[n].id: zones[n] for n in np.unique(totals[["origin", "destination"]])}
    kept = {zone.id: zone for zone in scenario.zones if zone.population or zone.jobs}
    return replace(
        scenario, zones=tuple((kept | used).values()), demand=demand, settings=replace(settings, demand_source=job.name)
    )


def _from_list(scenario: Scenario, job: Job, table: Table, *, by_position: bool) -> tuple[list[Zone], pd.DataFrame]:
    if by_position:
        zones, ends = _by_position(scenario, job, table)
    else:
        zones, ends = _by_name(scenario, job, [*texts(table, "origin"), *texts(table, "destination")])
    if not table.has("trips"):
        job.simplified.append(f"No column of {job.name} was recognised as a number of trips, so each row is one trip.")
    trips = np.nan_to_num(table.amounts("trips"), nan=0 if table.has("trips") else 1)
    start, end, days = _times(scenario, job, table)
    origin, destination = ends.reshape(2, -1)
    flows = pd.DataFrame(
        {"origin": origin, "destination": destination, "start": start, "end": end, "trips": trips / days}
    )
    return zones, flows[(origin >= 0) & (destination >= 0)]


def _times(scenario: Scenario, job: Job, table: Table) -> tuple[Floats, Floats, int]:
    """Each row's period, and the number of days that the rows cover. Rows without a time take the scenario's window."""
    settings, days, length = scenario.settings, 1, _PERIOD_MIN
    sample = next((text for text in table.columns["start"].values.slice(0, 3).to_pylist() if text), "")
    if len(sample) > len("12:00:00 p.m.") or len(sample.split(":")[0]) > len("100"):
        centre = centre_of(scenario)
        (minutes,) = read_moments(table, ["start"], lambda: time_zone_at(centre) if centre else "UTC")
        start, days = minutes % DAY, len(np.unique(minutes[~np.isnan(minutes)] // DAY))
        job.simplified += [f"{job.name} covers {days} days. The demand is their mean."] * (days > 1)
        end = np.full(len(table), np.nan)
    else:
        start, end = (table.convert(field, _clock_or_hour) for field in ("start", "end"))
        length = length if ":" in sample else 60
        end = np.where(end < start, end + DAY, np.where(end == start, np.nan, end))
    if (timeless := np.isnan(start)).any():
        which = "All trips" if timeless.all() else f"{count(timeless.sum(), 'row')} without a time"
        job.simplified.append(
            f"{which} of {job.name} are taken to be in {format_window(settings.start, settings.end)}."
        )
    start = np.where(np.isnan(end), start // length * length, start)
    end = np.where(np.isnan(end), start + length, end)
    return np.where(timeless, settings.start, start), np.where(timeless, settings.end, end), max(1, days)


def _clock_or_hour(text: str) -> float:
    return 60 * int(text) if text.isdecimal() and len(text) < 3 and int(text) <= 30 else parse_clock(text)


def _by_position(scenario: Scenario, job: Job, table: Table) -> tuple[list[Zone], _Ends]:
    points = np.vstack([read_positions(table, centre_of(scenario), f"{side}_lat", f"{side}_lon") for side in _SIDES])
    known, ends = ~np.isnan(points[:, 0]), np.full(len(points), -1)
    if not known.all():
        job.left_out.append(rows_note(table, ~(known[: len(table)] & known[len(table) :]), "without both positions"))
    points = points[known]
    same = pd.factorize(points @ [1, 1j])[0]
    if same.max(initial=0) >= _MOST_EXACT_POINTS:
        scale = math.radians(EARTH_RADIUS_KM) / _CELL_KM * np.array([math.cos(math.radians(points[0, 1])), 1])
        same = pd.factorize(np.floor(points * scale) @ [1, 1j])[0]
        job.simplified.append(f"Points within one square of {1000 * _CELL_KM:.0f} m were merged, at their centre.")
    ends[known] = same
    lon, lat = (np.round(np.bincount(same, axis) / np.bincount(same), 6).tolist() for axis in points.T)
    return [Zone(f"@{n}", f"Point {n}", *place) for n, place in enumerate(zip(lat, lon, strict=True), start=1)], ends


def _by_name(scenario: Scenario, job: Job, names: list[str]) -> tuple[list[Zone], _Ends]:
    """Names are all of zones or all of stops, whichever has more of them."""
    same, distinct = pd.factorize(np.array(names, dtype=object))
    found = {kind: [directory.find(name) for name in distinct] for kind, directory in _directories(scenario).items()}
    hits = {kind: sum(map(bool, places)) for kind, places in found.items()}
    if not any(hits.values()):
        remedy = "Give the zones with their positions (as population), or the network with these stops."
        raise InputError(Issue(f"The scenario has no zone or stop called {listing(distinct[:3])}.", remedy, job.name))
    kind = job.hints.answers.get("places") or max(hits, key=hits.__getitem__)
    if kind not in found or (hits["zones"] == hits["stops"] and _points(found["zones"]) != _points(found["stops"])):
        issue = Issue("Its origins and destinations fit both the zones and the stops.", "Say which they are.", job.name)
        kind = job.hints.ask("places", {"zones": "Zones", "stops": "Stops"}, issue)
    if lost := Counter(distinct[n] or "(blank)" for n in same.tolist() if found[kind][n] is None):
        job.left_out.append(
            f"Left out the trips from and to {count(len(lost), f'unknown {kind[:-1]}')}: {listing(lost)}."
        )
    places = {place: n for n, place in enumerate(dict.fromkeys(filter(None, found[kind])))}
    zones = [place if isinstance(place, Zone) else stop_zone(place) for place in places]
    return zones, np.array([places[place] if place else -1 for place in found[kind]], dtype=np.intp)[same]


def stop_zone(stop: Place) -> Zone:
    return Zone(f"@{stop.id}", stop.name, stop.lat, stop.lon)


def _points(places: Iterable[Place | None]) -> list[object]:
    return [place and place.point for place in places]


def _directories(scenario: Scenario) -> dict[str, Directory]:
    return {"zones": Directory(scenario.zones), "stops": Directory(scenario.stops.values())}


def _matrix_layout(scenario: Scenario, grid: Grid) -> Layout | None:
    """A matrix has places along its header and down its column of origins, and none where these two meet.

    The layout lists that column first.
    """
    directories, labels = _directories(scenario).values(), {squash(name) for name in ("origin", *_FIELDS["origin"])}

    def mostly_places(cells: Sequence[str], least: int) -> bool:
        named = sum(any(directory.find(cell.strip()) for directory in directories) for cell in cells)
        return named >= max(least, sum(map(bool, cells)) / 2)

    for delimiter in grid.delimiters:
        rows = grid.top(delimiter)
        for number, header in enumerate([cell.strip() for cell in row] for row in rows):
            corners = (at for at, name in enumerate(header) if not at or squash(name) in labels)
            corner = next((at for at in corners if not mostly_places([header[at]], 1)), None)
            if corner is None or not mostly_places(header[:corner] + header[corner + 1 :], 2):
                continue
            if mostly_places([row[corner] for row in rows[number + 1 :] if len(row) > corner], 1):
                index = {f"column {at + 1}": at for at in (corner, *range(len(header))) if header[at] or at == corner}
                return Layout(grid, delimiter, number + 1, header, index)
    return None


def _from_matrix(scenario: Scenario, job: Job, layout: Layout) -> tuple[list[Zone], pd.DataFrame]:
    """Rows are origins, and columns destinations."""
    table = read_layout(layout, dict.fromkeys(layout.index, ()), (), job.hints)
    job.hints.columns = {}
    first, *fields = layout.index
    zones, ends = _by_name(scenario, job, [*texts(table, first), *(table.columns[field].title for field in fields)])
    origins, destinations = ends[: len(table)], ends[len(table) :]
    known = zip(fields, destinations >= 0, strict=True)
    trips = np.nan_to_num(
        np.column_stack([table.amounts(f) if is_place else np.zeros(len(table)) for f, is_place in known])
    )
    row, column = np.nonzero(trips * np.outer(origins >= 0, destinations >= 0))
    start, end = scenario.settings.start, scenario.settings.end
    job.simplified.append(
        f"{job.name} is a matrix: rows are origins, and its trips are in {format_window(start, end)}."
    )
    columns = {"origin": origins[row], "destination": destinations[column], "start": start, "end": end}
    return zones, pd.DataFrame(columns | {"trips": trips[row, column]})
