"""All four delay tests, against merely checking the scenario. `python -m benchmarks.delays`."""

import tempfile
from pathlib import Path

from benchmarks.common import hubline, import_real_city, row


def main() -> None:
    row("City", "Incidents", "Seconds", "÷ checking", "MB")
    for city in ("Boston", "Chattanooga", "Mexico City"):
        with tempfile.TemporaryDirectory() as folder:
            import_real_city(city, Path(folder))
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
