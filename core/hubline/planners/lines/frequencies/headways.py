"""The headways of a given set of lines, in each period.

Sets: periods t; lines l; arcs a; trips k, each with its direct rides and its paths that are quick enough.
Variables: f[t, l] runs an hour; the riders on each ride and path.
Constraints: every rider travels; an arc's riders fit in the places of all its lines; a line's direct riders fit in its
own; enough riders go direct; no arc has too many runs. The last four may be broken at a high price, to show what fails.
Objective: minimise the cost of the runs.

Paths are generated as they are needed. The LP's runs are rounded up to the lines' headways, and then lowered one step
at a time for as long as the LP finds room for everyone.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hubline.planners.lines.frequencies.fleet import Fleet, share_fleet
from hubline.planners.lines.frequencies.lp import Paths, Program
from hubline.planners.lines.frequencies.model import Network, Offer, Standard
from hubline.solving.arrays import FAR, Floats, Ints
from hubline.solving.paths import closure

_BROKEN = 1e-5
_PER_DIRECT_RIDER = 1e-3
_MOST_ROUNDS = 8


@dataclass(frozen=True, kw_only=True)
class LinePlan:
    """`choice` picks each offer's headway, by period. `loads`, `overload` and `extra_runs` are by period and arc.

    `too_long` holds, by node and node, the detour of each trip that has no quick enough path, and 0 for the others.
    """

    offers: Sequence[Offer]
    choice: Ints
    cost: float
    fleet: Fleet
    direct: float
    loads: Floats
    places: Floats
    overload: Floats
    extra_runs: Floats
    too_long: Floats

    def faults(self, standard: Standard) -> int:
        """How many of the standard's rules it breaks."""
        wrong = self.too_long.any(), self.overload.any(), self.extra_runs.any(), self.direct < standard.direct - _BROKEN
        return sum(map(bool, wrong)) + (self.fleet.size > (standard.fleet or np.inf))


