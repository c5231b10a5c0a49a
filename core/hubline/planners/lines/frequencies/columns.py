"""Generate lines and riders' paths by column generation.

Sets: lines l and paths, both growing; arcs a; the busiest pairs of nodes p.
Variables: f[l] runs an hour; riders on each path; y[p], the share of pair p that rides direct.
Constraints: every rider travels; an arc's riders fit in its lines; an arc that some trip cannot do without has a line
at the longest headway or better; y[p] is at most the number of such lines that serve p directly;
the y carry enough riders.
Objective: minimise the cost of the runs.

A line is worth adding if its arcs and pairs earn more than it costs. Finding the best is a longest-path problem, so it
is searched for, and the LP's value is therefore no bound.
"""

import math
import time
from collections.abc import Sequence

import numpy as np

from hubline.planners.lines.frequencies.lp import Paths, Program
from hubline.planners.lines.frequencies.model import Network, Offer, Standard
from hubline.planners.lines.problem import Route, direct_minutes
from hubline.planners.lines.shapes import Small, Streets, copy_route, draw_route, is_route, reshape, row_width
from hubline.solving.arrays import Flags, Floats
from hubline.solving.chance import Dice, uniform
from hubline.solving.compiled import kernel

_MOST_PAIRS = 600
_MOST_ROUNDS = 25
_LINES_PER_ROUND = 24
_STEPS = 1500


def generate_lines(
    network: Network,
    standard: Standard,
    offers: Sequence[Offer],
    streets: Streets,
    essential: Flags,
    dice: Dice,
    deadline: float,
) -> list[tuple[Route, float]]:
    """The new lines that the LP has taken up, with their runs an hour, the most used first."""
    program, limits, mode, fewest = Program(), standard.limits(network), network.mode, 60 / standard.headways[0]
    trips, peak = network.demand.mean(axis=0), network.demand[network.demand.sum(axis=(1, 2)).argmax()]
    unit, both = float(peak.sum()) / 1000, np.triu(trips + trips.T)
    a, b = np.unravel_index(np.argsort(-both, axis=None)[: min(_MOST_PAIRS, np.count_nonzero(both))], both.shape)
    arc_rows, run_rows = program.rows(-np.inf, np.zeros(len(network.arcs))), program.rows(fewest * essential, np.inf)
    pair_rows, direct_row = program.rows(-np.inf, np.zeros(len(a))), program.rows([1000 * standard.direct], np.inf)
    each = np.arange(len(a))
    program.columns(np.zeros(len(a)), 1, (pair_rows, each, 1), (direct_row, each, 1000 * both[a, b] / both[a, b].sum()))
    per_link = 2 * (network.minutes * mode.cost_per_hour / 60 + network.km * mode.cost_per_km) + 1e-3
    turning, dear = 2 * mode.turnaround_min * mode.cost_per_hour / 60, 10 * float(per_link[network.usable].sum())
    for rows, sign, cost in (
        (arc_rows, -1, dear * unit / max(1, mode.capacity)),
        (run_rows, 1, dear),
        (direct_row, 1, dear),
    ):
        program.slack(rows, sign, cost)
    paths = Paths(program, network, peak / unit, arc_rows, np.arange(len(network.arcs)), limits)

    def add(walks: Sequence[Route], capacity: float, per_run: float) -> int:
        arcs, is_direct = network.arcs_of(walks), direct_minutes(network.minutes, walks) <= limits
        entries = (
            (arc_rows[arcs], 0, -capacity / unit),
            (run_rows[arcs], 0, 1),
            (pair_rows, 0, (0.0 - is_direct[a, b] - is_direct[b, a]) / 2 / fewest),
        )
        return int(program.columns([per_run], np.inf, *entries)[0])

    for offer in offers:
        column = np.array([add(offer.walks, offer.capacity, offer.costs[-1] * offer.headways[-1] / 60)])
        program.bound(column, np.array([60 / offer.headways[0] * offer.is_locked]), np.array([60 / offer.headways[-1]]))
    columns, trials = dict[Route, int](), np.zeros((3, row_width(streets)), np.int32)
    for _ in range(_MOST_ROUNDS):
        program.solve()
        used = sorted(
            (route for route in columns if program.values[columns[route]] > 1e-6),
            key=lambda r: -program.values[columns[r]],
        )
        found = [(route, float(program.values[columns[route]])) for route in used]
        earns, pairs, before = np.zeros_like(limits), np.zeros_like(limits), len(columns)
        earns[tuple(network.arcs.T)] = program.duals[run_rows] - program.duals[arc_rows] * mode.capacity / unit
        pairs[a, b] = pairs[b, a] = -program.duals[pair_rows] / fewest
        for attempt in range(_LINES_PER_ROUND if time.monotonic() < deadline else 0):
            start = used[int(uniform(dice) * len(used))] if used and attempt % 2 else ()
            trials[0, : 1 + len(start)] = len(start), *start
            gain = (
                price_line(streets, network.minutes, earns + earns.T - per_link, pairs, limits, trials, dice) - turning
            )
            route = min(way := tuple(trials[2, 1 : 1 + trials[2, 0]].tolist()), way[::-1])
            if gain > 1e-3 and route not in columns:
                columns[route] = add(
                    (route, route[::-1]), mode.capacity, turning + float(per_link[route[:-1], route[1:]].sum())
                )
        if time.monotonic() > deadline or (not paths.generate() and len(columns) == before):
            break
    return found


@kernel
def price_line(
    streets: Streets, minutes: Floats, links: Floats, pairs: Floats, limits: Floats, rows: Small, dice: Dice
) -> float:
    """Anneal the route in `rows[0]`, or a new one, for the most from its links and direct pairs.
    The best is in `rows[2]`.
    """
    route, trial, best = rows[0], rows[1], rows[2]
    for _ in range(200):
        if not is_route(streets, route):
            draw_route(streets, route, dice)
    if not is_route(streets, route):
        return 0.0
    most = now = _earnings(minutes, links, pairs, limits, route)
    copy_route(route, best)
    for step in range(_STEPS):
        reshape(streets, route, trial, dice)
        if is_route(streets, trial):
            tried = _earnings(minutes, links, pairs, limits, trial)
            if tried >= now + 0.05 * abs(most) * (1 - step / _STEPS) * math.log(1 - uniform(dice)):
                now = tried
                copy_route(trial, route)
            if now > most:
                most = now
                copy_route(route, best)
    return most


@kernel
def _earnings(minutes: Floats, links: Floats, pairs: Floats, limits: Floats, route: Small) -> float:
    total = 0.0
    for on in range(1, route[0]):
        total, ridden = total + links[route[on], route[on + 1]], 0.0
        for off in range(on + 1, route[0] + 1):
            ridden += minutes[route[off - 1], route[off]]
            total += pairs[route[on], route[off]] if ridden <= limits[route[on], route[off]] else 0.0
    return total
