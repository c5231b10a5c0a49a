import json
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import hubline
from hubline import InputError, Limits
from hubline.evaluation.operations import key_figures
from hubline.exporters import front_csv, plan_files
from hubline.planners.base import Outcome
from hubline.planners.lines.graph import LineGraph, without_loops
from hubline.scenario.model import DEFAULT_MODES, Scenario, Stop
from tests.builders import by_id, make_line, make_town, place, read_csv


def plan(scenario, front=False, seconds=3, **settings):
    return hubline.plan("lines", scenario, settings, front=front, limits=Limits(seconds=seconds))


def ends(scenario):
    return {frozenset((line.outbound[0].stop, line.outbound[-1].stop)) for line in scenario.lines.values()}


def test_routes_are_rejoined_so_that_riders_need_not_change():
    town = make_town()
    outcome = plan(town)
    assert ends(outcome.best.edit.apply(town)) == {frozenset(("west", "north")), frozenset(("south", "east"))}
    assert [(p.figures["mean_journey_min"], p.figures["route_min"]) for p in (outcome.today, outcome.best)] == [
        (26, 42),
        (21, 42),
    ]


def test_a_locked_line_and_those_of_other_modes_stay():
    town = make_town()
    assert (
        plan(town, locked="red", lines=3, route_time_percent=200).best.edit.apply(town).lines["red"]
        == town.lines["red"]
    )
    tram = replace(town, lines=town.lines | {"red": replace(town.lines["red"], mode="tram")})
    after = plan(tram, mode="bus", lines=2, route_time_percent=200).best.edit.apply(tram)
    assert after.lines["red"] == tram.lines["red"]
    assert not any(line.calls_at("west") for line in after.lines.values() if line.mode == "bus")


def test_too_few_lines_leave_out_the_quietest_ends():
    outcome = plan(make_town(), lines=1)
    assert ends(outcome.best.edit.apply(make_town())) == {frozenset(("west", "north"))}
    assert "So few lines cannot reach East and South. The trips there are left out." in outcome.notes


def test_more_lines_than_there_are_routes_are_reported_as_spare():
    best = plan(make_town(), lines=20, route_time_percent=1000).best
    spare = 20 - len(best.edit.apply(make_town()).lines)
    assert f"Routes that came out alike run as one line, which leaves {spare} lines to spare." in best.warnings


def two_sided_street(stops=30):
    """A line out along one side of a street and back along the other, with a branch from the middle."""
    sides = [place(Stop, f"{side}{n}", 0.4 * n, 0.03 * (side == "b")) for side in "ab" for n in range(stops)]
    branch = [place(Stop, f"c{n}", 0.4 * (stops // 2), 0.4 * n) for n in range(1, 10)]
    out, back = (
        make_line("main", [f"{side}{n}" for n in order], [1] * (stops - 1))
        for side, order in (("a", range(stops)), ("b", range(stops)[::-1]))
    )
    spur = make_line("spur", [f"a{stops // 2}", *(stop.id for stop in branch)], [1] * 9)
    return Scenario(stops=by_id(*sides, *branch), lines=by_id(replace(out, inbound=back.outbound), spur))


def test_a_long_network_is_designed_on_main_stops_and_mapped_back_to_the_right_sides():
    city = two_sided_street()
    graph = LineGraph(city, DEFAULT_MODES["bus"], 8, {})
    assert 4 <= len(graph.nodes) <= 8
    assert {"a0", "a15", "a29", "c9"} <= set(graph.nodes)
    route = graph.walks(city.lines["main"])[0]
    assert (graph.calls(route), graph.calls(route[::-1])) == (city.lines["main"].outbound, city.lines["main"].inbound)
    assert sum(graph.minutes[link] for link in pairwise(route)) == pytest.approx(29)


@pytest.mark.parametrize(("walk", "route"), [((1, 2, 3, 2, 4), (1, 2, 4)), ((1, 2, 3, 1), (1, 2, 3)), ((1, 2), (1, 2))])
def test_side_trips_are_cut_out(walk, route):
    assert without_loops(walk) == route


@pytest.mark.parametrize(
    ("town", "settings", "message"),
    [
        (Scenario(), {}, "no links to run lines on"),
        (make_town(), {"locked": "Green"}, "There is no line “Green” to lock"),
        (make_town(), {"locked": "red,blue", "lines": 1}, "2 lines are locked"),
        (make_town(), {"mode": "zeppelin"}, "There is no mode “zeppelin”"),
        (make_town(modes={"bus": replace(DEFAULT_MODES["bus"], capacity=0)}), {}, "no room for riders"),
        (make_town(), {"mode": "tram"}, "No link is open to the mode “tram”"),
        (make_town(), {"shortest_headway_min": 20, "longest_headway_min": 10}, "below the shortest"),
    ],
)
def test_what_cannot_be_planned_is_explained(town, settings, message):
    with pytest.raises(InputError, match=message):
        plan(town, **settings)


@pytest.mark.parametrize(
    ("step", "names", "signs"),
    [
        ("routes", ["mean_journey_min", "route_min"], [-1, 1]),
        ("frequencies", ["cost_per_hour", "direct_percent"], [-1, -1]),
    ],
)
def test_each_step_has_a_front_whose_plans_can_replace_one_another(example, step, names, signs):
    # On so few main stops, every point ends by itself.
    small = {"main_stops": 16, "lines": 4} if step == "routes" else {"main_stops": 12}
    outcome = Outcome.model_validate_json(plan(example, front=True, seconds=600, step=step, **small).model_dump_json())
    rows = read_csv(front_csv(outcome))
    assert list(rows[0])[:2] == names
    assert len(rows) >= 2
    assert (np.diff([[float(row[name]) for name in names] for row in rows], axis=0) * signs > 0).all()
    first, last = outcome.plans[0].edit, outcome.plans[-1].edit
    assert first.apply(last.apply(example)) == first.apply(example)
    assert outcome.today.edit.apply(last.apply(example)) == example


def test_the_tables_agree_with_the_editors_figures(even_example):
    example = even_example
    outcome = plan(example, period_min=120)
    files, after = plan_files(example, outcome, outcome.best), outcome.best.edit.apply(example)
    running = [row for row in read_csv(files["lines.csv"]) if row["status"] != "dropped"]
    assert (
        sum(int(row["vehicles"]) for row in running)
        == outcome.best.figures["vehicles"]
        == key_figures(after)["vehicles"]
    )
    assert outcome.best.figures["cost_per_hour"] == pytest.approx(key_figures(after)["cost_per_hour"], abs=0.1)
    assert outcome.today.figures["cost_per_hour"] == pytest.approx(key_figures(example)["cost_per_hour"], abs=0.1)
    assert {"line", "load"} <= {f["properties"]["layer"] for f in json.loads(files["plan.geojson"])["features"]}
    assert hubline.plan("timetable", after, limits=Limits(seconds=1)).plans
