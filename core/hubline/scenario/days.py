"""Day types, such as weekday and Sunday, and the window: the part of one of them that a planner works on."""

import datetime
import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, BeforeValidator, Field
from pydantic.dataclasses import dataclass

from hubline.clock import DAY
from hubline.scenario.fields import AS_LIST, STRICT, Id, Name, Text

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
USUAL_HOURS = (5 * 60, DAY)
"""When the trips of a line at an even headway start, unless the window reaches further."""
_WORKING_DAYS_A_YEAR, _WEEKS_A_YEAR = 261, 52
_BY_MODE = re.compile(r"\s*([^:]+?)\s*:\s*(\d{1,6})\s*(?:[,;]|$)")


def _weekday_names(value: Any) -> Any:
    """Three letters are enough, and the order does not matter."""
    if not isinstance(value, list | tuple):
        return value
    words = [str(word).lower() for word in value if word]
    if any(len(word) < 3 or not any(day.startswith(word) for day in WEEKDAYS) for word in words):
        raise ValueError("Name the days of the week in English, such as mon tue wed.")
    return tuple(day for day in WEEKDAYS if any(day.startswith(word) for word in words))


def _numbers_by_mode(text: str) -> str:
    if _BY_MODE.sub("", text):
        raise ValueError("Give each mode with its number, such as bus: 5, tram: 1.")
    return text


Weekdays = Annotated[tuple[str, ...], BeforeValidator(_weekday_names), AS_LIST]


@dataclass(frozen=True, slots=True, config=STRICT)
class DayType:
    """Days with the same trips. It runs on its `weekdays`, and on its `dates` in place of those days' usual type.

    `day_before` and `day_after` name the types on either side, whose trips matter around midnight.
    `spare_vehicles` are those that its blocks need beyond the most that are out at once, written as `bus: 5, tram: 1`.
    """

    id: Id
    name: Name
    days_per_year: Annotated[float, Field(ge=0, le=366)]
    weekdays: Weekdays = ()
    dates: Annotated[tuple[datetime.date, ...], AS_LIST] = ()
    day_before: Text = ""
    day_after: Text = ""
    spare_vehicles: Annotated[Text, AfterValidator(_numbers_by_mode)] = ""

    def spare(self, mode: str) -> int:
        """The spare vehicles of one mode."""
        return sum(int(number) for key, number in _BY_MODE.findall(self.spare_vehicles) if key == mode)


class Window(NamedTuple):
    """A span of one day type, in minutes after its midnight."""

    day_type: str
    start: float
    end: float
    day_before: str = ""
    day_after: str = ""

    def days(self) -> Iterator[tuple[str, int]]:
        """Each day type whose trips may run in the window, with the minutes that turn its clock into the window's."""
        for day_type, shift in ((self.day_type, 0), (self.day_before, -DAY), (self.day_after, DAY)):
            if day_type:
                yield day_type, shift


def implied_day_type(date: datetime.date | None) -> DayType:
    """The only day type of a scenario that lists none: Monday to Friday, or the day of the weekend that its date is."""
    if date and date.weekday() >= 5:
        day = WEEKDAYS[date.weekday()]
        return DayType(day, day.capitalize(), _WEEKS_A_YEAR, (day,))
    return DayType("weekday", "Weekday", _WORKING_DAYS_A_YEAR, WEEKDAYS[:5], day_before="weekday", day_after="weekday")


def type_on(date: datetime.date, day_types: Mapping[str, DayType]) -> DayType | None:
    """The day type that runs on a date, if any does."""
    ordered = in_order(day_types)
    on_the_date = (day for day in ordered if date in day.dates)
    on_the_weekday = (day for day in ordered if WEEKDAYS[date.weekday()] in day.weekdays)
    return next(on_the_date, None) or next(on_the_weekday, None)


def in_order(day_types: Mapping[str, DayType]) -> list[DayType]:
    """The week's types from Monday on, and then the others, the most frequent first."""

    def place(day: DayType) -> tuple[int, float, str]:
        return WEEKDAYS.index(day.weekdays[0]) if day.weekdays else len(WEEKDAYS), -day.days_per_year, day.id

    return sorted(day_types.values(), key=place)
