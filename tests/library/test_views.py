import pytest

from hubline.planners.base import Feature
from hubline.views.maps import add_transfer_waits, base_map, map_script
from hubline.views.time_distance import time_distance_figure
from tests.builders import NASTY_NAMES, by_id, make_line, make_town


@pytest.mark.parametrize("name", NASTY_NAMES[1:3])
def test_a_name_is_neither_markup_nor_template_in_a_map(town, name):
    chart = base_map(town)
    properties = {"stop": name, "riders_per_hour": 1, "wait_min": 1, "wait_today_min": 2}
    add_transfer_waits(chart, [Feature("transfer", [(10, 0)], properties)])
    script = map_script(chart)["script"]
    assert name[:7] not in script
    assert "img src=x" in script or "7*7" in script


def test_only_a_real_city_asks_for_tiles_and_the_script_is_steady(town, example):
    assert "openstreetmap" in map_script(base_map(town))["script"]
    assert "http" not in map_script(base_map(example))["script"]
    assert map_script(base_map(town)) == map_script(base_map(town))


def test_the_diagram_shows_each_trip_at_its_stops(town):
    outbound, inbound, turning = time_distance_figure(town, town.lines["red"]).data
    assert {(420, 0), (430, 4.2)} <= set(zip(outbound.x, outbound.y, strict=True))
    assert (457, 4.2) in set(zip(inbound.x, inbound.y, strict=True))
    assert {442, 445} <= set(turning.x)


def test_a_loops_vehicle_returns_to_the_top_of_the_diagram():
    town = make_town(lines=by_id(make_line("o", ["west", "north", "west"], [5, 5], two_way=False)))
    trips, turning = time_distance_figure(town, town.lines["o"]).data
    assert turning.y[:2] == (trips.y[2], 0)
