"""Change a line's day by its time bands. Trips outside a band stay as they are."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field

from hubline.clock import DAY, format_clock
from hubline.errors import InputError
from hubline.scenario.bands import bands
from hubline.scenario.calls import TOLERANCE
from hubline.scenario.edits.base import Edit, find, put
from hubline.scenario.fields import Clock, Headway
from hubline.scenario.model import Direction, Line, Scenario
from hubline.scenario.scheduling import EvenService, Span, replacing, with_cuts, with_even_service, with_run_time
from hubline.scenario.service import day_type_of, timetable_of, with_timetable
from hubline.scenario.timetable import Timetable, Trip, to_the_second
from hubline.wording import count, minutes

_LATEST = 2 * DAY


class DayEdit(Edit):
    """A change to one line's trips on one day type, by default the window's. A line at an even headway first has its
    trips written out.
    """

    line: str
    day_type: str = ""

    def _apply(self, scenario: Scenario) -> Scenario:
        line: Line = find(scenario, "lines", self.line)
        old = written_out(scenario, line)
        new = self._changed(scenario, line, old, day_type_of(scenario, self.day_type).id)
        return scenario if new == old else put(scenario, "lines", [with_timetable(scenario, line, new)])

    @abstractmethod
    def _changed(self, scenario: Scenario, line: Line, timetable: Timetable, day_type: str) -> Timetable: ...

    def _name(self, scenario: Scenario) -> str:
        return str(find(scenario, "lines", self.line).name)


def written_out(scenario: Scenario, line: Line) -> Timetable:
    if (timetable := timetable_of(scenario, line)) is None:
        raise InputError(f"{line.name} has no trips. Give it a shorter headway.")
    return timetable


def checked_direction(line: Line, direction: Direction) -> Direction:
    if direction not in line.directions:
        raise InputError(f"{line.name} runs one way only.")
    return direction


def _span(day_type: str, start: float, end: float) -> Span:
    """An end in the small hours lies after midnight."""
    end += DAY if end < start and end < DAY / 4 else 0
    if not start < end <= _LATEST:
        raise InputError(
            f"A band cannot run from {format_clock(start)} until {format_clock(end)}. Give a later end, up to 48:00."
        )
    return Span(day_type, start, end)


class _BandEdit(DayEdit):
    """It concerns one `direction`, and with `both_ways` the other one too."""

    direction: Direction = "outbound"
    both_ways: bool = True

    def _directions(self, line: Line) -> list[Direction]:
        return list(line.directions) if self.both_ways else [checked_direction(line, self.direction)]


class SetBand(_BandEdit):
    """Run from `start` until `end` at a headway, with a run time, or both. `run_min` is for `direction` alone.

    A band that `replaces` another also takes out the trips that the other one had beyond it. Trips leave at `start`
    and every headway after, unless the band begins where it did: then its first departure stays.
    """

    op: Literal["set_band"] = "set_band"
    start: Clock
    end: Clock
    headway_min: Headway | None = None
    run_min: Annotated[float, Field(gt=0, le=DAY)] | None = None
    replaces: tuple[Clock, Clock] | None = None

    def _changed(self, scenario: Scenario, line: Line, timetable: Timetable, day_type: str) -> Timetable:
        span = _span(day_type, self.start, self.end)
        directions = self._directions(line)
        if self.headway_min is not None:
            keeps_its_start = self.replaces and self.replaces[0] == self.start
            first = {} if keeps_its_start else {checked_direction(line, self.direction): self.start}
            service = EvenService(line.id, self.headway_min, directions, line.turnarounds, first)
            timetable = with_even_service(timetable, span, service)
        elif not span.trips(timetable):
            raise InputError(f"{line.name} has no trip in that time. Give the band a headway.")
        if self.replaces:
            timetable = _without_the_rest(timetable, Span(day_type, *self.replaces), span, directions)
        if self.run_min is not None:
            try:
                timetable = with_run_time(timetable, span, checked_direction(line, self.direction), self.run_min)
            except ValueError as error:
                raise InputError(str(error)) from None
        return timetable

    def describe(self, scenario: Scenario) -> str:
        return f"{'Change' if self.replaces else 'Add'} a time band of {self._name(scenario)}"


def _without_the_rest(timetable: Timetable, old: Span, new: Span, directions: Sequence[Direction]) -> Timetable:
    rests = (replace(old, end=min(old.end, new.start)), replace(old, start=max(old.start, new.end)))
    return timetable.changed(trip for rest in rests for way in directions for trip in rest.trips(timetable, way))


class RemoveBand(_BandEdit):
    """No trips from `start` until `end`."""

    op: Literal["remove_band"] = "remove_band"
    start: Clock
    end: Clock

    def _changed(self, scenario: Scenario, line: Line, timetable: Timetable, day_type: str) -> Timetable:
        span = _span(day_type, self.start, self.end)
        directions = self._directions(line)
        removed = [trip for direction in directions for trip in span.trips(timetable, direction)]
        return with_cuts(timetable.changed(removed), span, directions) if removed else timetable

    def describe(self, scenario: Scenario) -> str:
        return f"Remove a time band of {self._name(scenario)}"


class SplitBand(_BandEdit):
    """End a band at a time and begin another, so that each can be changed by itself. No trip changes."""

    op: Literal["split_band"] = "split_band"
    at: Clock

    def _changed(self, scenario: Scenario, line: Line, timetable: Timetable, day_type: str) -> Timetable:
        if not any(band.start < self.at < band.end for band in bands(timetable, day_type, self.direction)):
            raise InputError(f"{format_clock(self.at)} lies within no band of {line.name}. Give a time inside one.")
        cuts = [(day_type, direction, self.at) for direction in self._directions(line)]
        return replace(timetable, cuts=(*timetable.cuts, *cuts))

    def describe(self, scenario: Scenario) -> str:
        return f"Split a time band of {self._name(scenario)}"


class CopyBands(_BandEdit):
    """Copy the trips from `start` until `end`, by default the whole day's, over those of other day types.

    With `later`, the copies start so many minutes later, and `to` may name the same day type.
    """

    op: Literal["copy_bands"] = "copy_bands"
    to: Annotated[tuple[str, ...], Field(min_length=1)]
    start: Clock = 0
    end: Clock = _LATEST
    later: Annotated[float, Field(ge=-DAY, le=DAY)] = 0

    def _changed(self, scenario: Scenario, line: Line, timetable: Timetable, day_type: str) -> Timetable:
        source = _span(day_type, self.start, self.end)
        directions = self._directions(line)
        trips = [trip for direction in directions for trip in source.trips(timetable, direction)]
        if any(trip.start + self.later < 0 for trip in trips):
            raise InputError("A copy would start before 00:00. Copy it to a later time.")
        cuts = [cut[1:] for cut in timetable.cuts if cut[0] == day_type and source.start < cut[2] < source.end]
        for day in dict.fromkeys(day_type_of(scenario, name).id for name in self.to):
            if day == day_type and not self.later:
                continue
            target = Span(day, source.start + self.later, source.end + self.later)
            old = [trip for direction in directions for trip in target.trips(timetable, direction)]
            copies = [trip._replace(day_type=day, start=to_the_second(trip.start + self.later)) for trip in trips]
            timetable = with_cuts(replacing(timetable, line.id, old, copies), target, directions)
            own = [(day, way, time + self.later) for way, time in cuts if way in directions]
            timetable = replace(timetable, cuts=(*timetable.cuts, *own))
        return timetable

    def describe(self, scenario: Scenario) -> str:
        return f"Copy trips of {self._name(scenario)}"


class SetHeadways(Edit):
    """Run many lines at one headway: the `lines` named, or else those of a `mode`, or else all.

    Without a `start` each line begins with its first trip of the day, and without an `end` it stops with its last. A
    line that does not run on a day type stays so. With `keep_better`, bands that are already as frequent stay too.
    """

    op: Literal["set_headways"] = "set_headways"
    headway_min: Headway
    lines: tuple[str, ...] = ()
    mode: str | None = None
    day_types: tuple[str, ...] = ("",)
    start: Clock | None = None
    end: Clock | None = None
    keep_better: bool = False

    def _chosen(self, scenario: Scenario) -> list[Line]:
        if self.mode:
            find(scenario, "modes", self.mode)
        lines = [find(scenario, "lines", key) for key in self.lines] or scenario.lines_by_name()
        if not (chosen := [line for line in lines if self.mode in (None, "", line.mode)]):
            raise InputError("No line is chosen. Choose some lines, or another mode.")
        return chosen

    def _apply(self, scenario: Scenario) -> Scenario:
        day_types = dict.fromkeys(day_type_of(scenario, name).id for name in self.day_types)
        changed = []
        for line in self._chosen(scenario):
            timetable = old = written_out(scenario, line)
            for day_type in day_types:
                directions = [way for way in old.directions if old.on(day_type, way)]
                service = EvenService(line.id, self.headway_min, directions, line.turnarounds, {})
                for span in self._spans(old, day_type, directions):
                    timetable = with_even_service(timetable, span, service)
                for direction in directions:
                    timetable = self._within_its_hours(timetable, old.on(day_type, direction))
            if timetable.trips != old.trips:
                changed.append(with_timetable(scenario, line, timetable))
        return put(scenario, "lines", changed)

    def _within_its_hours(self, timetable: Timetable, old: Sequence[Trip]) -> Timetable:
        """Where no start or end is given, a direction that began later or ended sooner than the other still does.

        `old` holds that direction's trips as they were.
        """
        first = old[0].start - self.headway_min + TOLERANCE if self.start is None else -math.inf
        last = old[-1].start + self.headway_min - TOLERANCE if self.end is None else math.inf
        trips = timetable.on(old[0].day_type, old[0].pattern.direction)
        beyond = [trip for trip in trips if not first < trip.start < last]
        return timetable.changed(beyond) if beyond else timetable

    def _spans(self, timetable: Timetable, day_type: str, directions: Sequence[Direction]) -> Iterator[Span]:
        if not (trips := timetable.on(day_type)):
            return
        start = trips[0].start if self.start is None else self.start
        end = trips[-1].start + 1 / 60 if self.end is None else self.end
        if self.start is not None and self.end is not None:
            end = _span(day_type, start, end).end
        elif self.end is not None and self.end < min(start, DAY / 4):
            end += DAY
        for band in bands(timetable, day_type, directions[0]) if self.keep_better else ():
            if band.headway_min <= self.headway_min and band.trips > 1:
                if start < min(band.start, end):
                    yield Span(day_type, start, min(band.start, end))
                start = max(start, band.end)
        if start < end:
            yield Span(day_type, start, end)

    def describe(self, scenario: Scenario) -> str:
        return f"Run {count(len(self._chosen(scenario)), 'line')} every {minutes(self.headway_min)}"
