import json
import re

import pytest
from playwright.sync_api import expect

from hubline import Scenario
from hubline.scenario.operations import trip_min


def stops_of(scenario, line):
    return [scenario.stops[call.stop].name for call in scenario.lines[line].outbound]


def select_red(editor):
    (x, y), (east, _) = editor.spot("Cross"), editor.spot("East")
    editor.page.mouse.click((x + east) / 2, y)
    expect(editor.panel.get_by_label("Name")).to_have_value("Red")
    editor.panel.get_by_role("tab", name="Route and stops").click()


def test_a_stop_is_dragged_and_the_figures_follow(editor, town):
    (x, y), km, viewport = editor.spot("East"), editor.figure("service_km_per_day"), editor.viewport()
    editor.drag("East", 60, 30)
    assert editor.stored().stops["east"].lon > town.stops["east"].lon
    assert editor.spot("East") == pytest.approx([x + 60, y + 30], abs=2)
    assert editor.figure("service_km_per_day") > km
    editor.idle()
    assert editor.viewport() == viewport
    editor.page.keyboard.press("Control+z")
    assert editor.stored() == town
    editor.button("Redo").click()
    assert editor.stored() != town


def test_dragging_elsewhere_moves_only_the_map_and_a_reload_keeps_it_there(editor, town):
    before = editor.viewport()
    editor.page.mouse.move(200, 300)
    editor.page.mouse.down()
    editor.page.mouse.move(260, 330, steps=3)
    editor.drawn(200)
    editor.page.mouse.up()
    editor.idle()
    moved, spot = editor.viewport(), editor.spot("Cross")
    editor.page.reload()
    assert (editor.stored(), moved != before) == (town, True)
    assert editor.spot("Cross") == pytest.approx(spot, abs=1)


def test_places_are_added_changed_and_deleted(editor):
    for tool, x in (("Stop", 100), ("Truck", 150), ("Bike station", 200)):
        editor.button(tool).click()
        editor.click_map(x, 120)
    editor.fill("Name", "Pier").fill("Docks", 30).fill("Bikes", 12)
    editor.panel.get_by_label("Status").select_option("closed")
    editor.button("Select").click()
    editor.click("New stop 1")
    editor.panel.get_by_label("Hub").check()
    editor.drag("Truck 1", 0, 40, "trucks")
    editor.fill("Capacity (bikes)", 35)
    stored = editor.stored()
    assert [(s.docks, s.bikes, s.status) for s in stored.bike_stations.values() if s.name == "Pier"] == [
        (30, 12, "closed")
    ]
    assert [stop.name for stop in stored.stops.values() if stop.hub] == ["New stop 1"]
    assert sorted(truck.capacity for truck in stored.trucks.values()) == [20, 35]
    editor.button("Delete").click()
    expect(editor.panel.get_by_text("2 lines")).to_be_visible()
    assert list(editor.stored().trucks) == ["van"]


def test_a_deletion_says_what_it_affects_and_waits(editor, town):
    editor.click("East")
    editor.page.keyboard.press("Delete")
    expect(editor.page.get_by_role("alertdialog")).to_contain_text("Red will end at Cross.")
    assert editor.stored() == town
    editor.button("Yes, delete").click()
    assert stops_of(editor.stored(), "red") == ["West", "Cross"]


def test_a_line_is_extended_shortened_and_reversed(editor):
    select_red(editor)
    editor.button("Extend end").click()
    editor.click("North")
    editor.saved().button("Insert stop").click()
    editor.click("Spare")
    assert stops_of(editor.stored(), "red") == ["West", "Cross", "East", "Spare", "North"]
    editor.button("Remove East").click()
    editor.saved().button("Start at Cross").click()
    editor.saved().button("Reverse").click()
    assert stops_of(editor.stored(), "red") == ["North", "Spare", "Cross"]


def test_a_lines_service_is_set_in_the_panel(editor):
    select_red(editor)
    editor.panel.get_by_label("Mode").select_option("tram")
    editor.panel.get_by_label("Colour").fill("#123456")
    editor.fill("Headway (min)", "7,5").fill("Minutes to Cross", 8).fill("Minutes at Cross", 1).fill(
        "A departure at", "7:04"
    )
    editor.button("To West").click()
    editor.fill("Trip time (min)", 30)
    line = editor.stored().lines["red"]
    assert (line.mode, line.colour, line.headway_min, line.outbound_departs) == ("tram", "#123456", 7.5, 424)
    assert (trip_min(line.outbound), trip_min(line.inbound)) == (21, 30)


