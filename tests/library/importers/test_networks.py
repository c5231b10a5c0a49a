"""Stops, hubs and lines from tables; Hubline's own exports; LinTim and TimPassLib."""

import json
from dataclasses import replace

import pytest

from hubline import InputError, import_city
from hubline.exporters import network_files
from hubline.exporters.geojson import network_geojson
from hubline.geo import distance_km
from hubline.scenario.operations import trip_min
from hubline.tabular.bundle import write_files, zip_files
from hubline.tabular.files import Upload
from tests.builders import NASTY_NAMES, by_id, load, make_line, make_town

NETWORK = ("modes", "stops", "links", "lines", "bike_stations", "trucks")
LINTIM = {
    "basis/Config.cnf": b'setting-name; setting-value\nptn_name; "Tiny"\nperiod_length; 600\ntime_units_per_minute; 10',
    "basis/Stop.giv": b"# id; short; long; x; y\n1; A; Alpha, the first; 0; 0\n2; B; Beta; 0; 10\n3; C; Gamma; 10; 10",
    "basis/Edge.giv": b"1; 2; 1; 2.0; 30; 40 # backwards\n2; 2; 3; 2.0; 45; 50",
    "basis/OD.giv": b"1;1;0\n1;3;120",
    "line-planning/Line-Concept.lin": b"1; 2; 2; 4\n1; 1; 1; 4\n2; 1; 1; 0",
}
TIMPASS = {
    "Config.csv": b"period_length; 60\nean_change_penalty; 0",
    "Events.csv": b"\n".join(
        f'{4 * run + n + 1}; "{kind}"; {stop}; 1; >; {run + 1}'.encode()
        for run in (0, 1)
        for n, (kind, stop) in enumerate([("departure", 5), ("arrival", 6), ("departure", 6), ("arrival", 7)])
    ),
    "Activities.csv": b"\n".join(
        f'{event}; "{kind}"; {event}; {event + 1}; {least}; 9'.encode()
        for run in (0, 4)
        for event, kind, least in ((run + 1, "drive", 3), (run + 2, "wait", 1), (run + 3, "drive", 4))
    ),
    "Timetable.csv": b"1;55\n2;59\n3;2\n4;6\n5;25\n6;29\n7;32\n8;36",
    "OD.csv": b"5; 7; 10",
}


def stops_of(scenario, key):
    return [[call.stop for call in calls] for calls in scenario.lines[key].directions.values()]


def awkward_town():
    town = make_town()
    stops = {key: replace(stop, name=name) for (key, stop), name in zip(town.stops.items(), NASTY_NAMES, strict=True)}
    loop = make_line("=o", ["west", "north", "west"], [1.5, 2], headway=60 / 7, two_way=False, max_turn_start=9)
    return replace(
        town,
        stops=stops,
        lines=town.lines | by_id(loop),
        modes=town.modes | {"bus": replace(town.modes["bus"], capacity=9)},
    )


@pytest.mark.parametrize("way", ["geojson", "folder", "tables"])
def test_an_exported_network_reads_back_the_same(example, tmp_path, way):
    for city in (example, awkward_town()):
        write_files(network_files(city), tmp_path)
        sources = {"network": tmp_path / "network.geojson" if way == "geojson" else tmp_path}
        if way == "tables":
            sources = {kind: tmp_path / f"{kind}.csv" for kind in ("stops", "lines")} | {
                "stations": tmp_path / "bike_stations.csv"
            }
        back = import_city(sources).scenario
        for part in NETWORK[: -1 if way == "tables" else None]:
            assert getattr(back, part) == getattr(city, part), part


def test_layers_of_an_export_can_be_taken_one_by_one(town, tmp_path):
    write_files(network_files(town), tmp_path)
    back = import_city(dict.fromkeys(("stops", "lines", "stations"), tmp_path / "network.geojson")).scenario
    assert (back.stops, back.lines, back.links, back.bike_stations) == (
        town.stops,
        town.lines,
        town.links,
        town.bike_stations,
    )


def shape(*keys):
    geometry = {"type": "LineString", "coordinates": [make_town().stops[key].point for key in keys]}
    return json.dumps({"features": [{"properties": {"name": "X", "headway": 12}, "geometry": geometry}]})


