"""The worker processes of runs: starting one, and telling how it ended."""

import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil

_LAUNCH_SECONDS = 30


def log_of(folder: Path, run: int) -> Path:
    return folder / f"run-{run}.log"


def launch(folder: Path, run: int) -> "subprocess.Popen[bytes]":
    # Not multiprocessing, whose children would run the page's script again.
    command = [sys.executable, "-P", "-m", "hubline.workspace.worker", str(folder), str(run)]
    with log_of(folder, run).open("wb") as log:
        return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True)


def is_alive(pid: int | None, born: float, started: float) -> bool:
    """Process numbers are reused, so the start time has to match too."""
    if pid is None:
        return time.time() < started + _LAUNCH_SECONDS
    try:
        process = psutil.Process(pid)
        return bool(abs(process.create_time() - born) < 2 and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return False


def cause_of_death(folder: Path, run: int, exit_code: int | None) -> str:
    """For a worker that has gone, should it have left no result. Its log is kept only if it holds something."""
    log = log_of(folder, run)
    last_words = log.read_text(errors="replace").strip().rpartition("\n")[2] if log.exists() else ""
    if not last_words:
        log.unlink(missing_ok=True)
    if exit_code is not None and exit_code < 0:
        return f"The system ended it ({signal.strsignal(-exit_code)}), which can mean that memory ran out."
    return f"Its last message was: {last_words[:300]}" if last_words else "The computer may have shut down."
