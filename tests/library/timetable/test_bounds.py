"""Bounds and the SAT solver against trying every timetable."""

import itertools
import math

import numpy as np
from hypothesis import given

from hubline import Limits, read_problem, solve
from hubline.planners.timetable.bounds.flips import Separator, flip_bounds
from hubline.planners.timetable.bounds.sharing import shared_cost_bounds
from hubline.planners.timetable.contract import contract
from hubline.planners.timetable.feasibility import any_timetable
from hubline.planners.timetable.problem import Problem
from hubline.planners.timetable.reduce import reduce
from hubline.planners.timetable.retime import retimed
from tests.library.timetable.problems import brute_force, grid_problem, problems


def all_slacks(problem):
    times = np.array(list(itertools.product(range(problem.period), repeat=len(problem.events))))
    slack = (times[:, problem.head] - times[:, problem.tail] - problem.lower) % problem.period
    return slack[(slack <= problem.span).all(axis=1)]


@given(problems())
def test_a_cut_holds_for_every_timetable_but_not_for_the_point_it_was_made_for(problem):
    if (contraction := contract(problem)) is None or not len((merged := contraction.problem).tail):
        return
    random = np.random.default_rng(0)
    point = merged.span * random.choice([0, 0, 0.1, 0.5, 1], len(merged.span))
    (separator := Separator(merged, point)).look(random)
    rows, sides = separator.deepest(100)
    assert (rows @ point < sides).all()
    assert (all_slacks(merged) @ rows.T >= sides - 1e-9).all()


@given(problems())
def test_neither_bound_ever_passes_the_optimum(problem):
    best, random = brute_force(problem), np.random.default_rng(0)
    if math.isinf(best) or not len((contraction := contract(problem)).problem.tail):
        return
    core = reduce(contraction.problem)
    bounds = [core.bound + excess for excess in shared_cost_bounds(core, random, lambda: 0)]
    bounds += flip_bounds(contraction.problem, random, lambda: False)
    assert contraction.constant + max(bounds) <= best + 1e-6


def test_the_cuts_price_the_papers_example_exactly():
    # A line's round trip is 12 minutes at least, so it takes two periods, and the 8 spare go to a turnaround.
    ring = [(1, 2, 11), (3, 6, 11), (1, 2, 11), (1, 10, 10)] * 2
    activities = [[n, (n + 1) % 8, *row] for n, row in enumerate(ring)] + [[2, 5, 1, 7, 0], [6, 1, 1, 7, 0]]
    bounds = flip_bounds(Problem.from_activities(10, activities), np.random.default_rng(0), lambda: False)
    assert round(max(bounds), 6) == 80


def test_the_default_method_closes_most_of_the_gap_that_the_reduction_leaves():
    problem = grid_problem(size=4, period=12)
    result = solve(problem, limits=Limits(seconds=600))
    assert reduce(contract(problem).problem).bound == 0
    assert 0.8 * result.objective < result.bound <= result.objective


@given(problems())
def test_the_sat_solver_finds_a_timetable_just_if_there_is_one(problem):
    found = any_timetable(problem, lambda: False)
    assert found == "infeasible" if math.isinf(brute_force(problem)) else problem.evaluate(found) is not None


def test_five_trains_do_not_fit_where_four_do():
    def trains(count):
        return Problem.from_activities(12, [[a, b, 3, 9, 1] for a, b in itertools.combinations(range(count), 2)])

    assert (solve(trains(4)).status != "infeasible", solve(trains(5)).status) == (True, "infeasible")


@given(problems())
def test_exact_retiming_is_the_best_with_the_same_periods(problem):
    if math.isinf(brute_force(problem)) or not len((merged := contract(problem).problem).tail):
        return
    times = any_timetable(merged, lambda: False)
    moves = np.array(list(itertools.product(range(-2, 3), repeat=len(times))))
    slack = merged.slack(times) + moves[:, merged.head] - moves[:, merged.tail]
    nearby = (slack @ merged.weight)[((slack >= 0) & (slack <= merged.span)).all(axis=1)]
    assert merged.evaluate(retimed(merged, times, 60)) <= nearby.min() + 1e-9


def test_a_timetable_is_found_where_that_is_hard(shared):
    for name in ("pesplib/BL1.txt", "timpasslib/Schweiz_Fernverkehr"):
        problem = read_problem(shared / "data" / name)
        assert problem.evaluate(any_timetable(problem, lambda: False)) is not None
