"""Any timetable at all, or the proof that there is none, by a SAT solver.

Each event has a variable for each time t, which says that it happens at t or earlier. The differences that an edge
forbids form diagonal bands in the square of its two events' times. Rectangles cover each band, and each rectangle is
one clause. See Großmann and others, Solving Periodic Event Scheduling Problems with SAT, 2012.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from typing import Literal

import numpy as np
from pysat.solvers import Cadical195

from hubline.planners.timetable.contract import contract
from hubline.planners.timetable.problem import Problem
from hubline.planners.timetable.reduce import Core, reduce
from hubline.solving.arrays import Flags, Ints

_CONFLICTS_BETWEEN_CHECKS = 2000

Verdict = Ints | Literal["infeasible", "unknown"]


def any_timetable(problem: Problem, stop: Callable[[], bool]) -> Verdict:
    """Times that keep every bound. The answer is `unknown` if `stop` says so first."""
    contraction = contract(replace(problem, weight=0 * problem.weight))
    if contraction is None or (core := reduce(contraction.problem)) is None:
        return "infeasible"
    found = _satisfy(core, stop) if len(core.kept) else core.kept
    return found if isinstance(found, str) else contraction.expand(core.expand(found))


def _satisfy(core: Core, stop: Callable[[], bool]) -> Verdict:
    # Column t + 1 says "at t or earlier". The first column is always false, and the last always true.
    until = 1 + np.arange(len(core.kept) * (core.period + 1)).reshape(len(core.kept), -1)
    with Cadical195() as solver:
        solver.append_formula(np.stack([-until[:, :-1], until[:, 1:]], axis=2).reshape(-1, 2).tolist())
        solver.append_formula(np.r_[-until[:, 0], until[:, -1], until[0, 1]][:, None].tolist())
        covers: dict[bytes, Ints] = {}
        for number, (tail, head, forbidden) in enumerate(zip(core.tail, core.head, np.isinf(core.cost), strict=True)):
            if (key := forbidden.tobytes()) not in covers:
                covers[key] = np.array(list(_rectangles(forbidden)), dtype=np.int64).reshape(-1, 4).T
            a, b, c, d = covers[key]
            solver.append_formula(np.c_[until[tail, a], -until[tail, b], until[head, c], -until[head, d]].tolist())
            if number % 256 == 255 and stop():
                return "unknown"
        while True:
            solver.conf_budget(_CONFLICTS_BETWEEN_CHECKS)
            if (satisfied := solver.solve_limited()) is not None:
                break
            if stop():
                return "unknown"
        if not satisfied:
            return "infeasible"
        times: Ints = (np.array(solver.get_model())[until[:, 1:] - 1] > 0).argmax(axis=1)
        return times


def _rectangles(forbidden: Flags) -> Iterator[tuple[int, int, int, int]]:
    """Ranges of the tail's time and of the head's, without their ends, in which every difference is forbidden."""
    period = len(forbidden)

    def pieces(start: int, length: int) -> list[tuple[int, int]]:
        start %= period
        return (
            [(start, start + length)] if start + length <= period else [(start, period), (0, start + length - period)]
        )

    for low in np.flatnonzero(forbidden & ~np.roll(forbidden, 1)).tolist():
        width = int(np.roll(forbidden, -low).argmin())
        half = (width - 1) // 2
        for time in range(period):
            for tails, heads in product(pieces(time, half + 1), pieces(time + half + low, width - half)):
                yield *tails, *heads
