"""One call for both methods."""

from functools import partial

from hubline.solvers.vehicles.multi_depot.problem import Blocks, MultiDepotProblem
from hubline.solvers.vehicles.multi_depot.relaxation import housed_blocks, solve_relaxation
from hubline.solving.arrays import Floats
from hubline.solving.isolated import run_isolated
from hubline.solving.result import Limits, Report, Result
from hubline.solving.watch import Referee, Watch

METHODS = ("auto", "mip")


def solve(
    problem: MultiDepotProblem,
    *,
    limits: Limits,
    seed: int = 0,
    method: str = "auto",
    start: Blocks | None = None,
    report: Report | None = None,
) -> Result[Blocks]:
    """The best blocks found within the limits, and a proven bound. HiGHS runs in a process that is ended on time."""
    watch = Watch(problem.evaluate, limits, report)
    if start is not None:
        watch.offer(start)
    if not problem.trip_count:
        watch.offer([])
        watch.prove(0)
    elif not problem.depot_count:
        watch.prove_infeasible()
    elif method == "mip":
        run_isolated(partial(_run_mip, problem, limits.gap, seed), watch, stage="Solving the plain model")
    else:
        _relax_then_generate_columns(problem, watch, seed)
    return watch.result()


def _relax_then_generate_columns(problem: MultiDepotProblem, watch: Watch[Blocks], seed: int) -> None:
    relaxation = solve_relaxation(problem)
    if relaxation is None:
        watch.prove_infeasible()
        return
    blocks = housed_blocks(problem, relaxation.successor)
    assert blocks is not None, "the relaxation keeps to the depots' capacity"
    watch.offer(blocks)
    watch.prove(relaxation.bound)
    if watch.stop_reason() is None:
        method = partial(_run_column_generation, problem, watch.best or blocks, relaxation.reduced_cost, seed)
        run_isolated(method, watch, stage="Sharing the trips among the depots")


def _run_column_generation(
    problem: MultiDepotProblem, start: Blocks, link_reduced_cost: Floats, seed: int, referee: Referee[Blocks]
) -> None:
    # HiGHS and Pyomo load slowly, and only the child process needs them.
    from hubline.solvers.vehicles.multi_depot.column_generation import ColumnGeneration, ColumnGenerationParams

    ColumnGeneration(problem, start, referee, ColumnGenerationParams()).run(link_reduced_cost, abs(seed))


def _run_mip(problem: MultiDepotProblem, gap: float, seed: int, referee: Referee[Blocks]) -> None:
    from hubline.solvers.vehicles.multi_depot.mip import solve_mip

    solve_mip(problem, referee, gap=gap, seed=seed)
