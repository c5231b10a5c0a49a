"""The problem: run every trip once, in blocks that each return to their own depot, at the least cost."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar, NamedTuple

import numpy as np

from hubline.solving.arrays import Floats, Ints


class Block(NamedTuple):
    """The trips of one vehicle in order, and the depot from which it sets out and to which it returns."""

    depot: int
    trips: list[int]


Blocks = list[Block]


@dataclass(frozen=True, eq=False, kw_only=True)
class MultiDepotProblem:
    """Trips, depots, and the links by which one trip may follow another. The links form no cycle.

    Attributes:
        capacity: The most vehicles of each depot.
        pull_out: By depot and trip, the cost of starting a block with that trip. It includes the vehicle's own.
        pull_in: By depot and trip, the cost of ending a block with that trip.
        link_tail: For each link, the earlier trip.
        link_head: For each link, the later trip.
        link_cost: For each link, its cost.
    """

    kind: ClassVar[str] = "vehicles"

    capacity: Ints
    pull_out: Floats
    pull_in: Floats
    link_tail: Ints
    link_head: Ints
    link_cost: Floats

    @property
    def trip_count(self) -> int:
        """The number of trips."""
        return int(self.pull_out.shape[1])

    @property
    def depot_count(self) -> int:
        """The number of depots."""
        return len(self.capacity)

    @cached_property
    def has_whole_costs(self) -> bool:
        """Whether every cost is a whole number, so that a bound may be rounded up."""
        return not any((costs % 1).any() for costs in (self.pull_out, self.pull_in, self.link_cost))

    @cached_property
    def cost_ceiling(self) -> float:
        """More than any solution costs, as each trip is entered once and left once."""
        dearest = max(costs.max(initial=0) for costs in (self.pull_out, self.pull_in, self.link_cost))
        return float(2 * self.trip_count * dearest + 1)

    @cached_property
    def _cost_by_pair(self) -> dict[tuple[int, int], float]:
        pairs = zip(self.link_tail.tolist(), self.link_head.tolist(), strict=True)
        return dict(zip(pairs, self.link_cost.tolist(), strict=True))

    def evaluate(self, blocks: Blocks) -> float | None:
        """The cost of the blocks, or None if they break a rule."""
        if sorted(trip for block in blocks for trip in block.trips) != list(range(self.trip_count)):
            return None
        depots = np.array([block.depot for block in blocks], np.int64)
        if (np.bincount(depots, minlength=self.depot_count) > self.capacity).any():
            return None
        pairs = [pair for block in blocks for pair in pairwise(block.trips)]
        if any(pair not in self._cost_by_pair for pair in pairs):
            return None
        pulls = sum(self.pull_out[depot, trips[0]] + self.pull_in[depot, trips[-1]] for depot, trips in blocks)
        return float(pulls + sum(self._cost_by_pair[pair] for pair in pairs))

    def to_json(self) -> dict[str, Any]:
        """The content of the problem's file."""
        links = zip(self.link_tail.tolist(), self.link_head.tolist(), self.link_cost.tolist(), strict=True)
        return {
            "kind": self.kind,
            "trips": self.trip_count,
            "depots": self.capacity.tolist(),
            "pull_out": self.pull_out.tolist(),
            "pull_in": self.pull_in.tolist(),
            "links": [list(link) for link in links],
        }

    def solution_json(self, solution: Blocks | None) -> dict[str, Any]:
        """This kind's own key in a solution's file."""
        return {"blocks": None if solution is None else [[depot, trips] for depot, trips in solution]}
