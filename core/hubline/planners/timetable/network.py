"""The event-activity network of a scenario.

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

from hubline.planners.timetable.problem import Problem
from hubline.routing.assignment import Loads
from hubline.routing.network import Visit
from hubline.scenario.model import Direction, End, Line, Scenario
from hubline.scenario.operations import TOLERANCE, call_times, departs, empty_run
from hubline.solving.arrays import Floats, Ints


@dataclass(frozen=True)
class Course:
    """One direction of a line. `arrivals[i][k]` is the event of run k arriving at call i, and so for `departures`.

    Only the two ends and the calls where riders change have events.
    """

    line: Line
    direction: Direction
    arrivals: dict[int, list[int]]
    departures: dict[int, list[int]]

    @property
    def start(self) -> list[int]:
        return self.departures[0]

    @property
    def finish(self) -> list[int]:
        return self.arrivals[max(self.arrivals)]


@dataclass(frozen=True)
class Network:
    """Each activity has two weights: riders per hour, and vehicles per minute of slack.

    Event e's true time is its time in the problem plus `fraction[e]`. `today` is the scenario's own timetable.
    """

    period: int
    courses: dict[tuple[str, Direction], Course]
    activities: Ints
    riders: Floats
    vehicles: Floats
    fraction: Floats
    today: Ints

    def problem(self, vehicle_weight: float) -> Problem:
        """Minimise minutes of waiting per hour, plus `vehicle_weight` for each vehicle."""
        tail, head, lower, upper = self.activities.T
        weight = self.riders + vehicle_weight * self.vehicles
        return Problem(self.period, np.arange(len(self.today)), tail, head, lower, upper, weight)


def runs_per_period(line: Line, period: int) -> int:
    """The number of runs whose headway is closest to the line's, by ratio."""
    exact = period / line.headway_min
    return min((max(1, math.floor(exact)), math.ceil(exact)), key=lambda runs: abs(math.log(runs / exact)))


def coincidences(arriving: Line, leaving: Line, period: int) -> int:
    """How many different gaps there are between the arrivals of one line and the departures of another."""
    return math.lcm(runs_per_period(arriving, period), runs_per_period(leaving, period))


def build_network(scenario: Scenario, loads: Loads, *, period: int, longest_hold: int) -> Network:
    """The scenario's headways must divide the period."""
    # With a gap for every minute of the period, the mean wait is the same in any timetable.
    transfers = {
        (off, on): riders
        for (off, on), riders in loads.transfers.items()
        if coincidences(scenario.lines[off[0]], scenario.lines[on[0]], period) < period
    }
    builder, changes = _Builder(scenario, period), {visit for pair in transfers for visit in pair}
    for line in scenario.lines_by_name():
        for direction in line.directions:
            builder.add_course(line, direction, changes, loads.through, longest_hold)
        builder.add_turnaround(line, "start")
        if line.inbound:
            builder.add_turnaround(line, "end")
    for (off, on), riders in transfers.items():
        builder.add_transfer(off, on, riders, loads.change_min[off, on])
    rows = np.array(builder.rows, dtype=float).reshape(-1, 6)
    today = np.array(builder.whole, dtype=np.int64) % period
    return Network(
        period, builder.courses, rows[:, :4].astype(np.int64), rows[:, 4], rows[:, 5], np.array(builder.fraction), today
    )


@dataclass
class _Builder:
    scenario: Scenario
    period: int
    courses: dict[tuple[str, Direction], Course] = field(default_factory=dict)
    whole: list[int] = field(default_factory=list)
    fraction: list[float] = field(default_factory=list)
    rows: list[tuple[int, int, int, int, float, float]] = field(default_factory=list)

    def add_course(
        self, line: Line, direction: Direction, changes: set[Visit], through: dict[Visit, float], longest_hold: int
    ) -> None:
        calls, first = line.directions[direction], departs(self.scenario, line, direction)
        times, last = call_times(calls), len(calls) - 1
        kept = [
            i for i, call in enumerate(calls) if i in (0, last) or call.hold_min or (line.id, direction, i) in changes
        ]
        arrivals = {i: self._add_runs(line, first + times[i][0]) for i in kept[1:]}
        departures = {i: self._add_runs(line, first + times[i][1]) for i in kept[:-1]}
        self.courses[line.id, direction] = Course(line, direction, arrivals, departures)
        for i, j in pairwise(kept):
            for tail, head in zip(departures[i], arrivals[j], strict=True):  # drive
                self._add(tail, head, times[j][0] - times[i][1], 0)
            for tail, head in pairwise(departures[i]):  # even spacing
                self._add(tail, head, line.headway_min, 0)
        for i in kept[1:-1]:
            riders = through.get((line.id, direction, i), 0) / len(arrivals[i])
            for tail, head in zip(arrivals[i], departures[i], strict=True):  # dwell
                self._add(tail, head, calls[i].dwell_min, max(longest_hold, calls[i].hold_min), riders, 1 / self.period)

    def add_turnaround(self, line: Line, end: End) -> None:
        """From the first run's arrival to every departure. A limit forbids a departure in the gap just before it."""
        outbound = self.courses[line.id, "outbound"]
        inbound = self.courses.get((line.id, "inbound"), outbound)
        arriving, leaving = (inbound, outbound) if end == "start" else (outbound, inbound)
        (least, most), empty = line.turnaround(end), empty_run(self.scenario, line, end)[1]
        room = (
            self.period
            if most is None or most - least >= line.headway_min
            else self.period - line.headway_min + most - least
        )
        for head in leaving.start:
            self._add(arriving.finish[0], head, empty + least, room, 0, 1 / self.period)

    def add_transfer(self, off: Visit, on: Visit, riders: float, least: float) -> None:
        """The gaps to the other line's departures repeat, so only arrivals up to the first repeat are needed."""
        arriving, leaving = self.courses[off[:2]], self.courses[on[:2]]
        heads = leaving.departures[on[2]]
        gaps = coincidences(arriving.line, leaving.line, self.period)
        for tail, head in product(arriving.arrivals[off[2]][: gaps // len(heads)], heads):
            self._add(tail, head, least, self.period, riders / gaps)

    def _add_runs(self, line: Line, first: float) -> list[int]:
        runs = runs_per_period(line, self.period)
        for run in range(runs):
            time = first + run * line.headway_min
            self.whole.append(math.floor(time + TOLERANCE))
            self.fraction.append(time - self.whole[-1])
        return list(range(len(self.whole) - runs, len(self.whole)))

    def _add(self, tail: int, head: int, least: float, room: float, riders: float = 0, vehicles: float = 0) -> None:
        """An activity that truly lasts from `least` to `least + room` minutes."""
        least += self.fraction[tail] - self.fraction[head]
        lower = math.ceil(least - TOLERANCE)
        upper = min(math.floor(least + room + TOLERANCE), lower + self.period - 1)
        self.rows.append((tail, head, lower, upper, riders, vehicles))
