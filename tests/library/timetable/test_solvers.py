"""Both methods against trying every timetable."""

import json
import math

import pytest
from hypothesis import given

from hubline import InputError, Limits, read_problem, solve
from hubline.planners.base import Solved
from hubline.planners.timetable.contract import contract
from hubline.planners.timetable.mip import solve_mip
from hubline.solving.watch import Watch
from tests.library.timetable.problems import brute_force, grid_problem, problems


@given(problems())
def test_the_search_finds_the_optimum_and_claims_no_more_than_is_true(problem):
    best = brute_force(problem)
    result = solve(problem, limits=Limits(seconds=20))
    if math.isinf(best):
        assert (result.status, result.solution) == ("infeasible", None)
    else:
        assert result.objective == problem.evaluate(result.solution) == best
        assert result.bound <= best + 1e-9
        assert (result.status == "optimal") == (result.bound == best)


@given(problems())
def test_the_mip_proves_the_optimum_or_that_there_is_none(problem):
    watch, best = Watch(problem.evaluate, Limits(), None), brute_force(problem)
    if contraction := contract(problem):
        solve_mip(contraction, watch, start=None, gap=0, seed=0)
    else:
        watch.prove_infeasible()
    result = watch.result()
    expected = ("infeasible", None, None) if math.isinf(best) else ("optimal", best, best)
    assert (result.status, result.objective, result.bound) == expected


@pytest.mark.parametrize("seed", range(3))
def test_the_two_methods_agree_beyond_brute_force(seed):
    problem = grid_problem(size=3, period=12, seed=seed)
    exact = solve(problem, method="mip")
    assert (exact.status, exact.stopped) == ("optimal", "proved")
    assert solve(problem).objective == exact.objective


@pytest.mark.parametrize("method", ["search", "mip"])
def test_cancelling_keeps_the_best_so_far(method):
    problem, seen = grid_problem(size=25), []
    limits = Limits(seconds=600, cancel=lambda: any(progress.best for progress in seen))
    result = solve(problem, limits=limits, method=method, report=seen.append)
    assert (result.status, result.stopped) == ("feasible", "cancelled")
    assert result.objective == problem.evaluate(result.solution) <= seen[-1].best
    assert [value for _, value in result.history] == sorted({value for _, value in result.history}, reverse=True)


@pytest.mark.parametrize("method", ["search", "mip"])
def test_the_time_limit_stops_a_solve_and_a_start_is_never_lost(method):
    problem = grid_problem(size=25)
    start = solve(problem, limits=Limits(seconds=0.5))
    result = solve(problem, limits=Limits(seconds=0.01), method=method, start=start.solution)
    assert result.stopped == "time limit"
    assert result.objective <= start.objective


def test_a_solve_that_ends_by_itself_repeats_with_its_seed():
    first, second = (solve(grid_problem(size=5), limits=Limits(seconds=600), seed=3) for _ in range(2))
    assert first.stopped != "time limit"
    assert first.solution.tolist() == second.solution.tolist()


@pytest.mark.parametrize(
    ("text", "period"),
    [
        ("2 2 10\n1; 5; 9; 12; 14; 3\n2; 9; 5; 7; 9; 1\n", 10),
        ("\ufeff# id;from\r\n1;5;9;12;14;3\r\n\r\n2;9;5;7;9;1.0", 60),
    ],
)
def test_pesplib_files_are_read_with_or_without_their_first_line(tmp_path, text, period):
    (tmp_path / "p.txt").write_text(text, "utf-8", newline="")
    activities = [[5, 9, 12, 14, 3], [9, 5, 7, 9, 1]]
    assert read_problem(tmp_path / "p.txt").to_json() == {
        "kind": "timetable",
        "period": period,
        "activities": activities,
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1; 1; 2; x; 5; 1", "p, row 1, lower: “x” cannot be used"),
        ("1; 1; 2; 6; 5; 1", "row 1, upper: It is below the lower bound"),
        ("1; 1; 2; 3; 5; 1\n2; 1; 2", "row 2: This is not an activity"),
        ("9 2 60\n1; 1; 2; 3; 5; 1", "promises 9 activities"),
        ("", "no activities"),
        ('{"kind": "timetable",\n oops', "row 2: This is not JSON"),
        ('{"kind": "timetable", "period": 0, "activities": []}', "period"),
        ('{"kind": "timetable", "period": 60, "activities": [[1, 2, 0.5, 3, NaN]]}', "whole number"),
        ('{"kind": ["poem"]}', "not a kind of problem"),
    ],
)
def test_a_faulty_problem_is_explained(tmp_path, text, message):
    (tmp_path / "p").write_text(text)
    with pytest.raises(InputError, match=message):
        read_problem(tmp_path / "p")


@pytest.mark.parametrize(
    ("name", "method"), [("R1L1", "search"), ("R1L1", "mip"), ("R1L1v", "search"), ("BL1", "search")]
)
def test_the_judge_accepts_pesplib_timetables(shared, judge, tmp_path, name, method):
    file, seen = shared / f"data/pesplib/{name}.txt", []
    limits = Limits(seconds=300, cancel=lambda: sum(progress.best is not None for progress in seen) > 5)
    result = solve(problem := read_problem(file), limits=limits, method=method, report=seen.append)
    (tmp_path / "s.json").write_text(json.dumps(Solved(problem, result).solution_json()))
    assert judge(file, tmp_path / "s.json") == result.objective
