"""Numbers and lists as they appear in sentences."""

import math
import re
from collections.abc import Iterable


def count(number: float, noun: str, plural: str = "") -> str:
    """`1 stop`, `2,500 stops`."""
    return f"{number:,.0f} {noun if round(number) == 1 else plural or noun + 's'}"


def minutes(value: float) -> str:
    """`5 min`, `8.6 min`."""
    return f"{round(value, 1):g} min"


def change(before: float, after: float, lower: str, higher: str, noun: str) -> str:
    """`11% less waiting`, `2.5% more waiting`, `the same waiting`."""
    if not before:
        return f"{higher if after else 'the same'} {noun}"
    percent = 100 * abs(after - before) / before
    if percent < 0.05:
        return f"the same {noun}"
    return f"{percent:,.{int(percent < 10)}f}% {higher if after > before else lower} {noun}"


def from_the_best(gap: float) -> str:
    if not gap:
        return "proven best"
    return f"at most {math.ceil(1000 * gap) / 10 if gap < 0.05 else math.ceil(100 * gap):g}% from the best possible"


def listing(names: Iterable[str], most: int = 6) -> str:
    """`A, B and C`, or `A, B and 7 more`."""
    items = list(names)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return " and ".join(part for part in (", ".join(items[:-1]), *items[-1:]) if part)


def natural_order(text: str) -> list[tuple[int, str]]:
    """A sort key that puts line 9 before line 10."""
    parts = re.findall(r"[0-9]{1,18}|[^0-9]+", text.casefold())
    return [(int(part), "") if part[0] in "0123456789" else (10**18, part) for part in parts]


def file_stem(name: str) -> str:
    """A name that is safe as a file name on every system."""
    return re.sub(r"[\W_]+", "-", name.casefold()).strip("-")[:60] or "scenario"
