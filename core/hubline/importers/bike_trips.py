"""An operator's bike trips, as rentals and returns for each station and period of the scenario's window."""

import datetime
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from hubline.clock import DAY, format_window
from hubline.errors import InputError, Issue
from hubline.geo import in_space
from hubline.importers.job import Job
from hubline.importers.positions import LATITUDE, LONGITUDE, Floats, centre_of, read_positions, time_zone_at
from hubline.importers.rows import Directory, texts
from hubline.scenario.edits.base import put
from hubline.scenario.model import BikeFlow, BikeStation, Scenario
from hubline.tabular.moments import EPOCH, read_moments
from hubline.tabular.reader import best_layouts, read_layout, require
from hubline.tabular.table import Table
from hubline.wording import count, listing

PERIOD_MIN = 5
_SAMPLE_TRIPS = 100_000
_SAME_STATION_KM = 0.06
_MOST_OTHER_DAYS, _MOST_HISTORY_ROWS = 10, 60_000
_NO_STATION, _UNKNOWN = -1, -2
_SIDES = {
    "start": ("start", "from", "departure", "origin", "checkout", "rental", "trip start", "started"),
    "end": ("end", "to", "return", "destination", "stop", "arrival", "trip end", "ended"),
}
_PARTS = {
    "time": ("time", "at", "datetime", "date time", "timestamp", "time ms", "time local", "date", ""),
    "id": ("station id", "station code", "station number", "kiosk id", "terminal", "station no"),
    "name": ("station name", "station", "kiosk name", "kiosk", "place"),
    "lat": tuple(f"{station} {word}" for station in ("station", "") for word in ("lat", *LATITUDE[:2])),
    "lon": tuple(f"{station} {word}" for station in ("station", "") for word in ("lon", *LONGITUDE[:4])),
}
_FIELDS: dict[str, Sequence[str]] = {
    f"{side}_{part}": [f"{word} {ending}" for ending, word in product(endings, words)]
    for side, words in _SIDES.items()
    for part, endings in _PARTS.items()
} | {"start_date": ("checkout date local", "checkout date"), "end_date": ("return date local", "return date")}


@dataclass(frozen=True)
class _Events:
    """One end of the trips that fall in the window on any day: each one's day, period and row of `table`."""

    table: Table
    side: str
    day: NDArray[np.int64]
    period: NDArray[np.int64]

    def on(self, days: Sequence[int]) -> "_Events":
        keep = np.isin(self.day, days)
        return _Events(self.table.where(keep), self.side, self.day[keep], self.period[keep])


