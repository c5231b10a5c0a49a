"""Read a headway from real departures."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from statistics import fmean, harmonic_mean, median
from typing import NamedTuple

from hubline.clock import DAY
from hubline.scenario.timetable import Trip, pattern_counts, typical_trip

# Times are whole seconds, so the gaps of an even service differ by up to one.
_ONE_SECOND = 1.01 / 60
# An even service may have an odd gap at either end of a span.
_SHARE_OF_EVEN_GAPS = 0.7
_SHORTEST_HEADWAY_MIN = 0.5


class Trunk(NamedTuple):
    """Where the departures of a direction with branches are compared: the first `stop` that most of its trips serve.

    The usual trip gets there `lead_s` seconds after its start.
    """

    stop: str
    lead_s: int

    @classmethod
    def of(cls, trips: Sequence[Trip]) -> "Trunk":
        usual = typical_trip(trips)
        served = Counter[str]()
        for pattern, number in pattern_counts(trips).items():
            served.update(dict.fromkeys(pattern.stops[:-1], number))
        stop = max(usual.pattern.stops[:-1], key=served.__getitem__, default=usual.pattern.stops[0])
        return cls(stop, usual.profile.departure_s[usual.pattern.stops.index(stop)])

    def later(self, trip: Trip) -> float:
        """How many minutes longer than the usual trip this one takes to the trunk. It is 0 if it misses the trunk."""
        stops = trip.pattern.stops[:-1]
        return (trip.profile.departure_s[stops.index(self.stop)] - self.lead_s) / 60 if self.stop in stops else 0.0

    def time(self, trip: Trip) -> float:
        """When the usual trip would have to start, to be on the trunk together with this one."""
        return trip.start + self.later(trip)


class Headway(NamedTuple):
    minutes: float
    is_even: bool


def even_gap(times: Sequence[float]) -> float | None:
    """The gap between these sorted times, if nearly all keep it to the second. One such as 60/7 is recognised."""
    gaps = [later - earlier for earlier, later in pairwise(times)]
    if not gaps:
        return None
    usual = median(gaps)
    alike = [gap for gap in gaps if abs(gap - usual) <= _ONE_SECOND]
    if usual < _SHORTEST_HEADWAY_MIN or len(alike) < _SHARE_OF_EVEN_GAPS * len(gaps):
        return None
    measured = fmean(alike)
    simple = (float(Fraction(measured).limit_denominator(largest)) for largest in (1, 12, 60))
    return next((gap for gap in simple if abs(gap - measured) * len(alike) < _ONE_SECOND), measured)


def headway_in(inside: Sequence[float], before: Sequence[float], after: Sequence[float], length: float) -> Headway:
    """The mean gap between the departures `inside` a span, where it explains their number; else the span's `length`
    over that number. All three lists are sorted.

    The gap to the first departure after the span, or from the last before it, may count too. That way, a line that runs
    every 45 minutes has this headway whether two or three of its trips fall in two hours.
    """
    if (gap := even_gap(inside)) and abs(length / gap - len(inside)) <= 1:
        return Headway(gap, is_even=True)
    for times in ([*inside, *after[:1]], inside, [*before[-1:], *inside]):
        gap = (times[-1] - times[0]) / max(1, len(times) - 1)
        if gap > 0 and abs(length / gap - len(inside)) < 1 and gap <= 2 * length:
            return Headway(gap, is_even=len(inside) == 1)
    return Headway(length / len(inside), is_even=False)


def common_headway(headways: Sequence[Headway]) -> float:
    """One headway for a line's directions: the one that they keep, or else a round mean."""
    minutes = [headway.minutes for headway in headways]
    if all(headway.is_even for headway in headways) and max(minutes) - min(minutes) < _ONE_SECOND:
        return min(DAY, max(_SHORTEST_HEADWAY_MIN, minutes[0]))
    return tidy(harmonic_mean(minutes))


def tidy(minutes: float) -> float:
    return float(min(DAY, max(_SHORTEST_HEADWAY_MIN, round(minutes, 0 if minutes >= 15 else 1))))
