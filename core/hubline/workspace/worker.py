"""The process that carries out one run: `python -m hubline.workspace.worker FOLDER RUN`."""

import contextlib
import os
import sys
import time
import traceback
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from functools import partial

from pydantic import BaseModel

from hubline import planners
from hubline.errors import HublineError
from hubline.planners.base import RuleConflictError
from hubline.solving.result import SCHEDULER_VARIABLE, Limits, Progress
from hubline.studies.chain import CHAIN, run_chain
from hubline.workspace import Workspace
from hubline.workspace.database import WorkspaceError
from hubline.workspace.runs import Run

_POLL_SECONDS = 0.2
_TRIES_TO_SAVE = 3600


def work(workspace: Workspace, key: int) -> None:
    if (run := workspace.runs.get(key)) is None:
        return
    fail = partial(workspace.runs.fail, key)
    try:
        save: Callable[[], None] = partial(workspace.runs.finish, key, _result(workspace, run))
    except HublineError as error:
        save = partial(fail, str(error), error.conflict if isinstance(error, RuleConflictError) else None)
    except (BrokenExecutor, MemoryError):
        save = partial(fail, "The system ended part of the solver, which can mean that memory ran out.")
    except Exception as error:
        traceback.print_exc()
        save = partial(fail, f"The solver failed: {error!r}. Details are in the workspace, in run-{key}.log.")
    # On a full disk, the result waits for an hour for somebody to make room.
    for _ in range(_TRIES_TO_SAVE):
        with contextlib.suppress(WorkspaceError):
            save()
            workspace.runs.advance()
            return
        time.sleep(1)


def _result(workspace: Workspace, run: Run) -> BaseModel:
    asked_at, cancelled = 0.0, False

    def cancel() -> bool:
        nonlocal asked_at, cancelled
        if not cancelled and time.monotonic() > asked_at + _POLL_SECONDS:
            with contextlib.suppress(WorkspaceError):
                now = workspace.runs.get(run.id)
                asked_at, cancelled = time.monotonic(), now is None or now.cancelling
        return cancelled

    def report(progress: Progress) -> None:
        with contextlib.suppress(WorkspaceError):
            workspace.runs.report(run.id, progress)

    scenario, request = workspace.scenarios.at_revision(run.scenario, run.revision), run.request
    limits = Limits(
        seconds=max(0.0, request.seconds - (time.time() - run.started)),
        cancel=cancel,
        cores=max(1, Limits().workers() // max(1, len(workspace.runs.running()))),
        scheduler=os.environ.get(SCHEDULER_VARIABLE),
    )
    if run.planner == CHAIN:
        return run_chain(scenario, request.settings, limits=limits, seed=request.seed, report=report)
    return planners.plan(
        run.planner, scenario, request.settings, front=request.front, limits=limits, seed=request.seed, report=report
    )


if __name__ == "__main__":
    work(Workspace(sys.argv[1]), int(sys.argv[2]))
