"""The experiment of Lindner, Liebchen and Masing (ATMOS 2021) on R1L1, at a laptop's scale.

`python -m benchmarks.cycle_bases bounds [SECONDS]`: the bound by basis, against that of the span basis.
`python -m benchmarks.cycle_bases fronts [SECONDS]`: slack against vehicles, for four minimum turnarounds.
"""

import sys
from concurrent.futures import ThreadPoolExecutor

from benchmarks.common import row, shared
from hubline import Limits, read_problem, solve
from hubline.planners.timetable.problem import Problem
from hubline.planners.timetable.railway import with_turnarounds
from hubline.planners.timetable.solve import solve as solve_timetable

WEIGHTS = (0, 2500, 5000, 10_000, 20_000, 40_000, 80_000)


def bounds(problem: Problem, seconds: float) -> None:
    """Each method has one core, and starts from a good timetable."""
    closed, start = with_turnarounds(problem).problem, solve(problem, limits=Limits(seconds=5)).solution
    methods = ("mip-span", "mip", "mip-forward-span", "mip-forward-bottleneck", "mip-ilty", "search")
    limits = Limits(seconds=seconds, cores=1)
    with ThreadPoolExecutor(Limits().workers()) as pool:
        results = list(pool.map(lambda method: solve(closed, limits=limits, method=method, start=start), methods))
    row("Method", "Bound", "÷ span", "Notes")
    for method, result in zip(methods, results, strict=True):
        row(method, f"{result.bound:,.0f}", f"{result.bound / results[0].bound:.2f}", " ".join(result.notes))


def fronts(problem: Problem, seconds: float) -> None:
    def front(minimum: int) -> tuple[int, list[tuple[int, float]]]:
        points, times = [], None
        for weight in WEIGHTS:
            railway = with_turnarounds(problem, minimum=minimum, weight=weight)
            limits = Limits(seconds=seconds, cores=1)
            times = solve_timetable(railway.problem, limits=limits, seed=1, start=times, prove=False).solution
            points.append((railway.vehicles(times), problem.evaluate(times)))
        kept = [a for a in sorted(set(points)) if not any(b[0] <= a[0] and b[1] < a[1] for b in points)]
        return railway.fewest_vehicles(), kept

    row("Minimum turnaround", "Fewest vehicles, proven", "Vehicles: weighted slack in millions")
    with ThreadPoolExecutor(Limits().workers()) as pool:
        for minimum, (fewest, points) in zip((0, 5, 10, 15), pool.map(front, (0, 5, 10, 15)), strict=True):
            row(minimum, fewest, " · ".join(f"{vehicles}: {slack / 1e6:.2f}" for vehicles, slack in points))


def main(experiment: str = "bounds", seconds: str = "") -> None:
    problem = read_problem(shared("data/pesplib/R1L1.txt"))
    if experiment == "fronts":
        fronts(problem, float(seconds or 8))
    else:
        bounds(problem, float(seconds or 60))


if __name__ == "__main__":
    main(*sys.argv[1:])
