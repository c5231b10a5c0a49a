"""How long riders wait under a scenario's own timetable. This shares nothing with the solver's network."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from hubline.evaluation.operations import key_figures
from hubline.planners.timetable.network import coincidences
from hubline.routing.assignment import Loads
from hubline.routing.network import Visit
from hubline.scenario.model import Call, Direction, Scenario
from hubline.scenario.operations import call_times, departs, wait_for
from hubline.scenario.periodic import Course, PeriodicModel
from hubline.solving.arrays import Floats

# Nobody sets out for a connection that is much further off than a headway, as after a line's last trip of the peak.
_LONGEST_WAIT = 1.5
# A trip's start and its run time are each rounded to the second.
_ROUNDING_MIN = 2.01 / 60
_Courses = Mapping[tuple[str, Direction], Course]


@dataclass(frozen=True)
class Transfer:
    """`wait_min` is the mean over all runs, after the time that changing takes."""

    off: Visit
    on: Visit
    riders: float
    wait_min: float


def call_of(scenario: Scenario, visit: Visit) -> Call:
    return scenario.lines[visit[0]].directions[visit[1]][visit[2]]


def transfer_waits(scenario: Scenario, loads: Loads, period: int, model: PeriodicModel | None = None) -> list[Transfer]:
    """`loads` are on the lines of the `model`, which is needed unless the scenario's headways divide the period."""
    if model is None or _is_periodic(scenario, period):
        return _periodic_waits(scenario, loads, period)
    return _real_waits(model.courses_in(scenario), loads, model)


def _is_periodic(scenario: Scenario, period: int) -> bool:
    runs = (period / line.headway_min for line in scenario.lines.values())
    return not scenario.has_timetables and all(abs(number - round(number)) < 1e-6 for number in runs)


def _real_waits(courses: _Courses, loads: Loads, model: PeriodicModel) -> list[Transfer]:
    """The mean over the trips that start in the window, each to the next departure of the day."""

    @cache
    def times(visit: Visit, *, leaves: bool) -> Floats:
        course = courses[visit[:2]]
        own = course.times_at(visit[2], leaves=leaves)
        own = own if leaves else own[course.is_inside]
        return np.sort(own[~np.isnan(own)])

    def mean_wait(off: Visit, on: Visit) -> float:
        longest = _LONGEST_WAIT * model.scenario.lines[on[0]].headway_min
        ready = times(off, leaves=False) + loads.change_min[off, on]
        leaving = np.r_[times(on, leaves=True), np.inf]
        waits = (leaving[np.searchsorted(leaving, ready - _ROUNDING_MIN)] - ready).clip(0, longest)
        return float(waits.mean()) if len(waits) else longest

    return [Transfer(off, on, riders, mean_wait(off, on)) for (off, on), riders in loads.transfers.items()]


def _real_hold(courses: _Courses, visit: Visit) -> float:
    """The mean over the trips that start in the window."""
    course = courses[visit[:2]]
    calls = course.calls_at(visit[2], leaves=True)
    holds = [
        trip.profile.hold_min[at] for number, trip, at in calls if trip.profile.hold_min and course.is_inside[number]
    ]
    return sum(holds) / max(1, len(course.inside))


def _periodic_waits(scenario: Scenario, loads: Loads, period: int) -> list[Transfer]:
    times = {
        (line.id, direction): (departs(scenario, line, direction), call_times(calls))
        for line in scenario.lines.values()
        for direction, calls in line.directions.items()
    }

    def mean_wait(off: Visit, on: Visit) -> float:
        (left, arriving), (leaves, leaving) = times[off[:2]], times[on[:2]]
        ready = left + arriving[off[2]][0] + loads.change_min[off, on]
        # Over a period, the waits are the shortest one plus 0, 1, 2, … steps, each equally often.
        headway, step = (
            scenario.lines[on[0]].headway_min,
            period / coincidences(scenario.lines[off[0]], scenario.lines[on[0]], period),
        )
        return headway / 2 if step <= 1 else wait_for(leaves + leaving[on[2]][1], step, ready) + (headway - step) / 2

    return [Transfer(off, on, riders, mean_wait(off, on)) for (off, on), riders in loads.transfers.items()]


def timetable_figures(
    scenario: Scenario, loads: Loads, period: int, model: PeriodicModel | None = None
) -> dict[str, float]:
    """Waiting is in riders' minutes per hour of service: at transfers, and on board while a vehicle holds."""
    if model is None or _is_periodic(scenario, period):
        transfers = _periodic_waits(scenario, loads, period)
        on_board = sum(riders * call_of(scenario, visit).hold_min for visit, riders in loads.through.items())
    else:
        courses = model.courses_in(scenario)
        transfers = _real_waits(courses, loads, model)
        holding = {key for key, course in courses.items() if any(trip.profile.hold_min for trip in course.inside)}
        through = ((visit, riders) for visit, riders in loads.through.items() if visit[:2] in holding)
        on_board = sum(riders * _real_hold(courses, visit) for visit, riders in through)
    at_transfers = sum(transfer.riders * transfer.wait_min for transfer in transfers)
    changes, operation = sum(loads.transfers.values()), key_figures(scenario)
    return {
        "waiting_min_per_hour": at_transfers + on_board,
        "vehicles": operation["vehicles"],
        "mean_transfer_wait_min": at_transfers / changes if changes else 0,
        "transfers_per_hour": changes,
        "cost_per_hour": operation["cost_per_hour"],
    }
