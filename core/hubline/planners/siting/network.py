"""The walk, transit and bike network of a scenario, as one graph in minutes.

Its nodes are, in this order: each place as an origin, and as a destination; each stop to board at, and to alight at;
each call of a line; each site. Boarding costs half the headway. Only rides join one site to another.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from hubline.geo import in_space
from hubline.routing.demand import Trips
from hubline.routing.nearby import nearby
from hubline.routing.network import RiderNetwork, rider_network
from hubline.scenario.model import BikeStation, Scenario
from hubline.solving.arrays import Flags, Floats, Ints
from hubline.solving.paths import distances, graph_of

_NEAREST_SITES = 3
_DIGITS = 3


@dataclass(frozen=True)
class Layout:
    """The first node of each kind, and the number of all nodes."""

    destination: int
    boarding: int
    alighting: int
    call: int
    site: int
    nodes: int


@dataclass(frozen=True, eq=False)
class Network:
    """`arcs` holds everything but the `rides`. `demand` has rows of two nodes and trips an hour, in order of origin."""

    riders: RiderNetwork
    trips: Trips
    sites: tuple[BikeStation, ...]
    layout: Layout
    arcs: Floats
    rides: Floats
    demand: Floats

    def rides_among(self, is_open: Flags) -> Flags:
        return np.asarray(is_open[self.rides[:, :2].astype(np.int64) - self.layout.site].all(axis=1))

    @cached_property
    def ends(self) -> tuple[Ints, Ints]:
        """Each trip's two places."""
        origin, destination = self.demand[:, :2].T.astype(np.int64)
        return origin, destination - self.layout.destination


def build_network(scenario: Scenario, trips: Trips, sites: tuple[BikeStation, ...]) -> Network:
    riders, settings = rider_network(scenario, timed=False), scenario.settings
    places, stops, points = trips.places, riders.points, np.array([site.point for site in sites]).reshape(-1, 2)
    at = Layout(*np.cumsum([len(places), len(places), len(stops), len(stops), len(riders.visits), len(sites)]).tolist())
    changes, parts = riders.transit.changes, _lines(riders, at)
    parts.append(_arcs(at.alighting + changes.source, at.boarding + changes.to, changes.amount))
    for targets, enter, leave, nearest in (
        (stops, at.boarding, at.alighting, 1),
        (points, at.site, at.site, _NEAREST_SITES),
    ):
        place, target, minutes = _walks(scenario, places, targets, settings.longest_walk_km, nearest)
        parts += [_arcs(place, enter + target, minutes), _arcs(leave + target, at.destination + place, minutes)]
    site, stop, minutes = _walks(scenario, points, stops, min(settings.transfer_walk_km, settings.longest_walk_km), 0)
    minutes = minutes.clip(settings.transfer_min)
    parts += [_arcs(at.site + site, at.boarding + stop, minutes), _arcs(at.alighting + stop, at.site + site, minutes)]
    flows = trips.per_hour.tocoo()
    demand = np.column_stack([flows.row, at.destination + flows.col, flows.data.round(6)])[flows.data >= 1e-6]
    arcs = np.vstack([*parts, _walks_all_the_way(scenario, places, at, np.vstack(parts), demand)])
    reach = nearby(scenario, "bike", points, points, settings.longest_ride_min * settings.bike_kmh / 60)
    rides = _arcs(
        at.site + reach.source, at.site + reach.to, settings.bike_handling_min + reach.amount * 60 / settings.bike_kmh
    )
    return Network(riders, trips, sites, at, arcs, rides[reach.source != reach.to], demand)


def _arcs(tail: ArrayLike, head: ArrayLike, minutes: Floats) -> Floats:
    return np.column_stack([tail, head, minutes.round(_DIGITS)]).astype(float)


def _lines(riders: RiderNetwork, at: Layout) -> list[Floats]:
    """A call's node is on board as the vehicle leaves."""
    transit = riders.transit
    call = np.setdiff1d(np.arange(len(transit.node)), transit.first[1:] - 1)
    wait, leaves = np.repeat(transit.headway / 2, np.diff(transit.first))[call], transit.leaves[call]
    return [
        _arcs(at.boarding + transit.node[call], at.call + call, wait)[transit.picks_up[call]],
        _arcs(at.call + call, at.call + call + 1, transit.leaves[call + 1] - leaves),
        _arcs(at.call + call, at.alighting + transit.node[call + 1], transit.arrives[call + 1] - leaves)[
            transit.drops_off[call + 1]
        ],
    ]


def _walks(
    scenario: Scenario, sources: Floats, targets: Floats, limit_km: float, nearest: int
) -> tuple[Ints, Ints, Floats]:
    """To the targets within the limit, and to the `nearest` few however far they are."""
    within, settings = nearby(scenario, "walk", sources, targets, limit_km), scenario.settings
    source, target, km = within.source, within.to, within.amount
    if nearest := min(nearest, len(targets)):
        apart, closest = KDTree(in_space(targets)).query(in_space(sources), list(range(1, nearest + 1)))
        each = np.repeat(np.arange(len(sources)), nearest)
        new = ~np.isin(each * len(targets) + closest.ravel(), source * len(targets) + target)
        source, target = np.r_[source, each[new]], np.r_[target, closest.ravel()[new]]
        km = np.r_[km, (settings.detour * apart.ravel()[new]).clip(limit_km)]
    return source, target, km * 60 / settings.walk_kmh


def _walks_all_the_way(scenario: Scenario, places: Floats, at: Layout, arcs: Floats, demand: Floats) -> Floats:
    """Where that beats transit, so that every trip has a way without bikes."""
    settings, every, space = scenario.settings, np.arange(len(places)), in_space(places)
    origin, destination = demand[:, 0].astype(np.int64), demand[:, 1].astype(np.int64) - at.destination
    km = np.full((len(places),) * 2, np.nan)
    within = nearby(scenario, "walk", places, places, settings.longest_walk_km)
    km[within.source, within.to] = within.amount
    far = (settings.detour * np.linalg.norm(space[origin] - space[destination], axis=1)).clip(settings.longest_walk_km)
    minutes = np.where(np.isnan(km[origin, destination]), far, km[origin, destination]) * 60 / settings.walk_kmh
    quicker = minutes < distances(graph_of(at.nodes, arcs), every, at.destination + every)[origin, destination]
    return _arcs(origin[quicker], at.destination + destination[quicker], minutes[quicker])
