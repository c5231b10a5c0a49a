"""A timetable problem in which riders take their quickest way under the timetable, as TimPassLib defines it.

The objective is the riders' total minutes from their first departure, plus a penalty for each change.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from hubline.planners.timetable.problem import Problem
from hubline.solving.arrays import Floats, Ints, sums
from hubline.solving.result import Result
from hubline.solving.watch import Watch

if TYPE_CHECKING:  # reading tables takes libraries that a solver's process can do without
    from hubline.importers.timpasslib_events import Instance

_AVERAGED_ROUNDS, _IDLE_ROUNDS = 6, 60
# SciPy takes an entry of 0 for no arc.
_CRUMB = 1e-6


@dataclass(frozen=True, eq=False)
class RoutedProblem(Problem):
    """`instance` numbers events and activities as the problem does. The weights are the loads at the lower bounds."""

    instance: "Instance" = field(kw_only=True)

    def evaluate(self, times: Ints) -> float | None:
        return None if super().evaluate(times) is None else _route(self.instance, self.lower + self.slack(times))[0]

    def with_weights(self, weight: Floats) -> Problem:
        return Problem(self.period, self.events, self.tail, self.head, self.lower, self.upper, weight)


def routed_problem(instance: "Instance") -> RoutedProblem:
    arrays = (instance.events, instance.tail, instance.head, instance.lower, instance.upper)
    return RoutedProblem(instance.period, *arrays, _route(instance, instance.lower)[1], instance=instance)


def alternate(
    problem: RoutedProblem, solve: Callable[..., Result[Ints]], watch: Watch[Ints], seed: int
) -> Result[Ints]:
    """Timetable for the loads, route for the timetable, and again.

    At first the loads are averaged over the rounds, so that a connection which one timetable gave up can come back.
    Later rounds take the loads of the last timetable alone, which cannot make it worse. Whenever that gains nothing,
    riders are routed as if the best timetable's waits were shorter, each by a random share.
    """
    instance, weight, random = problem.instance, problem.weight, np.random.default_rng(abs(seed))
    watch.prove(_route(instance, problem.lower)[0])
    if instance.times is not None and (given := problem.evaluate(instance.times)) is not None:
        watch.note(f"The timetable that comes with the instance has the objective {given:,.0f}.")
    times, last, number, idle = watch.best, math.inf, 0, 0
    while watch.stop_reason() is None and idle < _IDLE_ROUNDS:
        before = watch.loss
        result = solve(
            problem.with_weights(weight),
            limits=replace(watch.limits, seconds=watch.seconds_left() / max(2, 2 * _AVERAGED_ROUNDS - number)),
            seed=seed + number,
            start=times,
            report=lambda _: watch.report("Timetabling and routing in turn"),
        )
        if result.status == "infeasible":
            watch.prove_infeasible()
        elif result.solution is not None:
            watch.offer(times := result.solution)
            objective, loads = _route(instance, problem.lower + problem.slack(times))
            weight = (weight + loads) / 2 if number < _AVERAGED_ROUNDS else loads
            if number > _AVERAGED_ROUNDS and objective >= last and watch.best is not None:
                hoped = problem.slack(watch.best) * random.random(len(loads)) ** 2 + random.random(len(loads))
                weight, objective = _route(instance, problem.lower + hoped)[1], math.inf
            last = objective
        number, idle = number + 1, idle + 1 if watch.loss == before else 0
    return watch.result()


def _route(instance: "Instance", duration: Ints | Floats) -> tuple[float, Floats]:
    """The objective and each activity's riders.
    Each stop has a node before its departures, and one after its arrivals.
    """
    events, stops = len(instance.events), int(instance.stop.max()) + 1
    size, rides = events + 2 * stops, np.flatnonzero(instance.carries)
    leaving, arriving = np.flatnonzero(instance.departs), np.flatnonzero(~instance.departs)
    tail = np.r_[instance.tail[rides], events + instance.stop[leaving], arriving]
    head = np.r_[instance.head[rides], leaving, events + stops + instance.stop[arriving]]
    cost = np.r_[duration[rides] + instance.penalty * instance.changes[rides], np.zeros(events)]
    order = np.argsort(cost, kind="stable")
    pairs, cheapest = np.unique((tail * size + head)[order], return_index=True)
    arcs = order[cheapest]
    origins, row = np.unique(instance.origin, return_inverse=True)
    graph = csr_matrix((cost[arcs] + _CRUMB, (tail[arcs], head[arcs])), (size, size))
    distance, before = dijkstra(graph, indices=events + origins, return_predecessors=True)
    node = events + stops + instance.destination
    served = np.isfinite(distance[row, node])
    row, node, riders, loads = row[served], node[served], instance.riders[served], np.zeros(len(cost))
    while len(node):
        loads += sums(arcs[np.searchsorted(pairs, before[row, node].astype(np.int64) * size + node)], riders, len(cost))
        going = (node := before[row, node]) < events
        row, node, riders = row[going], node[going], riders[going]
    return float(loads @ cost), sums(rides, loads[: len(rides)], len(duration))
