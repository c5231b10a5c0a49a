"""Make the model's rows from a table's, and find the places that a table names."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from pydantic import ValidationError

from hubline.errors import InputError, Issue
from hubline.geo import Point
from hubline.importers.job import Job
from hubline.importers.positions import Floats, read_positions
from hubline.scenario.fields import explain
from hubline.scenario.model import Place
from hubline.tabular.reader import missing_column, squash
from hubline.tabular.table import Table
from hubline.tabular.writer import unguard
from hubline.wording import count


def texts(table: Table, field: str) -> list[str]:
    """A column's cells, without the apostrophe that guards a formula in CSV."""
    return list(map(unguard if table.is_text else str, table.text(field).tolist()))


def known(values: Floats) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]


def rows_note(table: Table, rows: np.ndarray, what: str) -> str:
    """`Left out 3 rows of x.csv without a position (the first is row 7).`"""
    return f"Left out {count(rows.sum(), 'row')} of {table.file} {what} (the first is row {table.rows[rows.argmax()]})."


def build(table: Table, kind: type, columns: Mapping[str, Iterable[Any]]) -> list[Any]:
    """One `kind` for each row. A value of None leaves a field at its default."""
    rows, issues = [], list[Issue]()
    for row, *values in zip(table.rows.tolist(), *columns.values(), strict=True):
        try:
            rows.append(
                kind(**{field: value for field, value in zip(columns, values, strict=True) if value is not None})
            )
        except ValidationError as error:
            issues += explain(error, file=table.file, row=row)
    if issues:
        raise InputError(*issues)
    return rows


def located(job: Job, table: Table, near: Point | None, noun: str) -> tuple[Table, dict[str, list[Any]]]:
    """The rows that have a position, and the id, name, lat and lon of each. Of rows with one id, the first counts."""
    for field in ("lat", "lon") if job.hints.header and not table.has("geometry") else ():
        if not table.has(field):
            raise missing_column(table.file, [field], job.hints.header)
    points = read_positions(table, near)
    if (lost := np.isnan(points[:, 0])).all():
        raise InputError(
            Issue(f"There is no {noun} with a position in it.", "Check that it is the right file.", table.file)
        )
    if lost.any():
        job.left_out.append(rows_note(table, lost, "without a position"))
    names = texts(table, "name")
    stems, seen = (
        [name or f"{noun} {row}" for name, row in zip(names, table.rows.tolist(), strict=True)],
        Counter[str](),
    )
    ids = [" ".join(key.split()) or _numbered(stem, seen) for key, stem in zip(texts(table, "id"), stems, strict=True)]
    first = {key: position for position, key in reversed(list(enumerate(ids))) if not lost[position]}
    keep = np.isin(np.arange(len(ids)), list(first.values()))
    if (repeated := ~keep & ~lost).any():
        job.left_out.append(rows_note(table, repeated, "whose id repeats an earlier one"))
    ids, names = ([text for text, kept in zip(column, keep, strict=True) if kept] for column in (ids, names))
    names = [name or key for name, key in zip(names, ids, strict=True)]
    return table.where(keep), {
        "id": ids,
        "name": names,
        "lat": points[keep, 1].tolist(),
        "lon": points[keep, 0].tolist(),
    }


def _numbered(stem: str, seen: Counter[str]) -> str:
    seen[stem] += 1
    return " ".join(stem.split()) + (f" {seen[stem]}" if seen[stem] > 1 else "")


class Directory:
    """Finds a place by any of its ids, also as a spreadsheet has mangled them, or by a name that only it has."""

    def __init__(self, places: Iterable[Place]) -> None:
        self.places = {place.id: place for place in places}
        aliases = [(alias, place) for place in self.places.values() for alias in _other_ids(place)]
        self._aliases = _unique(aliases)
        self._loose = _unique((_loose(key), place) for key, place in (*self.places.items(), *aliases))
        self._names = _unique((squash(place.name), place) for place in self.places.values())

    def by_id(self, key: str) -> Place | None:
        return self.places.get(key) or self._aliases.get(key) or self._loose.get(_loose(key))

    def by_name(self, name: str) -> Place | None:
        return self._names.get(squash(name))

    def find(self, text: str) -> Place | None:
        return self.by_id(text) or self.by_name(text)


def _other_ids(place: Place) -> Iterator[str]:
    return filter(None, map(str.strip, getattr(place, "other_ids", "").split(";")))


def _loose(key: str) -> str:
    key = key.casefold().removesuffix(".0")
    return key.lstrip("0") or key[:1]


def _unique(pairs: Iterable[tuple[str, Place]]) -> dict[str, Place | None]:
    found: dict[str, Place | None] = {}
    for key, place in pairs:
        if key:
            found[key] = place if found.get(key, place) is place else None
    return found
