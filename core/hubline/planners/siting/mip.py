"""The plain models (Zhou 2015), on the whole network.

Sets: nodes; arcs a, of which some are rides; candidates i; commodities h. For least time a commodity is all the trips
from one origin, and for most trips it is one trip.
Variables: y[i] is 1 if i is open; x[h, a] is the share of h on a; z[h] is 1 if trip h saves enough.
Constraints: x[h] is a flow to h's destinations; on a ride from i to j, x[h, a] ≤ y[i] and x[h, a] ≤ y[j]; the y sum to
`count`; a trip's minutes are at most its target if z[h] is 1.
Objective: the least total minutes, or the most trips with z[h] = 1.
"""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.environ as pyo

from hubline.planners.siting.problem import Problem
from hubline.planners.siting.reduce import LEAST_TIME, MOST_TRIPS, Reduced
from hubline.solving.arrays import Ints
from hubline.solving.highs import solve_model
from hubline.solving.watch import Referee

_Commodity = tuple[int, dict[int, float]]
"""An origin, and the trips to each destination."""


def solve_mip(problem: Problem, reduced: Reduced, referee: Referee[Ints], *, gap: float, seed: int) -> None:
    """Of `reduced`, the model takes only which trips can save enough, and their targets."""
    model, pinned = pyo.ConcreteModel(), set(problem.pinned.tolist())
    model.y = pyo.Var(problem.candidates.tolist(), domain=pyo.Binary, bounds=lambda _, i: (int(i in pinned), 1))
    model.rules = pyo.ConstraintList()
    model.rules.add(pyo.quicksum(model.y.values()) == problem.count)
    if problem.goal == "min-cost":
        by_origin = defaultdict[int, dict[int, float]](lambda: defaultdict(float))
        for origin, destination, trips in problem.demand[problem.demand[:, 2] > 0].tolist():
            by_origin[int(origin)][int(destination)] += trips
        minutes = _route(model, problem, list(by_origin.items()), None)
        loss = pyo.quicksum(sum(ends.values()) * mean for ends, mean in zip(by_origin.values(), minutes, strict=True))
    else:
        trips = reduced.trips
        ends = zip(
            reduced.origins[trips.origin].tolist(), reduced.destinations[trips.destination].tolist(), strict=True
        )
        minutes = _route(model, problem, [(origin, {destination: 1}) for origin, destination in ends], reduced.never)
        model.z = pyo.Var(range(len(minutes)), domain=pyo.Binary)
        for trip, (base, target) in enumerate(zip(trips.base.tolist(), trips.target.tolist(), strict=True)):
            model.rules.add(minutes[trip] + (base - target) * model.z[trip] <= base)
        loss = -reduced.helped - pyo.quicksum(weight * model.z[h] for h, weight in enumerate(trips.weight.tolist()))
    model.loss = pyo.Objective(expr=loss)

    def offer() -> float:
        opened = np.array([node for node, y in model.y.items() if y.value > 0.5], dtype=np.int64)
        referee.offer(opened)
        return reduced.loss(reduced.choice(opened), LEAST_TIME if problem.goal == "min-cost" else MOST_TRIPS)

    solve_model(model, referee, improved=offer, gap=gap, seed=seed)


def _route(model: Any, problem: Problem, commodities: list[_Commodity], never: float | None) -> list[Any]:
    """Add the flows, and return each one's mean minutes. With `never`, a trip may also stay at home for that long."""
    rides = problem.rides(problem.candidates)
    arcs = [(int(tail), int(head), minutes) for tail, head, minutes in np.vstack([rides, problem.arcs]).tolist()]
    signs = defaultdict[int, list[tuple[int, int]]](list)
    for arc, (tail, head, _) in enumerate(arcs):
        signs[tail].append((arc, -1))
        signs[head].append((arc, 1))
    model.x = pyo.Var(range(len(commodities)), range(len(arcs)), bounds=(0, 1))
    model.home = pyo.Var(range(len(commodities)), bounds=(0, 0 if never is None else 1))
    minutes = []
    for h, (origin, ends) in enumerate(commodities):
        total = sum(ends.values())
        for node in {*signs, origin, *ends}:
            share = ends.get(node, 0) / total - (node == origin)
            arriving = pyo.quicksum(sign * model.x[h, arc] for arc, sign in signs[node])
            if share or signs[node]:
                model.rules.add(arriving + share * model.home[h] == share)
        for arc, (tail, head, _) in enumerate(arcs[: len(rides)]):
            model.rules.add(model.x[h, arc] <= model.y[tail])
            model.rules.add(model.x[h, arc] <= model.y[head])
        on_arcs = pyo.quicksum(time * model.x[h, arc] for arc, (_, _, time) in enumerate(arcs))
        minutes.append(on_arcs + (never or 0) * model.home[h])
    return minutes
