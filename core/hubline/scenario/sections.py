"""A section of track or street between two stops, and the lines that run on it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

from hubline.geo import Point, km_from_path
from hubline.scenario.model import Call, Direction, Line, Scenario
from hubline.scenario.operations import call_km, call_times, link_km, link_via, path

# An express skips stops, and so measures a little shorter than the stopping service on the same track.
_SAME_WAY = 1.15
_BESIDE_THE_TRACK_KM = 0.2


class Spot(NamedTuple):
    """A line at a stop: one of its calls or, where it does not call, so many minutes `later` than it left one."""

    call: int
    later: float | None = None


@dataclass(frozen=True)
class Pass:
    """A direction of a line on a section. `spots` is by the stops' positions on the section, in the order driven."""

    line: Line
    direction: Direction
    spots: dict[int, Spot]

    @property
    def forward(self) -> bool:
        return next(iter(self.spots)) == min(self.spots)

    @property
    def enters(self) -> Spot:
        return next(iter(self.spots.values()))

    @property
    def leaves(self) -> Spot:
        return next(reversed(self.spots.values()))

    @property
    def calls_inside(self) -> list[Spot]:
        return [spot for spot in list(self.spots.values())[1:-1] if spot.later is None]

    def minutes(self, start: Spot, end: Spot, *, holds: bool) -> float:
        """From leaving one spot to reaching another."""
        times = call_times(self.line.directions[self.direction], holds=holds)
        reaches = times[end.call][0] if end.later is None else times[end.call][1] + end.later
        return reaches - times[start.call][1] - (start.later or 0)


def section(scenario: Scenario, start: str, end: str) -> list[str]:
    """Its stops in order, along the shortest way that a line takes in either direction. Empty if no line joins them."""
    ways: list[tuple[float, list[str]]] = []
    for line in scenario.lines_by_name():
        for calls in line.directions.values():
            ends = [index for index, call in enumerate(calls) if call.stop in (start, end)]
            for i, j in pairwise(ends):
                if calls[i].stop != calls[j].stop:
                    stops = [call.stop for call in calls[i : j + 1]]
                    ways.append((call_km(scenario, calls[i : j + 1])[-1], stops if stops[0] == start else stops[::-1]))
    shortest = min((km for km, _ in ways), default=0)
    return max((stops for km, stops in ways if km <= _SAME_WAY * shortest), key=len, default=[])


def section_path(scenario: Scenario, start: str, end: str) -> list[Point]:
    return path(scenario, [Call(stop) for stop in section(scenario, start, end) or (start, end)])


def passes(scenario: Scenario, stops: list[str], *, without_calling: bool) -> list[Pass]:
    """Every run along the section or a part of it, with the stops where it calls, or also those that it drives by."""
    position, found = {stop: number for number, stop in enumerate(stops)}, []
    track = _Track(scenario, stops) if without_calling else None
    for line in scenario.lines_by_name():
        for direction, calls in line.directions.items():
            spots = list(track.spots(line, calls)) if track else [(c.stop, Spot(i)) for i, c in enumerate(calls)]
            at = [position.get(stop) for stop, _ in spots]
            ways = [0 if a is None or b is None else (b > a) - (b < a) for a, b in pairwise(at)]
            for way, steps in groupby(range(len(ways)), key=ways.__getitem__):
                if way:
                    hops = list(steps)
                    run = spots[hops[0] : hops[-1] + 2]
                    found.append(Pass(line, direction, {position[stop]: spot for stop, spot in run}))
    return found


class _Track:
    """Tells from the stopping services of a section which stops an express drives by, and when."""

    def __init__(self, scenario: Scenario, stops: list[str]) -> None:
        self._scenario, self._stops, self._own = scenario, stops, set(stops)
        self._stopping = defaultdict[tuple[str, str], list[list[str]]](list)
        for line in scenario.lines_by_name():
            for calls in line.directions.values():
                if len(self._own.intersection(way := [call.stop for call in calls])) > 1:
                    for stop in set(way):
                        self._stopping[line.mode, stop].append(way)

    def spots(self, line: Line, calls: Sequence[Call]) -> Iterator[tuple[str, Spot]]:
        """Between two calls, its speed is taken to be even."""
        yield calls[0].stop, Spot(0)
        for index, (a, b) in enumerate(pairwise(calls)):
            if len(way := self._way(line.mode, a.stop, b.stop)) > 2:
                km = self._km(way)
                for stop, reached in zip(way[1:-1], km[1:-1], strict=True):
                    yield stop, Spot(index, b.run_min * reached / (km[-1] or 1))
            yield b.stop, Spot(index + 1)

    def _way(self, mode: str, start: str, end: str) -> list[str]:
        if {start, end} <= self._own:
            return _between(self._stops, start, end)
        ways = (_between(way, start, end) for way in self._stopping.get((mode, start), ()) if end in way)
        return max((way for way in ways if len(way) > 2 and self._is_driven(way)), key=len, default=[])

    def _is_driven(self, way: list[str]) -> bool:
        """By a line that calls only at its ends: it is about as long, and that line's shape, if any, goes along it."""
        scenario, start, end = self._scenario, way[0], way[-1]
        if self._km(way)[-1] > _SAME_WAY * link_km(scenario, start, end):
            return False
        shape, passed = path(scenario, [Call(start), Call(end)]), self._own.intersection(way[1:-1])
        return not link_via(scenario, start, end) or all(
            km_from_path(scenario.stops[stop].point, shape) <= _BESIDE_THE_TRACK_KM for stop in passed
        )

    def _km(self, way: list[str]) -> list[float]:
        return call_km(self._scenario, [Call(stop) for stop in way])


def _between(stops: list[str], start: str, end: str) -> list[str]:
    i, j = stops.index(start), stops.index(end)
    return stops[i : j + 1] if i <= j else stops[j : i + 1][::-1]
