"""Turn activities into cost tables, and remove every event with at most two neighbours.

All activities between two events add up to one table of cost by time difference, infinite where a bound is broken.
An event with one or two neighbours can take its best time once theirs are known, so it leaves the search with nothing
lost. The sum of the remaining tables' least entries is a lower bound.
"""

import math
from dataclasses import dataclass

import numpy as np

from hubline.planners.timetable.problem import Problem
from hubline.solving.arrays import Floats, Ints


@dataclass(frozen=True)
class Core:
    """What is left to search. `cost[e, d]` applies when `head[e]` is `d` after `tail[e]`; each row's least is 0.

    `removed` lists (event, a, b, after): the event's best time is `after[time[b] − time[a]]` past that of a.
    """

    period: int
    size: int
    kept: Ints
    tail: Ints
    head: Ints
    cost: Floats
    bound: float
    removed: list[tuple[int, int, int, list[int]]]

    def excess(self, times: Ints) -> float:
        """The objective above `bound`. It is infinite if a rule is broken."""
        difference = (times[self.head] - times[self.tail]) % self.period
        return float(self.cost[np.arange(len(self.cost)), difference].sum())

    def expand(self, times: Ints) -> Ints:
        full = np.zeros(self.size, dtype=np.int64)
        full[self.kept] = times
        at, period = full.tolist(), self.period
        for event, a, b, after in reversed(self.removed):
            at[event] = (at[a] + after[(at[b] - at[a]) % period]) % period
        return np.array(at, dtype=np.int64)


def reduce(problem: Problem) -> Core | None:
    """Reduce a problem that has no activity from an event to itself. None proves that there is no timetable."""
    period, size = problem.period, len(problem.events)
    negated = -np.arange(period) % period
    tables: list[dict[int, Floats]] = [{} for _ in range(size)]

    def join(a: int, b: int, table: Floats) -> None:
        tables[a][b] = tables[a][b] + table if b in tables[a] else table
        tables[b][a] = tables[a][b][negated]

    for a, b, table in zip(*_pair_tables(problem), strict=True):
        join(a, b, table)
    bound, removed, waiting = 0.0, [], list(range(size))
    while waiting:
        if not 0 < len(around := tables[event := waiting.pop()]) <= 2:
            continue
        a, b = min(around), max(around)
        if a == b:
            bound += float(around[a].min())
            after = [int(tables[a][event].argmin())] * period
        else:
            table, after = _in_series(tables[a][event], around[b])
            join(a, b, table)
        removed.append((event, a, b, after))
        for neighbour in around:
            del tables[neighbour][event]
            waiting.append(neighbour)
        around.clear()
    pairs = [(a, b) for a in range(size) for b in tables[a] if a < b]
    cost = np.array([tables[a][b] for a, b in pairs]).reshape(-1, period)
    least = cost.min(axis=1, keepdims=True)
    if math.isinf(bound := bound + float(least.sum())):
        return None
    kept, ends = np.unique(np.array(pairs, dtype=np.int64), return_inverse=True)
    tail, head = ends.reshape(-1, 2).T
    return Core(period, size, kept, tail, head, cost - least, bound, removed)


def _pair_tables(problem: Problem) -> tuple[list[int], list[int], Floats]:
    pairs, pair_of = np.unique(np.column_stack([problem.tail, problem.head]), axis=0, return_inverse=True)
    tables, span = np.zeros((len(pairs), problem.period)), problem.span
    for difference in range(problem.period):
        slack = (difference - problem.lower) % problem.period
        tables[:, difference] = np.bincount(
            pair_of, np.where(slack <= span, problem.weight * slack, np.inf), len(pairs)
        )
    return pairs[:, 0].tolist(), pairs[:, 1].tolist(), tables


def _in_series(first: Floats, second: Floats) -> tuple[Floats, list[int]]:
    """The least cost of two steps by their total, and the first step that achieves it."""
    steps = np.flatnonzero(first < np.inf)
    if not len(steps):
        return first, [0] * len(first)
    totals = first[steps, None] + second[np.arange(len(first)) - steps[:, None]]
    return totals.min(axis=0), steps[totals.argmin(axis=0)].tolist()
