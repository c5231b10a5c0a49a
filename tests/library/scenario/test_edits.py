import pytest

from hubline import InputError
from hubline.scenario.edits import parse_edit
from hubline.scenario.operations import line_figures, link_km, link_via, trip_min
from tests.builders import DEGREES_PER_KM, by_id, make_line, make_town


def edit(scenario, op, **fields):
    return parse_edit({"op": op, **fields}).apply(scenario)


def stops_of(scenario, line):
    return [[call.stop for call in calls] for calls in scenario.lines[line].directions.values()]


def test_moving_a_stop_keeps_the_speed(town):
    after = edit(town, "change", table="stops", id="east", values={"lon": 10 + 8 * DEGREES_PER_KM})
    assert [call.run_min for call in after.lines["red"].outbound] == [0, 10, 24]
    assert [call.run_min for call in after.lines["red"].inbound] == [0, 24, 10]
    assert after.lines["blue"] is town.lines["blue"]
    assert town == make_town()


def test_a_stop_dragged_along_its_link_leaves_no_shape_behind_it(town):
    nudged = edit(town, "change", table="stops", id="west", values={"lon": 10 - 3.9 * DEGREES_PER_KM})
    dragged = edit(town, "change", table="stops", id="west", values={"lon": 10 - DEGREES_PER_KM})
    assert link_via(nudged, "west", "cross") == link_via(town, "west", "cross")
    assert link_via(dragged, "west", "cross") == ()
    assert link_km(dragged, "west", "cross") == pytest.approx(1, rel=0.05)


def test_a_drawn_line_runs_both_ways_at_its_modes_speed(town):
    after = edit(town, "draw_line", id="new", name="New", stops=["south", "south", "north"], mode="tram")
    assert stops_of(after, "new") == [["south", "north"], ["north", "south"]]
    assert trip_min(after.lines["new"].inbound) == pytest.approx(10 / 21 * 60, abs=0.001)
    assert after.lines["new"].colour != town.lines["red"].colour


@pytest.mark.parametrize(
    ("op", "fields", "outbound"),
    [
        ("extend_line", {"stop": "spare"}, "west cross east spare"),
        ("extend_line", {"stop": "north", "end": "start"}, "north west cross east"),
        ("shorten_line", {"stop": "cross"}, "west cross"),
        ("shorten_line", {"stop": "cross", "end": "start"}, "cross east"),
        ("insert_stop", {"stop": "spare"}, "west cross spare east"),
        ("insert_stop", {"stop": "spare", "between": ["cross", "west"]}, "west spare cross east"),
        ("remove_stop", {"stop": "cross"}, "west east"),
        ("remove_stop", {"stop": "west"}, "cross east"),
        ("reverse_line", {}, "east cross west"),
    ],
)
def test_a_change_of_route_is_mirrored_in_the_other_direction(town, op, fields, outbound):
    after = edit(town, op, line="red", **fields)
    assert stops_of(after, "red") == [outbound.split(), outbound.split()[::-1]]
    assert trip_min(after.lines["red"].outbound) == pytest.approx(trip_min(after.lines["red"].inbound), abs=0.01)


def test_a_line_that_skips_a_stop_keeps_its_way_and_its_running_time(town):
    after = edit(town, "remove_stop", line="red", stop="cross")
    assert trip_min(after.lines["red"].outbound) == 22
    assert link_km(after, "west", "east") == pytest.approx(9.2)
    assert town.stops["cross"].point in link_via(after, "east", "west")


def test_a_loop_stays_closed_without_its_terminus():
    town = make_town(lines=by_id(make_line("o", ["west", "north", "east", "west"], [5, 6, 7], two_way=False)))
    after = edit(town, "delete", table="stops", id="west")
    assert [(call.stop, call.run_min) for call in after.lines["o"].outbound] == [
        ("north", 0),
        ("east", 6),
        ("north", 12),
    ]


def test_reversing_swaps_the_turnarounds_and_keeps_the_vehicles(town):
    town = edit(town, "change", table="lines", id="red", values={"min_turn_end": 9})
    after = edit(town, "reverse_line", line="red")
    assert (after.lines["red"].min_turn_start, after.lines["red"].min_turn_end) == (9, 3)
    assert line_figures(after, after.lines["red"]).vehicles == line_figures(town, town.lines["red"]).vehicles


def test_a_longer_turnaround_moves_the_return_trip_rather_than_waste_a_vehicle():
    town = make_town(lines=by_id(make_line("x", ["south", "north"], [20], inbound_departs=443)))
    after = edit(town, "change", table="lines", id="x", values={"min_turn_end": 5})
    assert line_figures(after, after.lines["x"]).vehicles == line_figures(town, town.lines["x"]).vehicles == 5


def test_a_trip_time_is_spread_over_the_runs(town):
    after = edit(town, "set_trip_time", line="red", direction="inbound", minutes=33)
    assert [call.run_min for call in after.lines["red"].inbound] == [0, 18, 15]
    assert after.lines["red"].outbound == town.lines["red"].outbound


@pytest.mark.parametrize(
    ("table", "key", "effects"),
    [
        ("stops", "cross", ["Blue will pass without stopping.", "Red will pass without stopping."]),
        ("stops", "east", ["Red will end at Cross."]),
        ("stops", "spare", []),
        ("lines", "red", ["It frees 5 vehicles.", "2 stops will have no line."]),
        ("bike_stations", "docks", ["Its 3 rentals and 1 return leave the bike demand."]),
    ],
)
def test_a_deletion_says_what_else_it_affects(town, table, key, effects):
    assert parse_edit({"op": "delete", "table": table, "id": key}).effects(town) == effects


def test_a_line_goes_with_its_last_but_one_stop(town):
    town = edit(town, "delete", table="stops", id="east")
    deletion = parse_edit({"op": "delete", "table": "stops", "id": "west"})
    assert "Red will be deleted" in deletion.effects(town)[0]
    assert (list(deletion.apply(town).lines), deletion.apply(town).links) == (["blue"], {})


@pytest.mark.parametrize(
    ("op", "fields", "message"),
    [
        ("change", {"table": "lines", "id": "red", "values": {"headway_min": 0}}, "at least 0.5"),
        ("change", {"table": "lines", "id": "red", "values": {"max_turn_end": 2}}, "below the shortest"),
        ("change", {"table": "lines", "id": "red", "values": {"mode": "blimp"}}, "no mode “blimp”"),
        ("change", {"table": "lines", "id": "red", "values": {"colour": "red;x"}}, "six hexadecimal digits"),
        ("change", {"table": "stops", "id": "west", "values": {"name": " "}}, "Fill it in"),
        ("change", {"table": "stops", "id": "west", "values": {"id": "x"}}, "cannot be changed"),
        ("change", {"table": "stops", "id": "west", "values": {"size": 1}}, "no such field"),
        ("change", {"table": "bike_stations", "id": "docks", "values": {"bikes": 11}}, "do not fit"),
        ("add", {"table": "stops", "values": {"id": "west", "name": "W", "lat": 0, "lon": 0}}, "already"),
        ("shorten_line", {"line": "red", "stop": "west"}, "at least two stops"),
        ("insert_stop", {"line": "red", "stop": "cross"}, "already calls"),
        ("delete", {"table": "stops", "id": "gone"}, "may have been deleted"),
        (
            "set_call_times",
            {"line": "red", "direction": "inbound", "index": 0, "stop": "west", "values": {}},
            "changed",
        ),
    ],
)
def test_an_impossible_edit_is_refused_in_plain_words(town, op, fields, message):
    with pytest.raises(InputError, match=message):
        edit(town, op, **fields)
