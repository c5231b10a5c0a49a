"""What the frequency problem is made of, and the service that a set of lines gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from hubline.planners.lines.problem import Route, direct_minutes
from hubline.scenario.model import Line, Mode
from hubline.solving.arrays import FAR, Flags, Floats, Ints
from hubline.solving.paths import closure


@dataclass(frozen=True, eq=False)
class Network:
    """`demand` is trips an hour by period, node and node. New lines are of this `mode`, and keep to `usable` links."""

    minutes: Floats
    km: Floats
    usable: Flags
    demand: Floats
    transfer_min: float
    mode: Mode

    @cached_property
    def arcs(self) -> Ints:
        """Each link in each direction, as rows of two nodes."""
        return np.argwhere(self.minutes < FAR)

    @cached_property
    def arc_of(self) -> Ints:
        number = np.full(self.minutes.shape, -1)
        number[tuple(self.arcs.T)] = np.arange(len(self.arcs))
        return number

    @cached_property
    def quickest(self) -> Floats:
        return closure(self.minutes)

    def arcs_of(self, walks: Sequence[Route]) -> Ints:
        return np.array([self.arc_of[link] for walk in walks for link in pairwise(walk)], dtype=np.int64)

    def only(self, arcs: Ints) -> Floats:
        """The links' minutes, with FAR for all but these arcs."""
        return np.where(np.isin(self.arc_of, arcs), self.minutes, FAR)


@dataclass(frozen=True, eq=False)
class Standard:
    """No trip rides more than `detour` times its quickest path or, if that is more, its `allowance`. A share of them
    rides `direct`. No link has more than `most_runs` an hour each way.
    New lines choose among the `headways`, the longest first.
    """

    detour: float
    direct: float
    most_runs: float
    fleet: int | None
    headways: tuple[float, ...]
    allowance: Floats | float = 0

    def limits(self, network: Network) -> Floats:
        return np.maximum(self.detour * network.quickest, self.allowance) + 1e-6


@dataclass(frozen=True, kw_only=True)
class Offer:
    """A line that could run, with the vehicles and the cost an hour at each of its headways, the longest first."""

    line: Line
    walks: tuple[Route, ...]
    capacity: int
    headways: tuple[float, ...]
    vehicles: tuple[int, ...]
    costs: tuple[float, ...]
    is_locked: bool = False

    @property
    def own(self) -> int:
        """The place of the line's own headway."""
        return self.headways.index(self.line.headway_min)


@dataclass(frozen=True)
class Service:
    """When riders take the quickest way, counting each change as `transfer_min`. Of the trips that have a way: their
    mean minutes, the minutes `ridden` by node and node, and the share that rides `direct`. `loads` is by period and
    arc, and `room` is the multiple of the demand that the lines could carry on those ways.
    """

    mean_min: float
    ridden: Floats
    direct: float
    loads: Floats
    room: float


def service_level(network: Network, lines: Sequence[tuple[Sequence[Route], float]]) -> Service:
    """Each line is its walks, and its places an hour.
    Riders share the lines that are equally quick, by their places.
    """
    walks = [(np.array(walk), places) for own, places in lines for walk in own]
    direct, demand = direct_minutes(network.minutes, (walk.tolist() for walk, _ in walks)), network.demand
    graph = csgraph_from_dense(np.where(direct < FAR, direct + network.transfer_min + 1e-6, np.inf), null_value=np.inf)
    cost, before = shortest_path(graph, return_predecessors=True)
    trips = demand.mean(axis=0)
    origin, node = np.nonzero((trips > 0) & np.isfinite(cost))
    riders, destination, by_period = trips[origin, node], node.copy(), demand[:, origin, node]
    total, is_direct = float(riders.sum()) or 1.0, before[origin, node] == origin
    mean, rides, ridden = (
        float(riders @ (cost[origin, node] - network.transfer_min)) / total,
        np.zeros(demand.shape),
        np.zeros(trips.shape),
    )
    while (going := node != origin).any():
        tail, head = before[origin[going], node[going]], node[going]
        np.add.at(rides.transpose(1, 2, 0), (tail, head), by_period[:, going].T)
        ridden[origin[going], destination[going]] += direct[tail, head]
        node[going] = tail
    loads, fullest = _load(network, walks, direct, rides)
    return Service(
        mean,
        ridden,
        float(riders @ is_direct / trips.sum()),
        loads,
        1 / max(fullest, 1e-9),
    )


def _load(network: Network, walks: list[tuple[Ints, float]], direct: Floats, rides: Floats) -> tuple[Floats, float]:
    """Riders by period and arc, and how full the fullest line is."""
    offered, loads, fullest, quick = np.zeros(direct.shape), np.zeros((len(rides), len(network.arcs))), 0.0, []
    for walk, places in walks:
        elapsed, (on, off) = np.r_[0, network.minutes[walk[:-1], walk[1:]].cumsum()], np.triu_indices(len(walk), 1)
        is_quick = elapsed[off] - elapsed[on] <= direct[walk[on], walk[off]] + 1e-9
        quick.append((on[is_quick], off[is_quick]))
        np.add.at(offered, (walk[on[is_quick]], walk[off[is_quick]]), max(places, 1e-9))
    for (walk, places), (on, off) in zip(walks, quick, strict=True):
        taken, steps = rides[:, walk[on], walk[off]] / offered[walk[on], walk[off]], np.zeros((len(rides), len(walk)))
        np.add.at(steps.T, on, taken.T)
        np.add.at(steps.T, off, -taken.T)
        full = steps.cumsum(axis=1)[:, :-1]
        np.add.at(loads.T, network.arc_of[walk[:-1], walk[1:]], full.T * max(places, 1e-9))
        fullest = max(fullest, float(full.max()))
    return loads, fullest
