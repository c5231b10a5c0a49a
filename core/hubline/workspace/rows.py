"""A scenario as stored rows, and the difference between two scenarios."""

import hashlib
import sqlite3
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import fields, replace
from functools import cache
from typing import Any

from pydantic import TypeAdapter

from hubline.scenario.model import BULK_TABLES, KEYED_TABLES, Line, Scenario, Settings
from hubline.scenario.outline import Outline
from hubline.workspace.database import undamaged

Key = tuple[str, str]
"""A part of the scenario, and a row's id in it. Settings and bulk tables are single values, with an empty id."""

_WHOLE_PARTS = ("settings", *BULK_TABLES)
_OWN_LINE_FIELDS = [field.name for field in fields(Line) if field.compare and field.name not in Outline._fields]


@cache
def _adapter(part: str) -> TypeAdapter[Any]:
    kind: Any = BULK_TABLES.get(part)
    return TypeAdapter(tuple[kind, ...] if kind else KEYED_TABLES.get(part, Settings))


def all_keys(scenario: Scenario) -> list[Key]:
    return [(part, "") for part in _WHOLE_PARTS] + [
        (part, key) for part in KEYED_TABLES for key in getattr(scenario, part)
    ]


def differing_keys(a: Scenario, b: Scenario) -> Iterator[Key]:
    """Edits share whatever they leave alone, so most comparisons end at identity."""
    for part in (*_WHOLE_PARTS, *KEYED_TABLES):
        old, new = getattr(a, part), getattr(b, part)
        if old is new:
            continue
        if part in KEYED_TABLES:
            yield from ((part, key) for key in old.keys() - new.keys())
            yield from (
                (part, key) for key, row in new.items() if (was := old.get(key)) is not row and _differ(was, row)
            )
        elif old != new:
            yield part, ""


def _differ(old: Any, new: Any) -> bool:
    """A timetabled line's outline is read again whenever it is loaded, so another window is no change to its row."""
    if isinstance(old, Line) and old.timetable and old.timetable is new.timetable:
        return any(getattr(old, field) != getattr(new, field) for field in _OWN_LINE_FIELDS)
    return bool(old != new)


def encode(db: sqlite3.Connection, scenario: Scenario, key: Key) -> str | None:
    """A row's stored value, or None if there is no such row. A bulk table goes into a blob, which copies share."""
    part, name = key
    value = getattr(scenario, part).get(name) if part in KEYED_TABLES else getattr(scenario, part)
    if value is None:
        return None
    text = _adapter(part).dump_json(value)
    if part not in BULK_TABLES:
        return text.decode()
    digest = hashlib.sha256(text).hexdigest()
    db.execute("INSERT OR IGNORE INTO blobs VALUES (?, ?)", (digest, zlib.compress(text, 1)))
    return digest


@undamaged(
    "This scenario", "Other scenarios are not affected. Restore the workspace from a backup, or import this one again."
)
def with_rows(db: sqlite3.Connection, scenario: Scenario, rows: Iterable[tuple[str, str, str | None]]) -> Scenario:
    """The scenario with stored values put in. Of several for one row, the last counts; None removes the row."""
    parts: dict[str, Any] = {}
    for (part, key), value in {(part, key): value for part, key, value in rows}.items():
        if part in KEYED_TABLES:
            if part not in parts:
                parts[part] = dict(getattr(scenario, part))
            if value is None:
                parts[part].pop(key, None)
            else:
                parts[part][key] = _adapter(part).validate_json(value)
        elif part in BULK_TABLES:
            (content,) = db.execute("SELECT content FROM blobs WHERE digest = ?", (value,)).fetchone()
            parts[part] = _adapter(part).validate_json(zlib.decompress(content))
        else:
            parts[part] = _adapter(part).validate_json(value or "{}")
    return replace(scenario, **parts)
