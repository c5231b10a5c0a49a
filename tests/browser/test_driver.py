"""A test's tab reaches its own server freely, waits for it, and reaches nothing else."""

import select
import socket

from tests.builders import until


def test_the_page_reaches_its_server_while_the_test_sleeps(new_tab, workspace, town):
    key = workspace.scenarios.create(town)
    tab = new_tab("/scenarios")
    tab.page.locator(f".st-key-duplicate-{key} button").evaluate("button => setTimeout(() => button.click(), 500)")
    assert "copy" in until(lambda: workspace.scenarios.names().get(key + 1))


def test_a_tab_is_idle_only_once_a_slow_server_has_answered(new_tab, workspace, town):
    key = workspace.scenarios.create(town)
    tab = new_tab("/scenarios", lag=1.5)
    tab.page.locator(f".st-key-duplicate-{key} button").click()
    tab.idle()
    assert tab.page.locator(f".st-key-scenario-{key + 1}").count() == 1


def test_the_page_cannot_reach_another_server(new_tab):
    tab = new_tab("/scenarios")
    tab.idle()
    with socket.create_server(("127.0.0.1", 0)) as other:
        address = f"127.0.0.1:{other.getsockname()[1]}/{tab.url}/"
        attempts = """address => Promise.all([
            fetch(`http://${address}`).catch(() => "refused"),
            new Promise((resolve) => (new WebSocket(`ws://${address}`).onopen = () => resolve("caught"))),
        ])"""
        assert tab.page.evaluate(attempts, address) == ["refused", "caught"]
        callers, _, _ = select.select([other], [], [], 0)
    assert callers == []
    assert {tab.blocked.pop(), tab.blocked.pop()} == {f"http://{address}", f"ws://{address}"}
