"""Pareto fronts of two objectives, both minimised, traced by weighted sums solved in parallel.

The first wave solves the weights that the planner names. Each later wave solves, for neighbouring points of the front
so far, the weight at which they tie, starting from one of them. That finds the points on the front's convex hull, and
keeps any others that turn up.
"""

import math
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import pairwise
from multiprocessing.synchronize import Event
from typing import Any, Generic, Protocol

from hubline.solving.result import Limits, Progress, Report, Result, Solution

_WAVES = 4
_MOST_GAPS_PER_WAVE = 4
_SAME = 1e-6


@dataclass(frozen=True)
class Point(Generic[Solution]):
    """The outcome of minimising `objectives[0] + weight * objectives[1]`."""

    weight: float
    result: Result[Solution]
    objectives: tuple[float, float] | None


class Curve(Protocol[Solution]):
    """One front to trace. It travels to other processes, so it must be picklable."""

    def first_weights(self) -> Sequence[float]: ...
    def has_room(self, a: tuple[float, float], b: tuple[float, float]) -> bool: ...
    def solve(self, weight: float, start: Solution | None, limits: Limits, seed: int) -> Point[Solution]: ...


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
    """Every point solved for each curve, dominated or not. Without an executor, local processes are used."""
    deadline, workers = time.time() + limits.seconds, limits.workers()
    found: list[list[Point[Solution]]] = [[] for _ in curves]
    with _pool(executor, workers) as (pool, stop):
        for wave in range(_WAVES):
            jobs = [(n, *job) for n, curve in enumerate(curves) for job in _next_weights(curve, found[n])]
            if not jobs or (wave and (limits.cancelled() or time.time() > deadline)):
                break
            share = (deadline - time.time()) / (_WAVES - wave) * (1 if wave else 1.5) / math.ceil(len(jobs) / workers)
            each = Limits(seconds=share, gap=limits.gap, cores=1)
            running: dict[Future[Point[Solution] | None], int] = {
                pool.submit(_solve, curves[n], weight, start, each, seed + 1000 * wave + k, deadline): n
                for k, (n, weight, start) in enumerate(jobs)
            }
            while running:
                if limits.cancelled():
                    stop.set()
                for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
                    if point := future.result():
                        found[running[future]].append(point)
                    del running[future]
                if report:
                    report(_progress(found, deadline))
    return [sorted(points, key=lambda point: point.weight) for points in found]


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


# Set in the processes of a local pool.
_stop: Event | None = None


def _stopped() -> bool:
    return _stop is not None and _stop.is_set()


def _solve(
    curve: Curve[Solution], weight: float, start: Solution | None, limits: Limits, seed: int, deadline: float
) -> Point[Solution] | None:
    """A point that comes up too late is skipped, unless it is the first of its curve."""
    seconds = min(limits.seconds, deadline - time.time())
    if (seconds <= 0 or _stopped()) and weight != curve.first_weights()[0]:
        return None
    return curve.solve(weight, start, replace(limits, seconds=max(0.0, seconds), cancel=_stopped), seed)


@contextmanager
def _pool(executor: Executor | None, workers: int) -> Iterator[tuple[Executor, Event]]:
    context = multiprocessing.get_context("spawn")
    stop = context.Event()
    if executor:
        yield executor, stop
        return
    with ProcessPoolExecutor(workers, context, _join_pool, (stop,)) as pool:
        try:
            yield pool, stop
        finally:
            stop.set()


def _join_pool(stop: Event) -> None:
    global _stop
    _stop = stop
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
