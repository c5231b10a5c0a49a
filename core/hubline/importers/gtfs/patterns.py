"""Group a route's trips into the few patterns that a planner would call its lines."""

from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hubline.geo import in_space
from hubline.importers.gtfs.feed import Feed

_SAME_PLACE_KM = 0.5


@dataclass
class Pattern:
    """Trips that call at the same stations. `runs` are those in the window; `day` holds all of the day's.

    Once rare variants are folded in, `starts` and `day` count their trips too, while `runs` stays as it was.
    """

    stations: tuple[int, ...]
    runs: pd.DataFrame
    day: pd.DataFrame
    starts: list[float]
    points: NDArray[np.float64]
    folded: list["Pattern"] = field(default_factory=list)

    @property
    def km(self) -> float:
        return float(np.linalg.norm(np.diff(self.points, axis=0), axis=1).sum())

    @property
    def direction(self) -> str:
        """As the feed has it: `0`, `1` or blank."""
        return str(self.runs["direction"].iloc[0])

    @property
    def is_loop(self) -> bool:
        return bool(np.linalg.norm(self.points[0] - self.points[-1]) <= min(_SAME_PLACE_KM, self.km / 10))


def stations_served(feed: Feed, trip: int) -> tuple[int, ...]:
    """A trip's stations, without those that it only passes and with two calls in a row counted as one."""
    rows = feed.calls.of(trip)
    return tuple(station for station, _ in groupby(feed.calls.station[rows][feed.calls.serves_riders[rows]].tolist()))


def find_patterns(feed: Feed, day: pd.DataFrame, window: tuple[float, float]) -> list[Pattern]:
    """The patterns of one route's trips in the window, the most frequent first."""
    numbers: dict[tuple[int, ...], int] = {}
    of_trip = {trip: numbers.setdefault(stations_served(feed, trip), len(numbers)) for trip in day["trip"].unique()}
    number, start = day["trip"].map(of_trip).to_numpy(), day["start"].to_numpy()
    inside, patterns = (start >= window[0]) & (start < window[1]), []
    for stations, key in numbers.items():
        if len(stations) > 1 and (chosen := inside & (number == key)).any():
            points = in_space([feed.stations.stops[station].point for station in stations])
            patterns.append(Pattern(stations, day[chosen], day[number == key], start[chosen].tolist(), points))
    return sorted(patterns, key=lambda pattern: (-len(pattern.starts), -len(pattern.stations)))


def fold_variants(patterns: list[Pattern]) -> list[Pattern]:
    """Count short workings and trips that skip a few stops with their main pattern. No station loses its service."""
    kept: list[Pattern] = []
    for pattern in patterns:
        if (main := next((main for main in kept if _is_variant(pattern, main)), None)) is None:
            kept.append(pattern)
        else:
            main.folded.append(pattern)
            main.starts = sorted(main.starts + pattern.starts)
            main.day = pd.concat([main.day, pattern.day]).sort_values("start")
    return kept


def _is_variant(pattern: Pattern, main: Pattern) -> bool:
    ahead = iter(main.stations)
    if not all(station in ahead for station in pattern.stations):
        return False
    share, rare = len(pattern.stations) / len(main.stations), len(pattern.runs) <= max(1, len(main.runs) / 4)
    return share >= (0.5 if rare else 0.9)


def pair_directions(patterns: list[Pattern]) -> list[tuple[Pattern, Pattern | None]]:
    """Match each pattern with the one that best brings it back. Loops and the rest run one way."""
    if len(patterns) == 2 and _take_turns(*patterns):
        return [(min(patterns, key=lambda way: way.direction), max(patterns, key=lambda way: way.direction))]
    candidates = sorted(
        (mismatch, i, j)
        for i, there in enumerate(patterns)
        for j, back in enumerate(patterns[:i])
        if (mismatch := _mismatch(there, back)) is not None
    )
    partner: dict[int, int] = {}
    for _, i, j in candidates:
        if i not in partner and j not in partner:
            partner[i], partner[j] = j, i
    return [
        (pattern, patterns[partner[i]] if i in partner else None)
        for i, pattern in enumerate(patterns)
        if partner.get(i, i) >= i
    ]


def _take_turns(a: Pattern, b: Pattern) -> bool:
    """Whether the feed calls them two directions, and every vehicle runs one after the other."""
    trips = pd.concat([a.day, b.day]).sort_values(["block", "start"])
    same_vehicle = trips["block"] == trips["block"].shift()
    turned = trips["direction"] != trips["direction"].shift()
    known = {a.direction, b.direction} == {"0", "1"} and (trips["block"] != "").all()
    return bool(known and same_vehicle.any() and turned[same_vehicle].all())


def _mismatch(there: Pattern, back: Pattern) -> float | None:
    """How badly two patterns fit as the directions of one line, or None if pairing them saves little empty running."""
    if there.is_loop or back.is_loop:
        return None
    gap = np.linalg.norm(there.points[[-1, 0]] - back.points[[0, -1]], axis=1).sum()
    alone = sum(np.linalg.norm(pattern.points[-1] - pattern.points[0]) for pattern in (there, back))
    if gap > alone / 3:
        return None
    apart = np.linalg.norm(there.points[:, None] - back.points[None], axis=2)
    trips = sorted((len(there.starts), len(back.starts)))
    return float(gap + apart.min(axis=0).mean() + apart.min(axis=1).mean() + trips[1] / trips[0] - 0.1 * trips[0])
