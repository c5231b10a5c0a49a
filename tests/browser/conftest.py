import os

import pytest
from playwright.sync_api import Error, sync_playwright

from hubline.workspace import Workspace
from tests.browser.driver import Server, Tab, launch_chromium


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        try:
            chromium = launch_chromium(playwright)
        except Error as error:
            if os.environ.get("CI"):
                raise
            pytest.skip(f"Chromium did not start. Install it, or name it in HUBLINE_CHROMIUM. {str(error)[:100]}")
        yield chromium
        chromium.close()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI, a browser test that is skipped has failed, unless it is for real data that this checkout lacks."""
    report = yield
    if report.skipped and os.environ.get("CI") and "HUBLINE_SHARED" not in str(report.longrepr):
        report.outcome, report.longrepr = "failed", f"A browser test was skipped: {report.longrepr}"
    return report


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("server") / "workspace").start()
    yield server
    server.kill()
    assert "Traceback" not in server.log.read_text()


@pytest.fixture
def workspace(server):
    return Workspace(server.folder)


@pytest.fixture
def new_tab(browser, server):
    tabs = []

    def make(path="/", **options):
        tabs.append(Tab(browser, server, **options))
        return tabs[-1].open(path)

    yield make
    for tab in tabs:
        tab.close()
        assert tab.errors == []
        assert [url for url in tab.blocked if not url.startswith("https://tile.openstreetmap.org/")] == []


@pytest.fixture
def editor(new_tab, workspace, town):
    """The editor on a town of its own. `stored()` reads that town from the workspace."""
    key = workspace.scenarios.create(town)
    tab = new_tab(f"/?scenario={key}").saved()
    tab.key, tab.stored = key, lambda: tab.saved() and workspace.scenarios.load(key).scenario
    return tab
