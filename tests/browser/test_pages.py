import re
from dataclasses import replace

from playwright.sync_api import expect

from hubline import read_scenario
from hubline.tabular.bundle import write_files
from hubline.tabular.files import Upload
from tests.builders import NASTY_NAMES, every, feed_files


def test_a_new_workspace_opens_on_the_example_city_with_no_internet(new_tab):
    tab = new_tab("/?scenario=1").saved()
    expect(tab.page.get_by_text("Fictional city", exact=True)).to_be_visible()
    expect(tab.panel.get_by_text("12 lines")).to_be_visible()
    tab.idle()
    assert tab.blocked == []


def test_scenarios_are_duplicated_renamed_downloaded_deleted_and_uploaded(new_tab, workspace, town):
    key = workspace.scenarios.create(town)
    tab = new_tab("/scenarios")
    page, copy = tab.page, tab.page.locator(f".st-key-scenario-{key + 1}")
    page.locator(f".st-key-duplicate-{key} button").click()
    expect(copy).to_contain_text("copy")
    tab.idle()
    copy.get_by_role("button", name="Rename").click()
    page.get_by_role("dialog").get_by_label("Name", exact=True).fill("Plan B")
    tab.button("Save name").click()
    expect(copy).to_contain_text("Plan B")
    tab.idle()
    with page.expect_download() as download:
        copy.get_by_role("button", name="Download").click()
    content = download.value.path().read_bytes()
    assert (download.value.suggested_filename, read_scenario(Upload("b.zip", content))) == ("plan-b.zip", town)
    copy.get_by_role("button", name="Delete").click()
    tab.button("Delete for good").click()
    expect(copy).to_have_count(0)
    tab.idle()
    for data, answer in ((b"rubbish", "not a readable zip"), (content, "Added Plan B.")):
        page.locator("input[type=file]").set_input_files(
            {"name": "b.zip", "mimeType": "application/zip", "buffer": data}
        )
        expect(page.get_by_text(answer)).to_be_visible()
        tab.idle()
    assert workspace.scenarios.load(key + 2).scenario == town


def test_an_import_says_when_there_is_service_and_takes_a_choice_of_routes(new_tab, tmp_path):
    write_files(feed_files(every(15, "x", "ABC") | every(30, "y", "DE")), tmp_path)
    tab = new_tab("/import")
    tab.upload("gtfs", list(tmp_path.iterdir()))
    window = tab.page.get_by_role("textbox", name="Time window")
    for text, answer in (("02:00-03:00", "start between 07:00 and 09:45"), ("07:00-08:00", "6 trips on 2 routes")):
        window.fill(text)
        window.press("Enter")
        expect(tab.page.get_by_text(answer)).to_be_visible()
    tab.choose("Routes", re.compile("^Y"))
    expect(tab.page.get_by_text("Left out 1 route that you did not choose: X.")).to_be_visible()


def test_a_run_shows_progress_survives_a_reload_and_keeps_its_best_when_cancelled(new_tab, workspace, example):
    tab = new_tab(f"/timetable?scenario={workspace.scenarios.create(example)}")
    page = tab.page
    page.get_by_role("spinbutton", name="Time limit (s)").fill("600")
    tab.button("Advanced").click()
    page.get_by_text("Trace the whole front").click()
    tab.choose("Method", "Mixed-integer")
    page.keyboard.press("Escape")
    tab.idle()
    tab.button("Run").click()
    expect(page.locator(".st-key-progress")).to_be_visible()
    page.reload()
    figures = re.compile(r"Best so far.*\d,\d{3}.*bound.*\d.*Time left.*5\d\d s", re.DOTALL)
    expect(page.locator(".st-key-progress")).to_contain_text(figures, timeout=60_000)
    tab.button("Cancel").click()
    expect(page.get_by_text("This run was cancelled")).to_be_visible()
    expect(tab.button("Apply")).to_be_enabled()


def test_a_result_says_when_its_scenario_has_changed(editor, workspace):
    editor.run_planner()
    stale = editor.page.get_by_text("The scenario has changed since this run")
    expect(stale).to_have_count(0)
    editor.go("Network")
    editor.saved().drag("East", 40, 0)
    editor.saved().go("Timetable")
    expect(stale).to_be_visible()
    editor.button("Apply").click()
    expect(editor.button("Apply anyway")).to_be_visible()
    assert workspace.scenarios.load(editor.key).undo == "Move East"
    editor.page.keyboard.press("Escape")
    editor.go("Network")
    editor.saved().button("Undo").click()
    editor.saved().go("Timetable")
    expect(editor.button("Apply")).to_be_visible()
    expect(stale).to_have_count(0)


def test_names_stay_text_on_every_page(new_tab, workspace, town):
    name = f"{NASTY_NAMES[1]} **b** ![](x) {{{{7*7}}}}"
    stops, lines = ({key: replace(row, name=name) for key, row in rows.items()} for rows in (town.stops, town.lines))
    tab = new_tab(
        f"/?scenario={workspace.scenarios.create(replace(town, name=name, stops=stops, lines=lines))}"
    ).saved()
    page = tab.page
    page.on("dialog", lambda dialog: tab.errors.append(dialog.message))

    def shows_as_text(scope):
        expect(scope.filter(has_text=name[:28]).first).to_be_attached()
        expect(page.locator("img[src=x], strong")).to_have_count(0)

    tab.click(name)
    shows_as_text(page.locator(".hl-tip"))
    tab.button("Delete").click()
    shows_as_text(page.get_by_role("alertdialog"))
    tab.panel.locator("button.hl-item").first.click()
    for view in ("Timetable", "Details", "Change many lines"):
        tab.figured().button(view).click()
        shows_as_text(page.locator(".hl-drawer"))
    tab.run_planner()
    cross = "() => hublineMap.map.leaflet.latLngToContainerPoint([0, 10])"
    page.locator(".hl-map").hover(position=page.evaluate(cross))
    expect(page.locator(".leaflet-tooltip b")).to_have_text(name)
    shows_as_text(page.locator(".st-key-diagram .ytick"))
    for section in ("Departures per stop", "Vehicles per line", "Transfers"):
        page.get_by_role("tab", name=section).click()
        tab.idle()
        shows_as_text(page.get_by_role("gridcell", include_hidden=True))
    for section, words in (("All plans", "Turnarounds as set"), ("Assumptions", "repeats every 60 minutes")):
        page.get_by_role("tab", name=section).click()
        expect(page.get_by_role("tabpanel").filter(has_text=words)).to_be_visible()
    tab.go("Scenarios")
    shows_as_text(page.locator(".hl-strong"))
