"""Fit a scenario to a period, and to a minimum turnaround."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from statistics import fmean
from typing import Any

from hubline.planners.timetable.network import runs_per_period
from hubline.scenario.model import Call, End, Line, Scenario
from hubline.scenario.operations import TOLERANCE, departs, layovers
from hubline.wording import count, listing


def choose_period(lines: Collection[Line]) -> int:
    """An hour, unless that changes the headways by more than 8% on average and two hours do much better."""

    def distortion(period: int) -> float:
        return fmean(abs(math.log(period / runs_per_period(line, period) / line.headway_min)) for line in lines)

    return 120 if distortion(60) > max(0.08, 1.5 * distortion(120)) else 60


def fit_to_period(scenario: Scenario, period: int, fixed: Collection[str] = ()) -> Scenario:
    """Round each headway to one that divides the period, and set every departure time.

    A `fixed` line keeps its departures and holds, and has no limit on its turnarounds.
    """

    def fit(line: Line) -> Line:
        headway = period / runs_per_period(line, period)
        rounded = replace(line, headway_min=headway)
        if line.id in fixed:
            rounded = replace(
                rounded,
                outbound=_with_set_holds(line.outbound),
                inbound=_with_set_holds(line.inbound),
                max_turn_start=None,
                max_turn_end=None,
            )
        if not line.inbound:
            return rounded
        leaves = departs(scenario, line, "inbound")
        if abs(headway - line.headway_min) > TOLERANCE and line.id not in fixed:
            # The old departure minutes mean nothing at another headway. Keep the layover, unless it wastes a vehicle.
            earliest = replace(rounded, inbound_departs=None)
            spare = layovers(scenario, line)["end"] - line.min_turn_end
            spare = min(spare, layovers(scenario, earliest)["start"] - line.min_turn_start)
            leaves = departs(scenario, earliest, "inbound") + math.floor(spare + TOLERANCE)
        return replace(rounded, inbound_departs=leaves)

    return replace(scenario, lines={key: fit(line) for key, line in scenario.lines.items()})


def _with_set_holds(calls: tuple[Call, ...]) -> tuple[Call, ...]:
    """As part of the dwell, a hold is not the planner's to change."""
    return tuple(replace(c, dwell_min=c.dwell_min + c.hold_min, hold_min=0) if c.hold_min else c for c in calls)


def with_min_turnaround(scenario: Scenario, least: float, fixed: Collection[str] = ()) -> Scenario:
    """Raise every shorter minimum turnaround to `least`, and its maximum by as much, but on the `fixed` lines."""

    def limits(line: Line, end: End) -> dict[str, Any]:
        own, most = line.turnaround(end)
        rise = max(0.0, least - own) if (line.inbound or end == "start") and line.id not in fixed else 0
        return {
            f"min_turn_{end}": max(own, least) if rise else own,
            f"max_turn_{end}": None if most is None else most + rise,
        }

    lines = {key: replace(line, **limits(line, "start"), **limits(line, "end")) for key, line in scenario.lines.items()}
    return replace(scenario, lines=lines)


def rounded_lines(scenario: Scenario, fitted: Scenario, fixed: Collection[str]) -> list[Line]:
    lines = (line for line in scenario.lines_by_name() if line.id not in fixed)
    return [line for line in lines if abs(line.headway_min - fitted.lines[line.id].headway_min) > 0.005]


def rounding_notes(scenario: Scenario, fitted: Scenario, period: int, fixed: Collection[str]) -> Iterator[str]:
    yield f"The timetable repeats every {period} minutes. Departures move by whole minutes; run times are not rounded."
    changes = [
        f"{line.name} from {round(line.headway_min, 2):g} to {round(fitted.lines[line.id].headway_min, 2):g} min"
        for line in rounded_lines(scenario, fitted, fixed)
    ]
    if changes:
        yield (
            f"The plans round {count(len(changes), 'headway')} to divide the period: {listing(changes, most=12)}. "
            "Today’s figures are for the headways as they are."
        )
