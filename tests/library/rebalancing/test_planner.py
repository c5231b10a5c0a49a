import datetime
import json
from dataclasses import replace

import numpy as np
import pytest

import hubline
from hubline import InputError, Limits
from hubline.exporters import front_csv, plan_files
from hubline.planners.base import Outcome
from hubline.planners.rebalancing import describe
from hubline.scenario.edits import Delete
from hubline.scenario.model import BikeFlow, BikeStation, Truck, TruckStop
from hubline.tabular.bundle import write_files
from tests.builders import by_id, grid_streets, load, make_town, place, read_csv

MONDAY, TUESDAY, WEDNESDAY = (datetime.date(2025, 3, day) for day in (3, 4, 5))


def bike_town(**changes):
    """Hill lacks 6 bikes at 07:30. Dock has them, 1.25 km of driving away."""
    stations = place(BikeStation, "hill", 1, 0, docks=10, bikes=2), place(BikeStation, "dock", 0, 0, docks=10, bikes=9)
    parts = {"bike_stations": by_id(*stations), "trucks": by_id(place(Truck, "van", 0, 0))}
    return make_town(**parts | {"bike_demand": (BikeFlow("hill", 450, 455, 9, 1, MONDAY),)} | changes)


def plan(scenario, front=False, seconds=2, **settings):
    return hubline.plan("rebalancing", scenario, settings, front=front, limits=Limits(seconds=seconds))


def problem(scenario, **settings):
    return plan(scenario, seconds=0, **settings).best.solved.problem


def test_the_driver_is_told_when_where_and_what():
    town = bike_town()
    outcome = plan(town)
    sheet = read_csv(plan_files(town, outcome, outcome.best)["driver_sheet.csv"])
    columns = "truck", "time", "done_by", "station", "action", "bikes", "on_board_after", "km"
    assert [[row[name] for name in columns] for row in sheet] == [
        ["Van", "07:00", "07:05", "Dock", "pick up", "6", "6", "0"],
        ["Van", "07:10", "07:15", "Hill", "drop", "6", "0", "1.25"],
    ]
    assert describe.headline(outcome, outcome.best) == "1 truck, no failed rental or return"
    assert outcome.today.figures["failed_rentals"] == 6


def test_apply_stores_the_routes_and_they_follow_deletions(tmp_path):
    town = bike_town()
    after = plan(town).best.edit.apply(town)
    assert after.truck_stops == (TruckStop("van", 420, "dock", -6), TruckStop("van", 430, "hill", 6))
    hubline.write_scenario(after, tmp_path)
    assert hubline.read_scenario(tmp_path) == after
    deletion = Delete(table="bike_stations", id="dock")
    assert deletion.effects(after) == ["The trucks’ routes lose 1 stop."]
    assert deletion.apply(after).truck_stops == after.truck_stops[1:]
    assert Delete(table="trucks", id="van").apply(after).truck_stops == ()


def test_without_trucks_some_are_assumed_and_only_the_used_ones_stay():
    town = bike_town(trucks={})
    outcome = plan(town)
    after = outcome.best.edit.apply(town)
    assert [(truck.capacity, truck.load) for truck in after.trucks.values()] == [(20, 0)]
    assert outcome.today.edit.apply(after) == town


def test_each_truck_has_its_own_size_load_and_start():
    trucks = place(Truck, "far", 11, 0, capacity=3, load=1), place(Truck, "near", 1, 0, capacity=8, load=5)
    built = problem(bike_town(trucks=by_id(*trucks)))
    assert (built.capacity.tolist(), built.load.tolist(), built.first.tolist()) == ([8, 3], [5, 1], [[1, 0], [9, 8]])


def test_unknown_levels_get_the_stated_default():
    stations = by_id(
        place(BikeStation, "hill", 1, 0),
        place(BikeStation, "dock", 0, 0, docks=8),
        place(BikeStation, "shut", 2, 0, status="closed"),
    )
    outcome = plan(bike_town(bike_stations=stations), fill_percent=25, docks=12)
    built = outcome.best.solved.problem
    assert (built.docks.tolist(), built.bikes.tolist()) == ([8, 12], [2, 3])
    assert "At 2 stations the bikes are not known, and fill 25% of the docks." in outcome.notes


def test_demand_is_spread_over_its_time_and_keeps_its_total():
    flows = BikeFlow("hill", 360, 480, 12, 0), BikeFlow("dock", 420, 540, 0, 2.4)
    demand = problem(bike_town(bike_demand=flows), period_min=20).demand
    assert demand.tolist() == [[0, -1, 0, -1, 0, 0], [2, 2, 2, 0, 0, 0]]


def test_trucks_follow_the_streets():
    stations = by_id(place(BikeStation, "hill", 1, 1), place(BikeStation, "dock", 0, 0))
    assert problem(bike_town(bike_stations=stations, streets=grid_streets())).km[0, 1] == pytest.approx(2, abs=0.01)


