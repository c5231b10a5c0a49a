"""A pattern's run times, headway, departure minute and turnaround."""

import cmath
import math
from fractions import Fraction
from itertools import groupby

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hubline.clock import DAY
from hubline.geo import in_space
from hubline.importers.gtfs.feed import Feed
from hubline.importers.gtfs.patterns import Pattern
from hubline.scenario.model import Call

_WALKING_PACE_MIN_PER_KM = 12
_USUAL_PACE_MIN_PER_KM = 3


def median_calls(feed: Feed, pattern: Pattern) -> tuple[Call, ...]:
    """The median time from the start to each call, so that the runs add up to the median trip."""
    trips, weights = np.unique(pattern.runs["trip"], return_counts=True)
    times = np.median(np.repeat([_trip_times(feed, trip) for trip in trips], weights, axis=0), axis=0).round(3)
    steps = np.diff(times, prepend=0).round(3).reshape(-1, 2).tolist()
    stops = (feed.stations.stops[station].id for station in pattern.stations)
    return tuple(Call(stop, run, dwell) for stop, (run, dwell) in zip(stops, steps, strict=True))


def _trip_times(feed: Feed, trip: int) -> NDArray[np.float64]:
    """Arrival, departure, arrival, … at the stations that `stations_served` lists, counted from the first departure."""
    rows = feed.calls.of(trip)
    stations, times = feed.calls.station[rows], np.column_stack([feed.calls.arrival[rows], feed.calls.departure[rows]])
    known = ~np.isnan(times[:, 0])
    # Some feeds start again at 00:00 in the middle of a trip.
    times[known] = np.maximum.accumulate(np.unwrap(times[known].ravel(), period=DAY)).reshape(-1, 2)
    if not known.all():
        points = in_space([feed.stations.stops[station].point for station in stations])
        _fill_blanks(times, known, np.r_[0, (np.linalg.norm(np.diff(points, axis=0), axis=1) + 1e-6).cumsum()])
    served = np.flatnonzero(feed.calls.serves_riders[rows])
    visits = [list(calls) for _, calls in groupby(served.tolist(), key=stations.item)]
    result = np.array([(times[calls[0], 0], times[calls[-1], 1]) for calls in visits]).ravel()
    result[0], result[-1] = result[1], result[-2]
    return np.asarray(result - result[0])


def _fill_blanks(times: NDArray[np.float64], known: NDArray[np.bool_], km: NDArray[np.float64]) -> None:
    """Spread time by distance between timed calls. Before the first and after the last, keep the trip's own pace."""
    marks, marked = np.repeat(km[known], 2), times[known].ravel()
    pace = (marked[-1] - marked[0]) / (marks[-1] - marks[0]) if known.sum() > 1 else _USUAL_PACE_MIN_PER_KM
    beyond = km[~known] - km[~known].clip(marks[0], marks[-1])
    times[~known] = (np.interp(km[~known], marks, marked) + beyond * min(pace, _WALKING_PACE_MIN_PER_KM))[:, None]


def headway(pattern: Pattern, window: tuple[float, float]) -> float:
    """The mean gap between trips, where it explains their number in the window; else the window over that number.

    The gap up to the first trip after the window counts too. That way, a line that runs every 45 minutes has this
    headway whether two or three of its trips fall in the window.
    """
    length, starts, day = window[1] - window[0], pattern.starts, pattern.day["start"].to_numpy()
    for times in ([*starts, *day[day >= window[1]][:1]], starts, [*day[day < window[0]][-1:], *starts]):
        gap = (times[-1] - times[0]) / max(1, len(times) - 1)
        if gap > 0 and abs(length / gap - len(starts)) < 1 and gap <= 2 * length:
            return float(gap)
    return length / len(starts)


def exact_headway(patterns: list[Pattern], window: tuple[float, float]) -> float | None:
    """The headway that all of these keep to the second, all day and throughout the window, if there is one."""
    days = [pattern.day["start"].to_numpy() for pattern in patterns]
    if min(map(len, days)) < 3 or any(pattern.folded for pattern in patterns):
        return None
    measured = (days[0][-1] - days[0][0]) / (len(days[0]) - 1)
    if measured < 0.5 or any(abs((window[1] - window[0]) / measured - len(each.starts)) > 1.01 for each in patterns):
        return None
    for gap in (float(Fraction(measured).limit_denominator(largest)) for largest in (1, 12, 60, 10**6)):
        if 0.5 <= gap <= DAY and all(np.ptp(starts - gap * np.arange(len(starts))) < 1.01 / 60 for starts in days):
            return gap
    return None


def exact_departure(pattern: Pattern, headway_min: float) -> float:
    """The first of the window, or one soon after it whose time did not have to be rounded to the second."""
    starts = pattern.day["start"].to_numpy()
    residue = starts - headway_min * np.arange(len(starts))
    rounded = abs(residue - (residue.min() + residue.max()) / 2).round(4)
    return float(starts[np.lexsort((starts < pattern.starts[0], rounded))[0]])


def tidy_headway(minutes: float) -> float:
    return min(DAY, max(0.5, round(minutes, 0 if minutes >= 15 else 1)))


def departure(pattern: Pattern, headway_min: float) -> float:
    """The whole minute, near the first trip, from which even departures lie closest to the real ones."""
    starts = pattern.runs["start"].to_numpy()
    mean = np.exp(2j * math.pi * (starts - starts[0]) / headway_min).mean()
    regular = abs(mean) > 0.5
    return max(0, round(float(starts[0]) + regular * cmath.phase(mean) / (2 * math.pi) * headway_min))


def layovers(day: pd.DataFrame) -> "pd.Series[float]":
    """For each run in a block, the minutes that its vehicle has stood since its last trip."""
    blocks = day[day["block"] != ""]
    waits = blocks["start"] - blocks.groupby("block")["end"].shift()
    return waits[waits >= 0]
