from dataclasses import replace

import psutil
import pytest

from hubline.scenario.edits import Delete
from hubline.workspace import Workspace
from hubline.workspace.runs import Request
from hubline.workspace.scenarios import Stamp
from tests.builders import by_id, make_line, until

# The mixed-integer program cannot finish the example city, so these runs last until they are stopped.
ENDLESS = Request(settings={"method": "mip"}, front=False, seconds=600)


def ended(runs, key):
    return until(lambda: not (run := runs.get(key)).is_active and run)


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path)


def start(workspace, scenario, request):
    return workspace.runs.start(workspace.scenarios.create(scenario), "timetable", request)


def test_a_run_plans_the_scenario_as_it_was_at_the_start(workspace, town, tmp_path):
    key = start(workspace, town, Request(settings={}, front=True, seconds=60))
    workspace.scenarios.apply(1, Delete(table="lines", id="red"), Stamp("me", 0))
    reopened = Workspace(tmp_path)
    assert ended(reopened.runs, key).state == "finished"
    assert reopened.runs.outcome(key).best.figures["vehicles"] == 8


@pytest.mark.parametrize("front", [False, True])
def test_cancel_keeps_the_best_plan(workspace, example, front):
    key = start(workspace, example, replace(ENDLESS, front=front))
    progress = until(lambda: (now := workspace.runs.get(key).progress).bound is not None and now)
    assert 0 < progress.seconds_left < 600
    workspace.runs.cancel(key)
    assert ended(workspace.runs, key).state == "cancelled"
    outcome = workspace.runs.outcome(key)
    best, today = (
        p.figures["waiting_min_per_hour"] + 300 * p.figures["vehicles"] for p in (outcome.best, outcome.today)
    )
    assert best <= today


def test_a_killed_worker_shows_as_failed_and_takes_its_helpers_with_it(workspace, example):
    key = start(workspace, example, replace(ENDLESS, front=True))
    worker = psutil.Process(workspace.runs.get(key).pid)
    helpers = until(lambda: len(found := worker.children(recursive=True)) >= 3 and found)
    worker.kill()
    run = ended(workspace.runs, key)
    assert run.state == "failed"
    assert "stopped before it had finished" in run.message

    def gone(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert until(lambda: all(map(gone, helpers)))


def test_a_run_whose_worker_vanished_with_the_machine_shows_as_failed(workspace, town):
    workspace.scenarios.create(town)
    with workspace.database.transaction(write=True) as db:
        values = ('{"settings": {}, "front": true, "seconds": 1}', psutil.Process().pid)
        columns = "scenario, revision, planner, request, started, pid, pid_started"
        db.execute(f"INSERT INTO runs ({columns}) VALUES (1, 0, 'timetable', ?, 0, ?, 0)", values)
    assert "may have shut down" in workspace.runs.get(1).message


def test_a_run_without_a_plan_says_why(workspace, town):
    stuck = make_line("red", ["west", "east"], [20], max_turn_start=3, max_turn_end=3)
    run = ended(workspace.runs, start(workspace, replace(town, lines=by_id(stuck)), ENDLESS))
    assert (run.state, run.message[:21]) == ("failed", "No timetable can keep")
    assert workspace.runs.conflict(run.id).remedies[0].words == "Allow 4 more minutes at Red’s turnaround at West"


def test_deleting_the_scenario_stops_its_run(workspace, example):
    key = start(workspace, example, ENDLESS)
    pid = until(lambda: (run := workspace.runs.get(key)).progress.best and run.pid)
    workspace.scenarios.delete(1)
    assert until(lambda: not psutil.pid_exists(pid))
