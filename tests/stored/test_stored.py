"""What was saved in each format version still opens, whole. The files here are never rewritten."""

import contextlib
import sqlite3
from pathlib import Path

from hubline import read_scenario
from hubline.exporters import plan_files
from hubline.scenario.model import Area
from hubline.workspace import Workspace
from hubline.workspace.scenarios import Stamp
from tests.builders import grid_streets, make_town, read_csv

HERE = Path(__file__).parent
TOWN = make_town(streets=grid_streets(2), areas=(Area(((10, 0), (10.1, 0), (10, 0.1), (10, 0)), "park", "Green"),))


def test_a_scenario_of_format_1_opens():
    assert read_scenario(HERE / "scenario-1") == TOWN


def test_a_workspace_of_format_1_opens_with_its_history_and_its_run(tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / "workspace.sqlite")) as db:
        db.executescript((HERE / "workspace-1.sql").read_text("utf-8"))
    workspace = Workspace(tmp_path)
    assert workspace.scenarios.load(1).scenario.stops["west"].name == "Far West"
    workspace.scenarios.step(1, "undo", Stamp("tab", 1))
    assert workspace.scenarios.load(1).scenario == TOWN
    (run,) = workspace.runs.of_scenario(1, "timetable")
    outcome = workspace.runs.outcome(run.id)
    files = plan_files(workspace.scenarios.at_revision(1, run.revision), outcome, outcome.best)
    assert [row["wait_min"] for row in read_csv(files["transfers.csv"])] == ["5"]


def test_the_other_planners_runs_of_format_1_open_and_apply(tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / "workspace.sqlite")) as db:
        db.executescript((HERE / "workspace-1-plans.sql").read_text("utf-8"))
    workspace, found = Workspace(tmp_path), {}
    assert workspace.scenarios.load(1).scenario == read_scenario(HERE / "scenario-1-bikes")
    for key in range(1, 6):
        run, outcome = workspace.runs.get(key), workspace.runs.outcome(key)
        scenario = workspace.scenarios.at_revision(1, run.revision)
        assert outcome.best.edit.apply(scenario) != scenario
        found[key] = plan_files(scenario, outcome, outcome.best)["notes.txt"].decode().splitlines()[0]
    assert found == {
        1: "Town: 2 bus legs: 60% less cost, 48% shorter journeys.",
        2: "Town: 2 lines: 19% shorter journeys, the same route time.",
        3: "Town: 1 line: 52% less cost, 100% ride direct.",
        4: "Town: 2 new stations, 0 minutes saved an hour.",
        5: "Town: 1 truck, no failed rental or return.",
    }
