"""The hub and line planners' pages."""

from dataclasses import replace

from playwright.sync_api import expect

from hubline.scenario.edits.base import put
from tests.builders import NASTY_NAMES

NAME = NASTY_NAMES[1]


def test_pin_a_leg_plan_hubs_size_the_fleet_and_apply(new_tab, workspace, example):
    first, second = example.stops["harbour"], example.stops["northgate"]  # No rail joins these hubs.
    key = workspace.scenarios.create(put(example, "stops", [replace(first, name=NAME)]))
    tab = new_tab(f"/hubs?scenario={key}")
    page = tab.page
    page.mouse.click(*tab.target(NAME))
    expect(page.locator(".hl-legend")).to_contain_text("other hub")
    page.mouse.click(*tab.target(second.name))
    tab.target("pinned open")
    tab.set("Demand who ride (%)", 20)
    tab.run_planner("Hubs", seconds=4)
    expect(page.locator(".hl-heading")).to_contain_text("bus legs")
    run = workspace.runs.of_scenario(key, "hubs")[0]
    assert sorted(run.request.settings["open_legs"]) == sorted([f"{first.id}>{second.id}", f"{second.id}>{first.id}"])
    expect(page.locator(".legendtext")).to_contain_text(["Hubs and shuttles", "Today", "Shuttles only"])
    for view, legend in (
        ("Catchments", "colour of the hub"),
        ("Shuttles", "shuttle rides"),
        ("Who gains", "Saved"),
        ("A trip", "in all"),
    ):
        page.get_by_role("radio", name=view).click()
        expect(page.locator(".hl-legend")).to_contain_text(legend)
    tab.open_tab("Shuttle fleet")
    expect(page.get_by_text("of the requests, and riders wait")).to_be_visible()
    tab.open_tab("A trip’s route")
    expect(page.locator(".hl-legs")).to_contain_text("Arrive at B")
    tab.button("Apply").click()
    expect(tab.button("Applied")).to_be_disabled()
    assert "hub-1" in workspace.scenarios.load(key).scenario.lines


def test_design_routes_compare_them_and_learn_why_limits_fail(new_tab, workspace, town):
    key = workspace.scenarios.create(town)
    tab = new_tab(f"/lines?scenario={key}")
    page = tab.page
    tab.run_planner("Lines")
    expect(page.locator(".hl-heading")).to_have_text("2 lines: 19% shorter journeys, the same route time")
    expect(page.locator(".hl-legend")).to_contain_text(["2 lines", "Today", "This plan"])
    zooms = "() => [hublineMaps.left.map.leaflet.getZoom(), hublineMaps.right.map.leaflet.getZoom()]"
    before = page.evaluate(zooms)
    page.locator(".st-key-left").get_by_role("button", name="Zoom in").click()
    tab.expect_value(zooms, [before[0] + 1] * 2)
    tab.button("Apply").click()
    expect(tab.button("Applied")).to_be_disabled()
    assert all(line.name.startswith("N") for line in workspace.scenarios.load(key).scenario.lines.values())

    tab.choose("Step", "Choose lines and headways")
    tab.button("Advanced").click()
    tab.set("Fleet", 1)
    page.keyboard.press("Escape")
    tab.button("Run").click()
    expect(page.get_by_role("alert")).to_contain_text("The nearest limits that a plan was found for: a fleet of")
