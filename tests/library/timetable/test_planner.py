import itertools
from dataclasses import replace

import pytest

from hubline import InputError, Limits, NoPlanError, Scenario, plan
from hubline.evaluation.operations import key_figures
from hubline.planners.base import Outcome
from hubline.planners.timetable import describe
from hubline.planners.timetable.prepare import choose_period
from hubline.scenario.edits import Change, RemoveStop
from hubline.scenario.model import Flow
from hubline.scenario.operations import layovers
from tests.builders import by_id, make_line, make_town


def objectives(outcome, curve=None):
    plans = [p for p in outcome.plans if curve in (None, p.curve)]
    return [(p.figures["vehicles"], p.figures["waiting_min_per_hour"]) for p in plans]


@pytest.fixture(scope="module")
def front(even_example):
    return plan(
        "timetable", even_example, {"min_turnarounds": "0, 10"}, front=True, limits=Limits(seconds=600, gap=0.5)
    )


@pytest.mark.parametrize("method", ["search", "mip"])
def test_one_transfer_is_made_without_waiting(town, method):
    # Red arrives every 10 minutes and Blue leaves every 20, so half of the riders wait 10 whatever is done.
    outcome = plan("timetable", town, {"method": method})
    assert objectives(outcome) == [(8, 100 * 5)]
    assert outcome.today.figures["waiting_min_per_hour"] == 100 * 13
    assert (outcome.best.status, outcome.best.gap) == ("optimal", 0)
    assert describe.headline(outcome, outcome.best) == "The same vehicles, 62% less waiting"


def test_the_front_of_a_small_town_is_the_one_found_by_hand():
    # Neither line has a minute to spare. Riders going back miss Red by 4 minutes, unless it gets another vehicle.
    lines = [
        make_line("red", ["west", "cross", "east"], [10, 7], headway=20),
        make_line("blue", ["south", "cross", "north"], [9, 8], headway=20),
    ]
    town = make_town(lines=by_id(*lines), demand=(Flow("w", "n", 420, 540, 200), Flow("n", "w", 420, 540, 200)))
    outcome = plan("timetable", town, {"longest_hold": 0}, front=True)
    assert objectives(outcome) == [(4, 100 * 16), (5, 0)]


def test_the_example_has_a_real_trade_off_on_each_curve(front):
    for curve in ("Turnarounds as set", "Turnarounds of at least 10 min"):
        points = objectives(front, curve)
        # How many points lie between a curve's ends varies, as each search stops at a wide gap.
        assert len(points) >= 2
        assert all(a[0] < b[0] and a[1] > b[1] for a, b in itertools.pairwise(points))
    assert front.plans[0].figures["vehicles"] < front.today.figures["vehicles"]
    assert front.plans[0].figures["waiting_min_per_hour"] < 0.8 * front.today.figures["waiting_min_per_hour"]


def test_an_applied_plan_is_todays_timetable_in_the_next_run(even_example, front):
    chosen = front.plans[-1]
    after = chosen.edit.apply(even_example)
    assert key_figures(after)["vehicles"] == chosen.figures["vehicles"]
    assert min(time for line in after.lines.values() for time in layovers(after, line).values()) >= 10
    assert plan("timetable", after, limits=Limits(seconds=0)).today.figures == chosen.figures


def test_a_stored_outcome_describes_the_same_plans(even_example, front):
    stored = Outcome.model_validate_json(front.model_dump_json())
    assert describe.sheets(even_example, stored, stored.best) == describe.sheets(even_example, front, front.best)


def test_the_tables_add_up_to_the_figures(even_example, front):
    sheets, figures = describe.sheets(even_example, front, front.best), front.best.figures
    assert sum(row["vehicles"] for row in sheets["vehicles"].records()) == figures["vehicles"]
    waited = sum(row["riders_per_hour"] * row["wait_min"] for row in sheets["transfers"].records())
    assert waited / figures["transfers_per_hour"] == pytest.approx(figures["mean_transfer_wait_min"], abs=0.01)
    first_calls = [row for row in sheets["departures"].records() if row["order"] == 1 and row["line"] == "Tram 1"]
    assert len(first_calls) == 2 * 12


def test_a_plan_is_not_applied_to_a_line_whose_stops_have_changed(town):
    edit = plan("timetable", town).best.edit
    with pytest.raises(InputError, match="stops of Red have changed"):
        edit.apply(RemoveStop(line="red", stop="east").apply(town))


def test_rounded_headways_and_estimated_demand_are_named(town):
    town = Change(table="lines", id="red", values={"headway_min": 8.3}).apply(replace(town, demand=()))
    notes = " ".join(plan("timetable", town).notes)
    assert "Red from 8.3 to 8.57 min" in notes
    assert "estimated from service" in notes


@pytest.mark.parametrize(("headways", "period"), [((10, 20), 60), ((7, 13), 60), ((40, 120), 120)])
def test_the_period_fits_the_headways(headways, period):
    lines = (make_line(f"x{headway}", ["west", "east"], [5], headway=headway) for headway in headways)
    assert choose_period(list(lines)) == period


def test_impossible_turnaround_limits_come_with_a_remedy_that_works():
    def town(most):
        return make_town(lines=by_id(make_line("red", ["west", "east"], [20], max_turn_start=most, max_turn_end=most)))

    with pytest.raises(NoPlanError, match="Allow 2 more minutes at Red’s turnaround at West"):
        plan("timetable", town(4))
    assert plan("timetable", town(5)).best.figures["vehicles"] == 5


def test_a_single_line_has_one_plan_and_no_waiting(town):
    outcome = plan("timetable", replace(town, lines=by_id(town.lines["red"])), front=True)
    assert objectives(outcome) == [(5, 0)]


def test_a_front_cancelled_at_once_still_has_a_plan(even_example):
    outcome = plan("timetable", even_example, front=True, limits=Limits(cancel=lambda: True))
    assert outcome.best.figures["vehicles"] <= outcome.today.figures["vehicles"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"hold": 1}, "no setting “hold”. The settings are min_turnarounds"),
        ({"longest_hold": "long"}, "longest_hold: “long” cannot be used. Write a whole number."),
        ({"min_turnarounds": "0,5"}, "need a front"),
    ],
)
def test_faulty_settings_are_explained(town, settings, message):
    with pytest.raises(InputError, match=message):
        plan("timetable", town, settings)


def test_an_empty_scenario_says_how_to_get_lines():
    with pytest.raises(InputError, match="no lines"):
        plan("timetable", Scenario())
