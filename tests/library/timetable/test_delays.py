"""Delays worked out by hand, and against moving every vehicle and rider in turn."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hubline import Limits, Scenario, plan
from hubline.planners.timetable.delays import delay_tests
from hubline.planners.timetable.delays.day import RIDING_MIN, roll_out
from hubline.planners.timetable.delays.links import CATCHING_UP
from hubline.planners.timetable.delays.spread import Incidents, spread
from hubline.routing.demand import hourly_trips
from hubline.routing.rides import Router
from hubline.scenario.model import Rule
from hubline.scenario.operations import ready_after
from tests.builders import by_id, make_line, make_town
from tests.library.timetable.test_model import towns


def day_of(town):
    return roll_out(town, Router(town, hourly_trips(town), RIDING_MIN).rides(town))


def events_of(day):
    return {(route.line.id, route.direction): events for route, events in day.routes()}


def late_start(day, line, minutes, way="outbound"):
    """The line's trip at or after 07:40."""
    starts = events_of(day)[line, way][:, 0, 1]
    event = starts[day.events.time[starts] >= 460][:1]
    return spread(day, Incidents(np.array([0, 1]), event, np.array([float(minutes)]), False))


def connecting(wait, *rules, turn_by=0):
    """Red brings its riders to Cross, and Blue leaves `wait` minutes after they are ready. Both run every 20."""
    lines = by_id(
        make_line("red", ["west", "cross"], [10], headway=20, turn=5 - turn_by, inbound_departs=435),
        make_line("blue", ["cross", "north"], [10], headway=20, turn=0, outbound_departs=431 + wait, two_way=False),
    )
    return make_town(lines=lines, rules=by_id(*rules))


def test_a_late_vehicle_breaks_a_connection_unless_there_is_a_buffer_or_a_guarantee():
    # One trip carries a third of the 100 riders an hour. Five minutes late, Red makes up half a minute.
    riders = pytest.approx(100 / 3, rel=0.05)
    broken = late_start(day_of(connecting(4)), "red", 5)
    assert (broken.missed[0], broken.minutes[0] / 20) == (riders, riders)
    assert late_start(day_of(connecting(5)), "red", 5).minutes[0] == 0
    held = late_start(day_of(connecting(0, Rule("c", "connection", "cross", line="red", to_line="blue"))), "red", 5)
    assert held.missed[0] == 0
    assert held.minutes[0] >= 0.95 * 100 / 3 * 4


def test_delay_passes_through_a_turnaround_as_far_as_it_has_no_spare_minutes():
    def arrivals_late(turn_by):
        day = day_of(connecting(5, turn_by=turn_by))
        return late_start(day, "red", 3).late[day.rides.network.visits.index(("red", "inbound", 1))].tolist()

    assert arrivals_late(0) == [1, 1, 0, 0, 0, 0]
    assert arrivals_late(2) == [0] * 6


@pytest.mark.parametrize(
    ("rule", "other"),
    [(Rule("r", "headway", "west", "cross", 2), "outbound"), (Rule("r", "single_track", "west", "cross"), "inbound")],
)
def test_delay_passes_to_the_vehicle_behind_and_to_the_opposing_one(rule, other):
    lines = by_id(
        make_line("red", ["west", "cross"], [4], headway=60, outbound_departs=460, two_way=False),
        make_line(
            "blue",
            ["west", "cross"],
            [4],
            headway=60,
            outbound_departs=462 if other == "outbound" else 430,
            inbound_departs=465,
        ),
    )

    def blue_is_late(*rules):
        day = day_of(make_town(lines=lines, rules=by_id(*rules)))
        return late_start(day, "red", 5).late[day.rides.network.visits.index(("blue", other, 1)), 2]

    assert (blue_is_late(), blue_is_late(rule)) == (0, 1)


@pytest.mark.parametrize(("minutes", "late"), [(2, [0, 0, 0]), (4, [1, 1, 0])])
def test_an_express_waits_for_single_track_where_it_does_not_call(minutes, late):
    # Red clears it at 07:44. Blue, halfway, would enter it at 07:46.
    lines = by_id(
        make_line("red", ["west", "cross", "east"], [4, 4], headway=60, outbound_departs=460, two_way=False),
        make_line("blue", ["east", "west"], [4], headway=60, outbound_departs=464, two_way=False),
    )
    day = day_of(make_town(lines=lines, links={}, rules=by_id(Rule("r", "single_track", "west", "cross"))))
    arrivals = late_start(day, "red", minutes).late[day.rides.network.visits.index(("blue", "outbound", 1))]
    assert arrivals[:3].tolist() == late


