"""The default method: populations of annealed timetables, recombined region by region.

One annealing run settles the network's large-scale pattern early, and largely by luck. So the search anneals several
timetables from scratch, then breeds them: a child takes one connected region from one parent and the rest from another,
and is annealed again from a temperature low enough to keep both patterns. A population soon agrees on one pattern. As
long as there is time, further ones are raised apart from it, and their champions are bred with each other.
"""

import math
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from itertools import combinations
from operator import itemgetter

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from hubline.planners.timetable.bounds import Prover
from hubline.planners.timetable.bounds.flips import Separator
from hubline.planners.timetable.bounds.sharing import shared_cost_bounds
from hubline.planners.timetable.contract import Contraction
from hubline.planners.timetable.feasibility import any_timetable
from hubline.planners.timetable.graph import cost_graph
from hubline.planners.timetable.moves import Graph, new_state, run_moves
from hubline.planners.timetable.problem import Problem
from hubline.planners.timetable.reduce import Core, reduce
from hubline.planners.timetable.retime import retimed
from hubline.solving.arrays import Ints
from hubline.solving.watch import Watch

_POPULATION = 16
# The time limit should last for about this many children.
_ANNEALS_PER_SOLVE = 600
# An anneal from scratch has to find the large-scale pattern, so it runs this many times longer than a child's.
_FRESH_RATIO = 10
_FEWEST_SWEEPS, _MOST_SWEEPS = 20, 400
# A large network has more patterns, so it gets more populations that bring nothing before the search gives up.
_EVENTS_PER_FURTHER_TRY = 150
# With this share of the time left, the best timetable is re-timed exactly.
_LAST_RETIMING = 0.07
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
    """Run the moves and the bounds once on a small problem, which loads or compiles them."""
    pairs = combinations(range(4), 2)
    problem = Problem.from_activities(2, [[*pair, 1, 2, 1] for pair in pairs])
    core, random = reduce(problem), np.random.default_rng(0)
    assert core
    graph = cost_graph(core)
    run_moves(graph, new_state(graph, 0 * core.kept, np.random.SeedSequence(0)), 1.0, 1)
    list(shared_cost_bounds(core, random, lambda: 1))
    Separator(problem, 0 * problem.weight).look(random)


def search(contraction: Contraction, watch: Watch[Ints], seed: int, *, prove: bool = True) -> None:
    """Without `prove`, all the time goes into the timetable."""
    if (core := reduce(contraction.problem)) is None:
        watch.prove_infeasible()
        return
    watch.prove(core.bound + contraction.constant)
    if not len(core.kept):
        watch.offer(contraction.expand(core.expand(core.kept)))
        return
    if watch.best is None:
        _find_a_start(contraction, watch)
    if watch.best is None:
        return
    with ThreadPoolExecutor(watch.limits.workers()) as pool:
        run = _Search(contraction, core, watch, pool, seed)
        run.prover.finished = not prove
        try:
            run.improve(contraction.restrict(watch.best)[core.kept])
            run.finish_the_bound()
        except BaseException:
            watch.abandon()
            raise
        finally:
            run.halt.set()


