"""Exported feeds, before an independent validator and back through the importer."""

import datetime
from collections import Counter
from dataclasses import replace

import gtfs_guru
import numpy as np
import pytest
from hypothesis import given, settings

from hubline import InputError, Limits, Scenario, import_city, plan
from hubline.evaluation.operations import key_figures
from hubline.exporters.gtfs import gtfs_files
from hubline.scenario.model import Rule
from hubline.scenario.operations import call_times, departures
from hubline.tabular.bundle import write_files, zip_files
from hubline.tabular.files import Upload
from tests.builders import NASTY_NAMES, by_id, read_csv
from tests.library.timetable.test_model import towns


def errors(scenario, folder):
    write_files(gtfs_files(scenario), folder / "feed.zip")
    return [(notice.code, notice.message) for notice in gtfs_guru.validate(str(folder / "feed.zip")).errors()]


def check_round_trip(city):
    start, end = city.settings.start, city.settings.end
    feed = Upload("feed.zip", zip_files(gtfs_files(city)))
    back = import_city({"gtfs": feed}, window=(start, end)).scenario

    def facts(line):
        return line.name, line.mode, line.colour, [[call.stop for call in calls] for calls in line.directions.values()]

    assert {key: facts(line) for key, line in back.lines.items()} == {
        key: facts(line) for key, line in city.lines.items()
    }
    for key, line in city.lines.items():
        assert back.lines[key].headway_min == pytest.approx(line.headway_min)
        for way in line.directions:
            old, new = (
                np.add.outer(
                    departures(each, each.lines[key], way, start - 0.21, end + 0.21),
                    call_times(each.lines[key].directions[way]),
                )
                for each in (city, back)
            )
            assert abs(old - new).max() <= 1.05 / 60


@settings(max_examples=15)
@given(towns())
def test_a_feed_comes_back_with_the_same_lines_and_times_and_has_a_block_for_each_vehicle(town):
    check_round_trip(town)
    assert len({row["block_id"] for row in read_csv(gtfs_files(town)["trips.txt"])}) == key_figures(town)["vehicles"]


def test_an_applied_timetable_is_valid_with_odd_names_and_a_connection(town, tmp_path):
    stops = by_id(*(replace(stop, name=name) for stop, name in zip(town.stops.values(), NASTY_NAMES, strict=True)))
    stops["cross"] = replace(stops["cross"], transfer_min=2)
    town = replace(town, stops=stops, rules=by_id(Rule("c", "connection", "cross", line="red", to_line="blue")))
    after = plan("timetable", town).best.edit.apply(town)
    assert errors(after, tmp_path) == []
    files = gtfs_files(after)
    assert {row["stop_name"] for row in read_csv(files["stops.txt"])} == set(NASTY_NAMES[:5])
    assert [row["transfer_type"] for row in read_csv(files["transfers.txt"])] == ["2", "1"]


def test_the_validator_does_notice_a_fault(town, tmp_path):
    files = gtfs_files(town)
    write_files(files | {"trips.txt": files["trips.txt"].replace(b",red:2,red:", b",red:1,red:")}, tmp_path)
    assert "block_trips_with_overlapping_stop_times" in {
        notice.code for notice in gtfs_guru.validate(str(tmp_path)).errors()
    }


@pytest.mark.parametrize("name", ["example", "boston", "chattanooga"])
def test_whole_cities_are_valid_and_come_back(request, tmp_path, name):
    city = request.getfixturevalue(name)
    after = plan("timetable", city, limits=Limits(seconds=0.5)).best.edit.apply(city)
    assert errors(after, tmp_path) == []
    check_round_trip(after)


def test_the_service_day_and_the_date_are_kept(town):
    sunday = replace(town, settings=replace(town.settings, date=datetime.date(2025, 3, 2)))
    files = gtfs_files(sunday, day=(23 * 60, 25 * 60))
    assert Counter(row["route_id"] for row in read_csv(files["trips.txt"])) == {"red": 24, "blue": 12}
    assert max(row["departure_time"] for row in read_csv(files["stop_times.txt"])) > "25:00:00"
    (service,) = read_csv(files["calendar.txt"])
    assert (service["sunday"], service["monday"], service["start_date"]) == ("1", "0", "20250302")


def test_what_cannot_make_a_feed_is_explained(town):
    with pytest.raises(InputError, match="at least one trip"):
        gtfs_files(Scenario())
    with pytest.raises(InputError, match="not the address of a web page"):
        gtfs_files(town, url="our agency")
