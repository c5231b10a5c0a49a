"""The default method: a population of annealed timetables, recombined region by region.

One annealing run settles the network's large-scale pattern early, and largely by luck. So the search anneals several
timetables from scratch, then breeds them: a child takes one connected region from one parent and the rest from another,
and is annealed again from a temperature low enough to keep both patterns.
"""

import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from operator import itemgetter

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from hubline.planners.timetable.contract import Contraction
from hubline.planners.timetable.graph import cost_graph, violation_graph
from hubline.planners.timetable.moves import Graph, new_state, run_moves
from hubline.planners.timetable.reduce import Core, reduce
from hubline.solving.arrays import Ints
from hubline.solving.watch import Watch

_POPULATION = 16
# The time limit should last for about this many children.
_ANNEALS_PER_SOLVE = 600
# An anneal from scratch has to find the large-scale pattern, so it runs this many times longer than a child's.
_FRESH_RATIO = 10
_FEWEST_SWEEPS = 20
_SAME = 1e-5
_WORK_BETWEEN_CHECKS = 30_000
# As multiples of an edge's typical cost.
_HOT, _WARM, _COLD = 7.0, 1.5, 0.15

_Member = tuple[float, Ints]
"""A timetable's objective above the bound, and its times."""
_excess = itemgetter(0)


@dataclass(frozen=True)
class _Anneal:
    start: Ints
    hot: float
    cold: float
    sweeps: int


def call_kernels() -> None:
    """Run the moves once on a triangle, which loads or compiles them."""
    events = np.arange(3)
    graph = cost_graph(Core(2, 3, events, events, np.roll(events, 1), np.ones((3, 2)), 0, []))
    run_moves(graph, new_state(graph, 0 * events, np.random.SeedSequence(0)), 1.0, 1)


def search(contraction: Contraction, watch: Watch[Ints], seed: int) -> None:
    if (core := reduce(contraction.problem)) is None:
        watch.prove_infeasible()
        return
    watch.prove(core.bound + contraction.constant)
    if not len(core.kept):
        watch.offer(contraction.expand(core.expand(core.kept)))
        return
    with ThreadPoolExecutor(watch.limits.workers()) as pool:
        run = _Search(contraction, core, watch, pool, seed)
        try:
            start = run.first_timetable() if watch.best is None else contraction.restrict(watch.best)[core.kept]
            if start is not None:
                run.improve(start)
        finally:
            run.halt.set()


