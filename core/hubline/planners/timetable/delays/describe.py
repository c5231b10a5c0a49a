"""The delay tests as tables and map features."""

from collections.abc import Iterator
from statistics import fmean

from hubline.planners.base import Feature, Sheet
from hubline.planners.timetable.delays import BLOCKED_MIN, LATE_START_MIN, SLOW_MIN, Delays, Weakness
from hubline.scenario.model import Scenario
from hubline.scenario.sections import way_path
from hubline.tabular.writer import Cell

TESTS = {
    "late_start": f"A vehicle starts {LATE_START_MIN} min late",
    "slow_section": f"A section takes {SLOW_MIN} min longer for an hour",
    "blocked_station": f"A stop is blocked for {BLOCKED_MIN} min",
    "random": "Random delays everywhere for two hours",
}


def weaknesses(delays: Delays, test: str) -> list[Weakness]:
    """The worst first. For random delays, these are the stops where connections are missed."""
    if test != "random":
        return list(getattr(delays, test))
    missed = sorted(delays.random.missed_at.items(), key=lambda item: -item[1])
    return [Weakness((stop,), None, riders) for stop, riders in missed]


def place_name(scenario: Scenario, weakness: Weakness) -> str:
    stops = " – ".join(scenario.stops[stop].name for stop in weakness.stops)
    return f"{scenario.lines[weakness.line].name} from {stops}" if weakness.line else stops


def summary_sheet(delays: Delays) -> Sheet:
    """The mean harm of one incident."""
    rows: list[list[Cell]] = []
    for test, words in TESTS.items():
        found = [delays.random] if test == "random" else getattr(delays, test)
        means = (fmean([getattr(each, field) for each in found] or [0]) for field in ("rider_minutes", "missed"))
        rows.append([test, words, *(round(mean, 1) for mean in means)])
    return Sheet.of("test incident rider_minutes missed_connections", rows)


def places_sheet(scenario: Scenario, delays: Delays) -> Sheet:
    return Sheet.of(
        "test place stop_id to_stop_id line_id rider_minutes missed_connections",
        (row for _, row in _rows(scenario, delays)),
    )


def features(scenario: Scenario, delays: Delays) -> list[Feature]:
    names = places_sheet(scenario, delays).columns[1:]
    return [
        Feature(str(row[0]), way_path(scenario, weakness.stops), dict(zip(names, row[1:], strict=True)))
        for weakness, row in _rows(scenario, delays)
    ]


def _rows(scenario: Scenario, delays: Delays) -> Iterator[tuple[Weakness, list[Cell]]]:
    for test in TESTS:
        for each in weaknesses(delays, test):
            harm = [None if value is None else round(value, 1) for value in (each.rider_minutes, each.missed)]
            yield each, [test, place_name(scenario, each), *(*each.stops, None)[:2], each.line or None, *harm]
