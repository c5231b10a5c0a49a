"""The real city behind the periodic model: which lines may move, and what a timetable for the model makes of it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from hubline.evaluation.operations import key_figures
from hubline.planners.applying import window_note
from hubline.planners.base import Conflict, Remedy
from hubline.planners.timetable.network import Frame, runs_per_period
from hubline.planners.timetable.prepare import choose_period, fit_to_period
from hubline.scenario.edits import AnyEdit, Change, Retime, SetCallTimes
from hubline.scenario.edits.times import Timing
from hubline.scenario.edits.window import rewriting_trips
from hubline.scenario.model import Line, Scenario
from hubline.scenario.periodic import Branch, periodic_model
from hubline.scenario.rules import demands
from hubline.scenario.write_back import ModelPlan, written_back
from hubline.wording import count, listing

# An even timetable would be another service, not a better timed one, if it changed a line's number of trips by more
# than this share, or filled a gap of more than so many headways.
_MOST_ROUNDING, _LONGEST_GAP = 0.15, 2.0
_LABEL = "Apply a timetable"


class Today:
    """`fitted` is the window's periodic model at headways that divide the `period`. `frame` says how it is tied to the
    real `scenario`.
    """

    def __init__(self, scenario: Scenario, period: int | None) -> None:
        self.scenario = scenario
        self.model = model = periodic_model(scenario)
        rules = model.scenario.rules.values()
        self._ruled = {moment.line for rule in rules for moment in demands(model.scenario, rule).moments()}
        fixed = {key for key, branch in model.branches.items() if self._stays_fixed(key, branch)}
        movable = [line for key, line in model.scenario.lines.items() if key not in fixed]
        self.period = period or choose_period(movable or model.scenario.lines.values())
        fixed |= {key for key in model.branches.keys() - self._ruled if not self._fits(model.scenario.lines[key])}
        self.frame = Frame(frozenset(fixed))
        self.fitted = self.fit(model.scenario)
        if model.branches:
            apart = key_figures(self.fitted)["vehicles"]
            self.frame = self.frame._replace(shared_vehicles=round(apart - key_figures(scenario)["vehicles"]))

    def fit(self, model: Scenario) -> Scenario:
        return fit_to_period(model, self.period, self.frame.fixed)

    def _stays_fixed(self, key: str, branch: Branch) -> bool:
        """A line that a rule concerns may always move, as the rule could not be kept otherwise."""
        settings = self.scenario.settings
        headway = self.model.scenario.lines[key].headway_min
        trips = [len(course.inside) for course in branch.courses.values()]
        gaps = (
            later - earlier
            for course in branch.courses.values()
            for earlier, later in pairwise([settings.start, *(trip.start for trip in course.inside), settings.end])
        )
        is_tidal = max(trips) - min(trips) > max(1, 2 * _MOST_ROUNDING * max(trips))
        return key not in self._ruled and (branch.is_rare or is_tidal or max(gaps) > _LONGEST_GAP * headway + 1)

    def _fits(self, line: Line) -> bool:
        rounded = self.period / runs_per_period(line, self.period)
        return abs(math.log(rounded / line.headway_min)) <= _MOST_ROUNDING

    def applied(self, timetable: Retime) -> Scenario:
        """The real city under a timetable for the fitted model."""
        if not self.scenario.has_timetables:
            return timetable.apply(self.scenario)
        plan = ModelPlan(timetable.apply(self.fitted), self.fitted.lines.keys() - self.frame.fixed, exact=self._ruled)
        return replace(self.scenario, lines=written_back(self.scenario, plan))

    def edits(self, timetables: Sequence[Retime]) -> tuple[list[AnyEdit], AnyEdit]:
        """The edit for each timetable of the model, and one that restores today's."""
        if not self.scenario.has_timetables:
            return list(timetables), Retime(lines={key: _timing(line) for key, line in self.scenario.lines.items()})
        plans = [self.applied(timetable).lines for timetable in timetables]
        *edits, undo = rewriting_trips(self.scenario, [*plans, self.scenario.lines], _LABEL)
        return list(edits), undo

    def notes(self) -> Iterator[str]:
        if not self.scenario.has_timetables:
            return
        yield window_note(self.scenario)
        yield "All figures are those of the real trips and blocks, today and with each plan applied."
        if fixed := [line.name for line in self.fitted.lines_by_name() if line.id in self.frame.fixed]:
            yield (
                f"{count(len(fixed), 'line or branch', 'lines and branches')} of {len(self.fitted.lines):,} run too "
                f"seldom or too unevenly in the window for a repeating timetable, and stay as they are: "
                f"{listing(fixed, most=8)}."
            )

    def in_real_terms(self, conflict: Conflict) -> Conflict:
        """The same conflict, with remedies that edit the real lines."""
        remedies = filter(None, map(self._real_remedy, conflict.remedies))
        is_exact = all(branch.is_even for branch in self.model.branches.values()) and not self.frame.shared_vehicles
        return Conflict(clashes=conflict.clashes, remedies=list(remedies), proven=conflict.proven and is_exact)

    def _real_remedy(self, remedy: Remedy) -> Remedy | None:
        """None for a hold at a stop that only a branch serves, which no edit sets."""
        edit = remedy.edit
        if isinstance(edit, SetCallTimes) and (branch := self.model.branches.get(edit.line)):
            direction = branch.courses[edit.direction].direction
            stops = [call.stop for call in self.scenario.lines[branch.line].directions[direction]]
            if edit.stop not in stops:
                return None
            edit = edit.model_copy(
                update={"line": branch.line, "direction": direction, "index": stops.index(edit.stop)}
            )
        elif isinstance(edit, Change) and edit.table == "lines" and (branch := self.model.branches.get(edit.id)):
            share = self.scenario.lines[branch.line].headway_min / self.model.scenario.lines[edit.id].headway_min
            values = {}
            for field, value in edit.values.items():
                if field == "headway_min":
                    values[field] = value * share
                else:
                    course = branch.courses["outbound" if field.endswith("start") else "inbound"]
                    values["max_turn_start" if course.direction == "outbound" else "max_turn_end"] = value
            edit = Change(table="lines", id=branch.line, values=values)
        return Remedy(words=remedy.words, edit=edit, complete=remedy.complete)


def _timing(line: Line) -> Timing:
    """A line's own timetable."""
    turnarounds = ("min_turn_start", "max_turn_start", "min_turn_end", "max_turn_end")
    fields = ("headway_min", "outbound_departs", "inbound_departs", *turnarounds)
    holds = {way: [(call.stop, call.hold_min) for call in calls] for way, calls in line.directions.items()}
    return Timing(values={field: getattr(line, field) for field in fields}, holds=holds)
