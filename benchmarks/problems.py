"""The default methods on the benchmark problems. `python -m benchmarks.problems [PREFIX [SEED]]`.

The baseline is the same command's plan with a millisecond to search.
Routes need more for any plan, and get two seconds.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.common import generator, hubline, judged, row, shared

_SECONDS = {
    "hubs-10": 15,
    "hubs-20": 60,
    "hubs-20-x10": 300,
    "mandl-6": 10,
    "mumford0": 60,
    "mumford1": 60,
    "mumford3": 300,
    "siting-19-demand": 10,
    "siting-30-cost": 60,
    "siting-30-demand": 60,
    "siting-131-cost": 120,
    "siting-131-demand": 120,
    "rebalancing-6": 10,
    "rebalancing-25r": 30,
    "rebalancing-50c": 30,
    "rebalancing-100r": 30,
    "rebalancing-100c": 30,
    "rebalancing-1000r": 60,
}


def main(prefix: str = "", seed: str = "1") -> None:
    row("Problem", "Limit", "Seconds", "MB", "Objective", "÷ start", "Bound", "Gap")
    for name, seconds in _SECONDS.items():
        if not name.startswith(prefix):
            continue
        with tempfile.TemporaryDirectory() as folder:
            problem, out = Path(folder, "problem.json"), Path(folder, "solution.json")
            if make := generator()["PROBLEMS"].get(name):
                problem.write_text(json.dumps(make(np.random.default_rng(int(seed)))))
            else:
                problem = shared(f"data/lines/{name}.json")
            hubline("solve", problem, "--time-limit", 0.001 if make else 2, "--out", out)
            start = judged(problem, out)
            cost = hubline("solve", problem, "--time-limit", seconds, "--seed", seed, "--out", out)
            value, bound = judged(problem, out), json.loads(out.read_text())["bound"]
        gap = "optimal" if abs(value - bound) <= 1e-9 * value else f"{abs(value - bound) / value:.2%}"
        shown = (f"{number:,.2f}".removesuffix(".00") for number in (value, bound))
        row(
            name,
            seconds,
            f"{cost.seconds:.1f}",
            f"{cost.megabytes:.0f}",
            next(shown),
            f"{value / start:.3f}",
            next(shown),
            gap,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
