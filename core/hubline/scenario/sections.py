"""A section of track or street between two stops. Many feeds have other stops for each of its two directions."""

import math
from collections.abc import Container, Iterable, Mapping
from dataclasses import replace
from itertools import groupby, pairwise

from hubline.geo import Point, distance_km, km_from_path
from hubline.scenario.model import Call, Line, Scenario
from hubline.scenario.operations import call_km, path

# An express skips stops, and so measures a little shorter than the stopping service on the same track.
SAME_WAY = 1.15
_BESIDE_KM = 0.2
_BESIDE_DEGREES = _BESIDE_KM / 111

Ways = list[list[str]]


def sides(scenario: Scenario, start: str, end: str) -> tuple[Ways, Ways]:
    """The stops on the way there, and on the way back: the section's own and, if they differ, those across the way.

    Its own lie on the shortest way that a line takes in either direction. There are none if no line joins the two.
    """
    exact = _ways(scenario, {start: 0}, {end: 0})
    near = exact if all(exact) else _ways_beside(scenario, start, end)
    there, back = exact if any(exact) else near
    if not (own := _shortest(scenario, [*there, *(way[::-1] for way in back)])):
        return [], []
    found = [own], [own[::-1]]
    for side, ways, nearby in zip(found, exact, near, strict=True):
        other = _shortest(scenario, ways or nearby)
        if not set(other) <= set(own) and lie_along(scenario, other, own):
            side.append(other)
    return found


def beside(scenario: Scenario, key: str) -> dict[str, float]:
    """A stop and those across the way from it, with the km to each."""
    own = scenario.stops[key]
    level = (stop for stop in scenario.stops.values() if abs(stop.lat - own.lat) < _BESIDE_DEGREES)
    return {stop.id: km for stop in level if (km := distance_km(own.point, stop.point)) <= _BESIDE_KM}


def lines_at(scenario: Scenario, stops: Container[str]) -> list[Line]:
    lines = (line for line in scenario.lines.values() if any(c.stop in stops for c in line.outbound + line.inbound))
    return sorted(lines, key=lambda line: line.id)


def section_path(scenario: Scenario, start: str, end: str) -> list[Point]:
    there, _ = sides(scenario, start, end)
    return way_path(scenario, there[0] if there else (start, end))


def way_path(scenario: Scenario, way: Iterable[str]) -> list[Point]:
    return path(scenario, [Call(stop) for stop in way])


def way_km(scenario: Scenario, way: list[str]) -> list[float]:
    return call_km(scenario, [Call(stop) for stop in way])


def lie_along(scenario: Scenario, stops: Iterable[str], way: list[str]) -> bool:
    shape = way_path(scenario, way)
    return all(km_from_path(scenario.stops[stop].point, shape) <= _BESIDE_KM for stop in stops)


def _shortest(scenario: Scenario, ways: Iterable[list[str]]) -> list[str]:
    """Of those that are about as short, the one with the most stops."""
    measured = [(way_km(scenario, way)[-1], way) for way in ways]
    shortest = min((km for km, _ in measured), default=0)
    return max((way for km, way in measured if km <= SAME_WAY * shortest), key=len, default=[])


def _ways(scenario: Scenario, starts: Mapping[str, float], ends: Mapping[str, float]) -> tuple[Ways, Ways]:
    """The lines' stops from one of `starts` to one of `ends`, and back. Of several, the lowest in value is taken."""
    value, ways = {**starts, **ends}, (Ways(), Ways())
    for line in lines_at(scenario, starts):
        for calls in line.directions.values():
            stops = [call.stop for call in calls]
            found = [index for index, stop in enumerate(stops) if stop in value]
            groups = [list(group) for _, group in groupby(found, key=[stop in ends for stop in stops].__getitem__)]
            for leaving, arriving in pairwise(groups):
                first = -min((value[stops[index]], -index) for index in leaving)[1]
                last = min((value[stops[index]], index) for index in arriving)[1]
                ways[stops[first] in ends].append(stops[first : last + 1])
    return ways


def _ways_beside(scenario: Scenario, start: str, end: str) -> tuple[Ways, Ways]:
    """Between the stops near these two that are served by the same modes."""
    a, b = beside(scenario, start), beside(scenario, end)
    starts = {stop: km for stop, km in a.items() if km <= b.get(stop, math.inf)}
    ends = {stop: km for stop, km in b.items() if stop not in starts}
    modes = {line.mode for line in lines_at(scenario, {start, end})}
    return _ways(
        replace(scenario, lines={k: line for k, line in scenario.lines.items() if line.mode in modes}), starts, ends
    )
