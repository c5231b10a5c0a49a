"""The route design problem, and its file.

Choose `count` routes: paths over the links, run both ways, that together connect every node. Riders take the quickest
way, and each change costs `transfer_min`. The objective is their mean minutes.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np

from hubline.planners.reading import Members, Number, as_rows, index
from hubline.solving.arrays import FAR, Flags, Floats
from hubline.solving.paths import closure

Route = tuple[int, ...]
Routes = tuple[Route, ...]
_MOST_NODES = 1000


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """`minutes` is by node and node, with FAR where there is no link. The first routes must be the `locked` ones, and
    only they may use `reserved` links. The routes' total time, one way, may not exceed `max_total_min`.
    """

    kind: ClassVar[str] = "lines"

    minutes: Floats
    demand: Floats
    count: int
    min_stops: int
    max_stops: int
    transfer_min: float
    locked: Routes = ()
    reserved: tuple[tuple[int, int], ...] = ()
    max_total_min: float | None = None

    @property
    def nodes(self) -> int:
        return len(self.minutes)

    @cached_property
    def usable(self) -> Flags:
        """The links that a new route may take."""
        usable = np.maximum(self.minutes, self.minutes.T) < FAR
        for a, b in self.reserved:
            usable[a, b] = usable[b, a] = False
        return usable

    def total_min(self, routes: Iterable[Route]) -> float:
        return float(sum(self.minutes[a, b] + self.minutes[b, a] for route in routes for a, b in pairwise(route)) / 2)

    def journeys(self, walks: Iterable[Sequence[int]]) -> Floats:
        """The minutes between all nodes on these walks, each run one way."""
        return (closure(direct_minutes(self.minutes, walks) + self.transfer_min) - self.transfer_min).clip(0)

    def mean(self, journeys: Floats) -> float:
        return float((self.demand * journeys).sum() / (self.demand.sum() or 1))

    def evaluate(self, routes: Routes) -> float | None:
        if len(routes) != self.count or tuple(routes[: len(self.locked)]) != self.locked:
            return None
        for route in routes[len(self.locked) :]:
            if not self.min_stops <= len(set(route)) == len(route) <= self.max_stops or not all(
                self.usable[link] for link in pairwise(route)
            ):
                return None
        if self.max_total_min is not None and self.total_min(routes) > self.max_total_min + 1e-6:
            return None
        journeys = self.journeys(both_ways(routes))
        covered = len({node for route in routes for node in route}) == self.nodes
        return self.mean(journeys) if covered and journeys.max() < FAR / 2 else None

    def to_json(self) -> dict[str, Any]:
        def rows(table: Floats, kept: Flags) -> list[list[float]]:
            return as_rows(np.column_stack([np.argwhere(kept), table[kept]]), 2)

        options = {
            "locked": list(map(list, self.locked)),
            "reserved": list(map(list, self.reserved)),
            "max_total_min": self.max_total_min,
        }
        return {
            "kind": self.kind,
            **{key: getattr(self, key) for key in ("nodes", "count", "min_stops", "max_stops", "transfer_min")},
            "links": rows(self.minutes, self.minutes < FAR),
            "demand": rows(self.demand, self.demand > 0),
            **{key: value for key, value in options.items() if value},
        }

    def solution_json(self, routes: Routes | None) -> dict[str, Any]:
        return {"routes": None if routes is None else list(map(list, routes))}


def both_ways(routes: Iterable[Route]) -> list[Route]:
    return [way for route in routes for way in (route, route[::-1])]


def direct_minutes(minutes: Floats, walks: Iterable[Sequence[int]]) -> Floats:
    """The quickest ride without a change, by node and node, or FAR."""
    direct = np.full(minutes.shape, FAR)
    for walk in map(np.array, walks):
        elapsed, (on, off) = np.r_[0, minutes[walk[:-1], walk[1:]].cumsum()], np.triu_indices(len(walk), 1)
        np.minimum.at(direct, (walk[on], walk[off]), elapsed[off] - elapsed[on])
    return direct


def from_json(data: Mapping[str, Any], file: str) -> Problem:
    members = Members(data, file)
    nodes = int(members.number("nodes", Number(least=1, most=_MOST_NODES, whole=True)))
    members.check()
    ends = index("from", nodes), index("to", nodes)
    links, flows = (
        members.table("links", (*ends, Number("minutes", most=1e6))),
        members.table("demand", (*ends, Number("trips"))),
    )
    sizes = {
        key: int(members.number(key, Number(least=1, most=10_000, whole=True)))
        for key in ("count", "min_stops", "max_stops")
    }
    transfer_min, budget = (
        members.number("transfer_min", Number(most=1e6)),
        members.number("max_total_min", Number(), FAR),
    )
    reserved, locked = members.table("reserved", ends, optional=True), members.listed("locked", "routes", optional=True)
    members.check()
    minutes, demand = np.full((nodes, nodes), FAR), np.zeros((nodes, nodes))
    minutes[tuple(links[:, :2].T.astype(int))] = links[:, 2]
    np.add.at(demand, tuple(flows[:, :2].T.astype(int)), flows[:, 2])
    np.fill_diagonal(minutes, FAR)
    for row, (a, b) in enumerate(links[:, :2].astype(int).tolist(), start=1):
        if a != b and minutes[b, a] == FAR:
            members.complain("links", f"The link from {b} back to {a} is missing.", "List both directions.", row)
    for row, (a, b, trips) in enumerate(flows.tolist(), start=1):
        if a == b and trips:
            members.complain("demand", "These trips start and end at one node.", "Remove them.", row)
    for row, route in enumerate(locked, start=1):
        is_path = isinstance(route, list) and route and all(map(ends[0].fits, route))
        if not is_path or any(minutes[int(a), int(b)] == FAR for a, b in pairwise(route)):
            members.complain("locked", "This is not a route.", "List nodes, each linked to the next.", row)
    members.check()
    return Problem(
        minutes=minutes,
        demand=demand,
        count=sizes["count"],
        min_stops=sizes["min_stops"],
        max_stops=sizes["max_stops"],
        transfer_min=transfer_min,
        locked=tuple(tuple(map(int, route)) for route in locked),
        reserved=tuple((a, b) for a, b in reserved.astype(int).tolist()),
        max_total_min=None if budget == FAR else budget,
    )
