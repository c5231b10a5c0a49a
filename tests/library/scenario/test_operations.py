import pytest

from hubline.evaluation.operations import key_figures
from hubline.scenario.operations import departures, line_figures
from tests.builders import by_id, make_line, make_town


def figures(*args, **fields):
    town = make_town(lines=by_id(make_line("x", *args, **fields)))
    return line_figures(town, town.lines["x"])


def test_key_figures_add_up(town):
    # Red: 2 × (22 + 3) minutes at 10, and 2 × (4.2 + 5) km. Blue: 2 × (20 + 3) at 20, and 2 × 10 km.
    km = 18.4 * 6 + 20 * 3
    totals = key_figures(town)
    assert (totals["vehicles"], totals["vehicle_km_per_hour"]) == (5 + 3, pytest.approx(km))
    assert totals["cost_per_hour"] == pytest.approx(8 * 70 + km * 1.5)


@pytest.mark.parametrize(("leaves", "vehicles", "stands"), [(445, 5, 3), (444, 6, 12), (446, 6, 4), (None, 5, 3)])
def test_vehicles_follow_the_timetable(leaves, vehicles, stands):
    found = figures(["south", "north"], [22], inbound_departs=leaves)
    assert (found.vehicles, found.layovers["end"]) == (vehicles, pytest.approx(stands))


def test_a_headway_of_sevenths_loses_no_vehicle_to_float_error():
    assert figures(["south", "north"], [27], headway=60 / 7).vehicles == 7


def test_a_one_way_line_returns_empty_and_a_loop_does_not():
    one_way = figures(["south", "north"], [20], two_way=False)
    loop = figures(["south", "north", "south"], [20, 20], two_way=False)
    assert (one_way.vehicles, one_way.vehicle_km) == (loop.vehicles, loop.vehicle_km) == (5, pytest.approx(120))


def test_a_window_includes_its_start_and_excludes_its_end(town):
    assert departures(town, town.lines["blue"], "outbound", 400, 460) == [400, 420, 440]
