"""Forward cycles that follow one line (I), or change between two (L, T) or three (Y) lines."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import pairwise

import networkx as nx
import numpy as np

from hubline.planners.timetable.bases.forest import Cycle
from hubline.planners.timetable.problem import Problem

# Lines that meet often have a great many such cycles, of which all but a few are sums of the others.
_MOST_PARALLEL = 4


def ilty_cycles(problem: Problem) -> Iterator[Cycle]:
    """I cycles first, then L and T, then Y. Within each shape, the least span first."""
    assert problem.on_board is not None
    tail, head, span = problem.tail.tolist(), problem.head.tolist(), problem.span.tolist()
    rides = nx.DiGraph()
    rides.add_nodes_from(range(len(problem.events)))
    rides.add_edges_from((tail[arc], head[arc], {"arc": arc}) for arc in np.flatnonzero(problem.on_board).tolist())
    line = {event: number for number, events in enumerate(nx.strongly_connected_components(rides)) for event in events}

    @cache
    def ride(start: int, end: int) -> list[int]:
        return [rides[a][b]["arc"] for a, b in pairwise(nx.shortest_path(rides, start, end))]

    def by_span(chains: list[tuple[int, ...]]) -> Iterator[Cycle]:
        found = [[a for x, y in pairwise((*chain, chain[0])) for a in (x, *ride(head[x], tail[y]))] for chain in chains]
        return ([(arc, 1) for arc in arcs] for arcs in sorted(found, key=lambda arcs: sum(map(span.__getitem__, arcs))))

    yield from by_span([(arc,) for arc in range(len(tail)) if line[tail[arc]] == line[head[arc]]])
    between: dict[int, dict[int, list[int]]] = {number: defaultdict(list) for number in line.values()}
    changes = [(arc, a, b) for arc in range(len(tail)) if (a := line[tail[arc]]) != (b := line[head[arc]])]
    for arc, a, b in changes:
        between[a][b].append(arc)
    yield from by_span([(arc, back) for arc, a, b in changes for back in between[b].get(a, [])[:_MOST_PARALLEL]])
    yield from by_span(
        [
            (arc, onward[0], between[c][a][0])
            for arc, a, b in changes
            for c, onward in between[b].items()
            if a in between[c]
        ]
    )
