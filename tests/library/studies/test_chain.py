"""The whole chain, and the files that a study ends in."""

import zipfile
from dataclasses import replace

import pytest

from hubline import InputError, Limits, NoPlanError, Scenario, read_scenario, write_scenario
from hubline.cli import main
from hubline.studies.chain import Chain, run_chain, usual_steps
from tests.builders import read_csv

USUAL_STEPS = ["hubs", "lines", "timetable", "siting", "rebalancing"]


def chain(city, steps, seconds=5, **limits):
    return run_chain(city, {name: {} for name in steps}, limits=Limits(seconds=seconds, **limits), seed=0, report=None)


def hubline(*arguments):
    with pytest.raises(SystemExit) as stopped:
        main(list(map(str, arguments)))
    return stopped.value.code


def test_one_command_runs_every_planner_and_documents_every_column(example, tmp_path, capsys):
    write_scenario(example, tmp_path / "city")
    assert hubline("chain", tmp_path / "city", "--set", "siting.stations=4", "--time-limit", 7, "--out", tmp_path) == 0
    city, printed = read_scenario(tmp_path / "scenario"), capsys.readouterr().out
    assert [line.split(":")[0] for line in printed.splitlines()[:5]] == [
        "Hubs",
        "Lines",
        "Timetable",
        "Bike stations",
        "Rebalancing",
    ]
    assert any(key.startswith("hub-") for key in city.lines)
    assert any(not line.timetable.around(city.window) for line in city.lines.values())
    assert len(city.existing_stations()) == len(example.existing_stations()) + 4
    assert city.truck_stops
    with zipfile.ZipFile(tmp_path / "study.zip") as study:
        columns = read_csv(study.read("columns.csv"))
        assert [(row["file"], row["column"]) for row in columns if not row["meaning"]] == []
        assert {row["file"] for row in columns} == {
            name for name in study.namelist() if name.endswith((".csv", ".geojson"))
        } - {"columns.csv"}
        assert {name.split("/")[1] for name in study.namelist() if name.startswith("plans/")} == {
            f"{n}-{name}" for n, name in enumerate(USUAL_STEPS, 1)
        }
        study.extractall(tmp_path / "study")
    assert (read_scenario(tmp_path / "study/before"), read_scenario(tmp_path / "study/after")) == (example, city)
    assert hubline("compare", tmp_path / "city", tmp_path / "scenario", "--out", tmp_path / "again") == 0
    assert capsys.readouterr().out.splitlines()[-1].split(". Wrote")[0] == printed.splitlines()[-1].split(". Wrote")[0]


@pytest.mark.parametrize(("name", "steps"), [("chattanooga", 3), ("boston", 5)])
def test_the_chain_runs_on_real_cities(request, name, steps):
    city = request.getfixturevalue(name)
    found = chain(city, usual_steps(city), seconds=8)
    assert ([outcome.planner for outcome in found.outcomes], found.skipped) == (USUAL_STEPS[:steps], {})
    study = Chain.model_validate_json(found.model_dump_json()).study(city)
    assert found.edit.apply(city) == study.after
    assert study.comparison.figures["mean_journey_min"][1] > 0


def test_a_step_without_its_data_is_skipped_and_the_order_is_fixed(town):
    found = chain(replace(town, bike_demand=()), ["rebalancing", "timetable"])
    assert [outcome.planner for outcome in found.outcomes] == ["timetable"]
    assert "no bike demand" in found.skipped["rebalancing"]


def test_a_cancelled_chain_keeps_the_step_that_it_was_on(town):
    found = chain(town, ["timetable", "siting"], cancel=lambda: True)
    assert (len(found.outcomes), found.skipped) == (1, {"siting": "The run was cancelled before this step."})


def test_a_chain_with_nothing_to_do_says_why(town):
    with pytest.raises(NoPlanError, match="Timetable: This scenario has no lines"):
        chain(Scenario(), ["timetable"])
    with pytest.raises(InputError, match="at least one planner"):
        chain(town, [])
    with pytest.raises(InputError, match="no planner “trams”"):
        chain(town, ["trams"])
