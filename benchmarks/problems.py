"""The default methods on synthetic problems, against doing without them. `python -m benchmarks.problems [PREFIX
[SEED]]`.

The baseline is the same problem's plan with no time to search: the greedy start, or no trucks.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.common import generator, hubline, judged, row

_SECONDS = {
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
            problem.write_text(json.dumps(generator()["PROBLEMS"][name](np.random.default_rng(int(seed)))))
            hubline("solve", problem, "--time-limit", 0.001, "--out", out)
            start = judged(problem, out)
            cost = hubline("solve", problem, "--time-limit", seconds, "--out", out)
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
