"""Where riders first get on and last get off, on the routes that the assignment gives them."""

import numpy as np

from hubline.routing.demand import Trips
from hubline.routing.nearby import Nearby
from hubline.routing.network import rider_network
from hubline.routing.raptor import NEVER, Labels, Transit, new_labels, search
from hubline.routing.times import direct_walks
from hubline.scenario.model import Scenario
from hubline.solving.arrays import Floats, Ints
from hubline.solving.compiled import kernel


def stop_to_stop(scenario: Scenario, trips: Trips) -> dict[tuple[str, str], float]:
    """Riders an hour, by the ids of their first and last stop."""
    network = rider_network(scenario, timed=False)
    flows, on_foot = direct_walks(scenario, trips)
    ends = np.full((len(on_foot), 2), -1)
    walking = np.minimum(network.transit.walk_weight * on_foot, NEVER)
    _find_ends(network.transit, new_labels(len(network.places)), network.walks(trips.places), flows, walking, ends)
    rides = ends[:, 0] >= 0
    pairs, same = np.unique(ends[rides], axis=0, return_inverse=True)
    found: dict[tuple[str, str], float] = {}
    for (first, last), riders in zip(pairs.tolist(), np.bincount(same, flows.amount[rides]).tolist(), strict=True):
        stops = network.places[first].id, network.places[last].id
        found[stops] = found.get(stops, 0) + riders
    return found


@kernel
def _find_ends(transit: Transit, labels: Labels, walks: Nearby, flows: Nearby, walking: Floats, ends: Ints) -> None:
    """Fill in each trip's first and last node, unless it has no way, or is better walked."""
    for origin in range(len(flows.first) - 1):
        if flows.first[origin] == flows.first[origin + 1] or not search(transit, labels, walks, origin, 0.0):
            continue
        for trip in range(flows.first[origin], flows.first[origin + 1]):
            least = walking[trip]
            for walk in range(walks.first[flows.to[trip]], walks.first[flows.to[trip] + 1]):
                cost = labels.best_arrived[walks.to[walk]] + transit.walk_weight * walks.amount[walk]
                if cost < least:
                    least = cost
                    ends[trip, 1] = walks.to[walk]
            node = ends[trip, 1]
            for k in range(labels.best_round[node] if node >= 0 else -1, -1, -1):
                ends[trip, 0] = transit.node[labels.boarded[k, node]]
                node = labels.ready_from[k, ends[trip, 0]]
