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
from hubline.importers.gtfs import import_gtfs
from hubline.workspace import Workspace
from tests.browser.driver import Server, Tab, launch_chromium

# The second animation frame comes after the first has been painted.
STOPWATCH = """() => {
    window.laps = [];
    const root = document.querySelector(".hl-editor");
    let [released, revision] = [0, root.dataset.revision];
    root.addEventListener("pointerup", (event) => (released = event.timeStamp), true);
    new MutationObserver(() => {
        if (root.dataset.revision === revision) return;
        revision = root.dataset.revision;
        requestAnimationFrame(() => requestAnimationFrame(() => laps.push(performance.now() - released)));
    }).observe(root, { attributes: true });
}"""
BUSIEST_STOP = """() => {
    const { city } = hublineMap;
    const [id] = [...city.linesAt].sort((a, b) => b[1].size - a[1].size)[0];
    hublineMap.edit({ op: "change", table: "stops", id, values: { name: "Dragged" } });
    hublineMap.select("stops", id);
}"""


def main(folder: Path) -> None:
    cities = [grid_city(100), grid_city(5000)]
    if (mexico := SHARED / "data/gtfs/mexico-city.zip").exists():
        cities.append(import_gtfs(mexico).scenario)
    keys = [Workspace(folder).scenarios.create(city) for city in cities]
    server = Server(folder).start()
    row("City", "Stops", "Median ms", "Slowest ms", "Median ÷ reloading")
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
                tab.page.evaluate(STOPWATCH)
                for lap in range(20):
                    tab.drag("Dragged", 12 * (-1) ** lap, 0)
                    tab.page.wait_for_function("lap => laps.length > lap", arg=lap)
                    tab.page.wait_for_timeout(100 * (lap % 7))
                median, slowest = statistics.median(laps := tab.page.evaluate("laps")), max(laps)
                row(city.name, len(city.stops), f"{median:.0f}", f"{slowest:.0f}", f"{median / reloading:.2f}")
    finally:
        server.kill()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch, "workspace"))
