"""The stops that a table's rows give a line: one by one, as a list in a cell, or as those beside a shape."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import shapely

from hubline.clock import parse_clock
from hubline.errors import Issue
from hubline.geo import EARTH_RADIUS_KM
from hubline.importers.positions import Floats, centre_of, read_positions, read_shapes, to_degrees
from hubline.importers.rows import Directory, texts
from hubline.scenario.model import Scenario, Stop
from hubline.tabular.formats import as_text
from hubline.tabular.table import Table, unreadable
from hubline.wording import count

_BESIDE_THE_LINE_KM = 0.06
TIMES = {
    "run_min": ("run_time", "travel_time", "minutes", "fahrzeit"),
    "dwell_min": ("dwell", "dwell_time"),
    "hold_min": (),
}


@dataclass
class Course:
    """One direction as the table has it. Each call is its stop and the times that are given."""

    calls: list[tuple[str, dict[str, float]]] = field(default_factory=list)
    shape: Floats | None = None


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


class StopFinder:
    """Turns rows into calls. A stop that the scenario lacks is added, if the row says where it is."""

    def __init__(self, scenario: Scenario, table: Table) -> None:
        self._table, self._stops, self._directory = (
            table,
            list(scenario.stops.values()),
            Directory(scenario.stops.values()),
        )
        self._cells = {name: texts(table, name) for name in ("line", "stop", "stops", "time", *TIMES)}
        self._points, self._shapes = read_positions(table, centre_of(scenario)), read_shapes(table)
        self._degrees = to_degrees(table, shapely.get_coordinates(self._shapes), centre_of(scenario))
        self.added: dict[str, Stop] = {}
        self.issues: list[Issue] = []

    def extend(self, course: Course, row: int) -> None:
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
        for name in (name for name in (*TIMES, "time") if cells.get(name)):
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
        stops, times = _items(cells["stops"]), {name: _items(cells[name]) for name in TIMES if cells[name]}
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
