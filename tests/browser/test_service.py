"""A line's day in the editor: bands, single trips, branches, the window, depots and the live figures."""

import pytest
from playwright.sync_api import expect

from hubline.evaluation.operations import operations
from hubline.scenario.service import trips_of
from tests.dashboard.branching import branching_town


@pytest.fixture
def town():
    return branching_town()


def starts(editor, day_type="weekday", line="red"):
    scenario = editor.stored()
    trips = trips_of(scenario, scenario.lines[line], day_type)
    return [trip.start for trip in trips if trip.pattern.direction == "outbound"]


def test_bands_are_split_changed_added_copied_and_removed_and_the_figures_follow(editor):
    panel = editor.panel
    panel.get_by_text("Red").click()
    editor.button("Split the band from 06:00").click()
    editor.fill("At", "8").fill("Headway of the band from 08:00", 15).fill("Run time of the band from 08:00", 24)
    editor.fill("Start of the band from 06:00", "soon")
    expect(editor.page.locator(".hl-hint")).to_contain_text("“soon” is not a time of day.")
    editor.fill("Start of the band from 06:00", "0700")
    editor.button("Add band").click()
    panel.get_by_label("From", exact=True).fill("22:00")
    panel.get_by_label("Until", exact=True).fill("1:00")
    editor.fill("Every (min)", 60)
    day = [420, 450, *range(480, 600, 15), 1320, 1380, 1440]
    assert starts(editor) == day
    expect(panel.get_by_role("img", name="13 departures")).to_be_visible()
    expect(panel.get_by_label("Run time of the band from 08:00")).to_have_value("24")

    editor.button("Copy day").click()
    editor.button("Copy").click()
    editor.saved().panel.get_by_label("Day type of the line").select_option("Sunday")
    editor.saved().button("Remove the band from 22:00").click()
    assert (starts(editor, "sunday"), starts(editor)) == (day[:-3], day)

    now, before = (operations(city) for city in (editor.stored(), branching_town()))
    assert editor.figure("cost_per_year") == now.total.cost_per_year
    change = panel.locator("[data-line-figure=trips_per_day] .hl-change")
    expect(change).to_have_text(f"+{now.total.trips_per_day - before.total.trips_per_day}")
    editor.button("Details").click()
    expect(editor.page.get_by_role("img", name=f"At most {now.total.peak_vehicles} vehicles out")).to_be_visible()
    editor.button("Set as baseline").click()
    expect(change).to_have_text("")


def test_a_branch_is_picked_on_the_map_and_its_trips_and_stops_are_edited(editor):
    page = editor.page
    (x, y), (spare_x, spare_y) = editor.spot("Cross"), editor.spot("Spare")
    page.mouse.click((x + 3 * spare_x) / 4, (y + 3 * spare_y) / 4)
    editor.button("Timetable").click()
    page.get_by_label("Its pattern").select_option("B: West to Spare")
    page.get_by_label("New trip at").fill("5:45")
    editor.button("Add trip").click()
    expect(page.locator(".hl-trips tbody tr").first).to_have_text("B–05:4505:55·06:05")
    page.get_by_label("Start of the trip at 06:00").fill("6:05")
    page.keyboard.press("Enter")
    editor.saved().button("Remove the trip at 06:30").click()
    for time in ("09:00", "09:30"):
        editor.saved().page.get_by_label(f"Choose the trip at {time}").check()
    page.keyboard.press("Delete")
    page.get_by_label("Minutes later").fill("-3")
    editor.button("Shift").click()
    assert starts(editor) == [345, 365, 420, 450, 480, 510, 537, 567]
    expect(page.get_by_role("alertdialog")).to_have_count(0)

    editor.panel.get_by_role("tab", name="Route and stops").click()
    expect(editor.panel.locator(".hl-pattern").last).to_have_text("BWest to Spare3 stops, 3 trips on Weekday")
    editor.button("Remove Spare").click()
    assert "spare" not in editor.stored().lines["red"].stops


def test_many_lines_change_at_once_in_the_window_that_the_header_sets(editor):
    page = editor.page
    editor.choose("Day type", "Sunday")
    hours = page.get_by_label("Hours being planned")
    hours.fill("later")
    hours.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("“later” is not a time window.")
    expect(hours).to_have_value("07:00–09:00")
    hours.fill("16:00-18:00")
    hours.press("Enter")
    expect(editor.button("Undo")).to_have_attribute("title", "Undo: Change the window")
    expect(page.locator(".hl-editor")).to_have_attribute("data-revision", "2")
    assert editor.stored().window[:3] == ("sunday", 960, 1080)

    editor.button("Change many lines").click()
    page.get_by_label("Until", exact=True).fill("20:00")
    editor.button("Change 2 lines").click()
    assert starts(editor, "sunday", "blue") == [*range(300, 1200, 15), *range(1200, 1440, 20)]
    assert (starts(editor, "sunday"), starts(editor, "weekday", "blue")) == ([], list(range(300, 1440, 20)))
    for _ in range(3):
        editor.saved().button("Undo").click()
    expect(hours).to_have_value("07:00–09:00")
    expect(page.get_by_role("combobox", name="Day type")).to_have_value("Weekday")


def test_a_depot_is_placed_and_a_new_line_picks_up_the_stops_on_its_way(editor):
    cost = editor.figure("cost_per_year")
    editor.button("Depot").click()
    editor.click_map(150, 120)
    editor.fill("Capacity (vehicles)", 40).panel.get_by_label("bus").check()
    editor.button("Select").click()
    editor.drag("Depot 1", 40, 0, "depots")
    assert [(depot.capacity, depot.modes) for depot in editor.stored().depots.values()] == [(40, ("bus",))]
    assert editor.figure("cost_per_year") > cost

    for is_ticked in (True, False):
        editor.button("Line").click()
        editor.panel.get_by_label("Call at the stops along the way").set_checked(is_ticked)
        for name in ("South", "North", "North"):
            editor.click(name)
        editor.saved()
    drawn = [line.ways[0] for line in editor.stored().lines_by_name() if line.name.startswith("New")]
    assert drawn == [("south", "cross", "north"), ("south", "north")]


def test_a_day_type_is_added_and_deleted_and_a_rule_is_set_on_a_branch(editor):
    page = editor.page
    editor.button("Rule").click()
    editor.button("Fixed departure").click()
    editor.click("Spare")
    expect(editor.panel.locator(".hl-summary")).to_contain_text("leaves Spare")
    page.get_by_role("radio", name="Day types").click()
    page.get_by_label("New day type").fill("Holiday")
    editor.choose("With the trips of", "Weekday")
    editor.button("Add day type").click()
    expect(page.get_by_text("The day type is added.")).to_be_visible()
    assert starts(editor, "holiday") == starts(editor)
    editor.choose("Day type to delete", "Holiday")
    editor.button("Delete day type").click()
    expect(page.get_by_text("Holiday is deleted")).to_be_visible()
    assert set(editor.stored().days) == {"weekday", "sunday"}
