"""Change when a line runs and how long it takes."""

from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any, Literal

from pydantic import BaseModel, Field

from hubline.errors import InputError
from hubline.scenario.edits.base import Edit, find, put, put_lines
from hubline.scenario.edits.reroute import rounded
from hubline.scenario.model import Call, Direction, Line, Scenario
from hubline.scenario.operations import call_km, trip_min
from hubline.wording import minutes


def _calls(line: Line, direction: Direction) -> tuple[Call, ...]:
    if direction not in line.directions:
        raise InputError(f"{line.name} runs one way only.")
    return line.directions[direction]


def _with_calls(line: Line, direction: Direction, calls: list[Call]) -> Line:
    return replace(line, outbound=tuple(calls)) if direction == "outbound" else replace(line, inbound=tuple(calls))


class SetCallTimes(Edit):
    """Set `run_min`, `dwell_min` or `hold_min` at one call. `stop` guards against a line that has changed since."""

    op: Literal["set_call_times"] = "set_call_times"
    line: str
    direction: Direction
    index: int = Field(ge=0)
    stop: str
    values: dict[Literal["run_min", "dwell_min", "hold_min"], Any]

    def _apply(self, scenario: Scenario) -> Scenario:
        line = find(scenario, "lines", self.line)
        calls = list(_calls(line, self.direction))
        if self.index >= len(calls) or calls[self.index].stop != self.stop:
            raise InputError(f"The stops of {line.name} have changed. Look at them again, then repeat the edit.")
        values: dict[str, Any] = {str(field): value for field, value in self.values.items()}
        calls[self.index] = replace(calls[self.index], **values)
        return put_lines(scenario, [_with_calls(line, self.direction, calls)])

    def describe(self, scenario: Scenario) -> str:
        return f"Change a time of {find(scenario, 'lines', self.line).name}"


class SetTripTime(Edit):
    """Stretch or squeeze all runs of a direction, so that the whole trip takes `minutes`."""

    op: Literal["set_trip_time"] = "set_trip_time"
    line: str
    direction: Direction
    minutes: float

    def _apply(self, scenario: Scenario) -> Scenario:
        line = find(scenario, "lines", self.line)
        calls = _calls(line, self.direction)
        driven = [0, *accumulate(call.run_min for call in calls[1:])]
        standing = trip_min(calls) - driven[-1]
        if self.minutes <= standing:
            raise InputError(f"The trip must take longer than the {minutes(standing)} that it stands at stops.")
        shares = next(way for way in (driven, call_km(scenario, calls), range(len(calls))) if way[-1])
        reached = [rounded(share / shares[-1] * (self.minutes - standing)) for share in shares]
        timed = [
            replace(call, run_min=rounded(b - a)) for call, (a, b) in zip(calls[1:], pairwise(reached), strict=True)
        ]
        return put_lines(scenario, [_with_calls(line, self.direction, [calls[0], *timed])])

    def describe(self, scenario: Scenario) -> str:
        return f"Change the trip time of {find(scenario, 'lines', self.line).name}"


class Timing(BaseModel, frozen=True):
    """One line's timetable: new values for its fields, and each direction's stops with the minutes held there."""

    values: dict[str, float | None]
    holds: dict[Direction, list[tuple[str, int]]]


class Retime(Edit):
    """Write a timetable into the lines."""

    op: Literal["retime"] = "retime"
    lines: dict[str, Timing]

    def _apply(self, scenario: Scenario) -> Scenario:
        return put(scenario, "lines", [_retimed(find(scenario, "lines", key), new) for key, new in self.lines.items()])

    def describe(self, scenario: Scenario) -> str:
        return "Apply a timetable"


def _retimed(line: Line, timing: Timing) -> Line:
    planned = {direction: [stop for stop, _ in holds] for direction, holds in timing.holds.items()}
    if planned != {direction: [call.stop for call in calls] for direction, calls in line.directions.items()}:
        raise InputError(f"The stops of {line.name} have changed since this timetable was made. Run the planner again.")
    values: dict[str, Any] = dict(timing.values)
    for direction, calls in line.directions.items():
        holds = zip(calls, timing.holds[direction], strict=True)
        values[direction] = tuple(
            call if call.hold_min == hold else replace(call, hold_min=hold) for call, (_, hold) in holds
        )
    return replace(line, **values)
