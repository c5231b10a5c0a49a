"""RAPTOR's routes: the trips of a line that serve the same stops in the same way, and never overtake each other."""

import math
from collections import defaultdict
from collections.abc import Iterator, Set
from dataclasses import dataclass

import numpy as np

from hubline.clock import DAY
from hubline.scenario.calls import TOLERANCE, Direction, call_times
from hubline.scenario.model import Line, Scenario
from hubline.scenario.operations import departs
from hubline.scenario.timetable import Pattern, Trip, pattern_of
from hubline.solving.arrays import Floats

# A rider whose line has no further trip is taken to lose this long.
_LONGEST_HEADWAY_MIN = 60
_NIGHT_MIN = 240


@dataclass(frozen=True)
class Route:
    """A route has `trips`, or else leaves at `departs` and every `headway` before and after.

    `times` holds minutes by trip, call, and arrival or departure. Without trips, it holds one trip that starts at 0.
    With trips, the headway is their mean gap.
    """

    line: Line
    pattern: Pattern
    times: Floats
    headway: float
    departs: float = 0
    trips: tuple[Trip, ...] = ()

    @property
    def direction(self) -> Direction:
        return self.pattern.direction


def routes_of(scenario: Scenario, hours: tuple[float, float] | None, *, holds: bool) -> list[Route]:
    """By line. Of real trips, those that run at some time within `hours`, by default the window's day and its night."""
    named = {key for rule in scenario.transfer_rules for key in (rule.from_trip, rule.to_trip) if key}
    routes: list[Route] = []
    for line in scenario.lines_by_name():
        if line.timetable:
            routes += _real_routes(scenario, line, hours or (0, max(DAY, scenario.settings.end) + _NIGHT_MIN), named)
            continue
        for direction, calls in line.directions.items():
            times = np.array([call_times(calls, holds=holds)])
            first = departs(scenario, line, direction)
            routes.append(Route(line, pattern_of(direction, calls), times, line.headway_min, first))
    return routes


def _real_routes(scenario: Scenario, line: Line, hours: tuple[float, float], named: Set[str]) -> Iterator[Route]:
    """A trip that a rule for changing names gets a route of its own."""
    assert line.timetable
    window = scenario.window._replace(start=hours[0], end=hours[1])
    alike = defaultdict[tuple[object, ...], list[Trip]](list)
    for trip in line.timetable.around(window, before=DAY):
        if trip.end >= hours[0] and len(trip.pattern.stops) > 1:
            alike[trip.pattern[:5], trip.id if trip.id in named else ""].append(trip)
    for trips in alike.values():
        profiles = {id(trip.profile): trip.profile for trip in trips}
        minutes = {key: np.array(profile[:2]).T / 60 for key, profile in profiles.items()}
        times = np.array([trip.start + minutes[id(trip.profile)] for trip in trips])
        for rows in _without_overtaking(times):
            own = tuple(trips[row] for row in rows)
            gap = (own[-1].start - own[0].start) / (len(own) - 1) if len(own) > 1 else math.inf
            yield Route(line, own[0].pattern, times[rows], min(gap, _LONGEST_HEADWAY_MIN), trips=own)


def _without_overtaking(times: Floats) -> list[list[int]]:
    """Part trips that are sorted by their start, so that in each part they keep their order at every stop."""
    if (np.diff(times, axis=0) >= -TOLERANCE).all():
        return [list(range(len(times)))]
    parts: list[list[int]] = []
    for row, own in enumerate(times):
        if (part := next((part for part in parts if (own >= times[part[-1]] - TOLERANCE).all()), None)) is None:
            parts.append([row])
        else:
            part.append(row)
    return parts
