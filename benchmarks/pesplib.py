"""The search against the cycle-based MIP, at the same time limit. `python -m benchmarks.pesplib [SECONDS [SEED]]`."""

import sys
import tempfile
from pathlib import Path

from benchmarks.common import hubline, judged, row, shared


def main(seconds: str = "60", seed: str = "1") -> None:
    row("Problem", "Search", "MIP", "Search ÷ MIP", "Search seconds", "MIP seconds", "Search MB")
    for name in ("R1L1", "R4L4", "R1L1v", "BL1"):
        problem, values, costs = shared(f"data/pesplib/{name}.txt"), [], []
        for method in ("search", "mip"):
            with tempfile.TemporaryDirectory() as folder:
                out = Path(folder, "solution.json")
                costs.append(
                    hubline("solve", problem, "--method", method, "--time-limit", seconds, "--seed", seed, "--out", out)
                )
                values.append(None if costs[-1].exit_code else judged(problem, out))
        ratio = f"{values[0] / values[1]:.2f}" if all(values) else "–"
        shown = (f"{value:,.0f}" if value else "no plan" for value in values)
        row(name, *shown, ratio, *(f"{cost.seconds:.1f}" for cost in costs), f"{costs[0].megabytes:.0f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
