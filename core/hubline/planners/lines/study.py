"""One question put to a scenario: its graph, its demand by period, and today's lines and service on them."""

import math
from collections import Counter
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from statistics import median

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import KDTree

from hubline.errors import InputError
from hubline.geo import in_space
from hubline.planners.lines.frequencies.headways import Headways
from hubline.planners.lines.frequencies.model import Network, Offer, Service, Standard, service_level
from hubline.planners.lines.graph import LineGraph, linked_stops
from hubline.planners.lines.problem import Route
from hubline.planners.lines.settings import LineSettings
from hubline.routing.demand import Trips, hourly_trips
from hubline.scenario.memo import per_scenario
from hubline.scenario.model import DEFAULT_MODES, LINE_COLOURS, Line, Mode, Scenario
from hubline.scenario.operations import line_figures
from hubline.scenario.periodic import periodic_model
from hubline.solving.arrays import Floats, Ints, sums
from hubline.wording import listing

NO_LINKS = "This scenario has no links to run lines on. Import a network, or draw a line on the map."
_HEADWAYS = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5, 10, 12, 15, 20, 30, 40, 60, 120)
_MOST_PERIODS = 8
_USUAL_HEADWAY_MIN, _USUAL_DETOUR, _USUAL_DIRECT_PERCENT, _USUAL_RUNS = 20, 1.5, 60.0, 60
_NEARLY_ALL = 0.95


def usual_mode(scenario: Scenario) -> str:
    """That of most lines. Without lines, the first that the scenario has changed, or else buses."""
    changed = sorted(key for key, mode in scenario.modes.items() if mode != DEFAULT_MODES.get(key))
    counted = Counter(line.mode for line in scenario.lines_by_name()).most_common(1)
    return counted[0][0] if counted else next(iter(changed), "bus" if "bus" in scenario.modes else min(scenario.modes))


