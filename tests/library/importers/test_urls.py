import functools
import http.server
import json
import threading

import pytest

from hubline import InputError, import_city
from hubline.tabular import limits
from hubline.tabular.bundle import write_files
from tests.builders import every, feed_files
from tests.library.importers.test_bikes import STATIONS, gbfs


class Quiet(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture
def site(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Quiet, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        url = f"http://127.0.0.1:{server.server_port}"
        write_files(feed_files(every(15, "x", "ABC")), tmp_path / "feed.zip")
        feeds = [{"name": name, "url": f"{url}/{name}"} for name in ("station_information", "station_status")]
        (tmp_path / "gbfs.json").write_text(json.dumps({"data": {"en": {"feeds": feeds}}}))
        (tmp_path / "station_information").write_text(STATIONS)
        (tmp_path / "station_status").write_text(gbfs({"station_id": "1", "num_bikes_available": 4}))
        yield url
        server.shutdown()


def test_sources_may_be_urls_and_gbfs_json_brings_both_files(site):
    imported = import_city({"gtfs": f"{site}/feed.zip?key=secret", "stations": f"{site}/gbfs.json"})
    assert (imported.counts["trips"], imported.scenario.bike_stations["1"].bikes) == (8, 4)
    assert "secret" not in str(imported.scenario.settings.notes)


@pytest.mark.parametrize(("path", "message"), [("/missing.zip", "answered 404"), ("/", "This is a web page")])
def test_a_wrong_url_is_explained(site, path, message):
    with pytest.raises(InputError, match=message):
        import_city({"gtfs": site + path})


def test_a_download_past_the_limit_is_refused(site, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    with pytest.raises(InputError, match="Hubline’s limit"):
        import_city({"gtfs": f"{site}/feed.zip"})
