"""The cycle-based mixed-integer program.

Sets: activities A; the cycles C of an integral cycle basis.
Variables: the slack y[a] in [0, span[a]]; a whole number of periods z[c] for each cycle, within the range
that its cycle inequalities leave.
Constraints: around each cycle c, the signed sum of lower[a] + y[a] equals period · z[c].
Objective: minimise the sum of weight[a] · y[a].
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from hubline.planners.timetable.bases import cycle_basis
from hubline.planners.timetable.bases.forest import spanning_forest
from hubline.planners.timetable.contract import Contraction
from hubline.solving.arrays import Floats, Ints
from hubline.solving.highs import solve_model
from hubline.solving.watch import Referee


def solve_mip(
    contraction: Contraction,
    referee: Referee[Ints],
    *,
    start: Ints | None,
    gap: float,
    seed: int,
    basis: str = "fundamental",
) -> None:
    """Without a start, the forest's activities at their lower bounds are tried as one."""
    problem, period = contraction.problem, contraction.problem.period
    forest, lower, span = spanning_forest(problem), problem.lower.tolist(), problem.span.tolist()

    def offer(slack: Floats) -> float | None:
        # Rounding all times the same way keeps whole bounds, and HiGHS's solutions need not be whole.
        times = np.floor(forest.times(problem, slack) + 0.4321).astype(np.int64) % period
        referee.offer(contraction.expand(times))
        return None if (value := problem.evaluate(times)) is None else value + contraction.constant

    offer(np.zeros(len(span)))
    referee.prove(contraction.constant + float(np.minimum(problem.weight, 0) @ problem.span))
    cycles = (built := cycle_basis(problem, forest, basis)).cycles
    for note in built.notes:
        referee.note(note)
    least = [sum(sign * lower[a] - (sign < 0) * span[a] for a, sign in cycle) for cycle in cycles]
    most = [sum(sign * lower[a] + (sign > 0) * span[a] for a, sign in cycle) for cycle in cycles]
    periods = [(-(-low // period), high // period) for low, high in zip(least, most, strict=True)]
    if any(low > high for low, high in periods):
        referee.prove_infeasible()
        return
    if not cycles:
        offer(np.where(problem.weight < 0, problem.span, 0.0))
        return

    def closes(model: Any, c: int) -> Any:
        fixed = sum(sign * lower[a] for a, sign in cycles[c])
        return pyo.quicksum(sign * model.y[a] for a, sign in cycles[c]) - period * model.z[c] == -fixed

    model = pyo.ConcreteModel()
    model.y = pyo.Var(range(len(span)), bounds=lambda _, a: (0, span[a]), initialize=0)
    model.z = pyo.Var(range(len(cycles)), domain=pyo.Integers, bounds=lambda _, c: periods[c])
    model.closes = pyo.Constraint(range(len(cycles)), rule=closes)
    weighted_slack = pyo.quicksum(weight * model.y[a] for a, weight in enumerate(problem.weight.tolist()))
    model.cost = pyo.Objective(expr=contraction.constant + weighted_slack + 0 * model.z[0])
    times = (
        forest.times(problem, np.zeros(len(span))).astype(np.int64) if start is None else contraction.restrict(start)
    )
    if problem.evaluate(times) is not None:
        slack = problem.slack(times).tolist()
        model.y.set_values(dict(enumerate(slack)))
        for c, cycle in enumerate(cycles):
            model.z[c] = sum(sign * (lower[a] + slack[a]) for a, sign in cycle) // period
    solve_model(
        model, referee, improved=lambda: offer(np.array([y.value for y in model.y.values()])), gap=gap, seed=seed
    )
