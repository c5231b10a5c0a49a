"""Rows of the model as table cells, and back."""

import dataclasses
import datetime
import re
import typing
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from hubline.clock import format_clock, parse_clock
from hubline.errors import InputError, Issue
from hubline.geo import Point
from hubline.scenario.fields import IS_CLOCK
from hubline.scenario.model import Area
from hubline.tabular.table import Table, parse_flag, unreadable
from hubline.tabular.writer import Cell, unguard

_GEOMETRY_FIELDS = ("shape", "via")
_NESTED_FIELDS = ("outbound", "inbound", "timetable", "reading")
_Kind = typing.Literal["text", "number", "flag", "clock", "geometry"]


@dataclasses.dataclass(frozen=True)
class Column:
    field: str
    kind: _Kind
    required: bool

    @property
    def name(self) -> str:
        """GDAL and QGIS find a geometry in a column named `wkt` by themselves."""
        return "wkt" if self.kind == "geometry" else self.field


@cache
def columns(row_type: type) -> tuple[Column, ...]:
    hints = typing.get_type_hints(row_type, include_extras=True)
    return tuple(
        Column(field.name, _kind(field.name, hints[field.name]), field.default is dataclasses.MISSING)
        for field in dataclasses.fields(row_type)
        if field.name not in _NESTED_FIELDS
    )


def _kind(field: str, hint: Any) -> _Kind:
    parts = [hint]
    for part in parts:
        parts.extend(typing.get_args(part))
    if field in _GEOMETRY_FIELDS:
        return "geometry"
    if any(part is IS_CLOCK for part in parts):
        return "clock"
    if bool in parts:
        return "flag"
    return "number" if float in parts or int in parts else "text"


def to_cells(row: Any) -> list[Cell]:
    cells: list[Cell] = []
    for column in columns(row.__class__):
        value = getattr(row, column.field)
        if column.kind == "geometry":
            value = _to_wkt(value, polygon=isinstance(row, Area))
        elif column.kind == "clock" and value is not None:
            value = format_clock(value)
        elif isinstance(value, tuple):
            value = ", ".join(map(str, value))
        cells.append(value.isoformat() if isinstance(value, datetime.date) else value)
    return cells


def from_cells(table: Table, row: int, cells: dict[str, str], wanted: Iterable[Column]) -> dict[str, Any] | list[Issue]:
    """The values for a row's constructor, or what is wrong with its cells."""
    parsers: dict[str, Callable[[str], Any]] = {
        "text": unguard if table.is_text else str,
        "number": table.parse_number,
        "flag": parse_flag,
        "clock": parse_clock,
        "geometry": _from_wkt,
    }
    values, issues = {}, []
    for column in wanted:
        if column.name in cells:
            try:
                values[column.field] = parsers[column.kind](cells[column.name])
            except InputError as error:
                issues.append(
                    Issue(error.issues[0].problem, "Write it without a thousands mark.", table.file, row, column.name)
                )
            except ValueError as error:
                issues.append(Issue(unreadable(cells[column.name]), str(error), table.file, row, column.name))
    return issues or values


def _to_wkt(points: tuple[Point, ...], *, polygon: bool) -> str:
    pairs = ", ".join(f"{lon} {lat}" for lon, lat in points)
    if polygon:
        return f"POLYGON (({pairs}))"
    return "" if not points else f"{'POINT' if len(points) == 1 else 'LINESTRING'} ({pairs})"


def _from_wkt(text: str) -> tuple[Point, ...]:
    match = re.fullmatch(r"(?:MULTI)?(?:POINT|LINESTRING|POLYGON)\s*\(+([^()]*)\)+", text, re.IGNORECASE)
    try:
        return tuple((float(lon), float(lat)) for lon, lat in map(str.split, (match[1] if match else "").split(",")))
    except ValueError:
        raise ValueError("Write one WKT shape, longitude first, such as LINESTRING (8.5 47.3, 8.6 47.4).") from None
