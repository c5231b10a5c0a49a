"""Sort the days of a year into day types: those of an ordinary week, and the others that differ from them."""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from statistics import median

import numpy as np
import pandas as pd

from hubline.importers.gtfs.feed import Feed, Indices
from hubline.scenario.days import WEEKDAYS, DayType
from hubline.wording import listing

_DAY, _WEEK = datetime.timedelta(1), datetime.timedelta(7)
_DAYS_A_YEAR = 365
# The service of a weekday is its usual one if it runs so often within so many weeks. Christmas and New Year make two.
_OFTEN, _WEEKS_AROUND = 3, 5
# A feed has ended, or not yet begun, where it has under half of its usual trips for over two weeks.
_LEAST_SHARE, _LONGEST_HOLIDAY = 0.5, 14
# A date that differs from a day type in at most this share of its trips counts as that type.
_NEARLY_THE_SAME = 0.02
_MOST_OTHER_TYPES = 6

Day = tuple[int, ...]
"""For each feed, the number of the set of trips that it runs."""


class FeedYear:
    """The trips that a feed runs on any date. Beyond the dates that it covers, these are those of its usual week.

    That week is the one around `date`. Dates with the same trips get the same number, which is 0 if there are none.
    A feed that `stands_in` for dates that it does not cover runs its usual week all year.
    """

    def __init__(self, feed: Feed, date: datetime.date, *, stands_in: bool = False) -> None:
        self.feed = feed
        self.signatures: list[Indices] = [np.zeros(0, np.intp)]
        self._dates = [date]
        self._numbers = {b"": 0}
        self._by_services: dict[bytes, int] = {}
        near = [date + offset * _DAY for offset in range(-_DAYS_A_YEAR, _DAYS_A_YEAR + 1)]
        # The date comes first, so that its own trips stand for those of the dates like it.
        self._listed = {day: self._number(day) for day in sorted(near, key=lambda day: abs(day - date))}
        sizes = (len(self.signatures[self._listed[date + offset * _DAY]]) for offset in range(-10, 11))
        self.covered = self._covered(near, median([size for size in sizes if size] or [1])) | {date}
        monday = date - date.weekday() * _DAY
        self.usual = [self._usual(monday + offset * _DAY) for offset in range(7)]
        if stands_in:
            self.covered = set()

    def on(self, date: datetime.date) -> int:
        return self._listed[date] if date in self.covered else self.usual[date.weekday()]

    def runs(self, number: int) -> pd.DataFrame:
        """The departures of a set of trips, in order of time."""
        return self.feed.runs_on(self._dates[number]) if number else self.feed.runs.iloc[:0]

    def _number(self, date: datetime.date) -> int:
        running = self.feed.calendar.running(date)
        if (services := running.tobytes()) not in self._by_services:
            runs = self.feed.runs
            signatures = np.sort(runs["signature"].to_numpy()[running[runs["service"].to_numpy()]])
            number = self._numbers.setdefault(signatures.tobytes(), len(self._numbers))
            if number == len(self.signatures):
                self.signatures.append(signatures)
                self._dates.append(date)
            self._by_services[services] = number
        return self._by_services[services]

    def _covered(self, dates: list[datetime.date], usual_trips: float) -> set[datetime.date]:
        """The busy dates, the short spells between them, and the quiet days of a weekend at either end."""
        busy = [day for day in dates if len(self.signatures[self._listed[day]]) >= _LEAST_SHARE * usual_trips]
        covered = set(busy)
        for before, after in pairwise(busy):
            if (gap := (after - before).days) <= _LONGEST_HOLIDAY:
                covered.update(before + offset * _DAY for offset in range(gap))
        beside = (day + offset * _DAY for day in busy for offset in range(-6, 7))
        return covered | {day for day in beside if self._listed.get(day)}

    def _usual(self, date: datetime.date) -> int:
        """What usually runs on this day of the week, at about this date."""
        weeks = sorted(range(-_WEEKS_AROUND, _WEEKS_AROUND + 1), key=abs)
        seen = Counter(self._listed[day] for week in weeks if (day := date + week * _WEEK) in self.covered)
        if date in self.covered and seen[self._listed[date]] >= _OFTEN:
            return self._listed[date]
        return max(seen, key=seen.__getitem__, default=0)


@dataclass(frozen=True)
class Year:
    """`days` gives what each day type runs. The types' days are counted over 365 dates from `start`.

    On the `closed` dates nothing runs, and the `approximated` ones count as the type that is most like them.
    """

    day_types: dict[str, DayType]
    days: dict[str, Day]
    start: datetime.date
    closed: list[datetime.date]
    approximated: list[datetime.date]


def sort_into_day_types(years: Sequence[FeedYear], date: datetime.date) -> Year:
    """The day type of `date` has exactly that date's trips."""
    return _Sorter(years, date).year()


