"""Make each route a line, with its trips on all day types, its turnarounds and its links."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import pandas as pd

from hubline.importers.gtfs.feed import Feed
from hubline.importers.gtfs.places import Route, tidy_id
from hubline.importers.gtfs.shapes import cut_shape
from hubline.importers.gtfs.trips import TripMaker
from hubline.scenario.calls import Direction
from hubline.scenario.days import Window
from hubline.scenario.model import LINE_COLOURS, Call, Line, Link, link_id
from hubline.scenario.published import Agency
from hubline.scenario.timetable import INTERPOLATED, Timetable, Trip, typical_trip

ASSUMED_TURNAROUND_MIN = 2
"""Where no block shows one. The trips are given, so a longer one would only claim more vehicles than the agency has."""
# A long layover is idle time, and says nothing of the minimum. The usual allowance is 15% of a trip, or a few minutes.
_RECOVERY_SHARE, _RECOVERY_MIN = 0.15, 3

SIMPLIFICATIONS = {
    "blank": "Blank times were filled in by distance",
    "blocks": (
        "The feed has no blocks for some trips, so their vehicles are the fewest that can run them, "
        f"by default with turnarounds of {ASSUMED_TURNAROUND_MIN} minutes"
    ),
    "straight": "There is no usable shape, so links are straight and their length is estimated",
}


class LineMaker:
    """Collects the `lines` and `links` of one feed after another.

    `simplified` holds route names under the keys of `SIMPLIFICATIONS`.
    """

    def __init__(self, window: Window) -> None:
        self._window = window
        self.lines: dict[str, Line] = {}
        self.links: dict[str, Link] = {}
        self.simplified = defaultdict[str, list[str]](list)

    def add(self, feed: Feed, routes: Collection[Route], days: Mapping[str, pd.DataFrame]) -> None:
        """`days` holds the feed's runs on each day type."""
        wanted = set(routes)
        numbers = [number for number, route in enumerate(feed.routes) if route in wanted]
        by_route = defaultdict[int, dict[str, pd.DataFrame]](dict)
        for day_type, runs in days.items():
            chosen = runs[runs["route"].isin(numbers)]
            order = chosen[chosen["block"] != ""].groupby("block").cumcount() + 1
            numbered = chosen.assign(block_order=order.reindex(chosen.index, fill_value=0))
            for number, own in numbered.groupby("route"):
                by_route[int(str(number))][day_type] = own
        maker = TripMaker(feed)
        trips = {feed.routes[number]: maker.trips(own) for number, own in by_route.items()}
        trips = {route: own for route, own in trips.items() if own}
        layovers = _shortest_layovers(trips)
        colours = _colours(routes, first=len(self.lines))
        for route in (route for route in routes if route in trips):
            line = self._line(feed, route, Timetable(tuple(trips[route])), colours[route], layovers[route])
            self.lines[line.id] = line
            self._note(feed, route, line, maker)

    def _line(
        self, feed: Feed, route: Route, timetable: Timetable, colour: str, layovers: Mapping[Direction, float]
    ) -> Line:
        agency = feed.publisher.agencies.get(route.agency)
        if timetable.directions == ("inbound",):
            turned = {own: own._replace(direction="outbound", direction_id="1") for own in timetable.patterns}
            timetable = Timetable(tuple(trip._replace(pattern=turned[trip.pattern]) for trip in timetable.trips))
            layovers = {"outbound": min(layovers.values(), default=ASSUMED_TURNAROUND_MIN)}
        line = Line(
            id=tidy_id(route.id),
            name=route.title,
            mode=route.mode,
            colour=colour,
            headway_min=1,
            outbound=tuple(map(Call, typical_trip(timetable.trips).pattern.stops)),
            min_turn_start=layovers.get("outbound", ASSUMED_TURNAROUND_MIN),
            min_turn_end=layovers.get("inbound", ASSUMED_TURNAROUND_MIN),
            route=route.name,
            short_name=route.short_name,
            long_name=route.long_name,
            route_type=route.route_type,
            agency=agency.id if agency else "",
            timetable=timetable,
        )
        return line.seen_in(self._window)

    def _note(self, feed: Feed, route: Route, line: Line, maker: TripMaker) -> None:
        assert line.timetable
        covered = [self._add_links(feed, way, maker.shapes[way]) for way in line.ways]
        applies = {
            "blank": any(INTERPOLATED in pattern.timing for pattern in line.timetable.patterns),
            "blocks": not all(trip.block for trip in line.timetable.trips),
            "straight": not covered[0],
        }
        for kind in (kind for kind, is_so in applies.items() if is_so):
            self.simplified[kind].append(route.name)

    def _add_links(self, feed: Feed, way: Sequence[str], shapes: Counter[str]) -> bool:
        """The first pattern to use a link gives it its shape. Returns whether most of this one's links have any."""
        stops = [feed.stops_by_id[key] for key, _ in groupby(way)]
        needed = [link_id(a.id, b.id) for a, b in pairwise(stops)]
        shape = next((shape for shape, _ in shapes.most_common() if shape in feed.shapes), None)
        if shape is not None and any(key not in self.links for key in needed):
            for link in cut_shape(feed.shapes[shape], stops):
                self.links.setdefault(link.id, link)
        return 2 * sum(key in self.links for key in needed) > len(needed)


def _shortest_layovers(trips: Mapping[Route, list[Trip]]) -> dict[Route, dict[Direction, float]]:
    """For each route, the least that the feed's blocks allow before a trip in each direction, in half minutes."""
    ends = {(t.day_type, t.block, t.block_order): t.end for own in trips.values() for t in own if t.block}
    found: dict[Route, dict[Direction, float]] = {route: {} for route in trips}
    for route, own in trips.items():
        for trip in own:
            if (arrival := ends.get((trip.day_type, trip.block, trip.block_order - 1))) is not None:
                allowance = max(_RECOVERY_MIN, _RECOVERY_SHARE * trip.profile.minutes)
                minutes = min(max(0, trip.start - arrival + 1e-6), allowance) * 2 // 1 / 2
                direction = trip.pattern.direction
                found[route][direction] = min(minutes, found[route].get(direction, minutes))
    return found


def _colours(routes: Collection[Route], first: int) -> dict[Route, str]:
    """The feed's colours, unless it paints all of its many routes alike."""
    alike = len({route.colour for route in routes}) == 1 and len(routes) > 3
    return {
        route: (None if alike else route.colour) or LINE_COLOURS[number % len(LINE_COLOURS)]
        for number, route in enumerate(routes, start=first)
    }


def told_apart(lines: Mapping[str, Line], agencies: Mapping[str, Agency]) -> dict[str, Line]:
    """Lines of one name get their agency's name after it or, within one agency, their id."""
    namesakes = defaultdict(list)
    for line in lines.values():
        namesakes[line.name].append(line)
    renamed = dict(lines)
    for alike in (alike for alike in namesakes.values() if len(alike) > 1):
        operators = [agencies[line.agency].name if line.agency in agencies else "" for line in alike]
        for line, operator in zip(alike, operators, strict=True):
            mark = operator if operator and operators.count(operator) == 1 else line.id
            renamed[line.id] = replace(line, name=f"{line.name} ({mark})")
    return renamed
