"""The four delay tests of Müller-Hannemann and others, Towards Improved Robustness of Public Transport by a
Machine-Learned Oracle, ATMOS 2021, simulated directly.

Delay is absorbed a little while driving, by holds, and by the spare minutes of a turnaround. It passes to the next trip
of a vehicle's block, to the vehicle behind under a minimum headway, to opposing ones on single track, and to guaranteed
connections. Others do not wait.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np

from hubline.planners.timetable.delays.day import RIDING_MIN, Day, roll_out
from hubline.planners.timetable.delays.spread import Harm, Incidents, spread
from hubline.routing.demand import hourly_trips
from hubline.routing.rides import Router, sampled
from hubline.scenario.model import Call, Line, Scenario, Stop
from hubline.solving.arrays import Floats, Ints
from hubline.solving.compiled import warm_up
from hubline.solving.result import Report

LATE_START_MIN, SLOW_MIN, BLOCKED_MIN = 5, 2, 15
# An incident begins once the network has filled with riders.
_ONSET_MIN, _SLOW_FOR_MIN = 30, 60
# Random delays: the share of trips that start late, the minutes of driving between hindrances, and the mean of each.
_LATE_SHARE, _MEAN_LATE_MIN, _DRIVE_BETWEEN_MIN, _MEAN_HINDRANCE_MIN = 0.2, 2, 20, 1
_MOST_DAYS, _FEWEST_DAYS, _EVENTS_OF_ALL_DAYS = 100, 4, 4_000_000

_Key = TypeVar("_Key", bound=Hashable)


@dataclass(frozen=True)
class Weakness:
    """The harm of an incident at one place: a stop, or the two of a section. A late start has its `line` too."""

    stops: tuple[str, ...]
    rider_minutes: float | None
    missed: float
    line: str = ""


@dataclass(frozen=True)
class RandomDelays:
    """Means over many days. `lateness[call, k]` is the chance that an arrival is over k minutes late."""

    minutes_per_rider: float
    rider_minutes: float
    missed: float
    missed_at: dict[str, float]
    lateness: Floats


@dataclass(frozen=True)
class Delays:
    """Each list has the worst place first. `demand` says where the riders come from."""

    late_start: list[Weakness]
    slow_section: list[Weakness]
    blocked_station: list[Weakness]
    random: RandomDelays
    demand: str


def prepare_delays(report: Report | None) -> float:
    """The seconds spent on first-time compilation."""
    stops = {key: Stop(key, key, 0, lon) for key, lon in (("a", 0), ("b", 0.02))}
    city = Scenario(stops=stops, lines={"x": Line("x", "x", "bus", "#000000", 60, (Call("a"), Call("b", 5)))})
    return warm_up(lambda: delay_tests(city), report)


def delay_tests(scenario: Scenario) -> Delays:
    trips = hourly_trips(scenario)
    day = roll_out(scenario, Router(scenario, sampled(trips), RIDING_MIN).rides(scenario))
    return Delays(_late_starts(day), _slow_sections(day), _blocked_stations(day), random_delays(day), trips.label)


def _late_starts(day: Day) -> list[Weakness]:
    """Each vehicle in turn starts its next trip late. A direction's figure is the mean over its trips among these."""
    time, onset, starts = day.events.time, day.scenario.settings.start + _ONSET_MIN, {}
    for route, trips in day.routes():
        key = (route.line.id, route.direction, route.pattern.stops[0])
        # A real vehicle that comes out much later meets no riders of these hours.
        until = onset + _SLOW_FOR_MIN if route.trips else np.inf
        for number, event in enumerate(_between(day, trips[:, 0, 1], onset, until).tolist()):
            if not number or event not in day.came_from or time[day.came_from[event]] < onset:
                starts[key, event] = [(np.array([event]), np.full(1, float(LATE_START_MIN)))]
    by_way = defaultdict(list)
    for (key, _), harm in _harm(day, starts, adds=False).items():
        by_way[key].append(harm)
    found = []
    for (line, _, stop), harms in by_way.items():
        minutes, missed = np.mean(harms, axis=0).tolist()
        found.append(Weakness((stop,), minutes, missed, line))
    return _worst_first(found)


