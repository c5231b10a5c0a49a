"""From a scenario and the settings to the solver's day."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx
import numpy as np

from hubline.evaluation.fleet import LONGEST_LAYOVER_MIN, Run, blocks_of, empty_km_between, vehicle_pools
from hubline.planners.vehicles.settings import BATTERY_MODE, VehicleSettings
from hubline.scenario.days import DayType
from hubline.scenario.model import Depot, Mode, Scenario
from hubline.scenario.operations import link_km
from hubline.scenario.timetable import numbered, whole_seconds
from hubline.solvers.vehicles.blocks import NO_TRIP, predecessors
from hubline.solvers.vehicles.day.problem import NO_DEPOT, SHIFT_STEP_S, Day, Depots, EmptyRuns, Modes, Penalties, Trips
from hubline.solving.arrays import FAR, Floats, Ints

# The solver counts its penalties in paid time, so that time must cost something even where the scenario's is free.
_LEAST_COST_PER_HOUR = 1.0


@dataclass(frozen=True)
class DayModel:
    """The solver's day, and what its numbers stand for.

    Attributes:
        day: The arrays.
        runs: Each trip, with its line.
        depots: Each depot. NO_DEPOT is None.
        next_on_line: For each trip, the next that its line starts from the same stop in the same direction.
        fixed_lines: The names of the lines that keep their times, because a timetable rule applies to them.
    """

    day: Day
    runs: Sequence[Run]
    depots: Sequence[Depot | None]
    next_on_line: Ints
    fixed_lines: Sequence[str]


def build_day(scenario: Scenario, day_type: DayType, settings: VehicleSettings, most_shift_min: int) -> DayModel:
    """The model of a day type that has at least one trip, on which trips may shift by up to so many minutes."""
    todays_blocks = [block.runs for block in blocks_of(scenario, day_type.id)]
    # The sort is stable, so trips of one block that start and end together stay in their order.
    runs = sorted((run for block in todays_blocks for run in block), key=lambda run: (run.trip.start, run.trip.end))
    modes = [scenario.modes[key] for key in dict.fromkeys(run.line.mode for run in runs)]
    stops = list(dict.fromkeys(stop for run in runs for stop in (run.origin, run.destination)))
    place = {stop: number for number, stop in enumerate(stops)}
    depots = [depot for _, depot in sorted(scenario.depots.items()) if depot.capacity != 0]

    start = np.array([whole_seconds(run.trip.start) for run in runs])
    next_on_line = _next_on_line(runs)
    earliest_shift, latest_shift = _shift_limits(start, next_on_line)
    ruled_lines = _lines_under_rules(scenario)
    is_fixed = np.array([run.line.id in ruled_lines for run in runs])
    trips = Trips(
        start=start,
        end=start + np.array([run.trip.profile.arrival_s[-1] for run in runs]),
        origin=np.array([place[run.origin] for run in runs]),
        destination=np.array([place[run.destination] for run in runs]),
        km=_trip_km(scenario, runs),
        line=_numbered(run.line.id for run in runs),
        mode=_numbered(run.line.mode for run in runs),
        pool=_pools(scenario, runs, todays_blocks, settings),
        layover=np.array([whole_seconds(_layover_min(run, settings)) for run in runs]),
        trusted_successor=_successors(runs, todays_blocks if settings.layover_min is None else []),
        earliest_shift=np.where(is_fixed, 0, earliest_shift),
        latest_shift=np.where(is_fixed, 0, latest_shift),
    )
    day = Day(
        trips=trips,
        modes=_modes(modes, day_type, settings),
        depots=_depots(scenario, depots, modes, stops, len(runs)),
        empty_runs=_empty_runs(scenario, stops, settings),
        penalties=Penalties(),
    )
    fixed_lines = [line.name for line in scenario.lines_by_name() if line.id in ruled_lines]
    return DayModel(day.with_shifts_up_to(60 * most_shift_min), runs, [None, *depots], next_on_line, fixed_lines)


def _numbered(keys: Iterable[Hashable]) -> Ints:
    """A number for each key, counting up as new ones appear."""
    return np.array(numbered(list(keys))[1], np.int64)


def _successors(runs: Sequence[Run], sequences: Iterable[Sequence[Run]]) -> Ints:
    """For each run, the one after it in its sequence."""
    number = {id(run): index for index, run in enumerate(runs)}
    successor = np.full(len(runs), NO_TRIP)
    for sequence in sequences:
        for before, after in pairwise(sequence):
            successor[number[id(before)]] = number[id(after)]
    return successor


def _next_on_line(runs: Sequence[Run]) -> Ints:
    departures = defaultdict(list)
    for run in runs:
        departures[run.line.id, run.trip.pattern.direction, run.origin].append(run)
    return _successors(runs, departures.values())


def _shift_limits(start: Ints, next_on_line: Ints) -> tuple[Ints, Ints]:
    """The earliest and the latest shift of each trip.

    A trip stays less than half way to its neighbours, so that a line's trips keep their order. The first of the day
    starts no later and the last no earlier, so that no rider loses the service at either end.
    """
    previous_on_line = predecessors(next_on_line)
    has_next = next_on_line != NO_TRIP
    has_previous = previous_on_line != NO_TRIP
    room_after = np.where(has_next, (start[next_on_line] - start - 1) // 2, int(FAR))
    room_before = np.where(has_previous, (start - start[previous_on_line] - 1) // 2, start)
    earliest = -(room_before.clip(0) // SHIFT_STEP_S * SHIFT_STEP_S)
    latest = room_after.clip(0) // SHIFT_STEP_S * SHIFT_STEP_S
    return np.where(has_next, earliest, 0), np.where(has_previous, latest, 0)


def _lines_under_rules(scenario: Scenario) -> set[str]:
    """The lines whose times a rule may bear on: those that it names, or else all at the start of its section."""
    ruled: set[str] = set()
    for rule in scenario.rules.values():
        if rule.kind in ("departure", "connection"):
            ruled.update(key for key in (rule.line, rule.to_line) if key)
        elif rule.kind != "fleet" and rule.stop:
            ruled.update(key for key, line in scenario.lines.items() if line.calls_at(rule.stop))
    return ruled


def _trip_km(scenario: Scenario, runs: Sequence[Run]) -> Floats:
    ways = {id(run.trip.pattern): run.trip.pattern.stops for run in runs}
    km = {key: sum(link_km(scenario, *hop) for hop in pairwise(stops)) for key, stops in ways.items()}
    return np.array([km[id(run.trip.pattern)] for run in runs], float)


def _pools(
    scenario: Scenario, runs: Sequence[Run], todays_blocks: Iterable[Sequence[Run]], settings: VehicleSettings
) -> Ints:
    """Lines share vehicles where the evaluation lets them, and where today's blocks show that they can."""
    if not settings.change_lines:
        return _numbered(run.line.id for run in runs)
    pool = vehicle_pools(scenario)
    joined = nx.utils.UnionFind(pool.values())
    for block in todays_blocks:
        joined.union(*{pool[run.line.id] for run in block if run.line.mode == block[0].line.mode})
    return _numbered(joined[pool[run.line.id]] for run in runs)


