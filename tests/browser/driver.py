"""Start a real Hubline server, and work its pages as a user does."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time

from playwright.sync_api import expect

from tests.browser.lag import SlowRelay
from tests.browser.traffic import Traffic

LAG = float(os.environ.get("HUBLINE_LAG") or 0)
QUIET_BROWSER = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
PATIENCE_S = 60
LONGEST_DELAY_MS = 450  # by which Streamlit's tables and the editor hold back what they tell the server
expect.set_options(timeout=1000 * PATIENCE_S)


def launch_chromium(playwright):
    """The one in HUBLINE_CHROMIUM, else one on the PATH, else Playwright's own."""
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")  # the first is the lightest
    on_path = next(filter(None, map(shutil.which, names)), None)
    return playwright.chromium.launch(executable_path=os.environ.get("HUBLINE_CHROMIUM") or on_path, args=QUIET_BROWSER)


class Server:
    def __init__(self, folder, command=(sys.executable, "-m", "hubline")):
        self.folder, self.command = folder, command
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.log = folder.with_suffix(".log")

    def start(self):
        options = ["app", "--workspace", str(self.folder), "--port", str(self.port), "--no-browser"]
        with self.log.open("ab") as log:
            self.process = subprocess.Popen([*self.command, *options], stdout=log, stderr=log, cwd=self.folder.parent)
        for _ in range(1200):
            assert self.process.poll() is None, self.log.read_text()
            try:
                socket.create_connection(("127.0.0.1", self.port)).close()
                return self
            except OSError:
                time.sleep(0.05)
        raise TimeoutError("The server did not start.")

    def kill(self):
        self.process.kill()
        self.process.wait()


