import datetime

import pytest

from hubline import InputError
from hubline.evaluation.operations import key_figures
from hubline.importers.gtfs import import_gtfs
from hubline.scenario.operations import trip_min
from hubline.scenario.periodic import periodic_model
from hubline.tabular.bundle import write_files
from tests.builders import DEGREES_PER_KM, every, feed_files, make_feed

TWO_WAY = every(15, "x", "ABC") | every(15, "xb", "CBA", first=435)


def lines_of(feed, **options):
    return import_gtfs(feed, **{"window": (420, 540)} | options).scenario.lines_by_name()


def stops_of(line):
    return ["".join(call.stop for call in calls) for calls in line.directions.values()]


def test_a_folder_gives_a_line_with_times_per_direction(tmp_path):
    write_files(feed_files(every(15, "x", "ABC", first=424) | every(15, "xb", "CBA", run=7, first=428)), tmp_path)
    (line,) = lines_of(tmp_path)
    assert (line.name, line.mode, line.headway_min, stops_of(line)) == ("X", "bus", 15, ["ABC", "CBA"])
    assert (trip_min(line.outbound), trip_min(line.inbound)) == (10, 14)
    assert (line.outbound_departs, line.inbound_departs) == (424, 428)


@pytest.mark.parametrize("first", [420, 455])
def test_the_headway_does_not_depend_on_how_many_trips_the_window_catches(first):
    assert lines_of(make_feed(every(45, "x", "ABC", first=first)))[0].headway_min == 45


def test_two_school_trips_are_not_a_five_minute_service():
    assert lines_of(make_feed(every(5, "x", "ABC", first=450, until=460)))[0].headway_min == 60


def test_a_route_is_one_line_whose_branches_show_in_the_periodic_model():
    trips = every(20, "xa", "ABCD") | every(20, "xb", "DCBA") | every(30, "xc", "ABGH") | every(30, "xd", "HGBA")
    imported = import_gtfs(make_feed(trips | {"xshort": "A 07:10, B 07:15, C 07:20"}), window=(420, 540))
    (line,) = imported.scenario.lines.values()
    assert (line.name, line.headway_min, stops_of(line)) == ("X", 11.4, ["ABCD", "DCBA"])
    assert {("".join(p.stops), p.direction) for p in line.timetable.patterns} == {
        *((stops, "outbound") for stops in ("ABCD", "ABGH", "ABC")),
        *((stops, "inbound") for stops in ("DCBA", "HGBA")),
    }
    found = {line.name: stops_of(line) for line in periodic_model(imported.scenario).scenario.lines.values()}
    assert found == {"X (Stop D)": ["ABCD", "DCBA"], "X (Stop H)": ["ABGH", "HGBA"]}
    assert imported.trips == 21


def test_loops_and_one_way_patterns_have_one_direction():
    city = import_gtfs(make_feed(every(20, "o", "ABCA") | every(20, "ob", "ACBA") | every(30, "w", "DEF"))).scenario
    assert [stops_of(line) for line in city.lines_by_name()] == [["ABCA", "ACBA"], ["DEF"]]
    modelled = periodic_model(city).scenario.lines_by_name()
    assert [stops_of(line) for line in modelled] == [["ABCA"], ["ACBA"], ["DEF"]]


def test_platforms_are_merged_into_their_station():
    stops = ["stop_id,stop_name,stop_lat,stop_lon,parent_station", "P,Central,1,2,", "A,Track 1,1.001,2,P"]
    stops += ["C,Track 2,,,P", "B,North,1.1,2,lost", "D,North,1.1,2.002,lost"]
    transfers = ["from_stop_id,to_stop_id,transfer_type,min_transfer_time", "A,C,2,150"]
    scenario = import_gtfs(
        make_feed(every(15, "x", "AB") | every(15, "xb", "DC"), stops=stops, transfers=transfers)
    ).scenario
    found = {stop.name: (stop.lat, stop.lon, stop.transfer_min) for stop in scenario.stops.values()}
    assert found == {"Central": (1, 2, 2.5), "North": (1.1, 2.001, None)}
    assert len(scenario.lines) == 1


def test_blank_times_are_filled_by_distance_and_dwells_are_kept():
    (line,) = lines_of(make_feed({"x1": "A, B 07:00, C, F 07:08-07:10, G 07:10:30"}))
    assert [call.run_min for call in line.outbound[2:]] == pytest.approx([2, 6, 0.5], abs=0.002)
    assert (line.outbound_departs, line.outbound[1].run_min, line.outbound[3].dwell_min) == (420, 0, 2)


def test_frequencies_are_expanded_with_the_end_left_out():
    frequencies = [
        "trip_id,start_time,end_time,headway_secs,exact_times",
        "x1,06:00:00,08:00:00,600,",
        "x1,08:00:00,10:00:00,600,",
    ]
    imported = import_gtfs(make_feed({"x1": "A 07:01, B 07:05"}, frequencies=frequencies), window=(420, 540))
    assert (imported.trips, imported.scenario.lines["x"].headway_min) == (12, 10)


@pytest.mark.parametrize("end", ["24:20", "00:20"])
def test_trips_run_past_midnight(end):
    (line,) = lines_of(make_feed({"x1": f"A 23:50, B {end}", "x2": "A 24:50, B 25:20"}), window=(1380, 1500))
    assert (trip_min(line.outbound), line.headway_min) == (30, 60)


