"""The files of a feed, and the warnings that reading them gives."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from hubline.errors import InputError
from hubline.tabular.bundle import Bundle
from hubline.tabular.files import Source, Upload
from hubline.tabular.hints import Hints
from hubline.tabular.reader import read_fixed
from hubline.tabular.table import Table
from hubline.wording import count


class FeedFiles:
    def __init__(self, source: Source, hints: Hints) -> None:
        self._bundle = Bundle(source, marker="stop_times.txt", what="a GTFS feed", hints=hints)
        self.name = self._bundle.name
        self._hints, self.warnings = hints, hints.warnings

    def table(
        self, file: str, required: Sequence[str], optional: Sequence[str] = (), *, key: str = "", may_lack: bool = False
    ) -> Table:
        """Read one file. Of rows with the same `key`, the first counts."""
        source = Upload(file, b"") if may_lack and file not in self._bundle else self._bundle[file]
        table = read_fixed(source, required, optional, self._hints)
        if key and (repeated := pd.Index(table.columns[key].codes).duplicated()).any():
            self._leave_out(table, repeated, key, f"whose {key} repeats an earlier one")
            return table.where(~repeated)
        return table

    def known(self, table: Table, field: str, ids: Collection[str], home: str) -> Table:
        """The rows whose `field` is one of `ids`."""
        if not (unknown := table.positions(field, ids) < 0).any():
            return table
        if unknown.all() and table.file != "frequencies.txt":
            problem = f"“{table.cell(0, field)}” is not in {home}, nor is any other {field} here."
            raise InputError(table.issue(0, field, problem, "Check that the files belong to the same feed."))
        self._leave_out(table, unknown, field, f"whose {field} is not in {home}")
        return table.where(~unknown)

    def _leave_out(self, table: Table, rows: np.ndarray, field: str, why: str) -> None:
        first = int(rows.argmax())
        example = f"the first is row {table.rows[first]}, “{table.cell(first, field)}”"
        self.warnings.append(f"Left out {count(rows.sum(), 'row')} of {table.file} {why} ({example}).")
