"""The event-activity network against riders and vehicles followed one by one."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hubline import Limits, NoPlanError
from hubline.evaluation.operations import key_figures
from hubline.evaluation.warnings import scenario_warnings
from hubline.planners.timetable.curve import retiming
from hubline.planners.timetable.network import coincidences
from hubline.planners.timetable.prepare import fit_to_period
from hubline.planners.timetable.settings import TimetableSettings
from hubline.planners.timetable.study import Study
from hubline.planners.timetable.waiting import timetable_figures
from hubline.scenario.operations import call_times, departures, ready_after, trip_min
from hubline.solving.budget import Budget
from tests.builders import by_id, make_line, make_town

PERIOD = 20
ROUTES = {
    "red": ["west", "cross", "east"],
    "blue": ["south", "cross", "north"],
    "ring": ["east", "spare", "north", "east"],
}


@st.composite
def towns(draw, names=tuple(ROUTES)):
    """Runs of a few seconds up to many minutes, and headways that do not divide the period."""
    lines = []
    for name in names:
        stops, turn = ROUTES[name], draw(st.sampled_from([0, 1.5, 4]))
        limit = st.sampled_from([None, None, turn + 1, turn + 3.5])
        lines.append(
            make_line(
                name,
                stops,
                [draw(st.sampled_from([0.2, 0.75, 3, 7.4, 26.333])) for _ in stops[1:]],
                headway=draw(st.sampled_from([2.9, 5, 7, 10, 23])),
                dwell=draw(st.sampled_from([0, 0.4])),
                turn=turn,
                two_way=name != "ring",
                outbound_departs=420 + draw(st.sampled_from([0, 3, 11.5])),
                max_turn_start=draw(limit),
                max_turn_end=draw(limit),
            )
        )
    return fit_to_period(make_town(lines=by_id(*lines), demand=()), PERIOD)


def times_at(city, visit, side):
    line = city.lines[visit[0]]
    offset = call_times(line.directions[visit[1]])[visit[2]][side]
    return np.array(departures(city, line, visit[1], 0, 600)) + offset


def simulated_waiting(city, loads):
    total = sum(riders * city.lines[key].directions[way][i].hold_min for (key, way, i), riders in loads.through.items())
    for (off, on), riders in loads.transfers.items():
        ready, leaving = times_at(city, off, 0) + loads.change_min[off, on], times_at(city, on, 1)
        ready = ready[ready > 200][: round(PERIOD / city.lines[off[0]].headway_min)]
        waits = leaving[np.searchsorted(leaving, ready - 1e-6)] - ready
        untimed = coincidences(city.lines[off[0]], city.lines[on[0]], PERIOD) >= PERIOD
        total += riders * (city.lines[on[0]].headway_min / 2 if untimed else waits.mean())
    return total


def simulated_vehicles(city):
    """Send out a new vehicle whenever none is ready."""
    vehicles = 0
    for line in city.lines.values():
        ready = {"outbound": [], "inbound": []}
        trips = [(time, way) for way in line.directions for time in departures(city, line, way, 0, 600)]
        for time, way in sorted(trips):
            if ready[way] and ready[way][0] <= time + 1e-6:
                ready[way].pop(0)
            else:
                vehicles += 1
            following, end = ("inbound", "end") if way == "outbound" and line.inbound else ("outbound", "start")
            ready[following].append(time + trip_min(line.directions[way]) + ready_after(city, line, end))
    return vehicles


def curve_of(town, hold):
    study = Study(town, TimetableSettings(longest_hold=hold, period=PERIOD), Budget(Limits(), None))
    return study.loads, study.curves["Turnarounds as set"]


def keeps_limits(city):
    return not any(issue.field.startswith("max_turn") for issue in scenario_warnings(city))


@given(towns(), st.sampled_from([0, 30, 10_000]))
def test_the_solvers_objectives_are_what_riders_and_vehicles_really_do(town, weight):
    try:
        loads, curve = curve_of(town, hold=2)
    except NoPlanError:
        return
    point = curve.solve(weight, None, Limits(seconds=5, cores=1), seed=0)
    after = retiming(curve.network, point.result.solution).apply(town)
    figures = timetable_figures(after, loads, PERIOD)
    assert point.objectives[0] == pytest.approx(simulated_waiting(after, loads), abs=0.01)
    assert point.objectives[0] == pytest.approx(figures["waiting_min_per_hour"], abs=0.01)
    assert point.objectives[1] == simulated_vehicles(after) == figures["vehicles"]
    assert curve.least_waiting <= point.objectives[0] + 1e-6
    assert keeps_limits(after)
    for key, line in after.lines.items():
        assert [replace(call, hold_min=0) for call in line.outbound] == list(town.lines[key].outbound)


@given(towns(names=("red",)))
def test_the_fewest_vehicles_match_trying_every_timetable(town):
    line, fleets = town.lines["red"], []
    for shift, out, back in itertools.product(range(PERIOD), range(2), range(2)):
        held = [(a, replace(b, hold_min=hold), c) for (a, b, c), hold in ((line.outbound, out), (line.inbound, back))]
        tried = replace(line, outbound=held[0], inbound=held[1], inbound_departs=line.inbound_departs + shift)
        if keeps_limits(city := replace(town, lines=by_id(tried))):
            fleets.append(key_figures(city)["vehicles"])
    # A hold in the scenario makes its stop one where the planner may hold.
    start = replace(town, lines=by_id(tried))
    if fleets:
        curve = curve_of(start, hold=1)[1]
        assert curve.network.problem(0).evaluate(curve.first) is not None
        assert curve.objectives(curve.first)[1] == curve.fewest == min(fleets)
    else:
        with pytest.raises(NoPlanError, match=r"No timetable can keep .*\n- Red, every"):
            curve_of(start, hold=1)


def test_stops_where_nobody_changes_get_no_events():
    long_line = make_line("red", ["west", "spare", "cross", "east"], [4.4, 5.4, 12])
    town = make_town(lines=make_town().lines | by_id(long_line))
    courses = curve_of(fit_to_period(town, PERIOD), hold=2)[1].network.courses
    assert (list(courses["red", "outbound"].arrivals), list(courses["red", "inbound"].arrivals)) == ([2, 3], [3])
