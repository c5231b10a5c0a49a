"""Loading a city through the page."""

import re

import pytest
from playwright.sync_api import expect

TABS = {"gtfs": "Transit network", "streets": "Streets", "population": "Demand", "demand": "Demand"}
CITIES = {
    "boston": {
        "gtfs": "gtfs.zip",
        "stations": "station_information.json",
        "status": "station_status.json",
        "population": "population.csv",
        "bike-trips": "trips_2020-03.csv.gz",
    },
    "chattanooga": {"gtfs": "gtfs.zip", "demand": "commutes.csv.gz"},
    "porto-alegre": {"gtfs": "gtfs.zip", "population": "population.csv", "streets": "streets.osm.pbf"},
}


def give(tab, kind, file):
    tab.page.get_by_role("tab", name=TABS.get(kind, "Bikes")).click()
    tab.upload(kind, file)


def csv(text):
    return {"name": "table.csv", "mimeType": "text/csv", "buffer": text.encode()}


@pytest.mark.parametrize(
    ("city", "read"),
    [("boston", "1,605 rentals"), ("chattanooga", "46,008 trips"), ("porto-alegre", "km of streets")],
)
def test_a_real_city_loads_completely(new_tab, workspace, shared, city, read):
    tab = new_tab("/import")
    for kind, name in CITIES[city].items():
        give(tab, kind, shared / "data" / city / name)
    if city == "boston":
        tab.page.locator(".st-key-bike-date").get_by_role("spinbutton").first.click()
        tab.page.keyboard.type("20200303")
        tab.page.get_by_text("Import a city").click()
    expect(tab.page.get_by_role("status").filter(has_text=read)).to_be_visible()
    tab.idle()
    tab.button("Create scenario").click()
    expect(tab.saved().page.locator("[data-figure=mean_journey_min]")).to_be_visible()
    scenario = workspace.scenarios.load(int(re.search(r"scenario=(\d+)", tab.page.url)[1])).scenario
    sizes = len(scenario.bike_stations), bool(scenario.demand), bool(scenario.streets)
    assert (
        sizes
        == {"boston": (327, False, False), "chattanooga": (0, True, False), "porto-alegre": (0, False, True)}[city]
    )


def test_questions_are_asked_columns_are_mapped_and_the_import_can_be_undone(new_tab, workspace, town):
    key = workspace.scenarios.create(town)
    tab = new_tab(f"/import?scenario={key}")
    page = tab.page
    tab.choose("Import into", workspace.scenarios.names()[key])
    give(tab, "stations", csv("Name;Hoch;lon;Plätze\nPier;10;0,01;12"))
    expect(page.get_by_role("alert")).to_contain_text("There is no column lat.")
    tab.choose("your answer", "Hoch")
    expect(page.get_by_role("alert")).to_contain_text("look swapped")
    assert workspace.scenarios.load(key).revision == 0
    tab.choose("your answer", "They are swapped")
    page.get_by_text("Columns and answers").click()
    tab.choose("Docks", "Plätze")
    tab.button("Add to the scenario").click()
    tab.saved()
    pier = workspace.scenarios.load(key).scenario.bike_stations["Pier"]
    assert (pier.point, pier.docks) == ((10, 0.01), 12)
    tab.button("Undo").click()
    tab.saved()
    assert workspace.scenarios.load(key).scenario == town


def test_a_faulty_file_is_named_and_cannot_be_confirmed(new_tab):
    tab = new_tab("/import")
    give(tab, "population", csv("id,lat,lon,population\na,47,8,many"))
    expect(tab.page.get_by_role("alert")).to_contain_text("table.csv, row 2, population: “many” cannot be used.")
    expect(tab.button("Create scenario")).to_have_count(0)
