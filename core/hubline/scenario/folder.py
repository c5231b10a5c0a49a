"""The scenario folder: `scenario.toml` and one CSV file per table. A zip of it is the same thing."""

import dataclasses
import tomllib
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any

import tomli_w
from pydantic import ValidationError
from pydantic.dataclasses import dataclass

from hubline.clock import format_clock
from hubline.errors import InputError, Issue
from hubline.scenario import checks, trip_files
from hubline.scenario.columns import Column, columns, from_cells, to_cells
from hubline.scenario.fields import ANY_CASE, STRICT, Count, Id, Minutes, as_input_error, explain
from hubline.scenario.model import BULK_TABLES, DEFAULT_MODES, KEYED_TABLES, Call, Direction, Line, Scenario, Settings
from hubline.scenario.service import with_timetable
from hubline.tabular.bundle import Bundle, write_files
from hubline.tabular.files import Source
from hubline.tabular.hints import Hints
from hubline.tabular.reader import read_fixed
from hubline.tabular.table import Table
from hubline.tabular.text import read_text
from hubline.tabular.writer import unguard, write_csv
from hubline.wording import listing, natural_order

FORMAT = 2
_MANIFEST = "scenario.toml"
FILE_NAMES = (
    _MANIFEST,
    *(f"{table}.csv" for table in (*KEYED_TABLES, "line_stops", *BULK_TABLES)),
    *trip_files.COLUMNS,
)
# In a folder of format 1, a file of such a name is the user's own.
_SINCE_FORMAT_2 = (
    *(f"{t}.csv" for t in ("day_types", "depots", "agencies", "platforms", "transfer_rules")),
    *trip_files.COLUMNS,
)
_AS_WRITTEN = Column("as_written", "text", required=False)


@dataclass(frozen=True, config=STRICT)
class _LineStop:
    line: Id
    direction: Annotated[Direction, ANY_CASE]
    order: float
    stop: Id
    run_min: Minutes = 0
    dwell_min: Minutes = 0
    hold_min: Count = 0
    pickup: bool = True
    drop_off: bool = True


def scenario_files(scenario: Scenario) -> dict[str, bytes]:
    """Every file of the folder. Empty tables are written too, as a form to fill in."""
    settings = {key: value for key, value in dataclasses.asdict(scenario.settings).items() if value is not None}
    settings |= {key: format_clock(settings[key]) for key in ("start", "end")}
    files = {_MANIFEST: tomli_w.dumps({"format": FORMAT, "name": scenario.name, "settings": settings}).encode()}
    tables = {name: getattr(scenario, name) for name in BULK_TABLES}
    for name in KEYED_TABLES:
        tables[name] = sorted(getattr(scenario, name).values(), key=lambda row: (natural_order(row.id), row.id))
    tables["line_stops"] = [
        _LineStop(
            line.id,
            direction,
            order,
            call.stop,
            call.run_min,
            call.dwell_min,
            call.hold_min,
            call.pickup,
            call.drop_off,
        )
        for line in tables["lines"]
        for direction, calls in line.directions.items()
        for order, call in enumerate(calls, start=1)
    ]
    for name, row_type in {**KEYED_TABLES, "line_stops": _LineStop, **BULK_TABLES}.items():
        files[f"{name}.csv"] = write_csv([column.name for column in columns(row_type)], map(to_cells, tables[name]))
    lines = ([*to_cells(line), trip_files.as_written(line) if line.timetable else None] for line in tables["lines"])
    files["lines.csv"] = write_csv([column.name for column in (*columns(Line), _AS_WRITTEN)], lines)
    return files | trip_files.timetable_files(tables["lines"])


def write_scenario(scenario: Scenario, target: Path | str) -> None:
    """Save as a folder, or as a zip if `target` ends in `.zip`."""
    if issues := checks.errors(scenario):
        raise InputError(*issues)
    write_files(scenario_files(scenario), Path(target))


def read_scenario(source: Source) -> Scenario:
    """Open a scenario folder or zip. An InputError lists every problem in it at once."""
    return read_with_warnings(source)[0]


def read_with_warnings(source: Source) -> tuple[Scenario, list[str]]:
    reader = _Reader(Bundle(source, marker=_MANIFEST, what="a Hubline scenario"))
    return reader.scenario(), reader.warnings


