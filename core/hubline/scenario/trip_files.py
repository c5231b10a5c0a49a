"""The timetables of a scenario folder: four tables, of patterns, run times, trips and the limits of time bands."""

import zlib
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from hubline.clock import format_clock
from hubline.errors import InputError, Issue
from hubline.scenario.calls import DIRECTIONS, Call
from hubline.scenario.model import Line
from hubline.scenario.timetable import (
    NO_DAY,
    Cut,
    Pattern,
    Profile,
    Timetable,
    Trip,
    check_times,
    numbered,
    unless_all_usual,
    whole_seconds,
)
from hubline.tabular.table import Table, unreadable
from hubline.tabular.writer import Cell, unguard, write_csv

PATTERNS, RUN_TIMES, TRIPS, BANDS = "line_patterns.csv", "line_run_times.csv", "line_trips.csv", "line_bands.csv"
COLUMNS = {
    PATTERNS: ("line pattern direction order stop", "platform pickup drop_off timing direction_id"),
    RUN_TIMES: ("line run_times arrival_s", "departure_s hold_min"),
    TRIPS: ("line id day_type pattern run_times start", "block block_order edited depot headsign short_name"),
    BANDS: ("line day_type direction time", ""),
}
"""Each file's required and optional columns."""

_Key = tuple[str, str]
_Read = TypeVar("_Read")


def timetable_files(lines: Iterable[Line]) -> dict[str, bytes]:
    rows: dict[str, list[Sequence[Cell]]] = {file: [] for file in COLUMNS}
    for line in lines:
        if line.timetable:
            _add_rows(rows, line.id, line.timetable)
    return {file: write_csv(" ".join(COLUMNS[file]).split(), rows[file]) for file in COLUMNS}


def _add_rows(rows: dict[str, list[Sequence[Cell]]], line: str, timetable: Timetable) -> None:
    patterns, pattern_numbers = numbered([trip.pattern for trip in timetable.trips])
    profiles, profile_numbers = numbered([trip.profile for trip in timetable.trips])
    for number, pattern in enumerate(patterns, start=1):
        blank = (None,) * len(pattern.stops)
        optional = (
            values or blank for values in (pattern.platforms, pattern.pickups, pattern.drop_offs, pattern.timing)
        )
        rows[PATTERNS] += [
            (line, number, pattern.direction, order, *call, pattern.direction_id)
            for order, call in enumerate(zip(pattern.stops, *optional, strict=True), start=1)
        ]
    for number, profile in enumerate(profiles, start=1):
        departures = () if profile.departure_s == profile.arrival_s else profile.departure_s
        lists = (" ".join(map(str, values)) for values in (profile.arrival_s, departures, profile.hold_min))
        rows[RUN_TIMES].append((line, number, *lists))
    for trip, pattern_number, profile_number in zip(timetable.trips, pattern_numbers, profile_numbers, strict=True):
        when = (trip.day_type, pattern_number + 1, profile_number + 1, format_clock(trip.start))
        vehicle = (trip.block, trip.block_order or None, trip.edited or None, trip.depot)
        rows[TRIPS].append((line, trip.id, *when, *vehicle, trip.headsign, trip.short_name))
    rows[BANDS] += [(line, day_type, direction, format_clock(time)) for day_type, direction, time in timetable.cuts]


def as_written(line: Line) -> str:
    """A fingerprint of a timetabled line's outline, with a part for each value, so that a change by hand shows."""

    def of_calls(calls: Sequence[Call]) -> list[Any]:
        times = ((call, whole_seconds(call.run_min), whole_seconds(call.dwell_min)) for call in calls)
        return [(call.stop, run, dwell, call.hold_min, call.pickup, call.drop_off) for call, run, dwell in times]

    departures = (
        None if time is None else whole_seconds(time) for time in (line.outbound_departs, line.inbound_departs)
    )
    values = (round(600 * line.headway_min), of_calls(line.outbound), of_calls(line.inbound), *departures)
    return ":".join(f"x{zlib.crc32(repr(value).encode()):x}" for value in values)


def with_changes_by_hand(read: Line, line: Line, fingerprint: str) -> Line:
    """`line`, whose outline comes from its trips, with the values that were changed in the files that gave `read`."""
    fields = ("headway_min", "outbound", "inbound", "outbound_departs", "inbound_departs")
    parts = zip(fields, as_written(read).split(":"), fingerprint.split(":"), strict=False)
    changed = {field: getattr(read, field) for field, now, written in parts if written and now != written}
    return replace(line, **changed) if changed else line


