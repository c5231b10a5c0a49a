"""Planner runs. Each has a worker process, which outlives the page and the server and reports through the workspace."""

import dataclasses
import json
import signal
import subprocess
import sys
import threading
import time
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import psutil

from hubline.errors import ConflictError
from hubline.planners.base import Conflict, Outcome
from hubline.solving.result import Progress
from hubline.workspace.database import Database

State = Literal["running", "finished", "cancelled", "failed"]
_COLUMNS = "id, scenario, revision, planner, request, started, state, cancel, progress, message, pid, pid_started"
_LAUNCH_SECONDS = 30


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


class Runs:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._reapers: dict[int, threading.Thread] = {}

    def start(self, scenario: int, planner: str, request: Request) -> int:
        """Run a planner on the scenario as it is now."""
        with self._database.transaction(write=True) as db:
            added = db.execute(
                "INSERT INTO runs (scenario, revision, planner, request, started) "
                "SELECT id, revision, ?, ?, ? FROM scenarios WHERE id = ?",
                (planner, json.dumps(dataclasses.asdict(request)), time.time(), scenario),
            )
            if not added.rowcount or not (key := added.lastrowid):
                raise ConflictError("This scenario has been deleted, perhaps in another tab.")
        # Not multiprocessing, whose children would run the page's script again.
        command = [sys.executable, "-P", "-m", "hubline.workspace.worker", str(self._database.folder), str(key)]
        try:
            with self._log(key).open("wb") as log:
                worker = subprocess.Popen(
                    command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True
                )
        except OSError as error:
            self.fail(key, f"The solver could not be started ({error.strerror}).")
            return key
        self._update(key, "pid = ?, pid_started = ?", worker.pid, psutil.Process(worker.pid).create_time())
        self._reapers[key] = threading.Thread(target=self._reap, args=(key, worker), daemon=True)
        self._reapers[key].start()
        return key

    def of_scenario(self, scenario: int, planner: str) -> list[Run]:
        """The newest first."""
        return self._select("scenario = ? AND planner = ? ORDER BY id DESC", scenario, planner)

    def get(self, key: int) -> Run | None:
        return next(iter(self._select("id = ?", key)), None)

    def outcome(self, key: int) -> Outcome:
        with self._database.transaction() as db:
            row = db.execute(
                "SELECT outcome FROM runs WHERE id = ? AND outcome IS NOT NULL AND state != 'failed'", (key,)
            ).fetchone()
        if row is None:
            raise ConflictError("This run has no result. Its scenario may have been deleted.")
        return Outcome.model_validate_json(zlib.decompress(row[0]))

    def conflict(self, key: int) -> Conflict | None:
        """If that is why the run failed."""
        with self._database.transaction() as db:
            row = db.execute("SELECT outcome FROM runs WHERE id = ? AND state = 'failed'", (key,)).fetchone()
        return Conflict.model_validate_json(zlib.decompress(row[0])) if row and row[0] else None

    def cancel(self, key: int) -> None:
        """Ask the worker to stop, and to keep the best that it has."""
        self._update(key, "cancel = 1")

    def report(self, key: int, progress: Progress) -> None:
        self._update(key, "progress = ?", json.dumps(dataclasses.asdict(progress)))

    def finish(self, key: int, outcome: Outcome) -> None:
        state = "state = CASE cancel WHEN 1 THEN 'cancelled' ELSE 'finished' END"
        self._update(key, f"{state}, outcome = ?", zlib.compress(outcome.model_dump_json().encode()))

    def fail(self, key: int, message: str, conflict: Conflict | None = None) -> None:
        stored = conflict and zlib.compress(conflict.model_dump_json().encode())
        self._update(key, "state = 'failed', message = ?, outcome = ?", message, stored)

    def _update(self, key: int, assignments: str, *values: object) -> None:
        with self._database.transaction(write=True) as db:
            db.execute(f"UPDATE runs SET {assignments} WHERE id = ? AND state = 'running'", (*values, key))

    def _select(self, condition: str, *values: object) -> list[Run]:
        with self._database.transaction() as db:
            rows = db.execute(f"SELECT {_COLUMNS} FROM runs WHERE {condition}", values).fetchall()
        runs = []
        for key, scenario, revision, planner, request, started, state, cancel, progress, message, pid, born in rows:
            if state == "running" and key not in self._reapers and not _is_alive(pid, born, started):
                self._bury(key, None)
                return self._select(condition, *values)
            stage = Progress(**json.loads(progress)) if progress else Progress(stage="Starting")
            asked = Request(**json.loads(request))
            runs.append(Run(key, scenario, revision, planner, asked, started, state, bool(cancel), stage, message, pid))
        return runs

    def _log(self, key: int) -> Path:
        return self._database.folder / f"run-{key}.log"

    def _reap(self, key: int, worker: "subprocess.Popen[bytes]") -> None:
        try:
            self._bury(key, worker.wait())
        finally:
            self._reapers.pop(key, None)

    def _bury(self, key: int, exit_code: int | None) -> None:
        """If a worker has gone without a result, say why. Its log is kept only if it holds something."""
        log = self._log(key)
        last_words = log.read_text(errors="replace").strip().rpartition("\n")[2] if log.exists() else ""
        if exit_code is not None and exit_code < 0:
            reason = f"The system ended it ({signal.strsignal(-exit_code)}), which can mean that memory ran out."
        else:
            reason = f"Its last message was: {last_words[:300]}" if last_words else "The computer may have shut down."
        self.fail(key, f"The solver’s process stopped before it had finished. {reason}")
        if not last_words:
            log.unlink(missing_ok=True)


def _is_alive(pid: int | None, born: float, started: float) -> bool:
    """Process numbers are reused, so the start time has to match too."""
    if pid is None:
        return time.time() < started + _LAUNCH_SECONDS
    try:
        process = psutil.Process(pid)
        return bool(abs(process.create_time() - born) < 2 and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return False
