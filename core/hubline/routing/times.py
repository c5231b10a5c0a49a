"""Each trip's quickest time on the lines, door to door, with half a headway's wait for each."""

import numpy as np

from hubline.geo import in_space
from hubline.routing.demand import Trips
from hubline.routing.nearby import Nearby
from hubline.routing.network import rider_network
from hubline.routing.raptor import NEVER, Labels, Transit, new_labels, search
from hubline.scenario.model import Scenario
from hubline.solving.arrays import Floats
from hubline.solving.compiled import kernel


def direct_walks(scenario: Scenario, trips: Trips) -> tuple[Nearby, Floats]:
    """The trips by origin, and the minutes of each on foot, or NEVER if it is too far."""
    settings, matrix, space = scenario.settings, trips.per_hour, in_space(trips.places)
    flows = Nearby(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data.astype(float))
    km = settings.detour * np.linalg.norm(space[flows.source] - space[flows.to], axis=1)
    return flows, np.where(km <= settings.longest_walk_km, km * 60 / settings.walk_kmh, NEVER)


def trip_minutes(scenario: Scenario, trips: Trips) -> Floats:
    """In the order of `trips.per_hour.data`, and infinite where the lines offer no way."""
    network, matrix = rider_network(scenario, timed=False), trips.per_hour
    flows = Nearby(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), np.full(matrix.nnz, NEVER))
    transit = network.transit._replace(walk_weight=1.0, penalty=0.0)
    _fill(transit, new_labels(len(network.places)), network.walks(trips.places), flows)
    return np.where(flows.amount < NEVER, flows.amount, np.inf)


@kernel
def _fill(transit: Transit, labels: Labels, walks: Nearby, flows: Nearby) -> None:
    for origin in range(len(flows.first) - 1):
        if flows.first[origin] == flows.first[origin + 1] or walks.first[origin] == walks.first[origin + 1]:
            continue
        search(transit, labels, walks, origin, 0.0)
        for trip in range(flows.first[origin], flows.first[origin + 1]):
            for walk in range(walks.first[flows.to[trip]], walks.first[flows.to[trip] + 1]):
                flows.amount[trip] = min(flows.amount[trip], labels.best_arrived[walks.to[walk]] + walks.amount[walk])
