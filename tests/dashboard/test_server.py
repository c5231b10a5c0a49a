import http.client
import json
import os
from pathlib import Path
from urllib.parse import quote

import psutil
import pytest

import hubline_dashboard
from tests.browser.driver import Server


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("server") / "workspace").start()
    yield server
    server.kill()


def ask(server, path, body=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", server.port)
    connection.request("POST" if body else "GET", path, body and json.dumps(body), headers)
    response = connection.getresponse()
    return response.status, response.read()


def sync(server, have, *edits, scenario=1):
    steps = [{"kind": "edit", "token": str(edit), "author": "me", "seen": have, "edit": edit} for edit in edits]
    status, body = ask(server, f"/_hubline/sync/{scenario}", {"have": have, "steps": steps}, **{"x-hubline": "editor"})
    return json.loads(body) if status == 200 else status


def test_it_listens_on_loopback_and_talks_to_nobody_else(server):
    assert ask(server, "/")[0] == 200
    sockets = psutil.Process(server.process.pid).net_connections()
    assert {address.ip for socket in sockets for address in (socket.laddr, socket.raddr) if address} == {"127.0.0.1"}


def test_other_sites_cannot_use_the_editors_route(server):
    message = {"have": None, "steps": []}
    for route in ("sync", "riders", "figures", "baseline", "day"):
        assert ask(server, f"/_hubline/{route}/1", message)[0] == 403
    assert ask(server, "/_hubline/sync/1", message, **{"x-hubline": "editor", "host": "elsewhere.example"})[0] == 400


def test_only_the_assets_are_served_as_files(server):
    assert ask(server, "/_hubline/assets/main.js")[0] == ask(server, "/_hubline/leaflet/leaflet.js")[0] == 200
    assert b"def serve" not in ask(server, "/_hubline/assets/../server.py")[1]


def test_an_edit_is_answered_with_just_the_rows_that_it_touched(server):
    whole = sync(server, None)
    answer = sync(
        server, whole["revision"], {"op": "change", "table": "stops", "id": "fernley", "values": {"lat": 44.96}}
    )
    assert (list(answer["tables"]["stops"]), list(answer["tables"]["lines"])) == (["fernley"], ["14"])
    assert answer["tables"]["lines"]["14"]["directions"] != whole["tables"]["lines"]["14"]["directions"]
    assert "tables" not in sync(server, answer["revision"])


def test_a_new_window_is_answered_with_the_lines_but_no_trips_and_no_base_map(server):
    edit = {"op": "change_settings", "values": {"day_type": "Sunday", "start": "2:00", "end": "3:00"}}
    answer = sync(server, sync(server, None)["revision"], edit)
    assert answer["calendar"]["window"] == {"day_type": "sunday", "start": 120, "end": 180}
    assert [line["in_window"] for line in answer["tables"]["lines"].values()] == [False] * 12
    assert ("base" in answer, "timetable" in answer["tables"]["lines"]["14"]) == (False, False)


def test_a_lines_day_and_the_figures_have_routes_of_their_own(server):
    def post(route, **body):
        status, answer = ask(server, f"/_hubline/{route}/1", body or {"any": 1}, **{"x-hubline": "editor"})
        return json.loads(answer) if status == 200 else status

    def trips():
        answer = post("figures")
        return [answer[side]["total"]["trips_per_day"] for side in ("now", "baseline")]

    sync(server, sync(server, None)["revision"], {"op": "add_trip", "line": "14", "start": "3:33"})
    now, baseline = trips()
    assert now == baseline + 1
    post("baseline")
    assert trips() == [now, now]
    day_type = sync(server, None)["calendar"]["window"]["day_type"]
    assert post("day", line="14", day_type=day_type, trips=False)["directions"]["outbound"]["departures"][0] == 213
    assert post("day", line="gone", day_type=day_type, trips=True)["directions"] == {}
    assert post("day", line="14") == 400


def test_a_refused_edit_does_not_hold_up_the_next(server):
    good = {"op": "change", "table": "trucks", "id": "t1", "values": {"name": "Van"}}
    answer = sync(server, sync(server, None)["revision"], {"op": "fly"}, good)
    assert [list(reply) for reply in answer["replies"]] == [["error"], []]
    assert answer["tables"]["trucks"]["t1"]["name"] == "Van"


def test_a_deleted_scenario_is_gone(server):
    assert sync(server, None, scenario=99) == 410


def test_no_address_gives_the_servers_other_files(server):
    (server.folder.parent / "secret.txt").write_text("not for the page")
    assets = Path(hubline_dashboard.__file__).with_name("assets")
    for file, mark in (
        (server.folder.parent / "secret.txt", b"not for the page"),
        (server.folder / "workspace.sqlite", b"SQLite"),
    ):
        climb = os.path.relpath(file, assets)
        for route in ("", "/_hubline/assets", "/_hubline/leaflet", "/app/static", "/static", "/media", "/component/x"):
            for path in (file.name, str(file), climb, quote(climb, safe=""), climb.replace("..", "%2e%2e")):
                assert mark not in ask(server, f"{route}/{path}")[1], (route, path)
