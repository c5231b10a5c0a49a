"""Send each trip along its quickest way through the lines, and count who rides where and who changes.

Boarding costs half the headway, so the routes do not depend on the timetable. The lines are those of the window's
periodic model.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hubline.routing.demand import Trips, hourly_trips
from hubline.routing.matrix import travel_times
from hubline.routing.nearby import Nearby, nearby
from hubline.routing.network import RiderNetwork, Visit, rider_network
from hubline.routing.raptor import MOST_RIDES, NEVER, Labels, Transit, new_labels, search
from hubline.routing.stop_pairs import stop_to_stop
from hubline.routing.times import direct_walks, trip_minutes
from hubline.scenario.model import Scenario, Street
from hubline.solvers.path_cover import compile_path_cover
from hubline.solving.arrays import Floats
from hubline.solving.compiled import kernel, warm_up
from hubline.solving.result import Report

_RIDERS, _WALKERS, _UNSERVED, _DIRECT, _COST, _WALKED = range(6)


@dataclass(frozen=True, kw_only=True)
class Loads:
    """All per hour. A trip rides, walks all the way, or is unserved; `minutes` and `direct` are of those who ride.

    `boarding` gets on at a call, `leaving` is on board as a call is left, and `through` stays on board there.
    `change_min` is each transfer's least time.
    """

    riders: float = 0
    walkers: float = 0
    unserved: float = 0
    direct: float = 0
    minutes: float = 0
    boarding: dict[Visit, float] = field(default_factory=dict)
    leaving: dict[Visit, float] = field(default_factory=dict)
    through: dict[Visit, float] = field(default_factory=dict)
    transfers: dict[tuple[Visit, Visit], float] = field(default_factory=dict)
    change_min: dict[tuple[Visit, Visit], float] = field(default_factory=dict)


class _Tally(NamedTuple):
    """`changes` is a buffer with rows of the two calls, the riders and the minutes. `flow` is by round and node."""

    totals: Floats
    boarding: Floats
    alighting: Floats
    changes: Floats
    flow: Floats


def prepare_routing(report: Report | None) -> float:
    """Load or compile the kernels that route riders and vehicles. Returns the seconds spent compiling."""

    def call_kernels() -> None:
        ends = np.array([(0, 0), (0.001, 0)])
        city = Scenario(streets=(Street(((0, 0), (0.001, 0))),))
        nearby(city, "walk", ends, ends, 1)
        network = rider_network(city, timed=False)
        search(network.transit, new_labels(0), network.walks(ends), 0, 0.0)
        assign(city, hourly_trips(city))
        trip_minutes(city, hourly_trips(city))
        stop_to_stop(city, hourly_trips(city))
        travel_times(city, ends.tolist())
        compile_path_cover()

    return warm_up(call_kernels, report)


def assign(scenario: Scenario, trips: Trips) -> Loads:
    network, (flows, on_foot) = rider_network(scenario, timed=False), direct_walks(scenario, trips)
    walks, on_foot = network.walks(trips.places), np.minimum(network.transit.walk_weight * on_foot, NEVER)
    calls, labels = len(network.visits), new_labels(len(network.places))
    buffer = np.zeros((50_000 + 2 * MOST_RIDES * len(network.places), 4))
    tally = _Tally(np.zeros(6), np.zeros(calls), np.zeros(calls), buffer, np.zeros_like(labels.ready))
    origin, changes = 0, list[Floats]()
    while origin < len(trips.places) or not changes:
        origin, filled = _assign_origins(network.transit, labels, walks, flows, on_foot, tally, origin)
        changes.append(_summed(buffer[:filled], calls))
    return _loads(network, tally, _summed(np.concatenate(changes), calls))


def _summed(changes: Floats, calls: int) -> Floats:
    _, first, same = np.unique(changes[:, 0] * calls + changes[:, 1], return_index=True, return_inverse=True)
    return np.column_stack([changes[first, :2], np.bincount(same, changes[:, 2], len(first)), changes[first, 3]])


def _loads(network: RiderNetwork, tally: _Tally, changes: Floats) -> Loads:
    visits, transit, totals = network.visits, network.transit, tally.totals.tolist()
    leaving = np.cumsum(tally.boarding - tally.alighting)
    pairs = [(visits[off], visits[on]) for off, on in changes[:, :2].astype(int).tolist()]

    def by_visit(riders: Floats) -> dict[Visit, float]:
        return {visit: round(number, 9) for visit, number in zip(visits, riders.tolist(), strict=True) if number > 1e-6}

    return Loads(
        riders=totals[_RIDERS],
        walkers=totals[_WALKERS],
        unserved=totals[_UNSERVED],
        direct=totals[_DIRECT],
        minutes=totals[_COST]
        - (transit.walk_weight - 1) * totals[_WALKED]
        - transit.penalty * float(changes[:, 2].sum()),
        boarding=by_visit(tally.boarding),
        leaving=by_visit(leaving),
        through=by_visit(leaving - tally.boarding),
        transfers=dict(zip(pairs, changes[:, 2].tolist(), strict=True)),
        change_min=dict(zip(pairs, changes[:, 3].tolist(), strict=True)),
    )


@kernel
def _assign_origins(
    transit: Transit, labels: Labels, walks: Nearby, flows: Nearby, on_foot: Floats, tally: _Tally, first: int
) -> tuple[int, int]:
    """Go on from the origin `first` until the buffer of changes may overflow. Returns the next origin, and its fill."""
    filled = 0
    for origin in range(first, len(flows.first) - 1):
        if filled + tally.flow.size > len(tally.changes):
            return origin, filled
        if flows.first[origin] == flows.first[origin + 1]:
            continue
        has_stop = walks.first[origin] < walks.first[origin + 1]
        rounds = search(transit, labels, walks, origin, 0.0) if has_stop else 0
        for trip in range(flows.first[origin], flows.first[origin + 1]):
            _choose_exit(
                transit, labels, walks, tally, flows.to[trip] if rounds else -1, flows.amount[trip], on_foot[trip]
            )
        filled = _trace_back(transit, labels, tally, rounds, filled)
    return len(flows.first) - 1, filled


@kernel
def _choose_exit(
    transit: Transit, labels: Labels, walks: Nearby, tally: _Tally, destination: int, riders: float, on_foot: float
) -> None:
    least, chosen = on_foot, -1
    if destination >= 0:
        for walk in range(walks.first[destination], walks.first[destination + 1]):
            cost = labels.best_arrived[walks.to[walk]] + transit.walk_weight * walks.amount[walk]
            if cost < least:
                least, chosen = cost, walk
    if chosen < 0:
        tally.totals[_WALKERS if on_foot < NEVER else _UNSERVED] += riders
        return
    node = walks.to[chosen]
    tally.flow[labels.best_round[node], node] += riders
    tally.totals[_RIDERS] += riders
    tally.totals[_DIRECT] += riders * (labels.best_round[node] == 0)
    tally.totals[_COST] += riders * least
    tally.totals[_WALKED] += riders * walks.amount[chosen]


@kernel
def _trace_back(transit: Transit, labels: Labels, tally: _Tally, rounds: int, filled: int) -> int:
    """Hand the riders who end a ride at each node back to the ride before it, the last round first."""
    for k in range(rounds - 1, -1, -1):
        for node in range(tally.flow.shape[1]):
            riders = tally.flow[k, node]
            if riders == 0:
                continue
            tally.flow[k, node], boarded = 0.0, labels.boarded[k, node]
            tally.boarding[boarded] += riders
            tally.alighting[labels.alighted[k, node]] += riders
            walked = labels.walked[k, transit.node[boarded]]
            tally.totals[_WALKED] += riders * walked
            if k:
                before = labels.ready_from[k, transit.node[boarded]]
                tally.flow[k - 1, before] += riders
                tally.changes[filled, 0], tally.changes[filled, 1] = labels.alighted[k - 1, before], boarded
                tally.changes[filled, 2], tally.changes[filled, 3] = riders, walked
                filled += 1
    return filled
