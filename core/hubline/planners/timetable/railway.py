"""Recover the lines of a bare railway problem, such as PESPlib's, and close them with turnarounds.

Free activities are transfers. The others form paths, which alternate between driving and dwelling; the few that last no
time at all only tie paths together. Two paths with the same bounds in reverse order are the directions of one line. See
section 4 of Lindner, Liebchen and Masing, Forward Cycle Bases and Periodic Timetabling, ATMOS 2021.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from hubline.errors import InputError
from hubline.planners.timetable.problem import Problem
from hubline.solving.arrays import Ints

_NOT_A_RAILWAY = "No lines can be made out in this problem: {}. It must be built like PESPlib’s R1L1."

_Line = tuple[list[int], list[int]]
"""The activities of each direction, in order."""


@dataclass(frozen=True)
class Railway:
    """`rounds` holds the activities of each line's round trip. Those from number `original` on have been added."""

    problem: Problem
    rounds: list[Ints]
    original: int

    @property
    def turnarounds(self) -> int:
        return 2 * len(self.rounds)

    def vehicles(self, times: Ints) -> int:
        duration = self.problem.lower + self.problem.slack(times)
        return sum(int(duration[activities].sum()) for activities in self.rounds) // self.problem.period

    def fewest_vehicles(self) -> int:
        """A proven bound: each line's round trip takes a whole number of periods, and at least its lower bounds."""
        return sum(-(-int(self.problem.lower[activities].sum()) // self.problem.period) for activities in self.rounds)


def with_turnarounds(problem: Problem, *, minimum: int = 0, weight: float = 0) -> Railway:
    """Add a free turnaround wherever a line has none, and `weight` to every activity of a vehicle.

    With the defaults, every timetable keeps its objective.
    """
    lines, count = _lines(problem), len(problem.tail)
    known = {pair: a for a, pair in enumerate(zip(problem.tail.tolist(), problem.head.tolist(), strict=True))}
    added, rounds = list[tuple[int, int]](), []
    for there, back in lines:
        turns = []
        for arriving, leaving in ((there, back), (back, there)):
            pair = int(problem.head[arriving[-1]]), int(problem.tail[leaving[0]])
            turns.append(known.get(pair, count + len(added)))
            added += [pair] * (pair not in known)
        rounds.append(np.array([*there, turns[0], *back, turns[1]]))
    tail, head = np.r_[np.c_[problem.tail, problem.head], np.array(added, dtype=np.int64).reshape(-1, 2)].T
    least, on_board = np.full(len(added), minimum), np.isin(np.arange(len(tail)), np.concatenate(rounds))
    closed = Problem(
        problem.period,
        problem.events,
        tail,
        head,
        np.r_[problem.lower, least],
        np.r_[problem.upper, least + problem.period - 1],
        np.r_[problem.weight, 0 * least] + weight * on_board,
        on_board,
    )
    return Railway(closed, rounds, count)


def _lines(problem: Problem) -> list[_Line]:
    waiting: dict[tuple[tuple[int, int], ...], list[list[int]]] = defaultdict(list)
    lines = []
    for path in _paths(problem):
        drives = tuple(zip(problem.lower[path[::2]].tolist(), problem.upper[path[::2]].tolist(), strict=True))
        # A file lists a line's directions one after the other, which tells lines with the same times apart.
        if waiting[drives[::-1]]:
            lines.append((waiting[drives[::-1]].pop(), path))
        else:
            waiting[drives].append(path)
    if not lines or any(waiting.values()):
        raise InputError(_NOT_A_RAILWAY.format("not every run has a return with the same times"))
    return lines


def _paths(problem: Problem) -> list[list[int]]:
    bounded = np.flatnonzero((problem.span < problem.period - 1) & (problem.upper > 0))
    leaving = dict(zip(problem.tail[bounded].tolist(), bounded.tolist(), strict=True))
    reached = set(problem.head[bounded].tolist())
    if not len(bounded) == len(leaving) == len(reached):
        raise InputError(_NOT_A_RAILWAY.format("its bounded activities branch"))
    paths = [[activity] for event, activity in leaving.items() if event not in reached]
    for path in paths:
        while (event := int(problem.head[path[-1]])) in leaving:
            path.append(leaving[event])
    if sum(map(len, paths)) < len(bounded) or any(len(path) % 2 == 0 for path in paths):
        raise InputError(_NOT_A_RAILWAY.format("its bounded activities do not form runs of drives and dwells"))
    return paths
