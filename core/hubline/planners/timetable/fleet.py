"""The fewest vehicles, proven from the lines' own round trips.

Vehicles stay on their line, so each line can be solved alone, by trying every return departure and every total hold.
Rules tie lines together. With rules, the result is thus a bound, and its times may break some.
"""

import numpy as np

from hubline.planners.timetable.network import Course, Network
from hubline.scenario.model import End, Line, Scenario
from hubline.scenario.operations import TOLERANCE, call_times, departs, ready_after
from hubline.solving.arrays import Ints


def fewest_vehicles(scenario: Scenario, network: Network) -> Ints:
    """Event times. A line that cannot keep its turnaround limits overruns them as little as it can."""
    times = network.today.copy()
    for line in (line for line in scenario.lines_by_name() if line.id not in network.frame.fixed):
        courses = [network.courses[line.id, direction] for direction in line.directions]
        limited = any(line.turnaround(end)[1] is not None for end in ("start", "end"))
        most_held = [min(network.period, sum(course.rooms.values())) if limited else 0 for course in courses]
        shift, held = _best_cycle(scenario, line, network.period, most_held)
        for course, moved, total in zip(courses, (0, shift), held, strict=False):
            _retime(course, times, moved, total)
    return times % network.period


def _best_cycle(scenario: Scenario, line: Line, period: int, most_held: list[int]) -> tuple[int, list[int]]:
    """The return's shift, and each direction's total hold."""
    headway, two_way = line.headway_min, bool(line.inbound)
    shift, held_out, held_in = np.ogrid[: period if two_way else 1, : most_held[0] + 1, : most_held[-1] * two_way + 1]
    arrival = line.outbound_departs + call_times(line.outbound, holds=False)[-1][0] + held_out + 0 * (shift + held_in)
    legs: list[tuple[End, np.ndarray, np.ndarray | float]] = []
    if two_way:
        leaves = departs(scenario, line, "inbound") + shift
        legs.append(("end", arrival, leaves))
        arrival = leaves + call_times(line.inbound, holds=False)[-1][0] + held_in + 0 * held_out
    legs.append(("start", arrival, line.outbound_departs))
    idle, overrun = held_out + held_in + 0.0 * shift, np.zeros(arrival.shape)
    for end, arrives, next_trip in legs:
        least, most = line.turnaround(end)
        spare = (next_trip - arrives - ready_after(scenario, line, end) + TOLERANCE) % headway - TOLERANCE
        idle, overrun = idle + spare, np.maximum(overrun, 0 if most is None else least + spare - most)
    overrun[overrun <= TOLERANCE] = 0
    best = np.unravel_index(np.lexsort((idle.round(3).ravel(), overrun.ravel()))[0], idle.shape)
    return int(best[0]), [int(best[1]), int(best[2])]


def _retime(course: Course, times: Ints, shift: int, held: int) -> None:
    """Move a direction by `shift`, and replace its holds with `held` minutes in all."""
    calls = course.line.directions[course.direction]
    times[course.start] += shift
    for index, arrivals in course.arrivals.items():
        times[arrivals] += shift
        if index in course.rooms:
            hold = min(course.rooms[index], held)
            held, shift = held - hold, shift + hold - calls[index].hold_min
            times[course.departures[index]] += shift
