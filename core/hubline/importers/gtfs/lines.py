"""Make the lines of one route, noting what that simplifies."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from statistics import harmonic_mean

import numpy as np
import pandas as pd

from hubline.importers.gtfs import timing
from hubline.importers.gtfs.feed import Feed
from hubline.importers.gtfs.patterns import Pattern, find_patterns, fold_variants, pair_directions
from hubline.importers.gtfs.places import Route
from hubline.scenario.model import DEFAULT_MODES, Line, Scenario
from hubline.scenario.operations import layovers, trip_min

# A fitted departure may miss a turnaround that the real trips make, by about this much.
_FITTING_ERROR_MIN = 1.5

SIMPLIFICATIONS = {
    "folded": "Short workings and trips that skip a few stops count as trips of their main line",
    "branches": "Each branch or stopping pattern became a line of its own",
    "loops": "Loops run one way round",
    "one way": "Patterns with no matching return trip in the window run one way, and return empty",
    "uneven": "Uneven departures were spaced evenly, at their mean headway",
    "unequal": "The two directions have different headways in the feed, and now share their mean",
    "blank": "Blank times were filled in by distance",
    "passed": "Calls where nobody may get on or off were dropped",
    "turnaround": "The feed's blocks do not show the turnarounds, so these start at the mode's usual minimum",
    "straight": "There is no usable shape, so links are straight and their length is estimated",
}


@dataclass
class LineMaker:
    """`simplified` collects route names under the keys of `SIMPLIFICATIONS`.
    The lines in `exact` keep the feed's very times.
    """

    feed: Feed
    window: tuple[float, float]
    block_layovers: "pd.Series[float]"

    def __post_init__(self) -> None:
        self.simplified: dict[str, list[str]] = defaultdict(list)
        self.exact: set[str] = set()

    def note(self, kind: str, route: Route, applies: object = True) -> None:
        if applies and route.name not in self.simplified[kind]:
            self.simplified[kind].append(route.name)

    def route_lines(self, route: Route, colour: str, day: pd.DataFrame) -> list[tuple[Line, list[Pattern]]]:
        """Each line with the patterns of its directions. `day` holds the route's runs on the date."""
        pairs = pair_directions(fold_variants(find_patterns(self.feed, day, self.window)))
        if not pairs:
            return []
        self.note("branches", route, len(pairs) > 1)
        made = []
        for number, (name, (there, back)) in enumerate(zip(self._names(route, pairs), pairs, strict=True), start=1):
            key = " ".join(route.id.split()) + (f"~{number}" if number > 1 else "")
            made.append((self._line(route, key, name, colour, there, back), [there, back] if back else [there]))
        return made

    def _names(self, route: Route, pairs: list[tuple[Pattern, Pattern | None]]) -> list[str]:
        two_way = sum(back is not None for _, back in pairs)
        stops = self.feed.stations.stops
        ends = [(stops[there.stations[0]].name, stops[there.stations[-1]].name) for there, _ in pairs]
        shared = {
            end for end in ends[0] if all(end in other for other, pair in zip(ends, pairs, strict=True) if pair[1])
        }
        names, seen = [], Counter[str]()
        for (first, last), (there, back) in zip(ends, pairs, strict=True):
            if len(pairs) == 1 or (back and two_way == 1):
                name = f"{route.name} {route.long_name}"
            elif there.is_loop:
                name = f"{route.name} loop from {first}"
            elif back:
                name = (
                    f"{route.name} ({' – '.join([end for end in (first, last) if end not in shared] or (first, last))})"
                )
            else:
                name = f"{route.name} {first} to {last}"
            seen[name] += 1
            names.append(name if seen[name] == 1 else f"{name} {seen[name]}")
        return names

    def _line(self, route: Route, key: str, name: str, colour: str, there: Pattern, back: Pattern | None) -> Line:
        patterns = [there, back] if back else [there]
        headways = [timing.headway(pattern, self.window) for pattern in patterns]
        exact = timing.exact_headway(patterns, self.window)
        headway = exact or timing.tidy_headway(harmonic_mean(headways))
        departure = timing.exact_departure if exact else timing.departure
        self.exact |= {key} if exact else set()
        self.note("unequal", route, not exact and max(headways) > 1.2 * min(headways))
        self.note("loops" if there.is_loop else "one way", route, not back)
        for pattern in patterns:
            self._note_pattern(route, pattern)
        calls = [timing.median_calls(self.feed, pattern) for pattern in patterns]
        return Line(
            id=key,
            name=name,
            mode=route.mode,
            colour=colour,
            headway_min=headway,
            outbound=calls[0],
            inbound=calls[1] if back else (),
            outbound_departs=departure(there, headway),
            inbound_departs=departure(back, headway) if back else None,
            min_turn_start=self._turnaround(route, there, trip_min(calls[-1])),
            min_turn_end=self._turnaround(route, back, trip_min(calls[0])) if back else 0,
            route=route.name,
        )

    def _note_pattern(self, route: Route, pattern: Pattern) -> None:
        rows, gaps = self.feed.calls.of(pattern.runs["trip"].iloc[0]), np.diff(pattern.starts)
        self.note("folded", route, pattern.folded)
        self.note("uneven", route, len(gaps) and np.ptp(gaps) > max(1, gaps.mean() / 5))
        self.note("blank", route, np.isnan(self.feed.calls.departure[rows]).any())
        self.note("passed", route, not self.feed.calls.serves_riders[rows].all())

    def _turnaround(self, route: Route, leaving: Pattern, trip_before: float) -> float:
        """The day's shortest layover before this pattern. A long one is idle time, and says nothing of the minimum."""
        usual = DEFAULT_MODES[route.mode].turnaround_min
        seen = self.block_layovers.reindex(leaving.day.index).dropna()
        self.note("turnaround", route, seen.empty)
        return usual if seen.empty else float(min(seen.min(), max(usual, 0.15 * trip_before)) * 2 // 1 / 2)


def keep_tight_turnaround(scenario: Scenario, line: Line) -> Line:
    """Where the return trip just misses the turnaround, let it leave that much later rather than add a vehicle."""
    spare = layovers(scenario, line).get("end", -math.inf) - line.min_turn_end
    return replace(line, inbound_departs=None) if line.headway_min - spare <= _FITTING_ERROR_MIN else line
