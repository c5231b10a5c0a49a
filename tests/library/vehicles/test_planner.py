"""The vehicle planner, on feeds whose fleets can be worked out by hand, and on real ones."""

import datetime
import json
import subprocess
import sys
from dataclasses import replace

import pytest

import hubline
from hubline import InputError, Limits, NoPlanError
from hubline.evaluation.fleet import blocks_of
from hubline.evaluation.operations import operations
from hubline.exporters import plan_files
from hubline.exporters.gtfs import gtfs_files
from hubline.planners.base import Outcome
from hubline.planners.vehicles.describe import headline
from hubline.scenario.model import Depot, Rule
from hubline.scenario.service import trips_of
from hubline.studies.chain import run_chain, usual_steps
from hubline.tabular.bundle import zip_files
from tests.builders import by_id, make_feed, place, read_csv

# One vehicle can run all three, with 4 minutes at C and then an empty run of 2.5 km, or 5 minutes, from E to G.
THREE_LINES = {"a1": "A 07:00, C 07:10", "b1": "C 07:14, E 07:24", "c1": "G 07:32, H 07:40"}


def city_of(trips, /, *depots, turnaround=0, **files):
    city = hubline.import_city({"gtfs": make_feed(trips, **files)}, date=datetime.date(2025, 3, 4)).scenario
    lines = (replace(line, min_turn_start=turnaround, min_turn_end=turnaround) for line in city.lines.values())
    return replace(city, lines=by_id(*lines), depots=by_id(*depots))


def plan(city, *, front=False, **settings):
    return hubline.plan("vehicles", city, settings, front=front, limits=Limits(seconds=600))


def table(city, outcome, name):
    return read_csv(plan_files(city, outcome, outcome.best)[name])


@pytest.mark.parametrize(
    ("settings", "fleet"),
    [
        ({}, 1),
        ({"layover_min": 3}, 1),
        ({"layover_min": 3.5}, 2),
        ({"layover_min": 13}, 3),
        ({"empty_running": False}, 2),
        ({"longest_empty_min": 4}, 2),
        ({"longest_empty_min": 6}, 1),
        ({"layover_min": 0, "empty_kmh": 15}, 2),
        ({"change_lines": False}, 3),
        ({"range_km": 8}, 2),
    ],
)
def test_each_rule_bears_on_the_fleet(settings, fleet):
    outcome = plan(city_of(THREE_LINES), **settings)
    assert outcome.best.figures["blocks"] == fleet
    assert outcome.details["fleet_bound"] == (1 if "range_km" in settings else fleet)
    assert ("That is the proven least" in outcome.notes[0]) == ("range_km" not in settings)


def test_the_cost_pays_for_the_vehicles_that_a_range_needs_beyond_the_peak():
    city = city_of(THREE_LINES)
    outcome = plan(city, range_km=8)
    after = outcome.best.edit.apply(city)
    assert headline(outcome, outcome.best).startswith("2 vehicles (today 1)")
    assert (operations(after).total.peak_vehicles, after.days["weekday"].spare_vehicles) == (1, "bus: 1")
    unpaid = replace(after, day_types=city.day_types)
    further = operations(after).total.cost_per_year - operations(unpaid).total.cost_per_year
    assert further == pytest.approx(city.modes["bus"].cost_of_a_vehicle, abs=1)
    assert outcome.today.edit.apply(after) == city
    assert max(float(row["km"]) for row in table(city, outcome, "blocks.csv")) <= 8


def test_a_link_of_todays_blocks_is_allowed_unless_a_layover_is_set():
    calls = {"a1": "A 07:00, B 07:10", "b1": "E 07:15, F 07:25"}
    trips = ["route_id,service_id,trip_id,block_id", "a,week,a1,7", "b,week,b1,7"]
    blocked = city_of(calls, trips=trips)
    fleets = [plan(city_of(calls)), plan(blocked), plan(blocked, layover_min=0)]
    assert [outcome.best.figures["blocks"] for outcome in fleets] == [2, 1, 2]


def test_a_shorter_layover_lowers_the_turnarounds_so_that_the_blocks_hold():
    city = city_of(THREE_LINES, turnaround=6)
    outcome = plan(city, layover_min=2)
    after = outcome.best.edit.apply(city)
    assert [(len(block.runs), block.is_given) for block in blocks_of(after, outcome.details["day_type"])] == [(3, True)]
    assert headline(outcome, outcome.best).startswith("1 vehicle (today 2)")
    assert outcome.today.edit.apply(after) == city


