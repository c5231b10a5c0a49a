"""One call for every timetable method."""

import math
from functools import partial
from typing import Any

from hubline.errors import InputError
from hubline.planners.timetable.contract import Contraction, contract
from hubline.planners.timetable.problem import Problem
from hubline.planners.timetable.railway import with_turnarounds
from hubline.planners.timetable.reduce import reduce
from hubline.planners.timetable.routed import RoutedProblem, alternate
from hubline.planners.timetable.search import call_kernels, search
from hubline.solving.arrays import Ints
from hubline.solving.compiled import warm_up
from hubline.solving.isolated import run_isolated
from hubline.solving.result import Limits, Report, Result
from hubline.solving.watch import Referee, Watch
from hubline.wording import count

# Each mixed-integer method, with its cycle basis.
_BASES = {"mip": "fundamental"} | {
    f"mip-{basis}": basis for basis in ("span", "forward-span", "forward-bottleneck", "ilty")
}
METHODS = ("search", *_BASES)


def prepare_method(method: str, report: Report | None) -> float:
    """The seconds spent on first-time compilation."""
    return 0.0 if method == "mip" else warm_up(call_kernels if method == "search" else _call_basis_kernels, report)


def _call_basis_kernels() -> None:
    from hubline.planners.timetable.bases import call_kernels  # NetworkX loads slowly

    call_kernels()


def quick_bound(problem: Problem) -> float:
    """The bound that the reduction alone proves. It is infinite if the reduction shows that there is no timetable."""
    if (contraction := contract(problem)) and (core := reduce(contraction.problem)):
        return contraction.constant + core.bound
    return math.inf


def solve(
    problem: Problem,
    *,
    limits: Limits,
    seed: int = 0,
    method: str = "search",
    start: Ints | None = None,
    report: Report | None = None,
    prove: bool = True,
) -> Result[Ints]:
    """Without `prove`, the search spends no time on a bound."""
    if isinstance(problem, RoutedProblem):
        return alternate(
            problem, partial(solve, method=method, prove=False), _watch(problem, limits, method, start, report), seed
        )
    watch, basis = _watch(problem, limits, method, start, report), _BASES.get(method, "")
    forward = basis not in ("", "fundamental", "span")
    if (contraction := contract(_with_lines(problem, watch) if forward else problem, keep_idle=forward)) is None:
        watch.prove_infeasible()
    elif basis:
        job = partial(_mip, contraction, start=watch.best, gap=limits.gap, seed=seed, basis=basis)
        run_isolated(job, watch, stage="Solving the mixed-integer program")
    else:
        search(contraction, watch, seed, prove=prove)
    return watch.result()


def _watch(problem: Problem, limits: Limits, method: str, start: Ints | None, report: Report | None) -> Watch[Ints]:
    watch = Watch(problem.evaluate, limits, report)
    watch.extend(prepare_method(method, report))
    if start is not None:
        watch.offer(start)
    return watch


def _with_lines(problem: Problem, watch: Watch[Ints]) -> Problem:
    """Forward cycles need turnarounds. Free ones that weigh nothing change no timetable's objective."""
    if problem.on_board is not None:
        return problem
    try:
        railway = with_turnarounds(problem)
    except InputError:
        return problem
    if added := len(railway.problem.tail) - railway.original:
        watch.note(f"Found {count(len(railway.rounds), 'line')}, and added {count(added, 'free turnaround')}.")
    return railway.problem


def _mip(contraction: Contraction, referee: Referee[Ints], **options: Any) -> None:
    from hubline.planners.timetable.mip import solve_mip  # Pyomo loads slowly, and only the child process needs it

    solve_mip(contraction, referee, **options)