class TimetableReader:
    """Reads the four tables. `known` holds the ids of the lines, stops and day types, as far as these could be read."""

    def __init__(self, tables: Mapping[str, Table], known: Mapping[str, Collection[str]]) -> None:
        self._tables = tables
        self._known = known
        self.issues: list[Issue] = []

    def timetables(self) -> dict[str, Timetable]:
        """By line. There are none if a table has a mistake."""
        if TRIPS not in self._tables:
            return {}
        patterns = self._attempt(PATTERNS, self._patterns) or {}
        profiles = self._attempt(RUN_TIMES, self._profiles) or {}
        cuts = self._attempt(BANDS, self._cuts) or {}
        trips = {} if self.issues else self._attempt(TRIPS, lambda table: self._trips(table, patterns, profiles)) or {}
        if self.issues:
            return {}
        timetables = {}
        for line, own in _ordered(trips).items():
            try:
                timetables[line] = Timetable(tuple(own), tuple(cuts.get(line, ())))
            except ValueError as error:
                self.issues.append(
                    Issue(f"The patterns of “{line}” are too short.", str(error), PATTERNS, field="stop")
                )
        return timetables

    def _attempt(self, file: str, read: Callable[[Table], _Read]) -> _Read | None:
        try:
            return read(self._tables[file]) if file in self._tables else None
        except InputError as error:
            self.issues += error.issues
            return None

    def _ids(self, table: Table, field: str, home: str, *, also: Collection[str] = ()) -> list[str]:
        values = _texts(table, field)
        if home in self._known:
            unknown = set(values) - {*self._known[home], *also}
            rows = (row for row, value in enumerate(values) if value in unknown) if unknown else ()
            remedy = "Correct the id, or add it there."
            self.issues += [table.issue(row, field, f"“{values[row]}” is not in {home}.csv.", remedy) for row in rows]
        return values

    def _patterns(self, table: Table) -> dict[_Key, Pattern]:
        table = table.where(np.argsort(table.numbers("order", required=True), kind="stable"))
        stops = self._ids(table, "stop", "stops")
        directions = _directions(table)
        platforms = _texts(table, "platform")
        direction_ids = _texts(table, "direction_id")
        pickups, drop_offs, timing = (_codes(table, *kind) for kind in (("pickup", 3), ("drop_off", 3), ("timing", 2)))
        rows_of = defaultdict(list)
        for row, key in enumerate(zip(self._ids(table, "line", "lines"), _labels(table, "pattern"), strict=True)):
            rows_of[key].append(row)
        return {
            key: Pattern(
                directions[rows[0]],
                tuple(stops[row] for row in rows),
                unless_all_usual(platforms[row] for row in rows),
                unless_all_usual(pickups[rows].tolist()),
                unless_all_usual(drop_offs[rows].tolist()),
                unless_all_usual(timing[rows].tolist()),
                direction_ids[rows[0]],
            )
            for key, rows in rows_of.items()
        }

    def _profiles(self, table: Table) -> dict[_Key, Profile]:
        def numbers(field: str) -> list[tuple[int, ...]]:
            found: list[tuple[int, ...]] = []
            for row, text in enumerate(_texts(table, field)):
                try:
                    found.append(tuple(map(int, text.split())))
                except ValueError:
                    remedy = "Write whole numbers between spaces, such as 0 90 240."
                    raise InputError(table.issue(row, field, unreadable(text), remedy)) from None
            return found

        keys = zip(self._ids(table, "line", "lines"), _labels(table, "run_times"), strict=True)
        columns = zip(keys, numbers("arrival_s"), numbers("departure_s"), numbers("hold_min"), strict=True)
        return {
            key: Profile(arrives, leaves or arrives, unless_all_usual(holds)) for key, arrives, leaves, holds in columns
        }

    def _cuts(self, table: Table) -> dict[str, list[Cut]]:
        cuts = defaultdict[str, list[Cut]](list)
        times = table.clocks("time", required=True).tolist()
        columns = (_texts(table, "line"), _texts(table, "day_type"), _directions(table), times)
        for line, day_type, direction, time in zip(*columns, strict=True):
            cuts[line].append((day_type, direction, time))
        return cuts

    def _trips(
        self, table: Table, patterns: Mapping[_Key, Pattern], profiles: Mapping[_Key, Profile]
    ) -> dict[str, list[Trip]]:
        lines = self._ids(table, "line", "lines")
        day_types = self._ids(table, "day_type", "day_types", also=[NO_DAY])
        ids, blocks, depots, headsigns, names = (
            _texts(table, field) for field in ("id", "block", "depot", "headsign", "short_name")
        )
        table.refuse(np.array([not key for key in ids], dtype=bool), "id", "Give each trip an id.")
        starts = table.clocks("start", required=True).tolist()
        orders = _codes(table, "block_order", 10**6).tolist()
        edited = table.flags("edited", blank=False).tolist()
        trips = defaultdict[str, list[Trip]](list)
        first_row: dict[tuple[str, str, str], int] = {}
        courses: dict[tuple[str, str, str], tuple[Pattern, Profile] | None] = {}
        for row, key in enumerate(zip(lines, _labels(table, "pattern"), _labels(table, "run_times"), strict=True)):
            if key not in courses:
                courses[key] = self._course(table, row, patterns.get(key[:2]), profiles.get(key[::2]))
            if (first := first_row.setdefault((lines[row], day_types[row], ids[row]), row)) != row:
                self.issues.append(
                    table.issue(row, "id", f"This repeats row {table.rows[first]}.", "Change or remove one.")
                )
            if course := courses[key]:
                trip = Trip(
                    id=ids[row],
                    day_type=day_types[row],
                    pattern=course[0],
                    profile=course[1],
                    start=starts[row],
                    block=blocks[row],
                    block_order=orders[row],
                    edited=edited[row],
                    depot=depots[row],
                    headsign=headsigns[row],
                    short_name=names[row],
                )
                trips[lines[row]].append(trip)
        return trips

    def _course(
        self, table: Table, row: int, pattern: Pattern | None, profile: Profile | None
    ) -> tuple[Pattern, Profile] | None:
        if pattern is None or profile is None:
            field, home = ("pattern", PATTERNS) if pattern is None else ("run_times", RUN_TIMES)
            problem = f"“{table.cell(row, field)}” is not in {home} for this line."
            self.issues.append(table.issue(row, field, problem, "Correct the number, or add it there."))
            return None
        try:
            check_times(pattern, profile)
        except ValueError as error:
            problem = f"These run times, in {RUN_TIMES}, do not fit the trip’s pattern."
            self.issues.append(table.issue(row, "run_times", problem, str(error)))
            return None
        return pattern, profile


