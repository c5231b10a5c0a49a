import csv
import datetime

import pytest

from hubline import import_gtfs, read_scenario, write_scenario
from hubline.clock import parse_window
from hubline.scenario.operations import trip_min


def test_every_expected_count_matches_and_the_lines_carry_those_trips(shared, tmp_path):
    rows = list(csv.DictReader((shared / "data/expected-trips.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        date, window = datetime.date.fromisoformat(row["date"]), parse_window(row["window"])
        imported = import_gtfs(shared / "data" / row["feed"], date=date, window=window)
        assert (imported.routes, imported.trips) == (int(row["routes"]), int(row["trips"])), row
        lines = imported.scenario.lines.values()
        trips = sum(len(line.directions) * (window[1] - window[0]) / line.headway_min for line in lines)
        assert trips == pytest.approx(imported.trips, rel=0.1, abs=2), row
        write_scenario(imported.scenario, tmp_path)
        assert read_scenario(tmp_path) == imported.scenario, row


def test_bostons_red_line_has_its_two_branches(shared):
    scenario = import_gtfs(shared / "data/boston/gtfs.zip").scenario
    red = {line.name: line for line in scenario.lines.values() if line.route == "Red Line"}
    assert set(red) == {"Red Line (Ashmont)", "Red Line (Braintree)"}
    assert {(line.mode, line.colour) for line in red.values()} == {("metro", "#da291c")}
    assert 35 < trip_min(red["Red Line (Ashmont)"].outbound) < trip_min(red["Red Line (Braintree)"].outbound) < 60
