"""A newly drawn line picks up the stops that it passes."""

from dataclasses import replace

import pytest

from hubline.scenario.edits import DrawLine
from hubline.scenario.model import Scenario, Stop
from hubline.scenario.operations import call_km
from tests.builders import by_id, make_line, place, with_a_stop_for_each_direction


def city_of(*lines, **spots):
    """Each stop is given as its km east and north."""
    return Scenario(stops=by_id(*(place(Stop, key, *spot) for key, spot in spots.items())), lines=by_id(*lines))


def drawn(city, *stops, on_the_way=True):
    after = DrawLine(id="new", name="New", stops=stops, stops_on_the_way=on_the_way).apply(city)
    return [" ".join(way) for way in after.lines["new"].ways]


def test_it_calls_at_the_stops_beside_its_way_if_asked_to():
    city = city_of(a=(0, 0), c=(2, -0.03), b=(1, 0.03), far=(1.5, 0.2), d=(3, 0), beyond=(3.5, 0))
    assert drawn(city, "a", "d") == ["a b c d", "d c b a"]
    assert drawn(city, "a", "d", on_the_way=False) == ["a d", "d a"]


def test_it_takes_one_of_two_stops_that_are_close_together():
    city = city_of(a=(0, 0), b=(1, 0), twin=(1.05, 0), d=(3, 0))
    assert drawn(city, "a", "d")[0] == "a b d"


def test_it_leaves_out_the_stops_of_other_modes_and_of_a_crossing_street():
    metro = replace(make_line("metro", ["a", "under"], [2]), mode="metro")
    crossing = make_line("crossing", ["south", "corner", "north"], [3, 3])
    city = city_of(metro, crossing, a=(0, 0), under=(1, 0), corner=(2, 0), south=(2, -1), north=(2, 1), d=(3, 0))
    assert drawn(city, "a", "d") == ["a d", "d a"]


def test_each_direction_keeps_to_its_own_side_of_the_street():
    street = city_of(make_line("old", ["a", "b", "c", "d"], [3, 3, 3]), a=(0, 0), b=(1, 0), c=(2, 0), d=(3, 0))
    city = with_a_stop_for_each_direction(street, shared="a d")
    assert drawn(city, "a", "d") == ["a b c d", "d c2 b2 a"]
    assert drawn(city, "a", "b", "d") == ["a b c d", "d c2 b2 a"]


def test_it_follows_an_existing_line_round_a_bend_but_not_on_a_long_detour():
    old = make_line("old", ["a", "bend", "d"], [5, 5])
    near = city_of(old, a=(0, 0), bend=(1.5, 0.8), d=(3, 0))
    assert drawn(near, "a", "d") == ["a bend d", "d bend a"]
    after = DrawLine(id="new", name="New", stops=("a", "d"), stops_on_the_way=True).apply(near)
    assert call_km(after, after.lines["new"].outbound)[-1] == pytest.approx(1.25 * 3.4, abs=0.01)
    assert drawn(city_of(old, a=(0, 0), bend=(1.5, 3), d=(3, 0)), "a", "d") == ["a d", "d a"]


def test_a_loop_picks_up_stops_and_still_ends_where_it_starts():
    city = city_of(a=(0, 0), b=(2, 0), c=(2, 2), on_the_first_leg=(1, 0), on_the_last=(1, 1))
    assert drawn(city, "a", "b", "c", "a") == ["a on_the_first_leg b c on_the_last a"]
