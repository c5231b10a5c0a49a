"""One fleet for all periods, with vehicles moving between lines (after Şahin, Ahmadi Digehsara and Borndörfer 2021).

A vehicle can serve another line of its mode in the next period if the lines' ends are close. A longer move costs it a
period. The fewest vehicles, and then the least empty running, are a min-cost flow.
"""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import networkx as nx
import numpy as np

from hubline.planners.lines.frequencies.model import Network, Offer
from hubline.solving.arrays import Ints

LONGEST_MOVE_MIN = 20
_PER_VEHICLE = 10**7


class Move(NamedTuple):
    """Vehicles leave one line after a period, and join another for a later one."""

    after: int
    line: int
    before: int
    onto: int
    vehicles: int
    minutes: float


class Fleet(NamedTuple):
    size: int
    moves: list[Move]


def share_fleet(network: Network, offers: Sequence[Offer], vehicles: Ints) -> Fleet:
    """`vehicles` is by period and line."""
    if len(vehicles) == 1:
        return Fleet(int(vehicles.sum()), [])
    ends = [[walk[end] for walk in offer.walks for end in (0, -1)] for offer in offers]
    # A line's lowest number stays on it throughout, so only the changes from period to period are in play.
    change, graph, apart = np.diff(vehicles, axis=0, prepend=0), nx.DiGraph(), {}
    freed, needed = ([(t, n) for t, n in np.argwhere(sign * change > 0).tolist()] for sign in (-1, 1))
    graph.add_node("depot", demand=-int(change.sum()))
    for period, line in (*freed, *needed):
        graph.add_node((period, line), demand=int(change[period, line]))
    graph.add_edges_from(((step, "depot") for step in freed), weight=0)
    graph.add_edges_from((("depot", step) for step in needed), weight=_PER_VEHICLE)
    for (after, line), (before, onto) in product(freed, needed):
        minutes = float(network.quickest[np.ix_(ends[line], ends[onto])].min())
        if offers[line].line.mode == offers[onto].line.mode and before - after >= (minutes > LONGEST_MOVE_MIN):
            graph.add_edge((after, line), (before, onto), weight=round(10 * minutes) + (line != onto))
            apart[line, onto] = minutes
    flows = nx.min_cost_flow(graph)
    moves = [
        Move(after - 1, line, target[0], target[1], number, apart[line, target[1]])
        for after, line in freed
        for target, number in flows[after, line].items()
        if number and target != "depot" and target[1] != line
    ]
    return Fleet(sum(flows["depot"].values()), moves)
