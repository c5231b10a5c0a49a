"""What it takes to run a scenario: trips, hours and kilometres a day, vehicles, and cost a year.

A vehicle is out from the start of its first trip to the end of its last, except while it is in its depot. Its hours and
kilometres include layovers and empty runs and, where the scenario has a depot for it, the ways there and back.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubline.clock import DAY
from hubline.evaluation.fleet import EMPTY_KMH, Block, Run, blocks_of, depot_of, empty_km
from hubline.scenario.days import in_order
from hubline.scenario.memo import per_scenario
from hubline.scenario.model import Line, Scenario
from hubline.scenario.operations import line_figures, link_km
from hubline.scenario.service import day_type_of

# No layover or way to a depot keeps a vehicle out for longer than this after its trip.
_NEAR_THE_WINDOW_MIN = 180
_Floats = NDArray[np.float64]


class Spans(NamedTuple):
    """Spans of time, in each of which one vehicle is out."""

    start: _Floats
    end: _Floats

    def at(self, times: _Floats) -> NDArray[np.intp]:
        """The vehicles out at each of these times. One that ends a span just then is no longer."""
        start, end, moments = (np.round(60 * np.sort(values)) for values in (self.start, self.end, times))
        return np.searchsorted(start, moments, "right") - np.searchsorted(end, moments, "right")

    def most(self, first: float = -math.inf, last: float = math.inf) -> int:
        """The most that are out at once, from `first` until before `last`."""
        moments = self.start[(self.start >= first) & (self.start < last)]
        return int(self.at(np.r_[moments, max(first, -DAY)]).max())


@dataclass(frozen=True)
class Work:
    """Each trip of a day as a row, with the layover and empty running that go with it.

    `line` is a place in the scenario's lines by name. A vehicle is out for the trip from `start` until `released`.
    `hours` and `km` are all that the vehicle does for it. `covered` counts the vehicles for trips without a block, by
    mode.
    """

    line: NDArray[np.intp]
    start: _Floats
    end: _Floats
    released: _Floats
    service_km: _Floats
    hours: _Floats
    km: _Floats
    covered: Mapping[str, int]


@dataclass(frozen=True)
class Figures:
    """Of one line or of all. All but the cost are for one day of one day type.

    Service runs from each trip's first departure to its last arrival. A line's peak vehicles are those on its trips at
    once, so where lines share vehicles or peak at other times, the total is less than their sum.
    """

    trips_per_day: int
    service_hours_per_day: float
    service_km_per_day: float
    vehicle_hours_per_day: float
    vehicle_km_per_day: float
    peak_vehicles: int
    cost_per_year: float


@dataclass(frozen=True)
class Operations:
    """`lines` is by id, and its costs add up to the total. `vehicles_out` is by mode."""

    day_type: str
    total: Figures
    lines: dict[str, Figures]
    vehicles_out: dict[str, Spans]


def operations(scenario: Scenario, day_type: str | None = None) -> Operations:
    """The figures of a day type, by default the window's, with the cost of the whole year.

    That is each day type's hours and kilometres times its days, and for each mode the vehicles of its busiest day.
    These are shared out among the lines by their own peaks.
    """
    day = day_type_of(scenario, day_type)
    lines = scenario.lines_by_name()
    work = _work(scenario, day.id)
    trips = np.bincount(work.line, minlength=len(lines))
    amounts = [
        _by_line(scenario, work, each) for each in ((work.end - work.start) / 60, work.service_km, work.hours, work.km)
    ]
    peaks = _line_peaks(scenario, day.id)
    costs = _yearly_costs(scenario)

    def figures(rows: int | slice, vehicles: int) -> Figures:
        hours, km, vehicle_hours, vehicle_km = (round(float(np.sum(values[rows])), 2) for values in amounts)
        cost = float(round(np.sum(costs[rows])))
        return Figures(int(np.sum(trips[rows])), hours, km, vehicle_hours, vehicle_km, vehicles, cost)

    return Operations(
        day_type=day.id,
        total=figures(slice(None), sum(peak_vehicles(scenario, day.id).values())),
        lines={line.id: figures(number, int(peaks[number])) for number, line in enumerate(lines)},
        vehicles_out={
            mode: _spans(scenario, _days_around(scenario, day.id), numbers)
            for mode, numbers in _lines_by_mode(scenario).items()
        },
    )


def peak_vehicles(scenario: Scenario, day_type: str) -> dict[str, int]:
    """By mode, the most vehicles out at once, the night trips of the day before included.

    Trips without blocks take at least the vehicles of their minimum cover, even if these are never all out at once.
    """
    covered = _work(scenario, day_type).covered
    return {
        mode: max(_spans(scenario, _days_around(scenario, day_type), numbers).most(0), covered.get(mode, 0))
        for mode, numbers in _lines_by_mode(scenario).items()
    }


def spare_vehicles(scenario: Scenario, day_type: str) -> str:
    """A day type's field of that name, if each of its blocks has a vehicle to itself for the whole day."""
    blocks = Counter(block.mode for block in blocks_of(scenario, day_type))
    peak = peak_vehicles(scenario, day_type)
    return ", ".join(f"{mode}: {number - peak[mode]}" for mode, number in sorted(blocks.items()) if number > peak[mode])


