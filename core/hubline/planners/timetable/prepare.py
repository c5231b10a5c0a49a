"""Fit a scenario to a period, and to a minimum turnaround."""

import math
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean
from typing import Any

from hubline.evaluation.operations import key_figures
from hubline.planners.timetable.network import runs_per_period
from hubline.scenario.model import End, Line, Scenario
from hubline.scenario.operations import TOLERANCE, departs, layovers
from hubline.wording import count, listing


def choose_period(scenario: Scenario) -> int:
    """An hour, unless that changes the headways by more than 8% on average and two hours do much better."""

    def distortion(period: int) -> float:
        lines = scenario.lines.values()
        return fmean(abs(math.log(period / runs_per_period(line, period) / line.headway_min)) for line in lines)

    return 120 if distortion(60) > max(0.08, 1.5 * distortion(120)) else 60


def fit_to_period(scenario: Scenario, period: int) -> Scenario:
    """Round each headway to one that divides the period, and fix every departure time."""

    def fit(line: Line) -> Line:
        headway = period / runs_per_period(line, period)
        rounded = replace(line, headway_min=headway)
        if not line.inbound:
            return rounded
        leaves = departs(scenario, line, "inbound")
        if abs(headway - line.headway_min) > TOLERANCE:
            # The old departure minutes mean nothing at another headway. Keep the layover, unless it wastes a vehicle.
            earliest = replace(rounded, inbound_departs=None)
            spare = layovers(scenario, line)["end"] - line.min_turn_end
            spare = min(spare, layovers(scenario, earliest)["start"] - line.min_turn_start)
            leaves = departs(scenario, earliest, "inbound") + math.floor(spare + TOLERANCE)
        return replace(rounded, inbound_departs=leaves)

    return replace(scenario, lines={key: fit(line) for key, line in scenario.lines.items()})


def with_min_turnaround(scenario: Scenario, least: float) -> Scenario:
    """Raise every shorter minimum turnaround to `least`, and its maximum by as much."""

    def limits(line: Line, end: End) -> dict[str, Any]:
        own, most = line.turnaround(end)
        rise = max(0.0, least - own) if line.inbound or end == "start" else 0
        return {
            f"min_turn_{end}": max(own, least) if rise else own,
            f"max_turn_{end}": None if most is None else most + rise,
        }

    lines = {key: replace(line, **limits(line, "start"), **limits(line, "end")) for key, line in scenario.lines.items()}
    return replace(scenario, lines=lines)


def rounded_lines(scenario: Scenario, fitted: Scenario) -> list[Line]:
    lines = scenario.lines_by_name()
    return [line for line in lines if abs(line.headway_min - fitted.lines[line.id].headway_min) > 0.005]


def rounding_notes(scenario: Scenario, fitted: Scenario, period: int) -> Iterator[str]:
    yield f"The timetable repeats every {period} minutes. Departures move by whole minutes; run times are not rounded."
    changes = [
        f"{line.name} from {round(line.headway_min, 2):g} to {round(fitted.lines[line.id].headway_min, 2):g} min"
        for line in rounded_lines(scenario, fitted)
    ]
    if changes:
        yield f"Rounded {count(len(changes), 'headway')} to divide the period: {listing(changes, most=12)}."
        exact, rounded = (key_figures(city)["vehicles"] for city in (scenario, fitted))
        note = "Today’s timetable is compared at the rounded headways"
        yield (
            f"{note}."
            if exact == rounded
            else f"{note}, where it needs {count(rounded, 'vehicle')} instead of {exact}."
        )
