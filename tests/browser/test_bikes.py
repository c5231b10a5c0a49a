"""The two bike planners' pages, on the example city."""

import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from hubline.scenario.edits.base import put
from tests.builders import NASTY_NAMES, read_csv

NAME = NASTY_NAMES[1]


@pytest.fixture
def city(new_tab, workspace, example):
    renamed = put(example, "bike_stations", [replace(example.bike_stations["b27"], name=NAME)])
    key = workspace.scenarios.create(put(renamed, "trucks", [replace(example.trucks["t1"], name=NAME)]))
    tab = new_tab(f"/?scenario={key}").saved()
    tab.stored = lambda: workspace.scenarios.load(key).scenario
    return tab


def test_pin_a_site_choose_stations_and_apply(city):
    page = city.page
    city.go("Bike stations")
    spot = city.target(f"{NAME}: candidate")
    page.mouse.click(*spot)
    city.target(f"{NAME}: candidate, pinned open")
    page.mouse.click(*spot)
    page.mouse.click(*spot)
    page.mouse.click(*spot)
    city.idle()
    city.target(f"{NAME}: candidate, pinned open")
    assert city.stored().bike_stations["b27"].pinned == "open"

    city.set("Stations to add", 4)
    city.run_planner("Bike stations", seconds=4)
    expect(page.locator(".hl-heading")).to_contain_text("4 new stations")
    page.mouse.move(*city.target(f"{NAME}: chosen, pinned open"))
    expect(page.locator(".hl-tip")).to_contain_text(NAME)
    for view, legend in (
        ("Bike flows", "busiest rides"),
        ("Who gains", "Saved on a trip"),
        ("A trip", "with the plan"),
    ):
        page.get_by_role("radio", name=view).click()
        expect(page.locator(".hl-legend")).to_contain_text(legend)
    page.mouse.click(*city.target("Old Town 1"))
    expect(page.locator(".hl-legend")).to_contain_text("Now click where the trip ends")
    page.mouse.click(*city.target("College Hill 1"))
    city.open_tab("A trip’s route")
    expect(page.get_by_text(re.compile(r"From Old Town \d \(A\) to College Hill 1"))).to_be_visible()
    expect(page.locator(".hl-legs")).to_have_count(2)

    city.button("Apply").click()
    expect(city.button("Applied")).to_be_disabled()
    assert len(city.stored().existing_stations()) == 30
    assert any(flow.estimated for flow in city.stored().bike_demand)


def test_route_the_trucks_follow_them_and_download_a_sheet(city):
    page = city.page
    city.run_planner("Rebalancing", seconds=4)
    expect(page.locator(".hl-heading")).to_contain_text("3 trucks")
    slider = page.get_by_role("slider", name="Time")
    slider.fill("0")
    expect(page.locator(".hl-slider b")).to_have_text("07:00")
    station = city.stored().bike_stations["b1"]
    city.target(f"{station.name}: {station.bikes} bikes in {station.docks} docks")
    start = city.target(f"{NAME}: 8 bikes on board")
    city.button("Play").click()
    expect(page.locator(".hl-slider b")).not_to_have_text("07:00")
    slider.fill("15")
    city.idle()
    assert city.target(f"{NAME}: ") != start

    city.open_tab("Truck loads")
    expect(page.locator(".legendtext").filter(has_text=NAME)).to_be_visible()
    city.open_tab("Other days")
    expect(page.get_by_role("link", name="Import bike trips of several days")).to_be_visible()
    city.open_tab("Drivers’ sheets")
    city.choose("Truck", "Truck 2")
    sheet = read_csv(city.download("Download this sheet (CSV)").read_bytes())
    city.button("Apply").click()
    expect(city.button("Applied")).to_be_disabled()
    assert [row["station_id"] for row in sheet] == [s.station for s in city.stored().truck_stops if s.truck == "t2"]


def test_a_page_that_lacks_data_says_how_to_get_it(new_tab, workspace, town):
    tab = new_tab(f"/rebalancing?scenario={workspace.scenarios.create(replace(town, bike_demand=()))}")
    expect(tab.page.get_by_text("no bike demand in 07:00–09:00")).to_be_visible()
    tab.page.get_by_role("link", name="Plan bike stations").click()
    tab.button("Keep as candidates").click()
    expect(tab.page.get_by_text("The proposed sites are now candidates")).to_be_visible()
