"""Import a GTFS feed, for one date and time window, as a scenario."""

import datetime
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import pandas as pd

from hubline.clock import format_window
from hubline.errors import InputError
from hubline.importers.gtfs import period, timing
from hubline.importers.gtfs.feed import Feed, read_feed
from hubline.importers.gtfs.lines import SIMPLIFICATIONS, LineMaker, keep_tight_turnaround
from hubline.importers.gtfs.patterns import Pattern
from hubline.importers.gtfs.places import Route
from hubline.importers.gtfs.shapes import cut_shape
from hubline.scenario.fields import as_input_error
from hubline.scenario.model import LINE_COLOURS, Line, Link, Scenario, Settings, link_id
from hubline.tabular.files import Source
from hubline.wording import count, listing, natural_order


@dataclass(frozen=True)
class GtfsImport:
    """The scenario, and an account of the import. `trips` counts those whose first timed call lies in the window."""

    scenario: Scenario
    routes: int
    trips: int
    read: tuple[str, ...]
    simplified: tuple[str, ...]
    left_out: tuple[str, ...]


def import_gtfs(
    source: Source | Feed,
    *,
    date: datetime.date | None = None,
    window: tuple[float, float] | None = None,
    routes: Collection[str] | None = None,
) -> GtfsImport:
    """Import a zip or a folder. `window` is in minutes after midnight; `routes` holds ids or names.

    The defaults are the busiest ordinary weekday, its morning peak, and every route.
    """
    feed = source if isinstance(source, Feed) else read_feed(source)
    date = date or period.default_date(feed)
    window = window or period.default_window(feed, date)
    offered = routes_in(feed, date, window)
    chosen = _choose(feed, offered, routes)
    day = feed.runs_on(date)
    maker, lines, links = LineMaker(feed, window, timing.layovers(day)), dict[str, Line](), _Links(feed)
    colours = _colours(offered)
    with as_input_error(feed.name):
        for route in chosen:
            for line, patterns in maker.route_lines(
                route, colours[route], day[day["route"] == feed.routes.index(route)]
            ):
                while line.id in lines:
                    line = replace(line, id=f"{line.id}~")
                lines[line.id] = line
                for pattern in patterns:
                    maker.note("straight", route, not links.add(pattern))
    if not lines:
        raise InputError(f"No trip in {format_window(*window)} serves two different stops. Try another window.")
    served = {call.stop for line in lines.values() for call in line.outbound + line.inbound}
    stops = {stop.id: stop for stop in feed.stations.stops if stop.id in served}
    trips = sum(offered[route] for route in chosen)
    read = (
        f"{feed.name}, {period.long_date(date)}, {format_window(*window)}: "
        f"{count(trips, 'trip')} on {count(len(chosen), 'route')}, "
        f"as {count(len(lines), 'line')} with {count(len(stops), 'stop')}.",
    )
    simplified = tuple(_simplified(feed, maker, len(chosen)))
    left_out = (*_left_out(feed, offered, chosen, lines.values(), len(stops)), *feed.warnings)
    with as_input_error():
        settings = Settings(start=window[0], end=window[1], date=date, notes=(*read, *simplified, *left_out))
    scenario = Scenario(feed.agency or Path(feed.name).stem, settings, stops=stops, links=links.found, lines=lines)
    fitted = {key: keep_tight_turnaround(scenario, line) for key, line in lines.items() if key not in maker.exact}
    scenario = replace(scenario, lines=lines | fitted)
    return GtfsImport(scenario, len(chosen), trips, read, simplified, left_out)


def routes_in(feed: Feed, date: datetime.date, window: tuple[float, float]) -> dict[Route, int]:
    """The routes that run in the window, by name, with their numbers of trips."""
    day = feed.runs_on(date)
    inside: pd.Series[int] = day["route"][(day["start"] >= window[0]) & (day["start"] < window[1])]
    if inside.empty:
        raise period.empty_window(feed, date, window)
    trips = Counter(feed.routes[index] for index in inside.tolist())
    return dict(sorted(trips.items(), key=lambda item: (natural_order(item[0].name), item[0].id)))


def _choose(feed: Feed, offered: Collection[Route], wanted: Collection[str] | None) -> list[Route]:
    if wanted is None:
        return list(offered)
    ids = {route.id for route in feed.routes}
    matches = {key: [r for r in offered if key == (r.id if key in ids else r.name)] for key in wanted}
    if (missing := [f"“{key}”" for key, found in matches.items() if not found]) or not wanted:
        names = listing(dict.fromkeys(route.name for route in offered), most=30)
        problem = f"No route {listing(missing)} runs in this window." if missing else "No route is chosen."
        raise InputError(f"{problem} Choose from {names}.")
    return [route for route in offered if any(route in found for found in matches.values())]


def _colours(routes: Collection[Route]) -> dict[Route, str]:
    """The feed's colours, unless it paints all of its many routes alike."""
    alike = len({route.colour for route in routes}) == 1 and len(routes) > 3
    return {
        route: (None if alike else route.colour) or LINE_COLOURS[number % len(LINE_COLOURS)]
        for number, route in enumerate(routes)
    }


class _Links:
    """The first pattern to use a link gives it its shape."""

    def __init__(self, feed: Feed) -> None:
        self._stops = feed.stations.stops
        self._shapes = feed.shapes
        self.found: dict[str, Link] = {}

    def add(self, pattern: Pattern) -> bool:
        """False if most of the pattern's links have no shape."""
        stops = [self._stops[station] for station in pattern.stations]
        needed = [link_id(a.id, b.id) for a, b in pairwise(stops)]
        shapes = Counter(shape for shape in pattern.runs["shape"] if shape in self._shapes)
        if shapes and any(key not in self.found for key in needed):
            for link in cut_shape(self._shapes[shapes.most_common(1)[0][0]], stops):
                self.found.setdefault(link.id, link)
        return 2 * sum(key in self.found for key in needed) > len(needed)


def _simplified(feed: Feed, maker: LineMaker, routes: int) -> Iterable[str]:
    if len(feed.stations.station_of) > len(feed.stations.stops):
        yield "Platforms were merged into their parent stations."
    for kind, text in SIMPLIFICATIONS.items():
        if names := maker.simplified[kind]:
            yield f"{text}: {'all routes' if len(names) == routes > 1 else listing(names)}."


def _left_out(
    feed: Feed, offered: Collection[Route], chosen: Collection[Route], lines: Iterable[Line], stops: int
) -> Iterable[str]:
    with_lines = {line.route for line in lines}
    for routes, why in (
        ([route for route in feed.routes if route not in offered], "with no trip in the window"),
        ([route for route in offered if route not in chosen], "that you did not choose"),
        ([route for route in chosen if " ".join(route.name.split()) not in with_lines], "serving only one stop"),
    ):
        if routes:
            yield f"Left out {count(len(routes), 'route')} {why}: {listing(route.name for route in routes)}."
    if unserved := len(feed.stations.stops) - stops:
        yield f"Left out {count(unserved, 'stop')} that these lines do not serve."
