"""From the command to the first map, against a Streamlit page of one line. `python -m benchmarks.first_page`."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.common import row
from tests.browser.driver import Server, Tab, launch_chromium

_BARE = """
import pathlib, sys, streamlit
pathlib.Path("bare.py").write_text("import streamlit; streamlit.text('Ready')")
options = {"server.address": "127.0.0.1", "server.port": int(sys.argv[-2]), "server.headless": True}
quiet = {"browser.gatherUsageStats": False, "logger.hideWelcomeMessage": True}
streamlit.App(pathlib.Path("bare.py").resolve()).run(config=options | quiet)
"""


def main() -> None:
    row("Page", "Median seconds", "Slowest", "Median ÷ bare")
    pages = {
        "Bare Streamlit": ("-c", _BARE, "text=Ready"),
        "Hubline, with a new workspace": ("-m", "hubline", ".hl-canvas"),
    }
    with sync_playwright() as playwright:
        browser, baseline = launch_chromium(playwright), 0.0
        for name, (*command, ready) in pages.items():
            laps = []
            for _ in range(3):
                with tempfile.TemporaryDirectory() as folder:
                    tab = Tab(browser, server := Server(Path(folder, "workspace"), (sys.executable, *command)))
                    began = time.perf_counter()
                    server.start()
                    try:
                        tab.open().page.wait_for_selector(ready)
                        laps.append(time.perf_counter() - began)
                    finally:
                        tab.close()
                        server.kill()
            baseline = baseline or statistics.median(laps)
            row(name, f"{statistics.median(laps):.1f}", f"{max(laps):.1f}", f"{statistics.median(laps) / baseline:.1f}")


if __name__ == "__main__":
    main()