def _layover_min(run: Run, settings: VehicleSettings) -> float:
    return run.turnaround_min if settings.layover_min is None else settings.layover_min


def _modes(modes: Sequence[Mode], day_type: DayType, settings: VehicleSettings) -> Modes:
    days = max(1.0, day_type.days_per_year)
    return Modes(
        vehicle_cost=np.array([mode.cost_of_a_vehicle / days for mode in modes], float),
        second_cost=np.array([max(mode.cost_per_hour, _LEAST_COST_PER_HOUR) / 3600 for mode in modes], float),
        km_cost=np.array([mode.cost_per_km for mode in modes], float),
        range_km=np.array([(settings.range_km or FAR) if mode.id == BATTERY_MODE else FAR for mode in modes], float),
    )


def _depots(
    scenario: Scenario, depots: Sequence[Depot], modes: Sequence[Mode], stops: Sequence[str], trip_count: int
) -> Depots:
    """No fleet is larger than `trip_count`, which thus stands for a capacity without limit."""
    km = np.zeros((1 + len(depots), len(stops)))
    takes = np.zeros((1 + len(depots), len(modes)), bool)
    for number, depot in enumerate(depots, start=1):
        km[number] = empty_km_between(scenario, [depot.point], [scenario.stops[stop].point for stop in stops])
        takes[number] = [depot.takes(mode.id) for mode in modes]
    takes[NO_DEPOT] = ~takes.any(axis=0)
    capacity = np.array([trip_count, *(depot.capacity or trip_count for depot in depots)])
    return Depots(capacity, km, takes)


def _empty_runs(scenario: Scenario, stops: Sequence[str], settings: VehicleSettings) -> EmptyRuns:
    points = [scenario.stops[stop].point for stop in stops]
    if not settings.empty_running:
        longest_km = 0.0
    elif settings.longest_empty_min is None:
        longest_km = FAR
    else:
        longest_km = settings.longest_empty_min * settings.empty_kmh / 60
    return EmptyRuns(
        km=empty_km_between(scenario, points, points),
        seconds_per_km=3600 / settings.empty_kmh,
        longest_km=longest_km,
        longest_layover=60 * LONGEST_LAYOVER_MIN,
    )
