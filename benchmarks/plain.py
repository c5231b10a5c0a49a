"""Each default method against its plain Pyomo model. `python -m benchmarks.plain [LADDER...]`.

A ladder's problems grow until the plain model no longer finishes in ten minutes. Both run on one core, one after the
other. Seconds count from the start of the solve.
"""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import hubline
from benchmarks.common import generator, row
from hubline.planners import compile_solvers

_LIMIT_SECONDS = 600
_LADDERS: dict[str, tuple[str, list[dict[str, Any]]]] = {
    "least-time": (
        "siting",
        [{"candidates": n, "lines": 16, "pairs": 130 * n, "count": 2 * n // 5} for n in (12, 14, 16, 19)],
    ),
    "most-trips": (
        "siting",
        [{"candidates": 19, "lines": 16, "pairs": n, "count": 9, "threshold": 15} for n in (40, 60, 90, 150)],
    ),
    "hubs": ("hubs", [{"count": 10, "trips": n} for n in (1000, 2000, 4000, 8000)]),
    "rebalancing": (
        "rebalancing",
        [{"stations": n, "periods": 12, "clustered": False, "trucks": 1} for n in (6, 8, 12, 16, 24, 36, 54, 80)],
    ),
}


def _reached(result: Any, objective: float) -> float | None:
    return next((seconds for seconds, value in result.history if abs(value - objective) <= 1e-6 * abs(objective)), None)


def climb(name: str) -> None:
    kind, sizes = _LADDERS[name]
    for size in sizes:
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "problem.json")
            file.write_text(json.dumps(generator()[kind](np.random.default_rng(1), **size)))
            problem = hubline.read_problem(file)
        plain = hubline.solve(problem, method="mip", limits=hubline.Limits(seconds=_LIMIT_SECONDS, cores=1))
        label = ", ".join(f"{key} {value}" for key, value in size.items())
        if plain.status != "optimal":
            row(name, label, "not finished")
            return
        default = hubline.solve(problem, limits=hubline.Limits(seconds=30, cores=1))
        late, soon = (_reached(result, plain.objective) for result in (plain, default))
        found = (f"{soon:.3f}", f"{late / soon:,.0f}") if soon else ("not reached", "–")
        proof = (
            (f"{default.seconds:.2f}", f"{plain.seconds / default.seconds:,.0f}")
            if default.status == "optimal"
            else ("no proof", "–")
        )
        row(name, label, f"{plain.objective:,.2f}", f"{late:.1f}", *found, f"{plain.seconds:.1f}", *proof)


def main(*names: str) -> None:
    compile_solvers()
    row(
        "Ladder",
        "Size",
        "Optimum",
        "Plain finds it",
        "Default finds it",
        "Ratio",
        "Plain proves it",
        "Default proves it",
        "Ratio",
    )
    for name in names or _LADDERS:
        climb(name)


if __name__ == "__main__":
    main(*sys.argv[1:])
