"""Rows of text from any format that can hold a table: delimited text, Excel, JSON and GeoJSON."""

import csv
import datetime
import io
import json
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

from hubline.errors import InputError, Issue
from hubline.tabular import limits
from hubline.tabular.files import File, Source, as_file, folder_files, is_folder, is_zip, zip_members
from hubline.tabular.hints import Hints
from hubline.tabular.text import blocks, decode_chunks, lines, parse_json, read_text

HEADER_WITHIN_ROWS = 30
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".gz", ".xlsx", ".json", ".geojson")
csv.field_size_limit(limits.CELL_CHARACTERS)


@dataclass(frozen=True)
class Grid:
    """One file or worksheet: either delimited `text`, or ready `rows`. `top` gives the first rows for a delimiter.

    Records from JSON get a header as row 0, so that row 1 is the first record. `crs` is what GeoJSON declares.
    """

    name: str
    top: Callable[[str], list[list[str]]]
    text: Callable[[], Iterator[str]] | None = None
    rows: Callable[[], Iterator[list[str]]] = lambda: iter(())
    first_row: int = 1
    crs: str = ""
    members: dict[str, Any] | None = None

    @property
    def delimiters(self) -> Sequence[str]:
        return ",;\t|" if self.text else ("",)


def grids(source: Source, hints: Hints) -> list[Grid]:
    """Every table in a file, a folder or a zip."""
    if is_folder(source):
        files = folder_files(Path(str(source)), 0)
    elif not is_zip(file := as_file(source)):
        return [_json_grid(file, hints) if _is_json(file) else text_grid(file, hints)]
    else:
        files = zip_members(file)
        if any(member.path.match("xl/workbook.xml") for member in files):
            return _sheets(file)
        if any(member.name in ("content.xml", "workbook.bin") for member in files):
            raise _other_format(file)
    tables = [file for file in files if file.path.suffix.lower() in _TABLE_SUFFIXES]
    return [
        grid
        for file in tables
        if file.name.lower().endswith(".xlsx") or not is_zip(file)
        for grid in grids(file, hints)
    ]


def _is_json(file: File) -> bool:
    start = next(decode_chunks(file.name, [file.head()[:400]], Hints({"encoding": "latin-1"})))
    return bool(re.match(r"(ï»¿)?\s*(\{|\[\s*[\[\]{])", start))


def _other_format(file: File) -> InputError:
    return InputError(Issue("Hubline does not read this kind of spreadsheet.", "Save it as .xlsx or CSV.", file.name))


def text_grid(file: File, hints: Hints) -> Grid:
    if file.head().startswith(b"\xd0\xcf\x11\xe0"):
        raise _other_format(file)
    with closing(blocks(file, Hints(hints.answers))) as text:
        sample = list(islice(lines(text), HEADER_WITHIN_ROWS))
    return Grid(file.name, lambda delimiter: list(split(sample, delimiter)), text=partial(blocks, file, hints))


def split(text: Iterable[str], delimiter: str) -> Any:
    """A `csv.reader` over lines."""
    return csv.reader(text, delimiter=delimiter, skipinitialspace=True)


def _sheets(file: File) -> list[Grid]:
    import openpyxl  # slow to load, and seldom needed

    def guarded(read: Callable[[], Iterator[Any]]) -> Iterator[Any]:
        try:
            yield from read()
        except Exception:  # openpyxl passes on whatever its zip and XML readers raise
            raise InputError(
                Issue("This workbook is damaged.", "Save it again from your spreadsheet.", file.name)
            ) from None

    def rows(sheet: Any) -> Iterator[list[str]]:
        sheet.reset_dimensions()
        return ([_cell_text(cell) for cell in row] for row in guarded(sheet.iter_rows))

    content = io.BytesIO(file.read())
    with warnings.catch_warnings(action="ignore"):
        sheets = list(guarded(lambda: iter(openpyxl.load_workbook(content, read_only=True, data_only=True).worksheets)))
    return [
        ready_grid(f"{file.name} ({sheet.title})" if sheets[1:] else file.name, partial(rows, sheet))
        for sheet in sheets
    ]


def ready_grid(name: str, rows: Callable[[], Iterator[list[str]]], **options: Any) -> Grid:
    return Grid(name, lambda _: list(islice(rows(), HEADER_WITHIN_ROWS)), rows=rows, **options)


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime.datetime) and "h" not in cell.number_format.lower():
        return value.date().isoformat()
    if type(value) is int and re.fullmatch("00+", cell.number_format):  # an id such as 007
        return str(value).zfill(len(cell.number_format))
    return as_text(value)


def as_text(value: Any) -> str:
    if isinstance(value, list | dict | bool):
        return json.dumps(value, ensure_ascii=False)
    return "" if value is None else repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _json_grid(file: File, hints: Hints) -> Grid:
    """GBFS stations, GeoJSON features, or a list of objects. A feature's shape is in the column `geometry`."""
    data = parse_json(file.name, read_text(file, hints))
    members = data if isinstance(data, dict) else {}
    inner = members["data"] if isinstance(members.get("data"), dict) else members
    records = [data] if members.get("type") == "Feature" else inner.get("stations", inner.get("features", data))
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        remedy = "Give GeoJSON, a GBFS station_information or station_status file, or a list of objects."
        raise InputError(Issue("There is no table in this JSON.", remedy, file.name))
    records = [_flat_feature(record) if "geometry" in record else record for record in records]
    header = list(dict.fromkeys(key for record in records for key in record))

    def rows() -> Iterator[list[str]]:
        return chain(
            [header], ([_valid(as_text(_untranslated(record.get(key)))) for key in header] for record in records)
        )

    crs = re.search(r"EPSG:+(\d+)", as_text(members.get("crs")))
    return ready_grid(file.name, rows, first_row=0, crs=f"EPSG:{crs[1]}" if crs else "", members=members)


def _valid(text: str) -> str:
    """JSON can spell half of a character, which nothing else can store."""
    return text if text.isascii() else text.encode(errors="replace").decode()


def _flat_feature(feature: dict[str, Any]) -> dict[str, Any]:
    properties, geometry = (
        value if isinstance(value := feature.get(key), dict) else {} for key in ("properties", "geometry")
    )
    record = ({"id": feature["id"]} if "id" in feature else {}) | properties
    point = geometry.get("coordinates")
    if geometry.get("type") == "MultiPoint" and isinstance(point, list) and point:
        point = point[0]
    if str(geometry.get("type")).endswith("Point") and isinstance(point, list) and len(point) > 1:
        return {key: value for key, value in record.items() if key.lower() not in ("lat", "lon")} | {
            "lon": point[0],
            "lat": point[1],
        }
    return record | {"geometry": geometry or None}


def _untranslated(value: Any) -> Any:
    """GBFS 3 gives a name in each language. The first is the system's own."""
    translated = isinstance(value, list) and value and isinstance(value[0], dict) and "language" in value[0]
    return value[0].get("text") if translated else value
