"""The trips that riders really take: each sets out at some moment, and follows the timetable.

A rider takes the way that arrives first, counting the dislike of each change. Moments are spread evenly over a span of
time. Their number is a prime, so that they fall on all parts of every headway,
and each origin has them at other minutes.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hubline.routing.assignment import Loads
from hubline.routing.demand import Trips, between_fewer_places
from hubline.routing.matrix import LONGEST_JOURNEY_MIN
from hubline.routing.nearby import Nearby
from hubline.routing.network import RiderNetwork, rider_network
from hubline.routing.raptor import MOST_RIDES, NEVER, Labels, Transit, new_labels, search
from hubline.routing.times import direct_walks
from hubline.scenario.model import Scenario
from hubline.solving.arrays import Floats, Ints, sums
from hubline.solving.compiled import kernel

_MOMENTS = (61, 37, 23, 13, 7, 3, 1)
_MOST_PLACES = 2000
_WORK = 2e8
_GOLDEN = (math.sqrt(5) - 1) / 2
# Delays that arose this long before the window still show in it.
_WARM_UP_MIN = 60
_RANK, _BEFORE, _BOARDED, _ALIGHTED, _RUN, _CHANGE, _ABOARD, _ENDING = range(8)


class Legs(NamedTuple):
    """Riders who have come the same way share a leg. It follows the leg `before` it, or is their first and has -1.

    A leg is on a `run` of its route. Those `aboard` include those `ending`
    their journey with it, per hour. Earlier legs come first.
    """

    before: Ints
    boarded: Ints
    alighted: Ints
    run: Ints
    change_min: Floats
    aboard: Floats
    ending: Floats


@dataclass(frozen=True)
class Rides:
    """`mean_minutes` is from door to door, with the first wait, over all trips that can be made.

    Real trips come to an end. A trip that can be made at only some moments counts as the longest journey at the others.
    """

    network: RiderNetwork
    legs: Legs
    riders: float
    mean_minutes: float

    def loads(self) -> Loads:
        """Who changes where, and who stays on board."""
        legs, visits = self.legs, self.network.visits
        boarding, alighting = (sums(calls, legs.aboard, len(visits)) for calls in (legs.boarded, legs.alighted))
        staying, later = np.cumsum(boarding - alighting) - boarding, np.flatnonzero(legs.before >= 0)
        keys = legs.alighted[legs.before[later]] * len(visits) + legs.boarded[later]
        distinct, sample, same = np.unique(keys, return_index=True, return_inverse=True)
        pairs = [(visits[key // len(visits)], visits[key % len(visits)]) for key in distinct.tolist()]
        return Loads(
            riders=self.riders,
            through={visit: riders for visit, riders in zip(visits, staying.tolist(), strict=True) if riders > 1e-6},
            transfers=dict(zip(pairs, sums(same, legs.aboard[later]).tolist(), strict=True)),
            change_min=dict(zip(pairs, legs.change_min[later[sample]].tolist(), strict=True)),
        )


class _Demand(NamedTuple):
    walks: Nearby
    flows: Nearby
    on_foot: Floats
    penalty: float
    start: float
    span: float
    moments: int
    longest: float


class _Tally(NamedTuple):
    """By trip, `minutes` adds up the moments with a way, and `failed` counts the others.

    `rows` a buffer of legs, if any are wanted. The last three are by round and node."""

    riders: Floats
    minutes: Floats
    failed: Ints
    rows: Floats
    aboard: Floats
    ending: Floats
    row_of: Ints


def sampled(trips: Trips) -> Trips:
    """Each origin takes searches of the whole network, so beyond a few thousand, nearby places are merged."""
    return between_fewer_places(trips, _MOST_PLACES) if len(trips.places) > _MOST_PLACES else trips


class Router:
    """Routes the same riders through any timetable of a scenario's lines.
    They set out within `minutes` of its start.
    """

    def __init__(self, scenario: Scenario, trips: Trips, minutes: float, *, bikes: bool = False) -> None:
        start = float(scenario.settings.start)
        hours = (start - _WARM_UP_MIN, start + minutes + LONGEST_JOURNEY_MIN)
        self._network = network = rider_network(scenario, timed=True, bikes=bikes, hours=hours)
        flows, on_foot = direct_walks(scenario, trips)
        walks, origins = network.walks(trips.places), np.count_nonzero(np.diff(flows.first))
        work = (
            origins
            * (4 * len(network.transit.node) + len(network.transit.changes.to) + 2 * len(network.transit.rides.to))
            + 2 * np.diff(walks.first)[flows.to].sum()
        )
        self.moments = next((number for number in _MOMENTS if number * work <= _WORK), _MOMENTS[-1])
        penalty = float(scenario.settings.transfer_penalty_min)
        longest = float(LONGEST_JOURNEY_MIN) if scenario.has_timetables else NEVER / 2
        self._demand = _Demand(walks, flows, on_foot, penalty, start, float(minutes), self.moments, longest)

    def mean_minutes(self, scenario: Scenario) -> float:
        return self._route(scenario, self._demand, keep=False)[0].mean_minutes

    def trip_minutes(self, scenario: Scenario, moments: int) -> Floats:
        """Each trip's mean, in the order of the demand's entries, and infinite where there is no way."""
        return self._route(scenario, self._demand._replace(moments=moments), keep=False)[1]

    def rides(self, scenario: Scenario) -> Rides:
        """For a router without bikes."""
        return self._route(scenario, self._demand, keep=True)[0]

    def _route(self, scenario: Scenario, demand: _Demand, *, keep: bool) -> tuple[Rides, Floats]:
        network = self._network.retimed(scenario)
        labels = new_labels(len(network.places))
        buffer = np.zeros((keep * (200_000 + 2 * labels.ready.size), 8))
        tally = _Tally(
            riders=np.zeros(1),
            minutes=np.zeros(len(demand.on_foot)),
            failed=np.zeros(len(demand.on_foot), np.int64),
            rows=buffer,
            aboard=np.zeros_like(labels.ready),
            ending=np.zeros_like(labels.ready),
            row_of=np.zeros_like(labels.boarded),
        )
        done, parts = 0, [buffer[:0]]
        while done < (len(demand.flows.first) - 1) * demand.moments:
            done, filled = _route_searches(network.transit, labels, demand, tally, done)
            if keep:
                parts.append(_merged(buffer[:filled], len(network.transit.node), sum(map(len, parts))))
        rows = _merged(np.concatenate(parts), len(network.transit.node), 0).T
        whole = (rows[column].astype(np.int64) for column in (_BEFORE, _BOARDED, _ALIGHTED, _RUN))
        legs = Legs._make([*whole, *(rows[column].copy() for column in (_CHANGE, _ABOARD, _ENDING))])
        can_be_made = tally.failed < demand.moments
        minutes = np.where(can_be_made, (tally.minutes + tally.failed * demand.longest) / demand.moments, np.inf)
        trips = demand.flows.amount[can_be_made]
        mean = float(trips @ minutes[can_be_made] / trips.sum()) if trips.any() else 0.0
        return Rides(network, legs, float(tally.riders[0]), mean), minutes


def _merged(rows: Floats, calls: int, offset: int) -> Floats:
    """Join the legs that are alike and follow the same leg. The result numbers its rows from `offset`."""
    number, parts = np.full(len(rows) + 1, -1), [rows[:0]]
    for rank in range(MOST_RIDES):
        if not len(at := np.flatnonzero(rows[:, _RANK] == rank)):
            break
        part = rows[at]
        part[:, _BEFORE] = number[part[:, _BEFORE].astype(np.int64)]
        before, boarded, alighted, run = part[:, _BEFORE:_CHANGE].astype(np.int64).T
        ride = np.unique(((run - run.min()) * calls + boarded) * calls + alighted, return_inverse=True)[1]
        _, sample, same = np.unique(before * len(part) + ride, return_index=True, return_inverse=True)
        number[at] = offset + sum(map(len, parts)) + same
        parts.append(np.c_[part[sample, :_ABOARD], sums(same, part[:, _ABOARD]), sums(same, part[:, _ENDING])])
    return np.concatenate(parts)


@kernel
def _route_searches(transit: Transit, labels: Labels, demand: _Demand, tally: _Tally, first: int) -> tuple[int, int]:
    """Go on from search number `first` until the buffer may overflow.
    Returns the next search, and the buffer's fill.
    """
    filled, flows, last = 0, demand.flows, (len(demand.flows.first) - 1) * demand.moments
    for number in range(first, last):
        if 0 < len(tally.rows) < filled + tally.aboard.size:
            return number, filled
        origin = number // demand.moments
        if flows.first[origin] < flows.first[origin + 1]:
            start = demand.start + demand.span / demand.moments * (
                number % demand.moments + (0.5 + origin * _GOLDEN) % 1
            )
            rounds = search(transit, labels, demand.walks, origin, start)
            for trip in range(flows.first[origin], flows.first[origin + 1]):
                _choose_exit(labels, demand, tally, trip, rounds, start)
            if len(tally.rows):
                filled = _write_legs(transit, labels, tally, rounds, filled)
    return last, filled


@kernel
def _choose_exit(labels: Labels, demand: _Demand, tally: _Tally, trip: int, rounds: int, start: float) -> None:
    walks, destination, riders = demand.walks, demand.flows.to[trip], demand.flows.amount[trip] / demand.moments
    least, last, node = demand.on_foot[trip], -1, 0
    for walk in range(walks.first[destination], walks.first[destination + 1]):
        if labels.best_arrived[walks.to[walk]] + walks.amount[walk] - start < least:
            for k in range(rounds):
                cost = labels.arrived[k, walks.to[walk]] + walks.amount[walk] - start + k * demand.penalty
                if cost < min(least, NEVER / 2):
                    least, last, node = cost, k, walks.to[walk]
    minutes = least - max(last, 0) * demand.penalty
    if minutes > demand.longest:
        tally.failed[trip] += 1
        return
    tally.minutes[trip] += minutes
    if last >= 0:
        tally.riders[0] += riders
        tally.aboard[last, node] += riders
        tally.ending[last, node] += riders


@kernel
def _write_legs(transit: Transit, labels: Labels, tally: _Tally, rounds: int, filled: int) -> int:
    for k in range(rounds - 1, 0, -1):
        for node in range(tally.aboard.shape[1]):
            if tally.aboard[k, node] > 0:
                before = labels.ready_from[k, transit.node[labels.boarded[k, node]]]
                tally.aboard[k - 1, before] += tally.aboard[k, node]
    for k in range(rounds):
        for node in range(tally.aboard.shape[1]):
            if tally.aboard[k, node] > 0:
                boarded, alighted, row = labels.boarded[k, node], labels.alighted[k, node], tally.rows[filled]
                stop = transit.node[boarded]
                row[_RANK], row[_BEFORE] = k, tally.row_of[k - 1, labels.ready_from[k, stop]] if k else -1
                row[_BOARDED], row[_ALIGHTED], row[_RUN] = boarded, alighted, labels.run[k, node]
                row[_CHANGE], row[_ABOARD], row[_ENDING] = (
                    labels.walked[k, stop],
                    tally.aboard[k, node],
                    tally.ending[k, node],
                )
                tally.row_of[k, node], tally.aboard[k, node], tally.ending[k, node] = filled, 0.0, 0.0
                filled += 1
    return filled
