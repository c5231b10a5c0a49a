"""Time bands: a day's trips seen as a few spans, each with one headway and one run time."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hubline.scenario.calls import TOLERANCE, Direction
from hubline.scenario.headways import Trunk, even_gap, tidy
from hubline.scenario.timetable import Timetable, Trip, typical_trip

# A longer gap is a pause in the service, not a headway.
_PAUSE_MIN = 150
# What a further band must explain, in squared logarithms of gaps. Three gaps of 20 minutes among gaps of 30 do.
_COST_OF_A_BAND = 0.22
# Branches that take turns, and gaps rounded to minutes, are uneven all day. Such noise raises that cost.
_COST_PER_NOISE = 8
_LONE_TRIP_MIN = 60
# Times are whole seconds, so even gaps differ by up to one.
_ROUNDING_MIN = 0.02
# An odd gap or two among frequent trips is no band of its own.
_SHORTEST_BAND_MIN = 30


class Band(NamedTuple):
    """The trips of one direction that start from `start` until before `end`. `run_min` is that of its `timed_trip`.

    Unless it `is_even`, the headway is a mean.
    """

    start: float
    end: float
    headway_min: float
    run_min: float
    trips: int
    is_even: bool


def bands(timetable: Timetable, day_type: str, direction: Direction) -> list[Band]:
    """In order of time. A band ends where the headway changes, where service pauses, and where a user has split it."""
    trips = timetable.on(day_type, direction)
    cuts = [time for day, way, time in timetable.cuts if (day, way) == (day_type, direction)]
    main_stops = typical_trip(trips).pattern.stops if trips else ()
    found: list[Band] = []
    for opens, closes in pairwise([-math.inf, *cuts, math.inf]):
        for stretch in _between_pauses(starting_in(trips, opens, closes)):
            found += _bands_of(stretch, opens, closes, main_stops)
    return found


def starting_in(trips: Sequence[Trip], start: float, end: float) -> list[Trip]:
    return [trip for trip in trips if start - TOLERANCE <= trip.start < end - TOLERANCE]


def timed_trip(trips: Sequence[Trip], main_stops: tuple[str, ...]) -> Trip:
    """The trip whose run time stands for a band's: a usual one of the day's main pattern, if that runs in the band.

    Where two branches take turns, every band thus speaks of the same one.
    """
    return typical_trip([trip for trip in trips if trip.pattern.stops == main_stops] or trips)


def _between_pauses(trips: list[Trip]) -> Iterator[list[Trip]]:
    pauses = [index for index in range(1, len(trips)) if trips[index].start - trips[index - 1].start > _PAUSE_MIN]
    if trips:
        yield from (trips[first:last] for first, last in pairwise([0, *pauses, len(trips)]))


def _bands_of(trips: list[Trip], opens: float, closes: float, main_stops: tuple[str, ...]) -> Iterator[Band]:
    """The bands of trips that follow each other without a pause. They reach to a cut that lies within a headway."""
    trunk = Trunk.of(trips)
    gaps = np.diff(sorted(map(trunk.time, trips)))
    # Two trips in the same second cannot be told apart by a time of day.
    changes = [index for index in _changes_of_headway(gaps) if trips[index].start > trips[index - 1].start]
    for first, last in pairwise([0, *changes, len(trips)]):
        own = trips[first:last]
        times = sorted(map(trunk.time, own))
        start = own[0].start
        is_even = len(own) < 3 or float(np.ptp(np.diff(times))) < _ROUNDING_MIN
        if len(own) > 1:
            kept_gap = even_gap(times) if is_even else None
            headway = kept_gap or tidy((times[-1] - times[0]) / (len(own) - 1))
        elif last < len(trips):
            headway = tidy(trips[last].start - start)
        else:
            headway = tidy(closes - max(opens, start - _PAUSE_MIN) if closes - start <= _PAUSE_MIN else _LONE_TRIP_MIN)
        if first == 0 and start - opens < headway:
            start = opens
        end = trips[last].start if last < len(trips) else min(closes, math.ceil(own[-1].start + headway - TOLERANCE))
        yield Band(start, end, headway, timed_trip(own, main_stops).profile.minutes, len(own), is_even)


def _changes_of_headway(gaps: np.ndarray) -> list[int]:
    """The places at which to cut the gaps into runs of about the same length.

    This is optimal partitioning by dynamic programming: the least squared error, plus a cost for each run.
    """
    if len(gaps) < 2:
        return []
    values = np.log(gaps.clip(1))
    cost_of_a_band = _COST_OF_A_BAND + _COST_PER_NOISE * float(np.median(np.abs(np.diff(values)))) ** 2
    sums = np.r_[0, values.cumsum()]
    squares = np.r_[0, (values**2).cumsum()]
    elapsed = np.r_[0, gaps.cumsum()]
    least = np.zeros(len(gaps) + 1)
    last_cut = np.zeros(len(gaps) + 1, dtype=int)
    for end in range(1, len(gaps) + 1):
        error = squares[end] - squares[:end] - (sums[end] - sums[:end]) ** 2 / np.arange(end, 0, -1)
        total = least[:end] + error + cost_of_a_band
        total[elapsed[end] - elapsed[:end] < _SHORTEST_BAND_MIN] = np.inf
        last_cut[end] = total.argmin()
        least[end] = total[last_cut[end]]
    cuts = [len(gaps)]
    while last_cut[cuts[-1]]:
        cuts.append(int(last_cut[cuts[-1]]))
    return cuts[:0:-1]
