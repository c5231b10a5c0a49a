"""Collapse the network to the origins, the destinations and the sites that are free to choose.

A journey is then: access to an open site, hops between open sites, and egress from one. Each part may hold walks,
transit and rides between pinned stations. A ride between a site and a pinned station needs only that site.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hubline.errors import InputError, Issue
from hubline.planners.siting.problem import Problem
from hubline.solving.arrays import FAR, Flags, Floats, Ints
from hubline.solving.paths import closure, distances, graph_of, joined, then

_GAIN_MIN = 1e-9


class Trips(NamedTuple):
    """The trips that a site can shorten, in order of origin. They take `base` minutes with no site open, and `least`
    with all. `target` is negative where reaching it does not depend on the sites.
    """

    origin: Ints
    destination: Ints
    weight: Floats
    base: Floats
    least: Floats
    target: Floats

    def where(self, kept: Flags | slice) -> "Trips":
        return Trips._make(column[kept] for column in self)


class Ways(NamedTuple):
    """Minutes by origin and site, by site and site, and by destination and site."""

    access: Floats
    hop: Floats
    egress: Floats


class Aim(NamedTuple):
    """The loss is `per_minute` times the total minutes, less `per_trip` times the trips that save enough."""

    per_minute: float
    per_trip: float


LEAST_TIME, MOST_TRIPS = Aim(1.0, 0.0), Aim(0.0, 1.0)


@dataclass(frozen=True, eq=False)
class Reduced:
    """`sites` holds the free candidates' nodes; a choice is a list of indices into it. `all_open` is `ways` with every
    site open. `minutes` and `helped` are the totals with none open. A trip with no way takes `never` minutes.
    """

    sites: Ints
    pinned: Ints
    origins: Ints
    destinations: Ints
    ways: Ways
    all_open: Ways
    trips: Trips
    never: float
    minutes: float
    helped: float

    def opened(self, choice: Ints) -> Ints:
        return np.sort(np.r_[self.pinned, self.sites[choice]])

    def choice(self, opened: Ints) -> Ints:
        return np.flatnonzero(np.isin(self.sites, opened))

    def totals(self, choice: Ints) -> tuple[float, float]:
        """The minutes of all trips, which are infinite if one has no way, and the trips that save enough."""
        ways, trips, choice = self.ways, self.trips, np.sort(choice)
        reach = then(ways.access[:, choice], closure(ways.hop[np.ix_(choice, choice)]))
        minutes = np.minimum(trips.base, joined(reach, ways.egress[:, choice], trips.origin, trips.destination))
        saved, helped = (trips.weight * (trips.base - minutes)).sum(), trips.weight[minutes <= trips.target].sum()
        return np.inf if (minutes >= self.never).any() else self.minutes - float(saved), self.helped + float(helped)

    def loss(self, choice: Ints, aim: Aim) -> float:
        minutes, helped = self.totals(choice)
        return (aim.per_minute and aim.per_minute * minutes) - aim.per_trip * helped

    def at_stake(self, aim: Aim) -> Floats:
        """The most that each trip can take off the loss."""
        trips = self.trips
        return trips.weight * (aim.per_minute * (trips.base - trips.least) + aim.per_trip * (trips.target >= 0))

    def only_for(self, aim: Aim) -> "Reduced":
        """Without the trips that mean nothing to this aim."""
        return replace(self, trips=self.trips.where(self.at_stake(aim) > 0))


def reduce(problem: Problem) -> Reduced:
    sites, order = np.setdiff1d(problem.candidates, problem.pinned), np.argsort(problem.demand[:, 0], kind="stable")
    origins, origin = np.unique(problem.demand[order, 0].astype(np.int64), return_inverse=True)
    destinations, destination = np.unique(problem.demand[order, 1].astype(np.int64), return_inverse=True)
    # Each site gets two further nodes: one to set out from, and one to arrive at, with its rides from pinned stations.
    leave, arrive = problem.nodes + np.arange(len(sites)), problem.nodes + len(sites) + np.arange(len(sites))
    graph = graph_of(problem.nodes + 2 * len(sites), _split_arcs(problem, sites, leave, arrive))
    table = distances(graph, np.r_[origins, leave], np.r_[destinations, arrive])
    (base, access), (egress, hop) = (np.hsplit(part, [len(destinations)]) for part in np.vsplit(table, [len(origins)]))
    before = base = base[origin, destination]
    if problem.threshold is not None and len(problem.rides(problem.pinned)):
        before = distances(graph_of(problem.nodes, problem.arcs), origins, destinations)[origin, destination]
    np.fill_diagonal(hop, 0)
    ways, chains = Ways(access.copy(), hop.copy(), egress.T.copy()), closure(hop)
    all_open = Ways(then(access, chains), chains, then(ways.egress, chains.T))
    least = joined(all_open.access, ways.egress, origin, destination)
    if problem.goal == "min-cost" and (lost := least.clip(max=base) >= FAR).any():
        trouble = "This trip has no way, even with every station open.", "Add arcs that connect it, or remove it."
        raise InputError(*(Issue(*trouble, problem.file, row + 1, "demand") for row in order[lost].tolist()))
    never = 3 * (1 + float(np.max(table, where=table < FAR, initial=0))) * (len(sites) + 1)
    weight, target = problem.demand[order, 2], np.where(before < FAR, problem.target(before), never / 2)
    base = base.clip(max=never)
    trips = Trips(origin, destination, weight, base, least, np.where((least <= target) & (target < base), target, -1))
    return Reduced(
        sites,
        problem.pinned,
        origins,
        destinations,
        ways,
        all_open,
        trips.where((least < base - _GAIN_MIN) & (weight > 0)),
        never=never,
        minutes=float((weight * base).sum()),
        helped=float(weight[base <= target].sum()),
    )


def _split_arcs(problem: Problem, sites: Ints, leave: Ints, arrive: Ints) -> Floats:
    start, end = np.arange(problem.nodes), np.arange(problem.nodes)
    start[sites], end[sites] = leave, arrive
    rides, free = problem.rides(problem.candidates), np.zeros(len(sites))
    tail, head = rides[:, :2].T.astype(np.int64)
    parts = (start[tail], end[head], rides[:, 2]), (leave, sites, free), (sites, arrive, free)
    return np.vstack([problem.arcs, *map(np.column_stack, parts)])
