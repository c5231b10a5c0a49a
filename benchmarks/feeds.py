"""Import real feeds, against pandas merely reading their files. Then trace each one's front, against today's timetable.

`python -m benchmarks.feeds`
"""

import csv
import tempfile
from pathlib import Path

from benchmarks.common import hubline, measure, row, shared

FEEDS = {
    "Boston": "boston/gtfs.zip",
    "Chattanooga": "chattanooga/gtfs.zip",
    "New York": "gtfs/nyc-subway.zip",
    "Porto Alegre": "porto-alegre/gtfs.zip",
    "Mexico City": "gtfs/mexico-city.zip",
}
READ_ONLY = """
import sys, zipfile, pandas
feed = zipfile.ZipFile(sys.argv[1])
tables = [pandas.read_csv(feed.open(name), dtype=str) for name in feed.namelist() if name.endswith(".txt")]
"""


def table(file: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(file.read_text("utf-8-sig").splitlines()))


def main(folder: Path) -> None:
    row("Feed", "Seconds", "÷ reading alone", "MB", "÷ reading alone")
    for city, feed in FEEDS.items():
        baseline = measure("-c", READ_ONLY, shared(f"data/{feed}"))
        cost = hubline("import", "--gtfs", shared(f"data/{feed}"), "--out", folder / city)
        time, memory = cost.seconds / baseline.seconds, cost.megabytes / baseline.megabytes
        row(city, f"{cost.seconds:.1f}", f"{time:.1f}", f"{cost.megabytes:.0f}", f"{memory:.1f}")
    hubline("example", "--out", folder / "Example")
    row("City", "Seconds", "MB", "Plans", "Vehicles (today)", "Waiting ÷ today’s")
    for city in ("Example", *FEEDS):
        cost = hubline("plan", "timetable", folder / city, "--front", "--out", out := folder / city / "plan")
        front, today = table(out / "front.csv"), {line["figure"]: line["today"] for line in table(out / "summary.csv")}
        ends = front[0], front[-1]
        vehicles = f"{ends[0]['vehicles']} to {ends[1]['vehicles']} ({today['vehicles']})"
        waiting = (float(end["waiting_min_per_hour"]) / float(today["waiting_min_per_hour"]) for end in ends)
        row(
            city,
            f"{cost.seconds:.1f}",
            f"{cost.megabytes:.0f}",
            len(front),
            vehicles,
            "{:.2f} to {:.2f}".format(*waiting),
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
