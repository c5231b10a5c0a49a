"""Which vehicle runs which trip: the scenario's own blocks, and the fewest vehicles for the trips that have none.

A block stays as it is unless an edit has broken it, by taking a trip out, or by leaving too little time between two.
The pieces of broken blocks and the trips without a block are then chained by a minimum path cover.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from hubline.geo import Point, distance_km, in_space
from hubline.scenario.calls import TOLERANCE
from hubline.scenario.memo import per_scenario
from hubline.scenario.model import Depot, Line, Scenario
from hubline.scenario.service import trips_of
from hubline.scenario.timetable import Trip, numbered, whole_seconds

EMPTY_KMH = 30
"""The speed of a vehicle without riders."""
SAME_PLACE_KM = 0.3
"""A shorter hop, such as across the street, is part of the turnaround."""
LONGEST_LAYOVER_MIN = 60
"""A vehicle that has longer between two trips is in its depot meanwhile."""
_ON_STREETS = ("bus",)


class Run(NamedTuple):
    """A trip with its line."""

    line: Line
    trip: Trip

    @property
    def origin(self) -> str:
        return self.trip.pattern.stops[0]

    @property
    def destination(self) -> str:
        return self.trip.pattern.stops[-1]

    @property
    def turnaround_min(self) -> float:
        """The least layover before it."""
        return self.line.min_turn_start if self.trip.pattern.direction == "outbound" else self.line.min_turn_end


@dataclass(frozen=True)
class Block:
    """One vehicle's day. It `is_given` if the scenario has it just so, and otherwise comes from the cover."""

    id: str
    runs: tuple[Run, ...]
    is_given: bool

    @property
    def mode(self) -> str:
        return self.runs[0].line.mode

    @cached_property
    def spells(self) -> list[Sequence[Run]]:
        """The runs between one stay in the depot and the next."""
        return _split(self.runs, [goes_to_depot(a, b) for a, b in pairwise(self.runs)])


def goes_to_depot(before: Run, after: Run) -> bool:
    """The vehicles of a line at an even headway stay out all day."""
    return after.trip.start - before.trip.end > LONGEST_LAYOVER_MIN + TOLERANCE and before.line.timetable is not None


def empty_km(scenario: Scenario, start: Point, end: Point) -> float:
    """As the crow flies, times the detour factor."""
    km = distance_km(start, end)
    return scenario.settings.detour * km if km > SAME_PLACE_KM else 0.0


def empty_km_between(scenario: Scenario, starts: Sequence[Point], ends: Sequence[Point]) -> NDArray[np.float64]:
    """The same, from each start to each end."""
    here, there = in_space(starts), in_space(ends)
    km = np.sqrt(sum((here[:, None, axis] - there[None, :, axis]) ** 2 for axis in range(3)))
    return np.where(km > SAME_PLACE_KM, scenario.settings.detour * km, 0.0)


def empty_minutes(scenario: Scenario, before: Run, after: Run) -> float:
    if before.destination == after.origin:
        return 0.0
    return 60 / EMPTY_KMH * empty_km(scenario, *(scenario.stops[s].point for s in (before.destination, after.origin)))


def depot_of(scenario: Scenario, block: Block) -> Depot | None:
    """The depot that its trips name, or else the nearest that takes its mode."""
    if named := scenario.depots.get(block.runs[0].trip.depot):
        return named
    ends = [scenario.stops[stop].point for stop in (block.runs[0].origin, block.runs[-1].destination)]
    depots = (depot for _, depot in sorted(scenario.depots.items()) if depot.takes(block.mode) and depot.capacity != 0)
    return min(depots, key=lambda depot: sum(distance_km(depot.point, end) for end in ends), default=None)


def vehicle_pools(scenario: Scenario) -> dict[str, int]:
    """A number for each line. Lines with the same number can share vehicles.

    Buses go anywhere within their agency. Other vehicles reach only the lines of their mode that they share track with.
    """
    graph = nx.Graph()
    for line in scenario.lines_by_name():
        if line.mode in _ON_STREETS:
            graph.add_edge(line.id, (line.mode, line.agency))
        else:
            graph.add_edges_from((line.id, (line.mode, frozenset(hop))) for way in line.ways for hop in pairwise(way))
    parts = enumerate(nx.connected_components(graph))
    return {key: number for number, part in parts for key in part if isinstance(key, str)}


