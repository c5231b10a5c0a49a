"""What a stored scenario takes to run, beside its baseline. The editor's figures and the table of lines share this."""

import threading
from dataclasses import asdict, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from hubline.evaluation.operations import Operations, key_figures, operations
from hubline.evaluation.warnings import rule_warnings
from hubline.scenario.days import DayType
from hubline.scenario.model import Mode, Scenario
from hubline.scenario.service import usual_hours
from hubline.workspace.scenarios import Stored
from hubline_dashboard.store import workspace

# Whoever asks second waits for the first one's answer, rather than work it out too and slow an edit down.
_ONE_AT_A_TIME = threading.Lock()


class Snapshot(NamedTuple):
    """A scenario with its figures."""

    scenario: Scenario
    operations: Operations


class _Prices(NamedTuple):
    """What the baseline takes over from the scenario as it is now, so that the two differ in their service alone."""

    modes: tuple[Mode, ...]
    day_types: tuple[DayType, ...]
    day_type: str
    hours: tuple[float, float]
    detour: float


def now_and_baseline(stored: Stored) -> tuple[Snapshot, Snapshot]:
    """Both are for the window's day type, at the present cost rates and days a year."""
    scenario = stored.scenario
    prices = _Prices(
        modes=tuple(scenario.modes.values()),
        day_types=tuple(scenario.days.values()),
        day_type=scenario.window.day_type,
        hours=usual_hours(scenario),
        detour=scenario.settings.detour,
    )
    with _ONE_AT_A_TIME:
        now = _at_revision(stored.id, stored.revision)
        return now, now if stored.baseline == stored.revision else _baseline(stored.id, stored.baseline, prices)


@lru_cache(maxsize=3)
def _at_revision(key: int, revision: int) -> Snapshot:
    scenario = workspace().scenarios.at_revision(key, revision)
    return Snapshot(scenario, operations(scenario))


@lru_cache(maxsize=4)
def _baseline(key: int, revision: int, prices: _Prices) -> Snapshot:
    """A day type that has been deleted since keeps its days, as deleting it was a cut in service."""
    old = workspace().scenarios.at_revision(key, revision)
    start, end = prices.hours
    spares = {key: day.spare_vehicles for key, day in old.days.items()}
    days = {day.id: replace(day, spare_vehicles=spares.get(day.id, "")) for day in prices.day_types}
    priced = replace(
        old,
        modes={**old.modes, **{mode.id: mode for mode in prices.modes}},
        day_types={**old.days, **days},
        settings=replace(old.settings, day_type=prices.day_type, start=start, end=end, detour=prices.detour),
    )
    return Snapshot(priced, operations(priced))


def live_figures(stored: Stored) -> dict[str, Any]:
    """For the editor's scripts. A fleet limit's warnings come with it, as they need the vehicles."""
    now, baseline = now_and_baseline(stored)
    scenario = now.scenario
    limits = (rule for rule in scenario.rules.values() if rule.kind == "fleet")
    return {
        "revision": stored.revision,
        "day": scenario.days[now.operations.day_type].name,
        "currency": scenario.settings.currency,
        "now": _side(now),
        "baseline": _side(baseline),
        "window_vehicles": key_figures(scenario)["vehicles"],
        "rule_warnings": {
            rule.id: [f"{issue.problem} {issue.remedy}" for issue in rule_warnings(scenario, rule)] for rule in limits
        },
    }


def _side(snapshot: Snapshot) -> dict[str, Any]:
    lines = snapshot.scenario.lines
    return {
        "total": asdict(snapshot.operations.total),
        "lines": {
            key: {"name": lines[key].name, "colour": lines[key].colour, **asdict(figures)}
            for key, figures in snapshot.operations.lines.items()
        },
        "vehicles_out": vehicles_by_time(snapshot.operations),
    }


def vehicles_by_time(figures: Operations) -> list[tuple[float, int]]:
    """Each time from midnight on at which the number of vehicles out changes, with that number. All modes count."""
    modes = figures.vehicles_out.values()
    moments = np.concatenate([[0.0], *(times for spans in modes for times in spans)])
    times = np.unique(np.round(60 * moments.clip(0))) / 60
    vehicles = sum((spans.at(times) for spans in modes), np.zeros(len(times), dtype=np.intp))
    changes = np.flatnonzero(np.diff(vehicles, prepend=0))
    return list(zip(times[changes].round(2).tolist(), vehicles[changes].tolist(), strict=True))
