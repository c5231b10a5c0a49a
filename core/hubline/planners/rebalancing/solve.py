"""One call for every rebalancing method."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hubline.planners.rebalancing.bound import Market, raise_bound
from hubline.planners.rebalancing.columns import solve_by_columns
from hubline.planners.rebalancing.loads import best_loads
from hubline.planners.rebalancing.moves import anneal, new_chain
from hubline.planners.rebalancing.prices import shift
from hubline.planners.rebalancing.problem import Problem, Routes
from hubline.planners.rebalancing.search import Search, make_city
from hubline.planners.rebalancing.tidy import without_idle_visits, without_needless_waits
from hubline.solving.chance import new_dice
from hubline.solving.compiled import warm_up
from hubline.solving.isolated import run_isolated
from hubline.solving.result import Limits, Report, Result
from hubline.solving.threads import side_by_side
from hubline.solving.watch import Referee, Watch

METHODS = ("auto", "search", "decomposition", "mip")
# The arc-flow model can finish a proof on problems with up to about so many arcs.
_MOST_ARCS_TO_PROVE = 20_000
_SHORTENING_SHARE, _LONGEST_SHORTENING_SECONDS = 0.05, 2.0


def prepare_method(_: str, report: Report | None) -> float:
    """The seconds spent on first-time compilation."""

    def call_kernels() -> None:
        one, table = np.ones(2, np.int64), np.ones((2, 2), np.int64)
        problem = Problem(docks=one, bikes=one, demand=table, travel=table, capacity=one, load=one, first=table)
        city, prices = make_city(problem, 0), np.zeros((3, 2, 2))
        anneal(city, new_chain(city, table, problem.parked(), new_dice(np.random.SeedSequence(0))), 1.0, 1)
        best_loads(problem, (np.ones((1, 3), np.int64), problem.parked()[0]))
        shift(prices, Market(problem).bound(prices)[1], 0.5)

    return warm_up(call_kernels, report)


def solve(
    problem: Problem,
    *,
    limits: Limits,
    seed: int = 0,
    method: str = "auto",
    start: Routes | None = None,
    report: Report | None = None,
    per_km: float = 0,
) -> Result[Routes]:
    """With `per_km`, which only the search knows, a kilometre counts as so many failures in the objective."""

    def evaluate(routes: Routes) -> float | None:
        failed = problem.evaluate(routes)
        return failed + per_km * problem.driven(routes) if failed is not None and per_km else failed

    prepare_method(method, report)
    shortening = min(_SHORTENING_SHARE * limits.seconds, _LONGEST_SHORTENING_SECONDS) * (method in METHODS[:2])
    watch = Watch(
        evaluate,
        replace(limits, seconds=limits.seconds - shortening),
        report,
        tie_break=lambda routes: problem.driven(routes) + 1e-6 * sum(map(len, routes)),
    )
    for routes in (problem.parked(), *([start] if start else [])):
        watch.offer(routes)
    can_help = problem.demand.size and problem.capacity.any()
    watch.prove(0 if can_help else watch.loss)
    if not can_help or not problem.evaluate(problem.parked()):
        return watch.result()
    if method == "mip":
        run_isolated(partial(_mip, problem, gap=limits.gap, seed=seed), watch, stage="Solving the arc-flow model")
    elif method == "decomposition":
        run_isolated(partial(solve_by_columns, problem), watch, stage="Generating routes, then choosing among them")
    else:
        _search(problem, watch, seed, per_km, proves=method == "auto" and not per_km, shortening=shortening)
    assert watch.best is not None
    watch.offer(without_needless_waits(problem, without_idle_visits(problem, watch.best)))
    return watch.result()


def _search(
    problem: Problem, watch: Watch[Routes], seed: int, per_km: float, *, proves: bool, shortening: float
) -> None:
    city, workers = make_city(problem, per_km), watch.limits.workers()
    searches = [Search(problem, city, watch, own) for own in np.random.SeedSequence(abs(seed)).spawn(workers)]

    def bound_then_search() -> None:
        raise_bound(problem, watch, watch.seconds_left() * (0.9 if workers > 1 else 0.3))
        searches[0].run()

    jobs = [bound_then_search if proves else searches[0].run, *(search.run for search in searches[1:])]
    side_by_side(watch, jobs, stage="Routing the trucks")
    if proves and watch.stop_reason() is None and problem.first.size * problem.demand.size <= _MOST_ARCS_TO_PROVE:
        run_isolated(
            partial(_mip, problem, gap=0, beat=watch.loss, seed=seed), watch, stage="Proving that no plan is better"
        )
    if not watch.limits.cancelled():
        side_by_side(watch, [partial(search.shorten, shortening) for search in searches], stage="Cutting the driving")


@dataclass(frozen=True)
class _WholeBounds:
    """Failures are whole. With a plan to `beat`, the model holds only better ones, so that plan caps its bounds."""

    referee: Referee[Routes]
    beat: float = math.inf

    def offer(self, solution: Routes) -> None:
        self.referee.offer(solution)

    def prove(self, bound: float) -> None:
        self.referee.prove(min(self.beat, math.ceil(bound - 1e-4)))

    def prove_infeasible(self) -> None:
        self.referee.prove(self.beat)

    def note(self, words: str) -> None:
        self.referee.note(words)

    def seconds_left(self) -> float:
        return self.referee.seconds_left()


def _mip(problem: Problem, referee: Referee[Routes], *, gap: float, seed: int, beat: float | None = None) -> None:
    from hubline.planners.rebalancing.mip import solve_mip  # Pyomo loads slowly, and only the child process needs it

    solve_mip(problem, _WholeBounds(referee, math.inf if beat is None else beat), gap=gap, seed=seed, beat=beat)
