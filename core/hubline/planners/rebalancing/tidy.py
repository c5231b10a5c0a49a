"""Take the idle visits and the needless waits out of a plan."""

import numpy as np

from hubline.planners.rebalancing.problem import Problem, Routes
from hubline.solving.arrays import Ints


def without_idle_visits(problem: Problem, routes: Routes) -> Routes:
    """Every visit that moves bikes keeps its period. Between two of them the truck drives straight, and waits at one
    end. A call that moves nothing stays only where it is a short cut, or where other trucks leave no place to wait.
    """
    taken, tidied = {(station, period) for route in routes for station, period, _ in route.tolist()}, []
    for truck, route in enumerate(routes):
        kept: list[list[int]] = []
        idle: list[list[int]] = []
        for visit in route.tolist():
            if not visit[2]:
                idle.append(visit)
                continue
            taken -= {(station, period) for station, period, _ in idle}
            waits = _waits(problem, truck, kept[-1] if kept else None, visit, taken)
            idle = idle if waits is None else waits
            taken |= {(station, period) for station, period, _ in idle}
            kept, idle = [*kept, *idle, visit], []
        taken -= {(station, period) for station, period, _ in idle}
        tidied.append(_as_route(kept))
    return tuple(tidied)


def without_needless_waits(problem: Problem, routes: Routes) -> Routes:
    """Two periods at one station become one, and the rest of the route comes sooner, wherever no more riders fail."""
    failed = problem.evaluate(routes)
    for truck in range(len(routes)):
        for visit in reversed(range(1, len(routes[truck]))):
            if routes[truck][visit, 0] != routes[truck][visit - 1, 0]:
                continue
            sooner = np.delete(routes[truck], visit, axis=0)
            sooner[visit - 1, 2] += routes[truck][visit, 2]
            sooner[visit:, 1] -= 1
            trial = (*routes[:truck], sooner, *routes[truck + 1 :])
            if failed is not None and (now := problem.evaluate(trial)) is not None and now <= failed:
                routes, failed = trial, now
    return routes


def _waits(
    problem: Problem, truck: int, before: list[int] | None, visit: list[int], taken: set[tuple[int, int]]
) -> list[list[int]] | None:
    """Waiting where the next work is comes first: a driver who is early can then not be late."""
    station, period, _ = visit
    left, leaves = before[:2] if before else (-1, 0)
    arrival = leaves + int(problem.travel[left, station] if before else problem.first[truck, station])
    for lingering in range(period - arrival + 1 if before else int(period >= arrival)):
        waits = [(left, leaves + 1 + step) for step in range(lingering)]
        waits += [(station, at) for at in range(arrival + lingering, period)]
        if taken.isdisjoint(waits):
            return [[*wait, 0] for wait in waits]
    return None


def _as_route(visits: list[list[int]]) -> Ints:
    return np.array(visits, dtype=np.int64).reshape(-1, 3)
