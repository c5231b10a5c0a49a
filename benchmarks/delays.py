"""All four delay tests, against merely checking the scenario. `python -m benchmarks.delays`."""

import tempfile
from pathlib import Path

from benchmarks.common import hubline, row, shared

_CITIES = {
    "Boston": {"gtfs": "boston/gtfs.zip", "population": "boston/population.csv"},
    "Chattanooga": {"gtfs": "chattanooga/gtfs.zip", "demand": "chattanooga/commutes.csv.gz"},
    "Mexico City": {"gtfs": "gtfs/mexico-city.zip"},
}


def main() -> None:
    row("City", "Incidents", "Seconds", "÷ checking", "MB")
    for city, sources in _CITIES.items():
        with tempfile.TemporaryDirectory() as folder:
            files = [part for kind, file in sources.items() for part in (f"--{kind}", shared(f"data/{file}"))]
            hubline("import", *files, "--out", folder)
            baseline, cost = hubline("check", folder), hubline("delays", folder, "--out", Path(folder, "out"))
            places = Path(folder, "out/weak_places.csv").read_text("utf-8-sig").splitlines()[1:]
        incidents = sum(not place.startswith("random") for place in places)
        row(
            city,
            f"{incidents:,}",
            f"{cost.seconds:.1f}",
            f"{cost.seconds / baseline.seconds:.1f}",
            f"{cost.megabytes:.0f}",
        )


if __name__ == "__main__":
    main()
