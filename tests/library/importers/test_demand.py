import json

import pyproj
import pytest

from hubline import AmbiguousError, InputError
from hubline.routing.demand import hourly_trips
from tests.builders import DEGREES_PER_KM, load, make_town

ZONES = f"TAZ;Y;X;Einwohner;Jobs\n007;0;{10 - 4 * DEGREES_PER_KM};1 000;0\nNA;{4 * DEGREES_PER_KM};10;0;500".replace(
    ".", ","
)
WEST, NORTH = (make_town().stops[key] for key in ("west", "north"))


def trips_of(imported):
    at = {zone.id: (round(zone.lon, 5), round(zone.lat, 5)) for zone in imported.scenario.zones}
    names = {(round(stop.lon, 5), round(stop.lat, 5)): stop.id for stop in (WEST, NORTH)}
    return {(names[at[f.origin]], names[at[f.destination]], f.start, f.end): f.trips for f in imported.scenario.demand}


@pytest.mark.parametrize(
    "demand",
    [
        "origin,destination,trips\nwest,north,20\nwest,north,10\nnorth,west,5\nwest,nowhere,9",
        "From stop;To stop;Passengers\nWest;NORTH;30,0\nNorth;West;5",
        "o_taz,d_taz,demand\n007,NA,30\nNA,7,5",
        "Trips in the peak\n,west,north,Total\nwest,,30,30\nnorth,5,0,5\nTotal,5,30,35",
        "north,Origin,west,remark\n30,west,0,busy\n0,north,5,",
        "from/to\t007\tNA\n007\t-\t30\nNA\t5\t-",
        f"o_lat,o_lon,d_lat,d_lon,n\n0,{WEST.lon},{NORTH.lat},10,30\n{NORTH.lat},10,0,{WEST.lon},5\n,,1,1,4",
    ],
)
def test_lists_and_matrices_by_stop_zone_and_position_agree(town, demand):
    assert trips_of(load(town, population=ZONES, demand=demand)) == {
        ("west", "north", 420, 540): 30,
        ("north", "west", 420, 540): 5,
    }


@pytest.mark.parametrize(
    ("columns", "rows", "expected"),
    [
        ("time", ["7:31", "07:34:59", "8:00"], {(450, 455): 2, (480, 485): 1}),
        ("hour", ["7", "7"], {(420, 480): 2}),
        ("start,end", ["06:00,10:00"], {(360, 600): 1}),
        ("departure", ["2020-03-02 07:31", "2020-03-03 07:32", "2020-03-03 08:00"], {(450, 455): 1, (480, 485): 0.5}),
    ],
)
def test_rows_without_a_count_are_single_trips_at_their_times(town, columns, rows, expected):
    demand = "\n".join([f"from,to,{columns}", *(f"west,north,{row}" for row in rows)])
    assert {key[2:]: trips for key, trips in trips_of(load(town, demand=demand)).items()} == expected


def test_a_list_with_unknown_column_names_is_not_taken_for_a_matrix(town):
    demand = "Quelle,Senke,Anzahl\nwest,north,30\nnorth,west,5"
    with pytest.raises(AmbiguousError, match="no column origin"):
        load(town, demand=demand)
    answers = {"origin": "Quelle", "destination": "Senke", "trips": "Anzahl"}
    assert list(trips_of(load(town, answers, demand=demand)).values()) == [30, 5]


def test_a_matrix_with_a_zone_called_d_is_not_taken_for_a_list():
    scenario = load(population="id,lat,lon\nC,47,8\nD,47.1,8", demand="origin,C,D\nC,0,4\nD,9,0").scenario
    assert [(flow.origin, flow.destination, flow.trips) for flow in scenario.demand] == [("C", "D", 4), ("D", "C", 9)]


def test_names_that_fit_both_zones_and_stops_are_asked_about(town):
    sources = {"population": "id,lat,lon\nwest,0.1,10\nnorth,0.2,10", "demand": "from,to\nwest,north"}
    with pytest.raises(AmbiguousError, match="fit both the zones and the stops"):
        load(town, **sources)
    assert trips_of(load(town, answers={"places": "stops"}, **sources)) == {("west", "north", 420, 540): 1}


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        ("from,to,trips\nwest,north,-3", "row 2, trips"),
        ("from,to\na,b", "no zone or stop called a and b"),
        ("x,y\n1,2", "no column origin"),
    ],
)
def test_faulty_demand_is_explained(town, demand, message):
    with pytest.raises(InputError, match=message):
        load(town, demand=demand)


def test_without_demand_a_labelled_gravity_model_sends_people_to_jobs():
    imported = load(make_town(demand=()), population=ZONES)
    trips = hourly_trips(imported.scenario)
    assert trips.per_hour.toarray().tolist() == [[0, pytest.approx(17)], [pytest.approx(3), 0]]
    assert (trips.estimated, "population and jobs with a gravity model" in trips.label) == (True, True)
    assert any("estimated from population" in note for note in imported.simplified)


def test_new_zones_leave_the_demand_its_places(town):
    assert {zone.id for zone in load(town, population=ZONES).scenario.zones} == {"007", "NA", "w", "n"}


def test_swapped_coordinates_are_noticed_with_and_without_a_city(town):
    for into, (lat, lon) in ((town, (0.01, 10)), (None, (42.35, -71.05)), (None, (37.8, -122.4))):
        table = f"id,lat,lon\na,{lon},{lat}"
        with pytest.raises(AmbiguousError, match="look swapped"):
            load(into, population=table)
        assert load(into, {"coordinates": "swapped"}, population=table).scenario.zones[0].point == (lon, lat)


def test_projected_coordinates_need_their_system_unless_the_file_names_it(town):
    x, y = pyproj.Transformer.from_crs(4326, 32632, always_xy=True).transform(10, 0.01)
    with pytest.raises(AmbiguousError) as error:
        load(town, population=f"id,x,y\na,{x},{y}")
    assert "EPSG:32632" in error.value.choices
    square = [[x - 9, y - 9], [x + 9, y - 9], [x + 9, y + 9], [x - 9, y + 9], [x - 9, y - 9]]
    feature = {"type": "Feature", "properties": {"pop": 3}, "geometry": {"type": "Polygon", "coordinates": [square]}}
    named = json.dumps({"crs": {"properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}, "features": [feature]})
    for imported in (
        load(town, {"coordinates": "EPSG:32632"}, population=f"id,x,y\na,{x},{y}"),
        load(town, population=named),
    ):
        assert imported.scenario.zones[0].point == pytest.approx((10, 0.01))
