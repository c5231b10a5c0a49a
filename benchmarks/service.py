"""Take real feeds through Hubline and back, and compare their figures with those of the independent measure.

`python -m benchmarks.service`
"""

import csv
import json
import runpy
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.common import hubline, measure, row, shared
from benchmarks.feeds import READ_ONLY, table

FEEDS = {
    "Chattanooga": ("chattanooga/gtfs.zip", "2022-01-12"),
    "Barrie": ("gtfs/barrie.zip", "2025-12-24"),
    "Skagit": ("gtfs/skagit.zip", "2024-11-27"),
    "Sherbrooke": ("gtfs/sherbrooke.zip", "2014-09-10"),
    "Boston": ("boston/gtfs.zip", "2025-02-05"),
    "Cairns": ("gtfs/cairns.zip", "2014-06-04"),
    "SamTrans": ("gtfs/samtrans.zip", "2017-11-29"),
    "New York": ("gtfs/nyc-subway.zip", "2018-07-11"),
}
_PLACES = 30
# About 300 m, so that places lie near stops but not on them.
_SCATTER_DEGREES = 0.003


def _write_places(city: Path, file: Path) -> None:
    random = np.random.default_rng(1)
    stops = [(float(stop["lat"]), float(stop["lon"])) for stop in table(city / "stops.csv")]
    points = random.choice(stops, _PLACES) + random.normal(0, _SCATTER_DEGREES, (_PLACES, 2))
    with file.open("w", newline="") as out:
        csv.writer(out).writerows([("id", "lat", "lon"), *((key, *point) for key, point in enumerate(points.tolist()))])


def _share_of_close_times(ours: Path, theirs: list[tuple[str, str, float]]) -> float:
    """Those within 5% or 2 minutes."""
    minutes = {(pair["origin"], pair["destination"]): float(pair["minutes"]) for pair in table(ours)}
    return float(np.mean([abs(minutes.get((a, b), np.inf) - own) <= max(2, own / 20) for a, b, own in theirs]))


def _without_transfers(feed: Path, copy: Path) -> Path:
    """The independent measure does not read a feed's times to change."""
    with zipfile.ZipFile(feed) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            if not name.endswith("transfers.txt"):
                target.writestr(name, source.read(name))
    return copy


def _compare(name: str, measures: dict[str, Any], folder: Path) -> None:
    file, date = FEEDS[name]
    feed = shared(f"data/{file}")
    city = folder / name
    places = folder / "places.csv"
    plain = folder / f"{name} without transfers"
    for source, target in ((feed, city), (_without_transfers(feed, folder / "plain.zip"), plain)):
        hubline("import", "--gtfs", source, "--date", date, "--window", "07:00-09:00", "--out", target)
    hubline("gtfs", city, "--out", folder / "feed.zip")
    hubline("evaluate", city, "--out", folder / "figures")
    _write_places(city, places)
    ours = hubline("matrix", city, "--places", places, "--out", folder / "matrix.csv")
    hubline("matrix", plain, "--places", places, "--out", folder / "plain.csv")
    theirs = measure(shared("bench/feeds.py"), "matrix", feed, date, places)

    figures = json.loads((folder / "figures/evaluation.json").read_text("utf-8"))
    facts = measures["facts"](feed, date)
    pairs = measures["matrix"](feed, date, places)
    least = facts["least_fleet"], facts["least_fleet_with_3_min_layovers"]
    row(
        name,
        f"{measures['kept'](feed, folder / 'feed.zip', date)['unchanged']:,} of {facts['trips']:,}",
        f"{figures['service_hours_per_day'] / facts['service_hours']:.3f}",
        figures["peak_vehicles"],
        facts["blocks_at_once"] or "",
        "{} to {}".format(*least) if all(least) else "",
        *(f"{_share_of_close_times(folder / times, pairs):.1%}" for times in ("matrix.csv", "plain.csv")),
        f"{ours.seconds / theirs.seconds:.2f}",
    )


def _big_city(folder: Path) -> None:
    subprocess.run([sys.executable, shared("bench/big_city.py"), folder / "big"], check=True, capture_output=True)
    feed = folder / "big/feed.zip"
    baseline = measure("-c", READ_ONLY, feed)
    row("Command", "Seconds", "÷ reading the feed", "MB", "÷ reading the feed")
    for command in (
        ("import", "--gtfs", feed, "--out", folder / "city"),
        ("evaluate", folder / "city"),
        ("gtfs", folder / "city", "--out", folder / "feed.zip"),
    ):
        cost = hubline(*command)
        seconds = f"{cost.seconds:.1f}", f"{cost.seconds / baseline.seconds:.1f}"
        row(command[0], *seconds, f"{cost.megabytes:.0f}", f"{cost.megabytes / baseline.megabytes:.1f}")


def main(folder: Path) -> None:
    measures = runpy.run_path(str(shared("bench/feeds.py")))
    fleet = "Peak vehicles", "Blocks", "Least fleet"
    row("Feed", "Trips unchanged", "Hours ÷ its", *fleet, "Close times", "Without transfers", "Matrix time ÷ its")
    for name in FEEDS:
        _compare(name, measures, folder)
    _big_city(folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
