import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import hubline
from hubline import InputError, Limits, NoPlanError
from hubline.exporters import front_csv, plan_files
from hubline.planners.base import Outcome
from hubline.planners.hubs import describe
from hubline.planners.hubs.median import p_median
from hubline.scenario.edits.base import put
from hubline.scenario.model import Flow, Stop, Zone
from hubline.tabular.bundle import write_files
from tests.builders import by_id, make_line, make_town, place, read_csv


def hub_town(*hubs, **changes):
    """100 riders an hour from 2 km west of West to East, which are 8 km apart."""
    town = make_town(**{"zones": (place(Zone, "w", -6, 0), place(Zone, "n", 4, 0))} | changes)
    return put(town, "stops", [replace(town.stops[key], hub=True) for key in hubs or ("west", "east", "north")])


def plan(scenario, front=False, **settings):
    return hubline.plan("hubs", scenario, settings, front=front, limits=Limits(seconds=4))


def legs(scenario, outcome):
    return {
        (row["from_hub"], row["to_hub"], row["by"])
        for row in describe.legs_sheet(describe.network_of(scenario, outcome, outcome.best)).records()
    }


def test_the_figures_are_those_worked_out_by_hand():
    town = hub_town()
    outcome = plan(town)
    assert legs(town, outcome) == {("West", "East", "bus"), ("East", "West", "bus")}
    figures, buses = outcome.best.figures, 2 * 10 * 6 * (1.5 + 70 / 30)
    assert figures["cost_per_hour"] == pytest.approx(100 * 2.5 * 1.96 + buses, abs=0.5)
    assert figures["mean_journey_min"] == pytest.approx((5 + 5) + (5 + 20), abs=0.01)
    assert outcome.marks["Shuttles only"]["cost_per_hour"] == pytest.approx(100 * 12.5 * 1.96, abs=0.5)
    way = describe.journey(describe.network_of(town, outcome, outcome.best), 0, 1, 0.1)
    assert [(leg.kind, round(leg.end)) for leg in way.legs] == [("shuttle", 10), ("bus", 35), ("walk", 35)]


def test_today_carries_the_same_trips_with_waits_and_shows_the_unserved():
    zones = place(Zone, "w", -4, 0), place(Zone, "n", 4, 0), place(Zone, "far", -20, 0), place(Zone, "near", -4, 0.5)
    demand = Flow("w", "n", 420, 540, 200), Flow("far", "n", 420, 540, 200), Flow("w", "near", 420, 540, 999)
    outcome = plan(hub_town(zones=zones, demand=demand))
    today = outcome.today.figures
    assert (
        today["trips_per_hour"],
        outcome.best.figures["trips_per_hour"],
        today["trips_unserved_today_per_hour"],
    ) == (200, 200, 100)
    assert today["mean_journey_min"] == pytest.approx(((5 + 22) + (5 + 60)) / 2, abs=0.01)
    assert today["cost_per_hour"] - today["lines_cost_per_hour"] == pytest.approx(100 * 30 * 1.96, abs=1)


def test_pins_are_obeyed():
    town = hub_town()
    assert ("North", "West", "bus") in legs(town, plan(town, open_legs="North>west"))
    assert ("West", "East", "bus") not in legs(town, plan(town, shut_legs=["west>east"]))


def test_rail_is_a_leg_that_costs_nothing_more():
    town = hub_town(lines=by_id(replace(make_line("red", ["west", "cross", "east"], [4, 4]), mode="rail")))
    outcome = plan(town)
    assert legs(town, outcome) == {("West", "East", "rail"), ("East", "West", "rail")}
    assert outcome.best.figures["lines_cost_per_hour"] == outcome.today.figures["lines_cost_per_hour"]
    assert outcome.best.figures["mean_journey_min"] == pytest.approx(10 + 5 + 8, abs=0.01)
    assert ("West", "East", "bus") in legs(town, plan(town, rail="ignore"))


def test_legs_that_do_not_connect_get_a_warning():
    outcome = plan(hub_town("west", "east", "north", "south"), open_legs="north>south,south>north")
    assert any(note.startswith("The legs are not connected") for note in outcome.best.warnings)
    assert plan(hub_town()).best.warnings == ()


