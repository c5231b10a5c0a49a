"""Plans, rules and delays in a city with real trips and blocks."""

from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hubline import Limits, plan
from hubline.evaluation.operations import key_figures
from hubline.evaluation.rules import is_kept
from hubline.exporters import plan_files
from hubline.planners.base import Outcome, RuleConflictError
from hubline.planners.timetable.delays import delay_tests
from hubline.scenario.bands import bands
from hubline.scenario.edits import Add, Change, ShiftTrips
from hubline.scenario.model import Flow, Rule, Zone
from hubline.scenario.periodic import periodic_model
from hubline.scenario.write_back import ModelPlan, Period, written_back
from hubline.views.time_distance import time_distance_figure
from tests.builders import by_id, every, place, read_csv, timetabled_town


def all_day(headway, name, stops, first, run=5):
    return every(headway, name, stops, first=300 + first, until=720, run=run)


def crossing(**more):
    """X reaches D just after Y has left. Each has ten minutes to spare."""
    trips = (
        all_day(20, "x", "ABCD", 0)
        | all_day(20, "xb", "DCBA", 20)
        | all_day(20, "y", "DEFGH", 14)
        | all_day(20, "yb", "HGFED", 3)
    )
    city = timetabled_town(trips | more)
    return replace(
        city, zones=(place(Zone, "a", 0, 0), place(Zone, "h", 7.5, 0)), demand=(Flow("a", "h", 420, 540, 200),)
    )


def outside(city, margin=0):
    trips = ((key, trip) for key, line in city.lines.items() for trip in line.timetable.trips)
    is_in = lambda trip: trip.day_type == city.window.day_type and 420 - margin <= trip.start < 540 + margin  # noqa: E731
    return [(key, trip) for key, trip in trips if not is_in(trip)]


def starts(line, direction="outbound"):
    return [trip.start for trip in line.timetable.on("weekday", direction)]


@given(
    st.sampled_from([5, 10, 15, 30]), st.sampled_from([6, 10, 12, 20, 30, 40]), st.integers(0, 29), st.integers(0, 39)
)
def test_the_window_is_joined_to_the_day_with_no_gap_or_double(old, new, old_minute, new_minute):
    city = timetabled_town(all_day(old, "x", "ABC", old_minute))
    model = periodic_model(city).scenario
    planned = replace(model.lines["x"], headway_min=new, outbound_departs=420 + new_minute)
    line = written_back(city, ModelPlan(replace(model, lines={"x": planned}), ["x"]))["x"]
    gaps = [b - a for a, b in pairwise(starts(line))]
    assert min(old, new) / 2 - 1 <= min(gaps)
    assert max(gaps) <= 1.5 * max(old, new) + 1
    assert outside(replace(city, lines={"x": line})) == outside(city)
    inside = [time for time in starts(line) if 420 <= time < 540]
    assert abs(len(inside) - 120 / new) <= 1
    assert all((time - 420 - new_minute) % new == 0 for time in inside[1:-1])


def test_headways_for_several_periods_become_bands():
    city = timetabled_town(all_day(30, "x", "ABC", 0))
    model = periodic_model(city).scenario
    periods = [
        Period(start, start + 60, replace(model.lines["x"], headway_min=headway))
        for start, headway in ((420, 10), (480, 15))
    ]
    line = written_back(city, ModelPlan(model, ["x"], {"x": periods}))["x"]
    found = [(band.start, band.headway_min) for band in bands(line.timetable, "weekday", "outbound")]
    assert found == [(300, 30), (420, 10), (480, 15), (540, 30)]


def test_a_timetable_changes_only_the_window_and_its_figures_are_the_applied_ones():
    city = crossing(z1="A 07:33, B 07:38", z2="A 08:33, B 08:38")
    outcome = Outcome.model_validate_json(plan("timetable", city, front=True).model_dump_json())
    after = outcome.best.edit.apply(city)
    assert outcome.today.figures["mean_transfer_wait_min"] == pytest.approx(18)
    assert outcome.best.figures["mean_transfer_wait_min"] < 6
    assert (outside(after), after.lines["z"]) == (outside(city), city.lines["z"])
    for own, scenario in ((outcome.today, city), (outcome.best, after)):
        assert own.figures["vehicles"] == key_figures(scenario)["vehicles"]
        assert own.figures["cost_per_hour"] == key_figures(scenario)["cost_per_hour"]
    assert outcome.today.edit.apply(after) == city
    assert outcome.best.gap is None
    departures = read_csv(plan_files(city, outcome, outcome.best)["departures.csv"])
    assert sum(row["order"] == "1" for row in departures) == sum(
        len(line.timetable.around(after.window)) for line in after.lines.values()
    )
    assert len(time_distance_figure(after, after.lines["x"]).data) == 3


