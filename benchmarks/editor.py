"""From releasing a dragged stop until it is saved and the map and figures are redrawn, against loading the map afresh.

`python -m benchmarks.editor`
"""

import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.cities import grid_city
from benchmarks.common import SHARED, row
from hubline import import_city
from hubline.workspace import Workspace
from tests.browser.driver import Server, Tab, launch_chromium

REAL_CITIES = (
    {"gtfs": "chattanooga/gtfs.zip", "demand": "chattanooga/commutes.csv.gz"},
    {
        "gtfs": "porto-alegre/gtfs.zip",
        "population": "porto-alegre/population.csv",
        "streets": "porto-alegre/streets.osm.pbf",
    },
    {"gtfs": "gtfs/mexico-city.zip"},
)
# The second animation frame comes after the first has been painted.
STOPWATCH = """() => {
    Object.assign(window, { laps: [], riderLaps: [] });
    const root = document.querySelector(".hl-editor");
    let [released, revision] = [0, root.dataset.revision];
    root.addEventListener("pointerup", (event) => (released = event.timeStamp), true);
    new MutationObserver(() => {
        if (root.dataset.revision === revision) return;
        revision = root.dataset.revision;
        requestAnimationFrame(() => requestAnimationFrame(() => laps.push(performance.now() - released)));
    }).observe(root, { attributes: true });
    const riders = new MutationObserver(() => riderLaps.push(performance.now() - released));
    riders.observe(root.querySelector(".hl-riders"), { attributeFilter: ["data-revision"] });
}"""
BUSIEST_STOP = """() => {
    const { city } = hublineMap;
    const [id] = [...city.linesAt].sort((a, b) => b[1].size - a[1].size)[0];
    hublineMap.edit({ op: "change", table: "stops", id, values: { name: "Dragged" } });
    hublineMap.select("stops", id);
}"""


def main(folder: Path) -> None:
    cities = [grid_city(100), grid_city(5000)]
    real = ({kind: SHARED / "data" / name for kind, name in sources.items()} for sources in REAL_CITIES)
    cities += [import_city(sources).scenario for sources in real if SHARED.exists()]
    keys = [Workspace(folder).scenarios.create(city) for city in cities]
    server = Server(folder).start()
    row("City", "Stops", "Median ms", "Slowest ms", "Median ÷ reloading", "Riders’ figures, slowest ms")
    try:
        with sync_playwright() as playwright:
            tab = Tab(launch_chromium(playwright), server)
            for key, city in zip(keys, cities, strict=True):
                tab.open(f"/?scenario={key}").saved().idle()
                started = time.perf_counter()
                tab.open(f"/?scenario={key}").saved()
                reloading = 1000 * (time.perf_counter() - started)
                tab.page.evaluate(BUSIEST_STOP)
                tab.saved().idle()
                tab.page.wait_for_selector(".hl-riders[aria-busy=false]")
                tab.page.evaluate(STOPWATCH)
                for lap in range(20):
                    tab.drag("Dragged", 12 * (-1) ** lap, 0)
                    tab.page.wait_for_function("lap => laps.length > lap", arg=lap)
                    # Every other drag comes while the riders of the last one are still being routed.
                    tab.page.wait_for_timeout(300 + 20 * lap)
                    if lap % 2:
                        tab.page.wait_for_selector(".hl-riders[aria-busy=false]")
                median, slowest = statistics.median(laps := tab.page.evaluate("laps")), max(laps)
                riders = max(tab.page.evaluate("riderLaps"))
                row(
                    city.name,
                    len(city.stops),
                    f"{median:.0f}",
                    f"{slowest:.0f}",
                    f"{median / reloading:.2f}",
                    f"{riders:.0f}",
                )
    finally:
        server.kill()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch, "workspace"))
