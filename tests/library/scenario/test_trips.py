"""A timetabled line: its outline, and how changes to its stops reach every pattern and trip."""

import pickle
from dataclasses import replace

import pytest

from hubline import InputError, read_scenario, write_scenario
from hubline.scenario.edits import (
    Add,
    Change,
    ChangeSettings,
    Delete,
    ExtendLine,
    InsertStop,
    RemoveStop,
    ReverseLine,
    SetCallTimes,
    SetTwoWay,
    ShortenLine,
)
from hubline.scenario.folder import read_with_warnings
from hubline.scenario.service import day_type_of
from hubline.workspace import Workspace
from hubline.workspace.scenarios import Stamp
from tests.builders import DEGREES_PER_KM, every, times_of, timetabled_town

TRIPS = {
    "x1": "A 07:00, B 07:04, C 07:08, D 07:12",
    "x2": "A 07:30, B 07:35, C 07:40, D 07:45",
    "x3": "A 08:00, B 08:04, C 08:08",
    "x4": "D 07:20, C 07:24, B 07:28, A 07:32",
}


@pytest.fixture
def city():
    return timetabled_town(TRIPS | {"y1": "E 07:00, F 07:05"})


@pytest.fixture
def day():
    peak = every(10, "x", "ABC", first=420, until=540) | every(10, "xb", "CBA", first=423, until=540)
    rest = every(30, "xm", "ABC", first=540, until=720, run=4) | every(30, "xn", "CBA", first=553, until=720, run=4)
    return timetabled_town(peak | rest)


def with_stop(city, east, north=0):
    values = {"id": "N", "name": "New", "lat": north * DEGREES_PER_KM, "lon": 10 + east * DEGREES_PER_KM}
    return Add(table="stops", values=values).apply(city)


def starts(city, direction="outbound"):
    return [trip.start for trip in city.lines["x"].timetable.on("weekday", direction)]


def test_the_outline_follows_the_window(day):
    later = ChangeSettings(values={"start": "09:00", "end": "12:00"}).apply(day)
    assert [(c.lines["x"].headway_min, c.lines["x"].outbound[1].run_min) for c in (day, later)] == [(10, 5), (30, 4)]
    assert later.lines["x"].timetable is day.lines["x"].timetable


@pytest.mark.parametrize("headway", [5, 60 / 7, 20, 45])
def test_a_program_that_replaces_the_headway_changes_the_windows_trips(day, headway, tmp_path):
    city = replace(day, lines={"x": replace(day.lines["x"], headway_min=headway)})
    assert city.lines["x"].headway_min == pytest.approx(headway)
    inside = [time for time in starts(city) if time < 540]
    assert inside == pytest.approx([420 + n * headway for n in range(len(inside))], abs=0.01)
    assert inside[-1] + headway > 539.99
    assert [time for time in starts(city) if time >= 540] == starts(day)[12:]
    write_scenario(city, tmp_path)
    assert read_scenario(tmp_path) == city == pickle.loads(pickle.dumps(city))


def test_a_departure_that_is_replaced_shifts_the_windows_trips(day):
    city = Change(table="lines", id="x", values={"inbound_departs": "07:26"}).apply(day)
    assert starts(city, "inbound") == [*range(426, 540, 10), *starts(day, "inbound")[12:]]
    assert starts(city) == starts(day)


def spoil(folder, file, old, new):
    text = (folder / file).read_text("utf-8")
    assert old in text
    (folder / file).write_text(text.replace(old, new, 1), "utf-8")


def test_a_change_by_hand_to_any_of_the_files_counts(day, tmp_path):
    write_scenario(day, tmp_path)
    spoil(tmp_path, "line_trips.csv", "07:10", "07:12")
    spoil(tmp_path, "scenario.toml", 'end = "09:00"', 'end = "10:00"')
    assert starts(read_scenario(tmp_path))[:3] == [420, 432, 440]
    write_scenario(day, tmp_path)
    spoil(tmp_path, "lines.csv", ",10,07:00", ",20,07:00")
    spoil(tmp_path, "line_stops.csv", "x,outbound,2,B,5", "x,outbound,2,B,7")
    times = times_of(read_scenario(tmp_path), "x")
    assert (times[1], times[6]) == ("A 07:20, B 07:27, C 07:32", "A 09:00, B 09:06, C 09:10")


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        (
            "line_trips.csv",
            "x420,weekday",
            "x420,monday",
            r"line_trips.csv, row 2, day_type: “monday” is not in day_types",
        ),
        ("line_trips.csv", "weekday,1,1,07:00", "weekday,9,1,07:00", "row 2, pattern: “9” is not in line_patterns.csv"),
        ("line_trips.csv", "x430,", "x420,", "row 4, id: This repeats row 2"),
        ("line_trips.csv", "07:00", "7h", "row 2, start: “7h” cannot be used"),
        ("line_patterns.csv", ",2,B", ",2,Z", "line_patterns.csv, row 3, stop: “Z” is not in stops.csv"),
        ("line_run_times.csv", "0 300 600", "0 300", "run_times: These run times.*each of the pattern’s 3 stops"),
        ("line_run_times.csv", "0 300 600", "0 700 600", "no time lie before the one that it follows"),
        ("line_run_times.csv", "0 300 600", "0 5min 600", "row 2, arrival_s: “0 5min 600” cannot be used"),
        ("day_types.csv", "monday", "lundi", "day_types.csv, row 2, weekdays"),
    ],
)
def test_a_fault_in_a_timetable_is_named(day, tmp_path, file, old, new, message):
    write_scenario(day, tmp_path)
    spoil(tmp_path, file, old, new)
    with pytest.raises(InputError, match=message):
        read_scenario(tmp_path)