class _Reader:
    """Reads on after a mistake, to report them all together."""

    def __init__(self, bundle: Bundle) -> None:
        self.bundle = bundle
        self.issues: list[Issue] = []
        self.warnings: list[str] = []
        # Ids count even where the rest of their row is wrong, so that one mistake is reported once.
        self.ids: dict[str, Collection[str]] = {}
        self.unreadable: set[str] = set()
        self.format = FORMAT
        self.fingerprints: dict[str, str] = {}

    def scenario(self) -> Scenario:
        name, settings = self._manifest()
        modes = self._keyed("modes") or DEFAULT_MODES
        self.ids["modes"] = {key.lower() for key in self.ids["modes"] or modes}
        scenario = Scenario(
            name=name,
            settings=settings,
            modes=modes,
            stops=self._keyed("stops"),
            links=self._keyed("links", from_stop="stops", to_stop="stops"),
            lines=self._lines(),
            bike_stations=self._keyed("bike_stations"),
            trucks=self._keyed("trucks"),
            zones=tuple(self._keyed("zones").values()),
            demand=self._bulk("demand", origin="zones", destination="zones"),
            bike_demand=self._bulk("bike_demand", station="bike_stations"),
            streets=self._bulk("streets"),
            areas=self._bulk("areas"),
            bike_history=self._bulk("bike_history", station="bike_stations"),
            truck_stops=self._bulk("truck_stops", truck="trucks", station="bike_stations"),
            rules=self._keyed("rules", stop="stops", to_stop="stops", line="lines", to_line="lines"),
            day_types=self._keyed("day_types"),
            depots=self._keyed("depots"),
            agencies=self._keyed("agencies"),
            platforms=self._keyed("platforms", stop="stops"),
            transfer_rules=self._bulk("transfer_rules"),
        )
        scenario = self._with_timetables(scenario)
        if self.issues:
            raise InputError(*self.issues)
        beside = {key for day in scenario.day_types.values() for key in (day.day_before, day.day_after) if key}
        if unknown := [f"“{key}”" for key in sorted(beside - scenario.days.keys())]:
            self.warnings.append(
                f"day_types.csv has no id {listing(unknown)}, which day_before or day_after names. "
                "No trips count on that side of midnight."
            )
        return scenario

    def _with_timetables(self, scenario: Scenario) -> Scenario:
        """A headway, a departure or a call that was changed by hand carries over to the line's trips."""
        tables = {
            file: table
            for file, (required, optional) in trip_files.COLUMNS.items()
            if (table := self._table(file, required.split(), optional.split())) is not None
        }
        known = {name: ids for name, ids in self.ids.items() if name not in self.unreadable}
        if "day_types" in known:
            known["day_types"] = known["day_types"] or scenario.days
        reader = trip_files.TimetableReader(tables, known)
        timetables = reader.timetables()
        self.issues += reader.issues
        if self.issues:
            return scenario
        if lost := sorted(key for key, mark in self.fingerprints.items() if mark and key not in timetables):
            self.warnings.append(
                f"{trip_files.TRIPS} has no trips for {listing(lost)}. Such a line runs all day at its headway_min."
            )
        lines = dict(scenario.lines)
        with as_input_error("lines.csv"):
            for key, timetable in timetables.items():
                timed = with_timetable(scenario, lines[key], timetable)
                lines[key] = trip_files.with_changes_by_hand(lines[key], timed, self.fingerprints.get(key, ""))
        return dataclasses.replace(scenario, lines=lines)

    def _table(self, file: str, required: list[str], optional: list[str]) -> Table | None:
        if file not in self.bundle or (self.format < 2 and file in _SINCE_FORMAT_2):
            return None
        try:
            return read_fixed(self.bundle[file], required, optional, Hints(warnings=self.warnings))
        except InputError as error:
            self.issues += error.issues
            self.unreadable.add(file.removesuffix(".csv"))
            return None

    def _manifest(self) -> tuple[str, Settings]:
        try:
            manifest = tomllib.loads(read_text(self.bundle[_MANIFEST]).replace("\r\r\n", "\n"))
        except tomllib.TOMLDecodeError as error:
            raise InputError(Issue(f"{error}.", "Correct that line.", _MANIFEST)) from None
        version = manifest.get("format")
        if isinstance(version, int) and version > FORMAT:
            problem = f"This scenario has format {version}, from a newer Hubline."
            raise InputError(Issue(problem, "Update Hubline to open it.", _MANIFEST, field="format"))
        if version not in range(1, FORMAT + 1):
            raise InputError(Issue("The format is not stated.", f"Start the file with format = {FORMAT}.", _MANIFEST))
        self.format = manifest["format"]
        for key in manifest.keys() - {"format", "name", "settings"}:
            self.issues.append(Issue("There is no such field.", "Settings go under [settings].", _MANIFEST, field=key))
        if not isinstance(values := manifest.get("settings", {}), dict):
            raise InputError(Issue("This is not a table.", "Start it with [settings].", _MANIFEST, field="settings"))
        name = " ".join(str(manifest.get("name", "")).split()) or Path(self.bundle.name).stem
        return name, self._build(Settings, values, _MANIFEST, None) or Settings()

    def _values(self, name: str, row_type: type, refers: Mapping[str, str]) -> list[tuple[int, dict[str, Any]]]:
        """The parsed cells of each row. `refers` maps a field to the table whose ids it must name."""
        file = f"{name}.csv"
        wanted = (*columns(row_type), _AS_WRITTEN) if row_type is Line else columns(row_type)
        required = [column.name for column in wanted if column.required]
        self.ids[name] = ()
        if (table := self._table(file, required, [column.name for column in wanted if not column.required])) is None:
            return []
        if "id" in required:
            self.ids[name] = {unguard(key) for key in table.text("id")}
        rows = []
        for row, cells in table.records():
            values = from_cells(table, row, cells, wanted)
            if isinstance(values, list):
                self.issues += values
            else:
                self.issues += self._dangling(file, row, values, refers)
                rows.append((row, values))
        return rows

    def _dangling(self, file: str, row: int, values: dict[str, Any], refers: Mapping[str, str]) -> Iterator[Issue]:
        for field, target in refers.items():
            if field not in values or target in self.unreadable:
                continue
            if (values[field].lower() if target == "modes" else values[field]) not in self.ids[target]:
                yield checks.unknown(values[field], target, file=file, field=field, row=row)

    def _build(self, row_type: type, values: dict[str, Any], file: str, row: int | None) -> Any:
        try:
            return row_type(**values)
        except ValidationError as error:
            self.issues += explain(error, file=file, row=row)
            return None

    def _rows(self, name: str, row_type: type, rows: list[tuple[int, dict[str, Any]]]) -> list[tuple[int, Any]]:
        built = [(row, self._build(row_type, values, f"{name}.csv", row)) for row, values in rows]
        return [(row, item) for row, item in built if item is not None]

    def _by_id(self, name: str, items: list[tuple[int, Any]]) -> dict[str, Any]:
        first_row: dict[str, int] = {}
        for row, item in items:
            if (first := first_row.setdefault(item.id, row)) != row:
                field = "to_stop" if name == "links" else "id"
                self.issues.append(
                    Issue(f"This repeats row {first}.", "Change or remove one.", f"{name}.csv", row, field)
                )
        return {item.id: item for _, item in items}

    def _keyed(self, name: str, **refers: str) -> dict[str, Any]:
        row_type = {**KEYED_TABLES, **BULK_TABLES}[name]
        return self._by_id(name, self._rows(name, row_type, self._values(name, row_type, refers)))

    def _bulk(self, name: str, **refers: str) -> tuple[Any, ...]:
        row_type = BULK_TABLES[name]
        return tuple(item for _, item in self._rows(name, row_type, self._values(name, row_type, refers)))

    def _lines(self) -> dict[str, Any]:
        lines = self._values("lines", KEYED_TABLES["lines"], {"mode": "modes"})
        known_issues = len(self.issues)
        calls = self._calls()
        # A line that lost calls to a mistake is still checked, on two stand-in calls.
        stand_in = {"outbound": (Call("?"),) * 2} if len(self.issues) > known_issues else None
        for _, values in lines:
            self.fingerprints[values.get("id", "")] = values.pop(_AS_WRITTEN.field, "")
            values["outbound"] = ()
            values.update(stand_in or calls[values.get("id", "")])
        return self._by_id("lines", self._rows("lines", KEYED_TABLES["lines"], lines))

    def _calls(self) -> dict[str, dict[str, list[Call]]]:
        values = self._values("line_stops", _LineStop, {"line": "lines", "stop": "stops"})
        calls: dict[str, dict[str, list[Call]]] = defaultdict(lambda: defaultdict(list))
        taken: dict[tuple[str, str, float], int] = {}
        timed = {row for row, cells in values if "run_min" in cells}
        for row, at in sorted(self._rows("line_stops", _LineStop, values), key=lambda item: item[1].order):
            if (first := taken.setdefault((at.line, at.direction, at.order), row)) != row:
                problem = f"Row {first} has the same line, direction and order."
                self.issues.append(Issue(problem, "Number each stop differently.", "line_stops.csv", row, "order"))
            if calls[at.line][at.direction] and row not in timed:
                remedy = "Give the minutes from the stop before."
                self.issues.append(Issue("This is blank.", remedy, "line_stops.csv", row, "run_min"))
            calls[at.line][at.direction].append(
                Call(at.stop, at.run_min, at.dwell_min, at.hold_min, at.pickup, at.drop_off)
            )
        return calls
