"""Journeys on real trips: by hand, and against trying every trip in turn."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hubline.clock import format_clock
from hubline.evaluation.summary import evaluate
from hubline.routing.journeys import journeys
from hubline.routing.matrix import travel_times
from hubline.routing.network import rider_network
from hubline.routing.service import rider_service
from hubline.scenario.edits import Change, ChangeSettings
from hubline.scenario.model import Flow, Zone
from tests.builders import DEGREES_PER_KM, every, feed_files, place, timetabled_town

FAR_APART = [
    "stop_id,stop_lat,stop_lon,parent_station",
    *(f"{s},0,{10 + 3 * n * DEGREES_PER_KM}," for n, s in enumerate("ABCDEFGH")),
]
RULE = "from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_trip_id,to_trip_id,from_route_id,to_route_id"


def arrival(city, origin, destination, start=420):
    found = journeys(rider_network(city, timed=True), city.stops[origin].point, city.stops[destination].point, start)
    return format_clock(start + found[-1].minutes) if found else None


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ([], "07:17"),
        (["B,B,2,300,,,,"], "07:25"),
        (["B,B,2,300,,,,", "B,B,1,,x1,y1,,"], "07:17"),
        (["B,B,2,300,,,,", "B,B,1,,x2,y1,,"], "07:25"),
        (["B,B,2,300,,,,", "B,B,2,60,,,x,y"], "07:17"),
        (["B,B,2,60,,,x,y", "B,B,3,,x1,y1,,"], "07:25"),
        (["B,B,3,,,,,"], None),
    ],
)
def test_the_most_specific_rule_for_changing_counts(rules, expected):
    trips = {"x1": "A 07:00, B 07:10", "x2": "A 07:30, B 07:40", "y1": "B 07:12, C 07:17", "y2": "B 07:20, C 07:25"}
    city = timetabled_town(trips, stops=FAR_APART, transfers=[f"{RULE}", *rules])
    assert arrival(city, "A", "C") == expected


@pytest.mark.parametrize(
    ("north_km", "rule", "expected"),
    [(0.5, [], None), (0.5, ["B,Y,2,240,,,,"], "07:19"), (0.02, [], "07:17"), (0.02, ["B,Y,2,240,,,,"], "07:19")],
)
def test_a_rule_between_stations_replaces_the_walk(north_km, rule, expected):
    stops = [*FAR_APART, f"Y,{north_km * DEGREES_PER_KM},{10 + 3 * DEGREES_PER_KM},"]
    trips = {"x1": "A 07:00, B 07:10", "y1": "Y 07:12, C 07:17", "y2": "Y 07:14, C 07:19"}
    assert arrival(timetabled_town(trips, stops=stops, transfers=[RULE, *rule]), "A", "C") == expected


def test_platforms_have_their_own_times_until_the_station_gets_one():
    stops = [*FAR_APART, *(f"{key},0,{10 + 3 * DEGREES_PER_KM},B" for key in "PQ")]
    trips = {"x1": "A 07:00, P 07:10", "y1": "Q 07:12, C 07:17", "y2": "Q 07:20, C 07:25", "z1": "P 07:11, D 07:30"}
    city = timetabled_town(trips, stops=stops, transfers=[RULE, "P,Q,2,300,,,,"])
    assert (arrival(city, "A", "C"), arrival(city, "A", "D")) == ("07:25", "07:30")
    assert arrival(Change(table="stops", id="B", values={"transfer_min": 2}).apply(city), "A", "C") == "07:17"


def test_nobody_gets_on_or_off_where_that_is_not_allowed():
    trips = every(30, "x", "ABCD")
    rows = feed_files(trips)["stop_times.txt"].decode().splitlines()
    flags = {"A": "1,1", "B": "0,1", "C": "0,1", "D": "1,0"}
    times = [f"{rows[0]},pickup_type,drop_off_type", *(f"{row},{flags[row.split(',')[3]]}" for row in rows[1:])]
    city = timetabled_town(trips, stops=FAR_APART, stop_times=times)
    assert [arrival(city, *pair) for pair in ("AD", "BC", "BD")] == [None, None, "07:15"]
    zones = (place(Zone, "b", 3, 0), place(Zone, "c", 6, 0), place(Zone, "d", 9, 0))
    city = replace(city, zones=zones, demand=(Flow("b", "c", 420, 540, 50), Flow("b", "d", 420, 540, 20)))
    figures = rider_service(city).figures
    assert (figures["unserved_per_hour"], figures["riders_per_hour"]) == (25, 10)
    found = evaluate(city)
    assert found.boardings == {"x": 20 / 4 * 6}
    assert found.stop_to_stop() == {("B", "D"): 30}


def test_an_express_overtakes_and_the_night_before_counts():
    trips = {"x1": "A 07:00, B 07:30, C 08:00", "x2": "A 07:05, B 07:15, C 07:25", "n1": "A 25:10, C 25:40"}
    city = timetabled_town(trips, stops=FAR_APART)
    assert [arrival(city, "A", "C", start) for start in (420, 60)] == ["07:25", "01:40"]


@st.composite
def random_trips(draw):
    trips = {}
    for route in "xyz":
        stops = draw(st.lists(st.sampled_from("ABCDEF"), min_size=2, max_size=4, unique=True))
        for number in range(draw(st.integers(1, 4))):
            runs = draw(st.lists(st.integers(1, 25), min_size=len(stops), max_size=len(stops)))
            times = draw(st.integers(420 if number == 0 else 400, 480)) + np.cumsum(runs)
            trips[f"{route}{number}"] = list(zip(stops, times.tolist(), strict=True))
    return trips


def earliest(trips, origin, start):
    """Arrivals at every stop, with a minute to change."""
    ready, arrived = {origin: start}, {origin: start}
    for _ in range(len(trips)):
        for calls in trips.values():
            for index, (stop, leaves) in enumerate(calls):
                if ready.get(stop, math.inf) <= leaves:
                    for later, time in calls[index + 1 :]:
                        arrived[later] = min(arrived.get(later, math.inf), time)
                        ready[later] = min(ready.get(later, math.inf), time + 1)
    return arrived


@given(random_trips())
def test_the_matrix_and_the_journeys_are_those_of_trying_every_trip(trips):
    written = {key: ", ".join(f"{stop} {format_clock(time)}" for stop, time in calls) for key, calls in trips.items()}
    city = ChangeSettings(values={"end": 430}).apply(timetabled_town(written, stops=FAR_APART))
    stops = sorted(city.stops)
    found = travel_times(city, [city.stops[stop].point for stop in stops])
    for origin, row in zip(stops, found, strict=True):
        arrivals = {start: earliest(trips, origin, start) for start in range(420, 430)}
        medians = [np.median([own.get(stop, 1e9) - start for start, own in arrivals.items()]) for stop in stops]
        assert row.tolist() == pytest.approx([time if time <= 180 else math.inf for time in medians])
        last = arrivals[420].get(stops[-1])
        assert arrival(city, origin, stops[-1]) == (last and format_clock(last))
