"""Import 3 million bike trips and 5 million stop times, against pandas merely reading them.

`python -m benchmarks.large_files`
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import hubline, measure, row

READ_ONLY = "import sys, pandas; pandas.read_csv(sys.argv[1], dtype=str)"


def write_trips(file: Path, trips: int = 3_000_000, stations: int = 2000) -> None:
    """A month in the layout that the largest systems publish, with a position of its own for every third trip."""
    random = np.random.default_rng(0)
    places = np.array([40.7, -74.0]) + random.normal(0, 0.04, (stations, 2))
    columns = {"ride_id": [f"{n:016X}" for n in random.integers(2**62, size=trips)], "rideable_type": "classic_bike"}
    start = np.datetime64("2024-05-01") + random.integers(31 * 86_400_000, size=trips).astype("timedelta64[ms]")
    columns |= {
        "started_at": start,
        "ended_at": start + random.integers(2_000_000, size=trips).astype("timedelta64[ms]"),
    }
    for side in ("start", "end"):
        station = random.integers(stations, size=trips)
        lat, lng = (
            (places[station] + (np.arange(trips) % 3 == 0)[:, None] * random.normal(0, 1e-4, (trips, 2))).round(8).T
        )
        names = np.array([f"Street {n} & Avenue {n % 37}" for n in range(stations)], dtype=object)
        columns |= {f"{side}_station_name": names[station], f"{side}_station_id": 5000 + station}
        columns |= {f"{side}_lat": lat, f"{side}_lng": lng}
    pd.DataFrame(columns | {"member_casual": "member"}).to_csv(file, index=False)


def write_feed(folder: Path, routes: int = 500, trips: int = 250, calls: int = 40) -> None:
    folder.mkdir()
    stop = np.arange(routes * calls)
    positions = {"stop_lat": 45 + stop // calls * 0.001, "stop_lon": 9 + stop % calls * 0.005}
    pd.DataFrame({"stop_id": stop, "stop_name": [f"Stop {n}" for n in stop], **positions}).to_csv(
        folder / "stops.txt", index=False
    )
    pd.DataFrame({"route_id": range(routes), "route_type": 3}).to_csv(folder / "routes.txt", index=False)
    trip = np.arange(routes * trips)
    ids = np.array([f"weekday-trip-{n}" for n in trip], dtype=object)
    pd.DataFrame({"route_id": trip // trips, "service_id": "w", "trip_id": ids}).to_csv(
        folder / "trips.txt", index=False
    )
    (folder / "calendar_dates.txt").write_text("service_id,date,exception_type\nw,20250305,1\n")
    trip, order = np.repeat(trip, calls), np.tile(np.arange(calls), len(trip))
    clock = np.array([f"{s // 3600:02}:{s // 60 % 60:02}:{s % 60:02}" for s in range(100_000)], dtype=object)
    times = clock[18_000 + trip % trips // 2 * 480 + trip // trips + order * 70]
    columns = {"trip_id": ids[trip], "arrival_time": times, "departure_time": times, "stop_sequence": order}
    columns |= {
        "stop_id": trip // trips * calls + np.where(trip % 2, calls - 1 - order, order),
        "pickup_type": 0,
        "drop_off_type": 0,
    }
    pd.DataFrame(columns).to_csv(folder / "stop_times.txt", index=False)


def main(folder: Path) -> None:
    write_trips(folder / "trips.csv")
    write_feed(folder / "feed")
    row("File", "Seconds", "÷ reading alone", "MB", "÷ reading alone")
    for title, option, source, file in (
        ("3 million bike trips", "--bike-trips", "trips.csv", "trips.csv"),
        ("5 million stop times", "--gtfs", "feed", "feed/stop_times.txt"),
    ):
        baseline, cost = (
            measure("-c", READ_ONLY, folder / file),
            hubline("import", option, folder / source, "--out", folder / "out"),
        )
        assert not cost.exit_code
        time, memory = cost.seconds / baseline.seconds, cost.megabytes / baseline.megabytes
        row(title, f"{cost.seconds:.1f}", f"{time:.1f}", f"{cost.megabytes:.0f}", f"{memory:.1f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
