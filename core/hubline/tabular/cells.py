"""Split the rows below a header into cells.

Regular text goes through PyArrow, a block at a time. From the first block that is not regular, the rest goes through
Python's `csv`, which is several times slower, but copes with anything and knows each fault's row.
"""

import csv
import io
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from operator import itemgetter
from typing import Any

import pyarrow as pa
import pyarrow.csv

from hubline.errors import InputError, Issue
from hubline.tabular import limits
from hubline.tabular.formats import Grid, split
from hubline.tabular.text import lines

_ROWS_AT_ONCE = 20_000
_END = "\x1a"
Batch = dict[int, Any]
"""For each wanted position in the header, a PyArrow array of its cells in some rows."""


@dataclass(frozen=True)
class Layout:
    """Where a grid's header is, and which of its cells each field has."""

    grid: Grid
    delimiter: str
    skip: int
    header: list[str]
    index: dict[str, int]

    def lacks(self, required: Collection[str]) -> list[str]:
        return [field for field in required if field not in self.index]


def column_batches(layout: Layout) -> Iterator[Batch]:
    grid, rows = layout.grid, 0
    for batch in (
        _from_text(layout, grid.text()) if grid.text else _from_rows(layout, islice(grid.rows(), layout.skip, None))
    ):
        if (rows := rows + len(next(iter(batch.values()), ()))) > limits.ROWS:
            raise limits.too_large(grid.name, f"It has more than {limits.ROWS:,} rows")
        yield batch


def _from_rows(layout: Layout, rows: Iterator[list[str]]) -> Iterator[Batch]:
    while some := list(islice(rows, _ROWS_AT_ONCE)):
        yield _batch(layout, some, 0)


def _from_text(layout: Layout, blocks: Iterator[str]) -> Iterator[Batch]:
    first = io.StringIO(next(blocks, ""))
    number = 1 + len(list(islice(split(first, layout.delimiter), layout.skip)))
    for block in chain([first.read()], blocks):
        if (batch := _regular(layout, block)) is None:
            yield from _irregular(layout, lines(chain([block], blocks)), number)
            return
        number += block.count("\n")
        yield batch


def _regular(layout: Layout, block: str) -> Batch | None:
    """None unless every line is one row with a cell for each column, and every quotation mark is in its usual place."""
    padded_quote = ' "' in block and re.search(f'(?m)(^|[{layout.delimiter}]) +"', block)
    if not layout.index or block.count('"') % 2 or padded_quote:
        return None
    names = [str(at) for at in range(len(layout.header))]
    wanted = [str(at) for at in set(layout.index.values())]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(content := block.encode()),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(content) + 1),
            pyarrow.csv.ParseOptions(delimiter=layout.delimiter, newlines_in_values=True),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(wanted, pa.string()), include_columns=wanted),
        )
    except pa.ArrowInvalid:
        return None
    return {int(at): table[at].combine_chunks() for at in wanted} if len(table) == block.count("\n") else None


def _irregular(layout: Layout, text: Iterator[str], number: int) -> Iterator[Batch]:
    # The last line is ours. If it does not come back as a row of its own, a quotation mark was left open.
    reader, lines_read, ended = split(chain(text, [_END]), layout.delimiter), 0, False
    try:
        while rows := list(islice(reader, _ROWS_AT_ONCE)):
            if reader.line_num > lines_read + len(rows):
                _refuse_run_on(layout, rows, number)
            if ended := rows[-1] == [_END]:
                rows.pop()
            yield _batch(layout, rows, number)
            number, lines_read = number + len(rows), reader.line_num
    except csv.Error:
        number += 1
    if not ended:
        raise _open_quote(layout, number - 1)


def _batch(layout: Layout, rows: list[list[str]], first: int) -> Batch:
    if set(map(len, rows)) - {len(layout.header)}:
        _even_out(layout, rows, first)
    return {at: pa.array(map(itemgetter(at), rows), pa.string(), size=len(rows)) for at in layout.index.values()}


def _open_quote(layout: Layout, row: int) -> InputError:
    remedy = 'Close the quotation mark; inside a quoted cell, write it twice ("").'
    return InputError(Issue("A quoted cell never ends.", remedy, layout.grid.name, row))


def _refuse_run_on(layout: Layout, rows: list[list[str]], first: int) -> None:
    """A cell may have several lines. If one of them looks like a row, a stray quotation mark has swallowed it."""
    for number, row in enumerate(rows, start=first):
        for cell in row:
            if "\n" in cell and cell.count(layout.delimiter) >= max(2, len(layout.header) - 1):
                raise _open_quote(layout, number)


def _even_out(layout: Layout, rows: list[list[str]], first: int) -> None:
    """Fill up short rows. In text, cells beyond the header mean that the columns have shifted, so they are refused."""
    width, issues = len(layout.header), []
    remedy = f"Put quotation marks around any cell that contains “{layout.delimiter}”."
    for number, row in enumerate(rows, start=first):
        if layout.delimiter and "".join(row[width:]).strip():
            issues.append(Issue("There are more cells than columns.", remedy, layout.grid.name, number))
        row += [""] * (width - len(row))
    if issues:
        raise InputError(*issues)
