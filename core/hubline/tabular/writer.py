"""Write CSV that opens correctly in Excel and GDAL, and in which text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

Cell = str | float | bool | None

# Apostrophes count too, so that a name which already starts with one survives the way back.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def write_csv(columns: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles accents."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(columns)
    format_cell = lru_cache(maxsize=None, typed=True)(_format)
    writer.writerows(map(format_cell, row) for row in rows)
    return buffer.getvalue().encode("utf-8-sig")


def _format(cell: Cell) -> str:
    if isinstance(cell, str):
        return "'" + cell if _FORMULA.match(cell) else cell
    if isinstance(cell, bool):
        return str(cell).lower()
    return "" if cell is None else str(cell).removesuffix(".0")


def unguard(text: str) -> str:
    """Remove the apostrophe that `write_csv` puts before text that a spreadsheet would run as a formula."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