class Tab:
    """A browser tab that can reach nothing but its own server. `blocked` and `errors` record what went astray.

    With a `lag`, its server seems to stall for so many seconds whenever it sends something.
    """

    def __init__(self, browser, server, lag=LAG):
        self.blocked, self.errors = [], []
        self._relay = SlowRelay(server.port, lag) if lag else None
        port = (self._relay or server).port
        self.url = f"http://127.0.0.1:{port}"
        self.context = browser.new_context(viewport={"width": 1366, "height": 768}, service_workers="block")
        # With a function in place of a pattern, Playwright would relay the page's own traffic through this process,
        # and it would stand still whenever a test waits for anything but the browser.
        elsewhere = re.compile(rf"^(?!(http|ws)://127\.0\.0\.1:{port}/)")
        self.context.route(elsewhere, self._block)
        self.context.route_web_socket(elsewhere, self._block_socket)
        self.context.set_default_timeout(1000 * PATIENCE_S)
        self.page = self.context.new_page()
        self._traffic = Traffic(self.page)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.panel = self.page.locator(".hl-panel")

    def _block(self, route):
        self.blocked.append(route.request.url)
        route.abort()

    def _block_socket(self, route):
        """A socket that is routed, and not connected here, leads nowhere."""
        self.blocked.append(route.url)

    def open(self, path="/"):
        self.page.goto(self.url + path)
        return self

    def close(self):
        self.context.close()
        if self._relay:
            self._relay.close()

    def go(self, title):
        self.page.get_by_role("link", name=title, exact=True).click()
        path = {"Network": "", "Bike stations": "siting"}.get(title, title.lower())
        self.page.wait_for_function("path => location.pathname === '/' + path", arg=path)
        self.idle(delay=0)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True).locator("visible=true")

    def saved(self):
        """Wait until the editor has no step on its way, and shows the selected line's day."""
        expect(self.page.locator(".hl-editor[data-day=shown]")).to_have_attribute("data-pending", "0")
        return self

    def figured(self):
        """Wait until the editor's figures are those of its latest edit."""
        expect(self.saved().page.locator(".hl-editor")).to_have_attribute("data-figures", "shown")
        return self

    def drawn(self, delay=0):
        """Wait by the page's own clock, so that its earlier timers have fired however slow it is, and then a frame."""
        frames = "ms => new Promise((go) => setTimeout(() => requestAnimationFrame(() => setTimeout(go)), ms))"
        self.page.evaluate(frames, delay)

    def idle(self, delay=LONGEST_DELAY_MS):
        """Wait until the server has answered all that the page asked of it, and the page shows the answer."""
        self.drawn(delay)
        deadline = time.monotonic() + PATIENCE_S
        while time.monotonic() < deadline:
            before, busy = self._traffic.runs, self._traffic.busy
            if not busy:
                expect(self.page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
            self.drawn(50)
            if not (busy or self._traffic.busy) and self._traffic.runs == before:
                return
        raise TimeoutError("The page does not come to rest.")

    def expect_value(self, script, value):
        """As `expect`, for what only a script can read."""
        deadline = time.monotonic() + PATIENCE_S
        while (found := self.page.evaluate(script)) != value and time.monotonic() < deadline:
            self.drawn(50)
        assert found == value

    def spot(self, name, table="stops"):
        """Where a place is on the screen."""
        return self.page.evaluate(
            """([table, name]) => {
                const { map, city } = window.hublineMap;
                const place = [...city[table].values()].find((row) => row.name === name);
                const point = map.leaflet.latLngToContainerPoint([place.lat, place.lon]);
                const box = map.root.getBoundingClientRect();
                return [box.left + point.x, box.top + point.y];
            }""",
            [table, name],
        )

    def viewport(self):
        """The centre in pixels, and the zoom. In degrees, Leaflet gives it now exactly and now rounded to a pixel."""
        return self.page.evaluate("(map => [map.getPixelBounds().getCenter(), map.getZoom()])(hublineMap.map.leaflet)")

    def click(self, name, table="stops"):
        self.page.mouse.click(*self.spot(name, table))

    def click_map(self, x, y):
        box = self.page.locator(".hl-map").bounding_box()
        self.page.mouse.click(box["x"] + x, box["y"] + y)

    def drag(self, name, right, down, table="stops"):
        x, y = self.spot(name, table)
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + right, y + down, steps=4)
        self.page.mouse.up()

    def fill(self, label, value, nth=0):
        field = self.panel.get_by_label(label, exact=True).nth(nth)
        field.fill(str(value))
        field.press("Enter")
        return self.saved()

    def figure(self, name):
        return float(self.figured().page.locator(f"[data-figure={name}]").get_attribute("data-value"))

    def download(self, label):
        if not self.button(label).count():
            self.button("Export").click()
        with self.page.expect_download() as download:
            self.button(label).click()
        return download.value.path()

    def upload(self, kind, files):
        self.page.locator(f".st-key-upload-{kind} input[type=file]").set_input_files(files)
        self.idle()

    def choose(self, label, option):
        """A list closes when the page scrolls, so the field has to be in view and at rest before it is opened."""
        field = self.page.get_by_role("combobox", name=label)
        self.idle()
        field.scroll_into_view_if_needed()
        self.idle(delay=200)
        field.click()
        self.page.get_by_role("option", name=option).first.click()
        self.idle()

    def run_planner(self, title="Timetable", seconds=None):
        self.go(title)
        if seconds:
            self.set("Time limit (s)", seconds)
        self.button("Run").click()
        expect(self.page.locator(".st-key-answer")).to_be_visible(timeout=120_000)
        self.idle()

    def set(self, label, value):
        field = self.page.get_by_role("spinbutton", name=label)
        self.idle()
        field.fill(str(value))
        field.press("Enter")
        self.idle()

    def open_tab(self, name):
        self.page.get_by_role("tab", name=name, exact=True).click()
        self.idle()

    def target(self, words):
        """Where the mark or stroke of a plan's map is whose tip has these words."""
        find = """words => {
            const found = window.hublineMap?.map.scene?.targets.find(({ tip }) => tip.includes(words));
            if (!found) return null;
            const [a, b] = found.points ?? [found, found], box = hublineMap.map.root.getBoundingClientRect();
            return [box.left + (a.x + b.x) / 2, box.top + (a.y + b.y) / 2];
        }"""
        return self.page.wait_for_function(find, arg=words).json_value()

    def click_front(self, curve, point):
        """Click a point of the Pareto front. The chart's first trace is the ring around the plan on show."""
        box = self.page.locator(".scatterlayer .trace").nth(curve + 1).locator(".point").nth(point).bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        self.page.mouse.move(x, y)
        expect(self.page.locator(".hovertext")).to_be_visible()
        self.page.mouse.click(x, y)
        self.idle()

    def edit_cell(self, row, x, text):
        """Type into the table below the map, `x` pixels from its left edge."""
        grid = self.page.get_by_test_id("stDataFrame")
        grid.scroll_into_view_if_needed()
        self.idle()
        box = grid.bounding_box()
        self.page.mouse.dblclick(box["x"] + x, box["y"] + 35 * row + 52, delay=50)
        field = self.page.locator("#portal").locator("textarea, input")
        field.fill(text)
        self.drawn(200)
        field.press("Enter")
        self.idle()
