"""Every trip of every day type comes in, and goes out again as it was."""

import datetime
import io
import zipfile
from dataclasses import replace

import gtfs_guru
import pytest

from hubline import InputError, import_city, import_gtfs, read_scenario, write_scenario
from hubline.evaluation.operations import key_figures, operations
from hubline.exporters import network_files
from hubline.exporters.geojson import network_geojson
from hubline.exporters.gtfs import gtfs_files
from hubline.scenario.edits import Change, DrawLine, SetBand
from hubline.tabular.bundle import write_files, zip_files
from hubline.tabular.files import Upload
from tests.builders import DEGREES_PER_KM, every, feed_files, make_feed, read_csv

TUESDAY = datetime.date(2025, 3, 4)
WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date"


def with_services(services, calendar, dates=()):
    """`services` maps each service id to its trips."""
    trips = {key: calls for own in services.values() for key, calls in own.items()}
    rows = [f"{key[0]},{service},{key}" for service, own in services.items() for key in own]
    return make_feed(
        trips,
        trips=["route_id,service_id,trip_id", *rows],
        calendar=[WEEK, *calendar],
        calendar_dates=["service_id,date,exception_type", *dates],
    )


def year_feed():
    """A year of weekdays, with late trips on Fridays, Sunday's service on 1 May, a fair, and nothing at Christmas."""
    services = {
        "week": every(15, "x", "ABC"),
        "late": {"xlate": "A 23:30, B 23:35, C 23:40"},
        "sat": every(30, "xs", "ABC"),
        "sun": every(60, "xu", "ABC"),
        "fair": every(5, "f", "DE"),
    }
    days = {"week": "1111100", "late": "0000100", "sat": "0000010", "sun": "0000001"}
    calendar = [f"{key},{','.join(flags)},20250101,20251231" for key, flags in days.items()]
    dates = ["week,20250501,2", "sun,20250501,1", "fair,20250614,1", "week,20251225,2"]
    return with_services(services, calendar, dates)


def trips_on(files, date):
    """Each trip's route and calls, as a feed's files give them for a date."""
    stamp = f"{date:%Y%m%d}"
    weekly = read_csv(files["calendar.txt"])
    running = {
        r["service_id"] for r in weekly if r[f"{date:%A}".lower()] == "1" and r["start_date"] <= stamp <= r["end_date"]
    }
    for row in read_csv(files.get("calendar_dates.txt", b"")):
        if row["date"] == stamp:
            (running.add if row["exception_type"] == "1" else running.discard)(row["service_id"])
    trips = {row["trip_id"]: [row["route_id"]] for row in read_csv(files["trips.txt"]) if row["service_id"] in running}
    for row in read_csv(files["stop_times.txt"]):
        if row["trip_id"] in trips:
            trips[row["trip_id"]].append((row["stop_id"], row["arrival_time"], row["departure_time"]))
    return trips