def _find_a_start(contraction: Contraction, watch: Watch[Ints]) -> None:
    def stop() -> bool:
        watch.report("Looking for a first timetable")
        return watch.stop_reason() is not None

    if not isinstance(found := any_timetable(contraction.problem, stop), str):
        watch.offer(contraction.expand(found))
    elif found == "infeasible":
        watch.prove_infeasible()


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
        self.longest = _FEWEST_SWEEPS + max(min(len(core.kept), _MOST_SWEEPS), 2000 // len(core.kept))
        self.size = min(_POPULATION, max(6, len(core.kept) // 10))
        self.prover, self.proving = Prover(contraction, core, watch, seed), pool.submit(lambda: None)
        self.last_retiming = _LAST_RETIMING * watch.seconds_left()

    def improve(self, start: Ints) -> None:
        """Raise one population after another, each with longer anneals, until the longest bring nothing."""
        graph = cost_graph(self.core)
        hot, warm, cold = _temperatures(graph)
        began = time.monotonic()
        first = self._run(graph, [_Anneal(start, heat, min(heat, cold), _FEWEST_SWEEPS) for heat in (0, hot)])
        affordable = (
            self.watch.seconds_left() / (time.monotonic() - began + 1e-3) * _FEWEST_SWEEPS * max(2, self.workers)
        )
        sweeps = int(np.clip(affordable / _ANNEALS_PER_SOLVE, _FEWEST_SWEEPS, self.longest))
        champions, took, idle = [min(first, key=_excess)], math.inf, 0
        while self.watch.stop_reason() is None and idle <= len(start) // _EVENTS_PER_FURTHER_TRY:
            before, began = self.least, time.monotonic()
            fresh = _Anneal(
                champions[0][1], hot, warm / 2, min(_FRESH_RATIO * sweeps, max(2 * self.longest, len(start)))
            )
            apart = self.watch.seconds_left() > 1.5 * took
            champions.append(self._breed(graph, [] if apart else champions[:1], [fresh] * (2 * self.size), sweeps))
            took = time.monotonic() - began
            if apart:
                champions.append(self._breed(graph, champions, [], sweeps))
            champions = self._fittest(champions)
            idle = idle + 1 if sweeps == self.longest and self.least > before - _SAME else 0
            if self.watch.seconds_left() > 3 * took or not apart:
                sweeps = min(2 * sweeps, self.longest)

    def finish_the_bound(self) -> None:
        while not self.prover.finished and self.watch.stop_reason() is None:
            self._prove(always=True)
            wait([self.proving], timeout=0.05)
            self.watch.report("Proving a bound")

    def _prove(self, *, always: bool = False) -> None:
        if self.proving.done():
            self.proving.result()
            if always or self.prover.is_due:
                self.proving = self.pool.submit(self.prover.work)

    def _fittest(self, members: list[_Member]) -> list[_Member]:
        return sorted({round(excess, 6): times for excess, times in members}.items(), key=_excess)[: self.size]

    def _breed(self, graph: Graph, population: list[_Member], fresh: list[_Anneal], sweeps: int) -> _Member:
        """Add fresh anneals to a population, and breed it until it stops improving. Gives its champion."""
        _, warm, cold = _temperatures(graph)
        population, batch, idle, before = self._fittest(population), max(2, self.workers), 0, (math.inf, math.inf)
        while not population or (self.watch.stop_reason() is None and (fresh or idle < 2 * self.size)):
            jobs, fresh = fresh[:batch], fresh[batch:]
            jobs = jobs or [_Anneal(self._child(graph, population), warm, cold, sweeps) for _ in range(batch)]
            population = self._fittest(population + self._run(graph, jobs))
            # The worst member improves for as long as the population is still closing in on the best.
            closing_in = population[-1][0] < before[1] and population[-1][0] > 1.001 * population[0][0]
            idle = 0 if fresh or closing_in or population[0][0] < before[0] - _SAME else idle + batch
            before = population[0][0], population[-1][0]
            if self.watch.seconds_left() < self.last_retiming:
                self.last_retiming = 0
                population = self._fittest([*population, self._retimed(population[0])])
        return self._retimed(population[0])

    def _retimed(self, member: _Member) -> _Member:
        if self.watch.stop_reason():
            return member
        whole = retimed(self.contraction.problem, self.core.expand(member[1]), self.watch.seconds_left())
        times = whole[self.core.kept]
        return self._offered([member, (self.core.excess(times), times)])

    def _offered(self, members: list[_Member]) -> _Member:
        excess, times = min(members, key=_excess)
        if excess < self.least:
            self.least = excess
            self.watch.offer(self.contraction.expand(self.core.expand(times)))
        return excess, times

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

    def _run(self, graph: Graph, jobs: Sequence[_Anneal]) -> list[_Member]:
        futures = [
            self.pool.submit(self._anneal, graph, job, seed)
            for job, seed in zip(jobs, self.seeds.spawn(len(jobs)), strict=True)
        ]
        while wait(futures, timeout=0.05).not_done:
            self.watch.report("Searching")
            if self.watch.stop_reason():
                self.halt.set()
        results = [(self.core.excess(times), times) for times in (future.result() for future in futures)]
        self._offered(results)
        self._prove()
        self.watch.report("Searching")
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
