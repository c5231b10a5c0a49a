"""A section of track or street between two stops, and the lines that run on it."""

from dataclasses import dataclass
from itertools import groupby, pairwise

from hubline.geo import Point
from hubline.scenario.model import Call, Direction, Line, Scenario
from hubline.scenario.operations import call_km, call_times, path

# An express skips stops, and so measures a little shorter than the stopping service on the same track.
_SAME_WAY = 1.15


@dataclass(frozen=True)
class Pass:
    """A direction of a line on a section. `calls` maps each stop's position on the section to the index of its call."""

    line: Line
    direction: Direction
    calls: dict[int, int]

    @property
    def forward(self) -> bool:
        return self.calls[min(self.calls)] < self.calls[max(self.calls)]

    @property
    def enters(self) -> int:
        return min(self.calls.values())

    @property
    def leaves(self) -> int:
        return max(self.calls.values())

    def minutes(self, start: int, end: int, *, holds: bool) -> float:
        """From leaving one call to reaching another."""
        times = call_times(self.line.directions[self.direction], holds=holds)
        return times[end][0] - times[start][1]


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


def passes(scenario: Scenario, stops: list[str]) -> list[Pass]:
    """Every run of calls along the section or a part of it. It may skip stops."""
    position, found = {stop: number for number, stop in enumerate(stops)}, []
    for line in scenario.lines_by_name():
        for direction, calls in line.directions.items():
            at = [position.get(call.stop) for call in calls]
            ways = [0 if a is None or b is None else (b > a) - (b < a) for a, b in pairwise(at)]
            for way, steps in groupby(range(len(ways)), key=ways.__getitem__):
                if way:
                    indices = [*(first := list(steps)), first[-1] + 1]
                    found.append(Pass(line, direction, {position[calls[index].stop]: index for index in indices}))
    return found
