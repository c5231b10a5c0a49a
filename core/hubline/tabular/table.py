"""A table that has been read: text cells, and their conversion to numbers and times."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from hubline.clock import parse_clock
from hubline.errors import InputError, Issue
from hubline.tabular.hints import Hints

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_PLAIN = r"^(-?[0-9]{1,20}(\.[0-9]+)?)?$"
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_NOT_KNOWN = {"na", "n/a", "nan", "null", "none", "-", "\\n"}
_FLAGS = dict.fromkeys(("1", "1.0", "true", "yes", "y", "t", "x", "wahr", "vrai", "ja", "oui"), 1.0)
_FLAGS |= dict.fromkeys(("0", "0.0", "false", "no", "n", "f", "falsch", "faux", "nein", "non"), 0.0)
_MOST_ISSUES = 100_000


@dataclass(frozen=True)
class Column:
    """Each row's index into `values`, a PyArrow array of the distinct texts. So each text is converted only once."""

    codes: NDArray[np.int32]
    values: Any
    title: str


@dataclass(frozen=True)
class Table:
    """Trimmed text cells. A blank cell is an empty string, and so is every cell of a column that the file lacks.

    `rows` holds each row's number in the file. `is_text` is for delimited text, as against workbooks and JSON.
    """

    file: str
    columns: Mapping[str, Column]
    rows: NDArray[np.int64]
    hints: Hints
    decimal_comma: bool = False
    crs: str = ""
    is_text: bool = True

    def __len__(self) -> int:
        return len(self.rows)

    def has(self, *fields: str) -> bool:
        return all(self.columns[field].title for field in fields)

    def where(self, keep: NDArray[Any]) -> "Table":
        columns = {field: replace(column, codes=column.codes[keep]) for field, column in self.columns.items()}
        return replace(self, columns=columns, rows=self.rows[keep])

    def joined(self, first: str, second: str) -> "Table":
        """With the cells of `first` put before those of `second`."""
        a, b = self.columns[first], self.columns[second]
        both = pc.utf8_trim_whitespace(pc.binary_join_element_wise(a.values.take(a.codes), b.values.take(b.codes), " "))
        encoded = both.dictionary_encode()
        return replace(
            self, columns={**self.columns, second: Column(encoded.indices.to_numpy(), encoded.dictionary, b.title)}
        )

    def text(self, field: str) -> NDArray[np.object_]:
        column = self.columns[field]
        return np.asarray(column.values.to_numpy(zero_copy_only=False)[column.codes])

    def cell(self, position: int, field: str) -> str:
        return str(self.columns[field].values[int(self.columns[field].codes[position])].as_py())

    def positions(self, field: str, ids: Collection[str]) -> NDArray[np.intp]:
        """Where each cell stands in `ids`, or -1."""
        column, place = self.columns[field], {key: number for number, key in enumerate(ids)}
        return np.array([place.get(key, -1) for key in column.values.to_pylist()], dtype=np.intp)[column.codes]

    def numbers(self, field: str, *, required: bool = False) -> NDArray[np.float64]:
        """Where a number is optional, `NA` and its like count as blank."""
        column = self.columns[field]
        if not self.decimal_comma and not required and pc.all(pc.match_substring_regex(column.values, _PLAIN)).as_py():
            numbers = pc.cast(pc.if_else(pc.equal(column.values, ""), "nan", column.values), "float64")
            return np.asarray(numbers.to_numpy()[column.codes])

        def parse(text: str) -> float:
            return math.nan if not required and text.lower() in _NOT_KNOWN else self.parse_number(text)

        return self.convert(field, parse, required=required)

    def amounts(self, field: str, *, required: bool = False) -> NDArray[np.float64]:
        numbers = self.numbers(field, required=required)
        self.refuse(numbers < 0, field, "It cannot be negative.")
        return numbers

    def clocks(self, field: str, *, required: bool = False) -> NDArray[np.float64]:
        return self.convert(field, parse_clock, required=required)

    def flags(self, field: str, *, blank: bool) -> NDArray[np.bool_]:
        return np.asarray(np.nan_to_num(self.convert(field, parse_flag), nan=blank) == 1)

    def convert(self, field: str, parse: Callable[[str], float], *, required: bool = False) -> NDArray[np.float64]:
        """A column as numbers, NaN where blank. `parse` raises ValueError with the remedy."""
        codes, texts = self.columns[field].codes, self.columns[field].values.to_pylist()
        values, remedies = np.full(len(texts), np.nan), {}
        for code in np.flatnonzero(np.bincount(codes, minlength=len(texts))).tolist():
            try:
                if texts[code] or required:
                    values[code] = parse(texts[code])
            except ValueError as error:
                remedies[code] = str(error)
        if remedies:
            rows = np.flatnonzero(np.isin(codes, list(remedies)))[:_MOST_ISSUES].tolist()
            raise InputError(*(self.issue(i, field, unreadable(texts[codes[i]]), remedies[codes[i]]) for i in rows))
        return values[codes]

    def refuse(self, wrong: NDArray[np.bool_], field: str, remedy: str) -> None:
        """Raise for the rows that are `wrong`, if there are any."""
        if rows := np.flatnonzero(wrong)[:_MOST_ISSUES].tolist():
            raise InputError(*(self.issue(i, field, unreadable(self.cell(i, field)), remedy) for i in rows))

    def parse_number(self, text: str) -> float:
        """Read a number with the file's own decimal mark."""
        digits = text
        if not _NUMBER.fullmatch(text):
            digits = re.sub(r"[\s'’]", "", unicodedata.normalize("NFKC", text)).replace("−", "-")
        other_mark = "." if self.decimal_comma else ","
        if other_mark in digits and (grouped := _THOUSANDS.fullmatch(digits)) and grouped[1] == other_mark:
            problem = f"In “{text}”, the “{other_mark}” may mark thousands or decimals."
            choices = {"thousands": f"{text} is {digits.replace(other_mark, '')}", "decimals": f"{text} is a fraction"}
            if self.hints.ask("mark", choices, Issue(problem, "Say which.", self.file)) == "thousands":
                digits = digits.replace(other_mark, "")
        if "," in digits and "." in digits:
            digits = digits.replace("," if digits.rfind(",") < digits.rfind(".") else ".", "")
        elif re.fullmatch(r"[+-]?\d{1,3}([.,])\d{3}(\1\d{3})+", digits):
            digits = re.sub("[.,]", "", digits)
        digits = digits.replace(",", ".")
        if not _NUMBER.fullmatch(digits) or math.isinf(float(digits)):
            raise ValueError("Write a number, such as 12.5.")
        return float(digits)

    def issue(self, position: int, field: str, problem: str, remedy: str) -> Issue:
        return Issue(problem, remedy, self.file, int(self.rows[position]), self.columns[field].title or field)

    def records(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's number and its cells that are not blank."""
        fields = [field for field in self.columns if self.has(field)]
        for row, *cells in zip(self.rows.tolist(), *map(self.text, fields), strict=True):
            yield row, {field: cell for field, cell in zip(fields, cells, strict=True) if cell}


def parse_flag(text: str) -> float:
    if text.lower() not in _FLAGS:
        raise ValueError("Write true or false.")
    return _FLAGS[text.lower()]


def unreadable(text: str) -> str:
    return f"“{text[:57] + '…' if len(text) > 60 else text}” cannot be used." if text else "This is blank."
