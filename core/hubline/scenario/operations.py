"""What it takes to run the lines: times, distances, vehicles and cost."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from hubline.geo import Point, distance_km
from hubline.scenario.model import Call, Direction, End, Line, Scenario, link_id

# Minutes. Absorbs the float error in sums of run times and in headways such as 60/7.
TOLERANCE = 1e-6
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
    points = [scenario.stops[calls[0].stop].point]
    for a, b in pairwise(calls):
        points += [*link_via(scenario, a.stop, b.stop), scenario.stops[b.stop].point]
    return points


def call_km(scenario: Scenario, calls: Sequence[Call]) -> list[float]:
    """The distance from the start to each call."""
    distances = [0.0]
    for a, b in pairwise(calls):
        distances.append(distances[-1] + link_km(scenario, a.stop, b.stop))
    return distances


def call_times(calls: Sequence[Call], *, holds: bool = True) -> list[tuple[float, float]]:
    """Arrival and departure at each call, in minutes after leaving the first."""
    times = [(0.0, 0.0)]
    for call in calls[1:]:
        arrival = times[-1][1] + call.run_min
        times.append((arrival, arrival + call.dwell_min + holds * call.hold_min))
    times[-1] = (times[-1][0], times[-1][0])
    return times


def trip_min(calls: Sequence[Call]) -> float:
    return call_times(calls)[-1][0]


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


def wait_for(departure: float, headway: float, ready: float) -> float:
    """Minutes from `ready` until the next departure of a service that leaves at `departure` and every `headway`."""
    return max(0.0, (departure - ready + TOLERANCE) % headway - TOLERANCE)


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


def key_figures(scenario: Scenario) -> dict[str, float]:
    """The size of a scenario, and what an hour of its service takes."""
    lines = [line_figures(scenario, line) for line in scenario.lines.values()]
    return {
        "stops": len(scenario.stops),
        "hubs": sum(stop.hub for stop in scenario.stops.values()),
        "lines": len(lines),
        "bike_stations": len(scenario.bike_stations),
        "trucks": len(scenario.trucks),
        "vehicles": sum(line.vehicles for line in lines),
        "vehicle_km_per_hour": round(math.fsum(line.vehicle_km for line in lines), 1),
        "cost_per_hour": round(math.fsum(line.cost for line in lines), 2),
    }