class Headways:
    def __init__(self, network: Network, standard: Standard, offers: Sequence[Offer], limits: Floats) -> None:
        self.network, self.standard, self.offers, self.program = network, standard, offers, Program()
        self.arcs, periods = [network.arcs_of(offer.walks) for offer in offers], len(network.demand)
        served = np.unique(np.concatenate(self.arcs))
        ride, has_trips = closure(network.only(served)), network.demand.any(axis=0)
        self.too_long = np.where(
            has_trips & (ride > limits), np.where(ride < FAR, ride / network.quickest.clip(1e-9), np.inf), 0
        )
        demand, program = network.demand * (ride < FAR), self.program
        # Riders count in thousandths of all, and money in what one more vehicle costs on a mean line.
        self.unit = float(network.demand.sum()) / 1000
        self.money = float(np.mean([offer.costs[0] / max(1, offer.vehicles[0]) for offer in offers])) / 10 or 1.0
        self.arc_rows = program.rows(-np.inf, np.zeros((periods, len(network.arcs))))
        self.run_rows = program.rows(-np.inf, np.full(self.arc_rows.shape, standard.most_runs))
        self.direct_row = program.rows([1000 * standard.direct], np.inf)
        self.paths = [
            Paths(program, network, table / self.unit, rows, served, np.maximum(limits, ride + 1e-6))
            for table, rows in zip(demand, self.arc_rows, strict=True)
        ]
        self.rides: list[Ints] = []
        self.runs = np.array(
            [[self._add_line(period, line, limits) for line in range(len(offers))] for period in range(periods)]
        )
        self.overload, self.extra_runs = program.slack(self.arc_rows, -1, 1e4), program.slack(self.run_rows, -1, 1e6)
        self.shortfall = program.slack(self.direct_row, 1, 1e3)

    def _add_line(self, period: int, line: int, limits: Floats) -> int:
        """Add its direct rides, and return the column of its runs."""
        offer, program, paths, arcs = self.offers[line], self.program, self.paths[period], self.arcs[line]
        own_rows, trip_row, start = program.rows(-np.inf, np.zeros(len(arcs))), np.full(limits.shape, -1), 0
        trip_row[paths.origin, paths.destination] = paths.trip_rows
        for walk in map(np.array, offer.walks):
            elapsed, (on, off) = (
                np.r_[0, self.network.minutes[walk[:-1], walk[1:]].cumsum()],
                np.triu_indices(len(walk), 1),
            )
            good = (trip_row[walk[on], walk[off]] >= 0) & (elapsed[off] - elapsed[on] <= limits[walk[on], walk[off]])
            on, off, steps = on[good], off[good], np.arange(len(walk) - 1)
            ride, step = np.nonzero((on[:, None] <= steps) & (steps < off[:, None]))
            each, on_arcs = np.arange(len(on)), self.arc_rows[period, arcs[start + step]]
            entries = (
                (trip_row[walk[on], walk[off]], each, 1),
                (self.direct_row, each, 1),
                (own_rows[start + step], ride, 1),
                (on_arcs, ride, 1),
            )
            self.rides.append(
                program.columns(1e-5 * (elapsed[off] - elapsed[on]) - _PER_DIRECT_RIDER, np.inf, *entries)
            )
            start += len(steps)
        places, per_run = -offer.capacity / self.unit, offer.costs[-1] * offer.headways[-1] / 60 / self.money
        offered = (own_rows, 0, places), (self.arc_rows[period, arcs], 0, places), (self.run_rows[period, arcs], 0, 1)
        return int(program.columns([per_run], np.inf, *offered)[0])

    def solve(self, deadline: float, start: Ints | None = None, per_vehicle: float = 0) -> LinePlan:
        """`start` is a choice to try besides the LP's. `per_vehicle` is an extra cost, by which to order the steps."""
        periods = len(self.runs)
        fewest, most = (np.tile([60 / offer.headways[end] for offer in self.offers], (periods, 1)) for end in (0, -1))
        self._broken(fewest, most)
        runs = self.program.values[self.runs]
        rounded = [
            [
                min(len(o.headways) - 1, int((60 / np.array(o.headways) < f - 1e-6).sum()))
                for o, f in zip(self.offers, row, strict=True)
            ]
            for row in runs
        ]
        starts = [np.array(rounded), *([] if start is None else [np.tile(start, (periods, 1))])]
        tried = [(round(self._try(choice), 4), self._cost(choice), at) for at, choice in enumerate(starts)]
        broken, _, at = min(tried)
        choice, stuck = starts[at], set[tuple[int, int]]()
        while time.monotonic() < deadline and (
            steps := [(t, n) for t, n in np.argwhere(choice > 0).tolist() if (t, n) not in stuck]
        ):
            step = max(steps, key=lambda step: self._saving(choice, step, runs, per_vehicle))
            choice[step] -= 1
            if (now := self._try(choice)) > broken + 1e-4:
                choice[step] += 1
                stuck.add(step)
            broken = min(broken, now)
        return self._plan(choice)

    def as_today(self) -> LinePlan:
        return self._plan(np.tile([offer.own for offer in self.offers], (len(self.runs), 1)))

    def _saving(self, choice: Ints, step: tuple[int, int], runs: Floats, per_vehicle: float) -> float:
        """Lines that the LP would run less come first."""
        offer, at = self.offers[step[1]], choice[step]
        saved = offer.costs[at] - offer.costs[at - 1] + per_vehicle * (offer.vehicles[at] - offer.vehicles[at - 1])
        return float(saved * 60 / offer.headways[at] / max(runs[step], 1e-9))

    def _cost(self, choice: Ints) -> float:
        return sum(
            offer.costs[at] for row in choice.tolist() for offer, at in zip(self.offers, row, strict=True)
        ) / len(choice)

    def _runs(self, choice: Ints) -> Floats:
        return np.array(
            [[60 / offer.headways[at] for offer, at in zip(self.offers, row, strict=True)] for row in choice.tolist()]
        )

    def _try(self, choice: Ints) -> float:
        return self._broken(self._runs(choice), self._runs(choice), only_if_broken=True)

    def _broken(self, fewest: Floats, most: Floats, *, only_if_broken: bool = False) -> float:
        """Solve with the runs within these bounds. Returns by how much the rules are broken."""
        self.program.bound(self.runs, fewest, most)
        for rounds_left in range(_MOST_ROUNDS, -1, -1):
            self.program.solve()
            values = self.program.values
            broken = float(
                values[self.overload].sum() + 100 * values[self.extra_runs].sum() + values[self.shortfall].sum() / 10
            )
            if (
                not rounds_left
                or (only_if_broken and broken < _BROKEN)
                or not sum(paths.generate() for paths in self.paths)
            ):
                break
        return broken

    def _plan(self, choice: Ints) -> LinePlan:
        self._try(choice)
        values, places = self.program.values, np.zeros(self.arc_rows.shape)
        for offer, arcs, runs in zip(self.offers, self.arcs, self._runs(choice).T, strict=True):
            np.add.at(places.T, arcs, offer.capacity * runs)
        overload, extra_runs = (
            np.where(values[columns] > _BROKEN, values[columns], 0) for columns in (self.overload, self.extra_runs)
        )
        free = np.array(self.program.highs.getSolution().row_value)[self.arc_rows] + overload
        vehicles = np.array(
            [[offer.vehicles[at] for offer, at in zip(self.offers, row, strict=True)] for row in choice.tolist()]
        )
        return LinePlan(
            offers=self.offers,
            choice=choice,
            cost=self._cost(choice),
            fleet=share_fleet(self.network, self.offers, vehicles),
            direct=float(values[np.concatenate(self.rides)].sum()) / 1000,
            loads=(places + self.unit * free).clip(0),
            places=places,
            overload=self.unit * overload,
            extra_runs=extra_runs,
            too_long=self.too_long,
        )
