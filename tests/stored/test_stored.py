"""What was saved in each format version still opens, whole. The files here are never rewritten."""

import contextlib
import shutil
import sqlite3
from pathlib import Path

import hubline
from hubline import read_scenario
from hubline.evaluation.operations import key_figures
from hubline.exporters import plan_files
from hubline.scenario.model import Area
from hubline.workspace import Workspace
from hubline.workspace.scenarios import Stamp
from tests.builders import grid_streets, make_town, read_csv, times_of

HERE = Path(__file__).parent
TOWN = make_town(streets=grid_streets(2), areas=(Area(((10, 0), (10.1, 0), (10, 0.1), (10, 0)), "park", "Green"),))


def restored(dump, folder):
    with contextlib.closing(sqlite3.connect(folder / "workspace.sqlite")) as db:
        db.executescript((HERE / dump).read_text("utf-8"))
    return Workspace(folder)


def test_every_name_that_was_ever_public_still_is():
    names = "AmbiguousError HublineError InputError Limits NoPlanError Scenario import_city import_gtfs plan"
    assert all(
        callable(getattr(hubline, name)) for name in f"{names} read_problem read_scenario solve write_scenario".split()
    )


def test_a_run_that_has_no_times_to_change_opens_and_can_be_named(tmp_path):
    workspace = restored("workspace-1-first.sql", tmp_path)
    outcome = workspace.runs.outcome(1)
    (row,) = read_csv(plan_files(workspace.scenarios.load(1).scenario, outcome, outcome.best)["transfers.csv"])
    assert (row["change_min"], row["wait_min"], row["wait_today_min"]) == ("1", "5", "13")
    workspace.runs.rename(1, "Old")
    assert Workspace(tmp_path).runs.get(1).name == "Old"


def test_a_workspace_of_format_2_opens_with_its_rules_chain_and_conflict(tmp_path):
    workspace = restored("workspace-2.sql", tmp_path)
    city = workspace.scenarios.load(1).scenario
    assert (city, set(city.rules)) == (read_scenario(HERE / "scenario-1-rules"), {"c", "f"})
    assert workspace.runs.get(1).name == "First try"
    assert (
        workspace.runs.chain(1)
        .study(workspace.scenarios.at_revision(1, 1))
        .comparison.headline.startswith("20% shorter")
    )
    assert workspace.runs.conflict(2).remedies[0].edit.apply(city).rules["f"].vehicles == 8


def test_a_scenario_of_format_1_opens():
    assert read_scenario(HERE / "scenario-1") == TOWN


def test_a_workspace_of_format_1_opens_with_its_history_and_its_run(tmp_path):
    workspace = restored("workspace-1.sql", tmp_path)
    assert workspace.scenarios.load(1).scenario.stops["west"].name == "Far West"
    workspace.scenarios.step(1, "undo", Stamp("tab", 1))
    assert workspace.scenarios.load(1).scenario == TOWN
    (run,) = workspace.runs.of_scenario(1, "timetable")
    outcome = workspace.runs.outcome(run.id)
    files = plan_files(workspace.scenarios.at_revision(1, run.revision), outcome, outcome.best)
    assert [row["wait_min"] for row in read_csv(files["transfers.csv"])] == ["5"]


def test_the_other_planners_runs_of_format_1_open_and_apply(tmp_path):
    workspace, found = restored("workspace-1-plans.sql", tmp_path), {}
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


def test_a_scenario_of_format_1_keeps_its_figures_and_ignores_files_that_were_not_its_own(tmp_path):
    shutil.copytree(HERE / "scenario-1", tmp_path / "city")
    (tmp_path / "city/depots.csv").write_text("notes\nfrom the garage\n")
    city = read_scenario(tmp_path / "city")
    assert city == TOWN
    assert key_figures(city)["vehicles"] == 8


def test_a_scenario_of_format_2_opens_with_its_trips():
    city = read_scenario(HERE / "scenario-2")
    assert {key: (day.days_per_year, day.spare("bus")) for key, day in city.days.items()} == {
        "weekday": (259, 1),
        "saturday": (54, 0),
    }
    assert {key: len(line.timetable.trips) for key, line in city.lines.items()} == {"x": 25, "y": 25}
    assert times_of(city, "x", day_type="saturday") == ["A 10:00, B 10:05, S 10:11, D 10:16"]
    assert times_of(city, "y")[-1] == "D 23:55, S 24:00, E 24:05"
    first = city.lines["x"].timetable.on("weekday", "outbound")[0]
    assert (first.id, first.block, first.headsign, first.pattern.platforms[2]) == ("x360", "007", "Gare", "C")
    assert ("weekday", "outbound", 480) in city.lines["x"].timetable.cuts
    assert [(rule.kind, rule.minutes) for rule in city.transfer_rules] == [("minimum", 2.5), ("timed", None)]
    assert (city.depots["d"].capacity, city.agencies["t"].name, city.stops["B"].code) == (12, "Town Transit", "001")
    assert (city.settings.time_zone, city.settings.language) == ("Africa/Libreville", "fr")


def test_a_workspace_of_format_3_opens_with_its_baseline_history_and_runs(tmp_path):
    workspace, headlines = restored("workspace-3.sql", tmp_path), []
    stored = workspace.scenarios.load(1)
    assert (stored.baseline, len(stored.scenario.lines["x"].timetable.trips)) == (1, 31)
    for key in (1, 2, 3):
        outcome = workspace.runs.outcome(key)
        scenario = workspace.scenarios.at_revision(1, workspace.runs.get(key).revision)
        assert outcome.best.edit.apply(scenario) != scenario
        headlines.append(plan_files(scenario, outcome, outcome.best)["notes.txt"].decode().splitlines()[0])
    assert headlines == [
        "Town: 1 more vehicle, 73% less waiting.",
        "Town: 1 line: 22% less cost, 100% ride direct.",
        "Town: 4 vehicles (today 5), 7.4% less cost a year and 90% less waiting at transfers.",
    ]
    for revision in (2, 3):
        workspace.scenarios.step(1, "undo", Stamp("tab", revision))
    assert workspace.scenarios.load(1).scenario == read_scenario(HERE / "scenario-2")
