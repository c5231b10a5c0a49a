import json
import shutil
import subprocess
from dataclasses import replace

import pytest

from hubline import plan
from hubline.exporters import front_files, network_files, plan_files
from hubline.exporters.geojson import write_geojson
from hubline.planners.base import Feature
from hubline.tabular.bundle import write_files
from tests.builders import NASTY_NAMES, make_town, read_csv


@pytest.fixture(scope="module")
def files():
    town = make_town()
    names = dict(zip(["cross", "west", "east", "north", "south", "spare"], NASTY_NAMES, strict=True))
    town = replace(town, stops={key: replace(stop, name=names[key]) for key, stop in town.stops.items()})
    outcome = plan("timetable", town)
    return network_files(town) | plan_files(town, outcome, outcome.best) | front_files(town, outcome)


def test_no_cell_of_any_table_is_a_formula(files):
    tables = [read_csv(content) for name, content in files.items() if name.endswith(".csv")]
    cells = {cell for rows in tables for row in rows for cell in row.values()}
    assert "'=1+1" in cells
    assert all(float(cell) < 0 for cell in cells if cell.startswith(tuple("=+-@")))


def test_geojson_keeps_names_as_they_are_and_puts_longitude_first(files):
    network, found = json.loads(files["network.geojson"]), json.loads(files["plan.geojson"])
    stops = {f["properties"]["name"]: f["geometry"] for f in network["features"] if f["properties"]["layer"] == "stop"}
    assert set(stops) == set(NASTY_NAMES)
    assert stops["=1+1"] == {"type": "Point", "coordinates": [10, 0]}
    assert set(found) == set(network) - {"hubline"} == {"type", "features"}
    assert [f["properties"]["layer"] for f in found["features"]] == ["line"] * 4 + ["transfer"]
    assert found["features"][-1]["properties"].items() >= {"stop": "=1+1", "wait_min": 5, "wait_today_min": 13}.items()


def test_the_front_starts_with_its_two_objectives(files):
    assert list(read_csv(files["front.csv"])[0].items())[:2] == [("waiting_min_per_hour", "500"), ("vehicles", "8")]


def test_a_line_across_the_antimeridian_is_cut_there():
    (feature,) = json.loads(write_geojson([Feature("line", [(179, 0), (-179, 2)], {})]))["features"]
    assert feature["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [[[179, 0], [180, 1]], [[-180, 1], [-179, 2]]],
    }


@pytest.mark.skipif(not shutil.which("ogrinfo"), reason="GDAL is not installed.")
@pytest.mark.parametrize(
    ("name", "features", "shown"),
    [
        ("network.geojson", 13, "name (String) = =1+1"),
        ("plan.geojson", 5, "wait_min (Real) = 5"),
        ("stops.csv", 6, "Żółć"),
        ("links.csv", 1, "POINT ("),
        ("vehicles.csv", 2, "line_id (String) = red"),
    ],
)
def test_gdal_opens_the_exports(files, tmp_path, name, features, shown):
    write_files(files, tmp_path)
    done = subprocess.run(["ogrinfo", "-al", tmp_path / name], capture_output=True, encoding="utf-8", check=True)
    assert (done.stderr, f"Feature Count: {features}\n" in done.stdout, shown in done.stdout) == ("", True, True)
