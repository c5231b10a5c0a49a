"""Stored scenarios, with their edits and undo.

Each step is one transaction, and names the revision that its author last saw. It is applied to the scenario as it is
now, and refused if it touches a row that somebody else has changed since.
"""

import sqlite3
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from hubline.errors import ConflictError, InputError
from hubline.scenario import checks
from hubline.scenario.edits import Become, Edit
from hubline.scenario.model import Scenario
from hubline.workspace.database import Database
from hubline.workspace.rows import Key, all_keys, differing_keys, encode, with_rows

_CACHED_SCENARIOS = 6
_EDITS = "SELECT revision, label FROM revisions WHERE scenario = ?"
_NEXT = {
    "undo": f"{_EDITS} AND state = 'done' ORDER BY revision DESC LIMIT 1",
    "redo": f"{_EDITS} AND state = 'undone' ORDER BY revision LIMIT 1",
}


@dataclass(frozen=True)
class Stored:
    """A scenario at its newest revision. `undo` and `redo` name the edits that these would concern.

    `baseline` is the revision that its figures are compared with.
    """

    id: int
    revision: int
    scenario: Scenario
    undo: str | None
    redo: str | None
    baseline: int = 0


@dataclass(frozen=True)
class Stamp:
    """Who makes a step, and the revision they last saw. A step with a `token` is made once, however often sent."""

    author: str
    seen: int
    token: str | None = None


class Scenarios:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._cache: dict[int, tuple[int, Scenario]] = {}

    def names(self) -> dict[int, str]:
        """By id, the last opened first."""
        with self._database.transaction() as db:
            return dict(db.execute("SELECT id, name FROM scenarios ORDER BY opened DESC, id DESC"))

    def create(self, scenario: Scenario) -> int:
        """Store a scenario, under a name that no other has."""
        if issues := checks.errors(scenario):
            raise InputError(*issues)
        with self._database.transaction(write=True) as db:
            return _insert(db, scenario)

    def create_first(self, make: Callable[[], Scenario]) -> None:
        """Store a scenario if this workspace has never had one."""
        with self._database.transaction(write=True) as db:
            if not db.execute("SELECT 1 FROM sqlite_sequence WHERE name = 'scenarios'").fetchone():
                _insert(db, make())

    def rename(self, key: int, name: str) -> None:
        with self._database.transaction(write=True) as db:
            _head(db, key)
            db.execute("UPDATE scenarios SET name = ? WHERE id = ?", (_free_name(db, name, but=key), key))

    def mark_opened(self, key: int) -> None:
        with self._database.transaction(write=True) as db:
            db.execute("UPDATE scenarios SET opened = ? WHERE id = ?", (time.time(), key))

    def delete(self, key: int) -> None:
        """With its edits and runs. A worker that finds its run gone stops."""
        with self._database.transaction(write=True) as db:
            db.execute("DELETE FROM scenarios WHERE id = ?", (key,))
            db.execute(
                "DELETE FROM blobs WHERE digest NOT IN (SELECT value FROM rows WHERE key = '' "
                "UNION SELECT before FROM changes WHERE key = '' UNION SELECT after FROM changes WHERE key = '')"
            )
        self._cache.pop(key, None)

    def revision(self, key: int) -> int | None:
        """None once the scenario is deleted."""
        with self._database.transaction() as db:
            return next((row[0] for row in db.execute("SELECT revision FROM scenarios WHERE id = ?", (key,))), None)

    def load(self, key: int) -> Stored:
        with self._database.transaction() as db:
            labels = [next((label for _, label in db.execute(query, (key,))), None) for query in _NEXT.values()]
            revision, scenario = self._current(db, key)
            return Stored(key, revision, scenario, labels[0], labels[1], _baseline(db, key))

    def set_baseline(self, key: int) -> None:
        """Compare the scenario's figures with those that it has now."""
        with self._database.transaction(write=True) as db:
            db.execute("UPDATE scenarios SET baseline = ? WHERE id = ?", (_head(db, key)[0], key))

    def at_revision(self, key: int, revision: int) -> Scenario:
        with self._database.transaction() as db:
            query = "SELECT part, key, before FROM changes WHERE scenario = ? AND revision > ? ORDER BY revision DESC"
            return with_rows(db, self._current(db, key)[1], db.execute(query, (key, revision)).fetchall())

    def touched(self, key: int, after: int, until: int) -> set[Key]:
        with self._database.transaction() as db:
            query = "SELECT part, key FROM changes WHERE scenario = ? AND revision > ? AND revision <= ?"
            return set(db.execute(query, (key, after, until)))

    def apply(self, key: int, edit: Edit, stamp: Stamp) -> None:
        with self._database.transaction(write=True) as db:
            if _is_repeat(db, stamp):
                return
            revision, before = self._current(db, key)
            after = edit.apply(before)
            if not (changes := [(*row, encode(db, after, row)) for row in differing_keys(before, after)]):
                return
            _refuse_overwriting(db, key, stamp, {(part, row) for part, row, _ in changes})
            db.execute("UPDATE revisions SET state = 'dropped' WHERE scenario = ? AND state = 'undone'", (key,))
            _record(db, key, revision + 1, changes, edit.describe(before), stamp, "done")
            if isinstance(edit, Become) and after.lines != before.lines:
                db.execute("UPDATE scenarios SET baseline = ? WHERE id = ?", (revision + 1, key))
        self._remember(key, revision + 1, after)

    def step(self, key: int, way: Literal["undo", "redo"], stamp: Stamp) -> None:
        """Undo or redo one edit, if there is one. Tabs share one history, so the author must have seen all of it."""
        with self._database.transaction(write=True) as db:
            revision = _head(db, key)[0]
            if _is_repeat(db, stamp) or not (edit := db.execute(_NEXT[way], (key,)).fetchone()):
                return
            _refuse_overwriting(db, key, stamp, None)
            query = "SELECT part, key, before, after FROM changes WHERE scenario = ? AND revision = ?"
            changes = [
                (part, row, old if way == "undo" else new) for part, row, old, new in db.execute(query, (key, edit[0]))
            ]
            state = "undone" if way == "undo" else "done"
            db.execute("UPDATE revisions SET state = ? WHERE scenario = ? AND revision = ?", (state, key, edit[0]))
            _record(db, key, revision + 1, changes, f"{way.capitalize()}: {edit[1]}", stamp, None)

    def _current(self, db: sqlite3.Connection, key: int) -> tuple[int, Scenario]:
        revision, name = _head(db, key)
        known, scenario = self._cache.get(key, (revision + 1, Scenario(modes={})))
        if known > revision:
            scenario, rows = (
                Scenario(modes={}),
                db.execute("SELECT part, key, value FROM rows WHERE scenario = ?", (key,)),
            )
        else:
            query = "SELECT part, key, after FROM changes WHERE scenario = ? AND revision > ? ORDER BY revision"
            rows = db.execute(query, (key, known))
        scenario = replace(with_rows(db, scenario, rows.fetchall()), name=name)
        self._remember(key, revision, scenario)
        return revision, scenario

    def _remember(self, key: int, revision: int, scenario: Scenario) -> None:
        others = [item for item in list(self._cache.items()) if item[0] != key]
        self._cache = dict([*others[1 - _CACHED_SCENARIOS :], (key, (revision, scenario))])