def test_a_terminus_has_turnarounds_and_a_wrong_one_is_explained(editor):
    editor.click("East")
    editor.fill("Minimum (min)", 12).fill("Maximum (min)", 20).fill("Maximum (min)", 5)
    expect(editor.page.locator(".hl-hint")).to_contain_text("The longest turnaround (5 min) is below the shortest")
    expect(editor.panel.get_by_label("Maximum (min)")).to_have_value("20")
    assert (editor.stored().lines["red"].turnaround("end"), editor.figure("peak_vehicles")) == ((12, 20), 9)


def test_typed_text_goes_to_its_own_stop_when_another_is_clicked(editor):
    editor.click("East")
    editor.panel.get_by_label("Name").fill("Orient")
    editor.click("West")
    stops = editor.stored().stops
    assert (stops["east"].name, stops["west"].name) == ("Orient", "West")


def test_a_line_with_new_stops_is_drawn_on_an_empty_map_and_undone_at_once(new_tab, workspace):
    key = workspace.scenarios.create(Scenario())
    tab = new_tab(f"/?scenario={key}").saved()
    tab.button("Line").click()
    for x in (400, 430, 460):
        tab.click_map(x, 300)
    tab.page.keyboard.press("Enter")
    tab.saved()
    stored = workspace.scenarios.load(key).scenario
    assert stops_of(stored, *stored.lines) == ["New stop 1", "New stop 2", "New stop 3"]
    tab.button("Undo").click()
    tab.saved()
    assert workspace.scenarios.load(key).scenario == Scenario()


def test_search_finds_by_name_and_layers_hide_things(editor):
    editor.page.get_by_text("Layers").click()
    editor.page.locator(".hl-layers").get_by_label("Trucks").uncheck()
    editor.drawn()
    editor.click("Van", "trucks")
    expect(editor.panel.get_by_text("2 lines")).to_be_visible()
    editor.page.get_by_label("Search by name").fill("spá")
    editor.page.keyboard.press("Enter")
    expect(editor.panel.get_by_label("Name")).to_have_value("Spare")
    assert editor.viewport()[1] == 16


def test_the_tables_and_the_map_stay_in_step(editor):
    editor.edit_cell(0, 100, "Azure")
    expect(editor.panel.get_by_text("Azure")).to_be_visible()
    editor.edit_cell(1, 100, "Crimson")
    expect(editor.panel.get_by_text("Crimson")).to_be_visible()
    editor.button("Undo").click()
    expect(editor.page.get_by_test_id("glide-cell-0-1")).to_have_text("Red")
    assert [line.name for line in editor.stored().lines_by_name()] == ["Azure", "Red"]


def test_every_section_below_the_map_opens_and_settings_are_saved(editor):
    tables = ("Run times", "Stops", "Depots", "Bike stations", "Trucks", "Modes and costs", "Day types")
    for section in (*tables, "Notes and checks", "Settings"):
        editor.page.get_by_role("radio", name=section, exact=True).click()
        editor.idle()
        expect(editor.page.get_by_test_id("stException")).to_have_count(0)
    editor.choose("Time zone", "Africa/Abidjan")
    editor.page.get_by_label("Currency").fill("EUR")
    editor.button("Save settings").click()
    expect(editor.page.locator(".hl-figures")).to_contain_text("Cost a year (EUR)")
    assert editor.stored().settings.time_zone == "Africa/Abidjan"


def test_the_network_is_exported_with_the_latest_edit(editor):
    editor.click("East")
    editor.fill("Name", "Orient").idle()
    features = json.loads(editor.download("GeoJSON").read_bytes())["features"]
    stops = [feature["properties"] for feature in features if feature["properties"]["layer"] == "stop"]
    assert {stop["id"]: stop["name"] for stop in stops}["east"] == "Orient"
    assert re.search(rb"stops\.csv", editor.download("CSV tables (zip)").read_bytes())
