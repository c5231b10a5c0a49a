"""The bus legs as lines: pairs of opposite legs are chained into two-way lines, and the rest form loops."""

import math
from collections.abc import Iterator
from itertools import pairwise

import networkx as nx
import numpy as np

from hubline.planners.hubs import PREFIX
from hubline.planners.hubs.study import Study
from hubline.routing.nearby import way_between
from hubline.scenario.model import LINE_COLOURS, Call, Line, Link
from hubline.solving.arrays import Flags, Floats


def chains(legs: Flags, km: Floats) -> Iterator[list[int]]:
    """Each leg is in just one. A loop ends where it starts; any other chain runs both ways."""
    both = nx.Graph(np.argwhere(legs & legs.T).tolist())
    while both.number_of_edges():
        way = [
            min(
                (hub for hub in both if both.degree[hub]),
                key=lambda hub: (both.degree[hub] % 2 == 0, both.degree[hub], hub),
            )
        ]
        while onward := [hub for hub in both[way[-1]] if hub not in way]:
            way.append(max(onward, key=lambda hub: km[way[0], hub]))
            both.remove_edge(way[-2], way[-1])
        yield way
    one_way = nx.DiGraph(np.argwhere(legs & ~legs.T).tolist())
    while one_way.number_of_edges():
        one_way.remove_edges_from(loop := nx.find_cycle(one_way))
        yield [loop[0][0], *(head for _, head in loop)]


def hub_lines(study: Study, legs: Flags) -> list[Line]:
    problem, lines, turn = study.problem, list[Line](), study.bus.turnaround_min

    def calls(way: list[int]) -> tuple[Call, ...]:
        runs = [0.0, *(float(problem.leg_min[leg]) for leg in pairwise(way))]
        return tuple(Call(study.hubs[hub].id, run) for hub, run in zip(way, runs, strict=True))

    apart = np.array([[math.dist(a.point, b.point) for b in study.hubs] for a in study.hubs])
    for number, way in enumerate(chains(legs & ~study.is_rail, apart), start=1):
        is_loop = way[0] == way[-1]
        lines.append(
            Line(
                id=f"{PREFIX}{number}",
                name=f"Hub {'loop' if is_loop else 'line'} {number}",
                mode=study.bus.id if study.bus.id in study.scenario.modes else min(study.scenario.modes),
                colour=LINE_COLOURS[(number - 1) % len(LINE_COLOURS)],
                headway_min=study.settings.headway_min,
                outbound=calls(way),
                inbound=() if is_loop else calls(way[::-1]),
                outbound_departs=study.scenario.settings.start,
                min_turn_start=turn,
                min_turn_end=turn,
            )
        )
    return lines


def hub_links(study: Study, legs: Flags) -> list[Link]:
    """The ways of the bus legs, where the scenario has streets for them to follow."""
    ends = [(study.hubs[a], study.hubs[b]) for a, b in np.argwhere(legs & ~study.is_rail).tolist()]
    ways = ((a, b, way_between(study.scenario, "drive", a.point, b.point)) for a, b in ends)
    return [Link(a.id, b.id, round(way.km, 4), via=way.via) for a, b, way in ways if way.via]
