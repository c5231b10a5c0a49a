"""The problem file's solver, against the plain model and the independent scorer."""

import gzip
import json
import subprocess
import sys
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hubline
from hubline import InputError, Limits
from hubline.solvers.network_simplex import NetworkSimplex
from hubline.solvers.vehicles.blocks import NO_TRIP, chains
from hubline.solvers.vehicles.multi_depot.column_generation import ColumnGeneration, ColumnGenerationParams
from hubline.solvers.vehicles.multi_depot.mip import solve_mip
from hubline.solvers.vehicles.multi_depot.problem import Block, MultiDepotProblem
from hubline.solvers.vehicles.multi_depot.relaxation import housed_blocks, solve_relaxation
from hubline.solving.watch import Watch

SEEDS = st.integers(0, 10**6)
TWO_TRIPS = {"kind": "vehicles", "trips": 2, "depots": [1], "pull_out": [[9, 9]], "pull_in": [[1, 1]], "links": []}


def random_problem(seed, trips, depots, *, whole=True):
    rng = np.random.default_rng(seed)
    order = rng.permutation(trips)
    links = np.array([pair for pair in combinations(order, 2) if rng.random() < 0.4], np.int64).reshape(-1, 2)

    def costs(least, most, *shape):
        return rng.uniform(least, most, shape).round(0 if whole else 3)

    return MultiDepotProblem(
        capacity=rng.integers(0, 2 + trips // depots // 2, depots),
        pull_out=costs(20, 90, depots, trips),
        pull_in=costs(0, 90, depots, trips),
        link_tail=links[:, 0].copy(),
        link_head=links[:, 1].copy(),
        link_cost=costs(0, 40, len(links)),
    )


def by_column_generation(problem, params):
    watch = Watch(problem.evaluate, Limits(seconds=600), None)
    if relaxation := solve_relaxation(problem):
        watch.prove(relaxation.bound)
        start = housed_blocks(problem, relaxation.successor)
        ColumnGeneration(problem, start, watch, params).run(relaxation.reduced_cost, 0)
    return watch.result()


def by_plain_model(problem):
    watch = Watch(problem.evaluate, Limits(seconds=600), None)
    solve_mip(problem, watch, gap=0, seed=0)
    return watch.result()


def by_enumeration(problem):
    options = [[NO_TRIP, *problem.link_head[problem.link_tail == trip]] for trip in range(problem.trip_count)]
    costs = []
    for successor in product(*options):
        linked = [trip for trip in successor if trip != NO_TRIP]
        if len(set(linked)) == len(linked):
            blocks = chains(np.array(successor))
            housings = product(range(problem.depot_count), repeat=len(blocks))
            costs += [problem.evaluate(list(map(Block, depots, blocks))) for depots in housings]
    return min((cost for cost in costs if cost is not None), default=None)


@given(SEEDS)
def test_the_network_simplex_agrees_with_networkx_also_after_arcs_are_added(seed):
    rng = np.random.default_rng(seed)
    supply = rng.integers(-3, 4, 9)
    supply[0] -= supply.sum()
    network = NetworkSimplex(supply, root_arc_cost=1000)
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((node, {"demand": -amount}) for node, amount in enumerate(supply.tolist()))
    for _ in range(3):
        tail = rng.integers(0, 9, 20)
        head = (tail + rng.integers(1, 9, 20)) % 9
        cost = rng.integers(-3, 9, 20)
        capacity = rng.integers(0, 7, 20)
        network.add_arcs(tail, head, cost, capacity)
        for a, b, weight, most in np.column_stack([tail, head, cost, capacity]).tolist():
            graph.add_edge(a, b, weight=weight, capacity=most)
        assert network.solve()
        try:
            expected = nx.network_simplex(graph)[0]
        except nx.NetworkXUnfeasible:
            expected = None
        assert (network.total_cost if network.is_feasible else None) == expected


@pytest.mark.parametrize("seed", range(8))
def test_the_plain_model_agrees_with_enumeration(seed):
    problem = random_problem(seed, trips=6, depots=2)
    assert by_plain_model(problem).objective == by_enumeration(problem)


@pytest.mark.parametrize("seed", range(16))
def test_column_generation_proves_the_plain_models_optimum_however_few_columns_it_starts_with(seed):
    problem = random_problem(seed, trips=16, depots=3, whole=seed % 2 == 0)
    params = ColumnGenerationParams(first_links=0, spare_new_columns=0, dive_columns=2, dives=2, first_mip_columns=1)
    found = by_column_generation(problem, params)
    plain = by_plain_model(problem)
    if plain.status == "infeasible":
        assert found.solution is None
    else:
        assert (found.status, found.objective) == ("optimal", pytest.approx(plain.objective))


def read(tmp_path, **changes):
    (tmp_path / "p.json.gz").write_bytes(gzip.compress(json.dumps(TWO_TRIPS | changes).encode()))
    return hubline.read_problem(tmp_path / "p.json.gz")


@pytest.mark.parametrize(
    ("changes", "status", "blocks"),
    [
        ({"links": [[1, 0, 5]]}, "optimal", [(0, [1, 0])]),
        ({}, "infeasible", None),
        ({"depots": [], "pull_out": [], "pull_in": []}, "infeasible", None),
        ({"trips": 0, "pull_out": [[]], "pull_in": [[]]}, "optimal", []),
    ],
)
def test_a_gzipped_file_is_solved_or_proven_infeasible(tmp_path, changes, status, blocks):
    problem = read(tmp_path, **changes)
    result = hubline.solve(problem)
    assert (result.status, result.solution) == (status, blocks)
    assert problem.to_json() == TWO_TRIPS | changes


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"links": [[0, 1, 5], [0, 1, 6]]}, "row 2, links: An earlier row links the same two trips"),
        ({"links": [[0, 1, 5], [1, 0, 6]]}, "row 1, links: By this link, trip 0 could follow itself"),
        ({"links": [[0, 2, 5]]}, r"row 1, links \(next trip\): “2” cannot be used"),
        ({"pull_in": [[1]]}, "row 1, pull_in: This row has the wrong form. Give 2 numbers"),
        ({"depots": [-1]}, "row 1, depots: “-1” cannot be used"),
    ],
)
def test_a_mistake_in_the_file_is_named(tmp_path, changes, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, **changes)


def test_the_independent_scorer_accepts_a_solution_from_the_command_line(judge, tmp_path):
    problem = random_problem(3, trips=30, depots=3)
    (tmp_path / "p.json").write_text(json.dumps(problem.to_json()))
    command = [sys.executable, "-m", "hubline", "solve", tmp_path / "p.json", "--out", tmp_path / "s.json"]
    subprocess.run(command, check=True)
    solution = json.loads((tmp_path / "s.json").read_text())
    assert (solution["status"], solution["bound"]) == ("optimal", judge(tmp_path / "p.json", tmp_path / "s.json"))
