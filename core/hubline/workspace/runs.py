"""Planner runs. Each has a worker process, which outlives the page and the server and reports through the workspace.

No more run at once than there are cores. The others queue, and whoever sees a place come free starts the next.
"""

import contextlib
import dataclasses
import json
import subprocess
import threading
import time
import zlib
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

import psutil
from pydantic import BaseModel

from hubline.errors import ConflictError
from hubline.planners.base import Conflict, Outcome
from hubline.solving.result import Limits, Progress
from hubline.studies.chain import Chain
from hubline.workspace import launcher
from hubline.workspace.database import Database, WorkspaceError, undamaged

State = Literal["queued", "running", "finished", "cancelled", "failed"]
_Stored = TypeVar("_Stored", bound=BaseModel)
_COLUMNS = "id, scenario, revision, planner, request, started, state, cancel, progress, message, pid, name, pid_started"
_INSERT = "INSERT INTO runs (scenario, revision, planner, request, started, state)"


@dataclass(frozen=True, kw_only=True)
class Request:
    settings: dict[str, Any]
    front: bool
    seconds: float
    seed: int = 0


@dataclass(frozen=True)
class Run:
    """`message` says why it failed. A finished or cancelled run has an outcome."""

    id: int
    scenario: int
    revision: int
    planner: str
    request: Request
    started: float
    state: State
    cancelling: bool
    progress: Progress
    message: str
    pid: int | None
    name: str

    @property
    def is_active(self) -> bool:
        return self.state in ("queued", "running")

    @property
    def has_result(self) -> bool:
        return self.state in ("finished", "cancelled")


