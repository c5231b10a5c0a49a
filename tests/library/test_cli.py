import json
import socket

import pytest

from hubline import read_scenario, write_scenario
from hubline.tabular.bundle import write_files
from tests.builders import every, feed_files, read_csv


def test_example_check_and_export(hubline, example, tmp_path):
    assert hubline("example", "--out", "city")[0] == 0
    code, out, _ = hubline("check", "city", "--json")
    assert (code, json.loads(out)["figures"]["lines"]) == (0, 12)
    assert hubline("export", "city", "--out", "city.zip")[0] == 0
    assert read_scenario(tmp_path / "city.zip") == example


@pytest.mark.parametrize(
    "command",
    [
        "plan lines city --out city",
        "plan lines city/scenario.toml --out ./city/../city",
        "plan lines city --out link",
        "plan timetable city.zip --out city.zip",
        "plan lines city --apply other --out other",
        "export city --out city",
        "gtfs city.zip --out city.zip",
        "chain study/scenario --out study",
        "compare city study/study.zip --out study",
        "import --gtfs feed.zip --out feed.zip",
        "import --stops city/stops.csv --out city",
        "import --network city --out city",
        "solve problem.json --out problem.json",
    ],
)
def test_no_command_overwrites_what_it_reads(hubline, town, tmp_path, command):
    for target in ("city", "city.zip", "study/scenario", "study/study.zip"):
        write_scenario(town, target)
    write_files(feed_files(every(15, "x", "ABC")), tmp_path / "feed.zip")
    (tmp_path / "link").symlink_to("city")
    (tmp_path / "problem.json").write_text('{"kind": "timetable", "period": 10, "activities": [[1, 2, 1, 5, 1]]}')

    def contents():
        return {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()}

    before = contents()
    code, _, err = hubline(*command.split())
    assert (code, "would overwrite" in err) == (2, True)
    assert contents() == before


def test_a_scenario_is_updated_in_place_on_purpose(hubline, town, tmp_path):
    write_scenario(town, "city")
    assert hubline("plan", "timetable", "city", "--apply", "city", "--out", "plan")[0] == 0
    assert read_scenario("city").lines != town.lines
    (tmp_path / "more.csv").write_text("id,name,lat,lon\nnew,New,0.01,10.01")
    assert hubline("import", "--into", "city", "--stops", "more.csv", "--out", "city")[0] == 0
    assert "new" in read_scenario("city").stops


def test_a_timetable_is_applied_reported_tested_and_published(hubline, town, tmp_path):
    write_scenario(town, "city")
    assert hubline("plan", "timetable", "city", "--apply", "retimed", "--report", "--out", "plan")[0] == 0
    assert "62% less waiting" in (tmp_path / "plan/report.html").read_text("utf-8")
    code, out, _ = hubline("delays", "retimed", "--out", "delays")
    assert (code, out.count("rider-minutes lost"), (tmp_path / "delays/weak_places.geojson").exists()) == (0, 4, True)
    code, _, err = hubline("gtfs", "retimed", "--day", "06:00-10:00", "--out", "feed")
    assert (code, "Set --url" in err) == (0, True)
    assert len(read_csv((tmp_path / "feed/trips.txt").read_bytes())) == 2 * (24 + 12)


def test_turnarounds_are_added_to_a_railway_problem(hubline, tmp_path):
    (tmp_path / "p.txt").write_text("1; 1; 2; 20; 22; 5\n2; 3; 4; 20; 22; 5")
    code, out, _ = hubline("turnarounds", "p.txt", "--minimum", 11, "--out", "p.json")
    assert (code, out) == (0, "1 line and 2 turnarounds. They need at least 2 vehicles. Wrote p.json.\n")
    assert json.loads((tmp_path / "p.json").read_text())["activities"][2:] == [[2, 3, 11, 70, 0], [4, 1, 11, 70, 0]]


def test_import_prints_one_json_object(hubline, tmp_path):
    write_files(feed_files(every(15, "x", "ABC") | every(30, "y", "DE")), tmp_path / "feed.zip")
    options = ["--date", "2025-03-05", "--window", "07:00-08:00", "--route", "X", "--json"]
    code, out, err = hubline("import", "--gtfs", "feed.zip", *options, "--out", "city")
    report = json.loads(out)
    assert (code, report["routes"], report["trips"], report["stations"], report["bike_trips"]) == (0, 1, 4, 0, 0)
    assert err.splitlines() == report["warnings"]
    assert list(read_scenario(tmp_path / "city").lines) == ["x"]


def test_import_without_a_source_gives_an_empty_scenario(hubline, tmp_path):
    assert hubline("import", "--out", "city")[0] == 0
    assert not read_scenario(tmp_path / "city").stops


