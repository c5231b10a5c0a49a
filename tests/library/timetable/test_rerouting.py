"""Journey times under a timetable, and timetables for riders who re-route."""

import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from hubline import InputError, Limits, import_city, plan, read_problem, solve
from hubline.evaluation.rules import is_kept
from hubline.routing.demand import hourly_trips
from hubline.routing.rides import Router
from hubline.scenario.model import Flow
from tests.builders import by_id, make_line, make_town


def journey(town):
    return Router(town, hourly_trips(town), 60).rides(town)


def two_ways(green_leaves):
    """From Cross, Blue takes 9 minutes to North and Green takes 12. Red's riders are ready there at 07:11."""
    return make_town(
        lines=by_id(
            make_line("red", ["west", "cross"], [10], headway=20),
            make_line("blue", ["cross", "north"], [9], headway=20, outbound_departs=446),
            make_line("green", ["cross", "north"], [12], headway=20, outbound_departs=green_leaves),
        )
    )


@pytest.mark.parametrize(
    ("green_leaves", "line", "minutes"), [(432, "green", 10 + 12 + 12), (445, "blue", 10 + 26 + 9)]
)
def test_riders_take_the_line_that_the_timetable_makes_quickest(green_leaves, line, minutes):
    rides = journey(two_ways(green_leaves))
    assert rides.mean_minutes == pytest.approx(minutes, abs=0.2)
    assert rides.loads().transfers == {(("red", "outbound", 1), (line, "outbound", 0)): pytest.approx(100)}


def test_alternating_times_the_connection_that_riders_really_make():
    # On average the frequent Green is quicker, so the usual routes ignore Blue. Timed well, Blue saves 3 minutes.
    town = two_ways(432)
    lines = replace(town.lines["green"], headway_min=20 / 3), replace(town.lines["blue"], outbound_departs=433)
    town = replace(town, lines=town.lines | by_id(*lines), demand=(Flow("w", "n", 420, 540, 200),))
    fixed, real = (plan("timetable", town, {"goal": goal, "period": 20}).best for goal in ("waiting", "journey"))
    assert real.figures["mean_journey_min"] <= fixed.figures["mean_journey_min"]
    assert real.figures["mean_journey_min"] == pytest.approx(10 + 11 + 9, abs=0.2)
    assert journey(real.edit.apply(town)).mean_minutes == pytest.approx(real.figures["mean_journey_min"], abs=0.2)


INSTANCE = {
    "Config.csv": "period_length; 6\nean_change_penalty; 1",
    "Events.csv": "# id; type; stop\n"
    + "\n".join(
        f'{n + 1}; "{"arrival" if n % 2 else "departure"}"; {stop}; {n // 2}; >; 1' for n, stop in enumerate("abbcbc")
    ),
    "Activities.csv": '1; "drive"; 1; 2; 2; 2\n2; "drive"; 3; 4; 1; 1\n3; "drive"; 5; 6; 2; 2\n'
    '4; "change"; 2; 3; 1; 6\n5; "change"; 2; 5; 1; 6\n6; "sync"; 1; 3; 0; 1\n7; "headway"; 3; 5; 2; 4',
    "OD.csv": "a; c; 10\nb; c; 1\nc; a; 5",
    "Timetable.csv": "1; 0\n2; 2\n3; 0\n4; 1\n5; 2\n6; 4",
}


def instance(folder, **changes):
    for name, text in (INSTANCE | {f"{name}.csv": text for name, text in changes.items()}).items():
        (folder / name).write_text(text)
    return read_problem(folder)


def routed(problem, times):
    graph, own = nx.DiGraph(), problem.instance
    duration = problem.lower + problem.slack(times) + own.penalty * own.changes
    graph.add_weighted_edges_from(np.c_[own.tail, own.head, duration][own.carries].tolist())
    for event, (stop, departs) in enumerate(zip(own.stop, own.departs, strict=True)):
        graph.add_edge(*((f"from {stop}", event) if departs else (event, f"to {stop}")), weight=0)
    lengths = {a: nx.single_source_dijkstra_path_length(graph, f"from {a}") for a in set(own.stop[own.departs])}
    trips = zip(own.origin, own.destination, own.riders, strict=True)
    return sum(riders * lengths.get(a, {}).get(f"to {b}", 0) for a, b, riders in trips)


def test_an_instance_is_solved_for_the_routes_that_its_timetable_gives(tmp_path):
    problem = instance(tmp_path)
    every = (np.array([0, 2, b, (b + 1) % 6, c, (c + 2) % 6]) for b, c in itertools.product(range(6), repeat=2))
    best = min(routed(problem, times) for times in every if problem.evaluate(times) is not None)
    result = solve(problem)
    assert result.objective == routed(problem, result.solution) == best == 10 * 6 + 1
    assert result.bound <= best
    assert result.notes == ("The timetable that comes with the instance has the objective 81.",)


def test_a_faulty_instance_is_explained(tmp_path):
    with pytest.raises(InputError, match=r"Activities.csv, row 1, to: “9” cannot be used. There is no such event"):
        instance(tmp_path, Activities='1; "drive"; 1; 9; 2; 2')


def test_real_instances_are_routed_as_by_networkx(shared):
    for name in ("toy_2", "Erding_NDP_S020"):
        problem = read_problem(shared / "data/timpasslib" / name)
        assert problem.evaluate(problem.instance.times) == routed(problem, problem.instance.times)


def test_an_instances_headways_become_rules_that_the_planner_keeps(shared):
    city = import_city({"timpasslib": shared / "data/timpasslib/Schweiz_Fernverkehr"}).scenario
    after = plan("timetable", city, {"longest_hold": 4}, limits=Limits(seconds=60, gap=1)).best.edit.apply(city)
    assert len(city.rules) == 177
    assert all(is_kept(after, rule) for rule in city.rules.values())


def test_lines_that_serve_the_same_riders_take_turns():
    twins = (make_line(key, ["west", "cross", "north"], [5, 5], headway=20) for key in ("red", "blue"))
    outcome = plan("timetable", make_town(lines=by_id(*twins)), {"goal": "journey"})
    means = [each.figures["mean_journey_min"] for each in (outcome.today, outcome.best)]
    assert means == pytest.approx([10 + 10, 5 + 10], abs=0.2)


def test_on_a_trunk_less_waiting_can_mean_longer_journeys_and_says_so(boston):
    # Both runs end by themselves long before this limit, so a busy machine gets the same plans.
    fixed, real = (
        plan("timetable", boston, {"goal": goal}, limits=Limits(seconds=600)) for goal in ("waiting", "journey")
    )
    today, waiting, journey = (each.figures["mean_journey_min"] for each in (fixed.today, fixed.best, real.best))
    assert bool(fixed.best.warnings) == (waiting > today + 0.1)
    assert journey < min(waiting, today + 0.1)
