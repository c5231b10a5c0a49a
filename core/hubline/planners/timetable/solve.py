"""One call for every timetable method."""

import math
from functools import partial

from hubline.planners.timetable.contract import Contraction, contract
from hubline.planners.timetable.problem import Problem
from hubline.planners.timetable.reduce import reduce
from hubline.planners.timetable.search import call_kernels, search
from hubline.solving.arrays import Ints
from hubline.solving.compiled import warm_up
from hubline.solving.isolated import run_isolated
from hubline.solving.result import Limits, Report, Result
from hubline.solving.watch import Referee, Watch

METHODS = ("search", "mip")


def prepare_method(method: str, report: Report | None) -> float:
    """The seconds spent on first-time compilation."""
    return warm_up(call_kernels, report) if method == "search" else 0.0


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
) -> Result[Ints]:
    watch = Watch(problem.evaluate, limits, report)
    watch.extend(prepare_method(method, report))
    if start is not None:
        watch.offer(start)
    if (contraction := contract(problem)) is None:
        watch.prove_infeasible()
    elif method == "mip":
        job = partial(_mip, contraction, start=watch.best, gap=limits.gap, seed=seed)
        run_isolated(job, watch, stage="Solving the mixed-integer program")
    else:
        search(contraction, watch, seed)
    return watch.result()


def _mip(contraction: Contraction, referee: Referee[Ints], *, start: Ints | None, gap: float, seed: int) -> None:
    from hubline.planners.timetable.mip import solve_mip  # Pyomo loads slowly, and only the child process needs it

    solve_mip(contraction, referee, start=start, gap=gap, seed=seed)