def test_check_lists_errors_as_json(hubline, town, tmp_path):
    write_scenario(town, tmp_path)
    (tmp_path / "trucks.csv").write_text("id,name,lat,lon\nv,Van,x,1")
    code, out, _ = hubline("check", ".", "--json")
    assert code == 2
    assert json.loads(out)["errors"][0].items() >= {"file": "trucks.csv", "row": 2, "field": "lat"}.items()


def test_plan_writes_a_problem_that_solve_solves_alike(hubline, town, tmp_path):
    write_scenario(town, tmp_path / "town")
    code, out, _ = hubline("plan", "timetable", "town", "--set", "longest-hold=0", "--out", "plan")
    assert (code, "62% less waiting" in out) == (0, True)
    assert hubline("solve", "plan/problem.json", "--method", "mip", "--out", "again.json")[0] == 0
    first, again = (json.loads((tmp_path / name).read_text()) for name in ("plan/solution.json", "again.json"))
    assert (again["status"], again["objective"]) == ("optimal", pytest.approx(first["objective"]))


@pytest.mark.parametrize("city", ["boston", "chattanooga"])
def test_the_judge_accepts_every_plan_of_a_real_front(hubline, shared, judge, tmp_path, city):
    assert hubline("import", "--gtfs", shared / f"data/{city}/gtfs.zip", "--out", "city")[0] == 0
    assert hubline("plan", "timetable", "city", "--front", "--time-limit", 12, "--out", "plan")[0] == 0
    front = read_csv((tmp_path / "plan/front.csv").read_bytes())
    assert len(front) >= 2
    for folder in (tmp_path / "plan", *(tmp_path / f"plan/plans/{row['plan']}" for row in front)):
        assert judge(folder / "problem.json", folder / "solution.json") > 0


def test_an_infeasible_problem_exits_with_3(hubline, tmp_path):
    (tmp_path / "p.txt").write_text("1; 1; 2; 5; 6; 1\n2; 2; 1; 5; 6; 1")
    code, _, err = hubline("solve", "p.txt", "--out", "s.json")
    assert (code, "infeasible" in err) == (3, True)
    assert json.loads((tmp_path / "s.json").read_text()).items() >= {"status": "infeasible", "objective": None}.items()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("check missing", "No such file"),
        ("import --gtfs town --out x", "not a GTFS feed"),
        ("import --date 05/02/2025 --out x", "Write it like 2025-02-05"),
        ("import --stops town/stops.csv --set stops.latt=y --out x", "no “latt” to set for stops"),
        ("import --set lat=y --out x", "names no source"),
        ("plan poems town --out x", "no planner “poems”"),
        ("plan timetable town --set longest_hold --out x", "KEY=VALUE"),
        ("plan timetable town --time-limit 0 --out x", "above 0"),
        ("plan timetable town --out town/stops.csv/x", "Cannot write here"),
        ("solve town/stops.csv --out x", "no activities"),
    ],
)
def test_a_mistake_exits_with_2_and_writes_nothing(hubline, town, tmp_path, arguments, message):
    write_scenario(town, tmp_path / "town")
    code, out, err = hubline(*arguments.split())
    assert (code, out, message in err, (tmp_path / "x").exists()) == (2, "", True, False)


def test_a_busy_port_is_explained(hubline, monkeypatch, tmp_path):
    monkeypatch.setenv("HUBLINE_WORKSPACE", str(tmp_path))
    with socket.create_server(("127.0.0.1", 0)) as busy:
        code, _, err = hubline("--port", busy.getsockname()[1])
    assert (code, "Choose another --port" in err) == (2, True)


def test_a_question_comes_with_the_options_that_answer_it_and_changes_nothing(hubline, town, tmp_path):
    write_scenario(town, tmp_path / "town")
    (tmp_path / "s.csv").write_text("Nr;Hoch;Rechts\n007;0,1;10")
    arguments = ["import", "--into", "town", "--stations", "s.csv", "--out", "town"]
    code, _, err = hubline(*arguments)
    assert (code, "--set stations.lat=Hoch" in err, read_scenario(tmp_path / "town")) == (2, True, town)
    answers = ["--set", "stations.lat=Hoch", "--column", "stations.lon=Rechts", "--set", "stations.id=Nr"]
    assert hubline(*arguments, *answers)[0] == 0
    assert read_scenario(tmp_path / "town").bike_stations["007"].point == (10, 0.1)


def test_files_of_an_earlier_run_in_the_same_folder_are_pointed_out(hubline, town, tmp_path):
    write_scenario(town, tmp_path / "town")
    assert "earlier run" not in hubline("plan", "lines", "town", "--front", "--time-limit", 4, "--out", "plan")[2]
    code, _, err = hubline("plan", "lines", "town", "--set", "step=frequencies", "--time-limit", 2, "--out", "plan")
    assert code == 0
    assert "files of an earlier run: front.csv, plans/1, problem.json and solution.json" in err
