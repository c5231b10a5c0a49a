"""Read delimited text as agencies publish it and spreadsheets save it."""

import codecs
import csv
import io
import math
import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hubline.clock import parse_clock
from hubline.errors import InputError, Issue
from hubline.wording import listing

_HEADER_WITHIN_ROWS = 30
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")


@dataclass(frozen=True)
class Table:
    """Trimmed text cells, indexed by their row in the file. A blank cell is an empty string.

    Columns are categorical, so that each distinct value is cleaned and converted once.
    """

    file: str
    cells: pd.DataFrame
    decimal_comma: bool = False
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.cells)

    def where(self, keep: NDArray[np.bool_]) -> "Table":
        return Table(self.file, self.cells[keep], self.decimal_comma)

    def text(self, field: str) -> NDArray[np.object_]:
        column = self.cells[field].cat
        return column.categories.to_numpy(dtype=object)[column.codes.to_numpy()]

    def positions(self, field: str, ids: Collection[str]) -> NDArray[np.intp]:
        """Where each cell stands in `ids`, or -1."""
        column, place = self.cells[field].cat, {key: number for number, key in enumerate(ids)}
        return np.array([place.get(key, -1) for key in column.categories], dtype=np.intp)[column.codes.to_numpy()]

    def numbers(self, field: str, *, required: bool = False) -> NDArray[np.float64]:
        return self.convert(field, self.parse_number, required=required)

    def clocks(self, field: str, *, required: bool = False) -> NDArray[np.float64]:
        return self.convert(field, parse_clock, required=required)

    def convert(self, field: str, parse: Callable[[str], float], *, required: bool = False) -> NDArray[np.float64]:
        """A column as numbers, NaN where blank. `parse` raises ValueError with the remedy."""
        column = self.cells[field].cat
        codes, texts = column.codes.to_numpy(), column.categories.tolist()
        values, remedies = np.full(len(texts), np.nan), {}
        for code in np.flatnonzero(np.bincount(codes, minlength=len(texts))):
            try:
                if texts[code] or required:
                    values[code] = parse(texts[code])
            except ValueError as error:
                remedies[code] = str(error)
        if remedies:
            rows = np.flatnonzero(np.isin(codes, list(remedies))).tolist()
            raise InputError(*(self.issue(i, field, unreadable(texts[codes[i]]), remedies[codes[i]]) for i in rows))
        return values[codes]

    def parse_number(self, text: str) -> float:
        """Read a number with the file's own decimal mark."""
        digits = re.sub(r"[\s'’]", "", text).replace("−", "-")
        other_mark = "." if self.decimal_comma else ","
        if (grouped := _THOUSANDS.fullmatch(digits)) and grouped[1] == other_mark:
            raise ValueError(f"The “{other_mark}” may mark thousands or decimals. Write it without a thousands mark.")
        if "," in digits and "." in digits:
            digits = digits.replace("," if digits.rfind(",") < digits.rfind(".") else ".", "")
        elif digits.count(",") > 1:
            digits = digits.replace(",", "") if re.fullmatch(r"[+-]?\d{1,3}(,\d{3})+", digits) else ""
        digits = digits.replace(",", ".")
        if not _NUMBER.fullmatch(digits) or math.isinf(float(digits)):
            raise ValueError("Write a number, such as 12.5.")
        return float(digits)

    def issue(self, position: int, field: str, problem: str, remedy: str) -> Issue:
        return Issue(problem, remedy, self.file, int(self.cells.index[position]), field)

    def records(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's number and its cells that are not blank."""
        fields = list(self.cells.columns)
        for row, *cells in zip(self.cells.index.tolist(), *map(self.text, fields), strict=True):
            yield row, {field: cell for field, cell in zip(fields, cells, strict=True) if cell}


def unreadable(text: object) -> str:
    shown = str(text)
    return f"“{shown[:57] + '…' if len(shown) > 60 else shown}” cannot be used." if shown else "This is blank."


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    """Only the bytes that are not UTF-8 are read this way, so one pasted cell does not spoil a whole file."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error("hubline.cp1252", _as_cp1252)


def decode(content: bytes) -> tuple[str, bool]:
    """A file's text, and whether its encoding had to be guessed."""
    for mark, encoding in ((codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16")):
        if content.startswith(mark):
            return content.decode(encoding, errors="replace"), False
    if content[:200].count(0) > len(content[:200]) // 3:
        return content.decode("utf-16-be" if content[0] == 0 else "utf-16-le", errors="replace"), False
    try:
        return content.decode("utf-8-sig"), False
    except UnicodeDecodeError:
        return content.decode("utf-8-sig", errors="hubline.cp1252"), True


def read_table(file: str, content: bytes, *, required: Collection[str], optional: Collection[str] = ()) -> Table:
    """Read the named columns. An optional column that the file lacks is blank."""
    text, guessed = decode(content)
    text = re.sub("\r+\n?", "\n", text.replace("\r\n", "\n")).replace("\0", "").rstrip("\x1a")
    wanted = [*required, *optional]
    if not text.strip():
        return Table(file, pd.DataFrame({field: pd.Categorical([]) for field in wanted}))
    delimiter, header_row, header = _find_header(file, text, required, wanted)
    raw = _split(file, text, delimiter, header_row, len(header))
    blank = pd.Categorical.from_codes(np.zeros(len(raw), dtype=int), pd.Index([""]))
    cells = pd.DataFrame({name: raw[header.index(name)] if name in header else blank for name in wanted}, raw.index)
    # Blank rows go, and so do the further headers of files that were joined.
    cells = cells[(cells != "").any(axis=1) & (cells != [name * (name in header) for name in wanted]).any(axis=1)]
    decimal_comma = delimiter != "," and any(
        cells[field].cat.categories.astype(str).str.fullmatch(r"[+-]?\d+,\d+").any() for field in wanted
    )
    warning = f"{file} is not UTF-8, and was read as Western European. If names look wrong, save it as UTF-8."
    return Table(file, cells, decimal_comma, (warning,) if guessed else ())


def _find_header(file: str, text: str, required: Collection[str], wanted: list[str]) -> tuple[str, int, list[str]]:
    """The delimiter, row and column names of the line that names most of the wanted columns."""
    best: tuple[int, str, int, list[str]] = (0, ",", 1, [])
    for delimiter in ",;\t|":
        rows = csv.reader(io.StringIO(text[:100_000]), delimiter=delimiter, skipinitialspace=True)
        for number, row in enumerate(islice(rows, _HEADER_WITHIN_ROWS), start=1):
            names = [re.sub(r"[\s-]+", "_", cell.replace("\ufeff", "").strip().lower()) for cell in row]
            if (found := len(set(wanted) & set(names))) > best[0]:
                best = (found, delimiter, number, names)
    _, delimiter, number, names = best
    if missing := [field for field in required if field not in names]:
        remedy = f"The header must name {listing(required, most=12)}."
        raise InputError(Issue(f"There is no column {listing(missing)}.", remedy, file, number))
    if twice := [field for field in wanted if names.count(field) > 1]:
        raise InputError(Issue("This column appears twice.", "Remove or rename one.", file, number, twice[0]))
    while not names[-1]:
        names.pop()
    return delimiter, number, names


def _split(file: str, text: str, delimiter: str, header_row: int, width: int) -> pd.DataFrame:
    """The trimmed cells below the header. Cells beyond the header's width mean shifted columns, so they are refused."""
    columns = max(width, max(line.count(delimiter) for line in text[:100_000].split("\n")[: header_row + 1]) + 1)
    while True:
        try:
            raw = pd.read_csv(
                # A first row of full width keeps pandas from taking a long row's first cells for an index.
                io.BytesIO((delimiter * columns + "\n" + text).encode()),
                sep=delimiter,
                header=None,
                names=range(columns + 1),
                dtype="category",
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
            break
        except pd.errors.ParserError as error:
            if (longer := re.search(r"saw (\d+)", str(error))) and columns < int(longer[1]) < width + 500:
                columns = 2 * int(longer[1])
                continue
            row = re.search(r"(?:row|line) (\d+)", str(error))
            remedy = 'Close the quotation mark; inside a quoted cell, write it twice ("").'
            raise InputError(Issue("A quoted cell never ends.", remedy, file, int(row[1]) if row else None)) from None
    raw = raw.iloc[header_row + 1 :].apply(_trimmed) if len(raw) > header_row + 1 else raw.iloc[:0]
    if len(overlong := raw.index[(raw.iloc[:, width:] != "").any(axis=1)]):
        remedy = f"Put quotation marks around any cell that contains “{delimiter}”."
        raise InputError(*(Issue("There are more cells than columns.", remedy, file, int(row)) for row in overlong))
    return raw


def _trimmed(column: "pd.Series[str]") -> "pd.Series[str]":
    recoded, texts = pd.factorize(column.cat.categories.astype(str).str.strip())
    return pd.Series(pd.Categorical.from_codes(recoded[column.cat.codes.to_numpy()], pd.Index(texts)), column.index)