class Study:
    """`scenario` is the periodic model of the `real` one, and `lines` holds those of its lines that lie on the graph.

    `edges` bounds the periods.
    """

    def __init__(self, real: Scenario, settings: LineSettings) -> None:
        self.real = real
        self.model = periodic_model(real)
        scenario = self.model.scenario
        self.scenario, self.settings, self.trips = scenario, settings, hourly_trips(scenario)
        if len(stops := linked_stops(scenario)) < 2:
            raise InputError(NO_LINKS)
        if (mode := (settings.mode or usual_mode(scenario)).lower()) not in scenario.modes:
            raise InputError(f"There is no mode “{mode}”. The modes are {listing(sorted(scenario.modes), most=20)}.")
        self.mode: Mode = scenario.modes[mode]
        if not self.mode.capacity:
            raise InputError(
                f"Vehicles of the mode “{mode}” have no room for riders. Give it a capacity on the Network page."
            )
        stop, flows = self._nearest(stops, self.trips), self.trips.per_hour.tocoo()
        busy = sums(1 + stop[np.r_[flows.row, flows.col]], np.tile(flows.data, 2), 1 + len(stops))[1:]
        self.graph = LineGraph(scenario, self.mode, settings.main_stops, dict(zip(stops, busy.tolist(), strict=True)))
        if not self.graph.usable.any():
            raise InputError(f"No link is open to the mode “{mode}”. Choose another mode, or draw one of its lines.")
        self.lines = [line for line in scenario.lines_by_name() if self.graph.walks(line)]
        self.locked = self._locked()
        self.edges, self.all_demand = self._by_period()
        if not self.all_demand.any():
            raise InputError(
                "No trip starts and ends within a walk of different stops. Import demand, or allow longer walks."
            )

    def _locked(self) -> set[str]:
        """Those that the user names, with all their branches; those of other modes; and those that hardly run."""
        lines = (*self.scenario.lines.values(), *self.real.lines.values())
        named = {getattr(line, field): line.id for field in ("name", "id") for line in lines}
        if unknown := [f"“{key}”" for key in self.settings.locked if key not in named]:
            raise InputError(f"There is no line {listing(unknown)} to lock. Give a line’s id or name.")
        chosen = {named[key] for key in self.settings.locked}
        return {
            line.id
            for line in self.lines
            if chosen & {line.id, self.model.real_line(line.id)} or line.mode != self.mode.id or line.id in self.rare
        }

    @cached_property
    def rare(self) -> set[str]:
        """The lines that run only once or twice in the window."""
        return {key for key, branch in self.model.branches.items() if branch.is_rare}

    def _nearest(self, stops: list[str], trips: Trips) -> Ints:
        """Each place's stop, or -1 beyond the longest walk."""
        usual = self.scenario.settings
        km, nearest = KDTree(in_space([self.scenario.stops[key].point for key in stops])).query(in_space(trips.places))
        return np.where(km * usual.detour <= usual.longest_walk_km, nearest, -1)

    def _by_period(self) -> tuple[list[float], Floats]:
        """Trips an hour by period, node and node. Demand that does not vary has one period."""
        window, stops = self.scenario.settings, sorted(self.graph.node_of)
        count = (
            1
            if self.trips.estimated
            else min(_MOST_PERIODS, max(1, round((window.end - window.start) / self.settings.period_min)))
        )
        edges, tables = np.linspace(window.start, window.end, count + 1).round().tolist(), []
        node = np.array([*(self.graph.node_of[key] for key in stops), -1])
        for start, end in pairwise(edges):
            trips = (
                hourly_trips(replace(self.scenario, settings=replace(window, start=start, end=end)))
                if count > 1
                else self.trips
            )
            at = node[self._nearest(stops, trips)]
            gather = csr_matrix(
                (np.ones((at >= 0).sum()), (at[at >= 0], np.flatnonzero(at >= 0))), (len(self.graph.nodes), len(at))
            )
            table = (gather @ trips.per_hour @ gather.T).toarray().round(6) * (trips.estimated == self.trips.estimated)
            tables.append(table - np.diag(table.diagonal()))
        steady = all(np.allclose(table, tables[0]) for table in tables)
        return ([edges[0], edges[-1]], np.array(tables[:1])) if steady else (edges, np.array(tables))

    @cached_property
    def _whole_network(self) -> Network:
        graph, mode = self.graph, self.mode
        return Network(
            graph.minutes, graph.km, graph.usable, self.all_demand, self.scenario.settings.transfer_penalty_min, mode
        )

    @cached_property
    def today(self) -> Service | None:
        """What today's lines give all of the demand."""
        offers = [
            (self.graph.walks(line), 60 / line.headway_min * self.scenario.modes[line.mode].capacity)
            for line in self.lines
        ]
        return service_level(self._whole_network, offers) if offers else None

    @cached_property
    def demand_share(self) -> float:
        """Unless it is set, all of the demand or as much as today's lines have room for."""
        if self.settings.demand_percent is not None:
            return self.settings.demand_percent / 100
        return min(1.0, self.today.room) if self.today and self.today.room else 1.0

    @cached_property
    def network(self) -> Network:
        return replace(self._whole_network, demand=self.all_demand * self.demand_share)

    @cached_property
    def headways(self) -> tuple[float, ...]:
        """The longest first. Unless it is set, that is today's median."""
        own, shortest = (
            [line.headway_min for line in self.lines if line.mode == self.mode.id],
            self.settings.shortest_headway_min,
        )
        longest = self.settings.longest_headway_min or max(shortest, median(own) if own else _USUAL_HEADWAY_MIN)
        if longest < shortest:
            raise InputError("The longest headway is below the shortest. Change one of them.")
        return tuple(sorted({longest, shortest, *(h for h in _HEADWAYS if shortest < h < longest)}, reverse=True))

    @cached_property
    def _standard_but_for_direct(self) -> Standard:
        """Today's detour is the one that nearly all riders keep within.
        The others may ride as long as they do today.
        """
        settings, today, runs = self.settings, self.today, Counter[tuple[int, int]]()
        for line in self.lines:
            for link in (link for walk in self.graph.walks(line) for link in pairwise(walk)):
                runs[link] += math.ceil(60 / line.headway_min)
        most_runs = settings.most_runs or max([_USUAL_RUNS, *runs.values()])
        standard = Standard(settings.longest_detour or _USUAL_DETOUR, 0, most_runs, settings.fleet, self.headways)
        if settings.longest_detour or not today or not today.ridden.any():
            return standard
        served = today.ridden > 0
        detours, riders = today.ridden[served] / self.network.quickest[served], self.all_demand.sum(axis=0)[served]
        usual = float(np.quantile(detours, _NEARLY_ALL, weights=riders, method="inverted_cdf"))
        return replace(standard, detour=math.ceil(100 * usual - 1e-6) / 100, allowance=today.ridden)

    @cached_property
    def direct_today(self) -> float | None:
        """The most riders who can go direct on today's lines, within the standard's detour."""
        if not self.lines:
            return None
        standard, offers = self._standard_but_for_direct, [self.offer(line) for line in self.lines]
        return Headways(self.network, standard, offers, standard.limits(self.network)).as_today().direct

    @cached_property
    def standard(self) -> Standard:
        percent = self.settings.direct_percent
        if percent is None:
            percent = (
                _USUAL_DIRECT_PERCENT if self.direct_today is None else math.floor(1000 * self.direct_today + 1e-6) / 10
            )
        return replace(self._standard_but_for_direct, direct=percent / 100)

    @property
    def today_will_do(self) -> bool:
        """Whether today's real timetable is itself an answer, as every limit is taken from it."""
        own = self.settings
        limits = own.demand_percent, own.longest_detour, own.direct_percent, own.fleet, own.most_runs
        return self.real.has_timetables and bool(self.lines) and all(limit is None for limit in limits)

    def offer(self, line: Line, walks: tuple[Route, ...] | None = None) -> Offer:
        """A line with the headways that it may have. One of today's may always keep its own."""
        is_free, is_todays = line.id not in self.locked, self.scenario.lines.get(line.id) == line
        headways = sorted(
            {*(self.headways if is_free else ()), *([line.headway_min] if is_todays else ())}, reverse=True
        )
        figures = [line_figures(self.scenario, with_headway(line, headway)) for headway in headways]
        return Offer(
            line=line,
            walks=walks or self.graph.walks(line),
            capacity=self.scenario.modes[line.mode].capacity,
            headways=tuple(headways),
            vehicles=tuple(each.vehicles for each in figures),
            costs=tuple(each.cost for each in figures),
            is_locked=line.id in self.locked,
        )

    def new_offer(self, route: Route, number: int) -> Offer:
        """A new line along these nodes, with an id that no line has."""
        key = next(key for extra in range(10**6) if (key := f"new-{number}{'+' * extra}") not in self.real.lines)
        line = Line(
            id=key,
            name=f"N{number} {self.graph.name(route[0])} – {self.graph.name(route[-1])}",
            mode=self.mode.id,
            colour=LINE_COLOURS[(number - 1) % len(LINE_COLOURS)],
            headway_min=self.headways[0],
            outbound=self.graph.calls(route),
            inbound=self.graph.calls(route[::-1]),
            outbound_departs=self.scenario.settings.start,
            min_turn_start=self.mode.turnaround_min,
            min_turn_end=self.mode.turnaround_min,
        )
        return self.offer(line, (route, route[::-1]))


def with_headway(line: Line, headway: float) -> Line:
    return line if headway == line.headway_min else replace(line, headway_min=headway, inbound_departs=None)


@per_scenario
def make_study(scenario: Scenario, settings: LineSettings) -> Study:
    return Study(scenario, settings)