def import_bike_trips(scenario: Scenario, job: Job) -> Scenario:
    """Every table of the source that fits is read, so a zip of a month's files counts as one."""
    events, found, trips, dates = list[_Events](), dict[str, BikeStation](), 0, set[int]()
    for layout in best_layouts(job.source, _FIELDS, ["start_time"], job.hints):
        require(layout, ["start_time"])
        if layout.lacks(["start_name"]) and layout.lacks(["start_lat", "start_lon"]):
            require(layout, ["start_id"])
        table = read_layout(layout, _FIELDS, (), job.hints)
        if not scenario.bike_stations:
            found = _stations_in(table, scenario) | found
        city = put(scenario, "bike_stations", found.values())
        moments = read_moments(_with_dates(table), [f"{side}_time" for side in _SIDES], partial(_time_zone, city, job))
        trips, dates = (
            trips + len(table),
            dates | set(np.unique(moments[0][~np.isnan(moments[0])] // DAY).astype(int).tolist()),
        )
        events += [_in_window(scenario, table, side, minutes) for side, minutes in zip(_SIDES, moments, strict=True)]
    if not dates:
        raise InputError(Issue("There are no trips in it.", "Check that it is the right file.", job.name))
    if not (scenario := put(scenario, "bike_stations", found.values())).bike_stations:
        raise InputError(Issue("It does not say where its stations are.", "Give the bike stations as well.", job.name))
    if found:
        job.simplified.append(
            f"{count(len(found), 'bike station')} were taken from the trips. Their docks are unknown."
        )
    days = _days(scenario, job, [part for part in events if part.side == "start"], dates)
    scenario = _tally(scenario, job, [part.on(days) for part in events], days, trips)
    return replace(scenario, bike_history=_history(scenario, job, events, days))


def _with_dates(table: Table) -> Table:
    """Some operators put the date and the time of day in columns of their own."""
    for side in _SIDES:
        if (
            table.has(f"{side}_date", f"{side}_time")
            and len(table)
            and len(table.cell(0, f"{side}_time")) <= len("12:00:00 PM")
        ):
            table = table.joined(f"{side}_date", f"{side}_time")
    return table


def _time_zone(scenario: Scenario, job: Job) -> str:
    if centre := centre_of(scenario):
        note = f"The times in {job.name} are not local, and were moved to {time_zone_at(centre)} time."
        job.simplified += [note] * (note not in job.simplified)
        return time_zone_at(centre)
    issue = Issue("Its times are not local.", "Give the city’s time zone, such as America/Toronto.", job.name)
    return job.hints.ask("timezone", {}, issue, free=True)


def _in_window(scenario: Scenario, table: Table, side: str, minutes: Floats) -> _Events:
    """A window that passes midnight belongs to the day on which it starts."""
    day, since = np.divmod(minutes - scenario.settings.start, DAY)
    keep = since < scenario.settings.end - scenario.settings.start
    return _Events(table.where(keep), side, day[keep].astype(np.int64), (since[keep] // PERIOD_MIN).astype(np.int64))


def _date(day: int) -> datetime.date:
    return EPOCH + datetime.timedelta(day)


def _days(scenario: Scenario, job: Job, rentals: list[_Events], dates: set[int]) -> list[int]:
    """The date asked for, or else every weekday with a rental in the window, or failing those every such day."""
    busy = np.unique(np.concatenate([part.day for part in rentals])).tolist()
    window, asked = format_window(scenario.settings.start, scenario.settings.end), job.choices.bike_date
    if (
        days := [day for day in busy if _date(day) == asked]
        if asked
        else [d for d in busy if _date(d).weekday() < 5] or busy
    ):
        return days
    remedy = (
        f"Its trips run from {_date(min(dates))} to {_date(max(dates))}. Choose another {'date' if busy else 'window'}."
    )
    raise InputError(Issue(f"No trip starts in {window}{f' on {asked}' if asked else ''}.", remedy, job.name))


def _stations_in(table: Table, scenario: Scenario) -> dict[str, BikeStation]:
    """The stations that the trips name, each at the median of its positions in a sample of them."""
    frames, whole = [], table
    for side in (side for side in _SIDES if table.has(f"{side}_lat", f"{side}_lon")):
        firsts = [np.unique(whole.columns[f"{side}_{part}"].codes, return_index=True)[1] for part in ("id", "name")]
        table = whole.where(
            np.union1d(np.concatenate(firsts), np.arange(0, len(whole), 1 + len(whole) // _SAMPLE_TRIPS))
        )
        lon, lat = read_positions(table, centre_of(scenario), f"{side}_lat", f"{side}_lon").T
        ids, names = table.text(f"{side}_id"), table.text(f"{side}_name")
        frames.append(
            pd.DataFrame({"id": np.where(ids == "", names, ids), "name": names, "lat": lat, "lon": lon}, dtype=object)
        )
    if not frames:
        return {}
    frame = pd.concat(frames).dropna().astype({"lat": float, "lon": float})
    rows = frame[frame["id"] != ""].groupby("id").agg({"name": "last", "lat": "median", "lon": "median"})
    stations = (BikeStation(" ".join(key.split()), name or key, lat, lon) for key, name, lat, lon in rows.itertuples())
    return {station.id: station for station in stations}


def _match(scenario: Scenario, events: _Events, unmatched: Counter[str]) -> NDArray[np.intp]:
    """Each event's station, by its place in the scenario's table. A name outranks an id that has another name, since
    operators renumber their stations. A position counts where neither is known.
    """
    table, side, stations = events.table, events.side, list(scenario.bike_stations.values())
    directory, number = Directory(stations), {station.id: n for n, station in enumerate(stations)}
    codes = [table.columns[f"{side}_{part}"].codes.astype(np.int64) for part in ("id", "name")]
    _, first, same = np.unique(codes[0] * 2**31 + codes[1], return_index=True, return_inverse=True)
    labels = list(zip(*(texts(table.where(first), f"{side}_{part}") for part in ("id", "name")), strict=True))
    by_position_only = not table.has(f"{side}_id") and not table.has(f"{side}_name")

    def station_of(key: str, name: str) -> int:
        if station := directory.by_name(name) or directory.by_id(key) or directory.find(name):
            return number[station.id]
        return _UNKNOWN if by_position_only or (key or name).lower() not in ("", "null", "na", "\\n") else _NO_STATION

    found = np.array([station_of(*label) for label in labels], dtype=np.intp)[same]
    lost = np.flatnonzero(found == _UNKNOWN)
    points = read_positions(table.where(lost), centre_of(scenario), f"{side}_lat", f"{side}_lon")
    lost, points = lost[~np.isnan(points[:, 0])], points[~np.isnan(points[:, 0])]
    km, nearest = KDTree(in_space([station.point for station in stations])).query(in_space(points))
    found[lost] = np.where(km <= _SAME_STATION_KM, nearest, _NO_STATION if by_position_only else _UNKNOWN)
    unmatched.update(labels[n][1] or labels[n][0] for n in same[found == _UNKNOWN].tolist())
    return found


def _tally(scenario: Scenario, job: Job, events: list[_Events], days: list[int], trips: int) -> Scenario:
    settings = scenario.settings
    counts, unmatched, dockless = _count(scenario, events)
    if not counts["start"].any():
        examples = listing(name for name, _ in unmatched["start"].most_common(3))
        problem = f"None of its rentals in the window is at a known station{f', but at {examples}' * bool(examples)}."
        raise InputError(Issue(problem, "Check that the stations are of the same system and year.", job.name))
    date = _date(days[0]) if len(days) == 1 else None
    rentals, returns = (counts[side] / len(days) for side in _SIDES)
    job.counts["bike_trips"] = round(rentals.sum())
    when = (
        f"on {date}"
        if date
        else f"on the mean of {count(len(days), 'weekday' if _date(days[0]).weekday() < 5 else 'day')}"
    )
    job.read.append(
        f"{job.name}: {count(trips, 'bike trip')}, giving {count(rentals.sum(), 'rental')} and "
        f"{count(returns.sum(), 'return')} in {format_window(settings.start, settings.end)} {when}."
    )
    job.left_out += _unmatched_notes(unmatched, dockless)
    if not returns.any():
        job.left_out.append(f"{job.name} gives no returns: it needs each trip’s end time and station.")
    return replace(scenario, bike_demand=tuple(_flows(scenario, rentals, returns, date)))


def _count(
    scenario: Scenario, events: list[_Events]
) -> tuple[dict[str, Floats], dict[str, Counter[str]], Counter[str]]:
    """For each side: the events by station and period, those at unknown stations, and those at none."""
    periods = int(np.ceil((scenario.settings.end - scenario.settings.start) / PERIOD_MIN))
    counts = {side: np.zeros((len(scenario.bike_stations), periods)) for side in _SIDES}
    unmatched, dockless = {side: Counter[str]() for side in _SIDES}, Counter[str]()
    for part in events:
        station = _match(scenario, part, unmatched[part.side])
        np.add.at(counts[part.side], (station[station >= 0], part.period[station >= 0]), 1)
        dockless[part.side] += int((station == _NO_STATION).sum())
    return counts, unmatched, dockless


def _flows(scenario: Scenario, rentals: Floats, returns: Floats, date: datetime.date | None) -> Iterator[BikeFlow]:
    settings, keys = scenario.settings, list(scenario.bike_stations)
    for row, period in np.argwhere(rentals + returns).tolist():
        start, out, back = settings.start + PERIOD_MIN * period, rentals[row, period], returns[row, period]
        yield BikeFlow(keys[row], start, min(start + PERIOD_MIN, settings.end), round(out, 3), round(back, 3), date)


def _history(scenario: Scenario, job: Job, events: list[_Events], planned: list[int]) -> tuple[BikeFlow, ...]:
    """Single days of the same kind, weekday or weekend, the nearest first."""
    busy = np.unique(np.concatenate([part.day for part in events if part.side == "start"])).tolist()
    alike = [
        day for day in busy if (_date(day).weekday() < 5) == (_date(planned[0]).weekday() < 5) and [day] != planned
    ]
    flows, kept = list[BikeFlow](), 0
    for day in sorted(alike, key=lambda day: abs(day - planned[len(planned) // 2]))[:_MOST_OTHER_DAYS]:
        if len(flows) < _MOST_HISTORY_ROWS:
            counts = _count(scenario, [part.on([day]) for part in events])[0]
            flows += _flows(scenario, counts["start"], counts["end"], _date(day))
            kept += 1
    if kept:
        job.read.append(f"Kept {count(kept, 'single day')} of bike trips, on which to try rebalancing plans.")
    return tuple(sorted(flows, key=lambda flow: flow.date or EPOCH))


def _unmatched_notes(unmatched: dict[str, Counter[str]], dockless: Counter[str]) -> Iterator[str]:
    for side, noun in (("start", "rental"), ("end", "return")):
        if unknown := unmatched[side]:
            names = listing(f"{name} ({number:,})" for name, number in unknown.most_common())
            yield f"Left out {count(unknown.total(), noun)} at stations that the scenario does not have: {names}."
        if dockless[side]:
            yield f"Left out {count(dockless[side], noun)} away from any station."
