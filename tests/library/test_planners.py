"""What holds for every planner."""

import json
import time
from dataclasses import replace

import pytest

import hubline
from hubline import InputError, Limits
from hubline.exporters import front_files
from hubline.exporters.study import study_files
from hubline.planners import PLANNERS
from hubline.planners.base import Outcome
from hubline.report import report_html
from hubline.scenario import checks
from hubline.scenario.model import BikeFlow, BikeStation, Stop
from hubline.studies import study_of_plan
from hubline.views.front import front_figure
from tests.builders import NASTY_NAMES, by_id, make_line, make_town, place, read_csv

RUNS = [*((name, {}) for name in PLANNERS), ("lines", {"step": "frequencies"})]


def renamed(rows):
    return {key: replace(row, name=name) for (key, row), name in zip(rows.items(), NASTY_NAMES, strict=False)}


def awkward_cities():
    stations = by_id(place(BikeStation, "a", -4, 0, docks=5, bikes=0), place(BikeStation, "b", -2, 0, docks=5, bikes=5))
    town = make_town(bike_stations=stations, bike_demand=(BikeFlow("a", 480, 490, 3, 0),))
    island = by_id(place(Stop, "x", 40, 0), place(Stop, "y", 43, 0))
    return {
        "odd names": replace(
            town, **{table: renamed(getattr(town, table)) for table in ("stops", "lines", "bike_stations", "trucks")}
        ),
        "one line": replace(town, lines=by_id(town.lines["red"]), demand=()),
        "a loop": replace(
            town, lines=by_id(make_line("ring", ["west", "north", "east", "west"], [9, 9, 9], two_way=False))
        ),
        "an island": replace(
            town, stops=town.stops | island, lines=town.lines | by_id(make_line("isle", ["x", "y"], [5]))
        ),
        "no trips": replace(
            town, demand=(replace(town.demand[0], trips=0),), bike_demand=(replace(town.bike_demand[0], rentals=0),)
        ),
        "no lines": replace(town, lines={}),
        "free vehicles": replace(town, modes={"bus": replace(town.modes["bus"], cost_per_hour=0, cost_per_km=0)}),
        "nothing": hubline.Scenario(),
    }


@pytest.mark.parametrize(("planner", "settings"), RUNS)
@pytest.mark.parametrize("name", awkward_cities())
def test_an_awkward_city_gets_a_front_that_can_be_stored_exported_and_applied_or_a_reason(name, planner, settings):
    city = awkward_cities()[name]
    try:
        found = hubline.plan(planner, city, settings, front=True, limits=Limits(seconds=1.5))
    except InputError:
        assert name in ("nothing", "no lines")
        return
    outcome = Outcome.model_validate_json(found.model_dump_json())
    assert front_figure(outcome, outcome.best, ("", "")).data
    for file, content in front_files(city, outcome).items():
        if file.endswith(".csv"):
            cells = {cell for row in read_csv(content) for cell in row.values()}
            assert all(float(cell) <= 0 for cell in cells if cell.startswith(tuple("=+-@"))), file
            assert cells.isdisjoint({"nan", "inf"}), file
        elif file.endswith("json"):
            assert json.loads(content)
    assert checks.errors(outcome.best.edit.apply(city)) == []
    study = study_of_plan(city, outcome, outcome.best)
    assert [row for row in read_csv(study_files(study)["columns.csv"]) if not row["meaning"]] == []
    assert name != "odd names" or NASTY_NAMES[1].encode() not in report_html(study)


@pytest.mark.parametrize(("planner", "settings"), RUNS)
def test_a_cancelled_run_keeps_its_best_plan(example, planner, settings):
    soon = time.monotonic() + 1.5
    limits = Limits(seconds=600, cancel=lambda: time.monotonic() > soon)
    assert hubline.plan(planner, example, settings, limits=limits).best.figures
