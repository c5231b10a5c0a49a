"""Build the event-activity network of a scenario.

A line makes a whole number of evenly spaced runs per period. The decisions are whole minutes: when each direction
leaves, and how long it holds at transfer stops. Run times stay exact all the same, because every event keeps the
fraction of a minute that its cumulative time has, and each activity's bounds allow for the fractions at its two ends.

Riders and vehicles take whichever departure comes next, but an activity names one. So an arrival gets an activity to
each run of the next line. The slacks to f departures spaced h apart add up to f times the wait for the first, plus a
constant. Weighted slack and true waiting thus differ by a constant, whatever the timetable.
"""

import math
from dataclasses import dataclass, field
from itertools import pairwise, product

import numpy as np

from hubline.evaluation.operations import key_figures
from hubline.planners.timetable.network import Condition, Course, Frame, Network, coincidences, runs_per_period
from hubline.routing.assignment import Loads
from hubline.routing.network import Visit
from hubline.scenario import rules
from hubline.scenario.model import Direction, End, Line, Scenario
from hubline.scenario.operations import TOLERANCE, call_times, departs, empty_run, wait_for
from hubline.scenario.rules import Apart, Demands, Moment, Within

_UNTIED = Frame()
# In the model, an arrival may seem to miss the departure that its real vehicle makes, by about this much.
_FITTING_ERROR_MIN = 3


def build_network(
    scenario: Scenario, loads: Loads, *, period: int, longest_hold: int, frame: Frame = _UNTIED
) -> Network:
    """The scenario's headways must divide the period."""
    # With a gap for every minute of the period, the mean wait is the same in any timetable.
    transfers = {
        (off, on): riders
        for (off, on), riders in loads.transfers.items()
        if coincidences(scenario.lines[off[0]], scenario.lines[on[0]], period) < period
    }
    demanded = {key: rules.demands(scenario, rule, holds=False) for key, rule in sorted(scenario.rules.items())}
    rooms = {moment[:3]: 0 for own in demanded.values() for moment in own.moments()}
    rooms |= {moment[:3]: longest_hold for own in demanded.values() for moment in own.holds}
    rooms |= {visit: longest_hold for pair in transfers for visit in pair}
    rooms |= {visit: 0 for visit in rooms if visit[0] in frame.fixed}
    builder = _Builder(scenario, period, frame)
    for line in scenario.lines_by_name():
        for direction in line.directions:
            builder.add_course(line, direction, rooms, loads.through, longest_hold)
        builder.add_turnaround(line, "start")
        if line.inbound:
            builder.add_turnaround(line, "end")
    for arriving, leaving in frame.through:
        builder.add_through_running(builder.courses[arriving], builder.courses[leaving])
    for (off, on), riders in transfers.items():
        builder.add_transfer(off, on, riders, loads.change_min[off, on])
    for key, own in demanded.items():
        builder.add_rule(Condition(key), own)
    return builder.network()