@per_scenario
def blocks_of(scenario: Scenario, day_type: str) -> list[Block]:
    """Every trip of a day type is in exactly one of these."""
    named = defaultdict[str, list[Run]](list)
    pieces: list[Sequence[Run]] = []
    for line in scenario.lines_by_name():
        for trip in trips_of(scenario, line, day_type):
            if trip.block:
                named[trip.block].append(Run(line, trip))
            else:
                pieces.append((Run(line, trip),))
    blocks = []
    for key, runs in named.items():
        runs.sort(key=lambda run: (run.trip.start, run.trip.block_order))
        broken = [not _still_follows(scenario, a, b) for a, b in pairwise(runs)]
        if any(broken) or runs[0].trip.block_order > 1:
            pieces += _split(
                runs, [cut or goes_to_depot(*link) for cut, link in zip(broken, pairwise(runs), strict=True)]
            )
        else:
            blocks.append(Block(key, tuple(runs), is_given=True))
    return blocks + list(_named(_covered(scenario, pieces), {block.id for block in blocks}, set(named)))


def _split(runs: Sequence[Run], cuts: Sequence[bool]) -> list[Sequence[Run]]:
    """`cuts` says of each two runs in a row whether to part them."""
    edges = [0, *(index for index, cut in enumerate(cuts, start=1) if cut), len(runs)]
    return [runs[first:last] for first, last in pairwise(edges)]


def _still_follows(scenario: Scenario, before: Run, after: Run) -> bool:
    """The agency knows its own empty runs, so these are checked only where a trip has been edited."""
    if after.trip.block_order != before.trip.block_order + 1:
        return False
    if before.line.timetable is None:
        return True
    needed = after.turnaround_min
    if before.trip.edited or after.trip.edited:
        needed += empty_minutes(scenario, before, after)
    return after.trip.start - before.trip.end >= needed - 1.01 / 60


def _covered(scenario: Scenario, pieces: list[Sequence[Run]]) -> Iterator[list[Run]]:
    """The pieces, chained onto the fewest vehicles."""
    if not pieces:
        return
    from hubline.solvers.path_cover import IMPOSSIBLE, Tasks, minimum_path_cover  # Numba loads slowly

    pool = vehicle_pools(scenario)
    firsts = [piece[0] for piece in pieces]
    origins, origin = numbered([(pool[run.line.id], run.origin) for run in firsts])
    destinations, destination = numbered([(pool[piece[-1].line.id], piece[-1].destination) for piece in pieces])
    points = ([scenario.stops[stop].point for _, stop in places] for places in (destinations, origins))
    empty = np.ceil(3600 / EMPTY_KMH * empty_km_between(scenario, *points)).astype(np.int64)
    empty[np.not_equal.outer([key for key, _ in destinations], [key for key, _ in origins])] = IMPOSSIBLE
    # An even service's times are rounded to the second, so it may seem to miss its turnaround by one.
    due = np.array([whole_seconds(run.trip.start - run.turnaround_min) + (run.turnaround_min > 0) for run in firsts])
    free = np.array([whole_seconds(piece[-1].trip.end) for piece in pieces])
    same_block = np.where([bool(run.trip.block) for run in firsts], numbered([r.trip.block for r in firsts])[1], -1)
    same_line = np.array(numbered([run.line.id for run in firsts])[1])
    tasks = Tasks(due, np.maximum(free, due + 1), np.array(origin), np.array(destination), empty)
    successor = minimum_path_cover(tasks, [same_block, same_line], 60 * LONGEST_LAYOVER_MIN).tolist()
    for first in sorted(set(range(len(pieces))) - set(successor), key=lambda piece: (firsts[piece].trip.start, piece)):
        runs: list[Run] = []
        piece = first
        while piece >= 0:
            runs += pieces[piece]
            piece = successor[piece]
        yield runs


def _named(chains: Iterator[list[Run]], taken: set[str], given: set[str]) -> Iterator[Block]:
    """A chain takes the name of the first block in it that is still free, or else a new one."""
    new_names = (name for number in count(1) if (name := f"V{number}") not in given)
    for runs in chains:
        former = (run.trip.block for run in runs if run.trip.block and run.trip.block not in taken)
        name = next(former, None) or next(new_names)
        taken.add(name)
        yield Block(name, tuple(runs), is_given=False)
