"""One line on one day type, as its panel shows it: time bands, departures, and a timetable at its main stops."""

from collections import Counter
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from itertools import pairwise
from typing import Any

from hubline.scenario.bands import bands
from hubline.scenario.model import Direction, Line, Scenario
from hubline.scenario.service import timetable_of
from hubline.scenario.timetable import Trip, typical_trip

_Stops = tuple[str, ...]
# So many columns fit beside the panel on a laptop. A line with many ends shows them all, and a few stops between.
_MAIN_STOPS = 8
_FEWEST_STOPS_BETWEEN = 2


def stop_sequences(line: Line) -> list[tuple[Direction, _Stops]]:
    """The line's patterns on all day types, told apart by direction and stops alone. The most frequent come first."""
    if line.timetable:
        return list(dict.fromkeys((pattern.direction, pattern.stops) for pattern in line.timetable.patterns))
    return [(direction, tuple(call.stop for call in calls)) for direction, calls in line.directions.items()]


def line_day(scenario: Scenario, line: Line, day_type: str, *, with_trips: bool) -> dict[str, Any]:
    """Each direction's bands and departures, and `with_trips` its timetable.

    `pattern_trips` counts the day's trips for each of the line's `stop_sequences`.
    """
    timetable = timetable_of(scenario, line)
    trips = timetable.on(day_type) if timetable else []
    counts = Counter((trip.pattern.direction, trip.pattern.stops) for trip in trips)
    sequences = stop_sequences(line)
    directions = {}
    for direction in line.directions:
        own = [trip for trip in trips if trip.pattern.direction == direction]
        directions[direction] = {
            "main_pattern": sequences.index((direction, typical_trip(own).pattern.stops)) if own else None,
            "bands": [band._asdict() for band in bands(timetable, day_type, direction)] if timetable else [],
            "departures": [trip.start for trip in own],
            "grid": _grid(scenario, line, own) if with_trips else None,
        }
    return {"directions": directions, "pattern_trips": [counts[sequence] for sequence in sequences]}


def _grid(scenario: Scenario, line: Line, trips: Sequence[Trip]) -> dict[str, Any]:
    """The times of one direction's trips at its main stops. A time is None where the trip does not call."""
    ways = [stops for stops, _ in Counter(trip.pattern.stops for trip in trips).most_common()]
    merged = merged_stops(ways)
    calls = {way: _calls_by_place(merged, way) for way in ways}
    columns = _main_places(scenario, merged, calls.values())
    numbers = {sequence: number for number, sequence in enumerate(stop_sequences(line))}
    rows = [
        {
            "id": trip.id,
            "start": trip.start,
            "pattern": numbers[trip.pattern.direction, trip.pattern.stops],
            "block": trip.block.removeprefix(f"{line.id}:"),  # the blocks of a drawn line begin with its id
            "times": [_time_at(trip, calls[trip.pattern.stops].get(place)) for place in columns],
        }
        for trip in trips
    ]
    return {"stops": [merged[place] for place in columns], "trips": rows}


def merged_stops(ways: Iterable[_Stops]) -> list[str]:
    """One list that holds every way's stops in their order, with the stretches that they share only once."""
    merged: list[str] = []
    for way in ways:
        steps = SequenceMatcher(None, merged, way, autojunk=False).get_opcodes()
        longer: list[str] = []
        for kind, first, last, own_first, own_last in steps:
            longer += merged[first:last]
            if kind != "equal":
                longer += way[own_first:own_last]
        merged = longer
    return merged


def _calls_by_place(merged: Sequence[str], way: _Stops) -> dict[int, int]:
    """For each place among the merged stops at which a way calls, the number of that call."""
    calls = {}
    place = -1
    for number, stop in enumerate(way):
        place = merged.index(stop, place + 1)
        calls[place] = number
    return calls


def _main_places(scenario: Scenario, merged: Sequence[str], ways: Iterable[dict[int, int]]) -> list[int]:
    """Every way's two ends, then the hubs, and then the middle of the longest stretch for as long as there is room."""
    chosen = {end for calls in ways for end in (min(calls), max(calls))}
    wanted = min(len(merged), max(_MAIN_STOPS, len(chosen) + _FEWEST_STOPS_BETWEEN))
    hubs = [place for place, stop in enumerate(merged) if scenario.stops[stop].hub and place not in chosen]
    chosen.update(hubs[: wanted - len(chosen)])
    while len(chosen) < wanted:
        first, last = max(pairwise(sorted(chosen)), key=lambda stretch: stretch[1] - stretch[0])
        chosen.add((first + last) // 2)
    return sorted(chosen)


def _time_at(trip: Trip, call: int | None) -> float | None:
    """The departure, or at the last stop the arrival."""
    if call is None:
        return None
    seconds = trip.profile.arrival_s if call == len(trip.pattern.stops) - 1 else trip.profile.departure_s
    return round(trip.start + seconds[call] / 60, 3)
