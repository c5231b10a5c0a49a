import datetime
import json
import os
import runpy
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from hubline import import_city
from hubline.planners import compile_solvers
from hubline.scenario.periodic import periodic_model
from hubline_example import example_city
from tests.builders import make_town

ROOT = Path(__file__).parents[1]

settings.register_profile(
    "quick", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("quick"), derandomize=False, max_examples=1500)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


def pytest_make_parametrize_id(val):
    """Parallel workers must name a test alike, and a compressed file's bytes hold the time at which it was made."""
    return "bytes" if isinstance(val, bytes) else None


@pytest.fixture(scope="session", autouse=True)
def _compiled():
    compile_solvers()


@pytest.fixture(scope="session")
def shared():
    """The folder with real feeds, PESPlib and the independent scorer."""
    folder = (ROOT / os.environ.get("HUBLINE_SHARED", "../shared")).resolve()
    if not (folder / "data").is_dir():
        pytest.skip("The real data is not there. Point HUBLINE_SHARED to it.")
    return folder


@pytest.fixture(scope="session")
def judge(shared):
    def score(problem, solution):
        done = subprocess.run([sys.executable, shared / "bench/judge.py", problem, solution], capture_output=True)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return score


@pytest.fixture(scope="session")
def example():
    return example_city()


@pytest.fixture(scope="session")
def even_example(example):
    """The example city with its peak's even headways all day."""
    return replace(periodic_model(example).scenario, day_types={})


@pytest.fixture
def town():
    return make_town()


@pytest.fixture
def solve_generated(shared, judge, tmp_path):
    """Solve a synthetic problem from the command line. Gives the scorer's objective, and the solution."""

    def solve(name, seconds):
        problem, out = tmp_path / "problem.json", tmp_path / "solution.json"
        problem.write_bytes(subprocess.check_output([sys.executable, shared / "bench/generate.py", name, "1"]))
        command = ["solve", problem, "--time-limit", str(seconds), "--out", out]
        subprocess.run([sys.executable, "-m", "hubline", *command], check=True)
        return judge(problem, out), json.loads(out.read_text())

    return solve


@pytest.fixture(scope="session")
def boston(shared):
    files = {"gtfs": "gtfs.zip", "stations": "station_information.json", "status": "station_status.json"}
    files |= {"bike-trips": "trips_2020-03.csv.gz", "population": "population.csv"}
    sources = {kind: shared / "data/boston" / file for kind, file in files.items()}
    return import_city(sources, bike_date=datetime.date(2020, 3, 3)).scenario


@pytest.fixture(scope="session")
def chattanooga(shared):
    folder = shared / "data/chattanooga"
    return import_city({"gtfs": folder / "gtfs.zip", "demand": folder / "commutes.csv.gz"}).scenario


@pytest.fixture(scope="session")
def feeds(shared):
    """The functions of the independent measure of GTFS feeds."""
    return SimpleNamespace(**runpy.run_path(str(shared / "bench/feeds.py")))