def followed(town, day, own):
    """Every trip in order of time, then every rider."""
    time, late, free = day.events.time, np.zeros(len(own)), {key: [] for key in events_of(day)}
    trips = sorted((time[trip[0, 1]], key, trip.tolist()) for key, runs in events_of(day).items() for trip in runs)
    for start, (key, way), trip in trips:
        line = town.lines[key]
        planned = [
            (due, really) for due, really in free[key, way] if start - line.headway_min + 1e-6 < due <= start + 1e-6
        ]
        first = start == time[events_of(day)[key, way][0, 0, 1]]
        delay = max(0, planned[0][1] - start) if planned and not first else 0
        for index, (call, (arrival, departure)) in enumerate(zip(line.directions[way], trip, strict=True)):
            if index:
                late[arrival] = delay = max(0, delay - CATCHING_UP * call.run_min) + own[arrival]
            late[departure] = delay = max(0, delay - call.hold_min * bool(index)) + own[departure]
        end = "end" if way == "outbound" and line.inbound else "start"
        due = time[arrival] + ready_after(town, line, end)
        free[key, "inbound" if end == "end" else "outbound"].append((due, due + late[arrival]))
    legs, reached = day.riders, []
    for before, boards, alights, stride, change in zip(
        legs.before, legs.boards, legs.alights, legs.stride, legs.change_min, strict=True
    ):
        ready = reached[before] + change - 1e-5 if before >= 0 else 0
        runs = next(n for n in itertools.count() if (time + late)[boards + n * stride] >= ready)
        reached.append((time + late)[alights + runs * stride])
    return legs.ending @ (reached - time[legs.alights])


@settings(max_examples=25)
@given(towns(), st.integers(0, 10**6))
def test_the_simulation_matches_moving_everything_in_turn(town, seed):
    red = town.lines["red"]
    red = replace(red, outbound=(red.outbound[0], replace(red.outbound[1], hold_min=2), red.outbound[2]))
    day, random = day_of(town := replace(town, lines=town.lines | by_id(red))), np.random.default_rng(seed)
    real = np.concatenate([trips.reshape(len(trips), -1)[:, 1:-1].ravel() for trips in day.trips])
    events = random.choice(real[abs(day.events.time[real] - 470) < 50], 6, replace=False)
    own = np.zeros(len(day.events.time))
    own[events] = random.uniform(0.5, 8, 6)
    harm = spread(day, Incidents(np.array([0, 6, 12]), np.tile(events, 2), np.tile(own[events], 2), True))
    assert harm.minutes.tolist() == pytest.approx([followed(town, day, own)] * 2, abs=0.01)


def test_the_weakest_places_are_those_that_riders_pass(town):
    delays = delay_tests(town)
    assert delays.slow_section[0].stops in (("cross", "west"), ("cross", "north"))
    assert delays.blocked_station[0].rider_minutes > 0
    assert {weakness.stops for weakness in delays.blocked_station} == {(stop,) for stop in town.served_stops()}
    assert len(delays.late_start) == 4
    assert set(delays.random.missed_at) <= {"cross"}
    assert delay_tests(town).random.minutes_per_rider == delays.random.minutes_per_rider > 0


def test_a_city_without_lines_has_no_delays():
    assert delay_tests(Scenario()).random.rider_minutes == 0


def test_buffers_trade_journey_time_against_delay(example):
    outcome = plan("timetable", example, {"goal": "delay"}, front=True, limits=Limits(seconds=4.9))
    points = [(each.figures["mean_journey_min"], each.figures["mean_delay_min"]) for each in outcome.plans]
    assert outcome.objectives == ("mean_journey_min", "mean_delay_min")
    assert all(a[0] > b[0] and a[1] < b[1] for a, b in itertools.pairwise(points))
    assert points[0][1] < outcome.today.figures["mean_delay_min"]
    simulated = delay_tests(outcome.plans[0].edit.apply(example)).random.minutes_per_rider
    assert simulated == pytest.approx(points[0][1], abs=1e-3)
