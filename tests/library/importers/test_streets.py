import pytest

from hubline import InputError
from hubline.routing.nearby import way_between
from hubline.scenario.edits import Change, DrawLine
from hubline.scenario.model import Scenario, Stop
from hubline.scenario.operations import link_km, link_via, trip_min
from tests.builders import DEGREES_PER_KM, by_id, grid_streets, load, place

CORNERS = {1: (0, 0), 2: (1, 0), 3: (1, 1), 4: (0, 1), 5: (0.5, 0)}
WAYS = [
    ([1, 5, 2, 3], {"highway": "primary", "oneway": "yes", "name": "Ring", "maxspeed": "30"}),
    ([1, 4, 3], {"highway": "residential", "oneway": "-1", "oneway:bicycle": "no"}),
    ([5, 4], {"highway": "footway"}),
    ([1, 3], {"highway": "service", "access": "private"}),
    ([2, 4], {"waterway": "river"}),
    ([3, 99], {"highway": "track"}),
]


def osm():
    nodes = (
        f'<node id="{n}" lat="{y * DEGREES_PER_KM}" lon="{10 + x * DEGREES_PER_KM}"/>' for n, (x, y) in CORNERS.items()
    )
    ways = (
        f'<way id="{n}">'
        + "".join([*(f'<nd ref="{r}"/>' for r in refs), *(f'<tag k="{k}" v="{v}"/>' for k, v in tags.items())])
        + "</way>"
        for n, (refs, tags) in enumerate(WAYS, start=1)
    )
    return f'<osm version="0.6">{"".join([*nodes, *ways])}</osm>'


def at(corner):
    return place(Stop, "x", *CORNERS[corner]).point


@pytest.mark.parametrize(
    ("travel", "a", "b", "km"),
    [
        ("walk", 5, 4, 1.118),
        ("walk", 2, 1, 1),
        ("bike", 5, 4, 2.5),
        ("bike", 1, 4, 1),
        ("drive", 1, 4, 3),
        ("drive", 1, 3, 2),
    ],
)
def test_each_way_of_travel_keeps_to_its_own_streets(travel, a, b, km):
    way = way_between(load(streets=osm()).scenario, travel, at(a), at(b))
    assert way.km == pytest.approx(km, abs=0.03)


def test_ways_are_cut_at_junctions_and_driving_takes_the_streets_speed():
    scenario = load(streets=osm()).scenario
    assert [len(street.shape) for street in scenario.streets if street.name == "Ring"] == [2, 3]
    assert way_between(scenario, "drive", at(1), at(3)).minutes == pytest.approx(4, abs=0.1)


def test_an_extract_of_another_city_or_no_extract_is_refused():
    with pytest.raises(InputError, match="None of its streets is near"):
        load(Scenario(stops=by_id(Stop("a", "A", 50, 8))), streets=osm())
    with pytest.raises(InputError, match="not readable OpenStreetMap data"):
        load(streets=osm()[:-20])


def test_a_bus_line_follows_the_streets_when_drawn_and_when_a_stop_moves_but_a_train_does_not():
    town = Scenario(
        stops=by_id(place(Stop, "a", 0, 0), place(Stop, "b", 1, 1), place(Stop, "far", 9, 9)), streets=grid_streets()
    )
    bus = DrawLine(id="x", name="X", stops=["a", "b", "far"]).apply(town)
    assert (link_km(bus, "a", "b"), bool(link_via(bus, "b", "a"))) == (pytest.approx(2, abs=0.04), True)
    assert link_km(bus, "b", "far") == pytest.approx(1.25 * 8 * 2**0.5, abs=0.01)
    moved = Change(table="stops", id="a", values={"lat": 2 * DEGREES_PER_KM, "lon": 10 + DEGREES_PER_KM}).apply(bus)
    assert link_km(moved, "a", "b") == pytest.approx(1, abs=0.02)
    assert trip_min(moved.lines["x"].outbound[:2]) == pytest.approx(60 / 18, abs=0.1)
    assert not DrawLine(id="x", name="X", stops=["a", "b"], mode="rail").apply(town).links


def test_footpaths_alone_leave_drivers_to_the_detour_factor():
    city = Scenario(streets=grid_streets(drive=False))
    assert way_between(city, "drive", at(1), at(2)).km == pytest.approx(1.25, abs=0.01)
    assert way_between(city, "walk", at(1), at(2)).km == pytest.approx(1, abs=0.01)
