"""Nothing is lost, and nothing is silently overwritten."""

from dataclasses import replace

import psutil
import pytest
from playwright.sync_api import expect

from benchmarks.cities import grid_city
from tests.builders import until


def test_twenty_quick_edits_all_arrive_at_5000_stops(new_tab, workspace):
    key = workspace.scenarios.create(grid_city(5000))
    tab = new_tab(f"/?scenario={key}").saved()
    tab.button("Stop").click()
    for n in range(20):
        tab.click_map(100 + 20 * n, 200)
    tab.saved()
    stops = workspace.scenarios.load(key).scenario.stops.values()
    added = sorted((stop for stop in stops if stop.name.startswith("New")), key=lambda stop: stop.lon)
    assert [stop.name for stop in added] == [f"New stop {n}" for n in range(1, 21)]


def test_an_edit_just_before_a_page_change_arrives(editor, workspace, town):
    editor.drag("East", 30, 0)
    editor.go("Scenarios")
    editor.idle()
    assert workspace.scenarios.load(editor.key).scenario != town


@pytest.mark.parametrize("way", ["link", "history"])
def test_an_edit_does_not_call_off_a_page_change_on_a_slow_server(new_tab, workspace, town, way):
    tab = new_tab(f"/scenarios?scenario={workspace.scenarios.create(town)}", lag=1)
    tab.go("Network")
    tab.saved().drag("East", 30, 0)
    tab.saved()
    if way == "link":
        tab.go("Scenarios")
    else:
        tab.page.evaluate("void navigation.traverseTo(navigation.entries()[0].key)")
    expect(tab.button("Duplicate").first).to_be_visible()
    tab.idle()
    expect(tab.page.locator(".hl-editor")).to_have_count(0)


def test_clicks_that_reach_the_server_together_all_take_effect(new_tab, workspace, town):
    keys = [workspace.scenarios.create(replace(town, name=name)) for name in "ABC"]
    tab = new_tab("/scenarios", lag=1.5)
    tab.idle()
    for key in keys:
        tab.page.locator(f".st-key-duplicate-{key} button").click()
    tab.idle()
    assert [name[0] for key, name in sorted(workspace.scenarios.names().items()) if key > keys[-1]] == list("ABC")


def test_edits_made_while_the_server_is_dead_are_saved_once_it_is_back(editor, server, town):
    editor.drag("East", 30, 0)
    editor.saved().idle()
    server.kill()
    try:
        editor.drag("North", 30, 0)
        expect(editor.page.locator(".hl-saved")).to_have_text("Not saved")
        editor.page.goto("about:blank")
    finally:
        server.start()
    editor.open(f"/?scenario={editor.key}")
    assert {key for key, stop in editor.stored().stops.items() if stop != town.stops[key]} == {"east", "north"}
    expect(editor.button("Undo")).to_have_attribute("title", "Undo: Move North")


def test_a_second_tab_follows_and_cannot_overwrite_what_it_has_not_seen(editor, new_tab):
    other = new_tab(f"/?scenario={editor.key}").saved()
    other.click("East")
    other.panel.get_by_label("Name").fill("Second")
    editor.click("East")
    editor.fill("Name", "First")
    expect(other.page.locator(".hl-editor")).to_have_attribute("data-revision", "1")
    other.panel.get_by_label("Name").press("Enter")
    expect(other.page.locator(".hl-hint")).to_contain_text("another tab got there first")
    expect(other.panel.get_by_label("Name")).to_have_value("First")
    assert editor.stored().stops["east"].name == "First"
    other.fill("Name", "Second")
    assert editor.stored().stops["east"].name == "Second"


@pytest.mark.skipif(not hasattr(psutil.Process, "rlimit"), reason="It limits the size of another process's files.")
def test_an_edit_on_a_full_disk_says_so_and_is_saved_once_there_is_room(editor, server, workspace, town):
    editor.idle()
    process = psutil.Process(server.process.pid)
    usual = process.rlimit(psutil.RLIMIT_FSIZE)
    process.rlimit(psutil.RLIMIT_FSIZE, (0, usual[1]))
    try:
        editor.drag("East", 30, 0)
        expect(editor.page.locator(".hl-hint")).to_contain_text("Check that the disk has room")
        assert workspace.scenarios.load(editor.key).scenario == town
    finally:
        process.rlimit(psutil.RLIMIT_FSIZE, usual)
    assert editor.stored().stops["east"] != town.stops["east"]


def test_five_browsers_edit_at_once(editor, new_tab, town):
    tabs = [editor, *(new_tab(f"/?scenario={editor.key}") for _ in range(4))]
    for tab in tabs:
        tab.saved().button("Stop").click()
    for turn in range(3):
        for number, tab in enumerate(tabs):
            tab.click_map(100 + 30 * number, 100 + 30 * turn)
    for tab in tabs:
        expect(tab.page.locator(".hl-editor")).to_have_attribute("data-revision", "15")
        assert tab.page.evaluate("hublineMap.city.stops.size") == len(town.stops) + 15
    assert len(editor.stored().stops) == len(town.stops) + 15


def test_a_run_goes_on_when_the_server_is_killed(editor, server, workspace):
    editor.go("Timetable")
    editor.button("Run").click()
    (run,) = until(lambda: [run for run in workspace.runs.of_scenario(editor.key) if run.pid])
    server.kill()
    editor.page.goto("about:blank")
    server.start()
    editor.open(f"/timetable?scenario={editor.key}&run={run.id}")
    expect(editor.page.locator(".hl-heading")).to_have_text("The same vehicles, 62% less waiting")