@pytest.mark.parametrize(
    "lines",
    [
        "Line,Seq,Stop,Headway\nX,10,north,\nX,1,South,12\nX,2,cross,",
        "name;stops;takt\nX;South - Cross - North;12",
        "id,direction,stops,headway_min\nX,1,north|cross|south,12\nX,0,south|cross|north,12",
        shape("south", "north"),
    ],
)
def test_lines_come_in_many_layouts(town, lines):
    imported = load(town, lines=lines)
    assert stops_of(imported.scenario, "X") == [["south", "cross", "north"], ["north", "cross", "south"]]
    assert (imported.scenario.lines["X"].headway_min, imported.scenario.stops) == (12, town.stops)
    assert "Run times are estimated from the mode’s speed: X." in imported.simplified


def test_a_table_of_calls_brings_its_own_stops_and_times():
    rows = ["line,stop,lat,lon,departure,mode", "1,Bahnhof,47.0,8.0,07:00,Train", "1,See,47.1,8.0,07:09,"]
    scenario = load(lines="\n".join(rows)).scenario
    assert (list(scenario.stops), scenario.lines["1"].mode, trip_min(scenario.lines["1"].inbound)) == (
        ["Bahnhof", "See"],
        "rail",
        9,
    )


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("line,stop\nX,west\nX,atlantis", "row 3, stop: No one stop has the id or name “atlantis”"),
        ("line,stop\nX,west", "row 2: A line needs at least two stops"),
        ("line,stops,mode\nX,west|east,blimp", "row 2, mode"),
        ("line,stops,minutes\nX,west|east,1|2|3|4", "4 times for 2 stops"),
        ("line,colour\nX,red", "no column stop"),
    ],
)
def test_faulty_lines_are_explained(town, lines, message):
    with pytest.raises(InputError, match=message):
        load(town, lines=lines)


def test_a_stop_that_a_table_moves_takes_its_lines_along(town):
    after = load(town, stops="stop_id,stop_lat,stop_lon\neast,0,10.1\nnew,0,10.2").scenario
    assert (after.stops["east"].name, after.stops["new"].name) == ("East", "new")
    assert trip_min(after.lines["red"].outbound) > trip_min(town.lines["red"].outbound)


@pytest.mark.parametrize(
    ("hubs", "expected"),
    [
        ("Hub\nCross\nwest", {"cross", "west"}),
        ("name,lat,lon\nCentre,0.0002,10\nAirport,0.1,10.1", {"cross", "Airport"}),
        ("id,hub\ncross,yes\nwest,no", {"cross"}),
    ],
)
def test_hubs_are_found_by_id_name_or_position(town, hubs, expected):
    assert {key for key, stop in load(town, hubs=hubs).scenario.stops.items() if stop.hub} == expected


def test_a_lintim_data_set_has_links_lines_and_demand_on_a_schematic_map():
    scenario = load(lintim=zip_files(LINTIM)).scenario
    assert (scenario.name, scenario.settings.schematic, scenario.stops["1"].name) == ("Tiny", True, "Alpha")
    assert (list(scenario.lines), stops_of(scenario, "1")[0], scenario.lines["1"].headway_min) == (
        ["1"],
        ["1", "2", "3"],
        15,
    )
    assert (trip_min(scenario.lines["1"].outbound), [flow.trips for flow in scenario.demand]) == (7.5, [120])
    assert distance_km(scenario.stops["1"].point, scenario.stops["2"].point) == pytest.approx(2, abs=0.01)


def test_a_timpasslib_instance_keeps_its_timetable():
    line = load(timpasslib=zip_files(TIMPASS)).scenario.lines["1"]
    assert (line.headway_min, line.outbound_departs % 60) == (30, 55)
    assert [(c.stop, c.run_min, c.dwell_min, c.hold_min) for c in line.outbound] == [
        ("5", 0, 0, 0),
        ("6", 4, 1, 2),
        ("7", 4, 0, 0),
    ]


def test_a_fault_in_a_research_file_is_named_with_its_row():
    with pytest.raises(InputError, match=r"Edge\.giv, row 2, to: “9” cannot be used\. There is no such stop"):
        load(lintim=zip_files(LINTIM | {"basis/Edge.giv": b"# edges\n1; 1; 9; 1; 1; 1"}))


def test_an_exported_network_keeps_its_pins_and_states_its_format(town):
    pinned = replace(town, bike_stations={"docks": replace(town.bike_stations["docks"], pinned="shut")})
    exported = network_geojson(pinned)
    assert load(network=Upload("network.geojson", exported)).scenario.bike_stations == pinned.bike_stations
    with pytest.raises(InputError, match="format 3, from a newer Hubline"):
        load(network=Upload("network.geojson", exported.replace(b'"format": 2', b'"format": 3')))
