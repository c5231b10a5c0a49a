"""The timetable with the fewest vehicles.

Vehicles stay on their line, so each line can be solved alone, by trying every return departure and every total hold.
"""

import numpy as np

from hubline.errors import NoPlanError
from hubline.planners.timetable.network import Course, Network
from hubline.scenario.model import End, Line, Scenario
from hubline.scenario.operations import TOLERANCE, call_times, departs, ready_after
from hubline.solving.arrays import Ints
from hubline.wording import minutes


def fewest_vehicles(scenario: Scenario, network: Network, longest_hold: int) -> Ints:
    """Event times that are proven to need the fewest vehicles. Raises NoPlanError if a line cannot keep its limits."""
    times, faults = network.today.copy(), []
    for line in scenario.lines_by_name():
        courses = [network.courses[line.id, direction] for direction in line.directions]
        rooms = [
            {i: max(longest_hold, line.directions[c.direction][i].hold_min) for i in c.departures if i} for c in courses
        ]
        limited = any(line.turnaround(end)[1] is not None for end in ("start", "end"))
        most_held = [min(network.period, sum(room.values())) if limited else 0 for room in rooms]
        shift, held, overrun = _best_cycle(scenario, line, network.period, most_held)
        if overrun > TOLERANCE:
            faults.append(_explain(scenario, line, overrun))
        for course, room, moved, total in zip(courses, rooms, (0, shift), held, strict=False):
            _retime(course, times, moved, room, total)
    if faults:
        raise NoPlanError("\n".join(faults))
    return times % network.period


def _best_cycle(scenario: Scenario, line: Line, period: int, most_held: list[int]) -> tuple[int, list[int], float]:
    """The return's shift, each direction's total hold, and the least overrun of a turnaround limit."""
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
    return int(best[0]), [int(best[1]), int(best[2])], float(overrun[best])


def _retime(course: Course, times: Ints, shift: int, room: dict[int, int], held: int) -> None:
    """Move a direction by `shift`, and replace its holds with `held` minutes in all."""
    calls = course.line.directions[course.direction]
    times[course.start] += shift
    for index, arrivals in course.arrivals.items():
        times[arrivals] += shift
        if index in room:
            hold = min(room[index], held)
            held, shift = held - hold, shift + hold - calls[index].hold_min
            times[course.departures[index]] += shift


def _explain(scenario: Scenario, line: Line, overrun: float) -> str:
    ends: dict[End, int] = {"start": 0, "end": -1} if line.inbound else {"start": 0}
    limited = [
        scenario.stops[line.outbound[i].stop].name for end, i in ends.items() if line.turnaround(end)[1] is not None
    ]
    more = minutes(np.ceil(overrun * 10 - TOLERANCE) / 10)
    return (
        f"No timetable lets {line.name} turn within its limits at a headway of {minutes(line.headway_min)}. "
        f"Allow {more} more at {' and at '.join(limited)}, or change the headway."
    )
