"""One call for every hub method."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from time import monotonic
from typing import Any

import numpy as np

from hubline.planners.hubs.balance import nearest_balanced
from hubline.planners.hubs.cuts import add_cuts, new_scratch
from hubline.planners.hubs.decompose import BUNDLINGS, decompose
from hubline.planners.hubs.dispatch import Requests, dispatch
from hubline.planners.hubs.moves import anneal, make_tables, new_chain
from hubline.planners.hubs.problem import Problem
from hubline.planners.hubs.reduce import Reduced, reduce
from hubline.planners.hubs.search import search
from hubline.solving.arrays import Flags
from hubline.solving.chance import new_dice
from hubline.solving.compiled import warm_up
from hubline.solving.isolated import run_isolated
from hubline.solving.result import Limits, Report, Result
from hubline.solving.threads import side_by_side
from hubline.solving.watch import Referee, Watch

METHODS = ("auto", "search", "benders", *(f"benders-{bundling}" for bundling in BUNDLINGS), "mip")


def prepare_method(_: str, report: Report | None) -> float:
    """The seconds spent on first-time compilation."""

    def call_kernels() -> None:
        apart = 1 - np.eye(2)
        tables: dict[str, Any] = dict.fromkeys(
            ("leg_km", "leg_min", "to_hub_km", "to_hub_min", "from_hub_km", "from_hub_min"), apart
        )
        rates: dict[str, Any] = dict.fromkeys(("alpha", "shuttle_cost_km", "bus_cost_km", "buses", "wait_min"), 0.1)
        reduced = reduce(
            Problem(**tables, **rates, trips=np.array([[0.0, 1, 1, 9, 9]]), pinned=np.zeros((2, 2), np.int64))
        )
        chain = new_chain(moves := make_tables(reduced), apart > 0, new_dice(np.random.SeedSequence(0)))
        anneal(moves, chain, 1.0, 1)
        add_cuts(
            reduced.costs,
            reduced.trips,
            np.zeros(1, np.int64),
            np.ones(4),
            new_scratch(2),
            np.zeros(1),
            np.zeros((1, 4)),
        )
        dispatch(Requests(np.zeros(1), apart, np.ones(1), 1.0, 1), 1)

    return warm_up(call_kernels, report)


def solve(
    problem: Problem,
    *,
    limits: Limits,
    seed: int = 0,
    method: str = "auto",
    start: Flags | None = None,
    report: Report | None = None,
) -> Result[Flags]:
    prepare_method(method, report)
    began = monotonic()
    reduced = reduce(problem)
    spent, trips = monotonic() - began, reduced.trips
    watch = Watch(reduced.evaluate, replace(limits, seconds=max(0.0, limits.seconds - spent)), report)
    if (fewest := nearest_balanced(problem, np.zeros(problem.pinned.shape))) is None:
        watch.prove_infeasible()
        return watch.result()
    for legs in (fewest, *([] if start is None else [start])):
        watch.offer(legs)
    watch.prove(
        reduced.shuttles_only
        + float(problem.opening[problem.pinned > 0].sum() - trips.riders @ (trips.base - trips.least))
    )
    if watch.stop_reason() is None and method == "mip":
        run_isolated(partial(_mip, reduced, gap=limits.gap, seed=seed), watch, stage="Solving the plain model")
    elif watch.stop_reason() is None:
        side_by_side(watch, _jobs(reduced, watch, method, seed), stage="Choosing bus legs")
    return watch.result().after(spent)


def _jobs(reduced: Reduced, watch: Watch[Flags], method: str, seed: int) -> list[Callable[[], None]]:
    workers = watch.limits.workers()
    prove = partial(decompose, reduced, method.partition("-")[2] or "leg", watch, threads=workers)
    if method.startswith("benders"):
        return [prove]
    tables = make_tables(reduced)
    searches = [partial(search, tables, watch, own) for own in np.random.SeedSequence(abs(seed)).spawn(workers)]

    def in_turn() -> None:
        searches[0](patience=1, until=0.65 * watch.seconds_left())
        prove()

    if method == "search":
        return [partial(each, patience=3) for each in searches]
    return [in_turn] if workers == 1 else [partial(searches[0], patience=3), prove]


def _mip(reduced: Reduced, referee: Referee[Flags], *, gap: float, seed: int) -> None:
    from hubline.planners.hubs.mip import solve_mip  # Pyomo loads slowly, and only the child process needs it

    solve_mip(reduced, referee, gap=gap, seed=seed)
