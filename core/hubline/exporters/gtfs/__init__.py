"""A scenario as a GTFS feed: every trip of every day type, with its vehicle's block.

GTFS is read by programs and has no escape for formulas, so unlike the CSV exports it holds names exactly as they are.
"""

import csv
import datetime
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from hubline.errors import InputError
from hubline.exporters.gtfs import network, trips
from hubline.exporters.gtfs.calendar import Calendar
from hubline.importers.positions import time_zone_at
from hubline.scenario.model import Scenario
from hubline.scenario.published import Agency

PLACEHOLDER_URL = "https://example.com"
_UNDETERMINED = "und"
"""The tag for a language that nobody has stated."""
_WEB_PAGE = re.compile(r"https?://[\w-]+(\.[\w-]+)+(:\d+)?([/?#]\S*)?")

_Table = tuple[str, Iterable[Sequence[Any]]]


def checked_url(url: str) -> str:
    if not _WEB_PAGE.fullmatch(url):
        raise InputError(f"“{url}” is not the address of a web page. Write it like https://www.example.com.")
    return url


def lacks_a_web_page(scenario: Scenario) -> bool:
    """Whether the feed would need a placeholder for some agency's."""
    return any(not _WEB_PAGE.fullmatch(agency.url) for agency in _agency_of_lines(scenario).values())


def gtfs_files(
    scenario: Scenario, *, day: tuple[float, float] | None = None, url: str | None = None
) -> dict[str, bytes]:
    """With `day`, only the trips that start within those hours. `url` replaces the agencies' own web pages.

    The calendar runs from the scenario's first date until a year from now.
    """
    url = url and checked_url(url)
    listed = trips.feed_trips(scenario, day)
    if not listed:
        raise InputError("A GTFS feed needs at least one trip. Draw a line, or give a longer service day.")
    lines = {each.line.id: each.line for each in listed}
    agency_of = _agency_of_lines(scenario)
    agencies = dict.fromkeys(agency_of[key] for key in lines)
    pages = {agency: url or (agency.url if _WEB_PAGE.fullmatch(agency.url) else PLACEHOLDER_URL) for agency in agencies}
    stops = network.FeedStops(scenario, [each.trip.pattern for each in listed])
    settings = scenario.settings
    time_zone = settings.time_zone or time_zone_at(scenario.stops[listed[0].trip.pattern.stops[0]].point)
    calendar = Calendar(scenario, [each.day_types for each in listed])
    language = settings.language if re.fullmatch(r"[A-Za-z]{2,3}(-\w+)*", settings.language) else _UNDETERMINED
    shapes = trips.shape_ids(listed)
    tables: dict[str, _Table] = {
        "agency": (
            "agency_id agency_name agency_url agency_timezone agency_phone",
            [[agency.id, agency.name, page, time_zone, agency.phone] for agency, page in pages.items()],
        ),
        "feed_info": (
            "feed_publisher_name feed_publisher_url feed_lang feed_start_date feed_end_date feed_version",
            [[scenario.name, next(iter(pages.values())), language, *calendar.span, datetime.date.today().isoformat()]],
        ),
        "calendar": (calendar.WEEKLY_COLUMNS, calendar.weekly_rows()),
        "stops": (stops.COLUMNS, stops.rows()),
        "routes": (network.ROUTE_COLUMNS, (network.route_row(line, agency_of[key]) for key, line in lines.items())),
        "trips": (trips.TRIP_COLUMNS, (trips.trip_row(scenario, each, calendar, shapes) for each in listed)),
        "shapes": (trips.SHAPE_COLUMNS, trips.shape_rows(scenario, shapes)),
    }
    optional: dict[str, _Table] = {
        "calendar_dates": (calendar.DATED_COLUMNS, calendar.dated_rows()),
        "transfers": (network.TRANSFER_COLUMNS, network.transfer_rows(scenario, stops, lines, trips.feed_ids(listed))),
    }
    tables |= {name: (columns, rows) for name, (columns, rows) in optional.items() if rows}
    files = {f"{name}.txt": _table(columns, rows) for name, (columns, rows) in tables.items()}
    return files | {"stop_times.txt": trips.stop_times(listed, stops)}


def _agency_of_lines(scenario: Scenario) -> dict[str, Agency]:
    """A line that names no agency belongs to the one with the most lines, or else to one with the scenario's name."""
    named = [scenario.agencies[line.agency] for line in scenario.lines_by_name() if line.agency in scenario.agencies]
    usual = max(dict.fromkeys(named), key=named.count, default=Agency("1", scenario.name))
    return {key: scenario.agencies.get(line.agency, usual) for key, line in scenario.lines.items()}


def _table(columns: str, rows: Iterable[Sequence[Any]]) -> bytes:
    writer = csv.writer(text := io.StringIO())
    writer.writerow(columns.split())
    writer.writerows(rows)
    return text.getvalue().encode()
