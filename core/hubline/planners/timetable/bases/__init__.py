"""Integral cycle bases for the mixed-integer program.

See Lindner, Liebchen and Masing, Forward Cycle Bases and Periodic Timetabling, ATMOS 2021.

- `fundamental`: the cycles of a spanning forest of least span.
- `span`: the least total span.
- `forward-span`: the same, of cycles that run with all of their activities.
- `forward-bottleneck`: forward cycles whose lightest activities are as heavy as can be.
- `ilty`: as many ILTY cycles as are independent, and the rest as in `forward-span`.
"""

from dataclasses import dataclass, replace

import networkx as nx
import numpy as np
from scipy.sparse import csc_matrix, identity
from scipy.sparse.linalg import splu

from hubline.planners.timetable.bases.forest import Cycle, Forest, spanning_forest
from hubline.planners.timetable.bases.horton import Independent, complete
from hubline.planners.timetable.bases.ilty import ilty_cycles
from hubline.planners.timetable.problem import Problem
from hubline.planners.timetable.trees import new_net

# Among cycles of the same span, fewer activities win.
_TIE_BREAK = 1e-5
_COLUMNS_AT_ONCE = 256


@dataclass(frozen=True)
class Basis:
    """`kind` is the one that was built. `notes` say why, if another was asked for."""

    kind: str
    cycles: list[Cycle]
    notes: tuple[str, ...] = ()


def call_kernels() -> None:
    problem = Problem.from_activities(2, [[0, 1, 0, 1, 1], [1, 0, 0, 1, 1]])
    cycle_basis(problem, spanning_forest(problem), "span")


def cycle_basis(problem: Problem, forest: Forest, kind: str) -> Basis:
    """For a problem with no activity from an event to itself."""

    def instead(other: str, reason: str) -> Basis:
        basis = cycle_basis(problem, forest, other)
        return replace(basis, notes=(f"{reason}, so the {other} basis is used instead of {kind}.", *basis.notes))

    if kind == "fundamental" or not forest.closing:
        return Basis(kind, [forest.cycle(problem, activity) for activity in forest.closing])
    if kind != "span" and not has_forward_basis(problem):
        return instead("span", "This network has no basis of forward cycles")
    if kind == "ilty" and problem.on_board is None:
        return instead("forward-span", "The lines of this network cannot be made out")
    found, net = (
        Independent(len(problem.tail), forest.closing),
        new_net(problem.tail, problem.head, len(problem.events)),
    )
    if kind == "ilty":
        found.offer(ilty_cycles(problem))
    if kind == "forward-bottleneck":
        rank = np.unique(-problem.weight, return_inverse=True)[1]
        complete(found, net, rank.astype(float), forward=True, bottleneck=True)
    complete(found, net, (problem.span + _TIE_BREAK).astype(float), forward=kind != "span")
    if not is_integral(found.cycles, forest.closing):
        return instead("fundamental", "The cycles that were found are not an integral basis")
    return Basis(kind, found.cycles)


def has_forward_basis(problem: Problem) -> bool:
    """Just if every activity that lies on a cycle also lies on a forward one (Seymour and Thomassen, 1987)."""
    pairs = list(zip(problem.tail.tolist(), problem.head.tolist(), strict=True))
    part = {
        event: n for n, events in enumerate(nx.strongly_connected_components(nx.DiGraph(pairs))) for event in events
    }
    between = nx.MultiGraph([(part[a], part[b]) for a, b in pairs if part[a] != part[b]])
    return not between or bool(nx.is_forest(between))


def is_integral(cycles: list[Cycle], closing: list[int]) -> bool:
    """Whether every cycle is a whole combination of these: just if, on a forest's `closing` arcs, their matrix has a
    whole inverse. That is found in floating point, rounded, and multiplied out exactly.
    """
    column, size = {arc: number for number, arc in enumerate(closing)}, len(closing)
    if len(cycles) != size or not size:
        return len(cycles) == size
    entries = [(sign, row, column[arc]) for row, cycle in enumerate(cycles) for arc, sign in cycle if arc in column]
    signs, rows, columns = np.array(entries).T
    matrix, unit = csc_matrix((signs, (rows, columns)), (size, size)), identity(size, format="csc")
    try:
        factors = splu(matrix.astype(float))
    except RuntimeError:
        return False
    for start in range(0, size, _COLUMNS_AT_ONCE):
        wanted = unit[:, start : start + _COLUMNS_AT_ONCE].toarray()
        inverse = np.rint(factors.solve(wanted))
        if not np.abs(inverse).max() < 2**40 or (matrix @ inverse.astype(np.int64) != wanted).any():
            return False
    return True
