"""Turn a feed's trips into patterns and profiles, which the trips that run alike then share."""

from collections import Counter, defaultdict
from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hubline.clock import DAY, format_clock
from hubline.geo import in_space
from hubline.importers.gtfs.feed import Feed, Floats, Indices
from hubline.scenario.calls import Direction
from hubline.scenario.timetable import Pattern, Profile, Trip, to_the_second, unless_all_usual

# A stop this far from a pattern says nothing about the direction in which that one passes it.
_ON_THE_SAME_WAY_KM = 0.5


class TripMaker:
    """`shapes` counts, for each pattern, the shapes that its trips name."""

    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._stop_ids = np.array([stop.id for stop in feed.stations.stops], dtype=object)
        platforms = feed.stations.platforms
        self._platform_ids = np.array(
            [platforms[k].id if k in platforms else "" for k in feed.stations.station_of], object
        )
        self._space = in_space([stop.point for stop in feed.stations.stops])
        self._patterns: dict[bytes, Pattern] = {}
        self._profiles: dict[bytes, Profile] = {}
        self.shapes = defaultdict[tuple[str, ...], Counter[str]](Counter)

    def trips(self, days: Mapping[str, pd.DataFrame]) -> list[Trip]:
        """The trips of one route, or none if it never gets from one stop to another.

        `days` holds its runs by day type.
        """
        feed = self._feed
        numbers = np.unique(np.concatenate([runs["trip"].to_numpy() for runs in days.values()]))
        moves = np.array([np.ptp(feed.calls.station[feed.calls.of(number)]) > 0 for number in numbers], dtype=bool)
        if not moves.any():
            return []
        about = feed.trips.loc[np.r_[numbers[moves], numbers[~moves]]]
        directions = self._directions(about.iloc[: moves.sum()])
        directions += directions[:1] * int((~moves).sum())
        models = {}
        for number, (direction, direction_id), headsign, name, shape in zip(
            about.index.tolist(), directions, about["headsign"], about["short_name"], about["shape"], strict=True
        ):
            pattern = self._pattern(number, direction, direction_id)
            self.shapes[pattern.stops][shape] += 1
            models[number] = (pattern, self._profile(number), " ".join(headsign.split()), " ".join(name.split()))
        found = []
        for day_type, runs in days.items():
            ids = Counter[str]()
            columns = (runs[field].tolist() for field in ("trip", "start", "block", "block_order", "is_repeat"))
            for number, start, block, order, is_repeat in zip(*columns, strict=True):
                pattern, profile, headsign, name = models[number]
                key = f"{feed.trip_ids[number]}@{format_clock(start)}" if is_repeat else feed.trip_ids[number]
                ids[key] += 1
                key = key if ids[key] == 1 else f"{key}#{ids[key]}"
                start = to_the_second(start)
                found.append(Trip(key, day_type, pattern, profile, start, block, order, False, "", headsign, name))
        return found

    def _directions(self, trips: pd.DataFrame) -> list[tuple[Direction, str]]:
        """Each trip's direction, with the feed's direction_id where that says otherwise.

        Unless the feed tells two directions apart, a trip is inbound if it runs against the route's most frequent one.
        """
        given = [text.removesuffix(".0") for text in trips["direction"]]
        if set(given) == {"0", "1"}:
            return [("inbound" if text == "1" else "outbound", "") for text in given]
        calls = self._feed.calls
        ways = [calls.station[calls.of(number)].tobytes() for number in trips.index]
        counts = Counter(way for way, text in zip(ways, given, strict=True) if text == "0") or Counter(ways)
        main = np.frombuffer(max(counts, key=lambda way: (counts[way], len(way))), np.intp)
        is_back = {way: self._runs_against(np.frombuffer(way, np.intp), main) for way in set(ways)}
        is_told = {"0", "1"} <= set(given)
        found: list[tuple[Direction, str]] = []
        for way, text in zip(ways, given, strict=True):
            is_inbound = text == "1" if is_told and text in ("0", "1") else is_back[way]
            differs = text in ("0", "1") and is_inbound != (text == "1")
            found.append(("inbound" if is_inbound else "outbound", text if differs else ""))
        return found

    def _runs_against(self, stations: Indices, main: Indices) -> bool:
        apart = np.linalg.norm(self._space[stations][:, None] - self._space[main][None], axis=2)
        steps = np.diff(apart.argmin(axis=1)[apart.min(axis=1) <= _ON_THE_SAME_WAY_KM])
        if trend := int(np.sign(steps).sum()):
            return trend < 0
        return bool(apart[0, -1] + apart[-1, 0] < apart[0, 0] + apart[-1, -1])

    def _pattern(self, trip: int, direction: Direction, direction_id: str) -> Pattern:
        calls = self._feed.calls
        rows = calls.of(trip)
        codes = calls.codes[rows]
        key = f"{direction} {direction_id} ".encode() + calls.platform[rows].tobytes() + codes.tobytes()
        if key not in self._patterns:
            stops = tuple(self._stop_ids[calls.station[rows]])
            platforms = unless_all_usual(self._platform_ids[calls.platform[rows]])
            pickups, drop_offs, timing = (unless_all_usual(column) for column in codes.T.tolist())
            self._patterns[key] = Pattern(direction, stops, platforms, pickups, drop_offs, timing, direction_id)
        return self._patterns[key]

    def _profile(self, trip: int) -> Profile:
        calls = self._feed.calls
        rows = calls.of(trip)
        times = np.column_stack([calls.arrival[rows], calls.departure[rows]])
        known = ~np.isnan(times[:, 0])
        times = np.round(60 * (times - times[known.argmax(), 1])) + 0.0
        key = times.tobytes() if known.all() else times.tobytes() + calls.station[rows].tobytes()
        if key not in self._profiles:
            arrivals, departures = _filled_in(times, known, self._space[calls.station[rows]]).T.tolist()
            arrival_s = tuple(arrivals)
            self._profiles[key] = Profile(arrival_s, arrival_s if arrivals == departures else tuple(departures))
        return self._profiles[key]


def _filled_in(seconds: Floats, known: NDArray[np.bool_], points: Floats) -> NDArray[np.int64]:
    """Each call's arrival and departure, never before the one before. Blank times are spread by distance.

    A blank before the first time, or after the last, takes that time.
    """
    first, *later = seconds[known].ravel()
    # Some feeds start again at 00:00 in the middle of a trip.
    onward = np.maximum.accumulate(np.unwrap(later, period=60 * DAY))
    filled = seconds.copy()
    filled[known] = np.r_[min(first, 0) if known[0] else 0, onward].reshape(-1, 2)
    if not known.all():
        km = np.r_[0, (np.linalg.norm(np.diff(points, axis=0), axis=1) + 1e-6).cumsum()]
        filled[~known] = np.interp(km[~known], np.repeat(km[known], 2), filled[known].ravel())[:, None]
    return np.round(filled).astype(np.int64)
