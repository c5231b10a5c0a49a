"""The process that carries out one run: `python -m hubline.workspace.worker FOLDER RUN`."""

import sys
import time
import traceback
from concurrent.futures import BrokenExecutor

from hubline import planners
from hubline.errors import HublineError
from hubline.planners.base import RuleConflictError
from hubline.solving.result import Limits
from hubline.workspace import Workspace

_POLL_SECONDS = 0.2


def work(workspace: Workspace, key: int) -> None:
    if (run := workspace.runs.get(key)) is None:
        return
    asked_at, cancelled = 0.0, False

    def cancel() -> bool:
        nonlocal asked_at, cancelled
        if not cancelled and time.monotonic() > asked_at + _POLL_SECONDS:
            now = workspace.runs.get(key)
            asked_at, cancelled = time.monotonic(), now is None or now.cancelling
        return cancelled

    try:
        scenario, request = workspace.scenarios.at_revision(run.scenario, run.revision), run.request
        outcome = planners.plan(
            run.planner,
            scenario,
            request.settings,
            front=request.front,
            limits=Limits(seconds=max(0.0, request.seconds - (time.time() - run.started)), cancel=cancel),
            seed=request.seed,
            report=lambda progress: workspace.runs.report(key, progress),
        )
        workspace.runs.finish(key, outcome)
    except RuleConflictError as error:
        workspace.runs.fail(key, str(error), error.conflict)
    except HublineError as error:
        workspace.runs.fail(key, str(error))
    except (BrokenExecutor, MemoryError):
        workspace.runs.fail(key, "The system ended part of the solver, which can mean that memory ran out.")
    except Exception as error:
        traceback.print_exc()
        workspace.runs.fail(key, f"The solver failed: {error!r}. Details are in the workspace, in run-{key}.log.")


if __name__ == "__main__":
    work(Workspace(sys.argv[1]), int(sys.argv[2]))
