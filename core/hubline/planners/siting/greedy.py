"""The start: a densest subgraph of the sites, by peeling (Zhou 2015, after Asahiro et al. 2000)."""

from itertools import pairwise

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from hubline.planners.siting.reduce import Aim, Reduced
from hubline.solving.arrays import Floats, Ints


def rank_sites(reduced: Reduced, aim: Aim) -> Ints:
    """The sites, best first: the reverse of the order in which the one with the least weight left is taken out."""
    weights = _hop_weights(reduced, aim)
    weights = weights + weights.T - np.diag(weights.diagonal())
    degree, peeled = weights.sum(axis=1), []
    for _ in range(len(degree)):
        peeled.append(site := int(degree.argmin()))
        degree -= weights[site]
        degree[site] = np.inf
    return np.array(peeled[::-1], dtype=np.int64)


def _hop_weights(reduced: Reduced, aim: Aim) -> Floats:
    """With every site open, each trip shares its gain among the hops that it makes."""
    ways, best, trips, sites = reduced.ways, reduced.all_open, reduced.trips, len(reduced.sites)
    by_ends, gains, weights = np.zeros((sites, sites)), reduced.at_stake(aim), np.zeros((sites, sites))
    if not len(gains):
        return weights
    for start, end in pairwise([*np.flatnonzero(np.diff(trips.origin, prepend=-1)).tolist(), len(gains)]):
        origin = trips.origin[start]
        # Of equal journeys, the one that calls at no site in passing.
        last = ((1 + 1e-9) * best.access[origin] + ways.egress[trips.destination[start:end]]).argmin(axis=1)
        first = (ways.access[origin][:, None] + (1 + 1e-9) * best.hop).argmin(axis=0)
        np.add.at(by_ends, (first[last], last), gains[start:end])
    _, before = shortest_path(csgraph_from_dense(ways.hop + 1e-9, null_value=np.inf), return_predecessors=True)
    for first_site, site in np.argwhere(by_ends).tolist():
        path = [site]
        while path[-1] != first_site:
            path.append(before[first_site, path[-1]])
        for head, tail in list(pairwise(path)) or [(site, site)]:
            weights[tail, head] += by_ends[first_site, site] / max(1, len(path) - 1)
    return weights
