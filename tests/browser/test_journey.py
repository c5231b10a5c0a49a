"""From a feed to an exported timetable, as a new user does it."""

import json
import re
import zipfile

import pytest
from playwright.sync_api import expect

from hubline.evaluation.operations import operations
from hubline.tabular.bundle import write_files
from tests.builders import DEGREES_PER_KM, every, feed_files, read_csv


def crossing_feed(path):
    """Two tight lines that cross at B, with names that Boston has too."""
    spots = {"A": ("Alewife", -5, 0), "B": ("Park Street", 0, 0), "C": ("Wonderland", 5, 0)}
    spots |= {"D": ("Oak Grove", 0, 4), "E": ("Forest Hills", 0, -4), "F": ("Riverside", -5, -4)}
    stops = [f"{key},{name},{y * DEGREES_PER_KM},{10 + x * DEGREES_PER_KM}" for key, (name, x, y) in spots.items()]
    trips = (
        every(20, "x", "ABC", run=8) | every(20, "xb", "CBA", run=8) | every(20, "y", "DBEF") | every(20, "yb", "FEBD")
    )
    write_files(feed_files(trips, stops=["stop_id,stop_name,stop_lat,stop_lon", *stops]), path)
    return path


@pytest.fixture(params=["made up", "Boston"])
def feed(request, tmp_path):
    if request.param == "Boston":
        return request.getfixturevalue("shared") / "data/boston/gtfs.zip"
    return crossing_feed(tmp_path / "feed.zip")


def test_the_whole_journey(new_tab, workspace, feed):
    tab = new_tab().saved()
    page = tab.page
    tab.go("Import")
    tab.upload("gtfs", feed)
    expect(page.get_by_text(re.compile(r"07:00–09:00 has \d+ trips on \d routes"))).to_be_visible()
    tab.idle()
    tab.button("Create scenario").click()
    tab.saved()
    key = int(re.search(r"scenario=(\d+)", page.url)[1])
    imported, viewport = workspace.scenarios.load(key).scenario, tab.viewport()

    tab.drag("Riverside", -25, 20)
    tab.button("Line").click()
    for name in ("Alewife", "Oak Grove", "Wonderland", "Wonderland"):
        tab.click(name)
    tab.saved().fill("Name", "North Ring")
    tab.click("Oak Grove")
    tab.fill("Minimum (min)", 9)
    edited = workspace.scenarios.load(key).scenario
    assert [stop.name for key, stop in edited.stops.items() if stop != imported.stops[key]] == ["Riverside"]
    (ring,) = (line for line in edited.lines.values() if line.name == "North Ring")
    assert [edited.stops[call.stop].name for call in ring.inbound] == ["Wonderland", "Oak Grove", "Alewife"]
    assert any(9 in (line.min_turn_start, line.min_turn_end) for line in edited.lines.values())
    before, after = (operations(city).total.cost_per_year for city in (imported, edited))
    assert tab.figure("cost_per_year") == after > before
    assert tab.viewport() == viewport

    tab.run_planner()
    expect(page.get_by_text("Estimated demand")).to_be_visible()
    expect(page.locator(".legendtext").last).to_be_visible()
    outcome = workspace.runs.outcome(workspace.runs.of_scenario(key, "timetable")[0].id)
    index = next(n for n, plan in enumerate(outcome.plans) if "10 min" in plan.curve)
    plan = outcome.plans[index]
    tab.click_front(curve=1, point=0)
    expect(page).to_have_url(re.compile(f"plan={index}"))
    on_map = "() => Object.fromEntries(hublineMap.city.sortedLines.map((l) => [l.id, l.directions.outbound.minute]))"
    planned = plan.edit.apply(edited)
    tab.expect_value(on_map, {key: line.outbound_departs for key, line in planned.lines.items()})

    with zipfile.ZipFile(tab.download("This plan: CSV tables (zip)")) as tables:
        vehicles = [int(row["vehicles"]) for row in read_csv(tables.read("vehicles.csv"))]
        assert max(vehicles) < plan.figures["vehicles"] <= sum(vehicles)  # the lines peak at different moments
        assert "North Ring" in {row["line"] for row in read_csv(tables.read("departures.csv"))}
    features = json.loads(tab.download("This plan: GeoJSON").read_bytes())["features"]
    assert {feature["properties"]["layer"] for feature in features} == {"line", "transfer"}

    page.keyboard.press("Escape")
    tab.button("Apply").click()
    expect(tab.button("Applied")).to_be_disabled()
    tab.go("Network")
    assert tab.figure("peak_vehicles") == operations(planned).total.peak_vehicles
    assert tab.viewport() == viewport
