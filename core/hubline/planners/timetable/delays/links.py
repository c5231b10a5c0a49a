"""What each arrival and departure waits for: the trip's own last call, the vehicle's last trip, and the rules."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from hubline.evaluation.fleet import blocks_of, empty_minutes
from hubline.routing.routes import Route
from hubline.scenario import rules
from hubline.scenario.calls import TOLERANCE, End
from hubline.scenario.model import Scenario
from hubline.scenario.operations import ready_after
from hubline.scenario.periodic import periodic_model
from hubline.scenario.rules import Apart, Moment
from hubline.scenario.timetable import Trip, whole_seconds
from hubline.solving.arrays import Floats, Ints

CATCHING_UP = 0.05
"""The share of each run time that a late vehicle can make up."""

_Arcs = tuple[Ints, Ints, Floats]
"""Tails, heads, and the minutes of delay that each arc absorbs."""


class Links:
    """`trips` holds each route's events by run, call and side, and `time` each event's time.

    Once the arcs have been made, `came_from` leads from a trip's first departure to that of its vehicle's last trip.
    """

    def __init__(self, scenario: Scenario, routes: Sequence[Route], trips: Sequence[Ints], time: Floats) -> None:
        self._scenario = scenario
        self._routes = list(zip(routes, trips, strict=True))
        self._of_even = {(route.line.id, route.direction): events for route, events in self._routes if not route.trips}
        self._of_trip = {
            _key(route.line.id, trip): events[run]
            for route, events in self._routes
            for run, trip in enumerate(route.trips)
        }
        self.time = time
        self.came_from: dict[int, int] = {}

    def arcs(self) -> Iterator[_Arcs]:
        yield np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)
        for route, events in self._routes:
            yield self._along(route, events)
            if not route.trips:
                yield self._even_turns(route, events)
        if self._of_trip:
            yield self._block_turns()
        if self._scenario.rules:
            yield from self._of_rules()

    def _along(self, route: Route, events: Ints) -> _Arcs:
        """From each event of a trip to its next. A run absorbs a little delay, and a hold all that it lasts."""
        chain = events.reshape(len(events), -1)[:, 1:-1]
        spare = np.zeros(events.shape)
        spare[:, 1:, 0] = CATCHING_UP * (self.time[events[:, 1:, 0]] - self.time[events[:, :-1, 1]])
        if route.trips:
            spare[:, :, 1] = [trip.profile.hold_min or [0] * events.shape[1] for trip in route.trips]
        else:
            spare[:, :, 1] = [call.hold_min for call in route.line.directions[route.direction]]
        return chain[:, :-1].ravel(), chain[:, 1:].ravel(), spare.reshape(len(events), -1)[:, 2:-1].ravel()

    def _even_turns(self, route: Route, events: Ints) -> _Arcs:
        """A vehicle takes its line's first departure that the turnaround allows."""
        line = route.line
        end: End = "end" if route.direction == "outbound" and line.inbound else "start"
        arriving = Moment(line.id, route.direction, events.shape[1] - 1, leaves=False)
        onward = Moment(line.id, "inbound" if end == "end" else "outbound", 0, leaves=True)
        tails, heads, spare = self._to_next(arriving, onward, ready_after(self._scenario, line, end))
        self.came_from |= dict(zip(heads.tolist(), (tails - 2 * events.shape[1] + 3).tolist(), strict=True))
        return tails, heads, spare

    def _block_turns(self) -> _Arcs:
        """What a layover has beyond the turnaround and the empty run absorbs delay."""
        scenario = self._scenario
        rows = []
        for day_type, shift in scenario.window.days():
            for block in blocks_of(scenario, day_type) if day_type in scenario.days else ():
                for before, after in pairwise(block.runs):
                    first, second = (self._of_trip.get(_key(run.line.id, run.trip, shift)) for run in (before, after))
                    if first is not None and second is not None:
                        needed = after.turnaround_min + empty_minutes(scenario, before, after)
                        rows.append((first[-1, 0], second[0, 1], max(0, after.trip.start - before.trip.end - needed)))
                        self.came_from[int(second[0, 1])] = int(first[0, 1])
        tails, heads, spare = np.array(rows).reshape(-1, 3).T
        return tails.astype(np.int64), heads.astype(np.int64), spare

    def _of_rules(self) -> Iterator[_Arcs]:
        model = periodic_model(self._scenario).scenario
        for rule in model.rules.values():
            demanded = rules.demands(model, rule)
            for gap in demanded.gaps:
                if isinstance(gap, Apart) and gap.blocks:
                    yield self._to_next(gap.a, gap.b, gap.after, soonest=1e-3)
                    yield self._to_next(gap.b, gap.a, gap.before, soonest=1e-3)
                elif rule.kind == "connection" and gap.a:
                    a, b = (gap.b, gap.a) if gap.a.leaves else (gap.a, gap.b)
                    tail, head, buffer = self._to_next(a, b, rules.change_min(model, rule.stop, rule.to_stop))
                    yield tail[kept := buffer <= rule.minutes + TOLERANCE], head[kept], buffer[kept]
            for out, into in demanded.crossings:
                yield self._to_next(out, into, rule.minutes, soonest=0)

    def _events(self, moment: Moment) -> Ints:
        """In order of time."""
        if (even := self._of_even.get((moment.line, moment.direction))) is not None:
            return even[:, moment.call, int(moment.leaves)]
        branch = periodic_model(self._scenario).branches[moment.line]
        calls = branch.courses[moment.direction].calls_at(moment.call, leaves=moment.leaves)
        own = ((self._of_trip.get(_key(branch.line, trip)), index) for _, trip, index in calls)
        events = np.array([trip[index, int(moment.leaves)] for trip, index in own if trip is not None], dtype=np.int64)
        return events[np.argsort(self.time[events], kind="stable")]

    def _to_next(self, a: Moment, b: Moment, least: float, *, soonest: float | None = None) -> _Arcs:
        """From each a to the first b that is `least` later, or else `soonest`. Too tight a gap has no buffer.

        A vehicle that would not stop at b waits at its last call before.
        """
        tails, heads = self._events(a), self._events(b)
        least, soonest = (gap + a.later - b.later for gap in (least, least if soonest is None else soonest))
        at = np.searchsorted(self.time[heads], self.time[tails] + soonest - TOLERANCE)
        # At an even headway, the first runs have no partner: theirs would have left before the first that is listed.
        kept = (at < len(heads)) & ((at > 0) | ((b.line, b.direction) not in self._of_even))
        tails, heads = tails[kept], heads[at[kept]]
        return tails, heads, np.maximum(0, self.time[heads] - self.time[tails] - least)


def _key(line: str, trip: Trip, shift: int = 0) -> tuple[str, str, str, int]:
    """A trip of the day before may be the day's own as well, so its time on the window's clock is part of it."""
    return line, trip.day_type, trip.id, whole_seconds(trip.start + shift)
