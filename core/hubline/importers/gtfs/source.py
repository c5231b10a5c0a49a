"""The files of a feed, and the warnings that reading them gives."""

from collections.abc import Collection, Sequence

import numpy as np

from hubline.errors import InputError
from hubline.tabular.bundle import Bundle, Source
from hubline.tabular.reader import Table, read_table
from hubline.wording import count


class FeedFiles:
    def __init__(self, source: Source) -> None:
        self._bundle = Bundle(source, marker="stop_times.txt", what="a GTFS feed")
        self.name = self._bundle.name
        self.warnings: list[str] = []

    def table(
        self, file: str, required: Sequence[str], optional: Sequence[str] = (), *, key: str = "", may_lack: bool = False
    ) -> Table:
        """Read one file. Of rows with the same `key`, the first counts."""
        content = b"" if may_lack and file not in self._bundle else self._bundle.read(file)
        table = read_table(file, content, required=required, optional=optional)
        self.warnings += table.warnings
        if key and (repeated := table.cells[key].duplicated().to_numpy()).any():
            self._leave_out(table, repeated, key, f"whose {key} repeats an earlier one")
            return table.where(~repeated)
        return table

    def known(self, table: Table, field: str, ids: Collection[str], home: str) -> Table:
        """The rows whose `field` is one of `ids`."""
        if not (unknown := table.positions(field, ids) < 0).any():
            return table
        if unknown.all() and table.file != "frequencies.txt":
            problem = f"“{table.text(field)[0]}” is not in {home}, nor is any other {field} here."
            raise InputError(table.issue(0, field, problem, "Check that the files belong to the same feed."))
        self._leave_out(table, unknown, field, f"whose {field} is not in {home}")
        return table.where(~unknown)

    def _leave_out(self, table: Table, rows: np.ndarray, field: str, why: str) -> None:
        first = int(rows.argmax())
        example = f"the first is row {table.cells.index[first]}, “{table.text(field)[first]}”"
        self.warnings.append(f"Left out {count(rows.sum(), 'row')} of {table.file} {why} ({example}).")
