"""Cycle bases against a greedy choice among all cycles, and lines recovered from bare problems."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hubline import InputError, Limits, read_problem, solve
from hubline.planners.timetable.bases import cycle_basis, has_forward_basis, is_integral
from hubline.planners.timetable.bases.forest import spanning_forest
from hubline.planners.timetable.contract import contract
from hubline.planners.timetable.mip import solve_mip
from hubline.planners.timetable.problem import Problem
from hubline.planners.timetable.railway import with_turnarounds
from hubline.solving.watch import Watch
from tests.library.timetable.problems import brute_force, problems

KINDS = ("span", "forward-span", "forward-bottleneck", "ilty")


@st.composite
def networks(draw):
    random, size = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.integers(3, 6))
    pairs = [(n, (n + 1) % size) for n in range(size)] if draw(st.booleans()) else []
    pairs += [random.choice(size, 2, replace=False) for _ in range(draw(st.integers(2, 5)))]
    return Problem.from_activities(60, [[*pair, 0, random.integers(1, 9), random.integers(5)] for pair in pairs])


def all_cycles(problem, forward):
    arcs = list(enumerate(zip(problem.tail.tolist(), problem.head.tolist(), strict=True)))
    graph = nx.DiGraph()
    for arc, (tail, head) in arcs:
        nx.add_path(graph, [tail, (arc, 1), head])
        if not forward:
            nx.add_path(graph, [head, (arc, -1), tail])
    found = ([step for step in cycle if isinstance(step, tuple)] for cycle in nx.simple_cycles(graph))
    return [cycle for cycle in found if len(dict(cycle)) == len(cycle)]


def matrix(problem, cycles):
    rows = np.zeros((len(cycles), len(problem.tail)))
    for row, cycle in zip(rows, cycles, strict=True):
        row[list(dict(cycle))] = [sign for _, sign in cycle]
    return rows


def greedy(problem, cycles, cost):
    chosen = []
    for cycle in sorted(cycles, key=cost):
        if np.linalg.matrix_rank(matrix(problem, [*chosen, cycle]), tol=1e-6) > len(chosen):
            chosen.append(cycle)
    return chosen


@given(networks(), st.sampled_from(KINDS[:3]))
def test_a_basis_is_the_best_of_its_kind_or_says_that_there_is_none(problem, kind):
    def cost(cycle):
        arcs = list(dict(cycle))
        return -problem.weight[arcs].min() if kind == "forward-bottleneck" else problem.span[arcs].sum()

    forest = spanning_forest(problem)
    basis, best = cycle_basis(problem, forest, kind), greedy(problem, all_cycles(problem, kind != "span"), cost)
    incidence = np.eye(len(problem.events))[problem.head] - np.eye(len(problem.events))[problem.tail]
    assert not (matrix(problem, basis.cycles) @ incidence).any()
    assert round(abs(np.linalg.det(matrix(problem, basis.cycles)[:, forest.closing]))) == 1
    if len(best) < len(forest.closing):
        assert not has_forward_basis(problem)
        assert basis.kind == "span"
        assert "no basis of forward cycles" in basis.notes[0]
    else:
        assert (basis.kind, sum(map(cost, basis.cycles))) == (kind, sum(map(cost, best)))
        assert kind == "span" or all(sign == 1 for cycle in basis.cycles for _, sign in cycle)


def test_a_basis_of_the_real_cycle_space_need_not_be_integral():
    squares = [[(0, 1), (1, 1)], [(1, 1), (2, 1)], [(0, 1), (2, 1)]]
    assert not is_integral(squares, [0, 1, 2])
    assert not is_integral([squares[0], squares[0], squares[1]], [0, 1, 2])
    assert is_integral([*squares[:2], [(2, -1)]], [0, 1, 2])


@settings(max_examples=40)
@given(problems(), st.sampled_from(KINDS))
def test_the_mip_proves_the_same_optimum_on_every_basis(problem, kind):
    watch, best = Watch(problem.evaluate, Limits(), None), brute_force(problem)
    if contraction := contract(problem, keep_idle=True):
        solve_mip(contraction, watch, start=None, gap=0, seed=0, basis=kind)
        assert watch.result().bound == (None if math.isinf(best) else best)


def railway():
    """Three lines of three stops that meet in the middle. Events are numbered by line, direction and order."""
    rows, middle = [], []
    for line, runs in enumerate([(7, 9), (5, 12), (11, 4)]):
        for way, (a, b) in enumerate((runs, runs[::-1])):
            e = 8 * line + 4 * way
            rows += [[e, e + 1, a, a, 5], [e + 1, e + 2, 1, 3, 4], [e + 2, e + 3, b, b, 5]]
            middle.append((line, e + 1))
    rows += [[a, b + 1, 2, 21, (a + b) % 7] for (x, a), (y, b) in itertools.permutations(middle, 2) if x != y]
    return Problem.from_activities(20, rows)


def test_lines_and_their_fewest_vehicles_are_recovered():
    closed = with_turnarounds(railway(), minimum=3, weight=1000)
    # The round trips take at least 40, 42 and 38 minutes.
    assert (len(closed.rounds), closed.turnarounds, closed.fewest_vehicles()) == (3, 6, 2 + 3 + 2)
    assert closed.vehicles(solve(closed.problem).solution) == 7


def test_ilty_cycles_change_at_most_three_times():
    problem = contract(with_turnarounds(railway()).problem, keep_idle=True).problem
    basis = cycle_basis(problem, spanning_forest(problem), "ilty")
    changes = [sum(not problem.on_board[arc] for arc, _ in cycle) for cycle in basis.cycles]
    assert (basis.kind, changes[:3], max(changes) <= 3) == ("ilty", [0, 0, 0], True)


def test_a_forward_method_says_what_it_added_or_fell_back_to():
    bare = Problem.from_activities(10, [[0, 1, 1, 4, 1], [1, 2, 1, 4, 1], [0, 2, 5, 7, 1]])
    result = solve(bare, method="mip-ilty")
    assert (result.status, result.objective) == ("optimal", 3)
    assert result.notes == ("This network has no basis of forward cycles, so the span basis is used instead of ilty.",)
    stopped = solve(railway(), method="mip-forward-span", limits=Limits(seconds=0))
    assert stopped.summary()["notes"] == ("Found 3 lines, and added 6 free turnarounds.",)


def test_a_problem_without_lines_is_told_apart():
    with pytest.raises(InputError, match="not every run has a return"):
        with_turnarounds(Problem.from_activities(10, [[0, 1, 1, 4, 1]]))


def test_r1l1_with_turnarounds_is_the_published_r1l1v(shared):
    closed = with_turnarounds(read_problem(shared / "data/pesplib/R1L1.txt"), minimum=10, weight=5000)
    published = read_problem(shared / "data/pesplib/R1L1v.txt")
    assert (len(closed.rounds), len(closed.problem.tail) - closed.original) == (55, 110)
    assert sorted(closed.problem.to_json()["activities"]) == sorted(published.to_json()["activities"])
