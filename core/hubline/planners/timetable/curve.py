"""Waiting against vehicles, for one minimum turnaround."""

import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from hubline.planners.timetable.fleet import fewest_vehicles
from hubline.planners.timetable.network import Course, Network
from hubline.planners.timetable.settings import TimetableSettings
from hubline.planners.timetable.solve import quick_bound, solve
from hubline.planners.timetable.waiting import timetable_figures
from hubline.routing.assignment import Loads
from hubline.scenario.edits.times import Retime, Timing
from hubline.scenario.operations import departs, wait_for
from hubline.solving.arrays import Ints
from hubline.solving.front import Point
from hubline.solving.result import Limits, Progress, Report, Result


@dataclass(frozen=True)
class TimetableCurve:
    """`first` keeps every rule. `base` is the waiting where no activity has slack.
    Above `top_weight`, no further vehicle pays.

    `least_waiting` and `fewest` vehicles are proven bounds.
    With `at_the_limit`, only the plans around the fleet limit are wanted.
    """

    network: Network
    settings: TimetableSettings
    first: Ints
    base: float
    top_weight: float
    least_waiting: float
    fewest: int
    at_the_limit: bool = False

    def objectives(self, times: Ints) -> tuple[float, float]:
        return self.base + float(self.network.riders @ self.network.problem(0).slack(times)), self.network.fleet(times)

    def first_weights(self) -> list[float]:
        # The last is not 0, so that a vehicle which saves nothing is still left out.
        weights = [self.settings.vehicle_worth, self.top_weight, self.top_weight / 10**5]
        return list(dict.fromkeys(weights[: 2 if self.at_the_limit else 3]))

    def has_room(self, a: tuple[float, float], b: tuple[float, float]) -> bool:
        (fewer, more), limit = sorted((a[1], b[1])), self.network.most_vehicles
        if limit is not None and (fewer >= limit or (self.at_the_limit and more <= limit)):
            return False
        return more - fewer > 1

    def allows(self, point: Point[Ints]) -> bool:
        limit = self.network.most_vehicles
        return point.objectives is not None and point.objectives[1] <= (math.inf if limit is None else limit)

    def waiting_gap(self, point: Point[Ints]) -> float:
        """The proven most that any timetable with no more vehicles could cut the point's waiting by, as a share."""
        assert point.objectives
        waiting, result = point.objectives[0], point.result
        room = waiting - self.least_waiting
        if result.objective is not None and result.bound is not None:
            room = min(room, result.objective - result.bound)
        return room / waiting if room > 1e-6 else 0.0

    def solve(
        self, weight: float, start: Ints | None, limits: Limits, seed: int, report: Report | None = None
    ) -> Point[Ints]:
        problem = self.network.problem(weight)
        starts = [
            (problem.evaluate(times), times) for times in (start, self.first, self.network.today) if times is not None
        ]
        start = min(((value, times) for value, times in starts if value is not None), key=lambda pair: pair[0])[1]
        # Progress is told as minutes of waiting, plus the worth of the vehicles above the fewest.
        offset = self.base + weight * (self.network.least_vehicles - self.fewest)

        def in_minutes(progress: Progress) -> None:
            if report:
                best, bound = (None if value is None else value + offset for value in (progress.best, progress.bound))
                report(replace(progress, best=best, bound=bound))

        result = solve(problem, limits=limits, seed=seed, method=self.settings.method, start=start, report=in_minutes)
        assert result.solution is not None, "the start is a timetable"
        return Point(weight, result, self.objectives(result.solution))

    def first_point(self) -> Point[Ints]:
        """For when no better plan is within the fleet limit."""
        objective = self.network.problem(self.top_weight).evaluate(self.first)
        result = Result(
            status="feasible", stopped="time limit", solution=self.first, objective=objective, bound=None, seconds=0
        )
        return Point(self.top_weight, result, self.objectives(self.first))


def make_curve(network: Network, loads: Loads, settings: TimetableSettings, first: Ints) -> TimetableCurve:
    scenario = network.scenario
    waiting = timetable_figures(scenario, loads, network.period)["waiting_min_per_hour"]
    base = waiting - float(network.riders @ network.problem(0).slack(network.today))
    # Any one line can be put on its fewest vehicles at no more than the cost of the worst waits to, from and on it.
    at_stake = Counter[str]()
    for (off, on), riders in loads.transfers.items():
        at_stake.update(dict.fromkeys((off[0], on[0]), int(np.ceil(riders * scenario.lines[on[0]].headway_min))))
    for visit, riders in loads.through.items():
        at_stake[visit[0]] += int(np.ceil(riders * settings.longest_hold))
    # Rules may make other lines move with it.
    top = 1.0 + (
        at_stake.total() if (network.owner >= 0).any() and scenario.rules else max(at_stake.values(), default=0)
    )
    least, fewest = max(0.0, base + quick_bound(network.problem(0))), network.fleet(fewest_vehicles(scenario, network))
    return TimetableCurve(network, settings, first, base, top, least, fewest)


def retiming(network: Network, times: Ints) -> Retime:
    """The edit that gives the lines these event times, along with the headways and turnarounds they were made for."""
    scenario, midnight = network.scenario, 0 if network.clock is None else times[network.clock]
    moved, start, lines = times - midnight - network.today, scenario.settings.start, {}

    def first_departure(course: Course) -> float:
        time = departs(scenario, course.line, course.direction) + int(moved[course.start[0]])
        # Stepping back by whole periods, not by headways, keeps the time a whole minute.
        return start + wait_for(time, network.period, start)

    def holds(course: Course) -> list[tuple[str, int]]:
        added = {
            i: int(moved[events[0]] - moved[course.arrivals[i][0]]) for i, events in course.departures.items() if i
        }
        calls = enumerate(course.line.directions[course.direction])
        return [
            (call.stop, (call.hold_min + added[i]) % network.period if i in added else call.hold_min)
            for i, call in calls
        ]

    for line in scenario.lines.values():
        courses = [network.courses[line.id, direction] for direction in line.directions]
        kept = ("headway_min", "min_turn_start", "max_turn_start", "min_turn_end", "max_turn_end")
        values = {field: getattr(line, field) for field in kept}
        values |= {f"{course.direction}_departs": first_departure(course) for course in courses}
        lines[line.id] = Timing(values=values, holds={course.direction: holds(course) for course in courses})
    return Retime(lines=lines)