def _insert(db: sqlite3.Connection, scenario: Scenario) -> int:
    query = "INSERT INTO scenarios (name, opened) VALUES (?, ?)"
    key = db.execute(query, (_free_name(db, scenario.name), time.time())).lastrowid or 0
    rows = [(key, *row, encode(db, scenario, row)) for row in all_keys(scenario)]
    db.executemany("INSERT INTO rows VALUES (?, ?, ?, ?)", rows)
    return key


def _head(db: sqlite3.Connection, key: int) -> tuple[int, str]:
    if (row := db.execute("SELECT revision, name FROM scenarios WHERE id = ?", (key,)).fetchone()) is None:
        raise ConflictError("This scenario has been deleted, perhaps in another tab.")
    return row[0], row[1]


def _baseline(db: sqlite3.Connection, key: int) -> int:
    return int(db.execute("SELECT baseline FROM scenarios WHERE id = ?", (key,)).fetchone()[0])


def _free_name(db: sqlite3.Connection, name: str, *, but: int = 0) -> str:
    if not (name := " ".join(name.split())):
        raise InputError("Give the scenario a name.")
    taken = {row[0] for row in db.execute("SELECT name FROM scenarios WHERE id != ?", (but,))}
    return next(free for n in range(1, len(taken) + 2) if (free := name if n == 1 else f"{name} ({n})") not in taken)


def _is_repeat(db: sqlite3.Connection, stamp: Stamp) -> bool:
    return db.execute("SELECT 1 FROM revisions WHERE token = ?", (stamp.token,)).fetchone() is not None


def _refuse_overwriting(db: sqlite3.Connection, key: int, stamp: Stamp, rows: set[Key] | None) -> None:
    """Raise if another author has changed one of `rows`, or with None any row, since the revision seen."""
    query = (
        "SELECT part, key, label FROM changes JOIN revisions USING (scenario, revision) "
        "WHERE scenario = ? AND revision > ? AND author != ? ORDER BY revision DESC"
    )
    for part, row, label in db.execute(query, (key, stamp.seen, stamp.author)).fetchall():
        if rows is None or (part, row) in rows:
            raise ConflictError(
                f"Your change was not made, because another tab got there first ({label}). "
                "This tab is up to date now; repeat your change if you still want it."
            )


def _record(
    db: sqlite3.Connection,
    key: int,
    revision: int,
    changes: list[tuple[str, str, str | None]],
    label: str,
    stamp: Stamp,
    state: str | None,
) -> None:
    db.execute(
        "INSERT INTO revisions VALUES (?, ?, ?, ?, ?, ?)", (key, revision, label, stamp.author, stamp.token, state)
    )
    for part, row, value in changes:
        where = (key, part, row)
        old = db.execute("SELECT value FROM rows WHERE scenario = ? AND part = ? AND key = ?", where).fetchone()
        db.execute("INSERT INTO changes VALUES (?, ?, ?, ?, ?, ?)", (key, revision, part, row, old and old[0], value))
        if value is None:
            db.execute("DELETE FROM rows WHERE scenario = ? AND part = ? AND key = ?", where)
        else:
            db.execute("INSERT OR REPLACE INTO rows VALUES (?, ?, ?, ?)", (*where, value))
    db.execute("UPDATE scenarios SET revision = ? WHERE id = ?", (revision, key))
