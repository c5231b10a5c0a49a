"""The hub planner's ways of bundling Benders cuts, on `hubs-10`. `python -m benchmarks.bundling`."""

import json
import tempfile
from pathlib import Path

import numpy as np

import hubline
from benchmarks.common import generator, row
from hubline.planners import compile_solvers
from hubline.planners.hubs.decompose import BUNDLINGS


def main() -> None:
    compile_solvers()
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "problem.json")
        file.write_text(json.dumps(generator()["PROBLEMS"]["hubs-10"](np.random.default_rng(1))))
        problem = hubline.read_problem(file)
    results = {
        name: hubline.solve(problem, method=f"benders-{name}", limits=hubline.Limits(seconds=30)) for name in BUNDLINGS
    }
    row("Cuts bundled by", "Seconds", "÷ by leg", "Gap")
    for name, result in results.items():
        gap = "optimal" if result.status == "optimal" else f"{1 - result.bound / result.objective:.2%}"
        row(name, f"{result.seconds:.1f}", f"{result.seconds / results['leg'].seconds:.1f}", gap)


if __name__ == "__main__":
    main()
