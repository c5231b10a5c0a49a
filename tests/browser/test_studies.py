"""The chain, comparing, past runs, and a report that is opened without Hubline."""

import re
import zipfile
from dataclasses import replace

from playwright.sync_api import expect

from hubline import plan
from hubline.report import report_html
from hubline.scenario.model import Settings
from hubline.studies import study_of_plan
from tests.builders import NASTY_NAMES, read_csv


def test_the_chain_ends_in_a_comparison_that_can_be_saved_and_compared_again(editor, workspace, town):
    page = editor.page
    editor.go("Chain")
    for title in ("Hubs", "Lines", "Bike stations", "Rebalancing"):
        page.get_by_test_id("stCheckbox").get_by_text(title).click()
    editor.idle()
    editor.button("Run").click()
    expect(page.get_by_text(re.compile(r"Timetable: The same vehicles, \d+% shorter journeys"))).to_be_visible()
    expect(page.locator(".hl-heading")).to_have_text("20% shorter journeys, the same cost")
    assert editor.target("line changed")
    assert b"20% shorter journeys, the same cost" in editor.download("Report (HTML)").read_bytes()
    with zipfile.ZipFile(editor.download("The whole study: CSV and GeoJSON (zip)")) as study:
        assert {row["name"] for row in read_csv(study.read("comparison/differences.csv"))} == {"Red", "Blue"}
    page.keyboard.press("Escape")
    editor.button("Save as a scenario").click()
    expect(page.get_by_text(re.compile("Saved as Town.*, planned"))).to_be_visible()
    assert workspace.scenarios.load(editor.key).scenario == town

    editor.go("Compare")
    expect(page.locator(".hl-grid")).to_contain_text("Mean journey (min)40.032.0−8.0 (−20%)")
    page.get_by_role("radio", name="Who gains and loses").click()
    assert editor.target("on average 8 min shorter")


def test_a_run_is_named_repeated_and_laid_over_its_repeat(new_tab, workspace, town):
    key = workspace.scenarios.create(town)
    tab = new_tab(f"/?scenario={key}").saved()
    tab.run_planner()
    tab.open_tab("Past runs")
    name = tab.page.get_by_label("Name of this run")
    name.fill(NASTY_NAMES[1])
    name.press("Enter")
    tab.idle()
    tab.button("Repeat this run").click()
    expect(tab.page.get_by_role("combobox", name="Run", exact=True)).to_have_value(re.compile(r"Run 2, [^(]*$"))
    tab.open_tab("Past runs")
    expect(tab.page.locator(".st-key-fronts .legendtext")).to_have_text(
        [re.compile("Run 2"), re.compile(re.escape(NASTY_NAMES[1]))]
    )
    second, first = workspace.runs.of_scenario(key)
    assert (first.name, second.request) == (NASTY_NAMES[1], first.request)


def test_a_report_opens_offline_prints_and_keeps_text_as_text(browser, town, tmp_path):
    trap = "</script><img src=x onerror=window.caught=1>{{7*7}}`${window.caught=1}`"
    named = {
        table: {key: replace(row, name=f"{key} {trap}") for key, row in getattr(town, table).items()}
        for table in ("stops", "lines")
    }
    town = replace(town, name=trap, settings=Settings(notes=(f"From {trap}",), currency=trap), **named)
    outcome = plan("timetable", town)
    (file := tmp_path / "report.html").write_bytes(report_html(study_of_plan(town, outcome, outcome.best)))
    context, asked, errors = browser.new_context(offline=True), [], []
    context.route(lambda url: url != file.as_uri(), lambda route: (asked.append(route.request.url), route.abort()))
    page = context.new_page()
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.goto(file.as_uri())
    expect(page.locator("h1")).to_have_text(trap)
    expect(page.locator(".leaflet-container canvas")).to_have_count(3)
    expect(page.locator(".js-plotly-plot .point")).to_have_count(7)
    expect(page.locator("li").last).to_have_text(f"From {trap}")
    page.locator(".map").first.hover()
    expect(page.locator(".leaflet-tooltip:not(.name)")).to_contain_text(trap)
    assert 2 <= page.pdf().count(b"/Type /Page\n") <= 5
    assert (page.evaluate("window.caught"), asked, errors) == (None, [], [])
    context.close()