def test_the_plan_is_replayed_on_the_other_days():
    history = BikeFlow("hill", 450, 455, 11, 0, TUESDAY), BikeFlow("hill", 480, 485, 0, 7, WEDNESDAY)
    town = bike_town(bike_history=history)
    outcome = plan(town)
    rows = describe.sheets(town, outcome, outcome.best)["replay"].rows
    assert rows == [["2025-03-04", 11, 9, 3, 1], ["2025-03-05", 0, 0, 5, 0]]
    other = plan(town, date=TUESDAY)
    assert (other.today.figures["failed"], other.best.figures["failed"]) == (9, 0)
    assert [row[0] for row in describe.sheets(town, other, other.best)["replay"].rows] == ["2025-03-03", "2025-03-05"]


def test_an_import_keeps_the_other_weekdays():
    trips = "start time,end time,start station name,end station name\n" + "".join(
        f"2025-03-0{day} 07:1{day},2025-03-0{day} 07:30,Hill,Dock\n" for day in (3, 4, 4, 5, 8)
    )
    city = load(bike_town(), bike_date=TUESDAY, bike_trips=trips).scenario
    assert {flow.date for flow in city.bike_demand} == {TUESDAY}
    assert [(f.date, f.start) for f in city.bike_history if f.rentals] == [(MONDAY, 430), (WEDNESDAY, 435)]
    assert {f.date for f in load(bike_town(), bike_trips=trips).scenario.bike_history} == {MONDAY, TUESDAY, WEDNESDAY}


@pytest.mark.parametrize(
    ("town", "settings", "message"),
    [
        (hubline.Scenario(), {}, "no bike stations in service"),
        (bike_town(bike_demand=(BikeFlow("hill", 600, 610, 1, 0),)), {}, "no bike demand in 07:00–09:00"),
        (bike_town(), {"date": "2025-01-01"}, "no bike trips of 2025-01-01. There are trips of 2025-03-03"),
        (bike_town(trucks=by_id(place(Truck, "van", 0, 0, capacity=5000))), {}, "Van has room for 5,000 bikes"),
    ],
)
def test_what_cannot_be_planned_is_explained(town, settings, message):
    with pytest.raises(InputError, match=message):
        plan(town, **settings)


@pytest.mark.parametrize(("over", "across"), [("trucks", "trucks"), ("kilometres", "km")])
def test_the_front_starts_from_doing_nothing(example, over, across):
    outcome = Outcome.model_validate_json(plan(example, front=True, seconds=3, front_over=over).model_dump_json())
    rows = read_csv(front_csv(outcome))
    assert list(rows[0])[:2] == ["failed", across]
    assert (float(rows[0]["failed"]), rows[0][across]) == (outcome.today.figures["failed"], "0")
    steps = np.diff([[float(row["failed"]), float(row[across])] for row in rows], axis=0)
    assert len(steps) >= 3
    assert (steps * [-1, 1] > 0).all()
    assert outcome.best.figures["trucks"] <= 3


def test_no_bike_appears_or_vanishes(example):
    outcome = plan(example)
    files, figures = plan_files(example, outcome, outcome.best), outcome.best.figures
    levels, trucks = read_csv(files["levels.csv"]), read_csv(files["trucks.csv"])
    first, last = (sum(int(row["bikes"]) for row in levels if row["time"] == time) for time in ("07:00", "09:00"))
    unloaded = sum(int(row["dropped"]) - int(row["picked_up"]) for row in trucks)
    ridden_off = outcome.best.solved.problem.demand.sum() - figures["failed_rentals"] + figures["failed_returns"]
    assert last == first + unloaded - ridden_off
    assert sum(float(row["km"]) for row in trucks) == pytest.approx(figures["km"], abs=0.05)
    assert {f["properties"]["layer"] for f in json.loads(files["plan.geojson"])["features"]} == {
        "route",
        "stop",
        "station",
    }


def test_a_window_that_ends_within_a_period_is_covered():
    town = bike_town(bike_demand=(BikeFlow("hill", 536, 538, 5, 0),))
    assert problem(replace(town, settings=replace(town.settings, end=538))).demand[1, -1] == 5


@pytest.mark.parametrize("planner", ["siting", "rebalancing"])
def test_the_judge_accepts_bostons_plans(boston, judge, tmp_path, planner):
    outcome = hubline.plan(planner, boston, limits=Limits(seconds=4))
    write_files(plan_files(boston, outcome, outcome.best), tmp_path)
    assert judge(tmp_path / "problem.json", tmp_path / "solution.json") == pytest.approx(
        outcome.best.solved.result.objective
    )
    better, worse = ("trips_helped_per_hour", 1) if planner == "siting" else ("failed", -1)
    assert worse * (outcome.best.figures[better] - outcome.today.figures[better]) > 100
