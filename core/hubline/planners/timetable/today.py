"""The real city behind the periodic model: which lines may move, and what a timetable for the model makes of it."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import networkx as nx

from hubline.evaluation.fleet import blocks_of
from hubline.evaluation.operations import key_figures, lines_in_the_window
from hubline.planners.applying import window_note
from hubline.planners.base import Conflict, Remedy
from hubline.planners.timetable.network import Frame, runs_per_period
from hubline.planners.timetable.prepare import choose_period, fit_to_period
from hubline.scenario.calls import TOLERANCE
from hubline.scenario.edits import AnyEdit, Change, Retime, SetCallTimes
from hubline.scenario.edits.times import Timing
from hubline.scenario.edits.window import rewriting_trips
from hubline.scenario.model import Direction, Line, Scenario
from hubline.scenario.periodic import Branch, periodic_model
from hubline.scenario.rules import demands
from hubline.scenario.write_back import ModelPlan, written_back
from hubline.wording import count, listing

# An even timetable would be another service, not a better timed one, if it changed a line's number of trips by more
# than this share, or filled a gap of more than so many headways.
_MOST_ROUNDING, _LONGEST_GAP = 0.15, 2.0
_LABEL = "Apply a timetable"
_Way = tuple[str, Direction]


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
        fixed |= {key for key in model.branches.keys() - self._ruled if not self._fits(key)}
        self.frame = Frame(frozenset(fixed))
        self.fitted = self.fit(model.scenario)
        if model.branches:
            apart = key_figures(self.fitted)["vehicles"]
            shared = round(apart - key_figures(scenario)["vehicles"])
            self.frame = self.frame._replace(shared_vehicles=shared, through=tuple(self._through_running()))

    def fit(self, model: Scenario) -> Scenario:
        return fit_to_period(model, self.period, self.frame.fixed)

    def _stays_fixed(self, key: str, branch: Branch) -> bool:
        """A line that a rule concerns may always move, as the rule could not be kept otherwise."""
        settings = self.scenario.settings
        headway = self.model.scenario.lines[key].headway_min
        gaps = (
            later - earlier
            for course in branch.courses.values()
            for earlier, later in pairwise([settings.start, *(trip.start for trip in course.inside), settings.end])
        )
        return key not in self._ruled and (branch.is_rare or max(gaps) > _LONGEST_GAP * headway + 1)

    def _through_running(self) -> Iterator[tuple[_Way, _Way]]:
        """Where today's own blocks take most of a direction's vehicles on to another line at the same headway."""
        courses = {
            (key, way): course for key, own in self.model.branches.items() for way, course in own.courses.items()
        }
        way_of = {
            (self.model.real_line(way[0]), trip.id): way for way, course in courses.items() for trip in course.inside
        }
        links = Counter[tuple[_Way, _Way]]()
        for block in (block for block in blocks_of(self.scenario, self.scenario.window.day_type) if block.is_given):
            for runs in (runs for spell in block.spells for runs in pairwise(spell)):
                before, after = (way_of.get((run.line.id, run.trip.id)) for run in runs)
                if before and after and before[0] != after[0]:
                    links[before, after] += 1
        for (before, after), number in sorted(links.items()):
            lines = {before[0], after[0]}
            is_alike = len({self.fitted.lines[key].headway_min for key in lines}) == 1
            is_free = lines.isdisjoint(self._ruled) and not lines <= self.frame.fixed
            if is_alike and is_free and 2 * number >= len(courses[before].inside):
                yield before, after

    def _fits(self, key: str) -> bool:
        """Whether a headway that divides the period gives each direction about the trips that it has."""
        line = self.model.scenario.lines[key]
        headway = self.period / runs_per_period(line, self.period)
        even = (self.scenario.settings.end - self.scenario.settings.start) / headway
        counts = (len(course.inside) for course in self.model.branches[key].courses.values())
        is_close = abs(math.log(headway / line.headway_min)) <= _MOST_ROUNDING
        # A trip that seems to be missing may be another branch's, which a further one would then double.
        is_alone = sum(branch.line == self.model.real_line(key) for branch in self.model.branches.values()) == 1
        leeway = max(1, _MOST_ROUNDING * even) + (TOLERANCE if is_alone else -TOLERANCE)
        return is_close and all(abs(trips - even) <= leeway for trips in counts)

    def applied(self, timetable: Retime) -> Scenario:
        """The real city under a timetable for the fitted model."""
        if not self.scenario.has_timetables:
            return timetable.apply(self.scenario)
        plan = ModelPlan(timetable.apply(self.fitted), timetable.lines.keys() - self.frame.fixed, exact=self._ruled)
        return replace(self.scenario, lines=written_back(self.scenario, plan))

    def without_further_vehicles(self, timetable: Retime) -> Retime | None:
        """The timetable for only those lines that can take it up, and return to their day, with the vehicles that they
        have. None if that is all lines or none.
        """
        today, planned = lines_in_the_window(self.scenario), lines_in_the_window(self.applied(timetable))
        dearer = {key for key in today if planned[key].vehicles > today[key].vehicles}
        partners = nx.Graph((self.model.real_line(a[0]), self.model.real_line(b[0])) for a, b in self.frame.through)
        dearer = dearer.union(*(part for part in nx.connected_components(partners) if part & dearer))
        kept = {key: own for key, own in timetable.lines.items() if self.model.real_line(key) not in dearer}
        return Retime(lines=kept) if dearer and kept.keys() - self.frame.fixed else None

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
