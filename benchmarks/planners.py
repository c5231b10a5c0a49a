"""The planners on real cities, from a fresh import with default settings. `python -m benchmarks.planners`.

The baseline is today's service. The independent scorer checks each plan that has a problem file.
"""

import csv
import tempfile
from pathlib import Path

from benchmarks.common import hubline, import_real_city, judged, row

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
        for city in dict.fromkeys(city for city, *_ in _RUNS):
            import_real_city(city, Path(folder, city))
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