def test_turnarounds_come_from_the_blocks():
    trips = {"x1": "A 07:00, C 07:10", "x2": "C 07:12, A 07:22", "x3": "A 07:23, C 07:33", "x4": "C 07:40, A 07:50"}
    blocks = ["route_id,service_id,trip_id,block_id", *(f"x,week,{trip},b" for trip in trips)]
    (line,) = lines_of(make_feed(trips, trips=blocks))
    assert (line.min_turn_start, line.min_turn_end) == (1, 2)


def test_a_shape_that_uses_a_street_twice_is_cut_at_the_right_places():
    corners = [(0, 0), (0.5, 0.3), (1, 0), (2, 0), (1, 0), (0.5, -0.3), (0, 0)]
    shapes = ["shape_id,shape_pt_lon,shape_pt_lat,shape_pt_sequence"]
    shapes += [f"s,{10 + x * DEGREES_PER_KM},{y * DEGREES_PER_KM},{n}" for n, (x, y) in enumerate(corners)][::-1]
    trips = ["route_id,service_id,trip_id,shape_id", "x,week,x1,s"]
    links = import_gtfs(make_feed({"x1": "A 07:00, B, C, B, A 07:20"}, shapes=shapes, trips=trips)).scenario.links
    assert {key: round(link.km, 2) for key, link in links.items()} == {"A\tB": 1.17, "B\tC": 1, "C\tB": 1, "B\tA": 1.17}
    assert max(lat for _, lat in links["A\tB"].via) > 0 > min(lat for _, lat in links["B\tA"].via)


def test_modes_and_colours_come_from_the_routes():
    routes = ["route_id,route_long_name,route_type,route_color", "x,Ring,109,DA291C", "y,Cab,1500,FFFFFF"]
    found = lines_of(make_feed(every(15, "x", "AB") | every(15, "y", "CD"), routes=routes))
    assert [(line.name, line.mode, line.colour) for line in found] == [
        ("Cab", "other", "#0072b2"),
        ("Ring", "rail", "#da291c"),
    ]


def test_routes_are_chosen_by_id_or_name():
    feed = make_feed(TWO_WAY | every(15, "y", "DE"))
    for choice in ("y", "Y"):
        imported = import_gtfs(feed, routes=[choice])
        assert (imported.routes, key_figures(imported.scenario)["stops"]) == (1, 2)
        assert "Left out 1 route that you did not choose: X." in imported.left_out
    with pytest.raises(InputError, match=r"There is no route “z”\. Choose from X and Y"):
        import_gtfs(feed, routes=["z"])


def test_the_default_day_is_an_ordinary_weekday_not_a_festival():
    extra = every(5, "f", "DE")
    trips = ["route_id,service_id,trip_id", *(f"x,week,{key}" for key in TWO_WAY), *(f"f,fair,{key}" for key in extra)]
    dates = ["service_id,date,exception_type", "fair,20250312,1", "fair,20250315,1"]
    imported = import_gtfs(make_feed(TWO_WAY | extra, trips=trips, calendar_dates=dates))
    settings = imported.scenario.settings
    assert (imported.routes, settings.date.weekday() < 5, settings.start, settings.end) == (1, True, 420, 540)


def test_without_a_morning_peak_the_busiest_hours_are_taken():
    settings = import_gtfs(
        make_feed(every(10, "x", "AB", first=780, until=900) | {"x0": "A 07:00, B 07:05"})
    ).scenario.settings
    assert (settings.start, settings.end) == (780, 900)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"date": datetime.date(2025, 3, 8)}, "no service on Saturday 2025-03-08.*nearest day with service is Friday"),
        ({"date": datetime.date(2030, 1, 1)}, "service between 2025-03-03 and 2025-03-31"),
        ({"window": (120, 180)}, "No trip starts in 02:00–03:00.*start between 07:00 and 09:45; try 07:00–09:00"),
    ],
)
def test_an_empty_date_or_window_says_when_there_is_service(options, message):
    with pytest.raises(InputError, match=message):
        import_gtfs(make_feed(TWO_WAY), **options)


@pytest.mark.parametrize(
    ("feed", "message"),
    [
        (make_feed({"x1": "A 07:00, B 7h05"}), "stop_times.txt, row 3, arrival_time: “7h05:00” cannot be used"),
        (make_feed(TWO_WAY, stops=None), "stops.txt is missing"),
        (make_feed(TWO_WAY, calendar=None), "does not say on which days"),
        (make_feed(TWO_WAY, stop_times=None), "not a GTFS feed"),
        (make_feed({"x1": "A, B"}), "No trip has any times"),
        (make_feed({"x1": "Y 07:00, Z 07:05"}), "“Y” is not in stops.txt"),
        (make_feed({"x1": "A 07:00, A 07:05"}), "serves two different stops"),
        (
            make_feed(TWO_WAY, stops=["stop_id,stop_lat,stop_lon", "A,5200000,1"]),
            "stops.txt: Coordinates such as 1 and 5,200,000 are not degrees",
        ),
        (
            make_feed(TWO_WAY, frequencies=["trip_id,start_time,end_time,headway_secs", "x420,7:00,8:00,0"]),
            "at least 1",
        ),
    ],
)
def test_a_faulty_feed_is_explained(feed, message):
    with pytest.raises(InputError, match=message):
        import_gtfs(feed)


def test_a_call_at_an_unknown_stop_is_left_out_with_a_warning():
    imported = import_gtfs(make_feed({"x1": "A 07:00, Z 07:05, C 07:10"}))
    assert stops_of(imported.scenario.lines["x"]) == ["AC"]
    assert any("stop_id is not in stops.txt" in note and "row 3, “Z”" in note for note in imported.left_out)
