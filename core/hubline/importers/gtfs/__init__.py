"""Import GTFS feeds as one scenario: every trip of each day type, with the window on a chosen date."""

import datetime
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from hubline.clock import format_period, format_window
from hubline.errors import InputError
from hubline.importers.gtfs import period
from hubline.importers.gtfs.day_types import Year, sort_into_day_types
from hubline.importers.gtfs.feed import Feed, read_feed
from hubline.importers.gtfs.lines import SIMPLIFICATIONS, LineMaker, told_apart
from hubline.importers.gtfs.merging import with_distinct_ids
from hubline.importers.gtfs.period import Dated
from hubline.importers.gtfs.places import Route, tidy_id
from hubline.importers.gtfs.transfers import with_times_to_change
from hubline.scenario.days import Window, in_order, type_on
from hubline.scenario.fields import as_input_error
from hubline.scenario.model import Line, Scenario, Settings
from hubline.scenario.published import Transfer
from hubline.tabular.files import Source, as_list
from hubline.tabular.hints import Hints
from hubline.wording import count, listing, natural_order


@dataclass(frozen=True)
class GtfsImport:
    """The scenario, and an account of the import. `routes` and `trips` count those that start in the window."""

    scenario: Scenario
    routes: int
    trips: int
    read: tuple[str, ...]
    simplified: tuple[str, ...]
    left_out: tuple[str, ...]


def import_gtfs(
    source: Source | Feed | Sequence[Source | Feed],
    *,
    date: datetime.date | None = None,
    window: tuple[float, float] | None = None,
    routes: Collection[str] | None = None,
) -> GtfsImport:
    """Import a zip or a folder, or a list of them as one city. `window` is in minutes after midnight, and `routes`
    holds ids or names.

    The defaults are the busiest ordinary weekday, its morning peak, and every route.
    """
    sources: list[Source | Feed] = as_list(source)
    feeds = read_feeds(sources)
    date = date or period.default_date(feeds)
    dated = Dated(feeds, date)
    window = window or dated.default_window()
    offered = dated.routes(window)
    chosen = _choose(offered, routes)
    if not (in_window := {route: offered[route] for route in chosen if offered[route]}):
        names = listing(dict.fromkeys(route.name for route in chosen))
        raise InputError(f"No trip of {names} starts in {format_window(*window)}. Try another window or date.")
    year = sort_into_day_types(dated.years, date)
    day = type_on(date, year.day_types)
    assert day, "the date has trips"
    maker = LineMaker(Window(day.id, *window, day.day_before, day.day_after))
    for number, own in enumerate(dated.years):
        with as_input_error(own.feed.name):
            days = {key: own.runs(sets[number]) for key, sets in year.days.items()}
            of_the_feed = set(own.feed.routes)
            maker.add(own.feed, [route for route in chosen if route in of_the_feed], days)
    if not maker.lines:
        raise InputError(f"No trip in {listing(feed.name for feed in feeds)} serves two different stops.")
    scenario = _city(feeds, maker, year, _settings(feeds, year, date, window))
    trips = sum(in_window.values())
    read = tuple(_read(scenario, feeds, len(in_window), trips))
    simplified = (*dated.notes, *_simplified(feeds, maker, year))
    left_out = (*_left_out(feeds, chosen, scenario), *(note for feed in feeds for note in feed.warnings))
    settings = replace(scenario.settings, notes=(*read, *simplified, *left_out))
    return GtfsImport(replace(scenario, settings=settings), len(in_window), trips, read, simplified, left_out)


def read_feeds(sources: Sequence[Source | Feed], hints: Hints | None = None) -> list[Feed]:
    """Each feed once, with ids that no other has."""
    if not sources:
        raise InputError("No feed is given.")
    feeds: list[Feed] = []
    for source in sources:
        feed = source if isinstance(source, Feed) else read_feed(source, hints and replace(hints, warnings=[]))
        if (twin := next((n for n, other in enumerate(feeds) if other.has_the_trips_of(feed)), None)) is None:
            feeds.append(feed)
        else:
            note = f"Left out {feed.name}, which has the same trips as {feeds[twin].name}."
            feeds[twin] = replace(feeds[twin], warnings=(*feeds[twin].warnings, note))
    return with_distinct_ids(feeds)


def _choose(offered: Collection[Route], wanted: Collection[str] | None) -> list[Route]:
    """An id comes before a name."""
    if wanted is None:
        return list(offered)
    matches = {
        key: [route for route in offered if key == route.id]
        or [route for route in offered if key and key in (route.name, route.short_name, route.long_name, route.title)]
        for key in wanted
    }
    if (missing := [f"“{key}”" for key, found in matches.items() if not found]) or not wanted:
        names = listing(dict.fromkeys(route.name for route in offered), most=30)
        problem = f"There is no route {listing(missing)}." if missing else "No route is chosen."
        raise InputError(f"{problem} Choose from {names}.")
    return [route for route in offered if any(route in found for found in matches.values())]