class InTheWindow(NamedTuple):
    """The most vehicles that are out at once in the window, and what an hour of it takes."""

    vehicles: int
    vehicle_km_per_hour: float
    cost_per_hour: float


def lines_in_the_window(scenario: Scenario) -> dict[str, InTheWindow]:
    """By line."""
    lines = enumerate(scenario.lines_by_name())
    return {
        line.id: _timetabled(scenario, line.mode, [n]) if line.timetable else _even(scenario, line) for n, line in lines
    }


def key_figures(scenario: Scenario) -> dict[str, float]:
    """The size of a scenario, the most vehicles out at once in its window, and what an hour of that window takes."""
    parts = [_even(scenario, line) for line in scenario.lines.values() if not line.timetable]
    if scenario.has_timetables:
        lines = scenario.lines_by_name()
        for mode, numbers in _lines_by_mode(scenario).items():
            parts.append(_timetabled(scenario, mode, [number for number in numbers if lines[number].timetable]))
    return {
        "stops": len(scenario.stops),
        "hubs": sum(stop.hub for stop in scenario.stops.values()),
        "lines": len(scenario.lines),
        "bike_stations": len(scenario.bike_stations),
        "trucks": len(scenario.trucks),
        "vehicles": sum(part.vehicles for part in parts),
        "vehicle_km_per_hour": round(math.fsum(part.vehicle_km_per_hour for part in parts), 1),
        "cost_per_hour": round(math.fsum(part.cost_per_hour for part in parts), 2),
    }


def _even(scenario: Scenario, line: Line) -> InTheWindow:
    figures = line_figures(scenario, line)
    return InTheWindow(figures.vehicles, figures.vehicle_km, figures.cost)


def _timetabled(scenario: Scenario, mode: str, lines: Sequence[int]) -> InTheWindow:
    """For some lines of one mode. A trip counts by the share of its vehicle's time that lies in the window."""
    window = scenario.window
    window_hours = (window.end - window.start) / 60
    hours = km = 0.0
    days = _days_in_the_window(scenario)
    for day_type, shift in days:
        work = _work(scenario, day_type)
        overlap = np.minimum(work.released + shift, window.end) - np.maximum(work.start + shift, window.start)
        share = np.isin(work.line, lines) * overlap.clip(0) / (work.released - work.start).clip(1e-9)
        hours += float(share @ work.hours) / window_hours
        km += float(share @ work.km) / window_hours
    rates = scenario.modes[mode]
    vehicles = _spans(scenario, days, lines).most(window.start, window.end)
    return InTheWindow(vehicles, km, hours * rates.cost_per_hour + km * rates.cost_per_km)


def _yearly_costs(scenario: Scenario) -> _Floats:
    """By line."""
    lines = scenario.lines_by_name()
    modes = [scenario.modes[line.mode] for line in lines]
    days = [day for day in in_order(scenario.days) if day.days_per_year]
    costs = np.zeros(len(lines))
    for day in days:
        work = _work(scenario, day.id)
        costs += day.days_per_year * _by_line(scenario, work, work.hours) * [mode.cost_per_hour for mode in modes]
        costs += day.days_per_year * _by_line(scenario, work, work.km) * [mode.cost_per_km for mode in modes]
    fleets = [peak_vehicles(scenario, day.id) for day in days]
    own = np.max([np.zeros(len(lines)), *(_line_peaks(scenario, day.id) for day in days)], axis=0)
    for key, numbers in _lines_by_mode(scenario).items():
        needs = (peaks[key] + day.spare(key) for day, peaks in zip(days, fleets, strict=True) if peaks[key])
        fleet = max(needs, default=0)
        costs[numbers] += fleet * scenario.modes[key].cost_of_a_vehicle * own[numbers] / max(1, own[numbers].sum())
    return costs


def _by_line(scenario: Scenario, work: Work, amounts: _Floats) -> _Floats:
    return np.bincount(work.line, amounts, len(scenario.lines)).astype(float)


