"""A batch on two Dask workers, against one. `python -m benchmarks.cluster`.

Every run ends by itself, so both have the same work to do. A time limit would scale perfectly, whatever happened.
"""

import tempfile
from pathlib import Path

from benchmarks.common import hubline, row
from tests.cluster import Cluster

_RUNS = 16


def main() -> None:
    row("Workers", "Seconds", "Speed ÷ one worker")
    with tempfile.TemporaryDirectory() as folder, Cluster(Path(folder)) as cluster:
        city, baseline = Path(folder, "city"), 0.0
        hubline("example", "--out", city)

        def batch(runs: int, out: str) -> float:
            seeds = [part for seed in range(runs) for part in ("--seed", seed)]
            options = ["--time-limit", 600, "--scheduler", cluster.address, "--out", Path(folder, out)]
            return hubline("batch", "timetable", city, *seeds, *options).seconds

        for workers in (1, 2):
            cluster.add_worker()
            batch(workers, f"loading-{workers}")
            seconds = batch(_RUNS, str(workers))
            baseline = baseline or seconds
            row(workers, f"{seconds:.1f}", f"{baseline / seconds:.2f}")


if __name__ == "__main__":
    main()