class _Search:
    def __init__(
        self, contraction: Contraction, core: Core, watch: Watch[Ints], pool: ThreadPoolExecutor, seed: int
    ) -> None:
        self.contraction, self.core, self.watch, self.pool = contraction, core, watch, pool
        self.seeds = np.random.SeedSequence(abs(seed))
        self.random = np.random.default_rng(self.seeds)
        self.halt = threading.Event()
        self.workers = watch.limits.workers()
        self.least = np.inf
        self.longest = _FEWEST_SWEEPS + max(len(core.kept), 2000 // len(core.kept))

    def first_timetable(self) -> Ints | None:
        """Anneal the number of broken rules, for longer each time, until it is zero."""
        graph, sweeps = violation_graph(self.core), 2
        while self.watch.stop_reason() is None:
            starts = self.random.integers(self.core.period, size=(self.workers, len(self.core.kept)))
            jobs = [_Anneal(start, 0.3, 0.05, sweeps) for start in starts]
            for excess, times in self._run(graph, jobs, "Looking for a first timetable"):
                if excess < np.inf:
                    return times
            sweeps *= 2
        return None

    def improve(self, start: Ints) -> None:
        """Breed one population after another, each with longer anneals, until the longest bring nothing."""
        graph = cost_graph(self.core)
        hot, _, cold = _temperatures(graph)
        began = time.monotonic()
        population = self._run(graph, [_Anneal(start, heat, min(heat, cold), _FEWEST_SWEEPS) for heat in (0, hot)])
        affordable = (
            self.watch.seconds_left() / (time.monotonic() - began + 1e-3) * _FEWEST_SWEEPS * max(2, self.workers)
        )
        sweeps = int(np.clip(affordable / _ANNEALS_PER_SOLVE, _FEWEST_SWEEPS, self.longest))
        while self.watch.stop_reason() is None:
            before = self.least
            population = self._breed(graph, min(population, key=_excess), sweeps)
            if sweeps == self.longest and self.least > before - _SAME:
                break
            sweeps = min(2 * sweeps, self.longest)

    def _breed(self, graph: Graph, best: _Member, sweeps: int) -> list[_Member]:
        """Anneal a fresh population around `best`, and breed it until it stops improving."""
        hot, warm, cold = _temperatures(graph)
        size = min(_POPULATION, max(6, len(best[1]) // 10))
        fresh = [_Anneal(best[1], hot, warm / 2, min(_FRESH_RATIO * sweeps, 2 * self.longest))] * (2 * size)
        population, batch, idle = [best], max(2, self.workers), 0
        while self.watch.stop_reason() is None and (fresh or idle < 2 * size):
            jobs, fresh = fresh[:batch], fresh[batch:]
            jobs += [_Anneal(self._child(graph, population), warm, cold, sweeps) for _ in range(batch - len(jobs))]
            before = population[0][0], population[-1][0]
            distinct = {round(excess, 6): times for excess, times in population + self._run(graph, jobs)}
            population = sorted(distinct.items(), key=_excess)[:size]
            # The worst member improves for as long as the population is still closing in on the best.
            closing_in = population[-1][0] < before[1] and population[-1][0] > 1.001 * population[0][0]
            idle = 0 if fresh or closing_in or population[0][0] < before[0] - _SAME else idle + batch
        return population

    def _child(self, graph: Graph, population: list[_Member]) -> Ints:
        """One parent's times, with a region of another's shifted to fit best."""
        core, size = self.core, len(self.core.kept)
        a, b = (population[i][1] for i in self.random.choice(len(population), 2, replace=len(population) < 2))
        # Short binding edges make a region take whole lines.
        lengths = np.where(graph.binding, 0.02, 0.5 + self.random.random(len(graph.other)))
        distance = dijkstra(
            csr_matrix((lengths, graph.other, graph.first), (size, size)), indices=self.random.integers(size)
        )
        region = np.zeros(size, dtype=bool)
        region[distance.argsort()[: int(size * self.random.uniform(0.1, 0.5))]] = True
        child: Ints = np.where(region, b, a)
        border = np.flatnonzero(region[core.head] != region[core.tail])[:, None]
        sign = np.where(region[core.head[border]], 1, -1)
        difference = child[core.head[border]] - child[core.tail[border]] + sign * np.arange(core.period)
        cost = core.cost[border, difference % core.period]
        child[region] += np.where(np.isinf(cost), 0, cost).sum(axis=0).argmin()
        return child % core.period

    def _run(self, graph: Graph, jobs: Sequence[_Anneal], stage: str = "Searching") -> list[_Member]:
        futures = [
            self.pool.submit(self._anneal, graph, job, seed)
            for job, seed in zip(jobs, self.seeds.spawn(len(jobs)), strict=True)
        ]
        while wait(futures, timeout=0.05).not_done:
            self.watch.report(stage)
            if self.watch.stop_reason():
                self.halt.set()
        results = [(self.core.excess(times), times) for times in (future.result() for future in futures)]
        excess, times = min(results, key=_excess)
        if excess < self.least:
            self.least = excess
            self.watch.offer(self.contraction.expand(self.core.expand(times)))
        self.watch.report(stage)
        return results

    def _anneal(self, graph: Graph, job: _Anneal, seed: np.random.SeedSequence) -> Ints:
        """Cool from `hot` to `cold`, then descend. Once halted, only the descent is left to do."""
        state, size = new_state(graph, job.start, seed), len(job.start)
        steps = max(20, job.sweeps * size // _WORK_BETWEEN_CHECKS)
        for temperature in job.cold * (job.hot / (job.cold or 1)) ** np.linspace(1, 0, steps):
            if self.halt.is_set():
                break
            run_moves(graph, state, temperature, job.sweeps * size // steps)
        run_moves(graph, state, 0.0, size * (5 if self.halt.is_set() else 5 + job.sweeps // 10))
        return state.times.astype(np.int64)


def _temperatures(graph: Graph) -> tuple[float, float, float]:
    """Hot, warm and cold. Very heavy edges, such as turnarounds with a high price on vehicles, act as rules."""
    typical = graph.typical[~graph.binding & (graph.typical > 0)]
    typical = typical if len(typical) else graph.typical + 1e-9
    scale = float(np.minimum(typical, 30 * np.median(typical)).mean())
    return _HOT * scale, _WARM * scale, _COLD * scale
