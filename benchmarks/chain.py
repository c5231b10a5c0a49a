"""The whole chain with its defaults, against today. `python -m benchmarks.chain`."""

import csv
import tempfile
import zipfile
from pathlib import Path

from benchmarks.common import hubline, import_real_city, row

_FIGURES = ("mean_journey_min", "cost_per_hour", "failed")


def main() -> None:
    row("City", "Steps", "Seconds", "MB", *(f"{name} ÷ today" for name in _FIGURES))
    for city in ("Example", "Chattanooga", "Boston"):
        with tempfile.TemporaryDirectory() as folder:
            hubline("example", "--out", folder) if city == "Example" else import_real_city(city, Path(folder))
            cost = hubline("chain", folder, "--out", Path(folder, "out"))
            with zipfile.ZipFile(Path(folder, "out/study.zip")) as study:
                steps = sum(name.endswith("summary.csv") for name in study.namelist())
                rows = csv.reader(study.read("comparison/figures.csv").decode("utf-8-sig").splitlines()[1:])
        ratios = {name: f"{float(after) / float(before):.2f}" for name, before, after, _ in rows if name in _FIGURES}
        row(city, steps, f"{cost.seconds:.0f}", f"{cost.megabytes:.0f}", *(ratios.get(name, "–") for name in _FIGURES))


if __name__ == "__main__":
    main()
