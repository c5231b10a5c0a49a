"""The one table reader: find the header, recognise the columns, and read them however they were saved."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from operator import itemgetter
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hubline.errors import AmbiguousError, InputError, Issue
from hubline.tabular.cells import Layout, column_batches
from hubline.tabular.files import Source, source_name
from hubline.tabular.formats import Grid, grids
from hubline.tabular.hints import Hints
from hubline.tabular.table import Column, Table
from hubline.wording import listing

Fields = Mapping[str, Sequence[str]]
"""Each field, and the other names that its column may have, the likeliest first."""

NO_COLUMN = "-"
_TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt", "totale", "totaal", "somme")


def squash(name: str) -> str:
    """A column's name without case, accents, spaces and punctuation."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", name).casefold() if letter.isalnum())


def read_table(source: Source, fields: Fields, required: Collection[str] = (), hints: Hints | None = None) -> Table:
    """Read a file's table. Of several, as in a workbook or a zip, the one that fits best is taken."""
    hints = hints or Hints()
    return read_layout(choose_layout(source, fields, required, hints), fields, required, hints)


def read_fixed(source: Source, required: Sequence[str], optional: Sequence[str], hints: Hints) -> Table:
    """Read a file of a format that fixes its columns' names, so that a missing one is a fault and not a question."""
    try:
        return read_table(source, dict.fromkeys((*required, *optional), ()), required, hints)
    except AmbiguousError as error:
        if error.question not in required:
            raise
        raise InputError(
            replace(error.issues[0], remedy=f"The header must name {listing(required, most=12)}.")
        ) from None


def best_layouts(source: Source, fields: Fields, required: Collection[str], hints: Hints) -> list[Layout]:
    """The source's tables that have the most of the fields, the required ones above all."""
    if not (layouts := [find_layout(grid, fields, hints) for grid in grids(source, hints)]):
        raise InputError(Issue("There is no table in it.", "Give a CSV, xlsx or GeoJSON file.", source_name(source)))

    def fit(layout: Layout) -> tuple[int, int]:
        return -len(layout.lacks(required)), len(layout.index)

    best = max(map(fit, layouts))
    return [layout for layout in layouts if fit(layout) == best]


def choose_layout(source: Source, fields: Fields, required: Collection[str], hints: Hints) -> Layout:
    layouts = {layout.grid.name: layout for layout in best_layouts(source, fields, required, hints)}
    if len(layouts) == 1:
        return layouts.popitem()[1]
    issue = Issue(f"Several tables fit: {listing(layouts)}.", "Choose one of them.", source_name(source))
    return layouts[hints.ask("part", {name: name for name in layouts}, issue)]


def find_layout(grid: Grid, fields: Fields, hints: Hints) -> Layout:
    """The header is the row that names most fields or, if none names any, the first of the widest."""
    candidates = []
    for delimiter in grid.delimiters:
        for number, row in enumerate(grid.top(delimiter)):
            header = [re.sub(r"^[\s\ufeff#]+", "", cell).strip() for cell in row]
            while header and not header[-1]:
                header.pop()
            layout = Layout(grid, delimiter, number + 1, header, _recognise(header, fields, hints))
            width = 0 if layout.index else len(header)
            candidates.append(((len(layout.index), width, -number, len(header)), layout))
    return max(candidates, key=itemgetter(0))[1] if candidates else Layout(grid, grid.delimiters[0], 0, [], {})


def _recognise(header: list[str], fields: Fields, hints: Hints) -> dict[str, int]:
    """The user's choices come first. No column is taken twice unless they say so."""
    names = [squash(cell) for cell in header]
    chosen = {field: squash(hints.answers[field]) for field in fields if field in hints.answers}
    index = {field: names.index(name) for field, name in chosen.items() if name and name in names}
    for field, aliases in fields.items():
        found = (names.index(name) for name in map(squash, (field, *aliases)) if name in names)
        if field not in chosen and (free := [at for at in found if at not in index.values()]):
            index[field] = free[0]
    return index


def require(layout: Layout, fields: Collection[str]) -> None:
    if missing := layout.lacks(fields):
        raise missing_column(layout.grid.name, missing, layout.header, layout.skip + layout.grid.first_row - 1)


def missing_column(file: str, missing: list[str], header: list[str], row: int = 0) -> AmbiguousError:
    remedy = f"Say which column holds it, or name that one {missing[0]}."
    issue = Issue(f"There is no column {listing(missing)}.", remedy, file, row or None)
    return AmbiguousError(issue, missing[0], {name: name for name in header if name})


def read_layout(layout: Layout, fields: Fields, required: Collection[str], hints: Hints) -> Table:
    grid, header, index = layout.grid, layout.header, layout.index
    hints.header, hints.columns = header, {field: header[index[field]] if field in index else "" for field in fields}
    require(layout, [field for field in fields if hints.answers.get(field, NO_COLUMN) != NO_COLUMN])
    require(layout, required if header else ())
    for at in index.values():
        if header.count(header[at]) > 1:
            raise InputError(
                Issue("This column appears twice.", "Remove or rename one.", grid.name, layout.skip, header[at])
            )
    parts: dict[str, list[Any]] = {field: [] for field in index}
    size = 0
    for batch in column_batches(layout):
        size += len(next(iter(batch.values()), ()))
        for field, at in index.items():
            parts[field].append(pc.utf8_trim_whitespace(batch[at]).dictionary_encode())
    columns = {field: _column(parts.pop(field, []), size, hints.columns[field]) for field in fields}
    # Blank rows go, and so do the further headers of files that were joined.
    blank, repeated = np.ones(size, dtype=bool), np.ones(size, dtype=bool)
    for field in index:
        blank &= columns[field].codes == pc.index(columns[field].values, "").as_py()
        repeated &= columns[field].codes == pc.index(columns[field].values, columns[field].title).as_py()
    commas = (pc.any(pc.match_substring_regex(columns[field].values, r"^[+-]?\d+,\d+$")).as_py() for field in index)
    decimal_comma = layout.delimiter not in (",", "") and any(commas)
    table = Table(
        grid.name,
        columns,
        np.arange(size) + layout.skip + grid.first_row,
        hints,
        decimal_comma,
        grid.crs,
        bool(layout.delimiter),
    )
    table = table.where(~blank & ~repeated) if (blank | repeated).any() else table
    if len(table) > 1 and _ends_in_total(table):
        hints.warnings.append(f"Left out row {table.rows[-1]} of {table.file}, which adds up the others.")
        return table.where(np.arange(len(table) - 1))
    return table


def _ends_in_total(table: Table) -> bool:
    """A stop may be called Total too, so the row's numbers have to be the sums of their columns."""
    cells = {field: cell for field in table.columns if (cell := table.cell(-1, field))}
    numbers = [field for field, cell in cells.items() if squash(cell) not in _TOTALS]
    try:
        return (
            len(numbers) < len(cells)
            and bool(numbers)
            and all(
                np.isclose(np.nansum((column := table.numbers(field))[:-1]), column[-1], rtol=1e-4) for field in numbers
            )
        )
    except InputError:
        return False


def _column(parts: list[Any], size: int, title: str) -> Column:
    if not parts:
        return Column(np.zeros(size, dtype=np.int32), pa.array([""]), title)
    merged = pa.chunked_array(parts).unify_dictionaries()
    return Column(
        np.concatenate([part.indices.to_numpy() for part in merged.chunks]), merged.chunk(0).dictionary, title
    )
