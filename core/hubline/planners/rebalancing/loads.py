"""The best loads for given routes, by min-cost flow, and what a driver can do of planned loads.

Bikes flow along each truck's legs and along each station's stretches from one visit to the next. A station fails no
more riders than it must if a stretch starts with `low` to `high` bikes, and one more for each bike outside that. A bike
may also appear or vanish for the price of a failure. That never gains (Contardo, Morency and Rousseau 2012), and since
handling a bike has a small price too, no best flow does it in order to load or unload.
"""

from typing import NamedTuple

import numpy as np

from hubline.planners.rebalancing.problem import Problem, Routes
from hubline.solving.arrays import FAR, Ints
from hubline.solving.compiled import kernel
from hubline.solving.flow import Flow, add_arc, clear, new_flow, send

_SOURCE, _SINK, _OUTSIDE, _FIRST = 0, 1, 2, 3


class _Visits(NamedTuple):
    """`onward` is the truck's next visit and `later` the station's, or -1. `brought` is a truck's first load."""

    station: Ints
    period: Ints
    capacity: Ints
    brought: Ints
    onward: Ints
    later: Ints
    is_first_here: np.ndarray


def best_loads(problem: Problem, routes: Routes) -> Routes:
    sizes = np.array([len(route) for route in routes], dtype=np.int64)
    if not (count := int(sizes.sum())):
        return routes
    station, period = np.vstack(routes)[:, :2].T.copy()
    truck, order = np.repeat(np.arange(len(routes)), sizes), np.lexsort((period, station))
    same = station[order[1:]] == station[order[:-1]]
    later = np.full(count, -1)
    later[order[:-1][same]] = order[1:][same]
    visits = _Visits(
        station,
        period,
        problem.capacity[truck],
        np.where(np.diff(truck, prepend=-1) != 0, problem.load[truck], 0),
        np.where(np.diff(truck, append=-1) == 0, np.arange(count) + 1, -1),
        later,
        ~np.isin(np.arange(count), later),
    )
    nodes, dropped = _FIRST + 2 * count, np.zeros(count, np.int64)
    flow = new_flow(nodes, 8 * count + 1)
    _solve(problem.docks, problem.bikes, problem.demand, visits, flow, np.zeros(nodes, np.int64), dropped)
    return within_reach(problem, tuple(np.split(np.column_stack([station, period, dropped]), sizes.cumsum()[:-1])))


def within_reach(problem: Problem, routes: Routes) -> Routes:
    """Each planned load, cut to what the truck and the station allow when the driver gets there."""
    done, level, load = tuple(route.copy() for route in routes), problem.bikes.copy(), problem.load.tolist()
    due = sorted(
        ((int(visit[1]), truck, visit) for truck, route in enumerate(done) for visit in route), key=lambda v: -v[0]
    )
    for period, rented in enumerate(problem.demand.T):
        while due and due[-1][0] == period:
            _, truck, visit = due.pop()
            station = visit[0]
            most = min(load[truck], problem.docks[station] - level[station] + max(rented[station], 0))
            least = max(load[truck] - problem.capacity[truck], -level[station] - max(-rented[station], 0))
            visit[2] = min(max(visit[2], least), most)
            load[truck] -= visit[2]
            level[station] += visit[2]
        level = (level - rented).clip(0, problem.docks)
    return done


@kernel
def _solve(docks: Ints, bikes: Ints, demand: Ints, visits: _Visits, flow: Flow, supply: Ints, dropped: Ints) -> None:
    """Each visit has a node on the truck, and after it one at the station."""
    count = len(dropped)
    failure = 2.0 * count + 1
    clear(flow, len(supply))
    for visit in range(count):
        truck, here, station = _FIRST + 2 * visit, _FIRST + 2 * visit + 1, visits.station[visit]
        dropped[visit] = add_arc(flow, truck, here, FAR, 1.0)
        add_arc(flow, here, truck, FAR, 1.0)
        add_arc(flow, _OUTSIDE, here, FAR, failure)
        add_arc(flow, here, _OUTSIDE, FAR, failure)
        add_arc(flow, truck, _OUTSIDE if visits.onward[visit] < 0 else truck + 2, float(visits.capacity[visit]), 0.0)
        supply[truck] += visits.brought[visit]
        period, later = visits.period[visit], visits.later[visit]
        if visits.is_first_here[visit]:
            supply[here] += _level(demand[station], docks[station], bikes[station], 0, period)
        end = demand.shape[1] if later < 0 else visits.period[later]
        low, high = _safe_levels(demand[station], docks[station], period + 1, end)
        then = _OUTSIDE if later < 0 else _FIRST + 2 * later + 1
        add_arc(flow, here, then, float(high - low), 0.0)
        supply[here] -= demand[station, period] + low
        supply[then] += _level(demand[station], docks[station], low, period + 1, end)
    supply[_OUTSIDE] = 0
    for node in range(_FIRST, len(supply)):
        supply[_OUTSIDE] -= supply[node]
    for node in range(_OUTSIDE, len(supply)):
        if supply[node]:
            add_arc(
                flow,
                _SOURCE if supply[node] > 0 else node,
                node if supply[node] > 0 else _SINK,
                float(abs(supply[node])),
                0.0,
            )
    send(flow, _SOURCE, _SINK, FAR)
    for visit in range(count):
        dropped[visit] = round(flow.room[dropped[visit] + 1] - flow.room[dropped[visit] + 3])


@kernel
def _level(demand: Ints, docks: int, level: int, start: int, end: int) -> int:
    for period in range(start, end):
        level = min(max(level - demand[period], 0), docks)
    return level


@kernel
def _safe_levels(demand: Ints, docks: int, start: int, end: int) -> tuple[int, int]:
    low, high = 0, docks
    for period in range(end - 1, start - 1, -1):
        low, high = min(max(low + demand[period], 0), docks), min(max(high + demand[period], 0), docks)
    return low, high
