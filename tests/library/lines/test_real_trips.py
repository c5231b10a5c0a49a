"""The line and hub planners on a city with a timetable."""

from dataclasses import replace

import hubline
from hubline import Limits
from hubline.evaluation.operations import key_figures
from hubline.exporters import plan_files
from hubline.scenario.bands import bands
from hubline.scenario.model import Flow, Zone
from tests.builders import every, timetabled_town


def town(headway, *riders):
    """One line between A and E from 06:00 until 11:00, with so many riders in each hour from 07:00."""
    city = timetabled_town(
        every(headway, "x", "ABCDE", first=360, until=660) | every(headway, "xb", "EDCBA", first=385, until=660)
    )
    zones = tuple(Zone(key, key, city.stops[key].lat, city.stops[key].lon) for key in "AE")
    flows = tuple(Flow("A", "E", 420 + 60 * hour, 480 + 60 * hour, trips) for hour, trips in enumerate(riders))
    return replace(city, zones=zones, demand=flows)


def frequencies(city, **settings):
    return hubline.plan("lines", city, {"step": "frequencies", **settings}, limits=Limits(seconds=3))


def outside_the_window(city):
    return [trip.id for line in city.lines.values() for trip in line.timetable.trips if not 420 <= trip.start < 540]


def test_the_headways_of_several_periods_become_bands():
    places = town(30).modes["bus"].capacity
    city = town(30, 6 * places, 3 * places)
    outcome = frequencies(city, demand_percent=100, new_lines=False)
    after = outcome.best.edit.apply(city)
    day = bands(after.lines["x"].timetable, "weekday", "outbound")
    headway_at = {time: next(b.headway_min for b in day if b.start <= time < b.end) for time in (370, 450, 510, 600)}
    assert headway_at == {370: 30, 450: 10, 510: 20, 600: 30}
    assert outside_the_window(after) == outside_the_window(city)
    assert outcome.best.figures["vehicles"] == key_figures(after)["vehicles"]


def test_todays_lines_are_the_answer_where_none_are_cheaper():
    city = town(30, 60, 60)
    outcome = frequencies(city)
    assert outcome.best.figures["cost_per_hour"] <= outcome.today.figures["cost_per_hour"]
    assert outcome.best.edit.apply(city) == city
    assert b"the same cost" in plan_files(city, outcome, outcome.best)["notes.txt"]


def test_a_hub_plan_replaces_buses_only_in_the_window(example):
    outcome = hubline.plan("hubs", example, {"replace_buses": True}, limits=Limits(seconds=2))
    after = outcome.best.edit.apply(example)
    buses = [key for key, line in example.lines.items() if line.mode == "bus"]
    for key in buses:
        before, now = (city.lines[key].timetable for city in (example, after))
        assert not now.around(example.window)
        assert len(now.trips) == len(before.trips) - len(before.around(example.window))
    assert buses
    assert after.lines.keys() > example.lines.keys()
