"""Every hub method against trying each set of legs."""

import json
from itertools import pairwise, permutations, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hubline
from hubline import InputError, Limits
from hubline.planners.hubs.cycles import chains
from hubline.planners.hubs.decompose import BUNDLINGS
from hubline.planners.hubs.mip import solve_mip
from hubline.planners.hubs.problem import from_json
from hubline.planners.hubs.reduce import reduce
from hubline.planners.hubs.riding import ride
from hubline.solving.watch import Watch

LIMITS = Limits(seconds=20, cores=1)


@st.composite
def problems(draw, pins=True):
    """With no triangle inequality, ties, free legs, and sometimes pins."""
    random, hubs, stops = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.integers(2, 4)), 5
    data = {"kind": "hubs", "alpha": draw(st.sampled_from([0.1, 0.5, 0, 1])), "shuttle_cost_km": 2, "bus_cost_km": 1}
    data |= {"buses": draw(st.sampled_from([1, 10, 0])), "wait_min": 2}
    for name, rows, most in (("leg", hubs, 9), ("to_hub", stops, 14), ("from_hub", stops, 14)):
        data |= {f"{name}_{unit}": random.integers(most, size=(rows, hubs)).tolist() for unit in ("km", "min")}
    data["trips"] = np.column_stack([random.integers(stops, size=(12, 2)), random.integers(30, size=(12, 3))]).tolist()
    legs = random.permutation(list(permutations(range(hubs), 2))).tolist()
    return data | {
        "pinned_open": legs[: pins * draw(st.integers(0, 1))],
        "pinned_shut": legs[1 : 1 + pins * draw(st.integers(0, 1))],
    }


def score(data, legs):
    alpha, hubs = data["alpha"], range(len(data["leg_km"]))

    def shuttle(km, minutes):
        return (1 - alpha) * data["shuttle_cost_km"] * km + alpha * minutes

    graph = nx.DiGraph()
    graph.add_nodes_from(hubs)
    graph.add_weighted_edges_from((h, k, alpha * (data["leg_min"][h][k] + data["wait_min"])) for h, k in legs)
    by_bus = dict(nx.all_pairs_dijkstra_path_length(graph))
    total = sum((1 - alpha) * data["bus_cost_km"] * data["buses"] * data["leg_km"][h][k] for h, k in legs)
    for o, d, riders, km, minutes in data["trips"]:
        via = (
            shuttle(data["to_hub_km"][o][h], data["to_hub_min"][o][h])
            + bus
            + shuttle(data["from_hub_km"][d][k], data["from_hub_min"][d][k])
            for h in hubs
            for k, bus in by_bus[h].items()
        )
        total += riders * min(shuttle(km, minutes), *via)
    return total


def balanced(hubs):
    legs = list(permutations(range(hubs), 2))
    subsets = (
        [list(leg) for leg, kept in zip(legs, mask, strict=True) if kept] for mask in product((0, 1), repeat=len(legs))
    )
    return [subset for subset in subsets if sorted(h for h, _ in subset) == sorted(k for _, k in subset)]


BALANCED = {hubs: balanced(hubs) for hubs in (2, 3, 4)}


def best(data):
    allowed = (
        legs
        for legs in BALANCED[len(data["leg_km"])]
        if all(leg in legs for leg in data["pinned_open"]) and not any(leg in legs for leg in data["pinned_shut"])
    )
    return min((score(data, legs) for legs in allowed), default=None)


@settings(max_examples=120)
@given(problems(), st.sampled_from(["auto", *(f"benders-{bundling}" for bundling in BUNDLINGS)]))
def test_the_default_and_every_bundling_prove_the_optimum(data, method):
    result = hubline.solve(from_json(data, "p.json"), limits=LIMITS, method=method)
    if (optimum := best(data)) is None:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
        assert score(data, np.argwhere(result.solution).tolist()) == pytest.approx(optimum)


@settings(max_examples=30)
@given(problems(pins=False))
def test_the_search_and_the_plain_model_find_the_optimum(data):
    problem, optimum = from_json(data, "p.json"), pytest.approx(best(data))
    assert hubline.solve(problem, limits=LIMITS, method="search").objective == optimum
    watch = Watch(reduce(problem).evaluate, LIMITS, None)
    solve_mip(reduce(problem), watch, gap=0, seed=0)
    assert (watch.result().status, watch.result().objective) == ("optimal", optimum)


@given(problems(pins=False), st.integers(0, 10**6))
def test_riders_minutes_and_kilometres_add_up_to_the_objective(data, pick):
    problem, legs = from_json(data, "p.json"), np.zeros((len(data["leg_km"]),) * 2, bool)
    chosen = BALANCED[len(legs)][pick % len(BALANCED[len(legs)])]
    legs[tuple(np.array(chosen, int).reshape(-1, 2).T)] = True
    riding = ride(problem, legs)
    total = problem.opening[legs].sum() + problem.trips[:, 2] @ problem.shuttle(riding.shuttle_km, riding.minutes)
    assert total == pytest.approx(score(data, chosen))
    assert not riding.loads[~legs].any()
    driven = [
        leg
        for way in chains(legs, problem.leg_km)
        for each in ([way] if way[0] == way[-1] else [way, way[::-1]])
        for leg in pairwise(each)
    ]
    assert sorted(map(list, driven)) == sorted(chosen)


def small(**changes):
    apart = [[0, 10], [10, 0]]
    tables = dict.fromkeys(("leg_km", "leg_min", "to_hub_km", "to_hub_min", "from_hub_km", "from_hub_min"), apart)
    rates = {"alpha": 0.5, "shuttle_cost_km": 2, "bus_cost_km": 1, "buses": 3, "wait_min": 2}
    return {"kind": "hubs", **rates, **tables, "trips": [[0, 1, 10, 10, 10]]} | changes


def test_the_plain_model_runs_in_its_own_process():
    result = hubline.solve(from_json(small(), "p.json"), method="mip")
    assert (result.status, result.objective) == ("optimal", 2 * 15 + 10 * 6)


@pytest.mark.parametrize(
    "changes",
    [
        {"trips": []},
        {
            key: [[0]] * (1 + ("hub" in key))
            for key in small()
            if key.endswith(("_km", "_min")) and key.startswith(("leg", "to", "from"))
        },
    ],
)
def test_with_no_trips_or_one_hub_no_leg_opens(changes):
    result = hubline.solve(from_json(small(**changes), "p.json"))
    assert (result.status, result.solution.sum()) == ("optimal", 0)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"alpha": 2}, "p.json, alpha: “2” cannot be used. Write a number from 0 to 1"),
        ({"leg_min": [[0, 1]]}, "leg_min: It has 1 entries, not 2"),
        ({"to_hub_min": [[0, 1], [0]]}, "row 2, to_hub_min: This row has the wrong form"),
        ({"trips": [[0, 2, 1, 1, 1]]}, r"row 1, trips \(destination\)"),
        ({"pinned_open": [[0, 1]], "pinned_shut": [[0, 1]]}, "pinned both open and shut"),
    ],
)
def test_a_mistake_in_a_problem_file_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        from_json(small(**changes), "p.json")


def test_a_problem_reads_back_from_its_json():
    data = small(pinned_open=[[0, 1]])
    assert json.loads(json.dumps(from_json(data, "p.json").to_json())) == data


def test_the_judge_confirms_a_proven_optimum(solve_generated):
    value, solution = solve_generated("hubs-10", seconds=60)
    assert value <= 564_042.34
    assert solution["status"] == "optimal"
