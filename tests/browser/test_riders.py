import pytest
from playwright.sync_api import expect

from tests.builders import read_csv


@pytest.fixture
def riders(editor):
    editor.go("Riders")
    expect(editor.page.locator(".hl-ridermap")).to_have_attribute("data-revision", "0")
    return editor


def test_two_clicks_give_the_journeys_with_their_legs(riders):
    riders.click("West")
    expect(riders.page.get_by_text("Now click where the journey ends.")).to_be_visible()
    riders.click("North")
    expect(riders.page.locator(".hl-legs")).to_contain_text("Blue towards North")
    expect(riders.page.get_by_text("40 min, 1 transfer")).to_be_visible()
    expect(riders.page.get_by_text("as the crow flies times 1.25")).to_be_visible()
    riders.expect_value("hublineMap.look.overlay.strokes?.length", 2 * 4)


def test_the_longest_walk_decides_whether_there_is_a_journey(riders):
    riders.click("West")
    riders.click("Spare")
    expect(riders.page.get_by_role("alert")).to_contain_text("within the longest walk of B")
    walk = riders.page.get_by_role("spinbutton", name="Longest walk (m)")
    walk.fill("4000")
    walk.press("Enter")
    expect(riders.page.locator(".hl-legs")).to_contain_text("Red towards East")


def test_a_click_gives_isochrones(riders):
    riders.page.get_by_role("radio", name="Reach").click()
    riders.idle()
    riders.click("Cross")
    expect(riders.page.locator(".hl-legend")).to_contain_text("60 min")
    riders.expect_value("hublineMap.look.overlay.areas?.length", 4)


def test_loads_are_shown_and_downloaded(riders):
    riders.page.get_by_role("radio", name="Loads").click()
    expect(riders.page.locator(".hl-legend")).to_contain_text("up to 100 an hour")
    riders.idle()
    rows = read_csv(riders.download("Loads of all links (CSV)").read_bytes())
    assert {(row["line"], row["to_stop"], row["riders_per_hour"]) for row in rows} == {
        ("Red", "Cross", "100"),
        ("Blue", "North", "100"),
    }


def test_the_editors_figures_for_riders_follow_each_edit(editor):
    journey, unserved = (
        editor.page.locator(f"[data-figure={name}] b") for name in ("mean_journey_min", "unserved_share")
    )
    expect(journey).to_have_text("37 min")
    editor.panel.get_by_text("Blue").click()
    editor.fill("Headway (min)", 10)
    expect(journey).to_have_text("32 min")
    editor.page.get_by_text("Layers").click()
    editor.page.get_by_label("Loads (orange: overloaded)").check()
    editor.page.wait_for_function("hublineMap.look.loads?.['cross\\twest'][0] === 100")
    editor.panel.get_by_role("tab", name="Route and stops").click()
    editor.button("Remove North").click()
    expect(unserved).to_have_text("100%")
