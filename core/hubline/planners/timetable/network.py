"""The event-activity network of a scenario: its lines, the riders who change, and its rules, as a problem."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hubline.planners.timetable.problem import Problem
from hubline.routing.network import Visit
from hubline.scenario import rules
from hubline.scenario.model import Direction, End, Line, Scenario
from hubline.solving.arrays import Flags, Floats, Ints


class Condition(NamedTuple):
    """Something that a planner could give up: a rule or, with an `end`, a line's longest turnaround there."""

    id: str
    end: End | None = None


class Frame(NamedTuple):
    """How the model is tied to a timetabled city.

    The `fixed` lines keep their times. Today's blocks need `shared_vehicles` fewer than if each line had its own.
    `through` pairs a direction with one of another line that its vehicles run next.
    """

    fixed: frozenset[str] = frozenset()
    shared_vehicles: int = 0
    through: tuple[tuple[tuple[str, Direction], tuple[str, Direction]], ...] = ()


@dataclass(frozen=True)
class Course:
    """One direction of a line. `arrivals[i][k]` is the event of run k arriving at call i, and so for `departures`.

    Only the two ends, the calls where riders change and those that rules name have events. `rooms` gives the longest
    hold at each of those between the ends.
    """

    line: Line
    direction: Direction
    arrivals: dict[int, list[int]]
    departures: dict[int, list[int]]
    rooms: dict[int, int]

    @property
    def start(self) -> list[int]:
        return self.departures[0]

    @property
    def finish(self) -> list[int]:
        return self.arrivals[max(self.arrivals)]


@dataclass(frozen=True)
class Network:
    """Each activity has two weights: riders per hour, and vehicles per minute of slack.

    Event e's true time is its time in the problem plus `fraction[e]`. `today` is the scenario's own timetable. If rules
    fix times, the event `clock` stands for midnight. An activity's `owner` is the index of its condition, or -1.
    `places` lists the activities of each transfer, of each call's dwell, and of the turnaround before each first call.
    """

    scenario: Scenario
    period: int
    courses: dict[tuple[str, Direction], Course]
    activities: Ints
    riders: Floats
    vehicles: Floats
    least_vehicles: float
    fraction: Floats
    today: Ints
    clock: int | None
    conditions: list[Condition]
    owner: Ints
    places: dict[Visit | tuple[Visit, Visit], range]
    frame: Frame

    def problem(self, vehicle_weight: float) -> Problem:
        """Minimise minutes of waiting per hour, plus `vehicle_weight` for each vehicle."""
        tail, head, lower, upper = self.activities.T
        weight, events = self.riders + vehicle_weight * self.vehicles, np.arange(len(self.today))
        on_board = (self.vehicles > 0) | ((self.owner < 0) & (lower == upper))
        return Problem(self.period, events, tail, head, lower, upper, weight, on_board)

    def fleet(self, times: Ints) -> int:
        return round(self.least_vehicles + float(self.vehicles @ self.problem(0).slack(times)))

    @property
    def fleet_limit(self) -> Condition | None:
        return Condition(rule.id) if (rule := rules.fleet_limit(self.scenario)) else None

    @property
    def most_vehicles(self) -> int | None:
        return rule.vehicles if (rule := rules.fleet_limit(self.scenario)) else None

    def keeps(self, times: Ints, limit: float | None) -> bool:
        return limit is None or self.fleet(times) <= limit

    def needed_for(self, conditions: Sequence[Condition] | None) -> Flags:
        """The activities of the lines themselves, and of these conditions or all."""
        wanted = set(self.conditions if conditions is None else conditions)
        return np.array([*(condition in wanted for condition in self.conditions), True])[self.owner]


def runs_per_period(line: Line, period: int) -> int:
    """The number of runs whose headway is closest to the line's, by ratio."""
    exact = period / line.headway_min
    return min((max(1, math.floor(exact)), math.ceil(exact)), key=lambda runs: abs(math.log(runs / exact)))


def coincidences(arriving: Line, leaving: Line, period: int) -> int:
    """How many different gaps there are between the arrivals of one line and the departures of another."""
    return math.lcm(runs_per_period(arriving, period), runs_per_period(leaving, period))