def test_today_keeps_its_own_headways(town):
    uneven = Change(table="lines", id="red", values={"headway_min": 8.3}).apply(town)
    outcome = plan("timetable", uneven)
    assert outcome.today.figures["cost_per_hour"] == key_figures(uneven)["cost_per_hour"]
    assert outcome.today.edit.apply(outcome.best.edit.apply(uneven)) == uneven


def test_where_no_line_can_move_today_is_the_plan():
    city = timetabled_town(all_day(60, "x", "ABCD", 0) | all_day(60, "y", "DEFGH", 14))
    outcome = plan("timetable", city)
    assert outcome.best.edit.apply(city) == city
    assert any("run too seldom or too unevenly" in note for note in outcome.notes)


def test_the_example_has_a_trade_off_on_its_real_trips(example):
    outcome = plan("timetable", example, front=True, limits=Limits(seconds=600, gap=0.5))
    points = [(each.figures["vehicles"], each.figures["waiting_min_per_hour"]) for each in outcome.plans]
    assert len(points) >= 2
    assert all(a[0] < b[0] and a[1] > b[1] for a, b in pairwise(points))
    assert outcome.best.figures["waiting_min_per_hour"] < 0.8 * outcome.today.figures["waiting_min_per_hour"]
    first, last = outcome.plans[0].edit, outcome.plans[-1].edit
    assert first.apply(last.apply(example)) == first.apply(example)
    assert outside(last.apply(example)) == outside(example)


def test_one_odd_trip_breaks_a_rule_that_the_headway_would_keep():
    city = timetabled_town(all_day(30, "x", "ABC", 0) | all_day(30, "xb", "CBA", 15) | all_day(30, "y", "CDE", 13))
    rules = (
        Rule("s", "single_track", "A", "C"),
        Rule("h", "headway", "A", "C", minutes=25),
        Rule("c", "connection", "C", line="x", to_line="y", minutes=3),
    )
    assert [is_kept(replace(city, rules=by_id(rule)), rule) for rule in rules] == [True] * 3
    late = ShiftTrips(line="x", trips=("x450",), minutes=8).apply(city)
    assert [is_kept(replace(late, rules=by_id(rule)), rule) for rule in rules] == [False] * 3
    outside_the_window = ShiftTrips(line="x", trips=("x600",), minutes=8).apply(city)
    assert is_kept(replace(outside_the_window, rules=by_id(rules[0])), rules[0])


def test_a_plan_keeps_a_rule_on_the_real_trips_and_a_remedy_edits_the_real_line():
    city = Add(table="rules", values={"id": "s", "kind": "single_track", "stop": "D", "to_stop": "E"}).apply(crossing())
    assert not is_kept(city, city.rules["s"])
    best = plan("timetable", city).best
    assert is_kept(best.edit.apply(city), city.rules["s"])
    full = Change(table="rules", id="s", values={"to_stop": "H"}).apply(city)
    with pytest.raises(RuleConflictError) as raised:
        plan("timetable", full)
    remedy = next(remedy for remedy in raised.value.conflict.remedies if remedy.words.startswith("Run Y every"))
    assert remedy.edit.apply(full).lines["y"].headway_min == 60


def test_delay_passes_along_a_block_from_one_line_to_another():
    trips = all_day(30, "x", "ABC", 0) | all_day(30, "y", "CBA", 10)
    demand = {
        "zones": (place(Zone, "c", 2.2, 0), place(Zone, "a", -0.2, 0)),
        "demand": (Flow("c", "a", 420, 540, 200),),
    }

    def harm(blocks):
        tests = delay_tests(replace(timetabled_town(trips, blocks=blocks), **demand))
        return {weakness.line: weakness.rider_minutes for weakness in tests.late_start}["x"]

    # Some 50 riders take each trip of Y. Of 5 minutes, each of the two trips makes up half a minute.
    assert harm({"bus": trips}) == pytest.approx(50 * 4, rel=0.1)
    assert harm({route: [key for key in trips if key[0] == route] for route in "xy"}) == 0
