"""Which services run on which dates."""

import datetime
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hubline.errors import InputError, Issue
from hubline.importers.gtfs.source import FeedFiles
from hubline.tabular.table import Table

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_Numbers = NDArray[np.int64]


@dataclass(frozen=True)
class Calendar:
    """Dates are ordinals. `weekly` rows: service, first date, last date, then seven weekday flags.

    `exceptions` rows, in order of date: date, service, 1 if added and 0 if removed.
    """

    services: list[str]
    weekly: _Numbers
    exceptions: _Numbers

    def running(self, date: datetime.date) -> NDArray[np.bool_]:
        day, flags = date.toordinal(), np.zeros(len(self.services), dtype=bool)
        service, first, last = self.weekly[:, :3].T
        flags[service[(first <= day) & (day <= last) & (self.weekly[:, 3 + date.weekday()] == 1)]] = True
        _, service, added = self.exceptions[slice(*np.searchsorted(self.exceptions[:, 0], [day, day + 1]))].T
        flags[service] = added == 1
        return flags

    def dates(self) -> list[datetime.date]:
        """The dates worth looking at. Of a service that runs for ever, the first two years are enough."""
        spans = {(first, min(last, first + 731)) for first, last in self.weekly[:, 1:3].tolist()}
        days = {day for first, last in spans for day in range(first, last + 1)} | set(self.exceptions[:, 0].tolist())
        return [datetime.date.fromordinal(day) for day in sorted(days)]

    def last_date(self) -> datetime.date:
        added = self.exceptions[self.exceptions[:, 2] == 1, 0]
        return datetime.date.fromordinal(int(np.r_[self.weekly[:, 2], added, 1].max()))


def read_calendar(files: FeedFiles) -> Calendar:
    weekly = files.table("calendar.txt", ["service_id", *_WEEKDAYS, "start_date", "end_date"], may_lack=True)
    dated = files.table("calendar_dates.txt", ["service_id", "date", "exception_type"], may_lack=True)
    if not len(weekly) and not len(dated):
        remedy = "A feed needs calendar.txt or calendar_dates.txt. Fetch a complete copy."
        raise InputError(Issue("It does not say on which days its trips run.", remedy, files.name))
    services = list(dict.fromkeys([*weekly.text("service_id"), *dated.text("service_id")]))
    spans = [weekly.convert(field, _ordinal, required=True) for field in ("start_date", "end_date")]
    flags = [
        _choice(weekly, weekday, {"": 0, "0": 0, "1": 1, "false": 0, "true": 1}, "1 or 0") for weekday in _WEEKDAYS
    ]
    added = _choice(dated, "exception_type", {"1": 1, "2": 0}, "1 (added) or 2 (removed)")
    days = dated.convert("date", _ordinal, required=True)
    return Calendar(
        services,
        np.column_stack([weekly.positions("service_id", services), *spans, *flags]).astype(np.int64),
        np.asfortranarray(np.c_[days, dated.positions("service_id", services), added][days.argsort()], dtype=np.int64),
    )


def _ordinal(text: str) -> float:
    try:
        if match := re.fullmatch(r"(\d{4})[-/]?(\d\d)[-/]?(\d\d)(\.0)?", text):
            return datetime.date(int(match[1]), int(match[2]), int(match[3])).toordinal()
    except ValueError:
        pass
    raise ValueError("Write a date as YYYYMMDD, such as 20250205.")


def _choice(table: Table, field: str, meanings: dict[str, int], remedy: str) -> NDArray[np.float64]:
    def parse(text: str) -> float:
        if (meaning := meanings.get(text.lower().removesuffix(".0"))) is None:
            raise ValueError(f"Write {remedy}.")
        return meaning

    return table.convert(field, parse, required=True)
