"""What every importer is given, and its account of what it did."""

import datetime
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from hubline.tabular.files import Source, source_name
from hubline.tabular.hints import Hints
from hubline.tabular.reader import Fields, read_table
from hubline.tabular.table import Table


@dataclass(frozen=True, kw_only=True)
class Choices:
    """`window` is in minutes after midnight. Without a `bike_date`, bike trips give a mean weekday."""

    date: datetime.date | None = None
    window: tuple[float, float] | None = None
    routes: Collection[str] | None = None
    bike_date: datetime.date | None = None


@dataclass
class Job:
    """Reading one source. `counts` goes into `hubline import --json`."""

    source: Source
    hints: Hints
    choices: Choices
    further_sources: Sequence[Source] = ()
    read: list[str] = field(default_factory=list)
    simplified: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    counts: dict[str, int] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return source_name(self.source)

    def table(self, fields: Fields, required: Collection[str] = (), *, layer: str = "") -> Table:
        """The source's table. Of a file that Hubline exported with several layers, just the one asked for."""
        table = read_table(self.source, {**fields, "layer": ()} if layer else fields, required, self.hints)
        if (
            layer
            and (
                table.positions("layer", ("stop", "line", "link", "bike_station", "truck", "pattern", "depot")) >= 0
            ).all()
        ):
            return table.where(table.text("layer") == layer)
        return table
