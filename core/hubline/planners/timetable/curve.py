"""Waiting against vehicles, for one minimum turnaround."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from hubline.planners.timetable.fleet import fewest_vehicles
from hubline.planners.timetable.network import Course, Network, build_network
from hubline.planners.timetable.settings import TimetableSettings
from hubline.planners.timetable.solve import quick_bound, solve
from hubline.planners.timetable.waiting import timetable_figures
from hubline.routing.assignment import Loads
from hubline.scenario.edits.times import Retime, Timing
from hubline.scenario.model import Scenario
from hubline.scenario.operations import departs, wait_for
from hubline.solving.arrays import Ints
from hubline.solving.front import Point
from hubline.solving.result import Limits, Progress, Report


@dataclass(frozen=True)
class TimetableCurve:
    """`base` is waiting and vehicles where no activity has slack. Above `top_weight`, no further vehicle pays.

    `least_waiting` is a proven bound, whatever the number of vehicles.
    """

    network: Network
    settings: TimetableSettings
    fewest: Ints
    base: tuple[float, float]
    top_weight: float
    least_waiting: float

    def objectives(self, times: Ints) -> tuple[float, float]:
        slack = self.network.problem(0).slack(times)
        return self.base[0] + float(self.network.riders @ slack), round(
            self.base[1] + float(self.network.vehicles @ slack)
        )

    def first_weights(self) -> list[float]:
        # The last is not 0, so that a vehicle which saves nothing is still left out.
        return list(dict.fromkeys([self.settings.vehicle_worth, self.top_weight, self.top_weight / 10**5]))

    def has_room(self, a: tuple[float, float], b: tuple[float, float]) -> bool:
        return abs(a[1] - b[1]) > 1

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
            (problem.evaluate(times), times) for times in (start, self.fewest, self.network.today) if times is not None
        ]
        start = min(((value, times) for value, times in starts if value is not None), key=lambda pair: pair[0])[1]
        # Progress is told as minutes of waiting, plus the worth of the vehicles above the fewest.
        offset = self.base[0] + weight * (self.base[1] - self.objectives(self.fewest)[1])

        def in_minutes(progress: Progress) -> None:
            if report:
                best, bound = (None if value is None else value + offset for value in (progress.best, progress.bound))
                report(replace(progress, best=best, bound=bound))

        result = solve(problem, limits=limits, seed=seed, method=self.settings.method, start=start, report=in_minutes)
        assert result.solution is not None, "the start is a timetable"
        return Point(weight, result, self.objectives(result.solution))


def make_curve(scenario: Scenario, loads: Loads, settings: TimetableSettings, period: int) -> TimetableCurve:
    network = build_network(scenario, loads, period=period, longest_hold=settings.longest_hold)
    fewest = fewest_vehicles(scenario, network, settings.longest_hold)
    figures = timetable_figures(retiming(scenario, network, fewest).apply(scenario), loads, period)
    slack = network.problem(0).slack(fewest)
    base = (
        figures["waiting_min_per_hour"] - float(network.riders @ slack),
        figures["vehicles"] - float(network.vehicles @ slack),
    )
    # Any one line can be put on its fewest vehicles at no more than the cost of the worst waits to, from and on it.
    at_stake = Counter[str]()
    for (off, on), riders in loads.transfers.items():
        at_stake.update(dict.fromkeys((off[0], on[0]), int(np.ceil(riders * scenario.lines[on[0]].headway_min))))
    for visit, riders in loads.through.items():
        at_stake[visit[0]] += int(np.ceil(riders * settings.longest_hold))
    least = max(0.0, base[0] + quick_bound(network.problem(0)))
    return TimetableCurve(network, settings, fewest, base, 1.0 + max(at_stake.values(), default=0), least)


def retiming(scenario: Scenario, network: Network, times: Ints) -> Retime:
    """The edit that gives the lines these event times, along with the headways and turnarounds they were made for."""
    moved, start, lines = times - network.today, scenario.settings.start, {}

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
