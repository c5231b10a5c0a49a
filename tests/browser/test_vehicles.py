"""The vehicle planner's page."""

import zipfile
from dataclasses import replace

from playwright.sync_api import expect

from hubline.scenario.model import Depot
from tests.builders import NASTY_NAMES, by_id, place, read_csv


def test_plan_the_blocks_map_one_from_the_chart_apply_and_export_the_feed(new_tab, workspace, town):
    depot = place(Depot, "yard", 2, -2, name=NASTY_NAMES[1])
    key = workspace.scenarios.create(replace(town, depots=by_id(depot)))
    tab = new_tab(f"/vehicles?scenario={key}")
    page = tab.page
    expect(page.get_by_role("link", name="Move or add depots on the Network page")).to_be_visible()
    tab.set("Trips may shift (min)", 0)
    tab.button("Run").click()
    expect(page.get_by_text("the proven least at these times")).to_be_visible()
    expect(page.locator(".hl-legend")).to_contain_text("Block B1")
    tab.target(f"{depot.name} to ")

    last_trip = page.locator(".barlayer .trace").first.locator(".point").last
    last_trip.scroll_into_view_if_needed()
    tab.idle()
    last_trip.hover(force=True)
    expect(page.locator(".hovertext")).to_be_visible()
    block = page.locator(".hovertext").text_content().partition(",")[0]
    last_trip.click(force=True)
    assert block != "B1"
    expect(page.locator(".hl-legend")).to_contain_text(f"Block {block}")

    tab.button("Apply").click()
    expect(tab.button("Applied")).to_be_disabled()
    trips = [trip for line in workspace.scenarios.load(key).scenario.lines.values() for trip in line.timetable.trips]
    assert {trip.depot for trip in trips} == {"yard"}
    with zipfile.ZipFile(tab.download("GTFS feed (zip)")) as feed:
        assert {row["block_id"] for row in read_csv(feed.read("trips.txt"))} == {trip.block for trip in trips}
