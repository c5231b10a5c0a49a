"""The existing stops that a newly drawn line passes, on its own side of the street."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubline.geo import Point, in_space, path_km
from hubline.scenario.model import Link, Scenario, link_id
from hubline.scenario.operations import link_km, link_via, stops_path

_BESIDE_THE_WAY_KM = 0.05
_LEAST_SPACING_KM = 0.1
# An existing line shows the way between two stops, unless it goes this much further than a new one would.
_LONGEST_DETOUR = 1.3
# Vehicles go the same way if their headings differ by less than this.
_SAME_WAY_COSINE = math.cos(math.radians(75))
_KM_PER_DEGREE = 111


class _Passed(NamedTuple):
    """A stop beside a path: the km along the path, and the number of the path's points that come before it."""

    km: float
    points_before: int
    stop: str


def with_stops_on_the_way(scenario: Scenario, mode: str, ways: list[list[str]]) -> tuple[list[list[str]], list[Link]]:
    """Each direction's stops with those that it passes, and the links that are missing between them.

    A stop is taken if no line serves it, or if a line of the mode serves it going the same way. The return direction
    gives up a chosen stop on the wrong side of the street for one on its own.
    """
    finder = _Finder(scenario, mode)
    legs = [[finder.leg(a, b) for a, b in pairwise(ways[0])]]
    for way in ways[1:]:
        reversed_legs = (leg[::-1] for leg in reversed(legs[0]))
        hops = zip(pairwise(way), reversed_legs, strict=True)
        legs.append([stops_path(scenario, hop) if link_via(scenario, *hop) else leg for hop, leg in hops])
    found, links = [], []
    for number, (way, own) in enumerate(zip(ways, legs, strict=True)):
        path = [own[0][0], *(point for leg in own for point in leg[1:])]
        places = np.cumsum([0, *(len(leg) - 1 for leg in own)]).tolist()
        passed = finder.along(path, list(zip(way, places, strict=True)), may_swap=number > 0)
        found.append([each.stop for each in passed])
        for a, b in pairwise(passed):
            if link_id(a.stop, b.stop) not in scenario.links and (via := path[a.points_before : b.points_before]):
                ends = scenario.stops[a.stop].point, scenario.stops[b.stop].point
                if via := [point for point in via if point not in ends]:
                    links.append(Link(a.stop, b.stop, round(path_km([ends[0], *via, ends[1]]), 4), via=tuple(via)))
    return found, links


class _Finder:
    def __init__(self, scenario: Scenario, mode: str) -> None:
        self._scenario = scenario
        self._ways = [way for line in scenario.lines.values() if line.mode == mode for way in line.ways]
        self._hops = defaultdict[str, set[tuple[str, str]]](set)
        for hop in {hop for way in self._ways for hop in pairwise(way)}:
            self._hops[hop[0]].add(hop)
            self._hops[hop[1]].add(hop)
        self._of_other_modes = scenario.served_stops() - self._hops.keys()

    def leg(self, start: str, end: str) -> list[Point]:
        """The way between two chosen stops: along their link, or along an existing line, or else straight."""
        scenario = self._scenario
        if not link_via(scenario, start, end):
            ways = [way[way.index(start) :] for way in self._ways if start in way]
            paths = [stops_path(scenario, way[: way.index(end) + 1]) for way in ways if end in way]
            if paths and path_km(best := min(paths, key=path_km)) <= _LONGEST_DETOUR * link_km(scenario, start, end):
                return best
        return stops_path(scenario, (start, end))

    def along(self, path: list[Point], chosen: list[tuple[str, int]], *, may_swap: bool) -> list[_Passed]:
        """`chosen` holds the stops that the user clicked, each with its place among the path's points."""
        corners = in_space(path)
        steps = np.diff(corners, axis=0)
        lengths = np.linalg.norm(steps, axis=1)
        reached = np.r_[0, lengths.cumsum()]
        beside = sorted(self._beside(path, corners, steps, reached))
        kept = []
        for stop, place in chosen:
            is_between = 0 < place < len(steps)
            has_another = any(abs(o.km - reached[place]) < _LEAST_SPACING_KM and o.stop != stop for o in beside)
            if not (may_swap and is_between and has_another and not self._serves(stop, steps[place])):
                kept.append(_Passed(float(reached[place]), place, stop))
        for other in beside:
            if all(abs(other.km - each.km) >= _LEAST_SPACING_KM and other.stop != each.stop for each in kept):
                kept.append(other)
        return sorted(kept)

    def _beside(
        self,
        path: Sequence[Point],
        corners: NDArray[np.float64],
        steps: NDArray[np.float64],
        reached: NDArray[np.float64],
    ) -> list[_Passed]:
        margin = 2 * _BESIDE_THE_WAY_KM / _KM_PER_DEGREE
        south, north = min(lat for _, lat in path) - margin, max(lat for _, lat in path) + margin
        level = [stop for stop in self._scenario.stops.values() if south <= stop.lat <= north]
        level = [stop for stop in level if stop.id not in self._of_other_modes]
        points = in_space([stop.point for stop in level])
        squares = (steps**2).sum(axis=1).clip(1e-12)
        # The squared distance to each step's start, and how far along the step the stop lies.
        offset = corners[0]
        to_start = ((points - offset) ** 2).sum(axis=1)[:, None] - 2 * (points - offset) @ (corners[:-1] - offset).T
        to_start += ((corners[:-1] - offset) ** 2).sum(axis=1)
        projected = (points - offset) @ steps.T - ((corners[:-1] - offset) * steps).sum(axis=1)
        share = (projected / squares).clip(0, 1)
        off = to_start - 2 * share * projected + share**2 * squares
        found = []
        for row in np.flatnonzero(off.min(axis=1, initial=np.inf) <= _BESIDE_THE_WAY_KM**2).tolist():
            step = int(off[row].argmin())
            if self._serves(level[row].id, steps[step]):
                found.append(
                    _Passed(float(reached[step] + share[row, step] * squares[step] ** 0.5), step + 1, level[row].id)
                )
        return found

    def _serves(self, stop: str, heading: NDArray[np.float64]) -> bool:
        """Whether a vehicle with this heading can call there."""
        ends = (in_space([self._scenario.stops[key].point for key in hop]) for hop in self._hops.get(stop, ()))
        headings = [there - here for here, there in ends]
        return not headings or any(
            own @ heading >= _SAME_WAY_COSINE * np.linalg.norm(own) * np.linalg.norm(heading) for own in headings
        )
