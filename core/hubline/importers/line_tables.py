"""Lines from a table with a row for each call, with a list of stops in each row, or with a shape in each row."""

import math
from collections import defaultdict
from itertools import groupby, pairwise
from typing import Any

import numpy as np
from pydantic import ValidationError

from hubline.errors import InputError, Issue
from hubline.importers.gtfs.shapes import cut_shape
from hubline.importers.job import Job
from hubline.importers.line_stops import TIMES, Course, StopFinder
from hubline.importers.positions import position_fields
from hubline.importers.rows import texts
from hubline.scenario.edits.base import put
from hubline.scenario.edits.reroute import along_streets, backwards, rounded
from hubline.scenario.fields import explain
from hubline.scenario.model import LINE_COLOURS, Call, Line, Scenario
from hubline.scenario.operations import link_km
from hubline.tabular.table import Table, unreadable
from hubline.wording import count, listing

_USUAL_HEADWAY_MIN = 15
_ESTIMATED = "Run times are estimated from the mode’s speed"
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
    **TIMES,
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


def import_lines(scenario: Scenario, job: Job) -> Scenario:
    """Lines whose id the scenario already has are replaced. Without a direction, a line also runs back."""
    table = job.table(_FIELDS, ["line"], layer="line")
    if not (table.has("stop") or table.has("stops") or table.has("geometry") or table.has("lat", "lon")):
        table = job.table(_FIELDS, ["line", "stop"], layer="line")
    table = table.where(np.argsort(table.numbers("order"), kind="stable"))
    table.refuse(table.text("line") == "", "line", "Name the line in every row.")
    finder, courses = StopFinder(scenario, table), defaultdict[str, dict[str, Course]](dict)
    rows_of = defaultdict[str, list[int]](list)
    for row, (key, direction) in enumerate(zip(texts(table, "line"), texts(table, "direction"), strict=True)):
        rows_of[key].append(row)
        finder.extend(courses[key].setdefault(direction.lower(), Course()), row)
    if finder.issues or not courses:
        raise InputError(
            *finder.issues or [Issue("There is no line in it.", "Check that it is the right file.", job.name)]
        )
    scenario, maker = put(scenario, "stops", finder.added.values()), _LineMaker(table)
    for key, ways in courses.items():
        scenario = maker.add(scenario, key, rows_of[key], ways)
    job.read.append(
        f"{job.name}: {count(len(courses), 'line')}{f', with {len(finder.added):,} new stops' * bool(finder.added)}."
    )
    job.simplified += [f"{what}: {listing(names)}." for what, names in maker.assumed.items()]
    return scenario


class _LineMaker:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._texts = {
            name: texts(table, name)
            for name in ("name", "mode", "colour", "route", "outbound_departs", "inbound_departs")
        }
        self._numbers = {name: table.amounts(name).tolist() for name in _NUMBERS}
        self.assumed: dict[str, list[str]] = defaultdict(list)

    def add(self, scenario: Scenario, key: str, rows: list[int], ways: dict[str, Course]) -> Scenario:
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
        if "headway_min" not in given:
            self.assumed[f"There is no headway, so it is {_USUAL_HEADWAY_MIN} minutes"].append(name)
        usual: dict[str, Any] = {"headway_min": _USUAL_HEADWAY_MIN, "outbound_departs": scenario.settings.start}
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
        return put(scenario, "lines", [line])

    def _calls(self, scenario: Scenario, course: Course, name: str, mode: str) -> tuple[Scenario, tuple[Call, ...]]:
        visits = [next(same) for _, same in groupby(course.calls, key=lambda call: call[0])]
        stops = [scenario.stops[stop] for stop, _ in visits]
        if course.shape is not None and len(stops) > 1 and not self._table.has("layer"):
            scenario = put(
                scenario, "links", [link for link in cut_shape(course.shape, stops) if link.id not in scenario.links]
            )
        elif course.shape is None:
            scenario = along_streets(scenario, mode, pairwise(stop.id for stop in stops))
        calls: list[Call] = []
        for (before, earlier), (stop, times) in pairwise([*visits[:1], *visits]):
            run = times["time"] - earlier["time"] if "time" in times and "time" in earlier else None
            if (run := times.get("run_min", run)) is None:
                run = rounded(60 * link_km(scenario, before, stop) / scenario.modes[mode].speed_kmh)
                if calls and name not in self.assumed[_ESTIMATED]:
                    self.assumed[_ESTIMATED].append(name)
            calls.append(Call(stop, run, times.get("dwell_min", 0), round(times.get("hold_min", 0))))
        return scenario, tuple(calls)
