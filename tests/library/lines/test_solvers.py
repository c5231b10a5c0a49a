"""Route design against trying each set of routes."""

import json
from itertools import combinations_with_replacement, pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hubline
from hubline import InputError, Limits
from hubline.planners.base import Solved
from hubline.planners.lines.mip import solve_mip
from hubline.planners.lines.problem import from_json
from hubline.solving.watch import Watch

LIMITS = Limits(seconds=20, cores=1)


@st.composite
def problems(draw):
    """A tree with a few more links, times that differ by direction, and sometimes a budget or a locked route."""
    random, nodes = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.integers(2, 6))
    pairs = {(int(random.integers(node)), node) for node in range(1, nodes)}
    pairs |= {tuple(sorted(random.choice(nodes, 2, replace=False).tolist())) for _ in range(2)}
    least = draw(st.integers(2, 3))
    return {
        "kind": "lines",
        "nodes": nodes,
        "links": [[*way, int(random.integers(1, 9))] for pair in sorted(pairs) for way in (pair, pair[::-1])],
        "demand": [
            [a, b, int(random.integers(1, 9))]
            for a in range(nodes)
            for b in range(nodes)
            if a != b and random.random() < 0.7
        ]
        or [[0, 1, 1]],
        "count": draw(st.integers(1, 2)),
        "min_stops": least,
        "max_stops": least + draw(st.integers(0, 3)),
        "transfer_min": draw(st.sampled_from([5, 0, 2.5])),
        "locked": draw(st.sampled_from([[], [], [[0, 1]]])),
        "max_total_min": draw(st.sampled_from([None, None, 5 * nodes])),
    }


def score(data, routes):
    minutes, graph = {(a, b): time for a, b, time in data["links"]}, nx.DiGraph()
    for number, route in enumerate(routes):
        graph.add_weighted_edges_from(
            edge for node in route for edge in ((node, (number, node), data["transfer_min"]), ((number, node), node, 0))
        )
        graph.add_weighted_edges_from(
            ((number, a), (number, b), minutes[a, b]) for way in (route, route[::-1]) for a, b in pairwise(way)
        )
    total = sum(minutes[a, b] + minutes[b, a] for route in routes for a, b in pairwise(route)) / 2
    if (
        not set(range(data["nodes"])) <= set(graph)
        or not nx.is_strongly_connected(graph)
        or total > (data["max_total_min"] or total)
    ):
        return np.inf
    times = [nx.dijkstra_path_length(graph, a, b) - data["transfer_min"] for a, b, _ in data["demand"]]
    return np.average(times, weights=[trips for _, _, trips in data["demand"]])


def best(data):
    graph = nx.Graph(link[:2] for link in data["links"])
    paths = [
        way
        for a in graph
        for b in graph
        if a < b
        for way in nx.all_simple_paths(graph, a, b)
        if data["min_stops"] <= len(way) <= data["max_stops"]
    ]
    free = combinations_with_replacement(paths, data["count"] - len(data["locked"]))
    return min((score(data, [*data["locked"], *routes]) for routes in free), default=np.inf)


@given(problems())
def test_the_search_finds_the_optimum_or_no_plan(data):
    result, optimum = hubline.solve(from_json(data, "p.json"), limits=LIMITS), best(data)
    if optimum == np.inf:
        assert result.solution is None
    else:
        assert result.objective == pytest.approx(optimum) == score(data, result.solution)
        assert result.bound <= optimum + 1e-9


@settings(max_examples=25)
@given(problems())
def test_the_plain_model_has_the_same_optimum(data):
    problem, optimum = from_json(data, "p.json"), best(data)
    watch = Watch(problem.evaluate, LIMITS, None)
    solve_mip(problem, watch, gap=0, seed=0)
    expected = ("infeasible", None) if optimum == np.inf else ("optimal", pytest.approx(optimum))
    assert (watch.result().status, watch.result().objective) == expected


def star(**changes):
    """Four arms, with riders from the first to the third."""
    links = [[*way, 3] for arm in range(1, 5) for way in ((0, arm), (arm, 0))]
    data = {"kind": "lines", "nodes": 5, "count": 2, "min_stops": 2, "max_stops": 3, "transfer_min": 5}
    return data | {"links": sorted(links), "demand": [[1, 3, 10]]} | changes


@pytest.mark.parametrize("method", ["search", "mip"])
def test_a_plan_with_no_change_or_detour_is_proven_best(method):
    result = hubline.solve(from_json(star(), "p.json"), method=method)
    assert (result.status, result.objective) == ("optimal", 6)


def test_a_locked_route_stays_and_keeps_its_reserved_links():
    result = hubline.solve(from_json(star(count=3, locked=[[1, 0, 2]], reserved=[[0, 1]]), "p.json"), limits=LIMITS)
    assert (result.solution[0], result.objective) == ((1, 0, 2), 11)


@pytest.mark.parametrize(
    "changes", [{"count": 1}, {"max_stops": 2}, {"nodes": 6}, {"max_total_min": 11}, {"min_stops": 6, "max_stops": 9}]
)
def test_plainly_impossible_rules_are_infeasible(changes):
    assert hubline.solve(from_json(star(**changes), "p.json")).status == "infeasible"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"links": [[0, 1, 3]]}, "p.json, row 1, links: The link from 1 back to 0 is missing"),
        ({"demand": [[2, 2, 1]]}, "start and end at one node"),
        ({"locked": [[1, 2]]}, "row 1, locked: This is not a route"),
        ({"count": 0}, "count: “0” cannot be used"),
    ],
)
def test_a_mistake_in_a_problem_file_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        from_json(star(**changes), "p.json")


def test_a_problem_reads_back_from_its_json():
    data = star(locked=[[1, 0]], reserved=[[0, 1]], max_total_min=20)
    assert json.loads(json.dumps(from_json(data, "p.json").to_json())) == data


def test_mandls_network_reaches_the_best_published_value(shared, judge, tmp_path):
    problem = hubline.read_problem(file := shared / "data/lines/mandl-6.json")
    (tmp_path / "out.json").write_text(
        json.dumps(Solved(problem, hubline.solve(problem, limits=LIMITS)).solution_json())
    )
    assert judge(file, tmp_path / "out.json") <= 10.21
