"""One call for every method of route design."""

from functools import partial

import numpy as np
from scipy.sparse.csgraph import connected_components, csgraph_from_dense, minimum_spanning_tree

from hubline.planners.lines.frequencies.solve import call_kernels
from hubline.planners.lines.moves import anneal, make_design, new_chain
from hubline.planners.lines.problem import Problem, Routes
from hubline.planners.lines.search import Search
from hubline.solving.arrays import FAR
from hubline.solving.chance import new_dice
from hubline.solving.compiled import warm_up
from hubline.solving.isolated import run_isolated
from hubline.solving.paths import closure
from hubline.solving.result import Limits, Report, Result
from hubline.solving.threads import side_by_side
from hubline.solving.watch import Referee, Watch

METHODS = ("search", "mip")


def _call_kernels() -> None:
    apart = 1 - np.eye(2)
    design = make_design(
        Problem(minutes=np.where(apart, 1, FAR), demand=apart, count=1, min_stops=2, max_stops=2, transfer_min=1)
    )
    chain = new_chain(design, (), 1, new_dice(np.random.SeedSequence(0)))
    assert chain
    anneal(design, chain, 1.0, 1.0, 1.0, 1)


def prepare_method(_: str, report: Report | None) -> float:
    """The seconds spent on first-time compilation, for both steps."""
    return warm_up(_call_kernels, report) + warm_up(call_kernels, report)


def least_total_min(problem: Problem) -> float:
    """Routes that connect every node take at least as long as the locked ones,
    and a least spanning tree of the rest.
    """
    minutes = np.where(problem.usable, (problem.minutes + problem.minutes.T) / 2, np.inf)
    for route in problem.locked:
        minutes[route[:-1], route[1:]] = minutes[route[1:], route[:-1]] = 0
    tree = minimum_spanning_tree(csgraph_from_dense(minutes + 1, null_value=np.inf))
    connected = connected_components(tree, directed=False)[0] == 1
    return problem.total_min(problem.locked) + float(tree.sum() - tree.nnz) if connected else np.inf


def loose_ends(problem: Problem) -> list[int]:
    """The nodes with one link that no locked route serves. A route has to end at each."""
    served = {node for route in problem.locked for node in route}
    return [node for node in np.flatnonzero(problem.usable.sum(axis=1) == 1).tolist() if node not in served]


def _is_hopeless(problem: Problem) -> bool:
    free, served = problem.count - len(problem.locked), len({node for route in problem.locked for node in route})
    if (
        free < 0
        or (free and problem.min_stops > min(problem.max_stops, problem.nodes))
        or len(loose_ends(problem)) > 2 * free
    ):
        return True
    return max(1, served) + free * (problem.max_stops - 1) < problem.nodes or least_total_min(problem) > min(
        FAR, (problem.max_total_min or FAR) + 1e-6
    )


def solve(
    problem: Problem,
    *,
    limits: Limits,
    seed: int = 0,
    method: str = "search",
    start: Routes | None = None,
    report: Report | None = None,
) -> Result[Routes]:
    """The search's bound is that of every rider going the quickest way without a change."""
    warm_up(_call_kernels, report)
    watch = Watch(problem.evaluate, limits, report, tie_break=problem.total_min)
    if _is_hopeless(problem):
        watch.prove_infeasible()
        return watch.result()
    watch.prove(problem.mean(closure(problem.minutes)))
    for routes in (problem.locked, *([start] if start else [])):
        watch.offer(routes)
    if problem.count == len(problem.locked):
        watch.prove_infeasible() if watch.best is None else watch.prove(watch.loss)
    elif method == "mip" and problem.nodes > 1:
        run_isolated(partial(_mip, problem, gap=limits.gap, seed=seed), watch, stage="Solving the plain model")
    else:
        design, seeds = make_design(problem), np.random.SeedSequence(abs(seed)).spawn(limits.workers())
        side_by_side(watch, [Search(problem, design, watch, own).run for own in seeds], stage="Designing routes")
    return watch.result()


def _mip(problem: Problem, referee: Referee[Routes], *, gap: float, seed: int) -> None:
    from hubline.planners.lines.mip import solve_mip  # Pyomo loads slowly, and only the child process needs it

    solve_mip(problem, referee, gap=gap, seed=seed)
