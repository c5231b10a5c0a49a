"""The SQLite file: opening it, its format version, and transactions."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.resources import files
from pathlib import Path

from hubline.errors import HublineError

FORMAT = 3
# What turns each format into the next. Format 2 can also hold rules, chains and queued runs, and format 3 timetables,
# day types and depots. These need no new table, and a row that lacks a newer field takes its default.
_MIGRATIONS = {
    1: "ALTER TABLE runs ADD COLUMN name TEXT NOT NULL DEFAULT ''",
    2: "ALTER TABLE scenarios ADD COLUMN baseline INTEGER NOT NULL DEFAULT 0",
}


class WorkspaceError(HublineError):
    """The workspace cannot be read or written."""


@contextmanager
def undamaged(what: str, remedy: str) -> Iterator[None]:
    """For reading stored values, which SQLite does not check."""
    try:
        yield
    except (ValueError, TypeError, zlib.error) as error:
        raise WorkspaceError(f"{what} is damaged in the workspace, and cannot be read. {remedy}") from error


class Database:
    def __init__(self, folder: Path) -> None:
        self.folder = folder.expanduser().resolve()
        self.file = self.folder / "workspace.sqlite"
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise WorkspaceError(
                f"Cannot make a workspace in {folder} ({error.strerror}). Choose another folder."
            ) from None
        with self.transaction(write=True) as db:
            version = db.execute("PRAGMA user_version").fetchone()[0]
            if version > FORMAT:
                raise WorkspaceError(
                    f"{self.file} has format {version}, from a newer Hubline. Update Hubline to open it."
                )
            if not version:
                for statement in files(__package__).joinpath("schema.sql").read_text().split(";\n"):
                    db.execute(statement)
            for older in range(version or 1, FORMAT):
                db.execute(_MIGRATIONS[older])
                db.execute(f"PRAGMA user_version = {older + 1}")
        # While one connection stays open, closing the others does not flush and delete the write-ahead log each time.
        self._keeper = sqlite3.connect(self.file, timeout=30, check_same_thread=False)
        self._keeper.execute("PRAGMA journal_mode = WAL").fetchone()
        self._keeper.execute("PRAGMA user_version").fetchone()

    def __del__(self) -> None:
        if hasattr(self, "_keeper"):
            self._keeper.close()

    @contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[sqlite3.Connection]:
        """All or nothing. Writers take turns; a reader sees one moment's state throughout."""
        try:
            with closing(sqlite3.connect(self.file, timeout=30, isolation_level=None)) as db:
                db.execute("PRAGMA foreign_keys = ON")
                db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                yield db
                db.execute("COMMIT")
        except sqlite3.DatabaseError as error:
            raise WorkspaceError(f"Cannot use {self.file}: {error}. {_remedy(error)}") from error


def _remedy(error: sqlite3.DatabaseError) -> str:
    if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT")):
        return "Restore it from a backup, or start Hubline with another --workspace."
    return "Nothing was changed. Check that the disk has room and that you may write there, then try again."
