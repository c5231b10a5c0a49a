"""Lines and headways: each plan is checked by an LP over every path, written here."""

import re
from dataclasses import replace
from itertools import combinations, pairwise, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import hubline
from hubline import Limits, NoPlanError
from hubline.planners.lines import describe
from hubline.planners.lines.frequencies.solve import plan_frequencies
from hubline.planners.lines.settings import LineSettings
from hubline.planners.lines.study import Study
from hubline.scenario.model import Flow, Link, Scenario, Settings, Stop, Zone
from tests.builders import by_id, make_line, make_town, place


def meets(network, standard, lines):
    """Whether lines, each its walks and its places an hour, have room for everyone within the limits."""
    graph, trips = nx.DiGraph(), network.demand[0]
    graph.add_edges_from(link for walks, _ in lines for walk in walks for link in pairwise(walk))
    room, ways = {}, []
    for number, (walks, places) in enumerate(lines):
        for walk in walks:
            for link in pairwise(walk):
                room[link], room[number, link] = room.get(link, 0) + places, places
            ways += [(walk[on : off + 1], number) for on, off in combinations(range(len(walk)), 2)]
    pairs = [tuple(pair) for pair in np.argwhere(trips).tolist()]
    ways += [(way, None) for a, b in pairs if a in graph and b in graph for way in nx.all_simple_paths(graph, a, b)]
    limits = standard.limits(network)
    ways = [
        (way, line)
        for way, line in ways
        if trips[way[0], way[-1]] and sum(network.minutes[link] for link in pairwise(way)) <= limits[way[0], way[-1]]
    ]
    uses = [{*pairwise(way), *((line, link) for link in pairwise(way))} for way, line in ways]
    upper = [[key in used for used in uses] for key in room] + [[-(line is not None) for _, line in ways]]
    each = [[(way[0], way[-1]) == pair for way, _ in ways] for pair in pairs]
    bounds = [*room.values(), -standard.direct * trips.sum() + 1e-6]
    return bool(ways) and linprog(np.zeros(len(ways)), upper, bounds, each, [trips[pair] for pair in pairs]).success


@st.composite
def studies(draw):
    """Four stops on a tree with perhaps one more link."""
    random, keys = np.random.default_rng(draw(st.integers(0, 10**6))), "abcd"
    pairs = {(keys[random.integers(at)], keys[at]) for at in range(1, 4)} | {("a", "d")}
    city = Scenario(
        settings=Settings(end=480),
        stops=by_id(*(place(Stop, key, 3 * at, at % 2) for at, key in enumerate(keys))),
        zones=tuple(place(Zone, key, 3 * at, at % 2) for at, key in enumerate(keys)),
        links=by_id(*(Link(a, b, 3, int(random.integers(4, 15))) for a, b in sorted(pairs))),
        demand=tuple(Flow(a, b, 420, 480, int(random.integers(1, 60))) for a in keys for b in keys if a != b),
    )
    asked = {
        "longest_detour": draw(st.sampled_from([1, 1.5, 3])),
        "direct_percent": draw(st.sampled_from([0, 70, 100])),
    }
    return Study(city, LineSettings(step="frequencies", shortest_headway_min=15, longest_headway_min=30, **asked))


@settings(max_examples=12)
@given(studies())
def test_the_plan_meets_the_standard_and_no_pair_of_lines_is_cheaper(study):
    network, standard = study.network, study.standard
    plan = plan_frequencies(network, standard, [], study.new_offer, Limits(seconds=20, cores=1), 0)
    assert not plan.faults(standard)
    assert meets(
        network,
        standard,
        [(o.walks, 70 * 60 / o.headways[at]) for o, at in zip(plan.offers, plan.choice[0], strict=True)],
    )
    graph = nx.Graph(network.arcs.tolist())
    offers = [
        study.new_offer(tuple(way), 1) for a, b in combinations(graph, 2) for way in nx.all_simple_paths(graph, a, b)
    ]
    options = [
        (cost, (o.walks, 70 * 60 / headway)) for o in offers for headway, cost in zip(o.headways, o.costs, strict=True)
    ]
    for chosen in product(options, [(0, ((), 0)), *options]):
        if sum(cost for cost, _ in chosen) < plan.cost - 1e-6:
            assert not meets(network, standard, [line for _, line in chosen])


def plan(scenario, front=False, **settings):
    return hubline.plan("lines", scenario, {"step": "frequencies"} | settings, front=front, limits=Limits(seconds=3))


