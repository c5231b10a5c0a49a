"""A town with a timetabled line that has a branch."""

from dataclasses import replace

from hubline.scenario.days import WEEKDAYS, DayType
from hubline.scenario.service import with_timetable
from hubline.scenario.timetable import Pattern, Profile, Timetable, Trip
from tests.builders import by_id, make_town


def branching_town():
    """On weekdays, Red leaves West every 30 minutes from 06:00 until 10:00 and comes back 30 minutes later.

    It runs to East, but at 07:30 and 09:30 to Spare. Each trip takes 20 minutes. Blue keeps its even headway.
    """
    days = by_id(DayType("weekday", "Weekday", 250, WEEKDAYS[:5]), DayType("sunday", "Sunday", 50, ("sunday",)))
    town = make_town(day_types=days)
    profile = Profile((0, 600, 1200), (0, 600, 1200))
    trips = []
    for start in range(360, 600, 30):
        stops = ("west", "cross", "spare" if start in (450, 570) else "east")
        trips.append(Trip(f"out{start}", "weekday", Pattern("outbound", stops), profile, start))
        trips.append(Trip(f"in{start}", "weekday", Pattern("inbound", stops[::-1]), profile, start + 30))
    red = with_timetable(town, town.lines["red"], Timetable(tuple(trips)))
    return replace(town, lines={**town.lines, "red": red})
