"""Merge events whose distance in time is fixed, such as the repeated runs of a line."""

from dataclasses import dataclass

import numpy as np

from hubline.planners.timetable.problem import Problem
from hubline.solving.arrays import Ints


@dataclass(frozen=True)
class Contraction:
    """Event e happens `offset[e]` after the merged event `group[e]`. The objectives differ by `constant`."""

    problem: Problem
    group: Ints
    offset: Ints
    constant: float

    def expand(self, times: Ints) -> Ints:
        return (times[self.group] + self.offset) % self.problem.period

    def restrict(self, times: Ints) -> Ints:
        merged = np.zeros(len(self.problem.events), dtype=np.int64)
        merged[self.group] = (times - self.offset) % self.problem.period
        return merged


def contract(problem: Problem, *, keep_idle: bool = False) -> Contraction | None:
    """An equivalent problem with no fixed, idle or repeated activities. None proves that there is no timetable.

    Idle activities are free and weigh nothing. Forward cycles may need them.
    """
    group, offset = _rigid_groups(problem)
    tail, head, span = group[problem.tail], group[problem.head], problem.span
    lower = (problem.lower + offset[problem.tail] - offset[problem.head]) % problem.period
    inner, slack = tail == head, problem.slack(offset)
    if (slack > span)[inner].any():
        return None
    matters = ~inner & ((problem.weight != 0) | (span < problem.period - 1) | keep_idle)
    rows = np.column_stack([tail, head, lower, lower + span])[matters]
    distinct, same_as = np.unique(rows, axis=0, return_inverse=True)
    weight = np.bincount(same_as, problem.weight[matters], len(distinct)).astype(float)
    tail, head, lower, upper = distinct.T
    on_board = None if problem.on_board is None else np.bincount(same_as, problem.on_board[matters], len(distinct)) > 0
    merged = Problem(problem.period, np.arange(group.max(initial=-1) + 1), tail, head, lower, upper, weight, on_board)
    return Contraction(merged, group, offset, float((problem.weight * slack)[inner].sum()))


def _rigid_groups(problem: Problem) -> tuple[Ints, Ints]:
    size, fixed = len(problem.events), problem.span == 0
    neighbours: list[list[tuple[int, int]]] = [[] for _ in range(size)]
    for tail, head, duration in np.column_stack([problem.tail, problem.head, problem.lower])[fixed].tolist():
        neighbours[tail].append((head, duration))
        neighbours[head].append((tail, -duration))
    group, offset, groups = [-1] * size, [0] * size, 0
    for root in range(size):
        if group[root] >= 0:
            continue
        group[root], reached = groups, [root]
        for event in reached:
            for other, duration in neighbours[event]:
                if group[other] < 0:
                    group[other], offset[other] = groups, (offset[event] + duration) % problem.period
                    reached.append(other)
        groups += 1
    return np.array(group, dtype=np.int64), np.array(offset, dtype=np.int64)
