import datetime
import gzip
import json

import pytest

from hubline import InputError
from hubline.tabular.bundle import zip_files
from tests.builders import load

MONDAY = datetime.date(2020, 3, 2)


def gbfs(*stations):
    return json.dumps({"data": {"stations": stations}})


STATIONS = gbfs(
    {
        "station_id": 1,
        "name": "Pier",
        "lat": 42.35,
        "lon": -71.05,
        "capacity": 10,
        "short_name": "A01",
        "legacy_id": "91",
    },
    {"station_id": "2", "name": [{"language": "en", "text": "Park"}], "lat": 42.36, "lon": -71.06},
    {"station_id": "3", "name": "Nowhere", "lat": 0, "lon": 0},
)


def flows(imported):
    return {(f.station, f.start): (f.rentals, f.returns) for f in imported.scenario.bike_demand}


def test_stations_are_counted_usable_or_not_and_a_missing_capacity_is_unknown():
    imported = load(stations=STATIONS)
    assert {key: (s.name, s.docks) for key, s in imported.scenario.bike_stations.items()} == {
        "1": ("Pier", 10),
        "2": ("Park", None),
    }
    assert imported.counts["stations"] == 3
    assert "without a position (the first is row 3)" in imported.left_out[0]


@pytest.mark.parametrize(
    ("yes", "no", "bikes"), [(1, 0, "num_bikes_available"), (True, False, "num_vehicles_available")]
)
def test_the_status_sets_levels_and_flags(yes, no, bikes):
    status = gbfs(
        {"station_id": "1", bikes: 12, "is_installed": yes, "is_renting": no, "is_returning": yes},
        {
            "station_id": 2,
            bikes: 3,
            "num_docks_available": 4,
            "is_installed": no,
            "is_renting": yes,
            "is_returning": no,
        },
    )
    found = load(stations=STATIONS, status=status).scenario.bike_stations.values()
    assert [(s.status, s.docks, s.bikes, s.renting, s.returning) for s in found] == [
        ("existing", 12, 12, False, True),
        ("closed", 7, 3, True, False),
    ]


@pytest.mark.parametrize(
    "trips",
    [
        "starttime,stoptime,start station id,end station id\n2020-03-02 07:04:59,2020-03-02 07:20:00,1,2",
        "Start Date,End Date,StartStation Id,EndStation Id\n02.03.2020 07:00,02.03.2020 07:24,A01,002",
        "started_at,ended_at,start_station_id,end_station_id\n2020-03-02T07:00,2020-03-02T07:20,91.0,2.0",
        "Departure,Return,Departure station name,Return station name\n2020-03-02 07:00,2020-03-02 07:20,PIER,park",
        "start_time,end_time,start_lat,start_lng,end_lat,end_lng\n1583150400,1583151600,42.3501,-71.05,42.36,-71.0601",
        "CheckoutDateLocal,CheckoutTimeLocal,ReturnDateLocal,ReturnTimeLocal,CheckoutKioskName,ReturnKioskName\n"
        "2020-03-02,7:00:00,2020-03-02,7:20:00,Pier,Park",
    ],
)
def test_trips_name_their_stations_in_many_ways(trips):
    assert flows(load(stations=STATIONS, bike_trips=trips)) == {("1", 420): (1, 0), ("2", 440): (0, 1)}


def trips_file(*rows):
    return "\n".join(["started_at,ended_at,start_station_id,end_station_id", *rows]).encode()


def test_a_mean_weekday_or_one_date_from_several_packed_files():
    monday = trips_file(*["2020-03-02 07:00,2020-03-02 09:00,1,2"] * 3, "2020-03-02 06:50,2020-03-02 07:00,2,1")
    rest = trips_file("2020-03-03 07:01,,1,", "2020-03-07 07:00,2020-03-07 07:10,1,2", "2020-03-03 09:00,,1,")
    packed = zip_files({"a.csv": monday, "b.csv.gz": gzip.compress(rest), "stations.csv": b"id,lat,lon"})
    assert flows(load(stations=STATIONS, bike_trips=packed)) == {("1", 420): (2, 0.5)}
    one_day = load(stations=STATIONS, bike_trips=packed, bike_date=MONDAY)
    assert (flows(one_day), one_day.counts["bike_trips"]) == ({("1", 420): (3, 1)}, 3)
    with pytest.raises(InputError, match=r"on 2021-01-01\. Its trips run from 2020-03-02 to 2020-03-07"):
        load(stations=STATIONS, bike_trips=packed, bike_date=datetime.date(2021, 1, 1))


def test_what_did_not_match_is_reported():
    rows = [f"2020-03-02 07:00,2020-03-02 07:10,{start},2" for start in ("1", "77", "77", "")]
    imported = load(stations=STATIONS, bike_trips=trips_file(*rows))
    assert imported.counts["bike_trips"] == 1
    assert "Left out 2 rentals at stations that the scenario does not have: 77 (2)." in imported.left_out
    assert "Left out 1 rental away from any station." in imported.left_out


def test_without_stations_they_come_from_the_trips_if_these_have_positions():
    header = "started_at,start_station_name,start_lat,start_lng"
    stations = load(bike_trips=f"{header}\n2020-03-02 07:00,Pier,42.35,-71.05").scenario.bike_stations
    assert (stations["Pier"].point, stations["Pier"].docks) == ((-71.05, 42.35), None)
    with pytest.raises(InputError, match="Give the bike stations as well"):
        load(bike_trips=trips_file("2020-03-02 07:00,,1,"))
