"""How long an edit takes, from the user's action until it is saved and the page shows it.

`python -m benchmarks.editor [WORD]`, where a word picks the cities that have it in their name.

A stop is dragged, a band gets another headway, a trip is shifted in the timetable, and the window is changed in the
header. Every other edit comes while the figures and the riders of the one before are still being worked out.
"""

import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.cities import grid_city
from benchmarks.common import SHARED, row
from hubline import Scenario, import_city
from hubline.scenario.days import WEEKDAYS, DayType
from hubline.scenario.edits import SetHeadways
from hubline.scenario.service import timetabled
from hubline.workspace import Workspace
from tests.browser.driver import Server, Tab, launch_chromium

LAPS = 20
REAL_CITIES = {
    "Chattanooga": {"gtfs": "chattanooga/gtfs.zip", "demand": "chattanooga/commutes.csv.gz"},
    "Porto Alegre": {
        "gtfs": "porto-alegre/gtfs.zip",
        "population": "porto-alegre/population.csv",
        "streets": "porto-alegre/streets.osm.pbf",
    },
    "Mexico City": {"gtfs": "gtfs/mexico-city.zip"},
}
WEEK = (
    DayType("weekday", "Weekday", 261, WEEKDAYS[:5]),
    DayType("saturday", "Saturday", 52, ("saturday",)),
    DayType("sunday", "Sunday", 52, ("sunday",)),
)
# A lap ends once the new revision and the selected line's day are on the page. The second animation frame comes after
# the first has been painted.
STOPWATCH = """() => {
    Object.assign(window, { laps: [], figureLaps: [], riderLaps: [] });
    const root = document.querySelector(".hl-editor");
    let [acted, revision] = [0, root.dataset.revision];
    for (const type of ["pointerup", "keydown"]) addEventListener(type, (event) => (acted = event.timeStamp), true);
    new MutationObserver(() => {
        if (root.dataset.revision === revision || root.dataset.day !== "shown") return;
        revision = root.dataset.revision;
        requestAnimationFrame(() => requestAnimationFrame(() => laps.push(performance.now() - acted)));
    }).observe(root, { attributes: true });
    let figures = root.dataset.figures;
    new MutationObserver(() => {
        if (figures === "loading" && root.dataset.figures === "shown") figureLaps.push(performance.now() - acted);
        figures = root.dataset.figures;
    }).observe(root, { attributeFilter: ["data-figures"] });
    const riders = new MutationObserver(() => riderLaps.push(performance.now() - acted));
    riders.observe(root.querySelector(".hl-riders"), { attributeFilter: ["data-revision"] });
}"""
BUSIEST_STOP = """() => {
    const { city } = hublineMap;
    const [id] = [...city.linesAt].sort((a, b) => b[1].size - a[1].size)[0];
    hublineMap.edit({ op: "change", table: "stops", id, values: { name: "Dragged" } });
    hublineMap.select("stops", id);
}"""
BUSIEST_LINE = """() => {
    const lines = Object.entries(hublineMap.figures.answer.now.lines);
    hublineMap.select("lines", lines.sort((a, b) => b[1].trips_per_day - a[1].trips_per_day)[0][0]);
}"""


def timetabled_city(stops: int) -> Scenario:
    """The grid with a week of real trips: every 20 to 60 minutes in blocks, and weekday peaks that have no blocks."""
    grid = grid_city(stops)
    lines = {key: replace(line, headway_min=2 * line.headway_min) for key, line in grid.lines.items()}
    city = replace(grid, lines=lines, day_types={day.id: day for day in WEEK})
    city = replace(city, lines={key: timetabled(city, line) for key, line in lines.items()})
    for start, end in (("07:00", "09:00"), ("16:00", "18:00")):
        city = SetHeadways(headway_min=15, start=start, end=end).apply(city)
    return city


def cities(word: str) -> Iterator[tuple[str, Scenario]]:
    makers = {
        "Grid of 100, timetabled": lambda: timetabled_city(100),
        "Grid of 5,000, even headways": lambda: grid_city(5000),
        "Grid of 5,000, timetabled": lambda: timetabled_city(5000),
    }
    for name, make in makers.items():
        if word in name:
            yield name, make()
    for name, sources in REAL_CITIES.items():
        if word in name and SHARED.exists():
            yield name, import_city({kind: SHARED / "data" / file for kind, file in sources.items()}).scenario


def settle(tab: Tab) -> None:
    tab.page.wait_for_selector(".hl-riders[aria-busy=false]")
    tab.figured().idle()


def measure(tab: Tab, edit: Callable[[int], None]) -> list[str]:
    """The median and the slowest edit, and the slowest figures and riders' figures."""
    settle(tab)
    tab.page.evaluate("laps.length = figureLaps.length = riderLaps.length = 0")
    for lap in range(LAPS):
        edit(lap)
        tab.page.wait_for_function("lap => laps.length > lap", arg=lap)
        tab.page.wait_for_timeout(300 + 20 * lap)
        if lap % 2:
            settle(tab)
    laps, figures, riders = tab.page.evaluate("[laps, figureLaps, riderLaps]")
    return [f"{ms:.0f}" for ms in (statistics.median(laps), max(laps), max(figures), max(riders))]


def edits(tab: Tab) -> Iterator[tuple[str, Callable[[int], None]]]:
    """Each kind of edit, with the page made ready for it."""

    def enter(label: str, text: str) -> None:
        field = tab.page.get_by_label(label).first
        field.fill(text)
        field.press("Enter")

    tab.page.evaluate(BUSIEST_STOP)
    tab.saved().page.evaluate(STOPWATCH)
    yield "Drag a stop", lambda lap: tab.drag("Dragged", 12 * (-1) ** lap, 0)
    tab.page.evaluate(BUSIEST_LINE)
    yield "Change a band", lambda lap: enter("Headway of the band", str(11 + lap % 2))
    tab.button("Timetable").click()
    yield "Shift a trip", lambda lap: enter("Start of the trip", f"00:{lap + 1:02}")
    tab.button("Close").click()
    yield "Change the window", lambda lap: enter("Hours being planned", ("16:00-18:00", "07:00-09:00")[lap % 2])


def main(folder: Path, word: str) -> None:
    scenarios = Workspace(folder).scenarios
    stored = []
    for name, city in cities(word):
        trips = sum(len(line.timetable.trips) for line in city.lines.values() if line.timetable)
        stored.append((scenarios.create(city), name, len(city.stops), trips))
    server = Server(folder).start()
    row("City", "Stops", "Trips", "Edit", "Median ms", "Slowest ms", "Figures, slowest ms", "Riders, slowest ms")
    try:
        with sync_playwright() as playwright:
            tab = Tab(launch_chromium(playwright), server)
            for key, *about in stored:
                tab.open(f"/?scenario={key}").saved()
                for kind, edit in edits(tab):
                    row(*about, kind, *measure(tab, edit))
    finally:
        server.kill()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch, "workspace"), " ".join(sys.argv[1:]))
