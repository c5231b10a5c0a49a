"""Every siting method against trying each choice of stations."""

import json
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hubline
from hubline import InputError, Limits
from hubline.planners.siting.cuts import Point, add_cuts, new_scratch
from hubline.planners.siting.mip import solve_mip
from hubline.planners.siting.problem import from_json
from hubline.planners.siting.reduce import Aim, reduce
from hubline.planners.siting.solve import AIMS, DECOMPOSITIONS
from hubline.solving.watch import Watch

LIMITS = Limits(seconds=20, cores=1)


@st.composite
def problems(draw, goals=("min-cost", "max-demand")):
    """A slow ring with short cuts, quick one-way rides, ties, arcs of no length, and sometimes pinned stations."""
    random, sites = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.integers(2, 7))
    nodes, goal = sites + draw(st.integers(0, 4)), draw(st.sampled_from(goals))

    def rows(count, among, most):
        return np.column_stack([random.integers(among, size=(count, 2)), random.integers(most, size=count)]).tolist()

    ring = [[node, (node + 1) % nodes, int(random.integers(5, 30))] for node in range(nodes)]
    pinned = list(range(draw(st.integers(0, min(2, sites - 1)))))
    return {
        "kind": "siting",
        "nodes": nodes,
        "arcs": ring[: nodes - (goal == "max-demand" and draw(st.booleans()))] + rows(nodes // 2, nodes, 30),
        "bike_arcs": rows(3 * sites, sites, 8),
        "candidates": random.permutation(sites).tolist(),
        "demand": rows(14, nodes, 9),
        "count": draw(st.integers(len(pinned), sites)),
        "goal": goal,
        "threshold": draw(st.integers(0, 25)),
        "percent": draw(st.booleans()),
        "pinned": pinned,
    }


def minutes(data, opened):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(range(data["nodes"]))
    graph.add_weighted_edges_from(data["arcs"] + [arc for arc in data["bike_arcs"] if set(arc[:2]) <= set(opened)])
    lengths = dict(nx.all_pairs_dijkstra_path_length(graph))
    return [lengths[origin].get(destination, np.inf) for origin, destination, _ in data["demand"]]


def score(data, opened):
    trips, after = [row[2] for row in data["demand"]], minutes(data, opened)
    if data["goal"] == "min-cost":
        return sum(weight * time for weight, time in zip(trips, after, strict=True))
    total = 0
    for weight, before, time in zip(trips, minutes(data, ()), after, strict=True):
        needed = before * data["threshold"] / 100 if data["percent"] else data["threshold"]
        total += weight * (time < np.inf and (before == np.inf or before - time >= needed - 1e-6))
    return total


def choices(data, count=None):
    free = [node for node in data["candidates"] if node not in data["pinned"]]
    return [[*data["pinned"], *rest] for rest in combinations(free, (count or data["count"]) - len(data["pinned"]))]


def best(data):
    return (min if data["goal"] == "min-cost" else max)(score(data, opened) for opened in choices(data))


@settings(max_examples=150)
@given(problems(), st.booleans())
def test_the_default_and_the_decompositions_prove_the_optimum(data, alone):
    method = DECOMPOSITIONS[data["goal"]] if alone else "auto"
    result = hubline.solve(from_json(data, "p.json"), limits=LIMITS, method=method)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(best(data)) == score(data, result.solution.tolist())
    assert len(result.solution) == data["count"]
    assert set(data["pinned"]) <= set(result.solution.tolist())


@given(problems())
def test_the_search_finds_the_optimum_and_claims_no_false_bound(data):
    result, sign = hubline.solve(from_json(data, "p.json"), limits=LIMITS, method="search"), data["goal"] == "min-cost"
    assert result.objective == pytest.approx(best(data))
    assert result.bound <= result.objective if sign else result.bound >= result.objective


@settings(max_examples=30)
@given(problems())
def test_the_plain_model_has_the_same_optimum(data):
    problem = from_json(data, "p.json")
    watch = Watch(lambda opened: score(data, opened.tolist()), LIMITS, None, maximise=data["goal"] == "max-demand")
    solve_mip(problem, reduce(problem).only_for(AIMS[problem.goal]), watch, gap=0, seed=0)
    assert (watch.result().status, watch.result().objective) == ("optimal", pytest.approx(best(data)))


@given(problems(goals=["min-cost"]), st.sampled_from([Aim(1.0, 0.0), Aim(0.0, 1.0), Aim(1.0, 7.0)]), st.data())
def test_a_cut_holds_for_every_choice_and_is_tight_at_its_own(data, aim, more):
    reduced = reduce(from_json(data, "p.json"))
    sites = len(reduced.sites)
    y = np.array(more.draw(st.lists(st.sampled_from([0, 0, 1, 1, 0.5, 0.2]), min_size=sites, max_size=sites)), float)
    level, slope, bundle = np.zeros(1), np.zeros((1, sites)), np.zeros(len(reduced.trips.origin), np.int64)
    point = Point(y, np.argsort(-y))
    add_cuts(reduced.ways, reduced.all_open, reduced.trips, bundle, aim, point, new_scratch(sites), level, slope)
    for choice in (np.array(c, np.int64) for size in range(sites + 1) for c in combinations(range(sites), size)):
        loss, cut = reduced.loss(choice, aim) - reduced.loss(choice[:0], aim), level[0] - slope[0, choice].sum()
        assert cut <= loss + 1e-6
        if np.array_equal(y, np.isin(np.arange(sites), choice)):
            assert cut == pytest.approx(loss, abs=1e-6)


def small(**changes):
    """From 0 to 3 by way of 1 and 2, where only the ride from 1 to 2 is quick."""
    arcs = [[0, 1, 1], [1, 2, 30], [2, 3, 1], [0, 4, 1]]
    data = {"kind": "siting", "nodes": 5, "arcs": arcs, "bike_arcs": [[1, 2, 5]], "candidates": [1, 2, 4]}
    return data | {"demand": [[0, 3, 10]], "count": 2, "goal": "min-cost", "threshold": None} | changes


def test_a_site_is_useful_even_if_the_way_to_it_and_the_way_on_overlap():
    # The quickest way to 4 passes 1 and 2, and so does the only way on. Dropping them would lose site 4.
    arcs = [[0, 1, 1], [0, 4, 9], [1, 3, 40], [2, 3, 1]]
    data = small(arcs=arcs, bike_arcs=[[1, 2, 1], [2, 4, 1], [4, 2, 1]], goal="max-demand", threshold=20, pinned=[4])
    result = hubline.solve(from_json(data, "p.json"), method="expand-cut")
    assert (result.status, result.objective, result.solution.tolist()) == ("optimal", 10, [2, 4])


def test_the_plain_model_runs_in_its_own_process():
    result = hubline.solve(from_json(small(arcs=[*small()["arcs"], [4, 3, 50]], count=1), "p.json"), method="mip")
    assert (result.status, result.objective) == ("optimal", 320)


def test_more_stations_than_candidates_is_infeasible():
    assert hubline.solve(from_json(small(count=4), "p.json")).status == "infeasible"


def test_with_no_time_there_is_still_a_plan():
    result = hubline.solve(from_json(small(), "p.json"), limits=Limits(seconds=0))
    assert (result.objective, result.solution.tolist()) == (70, [1, 2])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"arcs": [[0, 1, 1], [1, 9, 2]]},
            r"p.json, row 2, arcs \(to\): “9” cannot be used. Write a whole number from 0 to 4",
        ),
        ({"bike_arcs": [[1, 2, -1]]}, r"row 1, bike_arcs \(minutes\)"),
        ({"demand": [[0, 3]]}, r"row 1, demand: This row has the wrong form. Give \[origin, destination, trips\]"),
        ({"demand": [[0, 3, "many"]]}, "“many” cannot be used"),
        ({"demand": [[3, 0, 1]]}, "p.json, row 1, demand: This trip has no way"),
        ({"goal": "max-demand"}, "threshold: This is missing"),
        ({"goal": "best"}, "Write min-cost or max-demand"),
        ({"candidates": [1, 1]}, "listed twice"),
        ({"pinned": [0]}, "Node 0 is no candidate"),
        ({"nodes": None}, "nodes: This is missing"),
    ],
)
def test_a_mistake_in_a_problem_file_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        hubline.solve(from_json(small(**changes), "p.json"))


def test_a_decomposition_for_the_other_goal_is_refused():
    with pytest.raises(InputError, match="For min-cost, use benders"):
        hubline.solve(from_json(small(), "p.json"), method="expand-cut")


@pytest.mark.parametrize(("name", "optimum"), [("siting-19-demand", 9060), ("siting-30-demand", 19444)])
def test_the_judge_confirms_proven_optima(solve_generated, name, optimum):
    value, solution = solve_generated(name, seconds=60)
    assert (value, solution["status"]) == (optimum, "optimal")


def test_a_problem_reads_back_from_its_json():
    data = small(pinned=[1], percent=True, threshold=20.0)
    assert json.loads(json.dumps(from_json(data, "p.json").to_json())) == data
