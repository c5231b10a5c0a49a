"""More runs than cores, a full disk, and damage."""

import contextlib
import sqlite3
from dataclasses import replace

import psutil
import pytest

from hubline.scenario.edits import Delete
from hubline.solving.result import Limits
from hubline.workspace import Workspace
from hubline.workspace.database import WorkspaceError
from hubline.workspace.runs import Request
from hubline.workspace.scenarios import Stamp
from tests.builders import until
from tests.library.workspace.test_runs import ENDLESS, ended

QUICK = Request(settings={}, front=False, seconds=60, seed=7)


@pytest.mark.skipif(Limits().workers() > 4, reason="It would take a process for each of many cores.")
def test_runs_beyond_the_cores_wait_their_turn_even_without_the_server(tmp_path, town, example):
    workspace, cores = Workspace(tmp_path), Limits().workers()
    large, small = (workspace.scenarios.create(city) for city in (example, town))
    busy = [workspace.runs.start(large, "timetable", ENDLESS) for _ in range(cores)]
    dropped, waiting = (workspace.runs.start(small, "timetable", QUICK) for _ in range(2))
    try:
        assert [run.state for run in workspace.runs.of_planner("timetable")] == ["queued"] * 2 + ["running"] * cores
        workspace.runs.cancel(dropped)
        psutil.Process(workspace.runs.get(busy[0]).pid).kill()
        assert ended(Workspace(tmp_path).runs, waiting).state == "finished"
        assert workspace.runs.get(dropped) is None
    finally:
        workspace.scenarios.delete(large)


@pytest.mark.skipif(not hasattr(psutil.Process, "rlimit"), reason="It limits the size of another process's files.")
def test_a_result_waits_until_the_disk_has_room(tmp_path, town):
    workspace = Workspace(tmp_path)
    key = workspace.runs.start(workspace.scenarios.create(town), "timetable", QUICK)
    worker = psutil.Process(workspace.runs.get(key).pid)
    usual = worker.rlimit(psutil.RLIMIT_FSIZE)
    worker.rlimit(psutil.RLIMIT_FSIZE, (0, usual[1]))
    spent = []

    def has_gone_idle():
        spent.append(sum(worker.cpu_times()[:2]))
        return len(spent) > 25 and spent[-1] - spent[-25] < 0.03

    until(has_gone_idle)
    assert workspace.runs.get(key).state == "running"
    worker.rlimit(psutil.RLIMIT_FSIZE, usual)
    assert ended(workspace.runs, key).state == "finished"
    assert workspace.runs.outcome(key).best.figures["vehicles"] == 8


def test_a_run_can_be_named_and_repeated_on_the_scenario_as_it_was(tmp_path, town):
    workspace = Workspace(tmp_path)
    first = ended(workspace.runs, workspace.runs.start(workspace.scenarios.create(town), "timetable", QUICK))
    workspace.runs.rename(first.id, "  Before   the cuts ")
    workspace.scenarios.apply(1, Delete(table="lines", id="red"), Stamp("me", 0))
    second = ended(workspace.runs, workspace.runs.repeat(first.id))
    assert (workspace.runs.get(first.id).name, second.request, second.revision) == ("Before the cuts", QUICK, 0)
    assert workspace.runs.outcome(second.id) == workspace.runs.outcome(first.id)


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE rows SET value = '{\"id\": ' WHERE scenario = 1 AND key = 'west'",
        (
            "UPDATE blobs SET content = x'00' WHERE digest = (SELECT value FROM rows WHERE scenario = 1 AND part "
            "= 'demand')"
        ),
        "DELETE FROM blobs WHERE digest = (SELECT value FROM rows WHERE scenario = 1 AND part = 'demand')",
    ],
)
def test_a_damaged_scenario_is_named_and_spares_the_others(tmp_path, town, damage):
    store = Workspace(tmp_path).scenarios
    store.create(town)
    store.create(other := replace(town, demand=()))
    with contextlib.closing(sqlite3.connect(tmp_path / "workspace.sqlite")) as db, db:
        db.execute(damage)
    with pytest.raises(WorkspaceError, match="This scenario is damaged"):
        store.load(1)
    assert store.load(2).scenario == other


def test_a_workspace_that_is_cut_short_is_reported_and_left_alone(tmp_path, town):
    Workspace(tmp_path).scenarios.create(town)
    file = tmp_path / "workspace.sqlite"
    file.write_bytes(half := file.read_bytes()[: file.stat().st_size // 2])
    with pytest.raises(WorkspaceError, match="Restore it from a backup"):
        Workspace(tmp_path).scenarios.load(1)
    assert file.read_bytes() == half
