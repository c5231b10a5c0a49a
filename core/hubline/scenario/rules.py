"""What each timetable rule demands of the lines' arrivals and departures. The lines must be at even headways."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, combinations_with_replacement, pairwise, product
from typing import NamedTuple

from hubline.geo import distance_km
from hubline.scenario.model import Direction, Rule, Scenario
from hubline.scenario.operations import TOLERANCE, call_times, departs
from hubline.scenario.passes import Pass, Spot, passes
from hubline.scenario.sections import sides

_LAST_SECOND = 59 / 60


class Moment(NamedTuple):
    """The arrivals of a line at one of its calls or, if it `leaves`, its departures, or so many minutes `later`."""

    line: str
    direction: Direction
    call: int
    leaves: bool
    later: float = 0

    def time(self, scenario: Scenario) -> float:
        """One of them. The others follow at the headway."""
        line = scenario.lines[self.line]
        return (
            departs(scenario, line, self.direction)
            + call_times(line.directions[self.direction])[self.call][self.leaves]
            + self.later
        )


class Apart(NamedTuple):
    """No b comes less than `after` minutes after an a, or less than `before` minutes before one.

    With `blocks`, a vehicle has to wait for the one ahead if that is late.
    """

    a: Moment
    b: Moment
    after: float
    before: float
    blocks: bool = True


class Within(NamedTuple):
    """For each a, some b comes from `least` to `most` minutes later. Without an a, these count from midnight."""

    a: Moment | None
    b: Moment
    least: float
    most: float


@dataclass(frozen=True)
class Demands:
    """Vehicles may hold at the calls in `holds` to meet them, and must not at those in `no_holds`.

    `crossings` pair a vehicle's leaving single track with an opposing one's entering it. `opposing` pairs two opposing
    directions, each as its entering and its leaving.
    """

    gaps: tuple[Apart | Within, ...] = ()
    holds: tuple[Moment, ...] = ()
    no_holds: tuple[Moment, ...] = ()
    crossings: tuple[tuple[Moment, Moment], ...] = ()
    opposing: tuple[tuple[tuple[Moment, Moment], tuple[Moment, Moment]], ...] = ()

    def moments(self) -> set[Moment]:
        return {moment for gap in self.gaps for moment in gap[:2] if isinstance(moment, Moment)}


def demands(scenario: Scenario, rule: Rule, *, holds: bool = True) -> Demands:
    """Without `holds`, vehicles are taken to run through single track without holding, as the planner has them."""
    if rule.kind == "fleet":
        return Demands()
    if rule.kind in ("departure", "connection"):
        return _at_a_stop(scenario, rule)
    single = rule.kind == "single_track"
    occupies = single or (rule.kind == "headway" and not rule.overtaking)
    forward, backward = sides(scenario, rule.stop or "", rule.to_stop or "")
    there, back = (
        [(stops, passes(scenario, stops, without_calling=occupies)) for stops in ways]
        for ways in (forward, backward if single or rule.both_ways else [])
    )
    ends = tuple(_moment(run, spot) for _, runs in there + back for run in runs for spot in (run.enters, run.leaves))
    if single:
        opposing = ([run for _, runs in way for run in runs] for way in (there, back))
        return replace(_single_track(*opposing, margin=rule.minutes, holds=holds), holds=ends)
    if rule.kind == "headway":
        pairs = (pair for _, runs in there + back for pair in combinations_with_replacement(runs, 2))
        return Demands(tuple(gap for p, q in pairs for gap in _following(p, q, rule)), ends)
    whole = [[run for run in runs if {0, len(stops) - 1} <= run.spots.keys()] for stops, runs in there + back]
    return Demands(tuple(gap for runs in whole for gap in _spaced(runs, rule.minutes)), ends)


def _moment(run: Pass, spot: Spot, *, leaves: bool = True) -> Moment:
    return Moment(run.line.id, run.direction, spot.call, leaves or spot.later is not None, spot.later or 0)


def _single_track(there: list[Pass], back: list[Pass], *, margin: float, holds: bool) -> Demands:
    pairs = list(product(there, back))
    return Demands(
        gaps=tuple(_crossing(p, q, margin, holds) for p, q in pairs),
        no_holds=tuple(_moment(run, spot) for run in (*there, *back) for spot in run.calls_inside),
        crossings=tuple(
            (_moment(p, p.leaves, leaves=False), _moment(q, q.enters)) for p, q in (*pairs, *product(back, there))
        ),
        opposing=tuple((_through(p), _through(q)) for p, q in pairs),
    )


def _through(run: Pass) -> tuple[Moment, Moment]:
    return _moment(run, run.enters), _moment(run, run.leaves, leaves=False)


def _crossing(p: Pass, q: Pass, margin: float, holds: bool) -> Apart:
    there, back = (run.minutes(run.enters, run.leaves, holds=holds) + margin for run in (p, q))
    return Apart(_moment(p, p.enters), _moment(q, q.enters), there, back, blocks=False)


def _following(p: Pass, q: Pass, rule: Rule) -> Iterator[Apart]:
    """From each stop that both reach to the next. The faster one sets out so late that it cannot catch up."""
    for start, end in pairwise(position for position in p.spots if position in q.spots):
        own, other = (run.minutes(run.spots[start], run.spots[end], holds=False) for run in (p, q))
        lead, least = 0 if rule.overtaking else own - other, rule.minutes
        yield Apart(_moment(p, p.spots[start]), _moment(q, q.spots[start]), least + max(0, lead), least + max(0, -lead))
        if not rule.overtaking:
            yield Apart(_moment(p, p.spots[end], leaves=False), _moment(q, q.spots[end], leaves=False), least, least)


def _spaced(runs: list[Pass], tolerance: float) -> Iterator[Apart]:
    """Even means the mean gap or, where two headways do not allow it, half of their greatest common divisor."""
    pairs = list(combinations(runs, 2))
    even = min((_common_divisor(p.line.headway_min, q.line.headway_min) / 2 for p, q in pairs), default=0)
    least = max(0.0, min(even, 1 / sum(1 / run.line.headway_min for run in runs)) - tolerance) if pairs else 0
    return (Apart(_moment(p, p.enters), _moment(q, q.enters), least, least, blocks=False) for p, q in pairs)


def _common_divisor(a: float, b: float) -> float:
    while b > 1e-3:
        a, b = b, abs(math.remainder(a, b))
    return a


def _at_a_stop(scenario: Scenario, rule: Rule) -> Demands:
    def find(line: str | None, direction: Direction, stop: str | None, *, leaves: bool) -> Moment | None:
        calls = scenario.lines[line or ""].directions.get(direction, ())
        indices = range(len(calls) - 1) if leaves else range(len(calls) - 1, 0, -1)
        return next((Moment(line or "", direction, i, leaves) for i in indices if calls[i].stop == stop), None)

    own = find(rule.line, rule.direction, rule.stop, leaves=rule.kind == "departure")
    if rule.kind == "departure":
        time = math.floor(rule.time or 0)
        gaps = (Within(None, own, time - rule.minutes, time + rule.minutes + _LAST_SECOND),) if own else ()
        return Demands(gaps, (own,) if own else ())
    if own is None or (onward := find(rule.to_line, rule.to_direction, rule.to_stop or rule.stop, leaves=True)) is None:
        return Demands()
    least = change_min(scenario, rule.stop, rule.to_stop)
    if scenario.lines[own.line].headway_min < scenario.lines[onward.line].headway_min - TOLERANCE:
        return Demands((Within(onward, own, -least - rule.minutes, -least),), (own, onward))
    return Demands((Within(own, onward, least, least + rule.minutes),), (own, onward))


def change_min(scenario: Scenario, off: str | None, on: str | None) -> float:
    """The time to change at a stop, or to walk on to another as the crow flies times the detour factor.

    A rule for changing between the two stops comes first.
    """
    settings = scenario.settings
    for rule in scenario.transfer_rules:
        if (
            (rule.from_stop, rule.to_stop) == (off, on or off)
            and rule.is_general
            and rule.takes not in (None, math.inf)
        ):
            return rule.takes or 0.0
    a, b = (scenario.stops[stop or off or ""] for stop in (off, on))
    own = (settings.transfer_min if stop.transfer_min is None else stop.transfer_min for stop in (a, b))
    return max(60 * settings.detour * distance_km(a.point, b.point) / settings.walk_kmh, *own)


def fleet_limit(scenario: Scenario) -> Rule | None:
    """The tightest."""
    limits = [rule for _, rule in sorted(scenario.rules.items()) if rule.kind == "fleet"]
    return min(limits, key=lambda rule: rule.vehicles or 0, default=None)


def references(rule: Rule) -> Iterator[tuple[str, str, str]]:
    """Each field that names a row, that row's table, and its id."""
    for field in ("stop", "to_stop", "line", "to_line"):
        if (key := getattr(rule, field)) is not None:
            yield field, f"{field.removeprefix('to_')}s", key


def without_orphan_rules(scenario: Scenario) -> Scenario:
    """Drop the rules whose stops or lines are gone, and the platforms whose stations are."""
    if any(platform.stop not in scenario.stops for platform in scenario.platforms.values()):
        platforms = {key: platform for key, platform in scenario.platforms.items() if platform.stop in scenario.stops}
        scenario = replace(scenario, platforms=platforms)
    kept = {
        key: rule
        for key, rule in scenario.rules.items()
        if all(name in getattr(scenario, table) for _, table, name in references(rule))
    }
    return scenario if len(kept) == len(scenario.rules) else replace(scenario, rules=kept)
