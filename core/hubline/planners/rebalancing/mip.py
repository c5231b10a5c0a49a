"""The arc-flow model (Contardo, Morency and Rousseau 2012).

Sets: states (station, period); trucks k;
arcs a from a truck's start or a state to the state reached next, or to the end.
Variables: w[k, a] is 1 if truck k takes arc a, with x[k, a] bikes; z[s] is the level after state s; short[s] and
over[s] are its failed rentals and returns.
Constraints: bikes balance at each state; at most one truck visits it; a truck that arrives leaves again; each truck
starts once, with its load; x[k, a] ≤ capacity · w[k, a].
Objective: minimise the sum of short and over.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pyomo.environ as pyo

from hubline.planners.rebalancing.loads import best_loads
from hubline.planners.rebalancing.problem import Problem, Routes
from hubline.solving.highs import solve_model
from hubline.solving.watch import Referee

_State = tuple[int, int]
_START, _END = (-1, -1), (-2, -2)
# A proof has no plan to find, and takes a third of the time without them.
_NO_HEURISTICS = {"mip_heuristic_effort": 0.0} | {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}


def _arcs(problem: Problem) -> Iterator[tuple[int, _State, _State]]:
    travel, periods = problem.travel.tolist(), problem.periods
    for truck, first in enumerate(problem.first.tolist()):
        yield truck, _START, _END
        yield from ((truck, _START, state) for state in enumerate(first) if state[1] < periods)
        for station, period in product(range(len(travel)), range(periods)):
            yield truck, (station, period), _END
            onward = ((other, period + time) for other, time in enumerate(travel[station]))
            yield from ((truck, (station, period), state) for state in onward if state[1] < periods)


def _tighten(problem: Problem, model: Any, arcs: list[tuple[int, _State, _State]], beat: float) -> None:
    """Ask for a better plan than `beat`, and say that a station fails as it would alone until a truck first arrives."""
    alone, arrivals = np.abs(problem.levels(problem.parked())[1]), defaultdict[_State, list[Any]](list)
    for arc, (_, tail, head) in enumerate(arcs):
        arrivals[head] += [model.w[arc]] * (tail[0] != head[0])
    for station, end in np.argwhere(alone).tolist():
        states, to_come = (
            [(station, period) for period in range(end + 1)],
            alone[station, end::-1].cumsum()[::-1].tolist(),
        )
        spared = pyo.quicksum(
            failures * arrives for state, failures in zip(states, to_come, strict=True) for arrives in arrivals[state]
        )
        model.rules.add(pyo.quicksum(model.short[state] + model.over[state] for state in states) + spared >= to_come[0])
    model.rules.add(model.failed.expr <= beat - 0.999)


def solve_mip(problem: Problem, referee: Referee[Routes], *, gap: float, seed: int, beat: float | None = None) -> None:
    arcs, trucks = list(_arcs(problem)), range(len(problem.capacity))
    states = list(product(range(len(problem.docks)), range(problem.periods)))
    leaving, entering = defaultdict[Any, list[int]](list), defaultdict[Any, list[int]](list)
    for arc, (truck, tail, head) in enumerate(arcs):
        leaving[truck, tail].append(arc)
        entering[truck, head].append(arc)
    capacity, most = problem.capacity.tolist(), int(np.abs(problem.demand).max() + problem.capacity.max())
    model = pyo.ConcreteModel()
    model.w = pyo.Var(range(len(arcs)), domain=pyo.Binary)
    model.x = pyo.Var(range(len(arcs)), bounds=lambda _, arc: (0, capacity[arcs[arc][0]]))
    model.z = pyo.Var(states, bounds=lambda _, station, period: (0, int(problem.docks[station])))
    model.short, model.over = pyo.Var(states, bounds=(0, most)), pyo.Var(states, bounds=(0, most))
    model.rules = rules = pyo.ConstraintList()

    def total(variable: Any, ends: dict[Any, list[int]], state: _State, which: Any = trucks) -> Any:
        return pyo.quicksum(variable[arc] for truck in which for arc in ends[truck, state])

    for state in states:
        station, period = state
        before = model.z[station, period - 1] if period else int(problem.bikes[station])
        dropped = total(model.x, entering, state) - total(model.x, leaving, state)
        rules.add(
            before + dropped + model.short[state] - model.over[state] - model.z[state] == int(problem.demand[state])
        )
        rules.add(total(model.w, leaving, state) <= 1)
        for truck in trucks:
            rules.add(total(model.w, leaving, state, [truck]) == total(model.w, entering, state, [truck]))
    for truck in trucks:
        rules.add(total(model.w, leaving, _START, [truck]) == 1)
        rules.add(total(model.x, leaving, _START, [truck]) == int(problem.load[truck]))
    for arc, (truck, _, _) in enumerate(arcs):
        rules.add(model.x[arc] <= capacity[truck] * model.w[arc])
    model.failed = pyo.Objective(expr=pyo.quicksum(model.short[state] + model.over[state] for state in states))
    if beat is not None:
        _tighten(problem, model, arcs, beat)

    def offer() -> float | None:
        """The model may create bikes where that costs nothing extra, so the loads are worked out again."""
        taken = [
            arc for arc, chosen in zip(arcs, model.w.values(), strict=True) if chosen.value > 0.5 and arc[2] != _END
        ]
        visits = (
            sorted(((*head, 0) for owner, _, head in taken if owner == truck), key=lambda v: v[1]) for truck in trucks
        )
        routes = best_loads(problem, tuple(np.array(route, np.int64).reshape(-1, 3) for route in visits))
        referee.offer(routes)
        return problem.evaluate(routes)

    solve_model(model, referee, improved=offer, gap=gap, seed=seed, options=None if beat is None else _NO_HEURISTICS)
