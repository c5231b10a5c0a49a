"""The vehicle planner. `python -m benchmarks.vehicles [problems|flows|cities]...`, by default all three.

- `problems`: the multi-depot problems, by the default method and by the plain model in HiGHS, with the same time.
- `flows`: the least fleet and cost of a real day, against SciPy's assignment solver and, if it is installed, OR-Tools'
  minimum-cost flow. The peers are handed every possible link with its cost, and only their solve is timed.
- `cities`: a whole front from the command line, and the independent measure of the feed that its plan exports.
"""

import csv
import datetime
import json
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment

from benchmarks.common import hubline, judged, row, shared
from hubline import import_city
from hubline.planners import prepare
from hubline.planners.vehicles.build import build_day
from hubline.planners.vehicles.settings import VehicleSettings
from hubline.scenario.service import day_type_of
from hubline.solvers.vehicles.blocks import NO_TRIP
from hubline.solvers.vehicles.day.assignment import assign_successors
from hubline.solvers.vehicles.day.greedy import greedy_successors
from hubline.solvers.vehicles.day.measures import housed, measure
from hubline.solvers.vehicles.day.pricing import link_costs
from hubline.solvers.vehicles.day.problem import Day
from hubline.solving.arrays import Floats

# Each problem's time limit and published optimum.
_PROBLEMS = {
    "m4n500s0": (30, 1_289_114),
    "m4n500s1": (30, 1_241_618),
    "m8n500s1": (60, 1_276_919),
    "m4n1000s4": (120, 2_519_191),
}
_CITIES = {
    "Barrie": ("gtfs/barrie.zip", "2025-12-24"),
    "Chattanooga": ("chattanooga/gtfs.zip", "2022-01-12"),
    "Sherbrooke": ("gtfs/sherbrooke.zip", "2014-09-10"),
    "Boston": ("boston/gtfs.zip", "2025-02-05"),
}
_LARGER_CITY = {"New York": ("gtfs/nyc-subway.zip", "2018-07-11")}
_VEHICLE_WEIGHT = 1e7
_WHOLE_COST_SCALE = 1000


def problems() -> None:
    row("Problem", "Limit", "Default", "Above the optimum", "Bound", "Seconds", "Plain model", "Default ÷ plain")
    for name, (seconds, optimum) in _PROBLEMS.items():
        problem = shared(f"data/problems/vehicles-{name}.json.gz")
        with tempfile.TemporaryDirectory() as folder:
            out = Path(folder, "solution.json")
            cost = hubline("solve", problem, "--time-limit", seconds, "--out", out)
            value = judged(problem, out)
            bound = json.loads(out.read_text())["bound"]
            plain_cost = hubline("solve", problem, "--method", "mip", "--time-limit", seconds, "--out", out)
            plain = None if plain_cost.exit_code else judged(problem, out)
        against = (f"{plain:,.0f}", f"{value / plain:.3f}") if plain else ("no plan", "")
        row(
            name,
            seconds,
            f"{value:,.0f}",
            f"{value / optimum - 1:.4%}",
            f"{bound:,.0f}",
            f"{cost.seconds:.0f}",
            *against,
        )


def flows() -> None:
    prepare("vehicles", {}, None)
    row("City", "Trips", "Fleet", "Hubline (s)", "SciPy (s)", "OR-Tools (s)", "Faster peer ÷ Hubline")
    for city, (feed, date) in (_CITIES | _LARGER_CITY).items():
        scenario = import_city({"gtfs": shared(f"data/{feed}")}, date=datetime.date.fromisoformat(date)).scenario
        day = build_day(scenario, day_type_of(scenario), VehicleSettings(layover_min=3), 0).day
        no_shift = np.zeros(day.trip_count, np.int64)
        began = time.perf_counter()
        found = assign_successors(day, greedy_successors(day), no_shift, fleet=0, should_stop=lambda: False)
        seconds = time.perf_counter() - began
        schedule = housed(day, found.successor, no_shift)
        objective = _VEHICLE_WEIGHT * schedule.fleet + measure(day, schedule).cost

        costs = _all_costs(day)
        peers = [_by_scipy(*costs), *([_by_ortools(*costs)] if find_spec("ortools") else [])]
        assert all(abs(value - objective) < day.trip_count / _WHOLE_COST_SCALE for value, _ in peers), "they disagree"
        times = [f"{taken:.2f}" for _, taken in peers] + ["not installed"]
        ratio = min(taken for _, taken in peers) / seconds
        row(city, f"{day.trip_count:,}", schedule.fleet, f"{seconds:.2f}", *times[:2], f"{ratio:.1f}")


