"""Write a vehicle plan into the trips of a day type. One plan of a run can be applied on top of another."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Annotated, Literal, NamedTuple

from pydantic import BaseModel, Field

from hubline.errors import InputError
from hubline.scenario.edits.base import Edit, find, put
from hubline.scenario.fields import Count, Id, Minutes, Text
from hubline.scenario.model import Line, Scenario
from hubline.scenario.service import day_type_of, timetable_of, with_timetable
from hubline.scenario.timetable import Trip, whole_seconds


class Duty(NamedTuple):
    """What a plan decides for one trip. The fields mean what they do in `Trip`, but the start is in seconds."""

    start_s: Annotated[int, Field(ge=0, le=10**7)]
    block: Text
    block_order: Count
    depot: Text
    edited: bool

    @classmethod
    def of(cls, trip: Trip) -> "Duty":
        """The duty that the trip has now."""
        return cls(whole_seconds(trip.start), trip.block, trip.block_order, trip.depot, trip.edited)


class LineDuties(BaseModel, frozen=True, extra="forbid"):
    """A line's duties by trip id, and its least turnarounds, without which its blocks might not hold."""

    duties: Mapping[str, Duty]
    min_turn_start: Minutes
    min_turn_end: Minutes

    @classmethod
    def of(cls, line: Line, trips: Iterable[Trip]) -> "LineDuties":
        """The duties that these trips have now, with the line's turnarounds."""
        duties = {trip.id: Duty.of(trip) for trip in trips}
        return cls(duties=duties, min_turn_start=line.min_turn_start, min_turn_end=line.min_turn_end)


class AssignBlocks(Edit):
    """Give the trips of a day type their blocks, depots and starts. Lines at an even headway get a timetable for that.

    The edit that restores a scenario also holds its `even_lines` as they were, and says if it `lists_day_types`.
    """

    op: Literal["assign_blocks"] = "assign_blocks"
    day_type: Id
    lines: Mapping[str, LineDuties]
    spare_vehicles: Text = ""
    even_lines: tuple[Line, ...] = ()
    lists_day_types: bool = True

    def _apply(self, scenario: Scenario) -> Scenario:
        day = replace(day_type_of(scenario, self.day_type), spare_vehicles=self.spare_vehicles)
        lines = [self._with_duties(scenario, find(scenario, "lines", key), own) for key, own in self.lines.items()]
        for line in self.even_lines:
            find(scenario, "lines", line.id)
        scenario = put(scenario, "lines", [*lines, *self.even_lines])
        if self.lists_day_types or scenario.has_timetables:
            return replace(scenario, day_types={**scenario.days, day.id: day})
        return replace(scenario, day_types={})

    def _with_duties(self, scenario: Scenario, line: Line, planned: LineDuties) -> Line:
        timetable = timetable_of(scenario, line)
        trips = timetable.on(self.day_type) if timetable else []
        if timetable is None or {trip.id for trip in trips} != planned.duties.keys():
            raise InputError(f"{line.name} has other trips now than this plan is for. Run the vehicle planner again.")
        changed = []
        for trip in trips:
            duty = planned.duties[trip.id]
            changed.append(
                trip._replace(
                    start=duty.start_s / 60,
                    block=duty.block,
                    block_order=duty.block_order,
                    depot=duty.depot,
                    edited=duty.edited,
                )
            )
        line = with_timetable(scenario, line, timetable.changed(trips, changed))
        return replace(line, min_turn_start=planned.min_turn_start, min_turn_end=planned.min_turn_end)

    def describe(self, scenario: Scenario) -> str:
        return "Apply a vehicle plan"
