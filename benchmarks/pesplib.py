"""The search against the cycle-based MIP, at the same time limit.
`python -m benchmarks.pesplib [SECONDS [SEED [NAME…]]]`.

Above two minutes the MIP is left out, and the baseline is the search itself at one minute.
"""

import json
import sys
import tempfile
from pathlib import Path

from benchmarks.common import hubline, judged, row, shared


def solved(problem: Path, method: str, seconds: str, seed: str) -> tuple[float | None, float | None, float]:
    """The judged objective, the bound, and the megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "solution.json")
        cost = hubline("solve", problem, "--method", method, "--time-limit", seconds, "--seed", seed, "--out", out)
        return None if cost.exit_code else judged(problem, out), json.loads(out.read_text())["bound"], cost.megabytes


def main(seconds: str = "60", seed: str = "1", *names: str) -> None:
    row("Problem", "Search", "Its bound", "Baseline", "Its bound", "Search ÷ baseline", "Search MB")
    for name in names or ("R1L1", "R4L4", "R1L1v", "BL1"):
        problem = shared(f"data/pesplib/{name}.txt")
        search = solved(problem, "search", seconds, seed)
        baseline = solved(problem, *(("mip", seconds) if float(seconds) <= 120 else ("search", "60")), seed)
        ratio = f"{search[0] / baseline[0]:.3f}" if search[0] and baseline[0] else "–"
        shown = ("none" if value is None else f"{value:,.0f}" for value in (*search[:2], *baseline[:2]))
        row(name, *shown, ratio, f"{search[2]:.0f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
