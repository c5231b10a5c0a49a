"""Add, shift and remove single trips."""

from typing import Annotated, Literal

from pydantic import Field

from hubline.clock import DAY, format_clock
from hubline.errors import InputError
from hubline.scenario.edits.bands import DayEdit, checked_direction
from hubline.scenario.fields import Clock
from hubline.scenario.model import Direction, Line, Scenario
from hubline.scenario.scheduling import nearest_trip, replacing, shifted
from hubline.scenario.timetable import Timetable, Trip, typical_trip
from hubline.wording import count


def _find_trips(line: Line, timetable: Timetable, day_type: str, ids: tuple[str, ...]) -> list[Trip]:
    trips = {trip.id: trip for trip in timetable.on(day_type)}
    if missing := [key for key in ids if key not in trips]:
        raise InputError(f"{line.name} has no trip “{missing[0]}” on that day. It may have been removed.")
    return [trips[key] for key in dict.fromkeys(ids)]


class AddTrip(DayEdit):
    """A further trip, with the stops and run times of the trip that it is `like`, or else of the usual one at that
    hour.
    """

    op: Literal["add_trip"] = "add_trip"
    start: Clock
    direction: Direction = "outbound"
    like: str | None = None

    def _changed(self, scenario: Scenario, line: Line, timetable: Timetable, day_type: str) -> Timetable:
        if self.like:
            (model,) = _find_trips(line, timetable, day_type, (self.like,))
        else:
            direction = checked_direction(line, self.direction)
            trips = timetable.on(day_type, direction) or [
                t for t in timetable.trips if t.pattern.direction == direction
            ]
            stops = typical_trip(trips).pattern.stops
            model = nearest_trip((trip for trip in trips if trip.pattern.stops == stops), self.start)
        if any((trip.start, trip.pattern) == (self.start, model.pattern) for trip in timetable.on(day_type)):
            raise InputError(f"{line.name} already has that trip at {format_clock(self.start)}. Give another time.")
        return replacing(timetable, line.id, [], [model._replace(day_type=day_type, start=self.start)])

    def describe(self, scenario: Scenario) -> str:
        return f"Add a trip of {self._name(scenario)} at {format_clock(self.start)}"


class ShiftTrips(DayEdit):
    """Let trips run so many `minutes` later, or earlier if that is negative."""

    op: Literal["shift_trips"] = "shift_trips"
    trips: Annotated[tuple[str, ...], Field(min_length=1)]
    minutes: Annotated[float, Field(ge=-2 * DAY, le=2 * DAY)]

    def _changed(self, scenario: Scenario, line: Line, timetable: Timetable, day_type: str) -> Timetable:
        trips = _find_trips(line, timetable, day_type, self.trips)
        if not all(0 <= trip.start + self.minutes <= 2 * DAY for trip in trips):
            raise InputError("A trip must start between 00:00 and 48:00. Shift it by less.")
        return timetable.changed(trips, [shifted(trip, self.minutes) for trip in trips])

    def describe(self, scenario: Scenario) -> str:
        return f"Shift {count(len(self.trips), 'trip')} of {self._name(scenario)}"


class RemoveTrips(DayEdit):
    op: Literal["remove_trips"] = "remove_trips"
    trips: Annotated[tuple[str, ...], Field(min_length=1)]

    def _changed(self, scenario: Scenario, line: Line, timetable: Timetable, day_type: str) -> Timetable:
        return timetable.changed(_find_trips(line, timetable, day_type, self.trips))

    def describe(self, scenario: Scenario) -> str:
        return f"Remove {count(len(self.trips), 'trip')} of {self._name(scenario)}"
