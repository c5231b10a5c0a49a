"""The first step: design routes, and trace riders' time against the routes' total time."""

import math
import time
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.sparse.csgraph import connected_components

from hubline.errors import InputError
from hubline.planners.lines.frequencies.headways import Headways, LinePlan
from hubline.planners.lines.frequencies.model import Standard
from hubline.planners.lines.graph import without_loops
from hubline.planners.lines.problem import Problem, Routes
from hubline.planners.lines.solve import least_total_min, loose_ends, solve
from hubline.planners.lines.study import Study
from hubline.scenario.model import Line
from hubline.scenario.operations import empty_run
from hubline.solving.arrays import FAR, Ints
from hubline.solving.front import Point
from hubline.solving.paths import closure
from hubline.solving.result import Limits, Report
from hubline.wording import count

_SHARES_OF_TIME = (0.85, 1.2, 0.7, 1.5, 2)
_ABOVE_THE_LEAST = 1.15
# Without lines today, the routes may take so many times the least that connects every stop.
_USUAL_TIME = 2


def route_min(study: Study, line: Line) -> float:
    """Half of a round trip on the graph."""
    minutes = sum(study.graph.minutes[link] for walk in study.graph.walks(line) for link in pairwise(walk))
    return float(minutes if not line.inbound and empty_run(study.scenario, line, "start")[0] else minutes / 2)


@dataclass(frozen=True)
class RoutesCurve:
    """Its weights are limits on the total route time. `nodes` holds the graph's node for each of the problem's."""

    problem: Problem
    nodes: Ints
    least: float
    method: str

    def first_weights(self) -> list[float]:
        asked = self.problem.max_total_min
        assert asked is not None
        return list(dict.fromkeys([asked, *(max(self.least, round(share * asked, 2)) for share in _SHARES_OF_TIME)]))

    def solve(
        self, weight: float, start: Routes | None, limits: Limits, seed: int, report: Report | None = None
    ) -> Point[Routes]:
        problem = replace(self.problem, max_total_min=weight)
        result = solve(problem, limits=limits, seed=seed, method=self.method, start=start, report=report)
        if result.solution is None or result.objective is None:
            return Point(weight, result, None)
        return Point(weight, result, (result.objective, problem.total_min(result.solution)))


def routes_curve(study: Study) -> RoutesCurve:
    settings, graph = study.settings, study.graph
    locked = [
        route
        for line in study.lines
        if line.id in study.locked and len(route := without_loops(graph.walks(line)[0])) > 1
    ]
    own = [line for line in study.lines if line.mode == study.mode.id]
    kept, nodes = sum(line.id in study.locked for line in own), _connected(study, locked)
    problem = _on_nodes(study, locked, nodes)
    lines = settings.lines or max(len(own) or math.ceil(len(nodes) / 8), kept + math.ceil(len(loose_ends(problem)) / 2))
    if (free := lines - kept) < 0:
        raise InputError(
            f"{count(kept, 'line')} are locked, which is more than {lines:,}. Ask for more lines, or unlock some."
        )
    while len(ends := loose_ends(problem)) > 2 * free and len(nodes) > 2:
        busy = problem.demand.sum(axis=0) + problem.demand.sum(axis=1)
        problem = _on_nodes(study, locked, nodes := np.delete(nodes, min(ends, key=busy.__getitem__)))
    longest = max(
        [
            math.ceil(3 * len(nodes) / lines),
            *(math.ceil(1.3 * len(walk)) for line in study.lines for walk in graph.walks(line)),
        ]
    )
    problem = replace(
        problem, count=len(problem.locked) + free, max_stops=min(len(nodes), settings.most_main_stops or longest)
    )
    # Shorter lines than today's short ones would only make up the number.
    short = (
        np.quantile([len(without_loops(graph.walks(line)[0])) for line in own], 0.25) * min(1, len(own) / lines)
        if own
        else 2
    )
    fewest = min(int(short), problem.max_stops // 2, *map(len, problem.locked))
    problem = replace(problem, min_stops=max(2, fewest))
    least = round(least_total_min(problem) * (_ABOVE_THE_LEAST if free > 1 else 1) + 0.01, 2)
    usual = sum(route_min(study, line) for line in study.lines) if own else _USUAL_TIME * least_total_min(problem)
    budget = max(least, round(usual * settings.route_time_percent / 100, 2))
    return RoutesCurve(replace(problem, max_total_min=budget), nodes, least, settings.method)


def _connected(study: Study, locked: list[tuple[int, ...]]) -> Ints:
    """The nodes that new and locked routes can connect: the part with the most trips."""
    linked = study.graph.usable.copy()
    for route in locked:
        linked[route[:-1], route[1:]] = True
    part, trips = connected_components(linked, directed=False)[1], study.all_demand.sum(axis=0)
    return np.flatnonzero(part == np.bincount(part, (trips * (part[:, None] == part)).sum(axis=1) + 1e-9).argmax())


def _on_nodes(study: Study, locked: list[tuple[int, ...]], nodes: Ints) -> Problem:
    among, number = np.ix_(nodes, nodes), {node: at for at, node in enumerate(nodes.tolist())}
    minutes = study.graph.minutes[among]
    return Problem(
        minutes=minutes,
        demand=study.all_demand.mean(axis=0)[among].round(6),
        count=0,
        min_stops=2,
        max_stops=0,
        transfer_min=study.scenario.settings.transfer_penalty_min,
        locked=tuple(tuple(number[node] for node in route) for route in locked if route[0] in number),
        reserved=tuple((a, b) for a, b in np.argwhere(np.triu((minutes < FAR) & ~study.graph.usable[among])).tolist()),
    )


def with_headways(study: Study, curve: RoutesCurve, routes: Routes, seconds: float) -> LinePlan:
    """The routes as lines, at the cheapest headways that have room for their riders."""
    deadline, network = time.monotonic() + seconds, study.network
    new = sorted(
        {
            min(way := tuple(curve.nodes[list(route)].tolist()), way[::-1])
            for route in routes[len(curve.problem.locked) :]
        }
    )
    offers = [study.offer(line) for line in study.lines if line.id in study.locked]
    offers += [study.new_offer(route, number) for number, route in enumerate(new, start=1)]
    ride = closure(network.only(np.concatenate([network.arcs_of(offer.walks) for offer in offers])))
    standard = Standard(FAR, 0, FAR, None, study.headways)
    return Headways(network, standard, offers, 1.25 * ride + 1e-6).solve(deadline)