def headways(scenario, outcome):
    return {
        (row["line"], row["start"]): row["headway_min"]
        for row in describe.sheets(scenario, outcome, outcome.best)["headways"].records()
    }


def test_headways_are_as_long_as_the_riders_allow():
    town = make_town(demand=(Flow("w", "n", 420, 540, 800),))
    outcome = plan(town, new_lines=False, demand_percent=100, longest_headway_min=60)
    assert headways(town, outcome) == {("Red", "07:00"): 10, ("Blue", "07:00"): 10}
    assert headways(town, plan(town, new_lines=False, demand_percent=25, longest_headway_min=60))["Red", "07:00"] == 40


def test_by_default_the_service_is_todays_and_costs_no_more():
    outcome = plan(make_town(), locked="Blue")
    assert outcome.best.figures["cost_per_hour"] < outcome.today.figures["cost_per_hour"]
    assert outcome.best.figures["trips_losing_service_per_hour"] == 0
    assert outcome.best.edit.apply(make_town()).lines["blue"].outbound == make_town().lines["blue"].outbound


def test_a_line_is_generated_for_riders_to_go_direct():
    town = make_town()
    (line,) = plan(town, direct_percent=100).best.edit.apply(town).lines.values()
    assert {line.outbound[0].stop, line.inbound[0].stop} == {"west", "north"}
    assert sum(call.run_min for call in line.outbound) == 21


def test_vehicles_move_to_the_line_that_is_busy():
    zones = tuple(place(Zone, key, *at) for key, at in {"w": (-4, 0), "c": (0, 0), "n": (0, 4)}.items())
    lines = by_id(make_line("red", ["west", "cross"], [12]), make_line("blue", ["cross", "north"], [12]))
    town = make_town(zones=zones, lines=lines, demand=(Flow("w", "c", 420, 480, 800), Flow("c", "n", 480, 540, 800)))
    outcome = plan(town, new_lines=False, demand_percent=100, longest_headway_min=30, fleet=7)
    assert headways(town, outcome) == {
        ("Red", "07:00"): 5,
        ("Red", "08:00"): 30,
        ("Blue", "07:00"): 30,
        ("Blue", "08:00"): 5,
    }
    assert outcome.best.figures["vehicles"] == 7
    assert describe.sheets(town, outcome, outcome.best)["vehicle_moves"].rows == [
        [5, "08:00", "red", "Red", "08:00", "blue", "Blue", 0]
    ]


SHORT_CUT = replace(make_town(), links=by_id(Link("west", "north", 6, 10)))


@pytest.mark.parametrize(
    ("town", "limits", "cause", "nearest", "setting"),
    [
        (
            make_town(),
            {"new_lines": False, "direct_percent": 50},
            "have to change from West to North",
            r"([\d.]+)% direct",
            "direct_percent",
        ),
        (
            SHORT_CUT,
            {"new_lines": False, "longest_detour": 1.5},
            "too long from West to North",
            r"detour of ([\d.]*\d)",
            "longest_detour",
        ),
        (
            make_town(),
            {"new_lines": False, "demand_percent": 1000, "shortest_headway_min": 10},
            "no room for all riders from .*West to Cross",
            r"([\d.]+)% of the demand",
            "demand_percent",
        ),
        (make_town(), {"fleet": 1}, "The fleet is too small", r"a fleet of (\d+)", "fleet"),
        (make_town(), {"most_runs": 1}, "more runs than allowed from .*Cross", r"(\d+) runs an hour", "most_runs"),
    ],
)
def test_limits_that_cannot_be_met_are_explained_with_ones_that_can(town, limits, cause, nearest, setting):
    with pytest.raises(NoPlanError, match=cause) as error:
        plan(town, **limits)
    assert plan(town, **limits | {setting: float(re.search(nearest, str(error.value))[1])}).plans


def test_trips_that_no_line_serves_are_named():
    town = replace(SHORT_CUT, lines=by_id(SHORT_CUT.lines["red"]))
    with pytest.raises(NoPlanError, match=r"no way from West to North\. Allow new lines"):
        plan(town, new_lines=False)


def test_athens_gets_lines_with_room_for_everyone(shared):
    athens = hubline.import_city({"lintim": shared / "data/lintim/athens"}).scenario
    outcome = plan(athens)
    assert outcome.best.figures["direct_percent"] >= 60
    assert outcome.today.figures == {}
    assert all(riders <= places + 0.1 for *_, riders, places in outcome.best.details["links"])
