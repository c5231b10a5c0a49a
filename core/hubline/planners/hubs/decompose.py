"""The hub problem as a Benders master over the legs, with the trips as subproblems."""

from dataclasses import replace

import numpy as np
from scipy.sparse import identity, kron

from hubline.planners.hubs.balance import nearest_balanced
from hubline.planners.hubs.cuts import add_cuts, new_scratch
from hubline.planners.hubs.reduce import Reduced, Trips
from hubline.solving.arrays import Flags, Floats, Ints
from hubline.solving.benders import BranchAndCut, Cuts, Decomposition
from hubline.solving.bundles import Bundles
from hubline.solving.watch import Watch

BUNDLINGS = ("leg", "hub", "origin", "trip", "one")


def bundle_keys(reduced: Reduced, bundling: str) -> Ints:
    """Trips share a cut if they have the same best leg, nearest hub or origin. Or each has its own, or all have one."""
    costs, trips = reduced.costs, reduced.trips
    if bundling == "leg":
        first = (costs.access[trips.origin] + costs.leave[trips.destination]).argmin(axis=1)
        last = (costs.reach[trips.origin] + costs.egress[trips.destination]).argmin(axis=1)
        return np.asarray(first * len(costs.ride) + last)
    nearest = costs.access.argmin(axis=1)[trips.origin]
    return np.asarray(
        {"hub": nearest, "origin": trips.origin, "trip": np.arange(len(nearest)), "one": 0 * nearest}[bundling]
    )


def decompose(reduced: Reduced, bundling: str, watch: Watch[Flags], *, threads: int) -> None:
    problem, hubs, offered = reduced.problem, reduced.problem.hubs, set[bytes]()
    if not len(reduced.trips.base):  # only pins call for legs, so one trip that gains nothing stands in
        reduced = replace(reduced, trips=Trips(*np.zeros((2, 1), np.int64), *np.zeros((3, 1))))
    bundle = np.unique(bundle_keys(reduced, bundling), return_inverse=True)[1]
    order = np.argsort(bundle, kind="stable")
    trips, pinned = reduced.trips.where(order), np.where(np.eye(hubs, dtype=bool), -1, problem.pinned).ravel()

    def cut(y: Floats, part: slice, row: Ints, cuts: Cuts) -> None:
        add_cuts(reduced.costs, trips.where(part), row, y, new_scratch(hubs), *cuts)

    def offer(y: Floats) -> None:
        if (rounded := y.reshape(hubs, hubs) > 0.5).tobytes() not in offered:
            offered.add(rounded.tobytes())
            legs = rounded if problem.allows(rounded) else nearest_balanced(problem, y.reshape(hubs, hubs))
            assert legs is not None, "the pins have been checked"
            watch.offer(legs)

    separate = Bundles(bundle[order], trips.riders * (trips.base - trips.least), hubs * hubs, cut, watch, threads)
    model = Decomposition(
        constant=reduced.shuttles_only,
        cost=problem.opening.ravel(),
        rows=kron(identity(hubs), np.ones(hubs)) - kron(np.ones(hubs), identity(hubs)),
        least=np.zeros(hubs),
        most=np.zeros(hubs),
        core=np.where(pinned == 0, min(0.5, 3 / hubs), pinned > 0),
        floor=separate.floor,
        separate=separate,
        offer=offer,
        pinned=pinned,
    )
    BranchAndCut(model, watch).run()