def unzipped(upload):
    with zipfile.ZipFile(io.BytesIO(upload.content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def faults(files, folder):
    write_files(files, folder / "feed.zip")
    return [(notice.code, notice.message) for notice in gtfs_guru.validate(str(folder / "feed.zip")).errors()]


def test_each_day_type_has_its_trips_and_its_days():
    city = import_gtfs(year_feed(), date=TUESDAY).scenario
    found = {day.name: (operations(city, day.id).total.trips_per_day, day.days_per_year) for day in city.days.values()}
    assert found == {
        "Monday to Thursday": (12, 207),
        "Friday": (13, 52),
        "Saturday": (6, 51),
        "Sunday": (3, 53),
        "Saturday 2025-06-14": (42, 1),
    }
    assert (city.window.day_type, city.days["saturday"].day_before) == ("weekday", "friday")


def test_every_date_of_the_year_is_exported_as_it_was(tmp_path):
    feed = year_feed()
    files = gtfs_files(import_gtfs(feed, date=TUESDAY).scenario)
    for date in ("01-06", "03-04", "03-07", "03-08", "03-09", "05-01", "06-14", "12-25"):
        day = datetime.date.fromisoformat(f"2025-{date}")
        assert sorted(trips_on(files, day).values()) == sorted(trips_on(unzipped(feed), day).values()), date
    assert trips_on(files, TUESDAY) == trips_on(unzipped(feed), TUESDAY)
    assert faults(files, tmp_path) == []


def test_a_short_feed_is_scaled_to_a_year_and_its_holiday_is_not():
    services = {"week": every(15, "x", "ABC"), "sun": every(60, "xu", "ABC")}
    calendar = ["week,1,1,1,1,1,0,0,20250301,20250331", "sun,0,0,0,0,0,0,1,20250301,20250331"]
    city = import_gtfs(with_services(services, calendar, ["week,20250317,2", "sun,20250317,1"]), date=TUESDAY).scenario
    assert {key: day.days_per_year for key, day in city.days.items()} == {"weekday": 259, "sunday": 54}


def test_an_unusual_date_gets_a_day_type_of_its_own():
    city = import_gtfs(year_feed(), date=datetime.date(2025, 6, 14)).scenario
    assert (city.window.day_type, operations(city).total.trips_per_day) == ("2025-06-14", 42)


def test_after_an_edit_only_the_edited_trips_differ():
    feed = year_feed()
    city = SetBand(line="x", start=480, end=540, headway_min=20).apply(import_gtfs(feed, date=TUESDAY).scenario)
    before, after = trips_on(unzipped(feed), TUESDAY), trips_on(gtfs_files(city), TUESDAY)
    assert {key for key in before if before[key] != after.get(key)} == {"x495", "x510", "x525"}
    assert sorted(after[key][1][1] for key in after.keys() - before.keys()) == ["08:20:00", "08:40:00"]
    friday = TUESDAY + datetime.timedelta(3)
    assert sorted(trips_on(gtfs_files(city), friday).values()) == sorted(trips_on(unzipped(feed), friday).values())


def detailed_feed():
    stops = ["stop_id,stop_name,stop_lat,stop_lon,parent_station,location_type,stop_code"]
    stops += ["P,Central,0,10,,1,", "A,Track 1,0,10.0001,P,,", "B,Track 2,0,10.0002,P,,", "C,Hill,0,10.02,,,17"]
    stops += ["D,Park east,0,10.04,gone,,", "E,Park west,0,10.0401,gone,,"]
    files = feed_files(
        {"x1": "A 07:00, C, D 07:10", "x2": "E 07:20, C 07:24-07:25, B 07:30", "y1": "B 07:40, C 07:50"},
        stops=stops,
        agency=[
            "agency_id,agency_name,agency_url,agency_timezone,agency_lang",
            "a,Hills,https://example.org,Asia/Tokyo,ja",
        ],
        routes=["route_id,route_short_name,route_long_name,route_type", "x,7,Line 7 Park,11", "y,F,Funicular,7"],
        trips=[
            "route_id,service_id,trip_id,block_id,trip_headsign",
            "x,week,x1,b,To the park",
            "x,week,x2,b,",
            "y,week,y1,,",
        ],
        transfers=[
            "from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_trip_id,to_trip_id",
            "A,B,2,240,,",
            "C,C,3,,,",
            "B,B,1,,x2,y1",
        ],
    )
    rows = files["stop_times.txt"].decode().splitlines()
    flags = ["pickup_type,drop_off_type", "0,1", "2,3", "1,0", *[","] * 5]
    files["stop_times.txt"] = "\n".join(map(",".join, zip(rows, flags, strict=True))).encode()
    return Upload("feed.zip", zip_files(files))


def test_platforms_restrictions_blocks_names_and_the_time_zone_are_kept(tmp_path):
    files = gtfs_files(import_gtfs(detailed_feed(), date=TUESDAY).scenario)

    def table(name, *columns):
        return {tuple(row[column] for column in columns) for row in read_csv(files[f"{name}.txt"])}

    assert trips_on(files, TUESDAY) == trips_on(unzipped(detailed_feed()), TUESDAY)
    assert table("stops", "stop_id", "parent_station", "stop_code") == {
        *(("P", "", ""), ("A", "P", ""), ("B", "P", ""), ("C", "", "17"), ("D", "", ""), ("E", "", ""))
    }
    restrictions = table("stop_times", "trip_id", "stop_id", "pickup_type", "drop_off_type")
    assert {row[1:] for row in restrictions if row[0] == "x1"} == {("A", "0", "1"), ("C", "2", "3"), ("D", "1", "0")}
    assert table("trips", "trip_id", "block_id", "trip_headsign") == {
        ("x1", "b", "To the park"),
        ("x2", "b", "Central"),
        ("y1", "V1", "Hill"),
    }
    assert table("routes", "route_short_name", "route_long_name", "route_type") == {
        ("7", "Line 7 Park", "11"),
        ("F", "Funicular", "7"),
    }
    assert table("agency", "agency_name", "agency_url", "agency_timezone") == {
        ("Hills", "https://example.org", "Asia/Tokyo")
    }
    assert table("feed_info", "feed_lang") == {("ja",)}
    rules = table("transfers", "from_stop_id", "to_stop_id", "transfer_type", "min_transfer_time", "from_trip_id")
    assert rules >= {("A", "B", "2", "240", ""), ("C", "C", "3", "", ""), ("B", "B", "1", "", "x2")}
    assert faults(files, tmp_path) == []


def test_a_renamed_line_and_a_new_one_at_a_station_export_validly(tmp_path):
    city = import_gtfs(detailed_feed(), date=TUESDAY).scenario
    city = Change(table="lines", id="x", values={"name": "7 Gardens", "mode": "tram"}).apply(city)
    files = gtfs_files(DrawLine(id="n", name="N", stops=("P", "C")).apply(city))
    (route,) = (row for row in read_csv(files["routes.txt"]) if row["route_id"] == "x")
    assert (route["route_short_name"], route["route_long_name"], route["route_type"]) == ("7", "Gardens", "0")
    assert {row["stop_id"] for row in read_csv(files["stop_times.txt"]) if row["trip_id"].startswith("n:")} == {
        "A",
        "C",
    }
    assert faults(files, tmp_path) == []


def test_a_timetabled_city_comes_back_from_its_folder_its_tables_and_its_geojson(tmp_path):
    for feed in (detailed_feed(), year_feed()):
        city = import_gtfs(feed, date=TUESDAY).scenario
        city = SetBand(line="x", start=600, end=660, headway_min=30).apply(city)
        write_scenario(city, tmp_path / "city.zip")
        assert read_scenario(tmp_path / "city.zip") == city
        for export in (Upload("n.zip", zip_files(network_files(city))), Upload("n.geojson", network_geojson(city))):
            back = import_city({"network": export}).scenario
            assert replace(back, settings=replace(back.settings, notes=city.settings.notes)) == city


def test_a_route_is_found_by_its_short_name_and_namesakes_are_told_apart():
    assert list(import_gtfs(detailed_feed(), routes=["7"]).scenario.lines) == ["x"]
    feed = make_feed(
        every(15, "x", "AB") | every(15, "y", "CD"),
        agency=["agency_id,agency_name", "a,North", "b,South"],
        routes=["route_id,agency_id,route_short_name", "x,a,1", "y,b,1"],
    )
    city = import_gtfs(feed).scenario
    assert [line.name for line in city.lines_by_name()] == ["1 (North)", "1 (South)"]
    assert [row["route_short_name"] for row in read_csv(gtfs_files(city)["routes.txt"])] == ["1", "1"]


def second_feed(name, north_km, **files):
    """With the ids of the first, and stop A in the same place."""
    stops = ["stop_id,stop_name,stop_lat,stop_lon", "A,Stop A,0,10", f"B,Other B,{north_km * DEGREES_PER_KM},10"]
    trips = every(30, "x", "AB")
    blocks = ["route_id,service_id,trip_id,block_id", *(f"x,week,{key},b" for key in trips)]
    return Upload(name, zip_files(feed_files(trips, stops=stops, trips=blocks, **files)))


def test_feeds_whose_ids_collide_merge_into_one_city(tmp_path):
    imported = import_city({"gtfs": [second_feed("bus.zip", 3), second_feed("rail.zip", -3)]}, date=TUESDAY)
    city = imported.scenario
    assert {key: line.ways for key, line in city.lines.items()} == {"x": [("A", "B")], "rail:x": [("A", "rail:B")]}
    assert (imported.counts["trips"], key_figures(city)["vehicles"]) == (8, 2)
    assert len(trips_on(gtfs_files(city), TUESDAY)) == 12
    assert faults(gtfs_files(city), tmp_path) == []


def test_a_feed_of_another_year_runs_its_usual_week_and_one_given_twice_counts_once():
    old = second_feed("old.zip", -3, calendar=[WEEK, "week,1,1,1,1,1,0,0,20190301,20190331"])
    imported = import_gtfs([second_feed("bus.zip", 3), old, second_feed("copy.zip", 3)], date=TUESDAY)
    assert (operations(imported.scenario).total.trips_per_day, list(imported.scenario.days)) == (12, ["weekday"])
    notes = " ".join(imported.simplified + imported.left_out)
    assert "old.zip does not cover 2025-03-04" in notes
    assert "Left out copy.zip, which has the same trips as bus.zip" in notes


def test_only_feeds_can_be_given_together():
    with pytest.raises(InputError, match="more than one file for stops"):
        import_city({"stops": [Upload("a.csv", b""), Upload("b.csv", b"")]})


def test_the_trips_of_the_night_before_run_in_an_early_window():
    feed = make_feed(every(30, "n", "ABC", first=1440, until=1680) | every(60, "x", "DE", first=180))
    imported = import_gtfs(feed, date=TUESDAY, window=(60, 240))
    assert (imported.trips, imported.scenario.lines["n"].headway_min) == (6 + 1, 30)
    assert key_figures(imported.scenario)["vehicles"] == 2
    monday = import_gtfs(feed, date=datetime.date(2025, 3, 10), window=(60, 240))
    assert monday.trips == 1


def test_a_trip_with_a_single_call_is_kept():
    feed = make_feed(every(30, "x", "ABC") | {"xlone": "B 07:10"})
    city = import_gtfs(feed, date=TUESDAY).scenario
    assert trips_on(gtfs_files(city), TUESDAY) == trips_on(unzipped(feed), TUESDAY)
    assert [call.stop for call in city.lines["x"].outbound] == ["A", "B", "C"]
