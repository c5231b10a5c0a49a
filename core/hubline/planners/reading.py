"""Check the members of a problem file, and report every mistake in it together."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hubline.errors import InputError, Issue
from hubline.solving.arrays import Floats

_LARGEST = 1e12


@dataclass(frozen=True)
class Number:
    """What one value may be. `name` is its column in a table."""

    name: str = ""
    least: float = 0
    most: float = _LARGEST
    whole: bool = False

    def fits(self, value: object) -> bool:
        if isinstance(value, bool) or not isinstance(value, int | float) or not self.least <= value <= self.most:
            return False
        return not self.whole or value == math.floor(value)

    def remedy(self) -> str:
        upper = f" to {self.most:,.10g}" if self.most < _LARGEST else " up"
        return f"Write a {'whole ' * self.whole}number from {self.least:,.10g}{upper}."


def index(name: str, count: int) -> Number:
    return Number(name, 0, count - 1, whole=True)


class Members:
    """Rows count from 1. A member with a mistake reads as zeros, so call `check` before relying on one."""

    def __init__(self, data: Mapping[str, Any], file: str) -> None:
        self.data, self.file, self.issues = data, file, list[Issue]()

    def complain(self, field: str, problem: str, remedy: str, row: int | None = None) -> None:
        self.issues.append(Issue(problem, remedy, self.file, row, field))

    def check(self) -> None:
        if self.issues:
            raise InputError(*self.issues)

    def number(self, key: str, kind: Number, default: float | None = None) -> float:
        if self.data.get(key) is None and default is not None:
            return default
        return self.value(self.data.get(key), kind, key)

    def value(self, value: Any, kind: Number, field: str, row: int | None = None) -> float:
        if kind.fits(value):
            return float(value)
        problem = "This is missing." if value is None else f"“{str(value)[:40]}” cannot be used."
        self.complain(field, problem, kind.remedy(), row)
        return 0.0

    def listed(self, key: str, what: str, length: int | None = None, *, optional: bool = False) -> list[Any]:
        rows = self.data.get(key, [] if optional else None)
        if not isinstance(rows, list):
            self.complain(key, "This is missing." if rows is None else "This is not a list.", f"List {what}.")
        elif length is not None and len(rows) != length:
            self.complain(key, f"It has {len(rows):,} entries, not {length:,}.", f"List {what}.")
        else:
            return rows
        return []

    def vector(self, key: str, kind: Number, length: int | None = None, *, optional: bool = False) -> Floats:
        values = self.listed(key, f"one number for each {kind.name}", length, optional=optional)
        return np.array([self.value(value, kind, key, row) for row, value in enumerate(values, start=1)])

    def table(self, key: str, columns: Sequence[Number], *, optional: bool = False) -> Floats:
        """Rows that each have one value for each column."""
        form = f"[{', '.join(column.name for column in columns)}]"
        return self._rows(key, self.listed(key, f"rows of {form}", optional=optional), columns, f"Give {form}.")

    def matrix(self, key: str, kind: Number, height: int | None, width: int | None) -> Floats:
        """Without a `width`, the first row sets it. `kind.name` says what the rows and columns stand for."""
        rows = self.listed(key, f"rows by {kind.name}", height)
        if width is None:
            width = len(rows[0]) if rows and isinstance(rows[0], list) else 0
        plain = Number("", kind.least, kind.most, kind.whole)
        return self._rows(key, rows, [plain] * width, f"Give {width:,} numbers in each row, by {kind.name}.")

    def _rows(self, key: str, rows: list[Any], columns: Sequence[Number], remedy: str) -> Floats:
        if (quick := _if_all_fit(rows, columns)) is not None:
            return quick
        table = np.zeros((len(rows), len(columns)))
        for row, cells in enumerate(rows, start=1):
            if not isinstance(cells, list) or len(cells) != len(columns):
                self.complain(key, "This row has the wrong form.", remedy, row)
                continue
            for at, (cell, column) in enumerate(zip(cells, columns, strict=True)):
                table[row - 1, at] = self.value(cell, column, f"{key} ({column.name})" if column.name else key, row)
        return table


def _if_all_fit(rows: list[Any], columns: Sequence[Number]) -> Floats | None:
    try:
        table = np.array(rows)
    except (ValueError, OverflowError):
        return None
    if table.dtype.kind not in "if" or table.shape != (len(rows), len(columns)):
        return None
    least, most, whole = np.array([(c.least, c.most, c.whole) for c in columns], dtype=float).reshape(-1, 3).T
    fits = (least <= table) & (table <= most) & ((whole == 0) | (table == np.floor(table)))
    return table.astype(float) if fits.all() else None


def as_rows(table: Floats, whole: int) -> list[list[float]]:
    """For JSON: the first `whole` columns as integers."""
    columns = [(column.astype(np.int64) if at < whole else column).tolist() for at, column in enumerate(table.T)]
    return list(map(list, zip(*columns, strict=True)))
