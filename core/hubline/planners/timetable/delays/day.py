"""A timetable rolled out over some hours: every arrival and departure, what each waits for, and the riders' legs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hubline.routing.rides import Rides
from hubline.scenario import rules
from hubline.scenario.model import Direction, End, Scenario
from hubline.scenario.operations import TOLERANCE, call_times, departs, ready_after
from hubline.scenario.rules import Apart, Moment
from hubline.solving.arrays import Floats, Ints

RIDING_MIN = 120
"""Riders set out for this long, from the start of the scenario's window."""
CATCHING_UP = 0.05
"""The share of each run time that a late vehicle can make up."""
_WARM_UP_MIN = 60

_Arcs = tuple[Ints, Ints, Floats]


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
    """`trips` gives each direction's events by run, call and side. `came_from` is the first departure of the trip that
    the vehicle made before, for each trip's first departure.
    """

    scenario: Scenario
    rides: Rides
    trips: dict[tuple[str, Direction], Ints]
    came_from: dict[int, int]
    events: Events
    riders: Riders


def roll_out(scenario: Scenario, rides: Rides) -> Day:
    """`rides` are those of riders who set out within RIDING_MIN."""
    transit, legs, start = rides.network.transit, rides.legs, scenario.settings.start
    route = np.searchsorted(transit.first, legs.boarded, side="right") - 1
    latest = (transit.departs[route] + legs.run * transit.headway[route]).max(initial=start + RIDING_MIN)
    # Timetables of the same lines get the same number of runs, and so the same random delays.
    ahead = RIDING_MIN * (1 + math.ceil((latest - start) / RIDING_MIN))
    trips, times, calls, first_runs, count = {}, [np.zeros(0)], [np.zeros(0, np.int64)], [], 0
    routes = [(line, way) for line in scenario.lines_by_name() for way in line.directions]
    for number, (line, way) in enumerate(routes):
        own, leaves = line.directions[way], departs(scenario, line, way)
        behind = _WARM_UP_MIN + 1.5 * call_times(own, holds=False)[-1][0]
        first_runs.append(
            int(legs.run[route == number].min(initial=math.floor((start - behind - leaves) / line.headway_min)))
        )
        runs = first_runs[-1] + np.arange(2 + math.ceil((ahead + behind) / line.headway_min))
        timed = (leaves + runs * line.headway_min)[:, None, None] + np.array(call_times(own))
        trips[line.id, way] = count + np.arange(timed.size).reshape(timed.shape)
        times.append(timed.ravel())
        calls.append(np.broadcast_to(transit.first[number] + np.arange(len(own))[:, None], timed.shape).ravel())
        count += timed.size
    links = _Links(scenario, trips, np.concatenate(times))
    tail, head, buffer = (np.concatenate(column) for column in zip(*links.arcs(), strict=True))
    first, order = _grouped(tail, count)
    events = Events(links.time, np.concatenate(calls), first, head[order], buffer[order])
    shapes = np.array([(own[0, 0, 0], len(own), own[0].size) for own in trips.values()], dtype=np.int64).reshape(-1, 3)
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


class _Links:
    def __init__(self, scenario: Scenario, trips: dict[tuple[str, Direction], Ints], time: Floats) -> None:
        self._scenario, self._trips, self.time, self.came_from = scenario, trips, time, dict[int, int]()

    def arcs(self) -> Iterator[_Arcs]:
        scenario = self._scenario
        yield np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)
        for line in scenario.lines.values():
            for way, calls in line.directions.items():
                chain = self._trips[line.id, way].reshape(-1, 2 * len(calls))[:, 1:-1]
                spare = [buffer for call in calls[1:] for buffer in (CATCHING_UP * call.run_min, call.hold_min)][:-1]
                yield chain[:, :-1].ravel(), chain[:, 1:].ravel(), np.tile(spare, len(chain))
                end: End = "end" if way == "outbound" and line.inbound else "start"
                onward = Moment(line.id, "inbound" if end == "end" else "outbound", 0, leaves=True)
                yield (
                    turns := self._to_next(
                        Moment(line.id, way, len(calls) - 1, False), onward, ready_after(scenario, line, end)
                    )
                )
                self.came_from |= dict(zip(turns[1].tolist(), (turns[0] - chain.shape[1] + 1).tolist(), strict=True))
        for rule in scenario.rules.values():
            demanded = rules.demands(scenario, rule)
            for gap in demanded.gaps:
                if isinstance(gap, Apart) and gap.blocks:
                    yield self._to_next(gap.a, gap.b, gap.after, soonest=1e-3)
                    yield self._to_next(gap.b, gap.a, gap.before, soonest=1e-3)
                elif rule.kind == "connection" and gap.a:
                    a, b = (gap.b, gap.a) if gap.a.leaves else (gap.a, gap.b)
                    tail, head, buffer = self._to_next(a, b, rules.change_min(scenario, rule.stop, rule.to_stop))
                    yield tail[kept := buffer <= rule.minutes + TOLERANCE], head[kept], buffer[kept]
            for out, into in demanded.crossings:
                yield self._to_next(out, into, rule.minutes, soonest=0)

    def _to_next(self, a: Moment, b: Moment, least: float, *, soonest: float | None = None) -> _Arcs:
        """From each a to the first b that is `least` later, or else `soonest`. Too tight a gap has no buffer.

        A vehicle that would not stop at b waits at its last call before.
        """
        tails, heads = (self._trips[m.line, m.direction][:, m.call, int(m.leaves)] for m in (a, b))
        least, soonest = (gap + a.later - b.later for gap in (least, least if soonest is None else soonest))
        at = np.searchsorted(self.time[heads], self.time[tails] + soonest - TOLERANCE)
        # The first runs have no partner: theirs would have left before the day's first.
        kept = (at < len(heads)) & (at > 0)
        tails, heads = tails[kept], heads[at[kept]]
        return tails, heads, np.maximum(0, self.time[heads] - self.time[tails] - least)
