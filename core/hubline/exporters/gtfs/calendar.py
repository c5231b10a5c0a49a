"""The dates of an exported feed. Trips that run on the same day types share a service."""

import datetime
from collections.abc import Iterable
from typing import Any

from hubline.scenario.days import WEEKDAYS, type_on
from hubline.scenario.model import Scenario


class Calendar:
    """`span` holds the feed's first and last date, as GTFS writes them."""

    WEEKLY_COLUMNS = f"service_id {' '.join(WEEKDAYS)} start_date end_date"
    DATED_COLUMNS = "service_id date exception_type"

    def __init__(self, scenario: Scenario, services: Iterable[tuple[str, ...]]) -> None:
        self._scenario = scenario
        self._services = list(dict.fromkeys(services))
        settings = scenario.settings
        today = datetime.date.today()
        self._first = min(filter(None, (settings.calendar_start, settings.date)), default=today)
        self._last = max(settings.date or today, today) + datetime.timedelta(365)
        self.span = [f"{date:%Y%m%d}" for date in (self._first, self._last)]

    def service_id(self, day_types: tuple[str, ...]) -> str:
        return "+".join(day_types) if self._scenario.day_types else "service"

    def weekly_rows(self) -> list[list[Any]]:
        return [
            [self.service_id(service), *(int(name in self._weekdays(service)) for name in WEEKDAYS), *self.span]
            for service in self._services
        ]

    def dated_rows(self) -> list[list[Any]]:
        """The dates on which another day type runs than on that day of the week, or none does."""
        days = self._scenario.days
        closed = set(self._scenario.settings.closed_dates)
        rows = []
        for date in sorted(closed | {date for day in days.values() for date in day.dates}):
            day = type_on(date, days)
            for service in self._services if self._first <= date <= self._last else ():
                runs = day is not None and day.id in service and (date in day.dates or date not in closed)
                if runs != (WEEKDAYS[date.weekday()] in self._weekdays(service)):
                    rows.append([self.service_id(service), f"{date:%Y%m%d}", 1 if runs else 2])
        return rows

    def _weekdays(self, service: tuple[str, ...]) -> set[str]:
        return {name for key in service for name in self._scenario.days[key].weekdays}
