"""A vehicle's day as the drives that make it up. Tables, maps and charts all read these."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

from hubline.evaluation.fleet import Block, Run, blocks_of, depot_of, empty_km
from hubline.geo import Point
from hubline.scenario.memo import per_scenario
from hubline.scenario.model import Depot, Place, Scenario
from hubline.scenario.operations import link_km, stops_path

LegKind = Literal["trip", "empty run", "pull-out", "pull-in"]


class Leg(NamedTuple):
    """One drive, with its times in minutes. Only a trip has a `run`."""

    kind: LegKind
    origin: Place
    destination: Place
    start: float
    end: float
    km: float
    run: Run | None = None

    def path(self, scenario: Scenario) -> list[Point]:
        """A trip follows its line. Any other drive is drawn straight."""
        if self.run:
            return stops_path(scenario, self.run.trip.pattern.stops)
        return [self.origin.point, self.destination.point]


@dataclass(frozen=True)
class VehicleDay:
    """A block with its depot, if it has one, and all of its drives in order."""

    block: Block
    depot: Depot | None
    legs: list[Leg]

    @cached_property
    def km(self) -> float:
        """All that the vehicle drives."""
        return sum(leg.km for leg in self.legs)

    @cached_property
    def empty_km(self) -> float:
        """What it drives without riders, the ways from and to its depot included."""
        return sum(leg.km for leg in self.legs if not leg.run)

    @property
    def line_names(self) -> list[str]:
        """Its lines, in the order in which it first serves them."""
        return list({run.line.id: run.line.name for run in self.block.runs}.values())

    @property
    def line_changes(self) -> int:
        """How often its next trip is on another line."""
        return sum(before.line.id != after.line.id for before, after in pairwise(self.block.runs))


@per_scenario
def vehicle_days(scenario: Scenario, day_type: str, empty_kmh: float) -> list[VehicleDay]:
    """Every block of the day type, in the order of their first trips."""
    maker = _LegMaker(scenario, empty_kmh)
    days = []
    for block in sorted(
        blocks_of(scenario, day_type), key=lambda block: (block.runs[0].trip.start, len(block.id), block.id)
    ):
        depot = depot_of(scenario, block)
        days.append(VehicleDay(block, depot, [leg for leg in maker.legs(block, depot) if leg.run or leg.km]))
    return days


class _LegMaker:
    def __init__(self, scenario: Scenario, empty_kmh: float) -> None:
        self._scenario = scenario
        self._minutes_per_km = 60 / empty_kmh
        self._pattern_km = cache(lambda stops: sum(link_km(scenario, *hop) for hop in pairwise(stops)))

    def legs(self, block: Block, depot: Depot | None) -> Iterator[Leg]:
        """With a depot, a vehicle goes there for each break. Without one, it drives on to its next trip."""
        for spell in block.spells if depot else [block.runs]:
            trips = [self._trip(run) for run in spell]
            if depot:
                pull_out = self._empty("pull-out", depot, trips[0].origin, 0)
                yield pull_out._replace(start=max(0, trips[0].start - pull_out.end), end=trips[0].start)
            for trip, following in pairwise(trips):
                yield trip
                empty_run = self._empty("empty run", trip.destination, following.origin, trip.end)
                # An agency's own block may be quicker than the assumed speed.
                yield empty_run._replace(end=max(trip.end, min(empty_run.end, following.start)))
            yield trips[-1]
            if depot:
                yield self._empty("pull-in", trips[-1].destination, depot, trips[-1].end)

    def _trip(self, run: Run) -> Leg:
        stops = self._scenario.stops
        km = self._pattern_km(run.trip.pattern.stops)
        return Leg("trip", stops[run.origin], stops[run.destination], run.trip.start, run.trip.end, km, run)

    def _empty(self, kind: LegKind, origin: Place, destination: Place, start: float) -> Leg:
        km = empty_km(self._scenario, origin.point, destination.point)
        return Leg(kind, origin, destination, start, start + km * self._minutes_per_km, km)
