"""Choose the date and the time window to import, and say when there is service."""

import datetime
from collections import Counter
from collections.abc import Sequence

import numpy as np

from hubline.clock import DAY, format_clock, format_window
from hubline.errors import InputError
from hubline.importers.gtfs.day_types import FeedYear
from hubline.importers.gtfs.feed import Feed, Floats
from hubline.importers.gtfs.places import Route
from hubline.wording import count, natural_order

_WINDOW_MIN = 120
# In order of preference, should they be equally busy.
_MORNING_STARTS = (420, 390, 450, 360, 480)


def long_date(date: datetime.date) -> str:
    return f"{date:%A} {date.isoformat()}"


def service_days(feed: Feed) -> dict[datetime.date, int]:
    """The number of trips on each date that has any."""
    trips = {date: int(feed.runs_per_service @ feed.calendar.running(date)) for date in feed.calendar.dates()}
    if not any(trips.values()):
        raise InputError(f"{feed.name} has no service on any date. Check calendar.txt and calendar_dates.txt.")
    return {date: number for date, number in trips.items() if number}


def default_date(feeds: Sequence[Feed]) -> datetime.date:
    """The busiest ordinary weekday of the largest feed, if need be among the dates that all of them cover."""
    largest, *others = sorted(feeds, key=lambda feed: -len(feed.runs))
    trips = service_days(largest)
    spans = [(min(days), feed.calendar.last_date()) for feed in others for days in [service_days(feed)]]
    common = {date: number for date, number in trips.items() if all(a <= date <= b for a, b in spans)}
    return _ordinary_weekday(common if any(date.weekday() < 5 for date in common) else trips)


def _ordinary_weekday(trips: dict[datetime.date, int]) -> datetime.date:
    """The busiest, given each date's number of trips.

    Ordinary means that other weekdays have about as many trips, which rules out one-off events. Fridays, with their
    late services, count only if no other weekday runs.
    """
    days = next(days for last in (3, 4, 6) if (days := [date for date in trips if date.weekday() <= last]))
    sizes = Counter(trips[date] for date in days)
    alike = {size: sum(n for other, n in sizes.items() if abs(other - size) <= size / 50) for size in sizes}
    enough = min(4, max(alike.values()))
    ordinary = [
        date for date in days if alike[trips[date]] >= enough and sizes[trips[date]] >= min(2, max(sizes.values()))
    ]
    most = max(trips[date] for date in ordinary or days)
    # Not the very first of them, nor a Monday: those are the likeliest to be holidays that the feed does not mark.
    busiest = [date for date in ordinary or days if trips[date] == most]
    busiest = [date for date in busiest if date.weekday() > 0][:20] or busiest[:20]
    return busiest[len(busiest) // 2]


class Dated:
    """Feeds on a date. One that does not cover the date runs its own usual week instead, as `notes` say.

    A date on which none has service is an error.
    """

    def __init__(self, feeds: Sequence[Feed], date: datetime.date) -> None:
        self._feeds = feeds
        self._date = date
        self.notes: list[str] = []
        if not any(len(feed.runs_on(date)) for feed in feeds):
            raise _no_service(max(feeds, key=lambda feed: len(feed.runs)), date)
        self.years = [self._year(feed) for feed in feeds]

    def _year(self, feed: Feed) -> FeedYear:
        week = (self._date + datetime.timedelta(offset) for offset in range(-6, 7))
        if (
            any(len(feed.runs_on(day)) for day in week)
            and min(service_days(feed)) <= self._date <= feed.calendar.last_date()
        ):
            return FeedYear(feed, self._date)
        own = default_date([feed])
        self.notes.append(f"{feed.name} does not cover {self._date}, so its usual week around {own} stands in.")
        return FeedYear(feed, own, stands_in=True)

    def starts(self) -> list[tuple[Route, float]]:
        """Each trip's route and start on the date's clock, those of the days before and after included."""
        return [
            (year.feed.routes[route], start + offset * DAY)
            for year in self.years
            for offset in (-1, 0, 1)
            for runs in [year.runs(year.on(self._date + datetime.timedelta(offset)))]
            for route, start in zip(runs["route"].tolist(), runs["start"].tolist(), strict=True)
        ]

    def _own_starts(self) -> Floats:
        return np.sort(np.concatenate([year.runs(year.on(self._date))["start"].to_numpy() for year in self.years]))

    def default_window(self) -> tuple[float, float]:
        """07:00 to 09:00, or two clearly busier morning hours, unless the day's busiest have twice the trips."""
        starts = self._own_starts()

        def trips(start: int) -> int:
            return int(np.searchsorted(starts, start + _WINDOW_MIN) - np.searchsorted(starts, start))

        morning = max(_MORNING_STARTS, key=trips)
        busiest = max(reversed(range(0, int(starts[-1]) + 1, 30)), key=trips)
        morning = _MORNING_STARTS[0] if trips(_MORNING_STARTS[0]) >= 0.9 * trips(morning) else morning
        start = morning if 2 * trips(morning) >= trips(busiest) else busiest
        return start, start + _WINDOW_MIN

    def routes(self, window: tuple[float, float]) -> dict[Route, int]:
        """Every route that has trips, by name, with the number that start in the window. An empty one is an error."""
        trips = Counter(route for route, start in self.starts() if window[0] <= start < window[1])
        if not trips:
            raise self._empty_window(window)
        running = (feed.routes[number] for feed in self._feeds for number in feed.runs["route"].unique())
        return {route: trips[route] for route in sorted(running, key=lambda r: (natural_order(r.name), r.id))}

    def _empty_window(self, window: tuple[float, float]) -> InputError:
        starts = self._own_starts()
        message = (
            f"No trip starts in {format_window(*window)} on {long_date(self._date)}. "
            f"That day's {count(len(starts), 'trip')} start between {format_clock(starts[0] // 1)} and "
            f"{format_clock(starts[-1] // 1)}; try {format_window(*self.default_window())}."
        )
        if ((starts >= window[0] + DAY) & (starts < window[1] + DAY)).any():
            message += f" For the night that follows, give {format_window(window[0] + DAY, window[1] + DAY)}."
        return InputError(message)


def _no_service(feed: Feed, date: datetime.date) -> InputError:
    days = list(service_days(feed))
    last = feed.calendar.last_date()
    last = last if (last - days[-1]).days > 366 else days[-1]
    nearest = min(days, key=lambda day: abs(day - date))
    return InputError(
        f"{feed.name} has no service on {long_date(date)}. It has service between {days[0]} and {last}. "
        f"The nearest day with service is {long_date(nearest)}; the busiest weekday is {default_date([feed])}."
    )
