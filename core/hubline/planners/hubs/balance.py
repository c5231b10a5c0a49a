"""Legs that keep the pins, with as many into each hub as out of it, as near as can be to a wish."""

import networkx as nx
import numpy as np

from hubline.planners.hubs.problem import Problem
from hubline.solving.arrays import Flags, Floats

_STEPS = 1000


def nearest_balanced(problem: Problem, wish: Floats) -> Flags | None:
    """`wish` runs from 0 to 1 for each leg. None if the pins allow no balance."""
    legs, graph = (problem.pinned > 0), nx.DiGraph()
    graph.add_nodes_from((hub, {"demand": int(more)}) for hub, more in enumerate(legs.sum(axis=1) - legs.sum(axis=0)))
    dislike = np.round(_STEPS * (1 - 2 * wish + problem.leg_km / (1 + 4 * problem.leg_km.max(initial=0)))).astype(int)
    for tail, head in np.argwhere((problem.pinned == 0) & ~np.eye(problem.hubs, dtype=bool)).tolist():
        graph.add_edge(tail, head, capacity=1, weight=int(dislike[tail, head]))
    try:
        flows = nx.min_cost_flow(graph) if problem.hubs else {}
    except nx.NetworkXUnfeasible:
        return None
    for tail, heads in flows.items():
        legs[tail, [head for head, flow in heads.items() if flow]] = True
    return np.asarray(legs)