def test_a_shift_saves_a_vehicle_unless_a_rule_fixes_the_line():
    outward = {f"a{hour}": f"A {hour}:00, C {hour}:20" for hour in (7, 8, 9)}
    onward = {"b1": "C 7:25, A 7:45", "b2": "C 8:19, A 8:39", "b3": "C 9:25, A 9:45"}
    city = city_of(outward | onward)
    assert plan(city).best.figures["blocks"] == 2
    outcome = plan(city, shift_min=1)
    rows = table(city, outcome, "block_trips.csv")
    assert [row["block"] for row in rows] == ["B1"] * 6
    assert [(row["trip_id"], row["shift_min"]) for row in rows if row["shift_min"] != "0"] in (
        [("a8", "-1")],
        [("b2", "1")],
    )
    ruled = replace(city, rules=by_id(Rule("meet", "connection", stop="C", line="a", to_line="b", minutes=30)))
    assert plan(ruled, shift_min=1).best.figures["trips_shifted"] == 0


def test_depots_keep_to_their_capacity_and_modes():
    near = place(Depot, "near", 0, 1, capacity=1)
    trams = place(Depot, "trams", 1, 0, modes=("tram",))
    city = city_of(THREE_LINES, near, trams, place(Depot, "far", 0, 9))
    outcome = plan(city, change_lines=False)
    used = {row["depot_id"]: row["blocks"] for row in table(city, outcome, "depot_use.csv")}
    assert used == {"near": "1", "trams": "0", "far": "2"}
    assert [row["activity"] for row in table(city, outcome, "block_trips.csv")] == ["pull-out", "trip", "pull-in"] * 3
    with pytest.raises(NoPlanError, match=r"are 3 of the mode bus, but Near holds 1\. Raise a depot’s capacity"):
        plan(city_of(THREE_LINES, near, trams), change_lines=False)


def test_what_cannot_be_planned_is_explained():
    city = city_of(THREE_LINES)
    with pytest.raises(NoPlanError, match=r"The trip of A at 07:00 is 2\.\d km long.* range of 1.5 km"):
        plan(city, range_km=1.5)
    with pytest.raises(InputError, match="There is no day type “easter”"):
        plan(city, day_type="easter")
    outcome = plan(city_of(THREE_LINES | {"a2": "A 08:00, C 08:10"}))
    with pytest.raises(InputError, match="A has other trips now than this plan is for"):
        outcome.best.edit.apply(city)


def test_the_plans_of_a_front_apply_over_one_another_and_have_the_evaluations_figures(town):
    town = replace(town, lines=by_id(*(replace(line, headway_min=30) for line in town.lines.values())))
    outcome = Outcome.model_validate_json(plan(town, front=True, shift_min=2).model_dump_json())
    assert {each.curve for each in outcome.plans} == {"Today’s times", "Shifts up to 1 min", "Shifts up to 2 min"}
    city = town
    for each in (*outcome.plans, outcome.today):
        city = each.edit.apply(city)
        assert city == each.edit.apply(town)
        total = operations(city).total
        assert (each.figures["cost_per_year"], each.figures["peak_vehicles"]) == (
            total.cost_per_year,
            total.peak_vehicles,
        )
    assert city == town
    assert outcome.best.figures["mean_transfer_wait_min"] < outcome.today.figures["mean_transfer_wait_min"]


def test_another_day_type_is_planned_alone(example):
    outcome = plan(example, day_type="Sunday")
    after = outcome.best.edit.apply(example)
    changed = {
        day
        for day in example.days
        for key, line in example.lines.items()
        if trips_of(example, line, day) != trips_of(after, after.lines[key], day)
    }
    assert changed == {outcome.details["day_type"]} != {example.window.day_type}


def test_the_chain_plans_vehicles_after_the_timetable_if_asked(town):
    assert "vehicles" not in usual_steps(town)
    found = run_chain(town, {"vehicles": {}, "timetable": {}}, limits=Limits(seconds=3), seed=0, report=None)
    assert [outcome.planner for outcome in found.outcomes] == ["timetable", "vehicles"]
    assert all(block.is_given for block in blocks_of(found.edit.apply(town), town.window.day_type))


def test_a_real_feed_gets_the_least_fleet_and_blocks_that_can_be_driven(shared, tmp_path):
    date = datetime.date(2022, 1, 12)
    city = hubline.import_city({"gtfs": shared / "data/chattanooga/gtfs.zip"}, date=date).scenario
    usual = plan(city)
    assert usual.best.figures["blocks"] <= usual.today.figures["peak_vehicles"]
    assert usual.best.figures["cost_per_year"] <= usual.today.figures["cost_per_year"]

    outcome = plan(city, layover_min=3)
    (tmp_path / "feed.zip").write_bytes(zip_files(gtfs_files(outcome.best.edit.apply(city))))
    command = [sys.executable, shared / "bench/feeds.py", "facts", tmp_path / "feed.zip", str(date)]
    facts = json.loads(subprocess.check_output(command))
    assert facts["impossible_block_links"] == 0
    assert facts["blocks_at_once"] == outcome.best.figures["peak_vehicles"]
    assert facts["least_fleet_with_3_min_layovers"] == outcome.best.figures["blocks"] == outcome.details["fleet_bound"]
