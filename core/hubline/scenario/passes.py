"""The lines that run along some stops, whether they call at them or drive by."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

from hubline.scenario.model import Call, Direction, Line, Scenario
from hubline.scenario.operations import call_times, link_km, link_via
from hubline.scenario.sections import SAME_WAY, lie_along, lines_at, way_km

_Hops = dict[tuple[str, str, str], list[str]]
"""For a mode and two calls in a row, the stops on the way, these two included."""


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


def passes(scenario: Scenario, stops: list[str], *, without_calling: bool) -> list[Pass]:
    """Every run along these stops or some of them, in order. It has spots where it calls, or also drives by."""
    position, found = {stop: number for number, stop in enumerate(stops)}, []
    express = _express_hops(scenario, stops) if without_calling else {}
    for line in lines_at(scenario, {*stops, *(start for _, start, _ in express)}):
        for direction, calls in line.directions.items():
            spots = list(_spots(scenario, line.mode, calls, express))
            at = [position.get(stop) for stop, _ in spots]
            along = [a is not None and b is not None and a < b for a, b in pairwise(at)]
            for is_along, steps in groupby(range(len(along)), key=along.__getitem__):
                if is_along:
                    hops = list(steps)
                    run = spots[hops[0] : hops[-1] + 2]
                    found.append(Pass(line, direction, {position[stop]: spot for stop, spot in run}))
    return found


def _spots(scenario: Scenario, mode: str, calls: Sequence[Call], express: _Hops) -> Iterator[tuple[str, Spot]]:
    """Between two calls, the speed is taken to be even."""
    yield calls[0].stop, Spot(0)
    for index, (a, b) in enumerate(pairwise(calls)):
        if way := express.get((mode, a.stop, b.stop)):
            km = way_km(scenario, way)
            for stop, reached in zip(way[1:-1], km[1:-1], strict=True):
                yield stop, Spot(index, b.run_min * reached / (km[-1] or 1))
        yield b.stop, Spot(index + 1)


def _express_hops(scenario: Scenario, stops: list[str]) -> _Hops:
    """The hops that drive by some of these stops, as the stopping services of their mode show."""
    onward, own, found = defaultdict[tuple[str, str], set[str]](set), set(stops), _Hops()
    for line in scenario.lines.values():
        for a, b in (hop for calls in line.directions.values() for hop in pairwise(calls)):
            onward[line.mode, a.stop].add(b.stop)

    def skipping(mode: str, way: list[str]) -> Iterator[list[str]]:
        at = {stop: index for index, stop in enumerate(way)}
        for i, j in ((i, at[end]) for start, i in at.items() for end in onward[mode, start] if end in at):
            if not own.isdisjoint((between := way[i : j + 1] if i < j else way[j : i + 1][::-1])[1:-1]):
                yield between

    for line in lines_at(scenario, own):
        for way in (way for calls in line.directions.values() for way in skipping(line.mode, [c.stop for c in calls])):
            if len(way) > len(found.get(hop := (line.mode, way[0], way[-1]), ())) and _is_driven(scenario, way, own):
                found[hop] = way
    return found | {(mode, way[0], way[-1]): way for mode in scenario.modes for way in skipping(mode, stops)}


def _is_driven(scenario: Scenario, way: list[str], stops: set[str]) -> bool:
    """By a line that calls only at its ends: it is about as long, and that line's shape, if any, passes the stops."""
    start, end = way[0], way[-1]
    if way_km(scenario, way)[-1] > SAME_WAY * link_km(scenario, start, end):
        return False
    return not link_via(scenario, start, end) or lie_along(scenario, stops.intersection(way), [start, end])
