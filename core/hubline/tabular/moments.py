"""Dates with times, as operators write them."""

import datetime
import re
import zoneinfo
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hubline.clock import DAY, parse_clock
from hubline.errors import InputError, Issue
from hubline.tabular.table import Table

EPOCH = datetime.date(1970, 1, 1)
_PARTS = (
    r"^(?P<date>\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{8})[T ,]+"
    r"(?P<time>\d{1,2}:\d\d)(?::\d\d(?:[.,]\d+)?)?\s*(?P<rest>.*)$"
)
_OFFSET = re.compile(r"z|utc|gmt|([+-])(\d\d):?(\d\d)?", re.IGNORECASE)
_REMEDY = "Write a date and a time, such as 2020-03-03 07:30."
_EXCEL_EPOCH_DAYS = 25569


def read_moments(table: Table, fields: Sequence[str], local_zone: Callable[[], str]) -> list[NDArray[np.float64]]:
    """Each field in whole minutes of local time since 1970, NaN where blank.

    A time without a zone is local. One in UTC, with an offset, or counted from 1970 is moved to `local_zone()`.
    """
    parts = [pc.extract_regex(table.columns[field].values, _PARTS) for field in fields]
    dates = {date for part in parts for date in pc.unique(pc.struct_field(part, "date")).to_pylist() if date}
    day_first = _day_first(table, dates)
    found = []
    for field, part in zip(fields, parts, strict=True):
        minutes = DAY * _each(part, "date", lambda text: _day(text, day_first))
        clock, rest = _each(part, "time", parse_clock), pc.struct_field(part, "rest")
        half_day, offset = _each(part, "rest", _half_day), _each(part, "rest", _offset)
        minutes += np.where(np.isnan(half_day), clock, clock % 720 + half_day)
        plain = pc.fill_null(pc.equal(rest, ""), False).to_numpy(zero_copy_only=False)
        minutes[~plain & np.isnan(half_day) & np.isnan(offset)] = np.nan
        counted, is_utc = _counted(table.columns[field].values)
        minutes = np.where(np.isnan(counted), minutes - np.nan_to_num(offset), counted)
        if (absolute := (is_utc | ~np.isnan(offset)) & ~np.isnan(minutes)).any():
            minutes[absolute] = _local(minutes[absolute], table.hints.answers.get("timezone") or local_zone())
        column = table.columns[field]
        blank = pc.is_in(pc.utf8_lower(column.values), pa.array(["", "na", "null", "\\n"])).to_numpy(
            zero_copy_only=False
        )
        table.refuse((np.isnan(minutes) & ~blank)[column.codes], field, _REMEDY)
        found.append(minutes[column.codes])
    return found


def _each(parts: object, name: str, parse: Callable[[str], float]) -> NDArray[np.float64]:
    """Parse one part of every text, each distinct one once."""

    def attempt(text: str) -> float:
        try:
            return parse(text)
        except ValueError:
            return np.nan

    encoded = pc.fill_null(pc.struct_field(parts, name), "?").dictionary_encode()
    return np.asarray(
        np.array([attempt(text) for text in encoded.dictionary.to_pylist()], dtype=float)[encoded.indices.to_numpy()]
    )


def _day_first(table: Table, dates: set[str]) -> bool:
    """A number above 12 settles the order. Dates with points have the day first everywhere."""
    numbers = {date: [int(n) for n in re.split("[-/.]", date)] for date in dates if re.match(r"\d\d?[-/.]", date)}
    if "dates" not in table.hints.answers:
        if any(a > 12 or "." in date for date, (a, _, _) in numbers.items()):
            return True
        if any(b > 12 for _, b, _ in numbers.values()) or all(a == b for a, b, _ in numbers.values()):
            return False
    example = min((date for date, (a, b, _) in numbers.items() if a != b), default="01/02/2020")

    def meaning(day_first: bool) -> str:
        try:
            return f"{example} is {EPOCH + datetime.timedelta(_day(example, day_first)):%d %B %Y}"
        except ValueError:
            return "Day first" if day_first else "Month first"

    issue = Issue(f"In dates such as {example}, the day or the month may come first.", "Say which.", table.file)
    return table.hints.ask("dates", {"day-first": meaning(True), "month-first": meaning(False)}, issue) == "day-first"


def _day(text: str, day_first: bool) -> float:
    parts = [text[:4], text[4:6], text[6:]] if text.isdigit() else re.split("[-/.]", text)
    a, b, c = map(int, parts)
    year, month, day = (a, b, c) if len(parts[0]) == 4 else (c, b, a) if day_first else (c, a, b)
    return (datetime.date(year + 2000 * (year < 100), month, day) - EPOCH).days


def _half_day(text: str) -> float:
    return {"am": 0, "pm": 720}.get(text.lower().replace(".", ""), np.nan)


def _offset(text: str) -> float:
    if not (match := _OFFSET.fullmatch(text)):
        return np.nan
    return (-1 if match[1] == "-" else 1) * (60 * int(match[2] or 0) + int(match[3] or 0))


def _counted(values: object) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Plain numbers: seconds or milliseconds since 1970, which are UTC, or a spreadsheet's days, which are local."""
    numeric = pc.match_substring_regex(values, r"^(\d{5}\.\d+|\d{9,10}(\.\d+)?|\d{12,13})$")
    number = pc.cast(pc.if_else(numeric, values, "nan"), "float64").to_numpy()
    seconds = np.select(
        [number < 1e5, number < 1e11], [np.round((number - _EXCEL_EPOCH_DAYS) * 86400), number], number / 1000
    )
    return seconds // 60, number >= 1e5


def _local(minutes: NDArray[np.float64], zone: str) -> NDArray[np.float64]:
    try:
        info = zoneinfo.ZoneInfo(zone)
    except (ValueError, OSError, zoneinfo.ZoneInfoNotFoundError):
        raise InputError(f"“{zone}” is not a time zone. Write it like America/Toronto.") from None
    moments = pd.DatetimeIndex((minutes * 60).astype("datetime64[s]"), tz="UTC").tz_convert(info).tz_localize(None)
    return np.asarray(moments.to_numpy().astype("datetime64[m]").astype(float))
