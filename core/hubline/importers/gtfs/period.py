"""Choose the date and the time window to import, and say when there is service."""

import datetime
from collections import Counter

import numpy as np

from hubline.clock import DAY, format_clock, format_window
from hubline.errors import InputError
from hubline.importers.gtfs.feed import Feed
from hubline.wording import count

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


def default_date(feed: Feed) -> datetime.date:
    """The busiest ordinary weekday.

    Ordinary means that other weekdays have about as many trips, which rules out one-off events. Fridays, with their
    late services, count only if no other weekday runs.
    """
    trips = service_days(feed)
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


def default_window(feed: Feed, date: datetime.date) -> tuple[float, float]:
    """07:00 to 09:00, or two morning hours that are clearly busier, unless the day's busiest have twice the trips."""
    starts = day_starts(feed, date)

    def trips(start: int) -> int:
        return int(np.searchsorted(starts, start + _WINDOW_MIN) - np.searchsorted(starts, start))

    morning, busiest = max(_MORNING_STARTS, key=trips), max(reversed(range(0, int(starts[-1]) + 1, 30)), key=trips)
    morning = _MORNING_STARTS[0] if trips(_MORNING_STARTS[0]) >= 0.9 * trips(morning) else morning
    start = morning if 2 * trips(morning) >= trips(busiest) else busiest
    return start, start + _WINDOW_MIN


def day_starts(feed: Feed, date: datetime.date) -> np.ndarray:
    """When the date's trips start, in order. A date with none is an error."""
    if len(starts := feed.runs_on(date)["start"].to_numpy()):
        return starts
    days = list(service_days(feed))
    last = feed.calendar.last_date()
    last = last if (last - days[-1]).days > 366 else days[-1]
    nearest = min(days, key=lambda day: abs(day - date))
    raise InputError(
        f"{feed.name} has no service on {long_date(date)}. It has service between {days[0]} and {last}. "
        f"The nearest day with service is {long_date(nearest)}; the busiest weekday is {default_date(feed)}."
    )


def empty_window(feed: Feed, date: datetime.date, window: tuple[float, float]) -> InputError:
    starts = day_starts(feed, date)
    message = (
        f"No trip starts in {format_window(*window)} on {long_date(date)}. That day's {count(len(starts), 'trip')} "
        f"start between {format_clock(starts[0] // 1)} and {format_clock(starts[-1] // 1)}; "
        f"try {format_window(*default_window(feed, date))}."
    )
    if ((starts >= window[0] + DAY) & (starts < window[1] + DAY)).any():
        message += f" For the night that follows, give {format_window(window[0] + DAY, window[1] + DAY)}."
    return InputError(message)