def test_pattern_numbers_with_a_decimal_point_are_the_same_numbers(day, tmp_path):
    write_scenario(day, tmp_path)
    spoil(tmp_path, "line_trips.csv", ",weekday,1,1,", ",weekday,1.0,1.0,")
    assert read_scenario(tmp_path) == day


def test_an_unknown_day_beside_a_day_type_is_pointed_out(day, tmp_path):
    write_scenario(day, tmp_path)
    spoil(tmp_path, "day_types.csv", ",weekday,weekday", ",Monday,weekday")
    assert "no id “Monday”" in read_with_warnings(tmp_path)[1][0]


def test_a_removed_stop_leaves_all_other_times(city):
    after = RemoveStop(line="x", stop="B").apply(city)
    assert times_of(after, "x") == ["A 07:00, C 07:08, D 07:12", "A 07:30, C 07:40, D 07:45", "A 08:00, C 08:08"]
    assert times_of(Delete(table="stops", id="A").apply(city), "x")[0] == "B 07:04, C 07:08, D 07:12"
    assert "y" not in Delete(table="stops", id="E").apply(city).lines
    with pytest.raises(InputError, match="at least two stops"):
        RemoveStop(line="y", stop="E").apply(city)


def test_a_stop_on_the_way_joins_every_pattern_that_passes_it_and_costs_no_time(city):
    after = InsertStop(line="x", stop="N").apply(with_stop(city, 2.5))
    assert times_of(after, "x") == [
        "A 07:00, B 07:04, C 07:08, N 07:10, D 07:12",
        "A 07:30, B 07:35, C 07:40, N 07:42:30, D 07:45",
        TRIPS["x3"],
    ]
    assert times_of(after, "x", "inbound") == ["D 07:20, N 07:22, C 07:24, B 07:28, A 07:32"]


def test_a_long_detour_delays_the_later_stops_only(city):
    after = InsertStop(line="x", stop="N", between=("B", "C")).apply(with_stop(city, 1.5, 1.2))
    # 2 × 1.3 km instead of 1, at 4 minutes for each.
    assert times_of(after, "x")[0] == "A 07:00, B 07:04, N 07:09:12, C 07:14:24, D 07:18:24"


def test_a_moved_stop_keeps_the_times_unless_the_way_gets_much_longer(city):
    def moved(north):
        return Change(table="stops", id="B", values={"lat": north * DEGREES_PER_KM}).apply(city)

    assert moved(0.3).lines["x"] is city.lines["x"]
    assert times_of(moved(4 / 3), "x")[0] == "A 07:00, B 07:06:40, C 07:13:20, D 07:17:20"


def test_an_extension_runs_on_from_the_patterns_that_end_there(city):
    after = ExtendLine(line="x", stop="E").apply(city)
    assert times_of(after, "x") == [f"{TRIPS['x1']}, E 07:16", f"{TRIPS['x2']}, E 07:50", TRIPS["x3"]]
    assert times_of(after, "x", "inbound") == [f"E 07:16, {TRIPS['x4']}"]
    assert ShortenLine(line="x", stop="D").apply(after).lines["x"] == city.lines["x"]


def test_a_run_time_changes_on_every_trip_that_makes_that_hop(city):
    after = SetCallTimes(line="x", direction="outbound", index=1, stop="B", values={"run_min": 7}).apply(city)
    assert [times.split(", ")[1] for times in times_of(after, "x")] == ["B 07:06", "B 07:37", "B 08:06"]


def test_directions_are_swapped_added_and_removed(city):
    assert times_of(ReverseLine(line="x").apply(city), "x") == [TRIPS["x4"]]
    assert times_of(ReverseLine(line="y").apply(city), "y") == ["F 07:00, E 07:05"]
    assert times_of(SetTwoWay(line="y", two_way=True).apply(city), "y", "inbound") == ["F 07:07, E 07:12"]
    assert SetTwoWay(line="x", two_way=False).apply(city).lines["x"].inbound == ()


def test_day_types_are_added_found_and_deleted(city):
    both = Add(table="day_types", values={"id": "fri", "name": "Late", "days_per_year": 52, "weekdays": "Fri"}).apply(
        city
    )
    assert [day_type_of(both, name).id for name in ("LATE", "friday", "monday", None)] == [
        "fri",
        "fri",
        "weekday",
        "weekday",
    ]
    assert Delete(table="day_types", id="weekday").apply(both).lines["x"].timetable.on("weekday") == []
    with pytest.raises(InputError, match=r"no day type “sunday”\. This scenario has weekday and fri"):
        day_type_of(both, "sunday")
    with pytest.raises(InputError, match="needs one day type"):
        Delete(table="day_types", id="weekday").apply(city)


def test_another_window_stores_no_line_again_and_is_undone(day, tmp_path):
    scenarios = Workspace(tmp_path).scenarios
    key = scenarios.create(day)
    scenarios.apply(key, ChangeSettings(values={"start": 540, "end": 720}), Stamp("tab", 0))
    scenarios.apply(key, Change(table="lines", id="x", values={"headway_min": 60}), Stamp("tab", 1))
    assert scenarios.touched(key, 0, 1) == {("settings", "")}
    reopened = Workspace(tmp_path).scenarios
    assert reopened.load(key).scenario == scenarios.load(key).scenario
    assert reopened.at_revision(key, 1).lines["x"].headway_min == 30
    for revision in (2, 3):
        reopened.step(key, "undo", Stamp("tab", revision))
    assert reopened.load(key).scenario == day
