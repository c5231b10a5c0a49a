"""Vehicles and cost, worked out by hand and against a plain matching."""

from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hubline.errors import InputError
from hubline.evaluation.fleet import blocks_of
from hubline.evaluation.operations import key_figures, operations
from hubline.scenario.days import DayType
from hubline.scenario.edits import Add, AddTrip, Change, Delete, RemoveTrips, SetBand, ShiftTrips, SplitBand
from hubline.scenario.fields import as_input_error
from hubline.scenario.model import Stop
from hubline.solvers.path_cover import IMPOSSIBLE, Tasks, minimum_path_cover
from tests.builders import every, place, timetabled_town

SHUTTLE = every(30, "x", "ABC", first=360, until=600) | every(30, "xb", "CBA", first=375, until=600)


def one_bus(trips=SHUTTLE):
    return timetabled_town(trips, blocks={"bus": trips})


def peak(city):
    return operations(city).total.peak_vehicles


@given(st.data())
def test_the_cover_is_as_small_as_a_maximum_matching_allows(data):
    places = data.draw(st.integers(1, 4))
    spot = st.integers(0, places - 1)
    rows = data.draw(
        st.lists(
            st.tuples(st.integers(0, 60), st.integers(1, 20), spot, spot, st.integers(-1, 2)), min_size=1, max_size=30
        )
    )
    times = st.sampled_from([0, 0, 200, 700, 2000, IMPOSSIBLE])
    empty = np.reshape(data.draw(st.lists(times, min_size=places**2, max_size=places**2)), (places, places))
    due, lasts, origin, destination, kinds = np.array(rows).T.copy()
    tasks = Tasks(100 * due, 100 * (due + lasts), origin, destination, empty)
    successor = minimum_path_cover(tasks, [kinds], 1000)
    fits = tasks.free[:, None] + empty[destination][:, origin] <= tasks.due
    linked = np.flatnonzero(successor >= 0)
    assert fits[linked, successor[linked]].all()
    assert len(set(successor[linked])) == len(linked)
    graph = nx.Graph((a, f"next {b}") for a, b in np.argwhere(fits).tolist())
    assert len(linked) == len(nx.max_weight_matching(graph, maxcardinality=True))


@pytest.mark.parametrize(
    "trips",
    [
        {"x1": "A 07:00, D 07:20", "x2": "D 07:25, A 07:45", "x3": "A 07:50, G 08:20", "x4": "G 08:25, A 08:55"},
        {"x1": "A 07:00, C 07:10", "x2": "C 07:15, A 07:25", "y1": "A 07:30, E 07:50", "y2": "E 07:55, A 08:15"},
    ],
    ids=["branches", "interlining"],
)
def test_one_block_is_one_vehicle_whatever_it_runs(trips):
    for city in (one_bus(trips), timetabled_town(trips)):
        assert (peak(city), key_figures(city)["vehicles"]) == (1, 1)


def test_the_feeds_blocks_count_even_where_fewer_vehicles_would_do():
    keys = sorted(SHUTTLE, key=SHUTTLE.get)
    outbound, inbound = keys[:8], keys[8:]
    blocks = {"early": outbound[::2] + inbound[::2], "late": outbound[1::2] + inbound[1::2]}
    assert (peak(timetabled_town(SHUTTLE, blocks=blocks)), peak(timetabled_town(SHUTTLE))) == (2, 1)


def test_a_day_and_a_year_by_hand():
    city = one_bus()
    total = operations(city).total
    # 16 trips of 10 minutes and 2.5 km. The bus is out from 06:00 to 09:55.
    assert (total.trips_per_day, total.service_hours_per_day, total.service_km_per_day) == (16, 2.67, 40)
    assert total.vehicle_hours_per_day == 3.92
    assert total.cost_per_year == pytest.approx(261 * (235 / 60 * 70 + 40 * 1.5) + 600 * 70, abs=1)
    owned = Change(table="modes", id="bus", values={"cost_per_vehicle_year": 1000}).apply(city)
    assert total.cost_per_year - operations(owned).total.cost_per_year == 600 * 70 - 1000


