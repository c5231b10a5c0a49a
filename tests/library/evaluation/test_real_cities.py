"""Real feeds, measured before and after Hubline by code that shares nothing with it."""

import datetime
import functools
from dataclasses import replace

import numpy as np
import pytest

from hubline import Limits, import_gtfs, plan
from hubline.evaluation.operations import operations
from hubline.exporters.gtfs import gtfs_files
from hubline.routing.matrix import travel_times
from hubline.tabular.bundle import write_files
from hubline.tabular.writer import write_csv

FEEDS = {
    "chattanooga": ("chattanooga/gtfs.zip", "2022-01-12"),
    "barrie": ("gtfs/barrie.zip", "2025-12-24"),
    "skagit": ("gtfs/skagit.zip", "2024-11-27"),
    "boston": ("boston/gtfs.zip", "2025-02-05"),
    "cairns": ("gtfs/cairns.zip", "2014-06-04"),
    "caltrain": ("gtfs/caltrain.zip", "2017-07-26"),
}


@functools.cache
def imported(shared, name):
    file, date = FEEDS[name]
    feed = shared / "data" / file
    return import_gtfs(feed, date=datetime.date.fromisoformat(date), window=(420, 540)).scenario, feed, date


def exported(city, folder):
    write_files(gtfs_files(city), folder / "feed.zip")
    return folder / "feed.zip"


@pytest.mark.parametrize("name", FEEDS)
def test_a_day_keeps_its_trips_hours_and_fleet(shared, feeds, tmp_path, name):
    city, feed, date = imported(shared, name)
    facts, total = feeds.facts(feed, date), operations(city).total
    assert feeds.kept(feed, exported(city, tmp_path), date) == dict.fromkeys(
        ("before", "after", "unchanged"), facts["trips"]
    )
    assert total.trips_per_day == facts["trips"]
    assert total.service_hours_per_day == pytest.approx(facts["service_hours"], abs=0.06)
    if facts["blocks_at_once"]:
        assert total.peak_vehicles == pytest.approx(facts["blocks_at_once"], rel=0.05)
    else:
        assert facts["least_fleet"] <= total.peak_vehicles <= facts["least_fleet_with_3_min_layovers"]


@pytest.mark.parametrize("name", ["chattanooga", "boston"])
def test_journey_times_are_those_of_the_feed(shared, feeds, tmp_path, name):
    city, feed, date = imported(shared, name)
    # The measure reads no transfers.txt.
    stops = {key: replace(stop, transfer_min=None) for key, stop in city.stops.items()}
    city = replace(city, stops=stops, transfer_rules=())
    random = np.random.default_rng(1)
    points = random.choice([stop.point for stop in stops.values()], 15) + random.normal(0, 0.003, (15, 2))
    rows = [(key, lat, lon) for key, (lon, lat) in enumerate(points.tolist())]
    (tmp_path / "places.csv").write_bytes(write_csv(["id", "lat", "lon"], rows))
    minutes = travel_times(city, points.tolist())
    pairs = feeds.matrix(feed, date, tmp_path / "places.csv")
    close = [abs(minutes[int(a), int(b)] - theirs) <= max(2, 0.05 * theirs) for a, b, theirs in pairs]
    assert len(close) > 100
    assert np.mean(close) >= 0.98


def test_a_new_headway_changes_only_that_lines_trips_in_the_window(shared, feeds, tmp_path):
    city, feed, date = imported(shared, "chattanooga")
    line = max(city.lines.values(), key=lambda line: len(line.timetable.around(city.window)))
    edited = replace(city, lines={**city.lines, line.id: replace(line, headway_min=line.headway_min / 2)})
    kept = feeds.kept(feed, exported(edited, tmp_path), date)
    assert kept["after"] > kept["before"]
    assert kept["before"] - kept["unchanged"] <= len(line.timetable.around(city.window))
    before, after = (feeds.facts(file, date)["impossible_block_links"] for file in (feed, tmp_path / "feed.zip"))
    assert after <= before


def test_an_applied_timetable_leaves_the_rest_of_the_day_and_can_be_driven(shared, feeds, tmp_path):
    city, feed, date = imported(shared, "boston")
    outcome = plan("timetable", city, limits=Limits(seconds=10))
    after = exported(outcome.best.edit.apply(city), tmp_path)
    in_window = sum(len(line.timetable.around(city.window)) for line in city.lines.values())
    kept = feeds.kept(feed, after, date)
    assert 0 < kept["before"] - kept["unchanged"] <= in_window
    assert kept["after"] == pytest.approx(kept["before"], rel=0.01)
    hops = feeds.hops(feed, after, date)
    assert (hops["wrong_way"], hops["never_driven"]) == (0, 0)
    facts = feeds.facts(after, date)
    assert facts["impossible_block_links"] == 0
    assert facts["trips_at_once"] <= operations(outcome.best.edit.apply(city)).total.peak_vehicles