def _all_costs(day: Day) -> tuple[Floats, Floats, Floats]:
    """The cost of each link by trip and trip, which is infinite if it is not allowed; of pull-ins; and of pull-outs."""
    trips = day.trips
    driving = day.empty_runs.seconds_per_km * day.empty_runs.km[np.ix_(trips.destination, trips.origin)]
    has_time = trips.end[:, None] + driving <= trips.start - trips.layover + 1e-6
    before, after = np.nonzero(has_time & np.equal.outer(trips.pool, trips.pool))
    no_shift = np.zeros(day.trip_count, np.int64)
    links = np.full(has_time.shape, np.inf)
    links[before, after] = link_costs(day, no_shift, before, after, 0.0)
    every = np.arange(day.trip_count)
    none = np.full(day.trip_count, NO_TRIP)
    pull_out = _VEHICLE_WEIGHT + link_costs(day, no_shift, none, every, 0.0)
    return links, link_costs(day, no_shift, every, none, 0.0), pull_out


def _by_scipy(links: Floats, pull_in: Floats, pull_out: Floats) -> tuple[float, float]:
    """The objective and the seconds."""
    costs = np.minimum(links, np.add.outer(pull_in, pull_out))
    began = time.perf_counter()
    chosen = linear_sum_assignment(costs)
    return costs[chosen].sum(), time.perf_counter() - began


def _by_ortools(links: Floats, pull_in: Floats, pull_out: Floats) -> tuple[float, float]:
    """The objective and the seconds."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    size = len(links)
    before, after = np.nonzero(np.isfinite(links))
    every = np.arange(size)
    garage = np.full(size, 2 * size)
    tails = np.concatenate([before, every, garage])
    heads = np.concatenate([size + after, garage, size + every])
    costs = np.rint(_WHOLE_COST_SCALE * np.concatenate([links[before, after], pull_in, pull_out])).astype(np.int64)
    flow = SimpleMinCostFlow()
    flow.add_arcs_with_capacity_and_unit_cost(tails, heads, np.ones_like(tails), costs)
    flow.set_nodes_supplies(np.arange(2 * size), np.repeat([1, -1], size))
    began = time.perf_counter()
    flow.solve()
    return flow.optimal_cost() / _WHOLE_COST_SCALE, time.perf_counter() - began


def cities() -> None:
    titles = ("Trips", "Seconds", "Peak today", "Least fleet", "Cost ÷ today", "With shifts: fleet", "Cost ÷ today")
    row("City", *titles, "Wait ÷ today", "Impossible links")
    for city, (feed, date) in _CITIES.items():
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            hubline("import", "--gtfs", shared(f"data/{feed}"), "--date", date, "--out", folder / "city")
            options = ("--front", "--set", "shift_min=3", "--out", folder / "plan", "--apply", folder / "after")
            cost = hubline("plan", "vehicles", folder / "city", *options)
            hubline("gtfs", folder / "after", "--out", folder / "feed.zip")
            command = [sys.executable, shared("bench/feeds.py"), "facts", folder / "feed.zip", date]
            facts = json.loads(subprocess.check_output(command))
            summary = _read(folder / "plan/summary.csv")
            unshifted = [each for each in _read(folder / "plan/front.csv") if float(each["trips_shifted"]) == 0]
        today = {each["figure"]: float(each["today"]) for each in summary}
        chosen = {each["figure"]: float(each["plan"]) for each in summary}
        least = min(unshifted, key=lambda each: float(each["blocks"]))
        row(
            city,
            f"{facts['trips']:,}",
            f"{cost.seconds:.0f}",
            f"{today['peak_vehicles']:.0f}",
            least["blocks"],
            f"{float(least['cost_per_year']) / today['cost_per_year']:.3f}",
            f"{chosen['blocks']:.0f}",
            *(f"{chosen[figure] / today[figure]:.3f}" for figure in ("cost_per_year", "mean_transfer_wait_min")),
            facts["impossible_block_links"],
        )


def _read(file: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(file.read_text("utf-8-sig").splitlines()))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (problems, flows, cities)}
    for chosen_part in sys.argv[1:] or parts:
        parts[chosen_part]()