def test_a_depot_adds_the_ways_there_and_back():
    stop = place(Stop, "x", 4, 0)
    city = Add(table="depots", values={"id": "d", "name": "Depot", "lat": stop.lat, "lon": stop.lon}).apply(one_bus())
    total = operations(city).total
    assert (total.vehicle_km_per_day, total.vehicle_hours_per_day) == (40 + 2 * 5, round(235 / 60 + 10 / 30, 2))
    trams_only = Change(table="depots", id="d", values={"modes": "tram"}).apply(city)
    assert operations(trams_only).total.vehicle_km_per_day == 40


def test_a_vehicle_is_in_its_depot_between_the_peaks():
    city = one_bus({"x1": "A 07:00, C 07:10", "x2": "C 07:50, A 08:00", "x3": "A 16:00, C 16:10"})
    out = operations(city).vehicles_out["bus"].at(np.array([419.0, 420, 450, 480, 720, 965]))
    assert out.tolist() == [0, 1, 1, 0, 0, 1]


@pytest.mark.parametrize(
    ("edit", "vehicles", "is_given"),
    [
        (ShiftTrips(line="x", trips=("x420",), minutes=2), 1, True),
        (ShiftTrips(line="x", trips=("x420",), minutes=8), 2, False),
        (RemoveTrips(line="x", trips=("x420", "xb435")), 1, False),
        (AddTrip(line="x", start=425), 2, True),
        (SetBand(line="x", start=420, end=540, headway_min=15), 2, False),
        (Change(table="lines", id="x", values={"min_turn_end": 10}), 2, False),
    ],
)
def test_an_edit_that_breaks_a_block_gets_the_fewest_vehicles_for_its_pieces(edit, vehicles, is_given):
    city = edit.apply(one_bus())
    blocks = blocks_of(city, "weekday")
    assert (peak(city), blocks[0].is_given) == (vehicles, is_given)
    assert sorted(run.trip.id for block in blocks for run in block.runs) == sorted(
        t.id for t in city.lines["x"].timetable.trips
    )
    assert all(a.trip.end <= b.trip.start for block in blocks for a, b in pairwise(block.runs))
    assert len({block.id for block in blocks}) == len(blocks)


def test_a_deleted_line_frees_the_vehicle_that_ran_it_in_between():
    trips = {
        "x1": "A 07:00, A 07:01, B 07:05, A 07:10",
        "y1": "A 07:15, C 07:25, A 07:35",
        "x2": "A 07:40, B 07:45, A 07:50",
    }
    trips |= {"z1": "A 07:20, B 07:25, A 07:30"}
    city = timetabled_town(trips, blocks={"bus": ["x1", "y1", "x2"]})
    assert (peak(city), peak(Delete(table="lines", id="y").apply(city))) == (2, 1)


def test_trains_stay_on_their_track_and_buses_do_not():
    trips = {"x1": "A 07:00, B 07:05", "y1": "C 07:30, D 07:35"}
    for route_type, vehicles in ((3, 1), (1, 2)):
        routes = ["route_id,route_short_name,route_type", f"x,X,{route_type}", f"y,Y,{route_type}"]
        assert peak(timetabled_town(trips, routes=routes)) == vehicles


def test_the_lines_costs_add_up_and_follow_the_days(example):
    found = operations(example)
    assert sum(line.cost_per_year for line in found.lines.values()) == pytest.approx(found.total.cost_per_year, abs=12)
    assert operations(example, "Sunday").total.trips_per_day < 0.7 * found.total.trips_per_day
    fewer = Change(table="day_types", id="sunday", values={"days_per_year": 0}).apply(example)
    assert operations(fewer).total.cost_per_year < found.total.cost_per_year


def test_writing_out_an_even_line_changes_none_of_its_figures(town):
    written = SplitBand(line="red", at=600).apply(town)
    assert written.lines["red"].timetable
    assert operations(written).total == operations(town).total
    assert key_figures(written) == pytest.approx(key_figures(town), rel=0.002)
    assert operations(replace(town, lines={})).total.cost_per_year == 0


def test_spare_vehicles_are_read_by_mode_and_a_slip_is_explained():
    day = DayType("weekday", "Weekday", 250, spare_vehicles="night bus: 2; tram:1")
    assert [day.spare(mode) for mode in ("night bus", "tram", "bus")] == [2, 1, 0]
    with pytest.raises(InputError, match="such as bus: 5"), as_input_error():
        replace(day, spare_vehicles="5")
