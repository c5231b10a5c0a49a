from dataclasses import replace

import pytest

from hubline import Scenario
from hubline.scenario.edits import Add, Change, Delete, DrawLine
from hubline.scenario.model import BikeFlow, BikeStation, Flow, TruckStop
from hubline.studies.comparison import compare
from tests.builders import by_id, make_town, place


def edited(city, *edits):
    for edit in edits:
        city = edit.apply(city)
    return city


def gains(comparison):
    return {name: trips for name, trips in comparison.gains.rows if trips}


def test_everything_that_differs_is_listed_once(town):
    after = edited(
        town,
        Delete(table="lines", id="blue"),
        DrawLine(id="new", name="New", stops=("cross", "spare")),
        Change(table="lines", id="red", values={"headway_min": 5}),
        Change(table="stops", id="cross", values={"hub": True}),
        Change(table="bike_stations", id="docks", values={"docks": 12}),
        Add(table="rules", values={"id": "f", "kind": "fleet", "vehicles": 9}),
    )
    assert [(d.kind, d.change, d.name, d.detail) for d in compare(town, after).differences] == [
        ("line", "added", "New", "Cross to Spare, every 15 min"),
        ("line", "changed", "Red", "every 5 min instead of 10 min"),
        ("line", "removed", "Blue", "South to North, every 20 min"),
        ("stop", "added", "Spare", "newly served"),
        ("stop", "changed", "Cross", "now a hub"),
        ("stop", "removed", "North", "no longer served"),
        ("stop", "removed", "South", "no longer served"),
        ("bike station", "changed", "Docks", "docks 12 instead of 10"),
        ("rule", "added", "Fleet limit", "The lines have at most 9 vehicles."),
    ]


def test_a_scenario_is_the_same_as_itself(example):
    same = compare(example, example)
    assert (same.headline, list(gains(same))) == ("The two are the same", ["about the same"])
    assert {row[3] for row in same.figure_rows()} == {""}


def test_a_direct_line_gains_its_riders_what_it_saves_them(town):
    # Today: 5 to wait, 10 on Red, 14 to change, 11 on Blue. Then: 3 to wait and 12 to ride.
    direct = replace(
        town.lines["red"],
        id="x",
        headway_min=6,
        inbound=(),
        outbound=(town.lines["red"].outbound[0], replace(town.lines["blue"].outbound[2], run_min=12)),
    )
    found = compare(town, replace(town, lines=town.lines | by_id(direct)))
    assert found.figures["mean_journey_min"] == pytest.approx((40, 15), abs=0.1)
    assert found.figures["transfers_per_trip"] == (1, 0)
    assert gains(found) == {"gain over 5 min": 100}
    assert [row["minutes_saved_per_trip"] for row in found.places.records()] == pytest.approx([25, 25], abs=0.1)


def test_riders_who_lose_their_way_do_not_flatter_the_mean(town):
    town = replace(
        town,
        zones=(*town.zones, replace(town.zones[0], id="c", lon=10)),
        demand=(*town.demand, Flow("w", "c", 420, 540, 20)),
    )
    found = compare(town, Delete(table="lines", id="blue").apply(town))
    assert gains(found) == {"lose their way": 100, "about the same": 10}
    assert found.figures["mean_journey_min"][0] == found.figures["mean_journey_min"][1]
    assert found.figures["unserved_per_hour"] == (0, 100)


def test_estimated_demand_is_the_baselines_for_both(town):
    before = replace(town, demand=())
    found = compare(before, Change(table="lines", id="red", values={"headway_min": 2}).apply(before))
    assert found.estimated
    assert sum(gains(found).values()) == pytest.approx(sum(gains(compare(before, before)).values()), abs=0.3)


def test_bike_stations_and_trucks_count():
    stations = by_id(
        place(BikeStation, "a", -4, 0, docks=9, bikes=1), place(BikeStation, "b", 0, 3.7, docks=9, bikes=8)
    )
    with_bikes = make_town(bike_stations=stations, bike_demand=(BikeFlow("a", 480, 490, 5, 0),))
    without = make_town(bike_stations={}, bike_demand=())
    assert list(gains(compare(without, with_bikes))) == ["gain 1 to 5"]
    routed = replace(with_bikes, truck_stops=(TruckStop("van", 425, "b", -3), TruckStop("van", 450, "a", 3)))
    found = compare(with_bikes, routed)
    assert (found.figures["failed"], found.differences[0].detail) == ((4, 1), "a route with 2 stops")


def test_an_empty_city_can_be_compared_both_ways(town):
    assert gains(compare(Scenario(), town)) == {"gain a way": 100}
    assert gains(compare(town, Scenario())) == {"lose their way": 100}
    assert compare(Scenario(), Scenario()).headline == "The two are the same"
