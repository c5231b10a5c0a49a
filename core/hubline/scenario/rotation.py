"""Which pattern each trip takes, when a line with branches gets more trips or fewer."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Sequence

Stops = tuple[str, ...]

# Six trips hold whole rounds of two branches, and of three.
_NEIGHBOURS = 6
_MOST_ONE_OFF_SHARE = 1 / 6


def one_off_patterns(day: Sequence[Stops]) -> set[Stops]:
    """Of the patterns of a day's trips, those too rare to be a branch, such as a school trip or one from the depot."""
    return {stops for stops, trips in Counter(day).items() if trips <= _MOST_ONE_OFF_SHARE * len(day)}


def patterns_at(times: Sequence[float], old: Sequence[tuple[float, Stops]], one_offs: set[Stops]) -> list[Stops]:
    """A pattern for each new time, given the `old` trips' times and patterns. Both are in order of time.

    Branches take turns in the shares that they had at about that time of day. A one-off trip stays one trip.
    """
    regular = [trip for trip in old if trip[1] not in one_offs] or list(old)
    old_times = [time for time, _ in regular]
    size = min(_NEIGHBOURS, len(regular))
    owed = defaultdict[Stops, int](int)
    patterns: list[Stops] = []
    for time in times:
        first = min(max(0, bisect_left(old_times, time) - size // 2), len(regular) - size)
        near = [stops for _, stops in sorted(regular[first : first + size], key=lambda trip: abs(trip[0] - time))]
        for stops in near:
            owed[stops] += 1
        chosen = max(near, key=lambda stops: (owed[stops], [stops] != patterns[-1:]))
        owed[chosen] -= size
        patterns.append(chosen)
    for time, stops in old if times and len(regular) < len(old) else ():
        if stops in one_offs:
            patterns[min(range(len(times)), key=lambda slot: abs(times[slot] - time))] = stops
    return patterns
