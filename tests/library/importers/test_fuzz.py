"""However a file is damaged, importing it gives a sound scenario or an InputError."""

import contextlib
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hubline import InputError
from hubline.exporters import network_files
from hubline.scenario import checks
from hubline.scenario.folder import scenario_files
from hubline.tabular.bundle import zip_files
from tests.builders import every, feed_files, load, make_town
from tests.library.importers.test_bikes import STATIONS, gbfs
from tests.library.importers.test_demand import ZONES
from tests.library.importers.test_networks import LINTIM, TIMPASS, shape
from tests.library.importers.test_streets import osm

TRIP = "2020-03-02 07:00,2020-03-02 07:20,docks,Docks,0.009,10.009,docks"
SAMPLES = [
    ("gtfs", feed_files(every(60, "x", "ABC") | every(60, "xb", "CBA"))),
    ("network", network_files(make_town())["network.geojson"].decode()),
    ("network", scenario_files(make_town())),
    ("lintim", LINTIM),
    ("timpasslib", TIMPASS),
    ("stops", "id,name,lat,lon,hub,transfer_min\neast,East,0,10.1,true,2\nb,B,0.1,10,,"),
    ("hubs", "name,lat,lon\nCross,,\nAirport,0.1,10.1"),
    ("lines", "line,order,stop,lat,lon,minutes,headway,colour\nX,1,west,,,0,12,ff0000\nX,2,Far,0.1,10,5,,"),
    ("lines", "line,direction,stops,minutes\nX,0,west|cross|east,3|4"),
    ("lines", shape("south", "north")),
    ("stations", STATIONS),
    ("status", gbfs({"station_id": "docks", "num_bikes_available": 4, "num_docks_available": 2, "is_renting": 1})),
    (
        "bike_trips",
        f"started_at,ended_at,start_station_id,start_station_name,start_lat,start_lng,end_station_id\n{TRIP}\n{TRIP}",
    ),
    ("population", ZONES),
    ("demand", "from,to,trips,start,end\nwest,north,3,07:00,08:00\nnorth,west,2,7,"),
    ("demand", "o_lat,o_lon,d_lat,d_lon,time\n0,10.1,0.1,10,2020-03-02 07:00"),
    ("demand", ",west,north\nwest,,30\nnorth,5,0"),
    ("streets", osm()),
]
RUBBISH = [
    "",
    " ",
    "0",
    "-1",
    "1",
    "2",
    "999",
    "1e99",
    "1e999",
    "99999999999",
    "NaN",
    "null",
    "true",
    '"',
    '"x"',
    "[]",
    "{}",
    "[[1]]",
]
RUBBISH += ["\n", ",", ";", "\t", "é", "\\ud800", "\x01", "²", "west", "25:00", "1/2/3 4:05", "0001-01-01 00:00"]


@pytest.mark.parametrize(("kind", "sample"), SAMPLES, ids=[kind for kind, _ in SAMPLES])
@given(st.data())
def test_damage_never_crashes_an_importer(kind, sample, data):
    files = dict(sample) if isinstance(sample, dict) else {"": sample.encode()}
    for _ in range(data.draw(st.integers(1, 3))):
        name = data.draw(st.sampled_from(sorted(files)))
        tokens = re.findall(r'"[\w ]*"|\[[^\[\]]*\]|[\w.:-]+|.', files[name].decode(), re.DOTALL) or [""]
        at = data.draw(st.integers(0, len(tokens) - 1))
        tokens[at : at + data.draw(st.sampled_from([1, 1, 1, 1, 3, 9999]))] = [data.draw(st.sampled_from(RUBBISH))]
        files[name] = "".join(tokens).encode()
    with contextlib.suppress(InputError):
        scenario = load(make_town(), **{kind: files.get("", None) if "" in files else zip_files(files)}).scenario
        assert not checks.errors(scenario)
        assert scenario_files(scenario)
