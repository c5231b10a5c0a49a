"""TimPassLib's instances with riders who re-route. `python -m benchmarks.rerouting [SECONDS]`.

The baselines are the timetable that comes with each, and one made for fixed routes in a third of the time. All are
scored with the riders on their quickest ways.
"""

import sys

from benchmarks.common import row, shared
from hubline import Limits, read_problem, solve


def main(seconds: str = "60") -> None:
    row("Instance", "Its own timetable", "Fixed routes", "Re-routing", "Bound", "Re-routing ÷ own", "Minutes a rider")
    for name in ("toy_2", "Erding_NDP_S020", "Schweiz_Fernverkehr"):
        problem = read_problem(shared(f"data/timpasslib/{name}"))
        fixed = solve(problem.with_weights(problem.weight), limits=Limits(seconds=float(seconds) / 3), seed=1)
        result, own = (
            solve(problem, limits=Limits(seconds=float(seconds)), seed=1),
            problem.evaluate(problem.instance.times),
        )
        values = (own, problem.evaluate(fixed.solution), result.objective, result.bound)
        each = f"{result.objective / problem.instance.riders.sum():.2f}"
        row(name, *(f"{value:,.0f}" for value in values), f"{result.objective / own:.4f}", each)


if __name__ == "__main__":
    main(*sys.argv[1:])
