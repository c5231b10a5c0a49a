"""The plain model of route design, for a handful of nodes.

Sets: routes r; nodes i; links (i, j); origins o.
Variables: x[r, i, j] is 1 if route r goes from i to j; s[r, i] is 1 if it starts at i; u[r, i] orders its nodes. Of the
riders from o, ride[o, r, i, j] ride a link, and on[o, r, i] and off[o, r, i] board and alight.
Constraints: each route is one path of an allowed length; riders use only a route's own links, either way; riders flow
to their destinations. A further, weightless origin sends a rider to every node, so the routes connect them all.
Objective: minimise the mean of the minutes ridden plus the changes.
"""

from itertools import pairwise, product
from typing import Any

import numpy as np
import pyomo.environ as pyo

from hubline.planners.lines.problem import Problem, Routes
from hubline.solving.arrays import FAR
from hubline.solving.highs import solve_model
from hubline.solving.watch import Referee

_Link = tuple[int, int]


def solve_mip(problem: Problem, referee: Referee[Routes], *, gap: float, seed: int) -> None:
    nodes, free = range(problem.nodes), range(len(problem.locked), problem.count)
    links: list[_Link] = [(i, j) for i, j in np.argwhere(problem.minutes < FAR).tolist()]
    model = pyo.ConcreteModel()
    model.rules = pyo.ConstraintList()
    model.x = pyo.Var(free, links, domain=pyo.Binary, bounds=lambda _, r, i, j: (0, int(problem.usable[i, j])))
    model.s, model.u = pyo.Var(free, nodes, domain=pyo.Binary), pyo.Var(free, nodes, bounds=(0, problem.nodes))
    for r in free:
        _one_path(model, problem, links, r)
    if problem.max_total_min is not None and free:
        total = pyo.quicksum(problem.total_min([link]) * model.x[r, link] for r, link in product(free, links))
        model.rules.add(total <= problem.max_total_min - problem.total_min(problem.locked))
    model.mean = pyo.Objective(expr=_riders(model, problem, links))

    def offer() -> float | None:
        routes = list(problem.locked)
        for r in free:
            route, onward = (
                [next(i for i in nodes if model.s[r, i].value > 0.5)],
                dict(link for link in links if model.x[r, link].value > 0.5),
            )
            while route[-1] in onward:
                route.append(onward[route[-1]])
            routes.append(tuple(route))
        referee.offer(tuple(routes))
        return problem.evaluate(tuple(routes))

    solve_model(model, referee, improved=offer, gap=gap, seed=seed)


def _one_path(model: Any, problem: Problem, links: list[_Link], r: int) -> None:
    model.rules.add(pyo.quicksum(model.s[r, i] for i in range(problem.nodes)) == 1)
    used = pyo.quicksum(model.x[r, link] for link in links)
    model.rules.add(used >= problem.min_stops - 1)
    model.rules.add(used <= problem.max_stops - 1)
    for node in range(problem.nodes):
        visited = model.s[r, node] + pyo.quicksum(model.x[r, i, j] for i, j in links if j == node)
        model.rules.add(visited <= 1)
        model.rules.add(pyo.quicksum(model.x[r, i, j] for i, j in links if i == node) <= visited)
    for i, j in links:
        model.rules.add(model.u[r, j] >= model.u[r, i] + 1 - (problem.nodes + 1) * (1 - model.x[r, i, j]))


def _riders(model: Any, problem: Problem, links: list[_Link]) -> Any:
    """Add each origin's flow, in shares of its riders, and return the mean minutes."""
    nodes, routes, sent = range(problem.nodes), range(problem.count), problem.demand.sum(axis=1)
    origins = [(o, problem.demand[o] / sent[o], sent[o] / sent.sum()) for o in np.flatnonzero(sent).tolist()]
    origins.append((0, np.full(problem.nodes, 1 / problem.nodes), 0.0))
    model.ride = pyo.Var(range(len(origins)), routes, links, bounds=(0, 1))
    model.on, model.off = (pyo.Var(range(len(origins)), routes, nodes, bounds=(0, 1)) for _ in range(2))
    locked, minutes = [{*pairwise(route), *pairwise(route[::-1])} for route in problem.locked], []
    for o, (origin, shares, weight) in enumerate(origins):
        for node in nodes:
            model.rules.add(
                pyo.quicksum(model.off[o, r, node] - model.on[o, r, node] for r in routes)
                == shares[node] - (node == origin)
            )
        for r, node in product(routes, nodes):
            arriving = pyo.quicksum(model.ride[o, r, i, j] - model.ride[o, r, j, i] for i, j in links if j == node)
            model.rules.add(model.on[o, r, node] + arriving == model.off[o, r, node])
            minutes.append(weight * problem.transfer_min * model.on[o, r, node])
        for r, (i, j) in product(routes, links):
            model.rules.add(
                model.ride[o, r, i, j]
                <= (int((i, j) in locked[r]) if r < len(locked) else model.x[r, i, j] + model.x[r, j, i])
            )
            minutes.append(weight * float(problem.minutes[i, j]) * model.ride[o, r, i, j])
    return pyo.quicksum(minutes) - problem.transfer_min * bool(sent.any())