class Runs:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._reapers: dict[int, threading.Thread] = {}

    def start(self, scenario: int, planner: str, request: Request) -> int:
        """Run a planner on the scenario as it is now."""
        asked = json.dumps(dataclasses.asdict(request))
        return self._queue(
            "id, revision, ?, ?, ?, 'queued' FROM scenarios WHERE id = ?", planner, asked, time.time(), scenario
        )

    def repeat(self, key: int) -> int:
        """With the same settings and seed, on the scenario as it was then."""
        return self._queue("scenario, revision, planner, request, ?, 'queued' FROM runs WHERE id = ?", time.time(), key)

    def _queue(self, selection: str, *values: object) -> int:
        with self._database.transaction(write=True) as db:
            added = db.execute(f"{_INSERT} SELECT {selection}", values)
            if not added.rowcount or not (key := added.lastrowid):
                raise ConflictError("This scenario has been deleted, perhaps in another tab.")
        self.advance()
        return key

    def advance(self) -> None:
        """Start the oldest queued runs, as far as there are cores for them."""
        while len(self.running()) < (cores := Limits().workers()) and self._select("state = 'queued' LIMIT 1"):
            with self._database.transaction(write=True) as db:
                (running,) = db.execute("SELECT count(*) FROM runs WHERE state = 'running'").fetchone()
                (key,) = db.execute("SELECT min(id) FROM runs WHERE state = 'queued'").fetchone()
                if key is None or running >= cores:
                    return
                db.execute("UPDATE runs SET state = 'running', started = ? WHERE id = ?", (time.time(), key))
            self._launch(key)

    def _launch(self, key: int) -> None:
        try:
            worker = launcher.launch(self._database.folder, key)
        except OSError as error:
            self.fail(key, f"The solver could not be started ({error.strerror}).")
            return
        born = psutil.Process(worker.pid).create_time()
        self._reapers[key] = reaper = threading.Thread(target=self._reap, args=(key, worker), daemon=True)
        reaper.start()
        self._update(key, "pid = ?, pid_started = ?", worker.pid, born)

    def running(self) -> list[Run]:
        return self._select("state = 'running'")

    def of_scenario(self, scenario: int, planner: str | None = None) -> list[Run]:
        """The newest first."""
        return self._current("scenario = ? AND planner = coalesce(?, planner) ORDER BY id DESC", scenario, planner)

    def of_planner(self, planner: str) -> list[Run]:
        """On any scenario, the newest first."""
        return self._current("planner = ? ORDER BY id DESC", planner)

    def get(self, key: int) -> Run | None:
        return next(iter(self._current("id = ?", key)), None)

    def outcome(self, key: int) -> Outcome:
        return self._result(key, Outcome)

    def chain(self, key: int) -> Chain:
        return self._result(key, Chain)

    def conflict(self, key: int) -> Conflict | None:
        """If that is why the run failed."""
        return self._stored(key, Conflict, "state = 'failed'")

    def _result(self, key: int, kind: type[_Stored]) -> _Stored:
        if (found := self._stored(key, kind, "state != 'failed'")) is None:
            raise ConflictError("This run has no result. Its scenario may have been deleted.")
        return found

    def _stored(self, key: int, kind: type[_Stored], condition: str) -> _Stored | None:
        with self._database.transaction() as db:
            row = db.execute(f"SELECT outcome FROM runs WHERE id = ? AND {condition}", (key,)).fetchone()
        with undamaged("This run’s result", "Run it again."):
            return kind.model_validate_json(zlib.decompress(row[0])) if row and row[0] else None

    def rename(self, key: int, name: str) -> None:
        with self._database.transaction(write=True) as db:
            db.execute("UPDATE runs SET name = ? WHERE id = ?", (" ".join(name.split()), key))

    def cancel(self, key: int) -> None:
        """Ask the worker to stop, and to keep the best that it has. A run that is still queued is simply dropped."""
        with self._database.transaction(write=True) as db:
            db.execute("UPDATE runs SET cancel = 1 WHERE id = ? AND state = 'running'", (key,))
            db.execute("DELETE FROM runs WHERE id = ? AND state = 'queued'", (key,))

    def report(self, key: int, progress: Progress) -> None:
        self._update(key, "progress = ?", json.dumps(dataclasses.asdict(progress)))

    def finish(self, key: int, outcome: BaseModel) -> None:
        state = "state = CASE cancel WHEN 1 THEN 'cancelled' ELSE 'finished' END"
        self._update(key, f"{state}, outcome = ?", _packed(outcome))

    def fail(self, key: int, message: str, conflict: Conflict | None = None) -> None:
        self._update(key, "state = 'failed', message = ?, outcome = ?", message, conflict and _packed(conflict))

    def _update(self, key: int, assignments: str, *values: object) -> None:
        with self._database.transaction(write=True) as db:
            db.execute(f"UPDATE runs SET {assignments} WHERE id = ? AND state = 'running'", (*values, key))

    def _current(self, condition: str, *values: object) -> list[Run]:
        """Looking at a queued run also starts it if its turn has come, as after a restart of the computer."""
        runs = self._select(condition, *values)
        if any(run.state == "queued" for run in runs):
            self.advance()
            return self._select(condition, *values)
        return runs

    def _select(self, condition: str, *values: object) -> list[Run]:
        with self._database.transaction() as db:
            rows = db.execute(f"SELECT {_COLUMNS} FROM runs WHERE {condition}", values).fetchall()
        runs = []
        for (
            key,
            scenario,
            revision,
            planner,
            request,
            started,
            state,
            cancel,
            progress,
            message,
            pid,
            name,
            born,
        ) in rows:
            if state == "running" and key not in self._reapers and not launcher.is_alive(pid, born, started):
                self._bury(key, None)
                return self._select(condition, *values)
            with undamaged("A run", "Duplicate its scenario, which leaves the runs behind."):
                stage = Progress(**json.loads(progress)) if progress else Progress(stage="Starting")
                asked = Request(**json.loads(request))
            runs.append(
                Run(key, scenario, revision, planner, asked, started, state, bool(cancel), stage, message, pid, name)
            )
        return runs

    def _reap(self, key: int, worker: "subprocess.Popen[bytes]") -> None:
        exit_code = worker.wait()
        with contextlib.suppress(WorkspaceError):
            try:
                self._bury(key, exit_code)
            finally:
                self._reapers.pop(key, None)
            self.advance()

    def _bury(self, key: int, exit_code: int | None) -> None:
        """If a worker has gone without a result, say why."""
        cause = launcher.cause_of_death(self._database.folder, key, exit_code)
        self.fail(key, f"The solver’s process stopped before it had finished. {cause}")


def _packed(value: BaseModel) -> bytes:
    return zlib.compress(value.model_dump_json().encode())