def _ordered(trips: dict[str, list[Trip]]) -> dict[str, list[Trip]]:
    """A block in which a trip has no `block_order` is numbered by time, and its links are checked."""
    unnumbered = {(t.day_type, t.block) for own in trips.values() for t in own if t.block and not t.block_order}
    blocks = defaultdict(list)
    for own in trips.values() if unnumbered else ():
        for place, trip in enumerate(own):
            if (trip.day_type, trip.block) in unnumbered:
                blocks[trip.day_type, trip.block].append((own, place, trip))
    for block in blocks.values():
        for order, (own, place, trip) in enumerate(sorted(block, key=lambda entry: entry[2].start), start=1):
            own[place] = trip._replace(block_order=order, edited=trip.edited or not trip.block_order)
    return trips


def _texts(table: Table, field: str) -> list[str]:
    column = table.columns[field]
    values = [unguard(text) if table.is_text else text for text in column.values.to_pylist()]
    return [values[code] for code in column.codes.tolist()]


def _labels(table: Table, field: str) -> list[str]:
    """The numbers by which one table refers to another. Some programs save 1 as 1.0."""
    return [text.removesuffix(".0") for text in _texts(table, field)]


def _directions(table: Table) -> list[Any]:
    values = [text.lower() for text in _texts(table, "direction")]
    table.refuse(np.array([text not in DIRECTIONS for text in values], bool), "direction", "Write outbound or inbound.")
    return values


def _codes(table: Table, field: str, most: int) -> np.ndarray:
    values = np.nan_to_num(table.numbers(field))
    table.refuse((values < 0) | (values > most) | (values % 1 != 0), field, f"Write a whole number from 0 to {most:,}.")
    return values.astype(int)
