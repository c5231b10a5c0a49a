"""The lengths and shapes of lines, and what it takes to run one at an even headway."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from hubline.geo import Point, distance_km
from hubline.scenario.calls import TOLERANCE as TOLERANCE
from hubline.scenario.calls import call_times as call_times
from hubline.scenario.calls import trip_min as trip_min
from hubline.scenario.calls import wait_for as wait_for
from hubline.scenario.model import Call, Direction, End, Line, Scenario, link_id

_SHORT_HOP_KM = 0.3


def link_km(scenario: Scenario, from_stop: str, to_stop: str) -> float:
    """The length of a link, of its reverse, or of the straight line times the detour factor."""
    if link := scenario.links.get(link_id(from_stop, to_stop)) or scenario.links.get(link_id(to_stop, from_stop)):
        return link.km
    return scenario.settings.detour * distance_km(scenario.stops[from_stop].point, scenario.stops[to_stop].point)


def link_via(scenario: Scenario, from_stop: str, to_stop: str) -> tuple[Point, ...]:
    if link := scenario.links.get(link_id(from_stop, to_stop)):
        return link.via
    reverse = scenario.links.get(link_id(to_stop, from_stop))
    return reverse.via[::-1] if reverse else ()


def path(scenario: Scenario, calls: Sequence[Call]) -> list[Point]:
    """The points that a vehicle passes, stops included."""
    return stops_path(scenario, [call.stop for call in calls])


def stops_path(scenario: Scenario, stops: Sequence[str]) -> list[Point]:
    points = [scenario.stops[stops[0]].point]
    for a, b in pairwise(stops):
        points += [*link_via(scenario, a, b), scenario.stops[b].point]
    return points


def call_km(scenario: Scenario, calls: Sequence[Call]) -> list[float]:
    """The distance from the start to each call."""
    distances = [0.0]
    for a, b in pairwise(calls):
        distances.append(distances[-1] + link_km(scenario, a.stop, b.stop))
    return distances


def empty_run(scenario: Scenario, line: Line, end: End) -> tuple[float, float]:
    """The km and minutes without riders at one end, from where a trip finishes to where the next one starts.

    This is the way back for a one-way line. A short hop, such as across the street, is part of the turnaround.
    """
    arriving, leaving = (
        (line.outbound, line.inbound) if end == "end" else (line.inbound or line.outbound, line.outbound)
    )
    if not leaving:
        return 0.0, 0.0
    apart = distance_km(scenario.stops[arriving[-1].stop].point, scenario.stops[leaving[0].stop].point)
    if apart <= _SHORT_HOP_KM or not (trip_km := call_km(scenario, arriving)[-1]):
        return 0.0, 0.0
    km = min(trip_km, scenario.settings.detour * apart)
    return km, km / trip_km * sum(call.run_min for call in arriving[1:])


def ready_after(scenario: Scenario, line: Line, end: End) -> float:
    """The least minutes from arriving at one end until leaving again."""
    return empty_run(scenario, line, end)[1] + line.turnaround(end)[0]


def departs(scenario: Scenario, line: Line, direction: Direction) -> float:
    """One departure time. Unless it is set, the return leaves on the first whole minute after its turnaround."""
    if direction == "outbound":
        return line.outbound_departs
    if line.inbound_departs is not None:
        return line.inbound_departs
    return math.ceil(line.outbound_departs + trip_min(line.outbound) + ready_after(scenario, line, "end") - TOLERANCE)


def departures(scenario: Scenario, line: Line, direction: Direction, start: float, end: float) -> list[float]:
    """The times at which trips leave the first stop, from `start` up to but not including `end`."""
    first = start + wait_for(departs(scenario, line, direction), line.headway_min, start)
    count = math.ceil((end - first) / line.headway_min - TOLERANCE)
    return [first + run * line.headway_min for run in range(count)]


def layovers(scenario: Scenario, line: Line) -> dict[End, float]:
    """How long vehicles stand at each end, when each takes the first departure that its turnaround allows."""
    arrival, at_end = line.outbound_departs + trip_min(line.outbound), dict[End, float]()
    if line.inbound:
        leaves, ready = departs(scenario, line, "inbound"), arrival + ready_after(scenario, line, "end")
        at_end["end"] = line.min_turn_end + wait_for(leaves, line.headway_min, ready)
        arrival = leaves + trip_min(line.inbound)
    ready = arrival + ready_after(scenario, line, "start")
    return {"start": line.min_turn_start + wait_for(line.outbound_departs, line.headway_min, ready), **at_end}


@dataclass(frozen=True)
class LineFigures:
    """Each line has its own vehicles. Distance and cost are per hour of service."""

    vehicles: int
    driving_min: float
    layovers: dict[End, float]
    vehicle_km: float
    cost: float


def line_figures(scenario: Scenario, line: Line) -> LineFigures:
    standing = layovers(scenario, line)
    empty_km, empty_min = map(sum, zip(*(empty_run(scenario, line, end) for end in standing), strict=True))
    driving = sum(map(trip_min, line.directions.values())) + empty_min
    vehicles = round((driving + sum(standing.values())) / line.headway_min)
    km = sum(call_km(scenario, calls)[-1] for calls in line.directions.values()) + empty_km
    vehicle_km, mode = km * 60 / line.headway_min, scenario.modes[line.mode]
    cost = vehicles * mode.cost_per_hour + vehicle_km * mode.cost_per_km
    return LineFigures(vehicles, driving, standing, vehicle_km, cost)
