"""Pareto fronts of two objectives, both minimised, whose points are solved in parallel.

`trace_fronts` solves weighted sums. The first wave solves the weights that the planner names. Each later wave solves,
for neighbouring points of the front so far, the weight at which they tie, starting from one of them. That finds the
points on the front's convex hull, and keeps any others that turn up.
Time that is left over goes to the points that their limit cut short.

`sweep` solves given values of one setting, such as a number of trucks.
"""

import math
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Generic, Protocol

from hubline.solving.pools import Pool, open_pool
from hubline.solving.result import Limits, Progress, Report, Result, Solution

_WAVES = 4
_MOST_GAPS_PER_WAVE = 4
_SAME = 1e-6
_FIRST_SHARE = 0.7
# Starting processes takes a second or two, so shorter runs use threads.
_PROCESSES_PAY_AFTER_SECONDS = 5


@dataclass(frozen=True)
class Point(Generic[Solution]):
    """The outcome of minimising `objectives[0] + weight * objectives[1]`. In a sweep, `weight` is the setting."""

    weight: float
    result: Result[Solution]
    objectives: tuple[float, float] | None


class Sweep(Protocol[Solution]):
    """One front. It travels to other processes, so it must be picklable. The first weight is the one asked for."""

    def first_weights(self) -> Sequence[float]: ...
    def solve(self, weight: float, start: Solution | None, limits: Limits, seed: int) -> Point[Solution]: ...


class Reporting(Sweep[Solution], Protocol[Solution]):
    def solve(
        self, weight: float, start: Solution | None, limits: Limits, seed: int, report: Report | None = None
    ) -> Point[Solution]: ...


class Curve(Sweep[Solution], Protocol[Solution]):
    def has_room(self, a: tuple[float, float], b: tuple[float, float]) -> bool: ...


def non_dominated(points: Sequence[Point[Solution]]) -> list[Point[Solution]]:
    """In order of the second objective."""
    kept: list[Point[Solution]] = []
    least = math.inf
    for (_, first), _, point in sorted((p.objectives[::-1], n, p) for n, p in enumerate(points) if p.objectives):
        if first < least - _SAME * max(1, abs(first)):
            kept.append(point)
            least = first
    return kept


def trace_fronts(
    curves: Sequence[Curve[Solution]],
    limits: Limits,
    *,
    seed: int = 0,
    report: Report | None = None,
    executor: Executor | None = None,
) -> list[list[Point[Solution]]]:
    """Every point solved for each curve, dominated or not.
    Without an executor, local processes or the cluster are used.
    """
    deadline = time.time() + limits.seconds
    found: list[list[Point[Solution]]] = [[] for _ in curves]
    with _pool(executor, limits) as pool:
        for wave in range(_WAVES):
            jobs = [(n, *job) for n, curve in enumerate(curves) for job in _next_weights(curve, found[n])]
            share = (1 if wave else 1.5) / (_WAVES - wave)
            if last := not jobs:
                jobs, share = [(n, *job) for n, points in enumerate(found) for job in _cut_short(points)], 1
            if not jobs or (wave and (limits.cancelled() or time.time() > deadline)):
                break
            seconds = share * (deadline - time.time()) / math.ceil(len(jobs) / pool.slots)
            each = replace(limits, seconds=seconds)
            running: dict[Future[Point[Solution] | None], int] = {
                _submit(pool, curves[n], weight, start, each, seed + 1000 * wave + k, deadline): n
                for k, (n, weight, start) in enumerate(jobs)
            }
            while running:
                if limits.cancelled():
                    pool.stop()
                for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
                    found[running.pop(future)] += filter(None, [future.result()])
                if report:
                    report(_progress(found, deadline))
            if last:
                break
    return [sorted(points, key=lambda point: point.weight) for points in found]


