"""Read a problem file of the kind `vehicles`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from hubline.planners.reading import Members, Number, index
from hubline.solvers.vehicles.multi_depot.problem import MultiDepotProblem
from hubline.solving.arrays import Ints

_MOST_TRIPS = 1_000_000
# Sums of larger costs would lose the digits that tell two solutions apart.
_LARGEST_COST = 1e9


def read_problem(data: Mapping[str, Any], file: str) -> MultiDepotProblem:
    """The problem in a parsed JSON file. Raises an InputError that lists the file's mistakes."""
    members = Members(data, file)
    trip_count = int(members.number("trips", Number(most=_MOST_TRIPS, whole=True)))
    capacity = members.vector("depots", Number("depot", whole=True)).astype(np.int64)
    members.check()

    pull_cost = Number("depot and trip", most=_LARGEST_COST)
    pull_out = members.matrix("pull_out", pull_cost, len(capacity), trip_count)
    pull_in = members.matrix("pull_in", pull_cost, len(capacity), trip_count)
    columns = [index("trip", trip_count), index("next trip", trip_count), Number("cost", most=_LARGEST_COST)]
    links = members.table("links", columns)
    members.check()

    tail = links[:, 0].astype(np.int64)
    head = links[:, 1].astype(np.int64)
    _complain_of_repeats(members, tail * trip_count + head)
    _complain_of_cycles(members, tail, head, trip_count)
    members.check()
    return MultiDepotProblem(
        capacity=capacity,
        pull_out=pull_out,
        pull_in=pull_in,
        link_tail=tail,
        link_head=head,
        link_cost=links[:, 2].copy(),
    )


def _complain_of_repeats(members: Members, pairs: Ints) -> None:
    _, first_rows = np.unique(pairs, return_index=True)
    for row in np.setdiff1d(np.arange(len(pairs)), first_rows).tolist():
        members.complain("links", "An earlier row links the same two trips.", "Keep one of the rows.", row + 1)


def _complain_of_cycles(members: Members, tail: Ints, head: Ints, trip_count: int) -> None:
    if not len(tail):
        return
    graph = csr_array((np.ones(len(tail)), (tail, head)), shape=(trip_count, trip_count))
    _, component = connected_components(graph, connection="strong")
    for row in np.flatnonzero(component[tail] == component[head]).tolist():
        problem = f"By this link, trip {tail[row]} could follow itself."
        members.complain("links", problem, "Link each trip only to trips that start after it ends.", row + 1)
