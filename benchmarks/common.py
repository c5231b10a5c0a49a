"""What the benchmarks share: where the real data is, and measuring a command."""

import contextlib
import os
import runpy
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

SHARED = (Path(__file__).parents[1] / os.environ.get("HUBLINE_SHARED", "../shared")).resolve()
_CITIES = {
    "Boston": {
        "gtfs": "boston/gtfs.zip",
        "stations": "boston/station_information.json",
        "status": "boston/station_status.json",
        "bike-trips": "boston/trips_2020-03.csv.gz",
        "population": "boston/population.csv",
    },
    "Chattanooga": {"gtfs": "chattanooga/gtfs.zip", "demand": "chattanooga/commutes.csv.gz"},
    "Mexico City": {"gtfs": "gtfs/mexico-city.zip"},
    "Athens": {"lintim": "lintim/athens"},
}


def shared(path: str) -> Path:
    if not (SHARED / "data").is_dir():
        print("Skipped: the real data is not there. Point HUBLINE_SHARED to it.")
        sys.exit(0)
    return SHARED / path


@dataclass(frozen=True)
class Cost:
    """Wall-clock seconds with start-up, and the peak memory of all the command's processes together."""

    seconds: float
    megabytes: float
    exit_code: int


def measure(*arguments: object) -> Cost:
    """Run Python with these arguments."""
    started, peak, quiet = time.perf_counter(), 0, subprocess.DEVNULL
    process = psutil.Popen([sys.executable, *map(str, arguments)], stdout=quiet, stderr=quiet)
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            peak = max(peak, sum(part.memory_info().rss for part in (process, *process.children(recursive=True))))
        time.sleep(0.1)
    return Cost(time.perf_counter() - started, peak / 2**20, process.returncode)


def hubline(*arguments: object) -> Cost:
    return measure("-m", "hubline", *arguments)


def import_real_city(city: str, folder: Path) -> None:
    files = [part for kind, file in _CITIES[city].items() for part in (f"--{kind}", shared(f"data/{file}"))]
    hubline("import", *files, *["--bike-date", "2020-03-03"] * ("bike-trips" in _CITIES[city]), "--out", folder)


def judged(problem: Path, solution: Path) -> float:
    """The objective by the independent scorer, which fails if the solution breaks a rule."""
    return float(subprocess.check_output([sys.executable, shared("bench/judge.py"), problem, solution]))


def generator() -> dict[str, Any]:
    """The names of the script that makes synthetic problems."""
    return runpy.run_path(str(shared("bench/generate.py")))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