def sweep(
    curve: Sweep[Solution],
    limits: Limits,
    *,
    seed: int = 0,
    report: Report | None = None,
    executor: Executor | None = None,
) -> list[Point[Solution]]:
    """A point for each of the curve's values, started from the nearest one solved before.

    Each gets its share of the time that is left when it starts, and the first gets more.
    """
    deadline, waiting = time.time() + limits.seconds, list(curve.first_weights())
    found: list[Point[Solution]] = []
    running: set[Future[Point[Solution] | None]] = set()
    with _pool(executor, limits) as pool:
        while waiting or running:
            while waiting and len(running) < pool.slots:
                share = 1 / math.ceil((len(waiting) + len(running) / 2) / pool.slots)
                share = share if found or running else max(share, _FIRST_SHARE if pool.slots > 1 else 1 / 3)
                value, solved = waiting.pop(0), [point for point in found if point.objectives]
                start = min(solved, key=lambda point: abs(point.weight - value)).result.solution if solved else None
                each = replace(limits, seconds=share * (deadline - time.time()))
                running.add(_submit(pool, curve, value, start, each, seed + len(waiting), deadline))
            if limits.cancelled():
                pool.stop()
                waiting.clear()
            done, running = wait(running, timeout=0.2, return_when=FIRST_COMPLETED)
            found += filter(None, (future.result() for future in done))
            if report:
                report(_progress([found], deadline))
    return sorted(found, key=lambda point: point.weight)


def _cut_short(points: list[Point[Solution]]) -> list[tuple[float, Solution | None]]:
    """The points that more time may improve, each with the best start for its weight."""
    front = [(point.objectives, point.result.solution) for point in non_dominated(points) if point.objectives]
    weights = dict.fromkeys(point.weight for point in points if point.result.stopped == "time limit")
    return [(w, min(front, key=lambda p: p[0][0] + w * p[0][1])[1] if front else None) for w in weights]


def _next_weights(curve: Curve[Solution], points: list[Point[Solution]]) -> list[tuple[float, Solution | None]]:
    if not points:
        return [(weight, None) for weight in curve.first_weights()]
    gaps = []
    for left, right in pairwise(non_dominated(points)):
        a, b = left.objectives, right.objectives
        assert a
        assert b
        weight = (a[0] - b[0]) / (b[1] - a[1])
        if curve.has_room(a, b) and not any(math.isclose(weight, point.weight) for point in points):
            gaps.append(((a[0] - b[0]) * (b[1] - a[1]), weight, left.result.solution))
    gaps.sort(key=lambda gap: -gap[0])
    return [(weight, start) for _, weight, start in gaps[:_MOST_GAPS_PER_WAVE]]


def _progress(found: list[list[Point[Any]]], deadline: float) -> Progress:
    plans = sum(len(non_dominated(points)) for points in found)
    return Progress(
        stage=f"Tracing the front: {plans} plan{'s' * (plans != 1)} so far",
        seconds_left=max(0.0, deadline - time.time()),
        best=min((point.objectives[0] for points in found for point in points if point.objectives), default=None),
    )


def _solve(
    curve: Sweep[Solution], weight: float, start: Solution | None, limits: Limits, seed: int, deadline: float
) -> Point[Solution] | None:
    """A point that comes up too late is skipped, unless it is the first of its curve."""
    seconds = min(limits.seconds, deadline - time.time())
    if (limits.cancelled() or time.time() >= deadline) and weight != curve.first_weights()[0]:
        return None
    return curve.solve(weight, start, replace(limits, seconds=max(0.0, seconds)), seed)


@contextmanager
def _pool(executor: Executor | None, limits: Limits) -> Iterator[Pool]:
    if executor:
        yield Pool(executor, limits.workers())
        return
    with open_pool(limits, processes=limits.workers() > 1 and limits.seconds >= _PROCESSES_PAY_AFTER_SECONDS) as pool:
        yield pool


def _submit(
    pool: Pool,
    curve: Sweep[Solution],
    weight: float,
    start: Solution | None,
    limits: Limits,
    seed: int,
    deadline: float,
) -> "Future[Point[Solution] | None]":
    """On a cluster there is no deadline: clocks may differ, and a point whose worker died has to be solved again."""
    each = Limits(seconds=max(0.0, limits.seconds), gap=limits.gap, cores=1, cancel=pool.stopped)
    return pool.executor.submit(_solve, curve, weight, start, each, seed, math.inf if pool.remote else deadline)