def _lines_by_mode(scenario: Scenario) -> dict[str, list[int]]:
    numbers = defaultdict(list)
    for number, line in enumerate(scenario.lines_by_name()):
        numbers[line.mode].append(number)
    return numbers


def _line_peaks(scenario: Scenario, day_type: str) -> NDArray[np.intp]:
    work = _work(scenario, day_type)
    order = np.argsort(work.line, kind="stable")
    edges = np.searchsorted(work.line[order], np.arange(len(scenario.lines) + 1))
    rows = (order[first:last] for first, last in pairwise(edges))
    return np.array([Spans(work.start[own], work.released[own]).most() for own in rows], dtype=np.intp)


def _days_around(scenario: Scenario, day_type: str) -> list[tuple[str, int]]:
    """The day and its neighbours, each with the minutes that turn its clock into the day's."""
    day = scenario.days[day_type]
    around = ((day.id, 0), (day.day_before, -DAY), (day.day_after, DAY))
    return [(key, shift) for key, shift in around if key in scenario.days]


@per_scenario
def _days_in_the_window(scenario: Scenario) -> list[tuple[str, int]]:
    """The window's day, and only those of its neighbours that run near the window, as chaining blocks takes time."""
    window = scenario.window
    own, *neighbours = _days_around(scenario, window.day_type)

    def runs_near(day_type: str, shift: int) -> bool:
        first = window.start - shift - _NEAR_THE_WINDOW_MIN
        last = window.end - shift + _NEAR_THE_WINDOW_MIN
        timetables = (line.timetable for line in scenario.lines.values() if line.timetable)
        return any(trip.start < last and trip.end > first for own in timetables for trip in own.on(day_type))

    return [own, *(day for day in neighbours if runs_near(*day))]


def _spans(scenario: Scenario, days: Sequence[tuple[str, int]], lines: Sequence[int]) -> Spans:
    """When these lines have a vehicle out: on the first of `days`, and for its neighbours while the days overlap."""
    own = _work(scenario, days[0][0])
    last = max(own.released.max(initial=0), scenario.settings.end)
    starts, ends = [], []
    for key, shift in days:
        work = _work(scenario, key)
        rows = np.isin(work.line, lines) & (work.released + shift > 0) & (work.start + shift < last)
        starts.append(work.start[rows] + shift)
        ends.append(work.released[rows] + shift)
    return Spans(np.concatenate(starts), np.concatenate(ends))


@per_scenario
def _work(scenario: Scenario, day_type: str) -> Work:
    number = {line.id: place for place, line in enumerate(scenario.lines_by_name())}
    blocks = blocks_of(scenario, day_type)
    lengths = _Lengths(scenario)
    rows = [(number[run.line.id], *amounts) for block in blocks for run, amounts in lengths.amounts(block)]
    line, *columns = np.array(rows, dtype=float).reshape(-1, 7).T
    covered = defaultdict[str, int](int)
    for block in blocks:
        covered[block.mode] += not any(run.trip.block for run in block.runs)
    start, end, released, service_km, hours, km = columns
    return Work(line.astype(np.intp), start, end, released, service_km, hours, km, covered)


class _Lengths:
    """The kilometres of patterns and of empty runs, each measured once."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._hop_km = cache(lambda a, b: link_km(scenario, a, b))
        self._empty_km = cache(lambda a, b: empty_km(scenario, scenario.stops[a].point, scenario.stops[b].point))
        self._pattern_km: dict[int, float] = {}

    def amounts(self, block: Block) -> Iterable[tuple[Run, tuple[float, ...]]]:
        """Each run of a block, with the columns of `Work` from `start` to `km`."""
        scenario = self._scenario
        depot = depot_of(scenario, block)
        for spell in block.spells:
            for index, run in enumerate(spell):
                trip = run.trip
                following = spell[index + 1] if index + 1 < len(spell) else None
                released = max(trip.end, following.trip.start) if following else trip.end
                onward_km = self._empty_km(run.destination, following.origin) if following else 0
                ends = ([run.origin] if index == 0 else []) + ([] if following else [run.destination])
                depot_km = sum(empty_km(scenario, depot.point, scenario.stops[s].point) for s in ends) if depot else 0
                service_km = self._service_km(run)
                hours = (released - trip.start) / 60 + depot_km / EMPTY_KMH
                yield run, (trip.start, trip.end, released, service_km, hours, service_km + onward_km + depot_km)

    def _service_km(self, run: Run) -> float:
        stops = run.trip.pattern.stops
        if id(stops) not in self._pattern_km:
            self._pattern_km[id(stops)] = sum(map(self._hop_km, stops, stops[1:]))
        return self._pattern_km[id(stops)]
