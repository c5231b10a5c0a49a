"""The plain model (Mahéo, Kilby and Van Hentenryck), with no filtering.

Sets: trips r; hubs h; legs (h, k).
Variables: z[h, k] is 1 if the leg is open. Trip r's share is direct[r] in a direct shuttle, board[r, h] in one to hub
h, ride[r, h, k] on a leg, and alight[r, h] in a shuttle from h.
Constraints: as many legs enter each hub as leave it; each trip is a flow of 1; ride[r, h, k] ≤ z[h, k].
Objective: minimise the cost of opening the legs, plus each trip's cost times its riders.
"""

from itertools import permutations

import numpy as np
import pyomo.environ as pyo

from hubline.planners.hubs.reduce import Reduced
from hubline.solving.arrays import Flags
from hubline.solving.highs import solve_model
from hubline.solving.watch import Referee


def solve_mip(reduced: Reduced, referee: Referee[Flags], *, gap: float, seed: int) -> None:
    """Of `reduced`, the model takes only the problem, its shuttles' costs, and the scoring of plans."""
    problem = reduced.problem
    hubs, trips, legs = range(problem.hubs), range(len(problem.trips)), list(permutations(range(problem.hubs), 2))
    access, egress, riding = reduced.costs.access.tolist(), reduced.costs.egress.tolist(), problem.riding.tolist()
    direct = problem.shuttle(problem.trips[:, 3], problem.trips[:, 4]).tolist()
    model = pyo.ConcreteModel()
    model.z = pyo.Var(
        legs, domain=pyo.Binary, bounds=lambda _, *leg: (int(problem.pinned[leg] > 0), int(problem.pinned[leg] >= 0))
    )
    model.direct, model.ride = pyo.Var(trips, bounds=(0, 1)), pyo.Var(trips, legs, bounds=(0, 1))
    model.board, model.alight = pyo.Var(trips, hubs, bounds=(0, 1)), pyo.Var(trips, hubs, bounds=(0, 1))
    model.rules = rules = pyo.ConstraintList()
    for h in hubs:
        rules.add(pyo.quicksum(model.z[h, k] - model.z[k, h] for k in hubs if k != h) == 0)
    costs = [float(problem.opening[leg]) * model.z[leg] for leg in legs]
    for r, (origin, destination, riders) in enumerate(problem.trips[:, :3].tolist()):
        rules.add(model.direct[r] + pyo.quicksum(model.board[r, h] for h in hubs) == 1)
        costs.append(riders * direct[r] * model.direct[r])
        for h in hubs:
            arriving = pyo.quicksum(model.ride[r, k, h] - model.ride[r, h, k] for k in hubs if k != h)
            rules.add(model.board[r, h] + arriving == model.alight[r, h])
            costs += [
                riders * access[int(origin)][h] * model.board[r, h],
                riders * egress[int(destination)][h] * model.alight[r, h],
            ]
        for h, k in legs:
            rules.add(model.ride[r, h, k] <= model.z[h, k])
            costs.append(riders * riding[h][k] * model.ride[r, h, k])
    model.cost = pyo.Objective(expr=pyo.quicksum(costs))

    def offer() -> float | None:
        chosen = np.zeros((problem.hubs,) * 2, bool)
        for leg in legs:
            chosen[leg] = model.z[leg].value > 0.5
        referee.offer(chosen)
        return reduced.evaluate(chosen)

    solve_model(model, referee, improved=offer, gap=gap, seed=seed)
