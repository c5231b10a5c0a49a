"""The planners on real cities, from a fresh import with default settings. `python -m benchmarks.planners`.

The baseline is today's service. The independent scorer checks each plan that has a problem file.
"""

import csv
import tempfile
from pathlib import Path

from benchmarks.common import hubline, judged, row, shared

_CITIES = {
    "Boston": {
        "gtfs": "boston/gtfs.zip",
        "stations": "boston/station_information.json",
        "status": "boston/station_status.json",
        "bike-trips": "boston/trips_2020-03.csv.gz",
        "population": "boston/population.csv",
    },
    "Chattanooga": {"gtfs": "chattanooga/gtfs.zip", "demand": "chattanooga/commutes.csv.gz"},
    "Athens": {"lintim": "lintim/athens"},
}
_RUNS = (
    ("Boston", "siting", (), ("mean_journey_min",)),
    ("Boston", "rebalancing", (), ("failed",)),
    ("Chattanooga", "hubs", (), ("cost_per_hour", "mean_journey_min")),
    ("Chattanooga", "lines", (), ("mean_journey_min", "route_min")),
    (
        "Chattanooga",
        "lines",
        ("--set", "step=frequencies"),
        ("cost_per_hour", "mean_journey_min", "stops_served", "door_to_door_change_min"),
    ),
    ("Athens", "lines", ("--set", "step=frequencies"), ("cost_per_hour", "direct_percent")),
)


def main() -> None:
    row("City", "Planner", "Seconds", "MB", "Figures (today)", "÷ today")
    with tempfile.TemporaryDirectory() as folder:
        for city, sources in _CITIES.items():
            files = [part for kind, file in sources.items() for part in (f"--{kind}", shared(f"data/{file}"))]
            hubline(
                "import",
                *files,
                *["--bike-date", "2020-03-03"] * ("bike-trips" in sources),
                "--out",
                Path(folder, city),
            )
        for number, (city, planner, options, names) in enumerate(_RUNS):
            out = Path(folder, str(number))
            cost = hubline("plan", planner, Path(folder, city), *options, "--out", out)
            if (out / "problem.json").exists():
                judged(out / "problem.json", out / "solution.json")
            figures = {
                name: rest for name, *rest in csv.reader((out / "summary.csv").read_text("utf-8-sig").splitlines())
            }
            plan, today = figures[names[0]]
            shown = "; ".join(f"{name} {figures[name][0]} ({figures[name][1] or '–'})" for name in names)
            ratio = f"{float(plan) / float(today):.2f}" if today else "–"
            row(city, " ".join([planner, *options[1:]]), f"{cost.seconds:.1f}", f"{cost.megabytes:.0f}", shown, ratio)


if __name__ == "__main__":
    main()
