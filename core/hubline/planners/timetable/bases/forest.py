"""A spanning forest of least span. Its fundamental cycles are always an integral basis."""

from dataclasses import dataclass

import networkx as nx
import numpy as np

from hubline.planners.timetable.problem import Problem
from hubline.solving.arrays import Floats

Cycle = list[tuple[int, int]]
"""Activities, each with 1 if it runs the cycle's way or else -1."""


@dataclass(frozen=True)
class Forest:
    """`up[event]` is its parent, the activity between them, and 1 if that points to the event or else -1.

    Parents come before their children. `closing` lists the activities outside the forest.
    """

    up: dict[int, tuple[int, int, int]]
    depth: list[int]
    closing: list[int]

    def cycle(self, problem: Problem, closing: int) -> Cycle:
        a, b, cycle = int(problem.tail[closing]), int(problem.head[closing]), [(closing, 1)]
        while a != b:
            if self.depth[a] >= self.depth[b]:
                a, activity, sign = self.up[a]
                cycle.append((activity, sign))
            else:
                b, activity, sign = self.up[b]
                cycle.append((activity, -sign))
        return cycle

    def times(self, problem: Problem, slack: Floats) -> Floats:
        times, duration = np.zeros(len(problem.events)), problem.lower + slack
        for event, (parent, activity, sign) in self.up.items():
            times[event] = times[parent] + sign * duration[activity]
        return times


def spanning_forest(problem: Problem) -> Forest:
    graph, depth, up = nx.MultiGraph(), [0] * len(problem.events), {}
    for rank, activity in enumerate(np.lexsort((-problem.weight, problem.span)).tolist()):
        graph.add_edge(int(problem.tail[activity]), int(problem.head[activity]), key=activity, weight=rank)
    forest = nx.minimum_spanning_tree(graph)
    for tree in nx.connected_components(forest):
        for parent, event in nx.bfs_edges(forest, min(tree)):
            (activity,) = forest[parent][event]
            up[event] = parent, activity, 1 if problem.head[activity] == event else -1
            depth[event] = depth[parent] + 1
    return Forest(up, depth, sorted(set(range(len(problem.tail))) - {activity for _, activity, _ in up.values()}))