def _city(feeds: Sequence[Feed], maker: LineMaker, year: Year, settings: Settings) -> Scenario:
    """The lines, with the stops, platforms, agencies and rules for changing that they use."""
    patterns = [pattern for line in maker.lines.values() if line.timetable for pattern in line.timetable.patterns]
    served = {stop for pattern in patterns for stop in pattern.stops}
    used = {platform for pattern in patterns for platform in pattern.platforms}
    stops = {stop.id: stop for feed in feeds for stop in feed.stations.stops if stop.id in served}
    platforms = {each.id: each for feed in feeds for each in feed.stations.platforms.values() if each.id in used}
    operators = {line.agency for line in maker.lines.values()}
    agencies = {each.id: each for feed in feeds for each in feed.publisher.agencies.values() if each.id in operators}
    rules = _rules_in_use([rule for feed in feeds for rule in feed.transfers], served | used, maker.lines)
    stops, rules = with_times_to_change(stops, {key: each.stop for key, each in platforms.items()}, rules)
    names = [agency.name for agency in agencies.values()]
    return Scenario(
        name=listing(names) if 0 < len(names) <= len(feeds) else listing(Path(feed.name).stem for feed in feeds),
        settings=settings,
        stops=stops,
        links=maker.links,
        lines=told_apart(maker.lines, agencies),
        day_types=year.day_types,
        agencies=agencies,
        platforms=platforms,
        transfer_rules=tuple(rules),
    )


def _rules_in_use(rules: list[Transfer], stops: set[str], lines: dict[str, Line]) -> list[Transfer]:
    trips = {"", *(trip.id for line in lines.values() if line.timetable for trip in line.timetable.trips)}
    return [
        rule
        for rule in dict.fromkeys(rules)
        if {rule.from_stop, rule.to_stop} <= stops
        and all(not key or key in lines for key in (rule.from_line, rule.to_line))
        and {rule.from_trip, rule.to_trip} <= trips
    ]


def _settings(feeds: Sequence[Feed], year: Year, date: datetime.date, window: tuple[float, float]) -> Settings:
    languages = {feed.publisher.language for feed in feeds} - {""}
    with as_input_error():
        return Settings(
            start=window[0],
            end=window[1],
            date=date,
            time_zone=next(filter(None, (feed.publisher.time_zone for feed in feeds)), ""),
            language="mul" if len(languages) > 1 else next(iter(languages), ""),
            calendar_start=year.start,
            closed_dates=tuple(year.closed),
        )


def _read(scenario: Scenario, feeds: Sequence[Feed], routes: int, trips: int) -> Iterator[str]:
    settings = scenario.settings
    names = listing(feed.name for feed in feeds)
    sizes = f"{count(len(scenario.lines), 'line')} with {count(len(scenario.stops), 'stop')}"
    when = format_period(settings.date, settings.start, settings.end)
    yield f"{names}: {sizes}. {when} has {count(trips, 'trip')} on {count(routes, 'route')}."
    timetables = [line.timetable for line in scenario.lines.values() if line.timetable]
    days = []
    for day in in_order(scenario.day_types):
        of_the_day = sum(len(timetable.on(day.id)) for timetable in timetables)
        days.append(f"{day.name}, {count(of_the_day, 'trip')} on {count(day.days_per_year, 'day')}")
    yield f"A year of service: {'; '.join(days)}."


def _simplified(feeds: Sequence[Feed], maker: LineMaker, year: Year) -> Iterator[str]:
    if any(feed.stations.platforms for feed in feeds):
        yield "The map shows stations. Trips keep their platforms within them."
    if dates := year.approximated:
        days = listing((date.isoformat() for date in dates), most=4)
        yield f"The trips of {count(len(dates), 'date')} count as those of the day type most like them: {days}."
    zones = list(dict.fromkeys(feed.publisher.time_zone for feed in feeds if feed.publisher.time_zone))
    if len(zones) > 1:
        yield f"The feeds have the time zones {listing(zones)}. All times are taken as they stand, in the first."
    for kind, text in SIMPLIFICATIONS.items():
        if names := maker.simplified[kind]:
            yield f"{text}: {'all routes' if len(names) == len(maker.lines) > 1 else listing(names)}."


def _left_out(feeds: Sequence[Feed], chosen: Collection[Route], scenario: Scenario) -> Iterator[str]:
    offered = sorted((route for feed in feeds for route in feed.routes), key=lambda route: natural_order(route.name))
    running = {feed.routes[number] for feed in feeds for number in feed.runs["route"].unique()}
    idle = [
        route
        for route in offered
        if tidy_id(route.id) not in scenario.lines and (route in chosen or route not in running)
    ]
    for routes, why in (
        (idle, "with no trip between two stops on these day types"),
        ([route for route in offered if route in running and route not in chosen], "that you did not choose"),
    ):
        if routes:
            yield f"Left out {count(len(routes), 'route')} {why}: {listing(route.name for route in routes)}."
    if unserved := len({stop.id for feed in feeds for stop in feed.stations.stops}) - len(scenario.stops):
        yield f"Left out {count(unserved, 'stop')} that these lines do not serve."
