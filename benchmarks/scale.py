"""Each planner on a city of the usual size, and on one ten times as large. `python -m benchmarks.scale [PLANNER…]`.

The time limit is one second, so nearly all of the seconds are those that cannot be cut short:
reading, building, a first plan and writing.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.cities import busy_city
from benchmarks.common import hubline, row
from hubline import write_scenario

_RUNS = {
    "hubs": ("hubs",),
    "routes": ("lines",),
    "frequencies": ("lines", "--set", "step=frequencies"),
    "timetable": ("timetable",),
    "siting": ("siting",),
    "rebalancing": ("rebalancing",),
}


def main(*names: str) -> None:
    row("Planner", "Seconds", "At ten times", "Ratio", "MB", "At ten times", "Ratio", "Exit codes")
    with tempfile.TemporaryDirectory() as folder:
        cities = [Path(folder, str(stops)) for stops in (1000, 10_000)]
        for city in cities:
            write_scenario(busy_city(int(city.name)), city)
        for name in names or _RUNS:
            planner, *options = _RUNS[name]
            usual, large = (
                hubline("plan", planner, city, *options, "--time-limit", 1, "--out", Path(folder, "out"))
                for city in cities
            )
            times = f"{usual.seconds:.1f}", f"{large.seconds:.1f}", f"{large.seconds / usual.seconds:.1f}"
            sizes = f"{usual.megabytes:.0f}", f"{large.megabytes:.0f}", f"{large.megabytes / usual.megabytes:.1f}"
            row(name, *times, *sizes, f"{usual.exit_code}, {large.exit_code}")


if __name__ == "__main__":
    main(*sys.argv[1:])
