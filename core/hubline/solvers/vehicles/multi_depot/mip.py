"""The plain multi-commodity flow model (Pepin et al. 2009), against which the other method is tested.

Sets: depots d; trips i; links (i, j).
Variables: link[d, i, j] is 1 if a vehicle of depot d runs trip j after trip i. pull_out[d, i] is 1 if one starts its
block with trip i, and pull_in[d, i] if one ends its block with it.
Constraints: one vehicle enters each trip; a depot's vehicle that enters a trip leaves it; no depot is over capacity.
Objective: minimise the cost of the links, pull-outs and pull-ins.
"""

from collections import defaultdict

import numpy as np
import pyomo.environ as pyo

from hubline.solvers.vehicles.blocks import NO_TRIP, chains
from hubline.solvers.vehicles.multi_depot.problem import Block, Blocks, MultiDepotProblem
from hubline.solving.highs import solve_model
from hubline.solving.watch import Referee


def solve_mip(problem: MultiDepotProblem, referee: Referee[Blocks], *, gap: float, seed: int) -> None:
    """Build the whole model and hand it to HiGHS, which tells `referee` of each solution and bound."""
    depots = range(problem.depot_count)
    trips = range(problem.trip_count)
    links = list(zip(problem.link_tail.tolist(), problem.link_head.tolist(), strict=True))
    before = defaultdict(list)
    after = defaultdict(list)
    for i, j in links:
        before[j].append(i)
        after[i].append(j)

    model = pyo.ConcreteModel()
    model.link = pyo.Var(depots, pyo.Set(initialize=links, dimen=2), domain=pyo.Binary)
    model.pull_out = pyo.Var(depots, trips, domain=pyo.Binary)
    model.pull_in = pyo.Var(depots, trips, domain=pyo.Binary)
    model.rules = pyo.ConstraintList()
    for j in trips:
        entering = [model.pull_out[d, j] + pyo.quicksum(model.link[d, i, j] for i in before[j]) for d in depots]
        model.rules.add(pyo.quicksum(entering) == 1)
        for d in depots:
            model.rules.add(entering[d] == model.pull_in[d, j] + pyo.quicksum(model.link[d, j, k] for k in after[j]))
    costs = []
    for d in depots:
        model.rules.add(pyo.quicksum(model.pull_out[d, i] for i in trips) <= int(problem.capacity[d]))
        costs += [cost * model.link[d, i, j] for (i, j), cost in zip(links, problem.link_cost.tolist(), strict=True)]
        costs += [cost * model.pull_out[d, i] for i, cost in enumerate(problem.pull_out[d].tolist())]
        costs += [cost * model.pull_in[d, i] for i, cost in enumerate(problem.pull_in[d].tolist())]
    model.cost = pyo.Objective(expr=pyo.quicksum(costs))

    def offer() -> float | None:
        successor = np.full(problem.trip_count, NO_TRIP)
        for (_, i, j), variable in model.link.items():
            if variable.value > 0.5:
                successor[i] = j
        depot_of_first = {i: d for (d, i), variable in model.pull_out.items() if variable.value > 0.5}
        blocks = [Block(depot_of_first[block[0]], block) for block in chains(successor)]
        referee.offer(blocks)
        return problem.evaluate(blocks)

    solve_model(model, referee, improved=offer, gap=gap, seed=seed)
