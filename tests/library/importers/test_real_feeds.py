import csv
import datetime

import pytest

from hubline import import_city, read_scenario, write_scenario
from hubline.clock import parse_window
from hubline.importers.gtfs import import_gtfs
from hubline.routing.service import rider_service
from hubline.scenario.operations import trip_min
from hubline.scenario.periodic import periodic_model
from hubline.tabular.files import Upload


def test_every_expected_count_matches_and_the_lines_carry_those_trips(shared, tmp_path):
    rows = list(csv.DictReader((shared / "data/expected-trips.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        date, window = datetime.date.fromisoformat(row["date"]), parse_window(row["window"])
        imported = import_gtfs(shared / "data" / row["feed"], date=date, window=window)
        assert (imported.routes, imported.trips) == (int(row["routes"]), int(row["trips"])), row
        city = imported.scenario
        assert sum(len(line.timetable.around(city.window)) for line in city.lines.values()) == imported.trips, row
        lines = periodic_model(city).scenario.lines.values()
        trips = sum(len(line.directions) * (window[1] - window[0]) / line.headway_min for line in lines)
        assert trips == pytest.approx(imported.trips, rel=0.1, abs=2), row
        write_scenario(city, tmp_path)
        assert read_scenario(tmp_path) == city, row


def test_bostons_red_line_has_its_two_branches(shared):
    scenario = import_gtfs(shared / "data/boston/gtfs.zip").scenario
    assert len(scenario.lines) == 7
    red = {line.name: line for line in periodic_model(scenario).scenario.lines.values() if line.route == "Red Line"}
    assert set(red) == {"Red Line (Ashmont)", "Red Line (Braintree)"}
    assert {(line.mode, line.colour) for line in red.values()} == {("metro", "#da291c")}
    assert 35 < trip_min(red["Red Line (Ashmont)"].outbound) < trip_min(red["Red Line (Braintree)"].outbound) < 60


def test_boston_has_327_stations_and_1605_bike_trips(shared):
    names = {
        "stations": "station_information.json",
        "status": "station_status.json",
        "bike-trips": "trips_2020-03.csv.gz",
    }
    sources = {kind: shared / "data/boston" / name for kind, name in names.items()}
    counts = import_city(sources, window=(420, 540), bike_date=datetime.date(2020, 3, 3)).counts
    assert (counts["stations"], counts["bike_trips"]) == (327, 1605)


@pytest.mark.parametrize(
    ("folder", "stations"),
    [("v1.0-bay-wheels", 496), ("v1.1-boulder", 45), ("v2.3-rouen", 122), ("v3.0-mobilitydata-fixture", 23)],
)
def test_every_gbfs_version_is_read(shared, folder, stations):
    files = {
        "stations" if "information" in file.name else "status": file
        for file in (shared / "data/gbfs" / folder).iterdir()
    }
    assert len(import_city(files).scenario.bike_stations) == stations


@pytest.mark.parametrize(
    ("trips", "stations", "window", "rentals"),
    [
        ("bixi/DonneesOuverte2022.csv", None, (1080, 1140), 1000),
        ("bixi/OD_2014-04.csv", "bixi/Stations_2014.csv", (420, 540), 490),
        ("helsinki/2021-05_sample.csv", "helsinki/stations.csv", (1380, 1500), 100),
        ("divvy-new/2021-02_first5000.csv.gz", None, (420, 540), 18),
    ],
)
def test_operators_layouts_are_recognised(shared, trips, stations, window, rentals):
    files = {
        kind: shared / "data/trips" / name for kind, name in (("bike-trips", trips), ("stations", stations)) if name
    }
    assert import_city(files, window=window).counts["bike_trips"] == rentals


def test_londons_dates_are_read_day_first(shared):
    sources = {
        "stations": Upload("s.csv", b"id,lat,lon\n18,51.5,-0.12"),
        "bike-trips": shared / "data/trips/london/2016-01_sample.csv",
    }
    imported = import_city(sources, window=(0, 60))
    assert imported.scenario.bike_demand[0].date == datetime.date(2016, 1, 10)


@pytest.mark.parametrize(
    ("kind", "folder", "stops", "lines", "schematic"),
    [
        ("lintim", "athens", 51, 0, False),
        ("lintim", "toy", 8, 0, True),
        ("timpasslib", "Erding_NDP_S020", 51, 21, True),
        ("timpasslib", "Schweiz_Fernverkehr", 140, 80, True),
    ],
)
def test_research_instances_are_read(shared, kind, folder, stops, lines, schematic):
    scenario = import_city({kind: shared / "data" / kind / folder}).scenario
    assert (len(scenario.stops), len(scenario.lines), scenario.settings.schematic) == (stops, lines, schematic)
    assert rider_service(scenario).figures["unserved_share"] == (0 if lines else 1)
