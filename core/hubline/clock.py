"""Times of day, held as minutes after the service day's midnight. They may pass 24:00."""

import datetime
import re

from hubline.errors import InputError

DAY = 24 * 60
_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d)(?:\.0+)?)?(?:\s*([ap])\.?m\.?)?", re.IGNORECASE)


def parse_clock(text: str) -> float:
    """Read `7:05`, `25:10:30` or a spreadsheet's `7:05:00 PM`. Raises ValueError for anything else."""
    match = _CLOCK.fullmatch(text.strip())
    if not match or (match[4] and not 1 <= int(match[1]) <= 12):
        raise ValueError("Write a time of day, such as 07:30.")
    hours = int(match[1]) % 12 + 12 * (match[4].lower() == "p") if match[4] else int(match[1])
    return (hours * 3600 + int(match[2]) * 60 + int(match[3] or 0)) / 60


def format_clock(minutes: float, *, seconds: bool = False) -> str:
    """`07:05`, with seconds where there are any or where they are asked for."""
    whole, second = divmod(round(minutes * 60), 60)
    return f"{whole // 60:02}:{whole % 60:02}" + (f":{second:02}" if second or seconds else "")


def parse_window(text: str) -> tuple[float, float]:
    """Read `07:00-09:00`. An end before the start lies after midnight."""
    try:
        start, end = map(parse_clock, re.split("[-–]", text))
    except ValueError:
        raise InputError(f"“{text}” is not a time window. Write it like 07:00-09:00.") from None
    if end < start:
        end += DAY
    if end <= start:
        raise InputError(f"The window {text} is empty. Give an end that is later than the start.")
    return start, end


def format_window(start: float, end: float) -> str:
    return f"{format_clock(start)}–{format_clock(end)}"


def format_period(date: datetime.date | None, start: float, end: float) -> str:
    """`Tuesday 2025-03-04, 07:00–09:00`."""
    return (f"{date:%A} {date}, " if date else "") + format_window(start, end)