@pytest.mark.parametrize(
    ("town", "settings", "error", "message"),
    [
        (
            hub_town(),
            {"open_legs": "west>moon"},
            InputError,
            "not a leg. Write FROM>TO, with two of the hubs: East, North and West",
        ),
        (hub_town(), {"open_legs": "west>east", "shut_legs": "West>East"}, InputError, "both open and shut"),
        (hub_town("west", "east"), {"open_legs": "west>east", "shut_legs": "east>west"}, NoPlanError, "no way back"),
        (hubline.Scenario(), {}, InputError, "no trips that are too long to walk"),
    ],
)
def test_what_cannot_be_planned_is_explained(town, settings, error, message):
    with pytest.raises(error, match=message):
        plan(town, **settings)


def test_p_median_is_as_good_as_trying_every_choice_on_clustered_places():
    random = np.random.default_rng(0)
    points = random.uniform(0, 30, (3, 2)).repeat(5, axis=0) + random.normal(size=(15, 2))
    km, weights = np.linalg.norm(points[:, None] - points, axis=2), random.uniform(1, 9, 15)
    best = min(combinations(range(15), 3), key=lambda rows: km[list(rows)].min(axis=0) @ weights)
    assert sorted(p_median(km, weights, 3)) == list(best)
    assert 0 in p_median(km, weights, 3, kept=1)


def test_without_hubs_they_are_proposed_and_apply_gives_lines_to_timetable():
    town = make_town(zones=(place(Zone, "w", -20, 0), place(Zone, "n", 4, 0.3)))
    after = plan(town, replace_buses=True).best.edit.apply(town)
    assert sorted(stop.name.partition(",")[0] for stop in after.stops.values() if stop.hub) == ["East", "Hub 1"]
    assert [(line.name, line.headway_min, len(line.inbound)) for line in after.lines.values()] == [
        ("Hub line 1", 10, 2)
    ]
    assert hubline.plan("timetable", after, limits=Limits(seconds=2)).best.figures["vehicles"] == 13


def test_the_front_trades_cost_against_time_and_each_plan_can_replace_another(example):
    outcome = Outcome.model_validate_json(plan(example, front=True).model_dump_json())
    rows = read_csv(front_csv(outcome))
    assert list(rows[0])[:2] == ["cost_per_hour", "mean_journey_min"]
    assert len(rows) >= 4
    assert (np.diff([[float(cell) for cell in list(row.values())[:2]] for row in rows], axis=0) * [-1, 1] > 0).all()
    few, many = outcome.plans[0].edit, outcome.plans[-1].edit
    assert few.apply(many.apply(example)) == few.apply(example)
    assert outcome.today.edit.apply(many.apply(example)).lines == example.lines


def test_the_tables_add_up_and_more_shuttles_reject_fewer(example):
    outcome = plan(example, demand_percent=30)
    files, figures = plan_files(example, outcome, outcome.best), outcome.best.figures

    def column(file, name):
        return [float(row[name] or 0) for row in read_csv(files[f"{file}.csv"])]

    assert sum(column("hubs", "boarding_per_hour")) == pytest.approx(figures["trips_on_lines_per_hour"], abs=1)
    saved = (outcome.today.figures["mean_journey_min"] - figures["mean_journey_min"]) * figures["trips_per_hour"]
    assert sum(column("places", "minutes_saved_per_hour")) == pytest.approx(2 * saved, rel=1e-3)
    rejected = column("fleet", "rejected_percent")
    assert rejected[0] > 2 >= rejected[-1]
    assert max(column("fleet", "shuttle_km_per_hour")) < figures["shuttle_km_per_hour"]
    assert {f["properties"]["layer"] for f in json.loads(files["plan.geojson"])["features"]} == {"leg", "hub", "place"}


def test_a_hub_can_be_anywhere():
    town = put(hub_town("west"), "stops", [place(Stop, "x>y", 4, 0, hub=True)])
    assert ("X>Y", "West", "bus") in legs(town, plan(town, open_legs="x>y>west"))


@pytest.mark.parametrize("city", ["example", "chattanooga"])
@pytest.mark.parametrize("planner", ["hubs", "lines"])
def test_the_judge_accepts_the_plans(request, judge, tmp_path, city, planner):
    scenario = request.getfixturevalue(city)
    outcome = hubline.plan(planner, scenario, limits=Limits(seconds=8 if city == "chattanooga" else 4))
    write_files(plan_files(scenario, outcome, outcome.best), tmp_path)
    assert judge(tmp_path / "problem.json", tmp_path / "solution.json") == pytest.approx(
        outcome.best.solved.result.objective
    )