@dataclass
class _Builder:
    scenario: Scenario
    period: int
    frame: Frame
    courses: dict[tuple[str, Direction], Course] = field(default_factory=dict)
    whole: list[int] = field(default_factory=list)
    fraction: list[float] = field(default_factory=list)
    rows: list[tuple[int, int, int, int, float, float, int]] = field(default_factory=list)
    conditions: dict[Condition, int] = field(default_factory=dict)
    places: dict[Visit | tuple[Visit, Visit], range] = field(default_factory=dict)
    clock: int | None = None

    def network(self) -> Network:
        rows, today = (
            np.array(self.rows, dtype=float).reshape(-1, 7),
            np.array(self.whole, dtype=np.int64) % self.period,
        )
        activities, vehicles = rows[:, :4].astype(np.int64), rows[:, 5]
        tail, head, lower, _ = activities.T
        return Network(
            scenario=self.scenario,
            period=self.period,
            courses=self.courses,
            activities=activities,
            riders=rows[:, 4],
            vehicles=vehicles,
            least_vehicles=key_figures(self.scenario)["vehicles"]
            - self.frame.shared_vehicles
            - vehicles @ ((today[head] - today[tail] - lower) % self.period),
            fraction=np.array(self.fraction),
            today=today,
            clock=self.clock,
            conditions=list(self.conditions),
            owner=rows[:, 6].astype(np.int64),
            places=self.places,
            frame=self.frame,
        )

    def add_course(
        self, line: Line, direction: Direction, rooms: dict[Visit, int], through: dict[Visit, float], longest_hold: int
    ) -> None:
        calls, first = line.directions[direction], departs(self.scenario, line, direction)
        times, last = call_times(calls), len(calls) - 1
        own = {
            i: max(longest_hold, calls[i].hold_min) if calls[i].hold_min else rooms[line.id, direction, i]
            for i in range(1, last)
            if calls[i].hold_min or (line.id, direction, i) in rooms
        }
        arrivals = {i: self._add_runs(line, first + times[i][0]) for i in (*own, last)}
        departures = {i: self._add_runs(line, first + times[i][1]) for i in (0, *own)}
        self.courses[line.id, direction] = Course(line, direction, arrivals, departures, own)
        if line.id in self.frame.fixed:
            self._add(self._midnight(), departures[0][0], first, 0)
        for i, j in pairwise((0, *own, last)):
            for tail, head in zip(departures[i], arrivals[j], strict=True):  # drive
                self._add(tail, head, times[j][0] - times[i][1], 0)
            for tail, head in pairwise(departures[i]):  # even spacing
                self._add(tail, head, line.headway_min, 0)
        for i, room in own.items():
            riders = through.get((line.id, direction, i), 0) / len(arrivals[i])
            self._note_place((line.id, direction, i), len(arrivals[i]))
            for tail, head in zip(arrivals[i], departures[i], strict=True):  # dwell
                self._add(tail, head, calls[i].dwell_min, room, riders, 1 / self.period)

    def add_turnaround(self, line: Line, end: End) -> None:
        """From the first run's arrival to every departure."""
        outbound = self.courses[line.id, "outbound"]
        inbound = self.courses.get((line.id, "inbound"), outbound)
        arriving, leaving = (inbound, outbound) if end == "start" else (outbound, inbound)
        (least, most), empty = line.turnaround(end), empty_run(self.scenario, line, end)[1]
        self._note_place((line.id, leaving.direction, 0), len(leaving.start))
        for head in leaving.start:
            self._add(arriving.finish[0], head, empty + least, self.period, 0, 1 / self.period)
        if most is not None and most - least < line.headway_min:
            self._add_window(arriving.finish[:1], leaving.start, empty + least, empty + most, Condition(line.id, end))

    def add_through_running(self, arriving: Course, leaving: Course) -> None:
        """A vehicle that changes line keeps its layover, or loses only what it has beyond the turnaround."""
        tail = arriving.finish[0]
        arrives, leaves = (self.whole[event] + self.fraction[event] for event in (tail, leaving.start[0]))
        layover = wait_for(leaves, leaving.line.headway_min, arrives - _FITTING_ERROR_MIN) - _FITTING_ERROR_MIN
        least = min(layover, leaving.line.turnarounds[leaving.direction])
        self._add_window([tail], leaving.start, least + self.period, layover + self.period, None)

    def add_transfer(self, off: Visit, on: Visit, riders: float, least: float) -> None:
        pairs = self._pairs(Moment(*off, leaves=False), Moment(*on, leaves=True))
        self._note_place((off, on), len(pairs))
        for tail, head in pairs:
            self._add(tail, head, least, self.period, riders / len(pairs))

    def add_rule(self, condition: Condition, demanded: Demands) -> None:
        self.conditions.setdefault(condition, len(self.conditions))
        for line, direction, call, *_ in demanded.no_holds:
            if (course := self.courses[line, direction]).rooms.get(call):
                dwell = course.line.directions[direction][call].dwell_min
                self._add(course.arrivals[call][0], course.departures[call][0], dwell, 0, owner=condition)
        for gap in demanded.gaps:
            if isinstance(gap, Within):
                tails = list(dict(self._pairs(gap.a, gap.b))) if gap.a else [self._midnight()]
                self._add_window(tails, self._events(gap.b), gap.least, gap.most, condition)
            elif gap.after + gap.before:
                self._add_separation(gap, condition)

    def _add_separation(self, gap: Apart, owner: Condition) -> None:
        room = self.period - gap.after - gap.before
        for tail, head in self._pairs(gap.a, gap.b):
            if tail != head:
                self._add(tail, head, gap.after + gap.a.later - gap.b.later, room, owner=owner)
            elif gap.after > self.period:
                self._add(tail, head, 1, 0, owner=owner)

    def _add_window(
        self, tails: list[int], heads: list[int], least: float, most: float, owner: Condition | None
    ) -> None:
        """Some run falls in the window just if none falls in the rest of the headway before it."""
        for tail, head in product(tails, heads):
            self._add(tail, head, least, self.period - self.period / len(heads) + most - least, owner=owner)

    def _events(self, moment: Moment) -> list[int]:
        course = self.courses[moment.line, moment.direction]
        return (course.departures if moment.leaves else course.arrivals)[moment.call]

    def _pairs(self, a: Moment, b: Moment) -> list[tuple[int, int]]:
        """The gaps between two lines' runs repeat, so only the first runs of one are needed."""
        tails, heads = self._events(a), self._events(b)
        return list(product(tails[: math.lcm(len(tails), len(heads)) // len(heads)], heads))

    def _midnight(self) -> int:
        if self.clock is None:
            self.clock = len(self.whole)
            self.whole.append(0)
            self.fraction.append(0)
        return self.clock

    def _note_place(self, place: Visit | tuple[Visit, Visit], activities: int) -> None:
        self.places[place] = range(len(self.rows), len(self.rows) + activities)

    def _add_runs(self, line: Line, first: float) -> list[int]:
        runs = runs_per_period(line, self.period)
        for run in range(runs):
            time = first + run * line.headway_min
            self.whole.append(math.floor(time + TOLERANCE))
            self.fraction.append(time - self.whole[-1])
        return list(range(len(self.whole) - runs, len(self.whole)))

    def _add(
        self,
        tail: int,
        head: int,
        least: float,
        room: float,
        riders: float = 0,
        vehicles: float = 0,
        *,
        owner: Condition | None = None,
    ) -> None:
        """An activity that truly lasts from `least` to `least + room` minutes."""
        least += self.fraction[tail] - self.fraction[head]
        lower = math.ceil(least - TOLERANCE)
        upper = min(math.floor(least + room + TOLERANCE), lower + self.period - 1)
        number = -1 if owner is None else self.conditions.setdefault(owner, len(self.conditions))
        self.rows.append((tail, head, lower, upper, riders, vehicles, number))
