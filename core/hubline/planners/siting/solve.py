"""One call for every siting method."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from time import monotonic

import numpy as np

from hubline.errors import InputError
from hubline.planners.siting.cuts import Point, add_cuts
from hubline.planners.siting.cuts import new_scratch as new_cut_scratch
from hubline.planners.siting.decompose import decompose
from hubline.planners.siting.greedy import rank_sites
from hubline.planners.siting.journeys import trace_back
from hubline.planners.siting.moves import make_tables, new_scratch, price_additions
from hubline.planners.siting.problem import Goal, Problem
from hubline.planners.siting.reduce import LEAST_TIME, MOST_TRIPS, Aim, Reduced, reduce
from hubline.planners.siting.search import Search
from hubline.solving.arrays import Ints
from hubline.solving.compiled import warm_up
from hubline.solving.isolated import run_isolated
from hubline.solving.result import Limits, Report, Result
from hubline.solving.threads import side_by_side
from hubline.solving.watch import Referee, Watch

METHODS = ("auto", "search", "benders", "expand-cut", "mip")
AIMS: dict[Goal, Aim] = {"min-cost": LEAST_TIME, "max-demand": MOST_TRIPS}
DECOMPOSITIONS: dict[Goal, str] = {"min-cost": "benders", "max-demand": "expand-cut"}
# The fruitless shakes for each site after which a search ends.
_SHAKES_ALONE, _SHAKES_BESIDE_PROOF, _SHAKES_ON_ONE_CORE = 10, 1, 0.2


def prepare_method(_: str, report: Report | None) -> float:
    """The seconds spent on first-time compilation."""

    def call_kernels() -> None:
        ride, ends = np.array([[0.0, 1, 1]]), np.arange(2)
        reduced = reduce(Problem(nodes=2, arcs=ride * [1, 1, 2], bike_arcs=ride, candidates=ends, demand=ride, count=1))
        tables, point = make_tables(reduced, LEAST_TIME), Point(np.ones(2), ends)
        price_additions(tables, new_scratch(tables), ends)
        sums = np.zeros(1), np.zeros((1, 2))
        add_cuts(reduced.ways, reduced.all_open, reduced.trips, ends[:1], LEAST_TIME, point, new_cut_scratch(2), *sums)
        trace_back(
            np.full((1, 2), -1, np.int32), ends[:1], ends[:1], np.ones(1), (0, 0, 0), ends, ends, np.zeros((1, 1))
        )

    return warm_up(call_kernels, report)


def check_method(method: str, goal: Goal) -> None:
    if method in DECOMPOSITIONS.values() and method != DECOMPOSITIONS[goal]:
        raise InputError(f"The method “{method}” is for the other goal. For {goal}, use {DECOMPOSITIONS[goal]}.")


def solve(
    problem: Problem,
    *,
    limits: Limits,
    seed: int = 0,
    method: str = "auto",
    start: Ints | None = None,
    report: Report | None = None,
) -> Result[Ints]:
    check_method(method, problem.goal)
    prepare_method(method, report)
    began = monotonic()
    reduced = reduce(problem)
    spent = monotonic() - began
    rest = replace(limits, seconds=max(0.0, limits.seconds - spent))
    return solve_reduced(problem, reduced, AIMS[problem.goal], rest, seed, method, start, report).after(spent)


def solve_reduced(
    problem: Problem,
    reduced: Reduced,
    aim: Aim,
    limits: Limits,
    seed: int,
    method: str,
    start: Ints | None = None,
    report: Report | None = None,
) -> Result[Ints]:
    """The objective is the aim's loss or, for most trips, their number. A start of another size is cut or filled up."""
    reduced, count, sign = reduced.only_for(aim), problem.count - len(problem.pinned), -1 if aim == MOST_TRIPS else 1

    def evaluate(opened: Ints) -> float | None:
        choice = reduced.choice(opened)
        if len(choice) != count or not np.array_equal(np.sort(opened), reduced.opened(choice)):
            return None
        return sign * loss if math.isfinite(loss := reduced.loss(choice, aim)) else None

    watch = Watch(evaluate, limits, report, maximise=sign < 0)
    if not 0 <= count <= len(reduced.sites):
        watch.prove_infeasible()
        return watch.result()
    # With no site to open there is only one plan. Otherwise, none beats opening them all.
    if math.isfinite(bound := reduced.loss(np.arange(len(reduced.sites) if count else 0), aim)):
        watch.prove(bound)
    ranked = rank_sites(reduced, aim)
    if start is not None:
        watch.offer(np.asarray(start))
    if method != "mip" or count in (0, len(ranked)) or not len(reduced.trips.origin):
        watch.offer(reduced.opened(ranked[:count]))
    if watch.stop_reason() is None and method == "mip":
        run_isolated(partial(_mip, problem, reduced, gap=limits.gap, seed=seed), watch, stage="Solving the plain model")
    elif watch.stop_reason() is None:
        first = ranked if start is None else ranked[np.isin(reduced.sites[ranked], start)]
        side_by_side(watch, _jobs(reduced, aim, count, first, watch, method, seed), stage="Choosing stations")
    return watch.result()


def _jobs(
    reduced: Reduced, aim: Aim, count: int, first: Ints, watch: Watch[Ints], method: str, seed: int
) -> list[Callable[[], None]]:
    workers = watch.limits.workers()
    prove = partial(decompose, reduced, aim, count, watch, threads=workers)
    if method in DECOMPOSITIONS.values():
        return [prove]
    tables = make_tables(reduced, aim)
    searches = [Search(reduced, tables, count, watch, [abs(seed), n]) for n in range(workers)]

    def in_turn() -> None:
        searches[0].run(first, _SHAKES_ON_ONE_CORE, until=0.7 * watch.seconds_left())
        prove()

    if method == "search":
        return [partial(search.run, first, _SHAKES_ALONE) for search in searches]
    return [in_turn] if workers == 1 else [partial(searches[0].run, first, _SHAKES_BESIDE_PROOF), prove]


def _mip(problem: Problem, reduced: Reduced, referee: Referee[Ints], *, gap: float, seed: int) -> None:
    from hubline.planners.siting.mip import solve_mip  # Pyomo loads slowly, and only the child process needs it

    solve_mip(problem, reduced, referee, gap=gap, seed=seed)
