"""A timetable rolled out over some hours: every arrival and departure, what each waits for, and the riders' legs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hubline.planners.timetable.delays.links import Links
from hubline.routing.rides import Rides
from hubline.routing.routes import Route
from hubline.scenario.model import Scenario
from hubline.scenario.operations import call_times
from hubline.solving.arrays import Floats, Ints

RIDING_MIN = 120
"""Riders set out for this long, from the start of the scenario's window."""
_WARM_UP_MIN = 60


class Events(NamedTuple):
    """An event is an arrival, if its number is even, or a departure. `call` is its place in the riders' network.

    The arcs from event e are `first[e]:first[e + 1]`. Each passes on whatever delay exceeds its `buffer`.
    """

    time: Floats
    call: Ints
    first: Ints
    head: Ints
    buffer: Floats


class Riders(NamedTuple):
    """The legs, with their events, and riders as a head count. The next run's events are `stride` further on, for
    `later` more runs. `by_event` and `following` list the legs that end at each event, and those after each leg.
    """

    before: Ints
    boards: Ints
    alights: Ints
    stride: Ints
    later: Ints
    headway: Floats
    change_min: Floats
    aboard: Floats
    ending: Floats
    event_first: Ints
    by_event: Ints
    leg_first: Ints
    following: Ints


@dataclass(frozen=True)
class Day:
    """`trips` gives the events of each of the riders' routes, by run, call and side. `came_from` is the first departure
    of the trip that the vehicle made before, for each trip's first departure.
    """

    scenario: Scenario
    rides: Rides
    trips: list[Ints]
    came_from: dict[int, int]
    events: Events
    riders: Riders

    def routes(self) -> Iterator[tuple[Route, Ints]]:
        return zip(self.rides.network.routes, self.trips, strict=True)


def roll_out(scenario: Scenario, rides: Rides) -> Day:
    """`rides` are those of riders who set out within RIDING_MIN."""
    transit, legs, start = rides.network.transit, rides.legs, scenario.settings.start
    routes = rides.network.routes
    route = np.searchsorted(transit.first, legs.boarded, side="right") - 1
    is_even = np.array([not own.trips for own in routes], dtype=bool)[route]
    latest = (transit.departs[route] + legs.run * transit.headway[route])[is_even].max(initial=start + RIDING_MIN)
    # Timetables of the same lines get the same number of runs, and so the same random delays.
    ahead = RIDING_MIN * (1 + math.ceil((latest - start) / RIDING_MIN))
    trips, times, calls, first_runs, count = [], [np.zeros(0)], [np.zeros(0, np.int64)], [], 0
    for number, own in enumerate(routes):
        first_run, timed = (0, own.times) if own.trips else _even_runs(own, legs.run[route == number], start, ahead)
        first_runs.append(first_run)
        trips.append(count + np.arange(timed.size).reshape(timed.shape))
        times.append(timed.ravel())
        calls.append(np.broadcast_to(transit.first[number] + np.arange(timed.shape[1])[:, None], timed.shape).ravel())
        count += timed.size
    links = Links(scenario, routes, trips, np.concatenate(times))
    tail, head, buffer = (np.concatenate(column) for column in zip(*links.arcs(), strict=True))
    first, order = _grouped(tail, count)
    events = Events(links.time, np.concatenate(calls), first, head[order], buffer[order])
    shapes = np.array([(own[0, 0, 0], len(own), own[0].size) for own in trips], dtype=np.int64).reshape(-1, 3)
    base, runs, stride = shapes[route].T
    run = legs.run - np.array(first_runs, dtype=np.int64)[route]
    boards, alights = (
        base + run * stride + 2 * (call - transit.first[route]) for call in (legs.boarded, legs.alighted)
    )
    people = RIDING_MIN / 60
    riders = Riders(
        legs.before,
        boards + 1,
        alights,
        stride.copy(),
        runs - 1 - run,
        transit.headway[route],
        legs.change_min,
        people * legs.aboard,
        people * legs.ending,
        *_grouped(alights, count),
        *_grouped(legs.before, len(run)),
    )
    return Day(scenario, rides, trips, links.came_from, events, riders)


def _grouped(keys: Ints, size: int) -> tuple[Ints, Ints]:
    order = np.argsort(keys, kind="stable")
    return np.searchsorted(keys[order], np.arange(size + 1)), order


def _even_runs(route: Route, ridden: Ints, start: float, ahead: float) -> tuple[int, Floats]:
    """The first run of a route at an even headway that matters, and the times of all from that one on."""
    behind = _WARM_UP_MIN + 1.5 * call_times(route.line.directions[route.direction], holds=False)[-1][0]
    first = int(ridden.min(initial=math.floor((start - behind - route.departs) / route.headway)))
    runs = first + np.arange(2 + math.ceil((ahead + behind) / route.headway))
    return first, (route.departs + runs * route.headway)[:, None, None] + route.times[0]
