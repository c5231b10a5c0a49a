"""The rebalancing problem, and its file.

In each period, a station's level moves by what a truck drops there, less its demand (rentals minus returns). What would
take it below zero is a failed rental, and what would take it above its docks a failed return. A truck leaves at once
for its next station, and waits by visiting the same one again. No two trucks are at a station in the same period.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from hubline.planners.reading import Members, Number
from hubline.solving.arrays import Floats, Ints

Routes = tuple[Ints, ...]
"""For each truck, rows of station, period and bikes dropped. A pick-up is negative."""

# Distances only decide between equal plans. For more stations, they would make the file huge.
_MOST_STATIONS_WITH_KM = 1000
MOST_BIKES = 1000


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """`first` is by truck and station. `km` and `first_km` measure driving; without them, periods do."""

    kind: ClassVar[str] = "rebalancing"

    docks: Ints
    bikes: Ints
    demand: Ints
    travel: Ints
    capacity: Ints
    load: Ints
    first: Ints
    km: Floats | None = None
    first_km: Floats | None = None

    @property
    def periods(self) -> int:
        return int(self.demand.shape[1])

    @cached_property
    def driving(self) -> tuple[Floats, Floats]:
        """Between stations, and from each truck's start."""
        if self.km is not None and self.first_km is not None:
            return self.km, self.first_km
        return self.travel * (1 - np.eye(len(self.docks))), self.first.astype(float) + 1

    def with_trucks(self, count: int) -> "Problem":
        first_km = None if self.first_km is None else self.first_km[:count]
        return replace(
            self, capacity=self.capacity[:count], load=self.load[:count], first=self.first[:count], first_km=first_km
        )

    def parked(self) -> Routes:
        return tuple(np.zeros((0, 3), np.int64) for _ in self.capacity)

    def driven(self, routes: Routes) -> float:
        between, first = self.driving
        used = [(truck, route[:, 0]) for truck, route in enumerate(routes) if len(route)]
        return float(
            sum(first[truck, stations[0]] + between[stations[:-1], stations[1:]].sum() for truck, stations in used)
        )

    def dropped(self, routes: Routes) -> Ints:
        """By station and period."""
        change = np.zeros_like(self.demand)
        for route in routes:
            change[route[:, 0], route[:, 1]] = route[:, 2]
        return change

    def levels(self, routes: Routes) -> tuple[Ints, Ints]:
        """By station: the level before each period and after the last; and by period the excess, which is positive for
        failed returns and negative for failed rentals.
        """
        level, excess = np.zeros((len(self.docks), self.periods + 1), np.int64), self.dropped(routes) - self.demand
        level[:, 0] = self.bikes
        for period in range(self.periods):
            wanted = level[:, period] + excess[:, period]
            level[:, period + 1] = wanted.clip(0, self.docks)
            excess[:, period] = wanted - level[:, period + 1]
        return level, excess

    def evaluate(self, routes: Routes) -> float | None:
        """Failed rentals plus failed returns, or None if a rule is broken."""
        if len(routes) != len(self.capacity) or not all(self._can_drive(*pair) for pair in enumerate(routes)):
            return None
        visits = np.vstack([np.zeros((0, 3), np.int64), *routes])
        station, period, dropped = visits.T
        if len(np.unique(station * self.periods + period)) < len(visits):
            return None
        level, excess = self.levels(routes)
        there, rented = level[station, period], self.demand[station, period]
        fits = (-dropped <= there + (-rented).clip(0)) & (dropped <= self.docks[station] - there + rented.clip(0))
        return float(np.abs(excess).sum()) if fits.all() else None

    def _can_drive(self, truck: int, route: Ints) -> bool:
        station, period, dropped = route.T
        if not ((station >= 0) & (station < len(self.docks)) & (period < self.periods)).all():
            return False
        load = self.load[truck] - dropped.cumsum()
        return bool(
            (period == self.timed(truck, station)).all() and ((load >= 0) & (load <= self.capacity[truck])).all()
        )

    def timed(self, truck: int, stations: Ints) -> Ints:
        """The period of each visit."""
        return np.cumsum(np.concatenate([self.first[truck, stations[:1]], self.travel[stations[:-1], stations[1:]]]))

    def to_json(self) -> dict[str, Any]:
        trucks = [
            {"capacity": capacity, "load": load, "first": first}
            for capacity, load, first in zip(
                self.capacity.tolist(), self.load.tolist(), self.first.tolist(), strict=True
            )
        ]
        keys = ("docks", "bikes", "demand", "travel", *("km", "first_km") * (len(self.docks) <= _MOST_STATIONS_WITH_KM))
        tables = {key: getattr(self, key).tolist() for key in keys if getattr(self, key) is not None}
        return {"kind": self.kind, **tables, "trucks": trucks}

    def solution_json(self, routes: Routes | None) -> dict[str, Any]:
        return {"routes": None if routes is None else [route.tolist() for route in routes]}


def from_json(data: Mapping[str, Any], file: str) -> Problem:
    members = Members(data, file)
    bikes = Number("station", most=MOST_BIKES, whole=True)
    docks = members.vector("docks", bikes).astype(np.int64)
    members.check()
    stations = len(docks)
    demand = members.matrix("demand", Number("station and period", -1e6, 1e6, whole=True), stations, None)
    travel = members.matrix("travel", Number("station and station", 1, 1e6, whole=True), stations, stations)
    trucks = [_truck(members, row, truck, stations) for row, truck in enumerate(members.listed("trucks", "trucks"), 1)]
    level, km, first_km = members.vector("bikes", bikes, stations).astype(np.int64), None, None
    if "km" in data:
        km = members.matrix("km", Number("station and station"), stations, stations)
        first_km = members.matrix("first_km", Number("truck and station"), len(trucks), stations)
    members.check()
    for row in np.flatnonzero(level > docks).tolist():
        members.complain(
            "bikes", f"{level[row]} bikes do not fit in {docks[row]} docks.", "Change one of the two.", row + 1
        )
    for row in np.flatnonzero(travel.diagonal() != 1).tolist():
        members.complain("travel", "Staying at a station takes one period.", "Write 1 on the diagonal.", row + 1)
    members.check()
    table = np.array(trucks, dtype=np.int64).reshape(len(trucks), stations + 2)
    return Problem(
        docks=docks,
        bikes=level,
        demand=demand.astype(np.int64),
        travel=travel.astype(np.int64),
        capacity=table[:, 0].copy(),
        load=table[:, 1].copy(),
        first=table[:, 2:].copy(),
        km=km,
        first_km=first_km,
    )


def _truck(members: Members, row: int, truck: Any, stations: int) -> Sequence[float]:
    if not isinstance(truck, dict) or not isinstance(first := truck.get("first"), list) or len(first) != stations:
        remedy = f"Give capacity, load, and as first a period for each of the {stations:,} stations."
        members.complain("trucks", "This is not a truck.", remedy, row)
        return ()
    capacity = members.value(truck.get("capacity"), Number(most=MOST_BIKES, whole=True), "trucks (capacity)", row)
    load = members.value(truck.get("load"), Number(most=capacity, whole=True), "trucks (load)", row)
    return [capacity, load, *(members.value(at, Number(most=1e6, whole=True), "trucks (first)", row) for at in first)]