def _slow_sections(day: Day) -> list[Weakness]:
    """Both ways between two neighbouring stops."""
    onset, sections = day.scenario.settings.start + _ONSET_MIN, defaultdict(list)
    for route, trips in day.routes():
        for index, hop in enumerate(pairwise(route.pattern.stops), start=1):
            if hop[0] != hop[1]:
                arrivals = _between(day, trips[:, index, 0], onset, onset + _SLOW_FOR_MIN)
                if len(arrivals) or not route.trips:
                    sections[tuple(sorted(hop))].append((arrivals, np.full(len(arrivals), float(SLOW_MIN))))
    return _worst_first(Weakness(stops, *figures) for stops, figures in _harm(day, sections, adds=True).items())


def _blocked_stations(day: Day) -> list[Weakness]:
    """Nothing arrives or leaves until the block ends."""
    onset, stations = day.scenario.settings.start + _ONSET_MIN, defaultdict(list)
    for route, trips in day.routes():
        for index, stop in enumerate(route.pattern.stops):
            sides = trips[:, index, int(index == 0) : 1 + (index < len(route.pattern.stops) - 1)]
            events = _between(day, sides.ravel(), onset, onset + BLOCKED_MIN)
            stations[stop].append((events, onset + BLOCKED_MIN - day.events.time[events]))
    return _worst_first(Weakness((stop,), *figures) for stop, figures in _harm(day, stations, adds=False).items())


def random_delays(day: Day) -> RandomDelays:
    """The same lines meet the same hindrances under any timetable, so that timetables can be compared."""
    time, random, network = day.events.time, np.random.default_rng(0), day.rides.network
    chance, mean = np.zeros(len(time)), np.full(len(time), float(_MEAN_HINDRANCE_MIN))
    for trips in day.trips:
        chance[trips[:, 0, 1]], mean[trips[:, 0, 1]] = _LATE_SHARE, _MEAN_LATE_MIN
        chance[trips[:, 1:, 0]] = (time[trips[:, 1:, 0]] - time[trips[:, :-1, 1]]).round(6) / _DRIVE_BETWEEN_MIN
    days, incidents = int(np.clip(_EVENTS_OF_ALL_DAYS // (len(time) + 1), _FEWEST_DAYS, _MOST_DAYS)), []
    for _ in range(days):
        hindrances = random.poisson(chance)
        events = np.flatnonzero(hindrances)
        incidents.append([(events, random.gamma(hindrances[events], mean[events]))])
    harm, missed_at = _spread(day, incidents, adds=True), defaultdict[str, float](float)
    for call in np.flatnonzero(harm.missed_at).tolist():
        route, index = network.call(call)
        missed_at[route.pattern.stops[index]] += harm.missed_at[call] / days
    arrivals, minutes = (
        days * np.bincount(day.events.call, minlength=len(network.transit.node)) / 2,
        float(harm.minutes.mean()),
    )
    per_rider = minutes / float(day.riders.ending.sum()) if minutes else 0.0
    return RandomDelays(per_rider, minutes, float(harm.missed.mean()), dict(missed_at), harm.late / arrivals[:, None])


def _between(day: Day, events: Ints, start: float, end: float) -> Ints:
    return events[(day.events.time[events] >= start) & (day.events.time[events] < end)]


def _harm(
    day: Day, incidents: Mapping[_Key, list[tuple[Ints, Floats]]], *, adds: bool
) -> dict[_Key, tuple[float, float]]:
    harm = _spread(day, list(incidents.values()), adds=adds)
    return dict(zip(incidents, zip(harm.minutes.tolist(), harm.missed.tolist(), strict=True), strict=True))


def _spread(day: Day, incidents: list[list[tuple[Ints, Floats]]], *, adds: bool) -> Harm:
    """Each incident is a list of events with their minutes."""
    first = np.cumsum([0, *(sum(len(events) for events, _ in parts) for parts in incidents)])
    parts = [(np.zeros(0, np.int64), np.zeros(0)), *(part for own in incidents for part in own)]
    events, minutes = (np.concatenate(column) for column in zip(*parts, strict=True))
    return spread(day, Incidents(first, events, minutes, adds))


def _worst_first(found: Iterable[Weakness]) -> list[Weakness]:
    return sorted(found, key=lambda weakness: -(weakness.rider_minutes or 0))
