"""Whether a scenario's trips keep its timetable rules.

A rule's demands come from the periodic model, and are checked on the real times of the trips that start in the window.
"""

import numpy as np
from numpy.typing import NDArray

from hubline.evaluation.operations import key_figures
from hubline.scenario.calls import TOLERANCE, call_times
from hubline.scenario.model import Rule, Scenario
from hubline.scenario.operations import departures
from hubline.scenario.periodic import PeriodicModel, periodic_model
from hubline.scenario.rules import Apart, Moment, Within, demands

_Times = NDArray[np.float64]
# A line at an even headway is checked for this long, which shows every gap that it has to another.
_CHECKED_MIN = 240
# A real trip's start and its run time are each rounded to the second.
_ROUNDING_MIN = 2.01 / 60


def is_kept(scenario: Scenario, rule: Rule) -> bool | None:
    """None if the rule concerns no line that runs in the window."""
    if rule.kind == "fleet":
        return key_figures(scenario)["vehicles"] <= (rule.vehicles or 0)
    model = periodic_model(scenario)
    own = model.scenario.rules.get(rule.id) if scenario.has_timetables else rule
    if own is None or not (demanded := demands(model.scenario, own)).gaps:
        return None
    check = _Check(model)
    if rule.kind == "single_track":
        return all(check.never_meet(there, back, rule.minutes) for there, back in demanded.opposing)
    return all(check.stay_apart(gap) if isinstance(gap, Apart) else check.connect(gap) for gap in demanded.gaps)


class _Check:
    def __init__(self, model: PeriodicModel) -> None:
        self._model = model
        self._tolerance = _ROUNDING_MIN if model.branches else TOLERANCE

    def stay_apart(self, gap: Apart) -> bool:
        later = self._times(gap.b)[None] - self._times(gap.a)[:, None]
        if gap.a == gap.b:
            np.fill_diagonal(later, np.nan)
        return not ((later < gap.after - self._tolerance) & (later > self._tolerance - gap.before)).any()

    def never_meet(self, there: tuple[Moment, Moment], back: tuple[Moment, Moment], margin: float) -> bool:
        """Each direction is given as its entering the single track, and its leaving it."""
        enters, leaves = (self._times(moment)[:, None] for moment in there)
        enters_back, leaves_back = (self._times(moment)[None] for moment in back)
        margin -= self._tolerance
        return not ((enters_back < leaves + margin) & (enters < leaves_back + margin)).any()

    def connect(self, gap: Within) -> bool:
        """Near the window's ends, the trip that would connect may start outside it, and is not asked for."""
        if gap.a is None:
            return self._leaves_on_time(gap)
        own, others = self._times(gap.a), self._times(gap.b)
        if np.isnan(others).all():
            return False
        own = own[(own + gap.least >= np.nanmin(others)) & (own + gap.most <= np.nanmax(others))]
        return bool(self._falls_within(others[None] - own[:, None], gap).any(axis=1).all())

    def _leaves_on_time(self, gap: Within) -> bool:
        """At the very time, if that is in the window. Otherwise the window's trips must keep to the same minutes."""
        scenario = self._model.scenario
        headway = scenario.lines[gap.b.line].headway_min
        branch = self._model.branches.get(gap.b.line)
        if branch and self._falls_within(self._day_times(gap.b), gap).any():
            return True
        inside = self._times(gap.b)
        if branch and np.nanmin(inside, initial=np.inf) <= gap.least <= np.nanmax(inside, initial=0):
            return False
        same_minutes = gap.least + (inside - gap.least + self._tolerance) % headway - self._tolerance
        return bool(self._falls_within(same_minutes, gap).any())

    def _falls_within(self, minutes: _Times, gap: Within) -> NDArray[np.bool_]:
        return (minutes >= gap.least - self._tolerance) & (minutes <= gap.most + self._tolerance)

    def _day_times(self, moment: Moment) -> _Times:
        course = self._model.branches[moment.line].courses[moment.direction]
        return course.times_at(moment.call, leaves=moment.leaves) + moment.later

    def _times(self, moment: Moment) -> _Times:
        """For each trip of a direction that starts in the window. It is NaN for one that does not come by."""
        if branch := self._model.branches.get(moment.line):
            return self._day_times(moment)[branch.courses[moment.direction].is_inside]
        scenario = self._model.scenario
        line = scenario.lines[moment.line]
        times = call_times(line.directions[moment.direction])
        # It runs all day, so the trips before and after count too.
        reach = line.headway_min + times[-1][0] + _CHECKED_MIN / 2
        starts = departures(
            scenario, line, moment.direction, scenario.settings.start - reach, scenario.settings.end + reach
        )
        return np.add(starts, times[moment.call][moment.leaves] + moment.later)
