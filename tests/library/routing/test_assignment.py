from dataclasses import replace

import networkx as nx
import pytest

from hubline.routing.assignment import assign
from hubline.routing.demand import hourly_trips
from hubline.scenario.model import Flow, Stop, Zone
from tests.builders import by_id, make_line, make_town, place


def loads_of(scenario):
    return assign(scenario, hourly_trips(scenario))


def test_riders_change_where_their_lines_cross(town):
    loads = loads_of(town)
    assert loads.transfers == {(("red", "outbound", 1), ("blue", "outbound", 1)): 100}
    assert (loads.riders, loads.unserved, loads.through) == (100, 0, {})


def test_only_the_share_of_demand_in_the_window_counts():
    trips = hourly_trips(make_town(demand=(Flow("w", "n", 480, 600, 80), Flow("n", "w", 900, 960, 50))))
    assert (trips.per_hour.sum(), trips.estimated) == (20, False)


def test_riders_stay_on_a_direct_line_that_is_not_much_slower(town):
    direct = make_line("slow", ["west", "spare", "north"], [15, 15])
    loads = loads_of(replace(town, lines=town.lines | by_id(direct)))
    assert (loads.transfers, loads.through) == ({}, {("slow", "outbound", 1): 100})


@pytest.mark.parametrize(("km", "served"), [(0.2, 100), (0.4, 0)])
def test_riders_walk_between_nearby_stops(town, km, served):
    stops = town.stops | by_id(place(Stop, "near", 0, km))
    lines = town.lines | by_id(make_line("blue", ["south", "near", "north"], [9, 11]))
    loads = loads_of(replace(town, stops=stops, lines=lines))
    assert (sum(loads.transfers.values()), loads.unserved) == (served, 100 - served)


def test_without_demand_it_is_estimated_and_marked_so():
    town = make_town(demand=(), zones=(place(Zone, "w", 0, 0),))
    trips = hourly_trips(town)
    assert trips.estimated
    assert trips.per_hour.sum() == pytest.approx(0.4 * 70 * 2 * (6 + 3))
    changes = nx.DiGraph((off[:2], on[:2]) for off, on in assign(town, trips).transfers)
    assert changes.number_of_edges() == 8
