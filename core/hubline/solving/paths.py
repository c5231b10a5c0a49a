"""Shortest paths in graphs that are given as rows of [from, to, cost]."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from hubline.solving.arrays import FAR, Floats, Ints

_CELLS_AT_ONCE, _CELLS_IN_CACHE = 4_000_000, 100_000


def graph_of(nodes: int, arcs: Floats) -> Any:
    """A sparse matrix that keeps the cheapest of parallel arcs, and arcs that cost nothing."""
    key = arcs[:, 0].astype(np.int64) * nodes + arcs[:, 1].astype(np.int64)
    order = np.lexsort((arcs[:, 2], key))
    kept = order[np.diff(key[order], prepend=-1) != 0]
    tail, head = np.divmod(key[kept], max(nodes, 1))
    return csr_matrix((arcs[kept, 2], head, np.searchsorted(tail, np.arange(nodes + 1))), shape=(nodes, nodes))


def in_batches(graph: Any, sources: Ints) -> Iterator[slice]:
    """So few sources at a time that their rows over all nodes take little memory."""
    step = max(1, _CELLS_AT_ONCE // max(1, graph.shape[0]))
    return (slice(start, start + step) for start in range(0, len(sources), step))


def distances(graph: Any, sources: Ints, targets: Ints) -> Floats:
    """Source by target, with FAR where there is no way."""
    found = np.zeros((len(sources), len(targets)))
    for batch in in_batches(graph, sources):
        found[batch] = dijkstra(graph, indices=sources[batch])[:, targets].clip(max=FAR)
    return found


def closure(costs: Floats) -> Floats:
    """The cheapest chain between all pairs of a small dense matrix."""
    best = costs.copy()
    np.fill_diagonal(best, 0)
    for via in range(len(best)):
        np.minimum(best, best[:, via, None] + best[via], out=best)
    return best


def then(first: Floats, second: Floats) -> Floats:
    """The cheapest way from each row of `first`, through any of its columns, to each column of `second`."""
    best = np.full((len(first), second.shape[1]), FAR)
    for via in range(len(second)):
        np.minimum(best, first[:, via, None] + second[via], out=best)
    return best


def joined(reach: Floats, egress: Floats, origin: Ints, destination: Ints) -> Floats:
    """For each trip, the least over all columns of the cost from its origin and that to its destination."""
    found, step = np.zeros(len(origin)), max(1, _CELLS_IN_CACHE // max(1, reach.shape[1]))
    for part in (slice(start, start + step) for start in range(0, len(origin), step)):
        found[part] = (reach[origin[part]] + egress[destination[part]]).min(axis=1, initial=FAR)
    return found
