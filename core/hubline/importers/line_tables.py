"""Lines from a table with a row for each call, with a list of stops in each row, or with a shape in each row."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import Any

import numpy as np
import shapely
from pydantic import ValidationError

from hubline.clock import parse_clock
from hubline.errors import InputError, Issue
from hubline.geo import EARTH_RADIUS_KM
from hubline.importers.gtfs.shapes import cut_shape
from hubline.importers.job import Job
from hubline.importers.positions import Floats, centre_of, position_fields, read_positions, read_shapes, to_degrees
from hubline.importers.rows import Directory, texts
from hubline.scenario.edits.base import put
from hubline.scenario.edits.reroute import along_streets, backwards, rounded
from hubline.scenario.fields import explain
from hubline.scenario.model import LINE_COLOURS, Call, Line, Scenario, Stop
from hubline.scenario.operations import link_km
from hubline.tabular.formats import as_text
from hubline.tabular.table import Table, unreadable
from hubline.wording import count, listing

_USUAL_HEADWAY_MIN = 15
_BESIDE_THE_LINE_KM = 0.06
_TIMES = {
    "run_min": ("run_time", "travel_time", "minutes", "fahrzeit"),
    "dwell_min": ("dwell", "dwell_time"),
    "hold_min": (),
}
_NUMBERS = {
    "headway_min": ("headway", "interval", "takt"),
    **{f"{a}_turn_{b}": () for a in ("min", "max") for b in ("start", "end")},
}
_FIELDS = {
    "line": (
        "line_id",
        "route_id",
        "id",
        "line_number",
        "route_short_name",
        "linie",
        "ligne",
        "ref",
        "route",
        "line_name",
        "name",
    ),
    "name": ("line_name", "route_name", "route_long_name"),
    "direction": ("direction_id", "dir", "richtung"),
    "order": ("sequence", "stop_sequence", "stop_order", "seq", "position"),
    "stop": ("stop_id", "stop_name", "station", "station_name", "haltestelle"),
    "stops": ("stop_ids", "stop_list", "stations"),
    **position_fields("stop"),
    **_TIMES,
    "time": ("departure_time", "departure"),
    "mode": ("vehicle", "transport_mode"),
    "colour": ("color", "route_color", "stroke"),
    **_NUMBERS,
    "outbound_departs": (),
    "inbound_departs": (),
    "route": (),
}
_MODE_WORDS = {
    "subway": "metro",
    "underground": "metro",
    "train": "rail",
    "light rail": "tram",
    "streetcar": "tram",
    "trolleybus": "bus",
}


@dataclass
class _Course:
    """One direction as the table has it. Each call is its stop and the times that are given."""

    calls: list[tuple[str, dict[str, float]]] = field(default_factory=list)
    shape: Floats | None = None


def import_lines(scenario: Scenario, job: Job) -> Scenario:
    """Lines whose id the scenario already has are replaced. Without a direction, a line also runs back."""
    table = job.table(_FIELDS, ["line"], layer="line")
    if not (table.has("stop") or table.has("stops") or table.has("geometry") or table.has("lat", "lon")):
        table = job.table(_FIELDS, ["line", "stop"], layer="line")
    table = table.where(np.argsort(table.numbers("order"), kind="stable"))
    table.refuse(table.text("line") == "", "line", "Name the line in every row.")
    finder, courses, first_rows = _StopFinder(scenario, table), defaultdict[str, dict[str, _Course]](dict), {}
    for row, (key, direction) in enumerate(zip(texts(table, "line"), texts(table, "direction"), strict=True)):
        first_rows.setdefault(key, []).append(row)
        finder.extend(courses[key].setdefault(direction.lower(), _Course()), row)
    if finder.issues or not courses:
        raise InputError(
            *finder.issues or [Issue("There is no line in it.", "Check that it is the right file.", job.name)]
        )
    scenario, maker = put(scenario, "stops", finder.added.values()), _LineMaker(table)
    for key, ways in courses.items():
        scenario = maker.add(scenario, key, first_rows[key], ways)
    job.read.append(
        f"{job.name}: {count(len(courses), 'line')}{f', with {len(finder.added):,} new stops' * bool(finder.added)}."
    )
    job.simplified += [f"{what}: {listing(names)}." for what, names in maker.assumed.items()]
    return scenario


def _items(text: str) -> list[str]:
    """A list in one cell: JSON, or separated by the first of several marks that it has."""
    try:
        return [as_text(item) for item in json.loads(text)] if text.startswith("[") else _split(text)
    except (ValueError, RecursionError):
        return _split(text.strip("[]"))


def _split(text: str) -> list[str]:
    marks = (r";", r"\|", r"-?>|→", r",", r"\s[-–]\s", r"(?<=\d)[-\s]+(?=\d)")
    return [
        item.strip()
        for item in re.split(next((mark for mark in marks if re.search(mark, text)), ";"), text)
        if item.strip()
    ]


class _StopFinder:
    """Turns rows into calls. A stop that the scenario lacks is added, if the row says where it is."""

    def __init__(self, scenario: Scenario, table: Table) -> None:
        self._table, self._stops, self._directory = (
            table,
            list(scenario.stops.values()),
            Directory(scenario.stops.values()),
        )
        self._cells = {name: texts(table, name) for name in ("line", "stop", "stops", "time", *_TIMES)}
        self._points, self._shapes = read_positions(table, centre_of(scenario)), read_shapes(table)
        self._degrees = to_degrees(table, shapely.get_coordinates(self._shapes), centre_of(scenario))
        self.added: dict[str, Stop] = {}
        self.issues: list[Issue] = []

    def extend(self, course: _Course, row: int) -> None:
        cells, shape = {name: column[row] for name, column in self._cells.items()}, self._shapes[row]
        if shape is not None and shapely.get_dimensions(shape) == 1:
            points = self._degrees(
                shapely.get_coordinates(shapely.line_merge(shape) if shape.geom_type[0] == "M" else shape)
            )
            course.shape = points if course.shape is None else np.vstack([course.shape, points])
            stops = (
                self._listed(row, cells)
                if cells["stops"]
                else [(stop, {}) for stop in self._along(points, cells["line"])]
            )
        else:
            stops = (
                self._listed(row, cells) if cells["stops"] else [(self._single(row, cells), self._times(row, cells))]
            )
        course.calls += stops

    def _times(self, row: int, cells: dict[str, str]) -> dict[str, float]:
        times = {}
        for name in (name for name in (*_TIMES, "time") if cells.get(name)):
            try:
                times[name] = (
                    parse_clock(cells[name])
                    if name == "time" and ":" in cells[name]
                    else self._table.parse_number(cells[name])
                )
            except ValueError as error:
                self.issues.append(self._table.issue(row, name, unreadable(cells[name]), str(error)))
        return times

    def _listed(self, row: int, cells: dict[str, str]) -> Iterator[tuple[str, dict[str, float]]]:
        stops, times = _items(cells["stops"]), {name: _items(cells[name]) for name in _TIMES if cells[name]}
        for name, values in times.items():
            if len(values) == 1 and name != "run_min":
                times[name] = values * len(stops)
            elif len(values) in (len(stops), len(stops) - 1):
                times[name] = ["0"] * (len(stops) - len(values)) + values
            else:
                problem = f"There are {count(len(values), 'time')} for {count(len(stops), 'stop')}."
                self.issues.append(self._table.issue(row, name, problem, "Give one from each stop to the next."))
                return
        for at, text in enumerate(stops):
            yield (
                self._known(row, "stops", text),
                self._times(row, {name: values[at] for name, values in times.items()}),
            )

    def _known(self, row: int, column: str, text: str) -> str:
        if stop := self._directory.find(text) or self.added.get(text):
            return stop.id
        problem = f"No one stop has the id or name “{text}”."
        self.issues.append(self._table.issue(row, column, problem, "Correct it, or give the stops as well."))
        return text

    def _single(self, row: int, cells: dict[str, str]) -> str:
        lon, lat = self._points[row].tolist()
        name = " ".join(cells["stop"].split()) or f"{lat:.5f}, {lon:.5f}"
        if not math.isnan(lon) and not self._directory.find(name):
            self.added.setdefault(name, Stop(name, name, lat, lon))
        return self._known(row, "stop", name if not math.isnan(lon) else cells["stop"])

    def _along(self, points: Floats, line: str) -> list[str]:
        """The stops beside a shape, in its order. Where an end has none, it gets one."""
        scale = math.radians(EARTH_RADIUS_KM) * np.array([math.cos(math.radians(points[0, 1])), 1])
        stops, way = [*self._stops, *self.added.values()], shapely.linestrings(points * scale)
        spots = shapely.points(np.array([stop.point for stop in stops]).reshape(-1, 2) * scale)
        near = np.flatnonzero(shapely.dwithin(way, spots, _BESIDE_THE_LINE_KM))
        found = [stops[n].id for n in near[np.argsort(shapely.line_locate_point(way, spots[near]))]]
        for index, label in ((0, "start"), (-1, "end")):
            gaps = shapely.distance(shapely.points(points[index] * scale), spots)
            key = (
                stops[gaps.argmin()].id
                if gaps.min(initial=9) <= 2 * _BESIDE_THE_LINE_KM
                else " ".join(f"{line} {label}".split())
            )
            if key not in self._directory.places:
                self.added.setdefault(key, Stop(key, key, *points[index, ::-1].tolist()))
            found.insert(len(found) if index else 0, key)
        return found


class _LineMaker:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._texts = {
            name: texts(table, name)
            for name in ("name", "mode", "colour", "route", "outbound_departs", "inbound_departs")
        }
        self._numbers = {name: table.amounts(name).tolist() for name in _NUMBERS}
        self.assumed: dict[str, list[str]] = defaultdict(list)

    def add(self, scenario: Scenario, key: str, rows: list[int], ways: dict[str, _Course]) -> Scenario:
        """A line's own fields may stand in any of its rows."""
        given: dict[str, Any] = {
            name: cells[row] for name, cells in self._texts.items() for row in reversed(rows) if cells[row]
        }
        given |= {
            name: cells[row]
            for name, cells in self._numbers.items()
            for row in reversed(rows)
            if not math.isnan(cells[row])
        }
        given["mode"] = _MODE_WORDS.get(word := given.get("mode", "bus").lower(), word)
        if (mode := scenario.modes.get(given["mode"])) is None:
            raise InputError(
                self._table.issue(
                    rows[0], "mode", unreadable(word), f"Write one of {listing(scenario.modes, most=12)}."
                )
            )
        if len(ways) > 2:
            raise InputError(
                self._table.issue(
                    rows[0], "direction", f"{key} has {len(ways)} directions.", "Make each branch a line."
                )
            )
        name, directions = given.setdefault("name", key), []
        self.assumed[f"There is no headway, so it is {_USUAL_HEADWAY_MIN} minutes"] += [name] * (
            "headway_min" not in given
        )
        usual = {"headway_min": _USUAL_HEADWAY_MIN, "outbound_departs": scenario.settings.start}
        usual |= {"min_turn_start": mode.turnaround_min, "min_turn_end": mode.turnaround_min}
        try:
            for _, course in sorted(ways.items(), key=lambda item: item[0] in ("inbound", "in", "1", "<", "back")):
                scenario, calls = self._calls(scenario, course, name, mode.id)
                directions.append(calls)
            if list(ways) == [""] and directions[0] and directions[0][0].stop != directions[0][-1].stop:
                directions.append(backwards(directions[0]))
            given.setdefault("colour", LINE_COLOURS[len(scenario.lines) % len(LINE_COLOURS)])
            line = Line(id=" ".join(key.split()), outbound=directions[0], inbound=(*directions, ())[1], **usual | given)
        except ValidationError as error:
            raise InputError(*explain(error, file=self._table.file, row=int(self._table.rows[rows[0]]))) from None
        self.assumed = defaultdict(list, {what: names for what, names in self.assumed.items() if names})
        return put(scenario, "lines", [line])

    def _calls(self, scenario: Scenario, course: _Course, name: str, mode: str) -> tuple[Scenario, tuple[Call, ...]]:
        visits = [next(same) for _, same in groupby(course.calls, key=lambda call: call[0])]
        stops = [scenario.stops[stop] for stop, _ in visits]
        if course.shape is not None and len(stops) > 1 and not self._table.has("layer"):
            scenario = put(
                scenario, "links", [link for link in cut_shape(course.shape, stops) if link.id not in scenario.links]
            )
        elif course.shape is None:
            scenario = along_streets(scenario, mode, pairwise(stop.id for stop in stops))
        calls = []
        for (before, earlier), (stop, times) in pairwise([*visits[:1], *visits]):
            run = times["time"] - earlier["time"] if "time" in times and "time" in earlier else None
            if (run := times.get("run_min", run)) is None:
                run = rounded(60 * link_km(scenario, before, stop) / scenario.modes[mode].speed_kmh)
                estimated = self.assumed["Run times are estimated from the mode’s speed"]
                estimated += [name] * (bool(calls) and name not in estimated)
            calls.append(Call(stop, run, times.get("dwell_min", 0), round(times.get("hold_min", 0))))
        return scenario, tuple(calls)