class _Sorter:
    def __init__(self, years: Sequence[FeedYear], date: datetime.date) -> None:
        self._years = years
        self._date = date
        covered = [day for year in years for day in year.covered if abs(day - date).days < _DAYS_A_YEAR]
        start = max(min([date, *covered]), min(date - 182 * _DAY, max([date, *covered]) - (_DAYS_A_YEAR - 1) * _DAY))
        dates = (start + offset * _DAY for offset in range(_DAYS_A_YEAR))
        self._runs = {day: tuple(year.on(day) for year in years) for day in dates}
        self._days: dict[str, Day] = {}
        self._names: dict[str, str] = {}
        self._of_weekday: dict[int, str] = {}
        self._difference = cache(self._share_of_other_trips)

    def year(self) -> Year:
        self._add_the_week()
        self._add_other_types()
        type_of = {date: self._nearest_type(date) for date, day in self._runs.items() if any(day)}
        return Year(
            day_types={key: self._day_type(key, type_of) for key in self._days},
            days=self._days,
            start=min(self._runs),
            closed=[date for date in self._runs if date not in type_of and date.weekday() in self._of_weekday],
            approximated=[date for date, key in type_of.items() if self._days[key] != self._runs[date]],
        )

    def _add_the_week(self) -> None:
        """Working days that run alike share a type. Saturday and Sunday always have their own."""
        usual = [tuple(year.usual[weekday] for year in self._years) for weekday in range(7)]
        alike = [[weekday for weekday in range(5) if usual[weekday] == day] for day in dict.fromkeys(usual[:5])]
        working = sorted((group for group in alike if any(usual[group[0]])), key=len, reverse=True)
        for group in (*working, *([weekday] for weekday in (5, 6) if any(usual[weekday]))):
            key = "weekday" if group in working[:1] else WEEKDAYS[group[0]]
            self._days[key] = usual[group[0]]
            self._names[key] = _name_of_weekdays(group)
            self._of_weekday |= dict.fromkeys(group, key)

    def _add_other_types(self) -> None:
        """The chosen date's, and then those that would miss the most trips over the year if they were left out."""
        dates = Counter(day for day in self._runs.values() if any(day))
        if (own := self._runs[self._date]) not in self._days.values():
            self._add_other_type(own)
        for _ in range(_MOST_OTHER_TYPES):
            misses = {day: min(self._difference(day, known) for known in self._days.values()) for day in dates}
            if not (unlike := [day for day in dates if misses[day] > _NEARLY_THE_SAME]):
                return
            self._add_other_type(max(unlike, key=lambda day: dates[day] * misses[day]))

    def _add_other_type(self, day: Day) -> None:
        dates = [date for date, own in self._runs.items() if own == day]
        weekdays = sorted({date.weekday() for date in dates})
        key = dates[0].isoformat()
        self._days[key] = day
        if len(dates) == 1:
            self._names[key] = f"{dates[0]:%A} {key}"
        else:
            kind = "Weekdays" if weekdays[-1] < 5 else "Days"
            self._names[key] = f"{f'{dates[0]:%A}s' if len(weekdays) == 1 else kind} like {key}"

    def _nearest_type(self, date: datetime.date) -> str:
        """Of types that are equally near, the usual one for that day of the week, or else Sunday's."""

        def remoteness(key: str) -> tuple[float, bool, bool]:
            difference = self._difference(self._runs[date], self._days[key])
            return difference, key != self._of_weekday.get(date.weekday()), key != WEEKDAYS[6]

        return min(self._days, key=remoteness)

    def _share_of_other_trips(self, first: Day, second: Day) -> float:
        if first == second:
            return 0.0
        pairs = [
            (year.signatures[a], year.signatures[b]) for year, a, b in zip(self._years, first, second, strict=True)
        ]
        shared = sum(min(np.isin(a, b).sum(), np.isin(b, a).sum()) for a, b in pairs)
        # Days that differ only in how often they repeat a trip still differ.
        return max(1e-9, 1 - shared / max(sum(len(pair[side]) for pair in pairs) for side in (0, 1)))

    def _day_type(self, key: str, type_of: dict[datetime.date, str]) -> DayType:
        dates = [date for date, own in type_of.items() if own == key]

        def neighbour(step: datetime.timedelta) -> str:
            """That of the chosen date, or else the one that this type mostly has."""
            beside = (date + step for date in ([self._date] if self._date in dates else dates))
            seen = Counter(
                type_of.get(date, "") if date in self._runs else self._of_weekday.get(date.weekday(), "")
                for date in beside
            )
            return max(seen, key=seen.__getitem__, default="")

        return DayType(
            id=key,
            name=self._names[key],
            days_per_year=len(dates),
            weekdays=tuple(WEEKDAYS[weekday] for weekday, own in self._of_weekday.items() if own == key),
            dates=tuple(date for date in dates if self._of_weekday.get(date.weekday()) != key),
            day_before=neighbour(-_DAY),
            day_after=neighbour(_DAY),
        )


def _name_of_weekdays(weekdays: list[int]) -> str:
    names = [WEEKDAYS[weekday].capitalize() for weekday in weekdays]
    if len(weekdays) == 5:
        return "Weekday"
    is_a_run = len(weekdays) > 2 and weekdays[-1] - weekdays[0] == len(weekdays) - 1
    return f"{names[0]} to {names[-1]}" if is_a_run else listing(names)
