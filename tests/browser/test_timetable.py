"""Rules on the map and in their table, a conflict resolved with one click, delays, and a feed."""

import zipfile
from dataclasses import replace

from playwright.sync_api import expect

from hubline.evaluation.rules import is_kept
from tests.builders import read_csv, with_a_stop_for_each_direction


def test_rules_are_made_on_the_map_and_in_the_table(editor):
    editor.button("Rule").click()
    editor.button("Single track").click()
    editor.click("Cross")
    editor.click("North")
    editor.saved().fill("Margin (min)", 1)
    expect(editor.panel).to_contain_text("Between Cross and North there is one track, with 1 min")
    expect(editor.panel).to_contain_text("The timetable breaks the single track")
    editor.button("Rule").click()
    editor.button("Guaranteed connection").click()
    editor.click("West")
    expect(editor.page.get_by_role("alert")).to_contain_text("A connection needs two lines")
    editor.click("Cross")
    editor.saved().panel.get_by_label("And go on with").select_option(label="Red to West")
    editor.button("Rule").click()
    editor.button("Fixed departure").click()
    editor.click("South")
    editor.saved().fill("Leaves at", "07:05")
    rules = {rule.kind: rule for rule in editor.stored().rules.values()}
    assert (rules["single_track"].stop, rules["single_track"].minutes, rules["departure"].time) == ("cross", 1, 425)
    assert (rules["connection"].line, rules["connection"].to_line, rules["connection"].to_direction) == (
        "blue",
        "red",
        "inbound",
    )

    (x, y), (_, top) = editor.spot("Cross"), editor.spot("North")
    editor.page.mouse.click(x + 7.5, (y + top) / 2)
    editor.button("Delete").click()
    expect(editor.panel).not_to_contain_text("one track")
    assert len(editor.stored().rules) == 2

    editor.idle()
    editor.page.get_by_role("radio", name="Rules").click()
    editor.choose("New rule", "Fleet limit")
    editor.button("Add rule").click()
    expect(editor.page.get_by_text("The rule is added.")).to_be_visible()
    assert [rule.vehicles for rule in editor.stored().rules.values() if rule.kind == "fleet"] == [8]


def test_a_conflict_is_resolved_with_one_click_and_the_plan_is_tested_and_exported(editor, workspace):
    page = editor.page
    editor.button("Rule").click()
    editor.button("Fleet limit").click()
    editor.saved().fill("Vehicles, at most", 6)
    editor.go("Timetable")
    editor.button("Run").click()
    expect(page.get_by_text("No timetable can keep this rule")).to_be_visible()
    expect(page.get_by_text("Allow 2 more vehicles")).to_be_visible()
    editor.button("Apply and run").first.click()
    expect(page.get_by_text("62% less waiting")).to_be_visible()
    city = workspace.scenarios.load(editor.key).scenario
    assert [(rule.vehicles, is_kept(city, rule)) for rule in city.rules.values()] == [(8, True)]

    editor.open_tab("Delays")
    expect(page.get_by_text("The weakest places: late start")).to_be_visible()
    with zipfile.ZipFile(editor.download("All results: CSV and GeoJSON (zip)")) as files:
        assert len(read_csv(files.read("delays.csv"))) == 4
    with zipfile.ZipFile(editor.download("GTFS feed (zip)")) as feed:
        assert len({row["block_id"] for row in read_csv(feed.read("trips.txt"))}) == 8


def test_rules_reach_the_stops_across_the_street(new_tab, workspace, town):
    key = workspace.scenarios.create(with_a_stop_for_each_direction(town))
    tab = new_tab(f"/?scenario={key}").saved()
    tab.button("Rule").click()
    tab.button("Single track").click()
    tab.click("South")
    tab.click("Cross")
    expect(tab.saved().panel).to_contain_text("It is used by Blue every 20 min.")
    tab.button("Rule").click()
    tab.button("Guaranteed connection").click()
    tab.click("Cross")
    for label, service in (("Riders arrive on", "Red from West"), ("And go on with", "Blue to South")):
        tab.saved().panel.get_by_label(label).select_option(label=service)
    tab.saved().idle()
    tab.page.get_by_role("radio", name="Rules").click()
    tab.choose("New rule", "Fixed departure")
    tab.choose("At", "Cross (cross)")
    tab.choose("Line", "Red to West")
    tab.button("Add rule").click()
    expect(tab.page.get_by_text("The rule is added.")).to_be_visible()
    rules = {rule.kind: rule for rule in workspace.scenarios.load(key).scenario.rules.values()}
    assert (rules["connection"].stop, rules["connection"].to_stop, rules["departure"].stop) == (
        "cross",
        "cross2",
        "cross2",
    )


def test_the_first_of_two_lines_with_one_name_can_be_edited(new_tab, workspace, town):
    lines = {key: replace(line, name="Bus") for key, line in town.lines.items()}
    key = workspace.scenarios.create(replace(town, lines=lines))
    tab = new_tab(f"/?scenario={key}").saved()
    tab.page.get_by_role("radio", name="Run times").click()
    tab.choose("Line", "Bus (red)")
    tab.choose("Line", "Bus (blue)")
    tab.edit_cell(1, 700, "17")
    after = workspace.scenarios.load(key).scenario.lines
    assert [key for key in lines if after[key] != lines[key]] == ["blue"]
