"""The siting problem as a Benders master over the sites, with the trips as subproblems."""

import numpy as np

from hubline.planners.siting.cuts import Point, add_cuts, new_scratch
from hubline.planners.siting.reduce import Aim, Reduced
from hubline.solving.arrays import Floats, Ints
from hubline.solving.benders import BranchAndCut, Cuts, Decomposition
from hubline.solving.bundles import Bundles
from hubline.solving.watch import Watch

_BUNDLES = 64


def decompose(reduced: Reduced, aim: Aim, count: int, watch: Watch[Ints], *, threads: int) -> None:
    sites, trips, stake = len(reduced.sites), reduced.trips, reduced.at_stake(aim)
    bundle = _bundles(stake)
    offered = set[bytes]()

    def cut(y: Floats, part: slice, row: Ints, cuts: Cuts) -> None:
        point = Point(y, np.argsort(-y, kind="stable"))
        add_cuts(reduced.ways, reduced.all_open, trips.where(part), row, aim, point, new_scratch(sites), *cuts)

    separate = Bundles(bundle, stake, sites, cut, watch, threads)

    def offer(y: Floats) -> None:
        choice = np.sort(np.argsort(-y)[:count])
        if choice.tobytes() not in offered:
            offered.add(choice.tobytes())
            watch.offer(reduced.opened(choice))

    # The LP's solution tends to lie near a good plan, so cutting starts halfway there.
    core = np.full(sites, count / sites)
    if watch.best is not None:
        core = (core + np.isin(reduced.sites, watch.best)) / 2
    model = Decomposition(
        constant=aim.per_minute * reduced.minutes - aim.per_trip * reduced.helped,
        cost=np.zeros(sites),
        rows=np.ones((1, sites)),
        least=np.array([float(count)]),
        most=np.array([float(count)]),
        core=core,
        floor=separate.floor,
        separate=separate,
        offer=offer,
        whole=aim == (0, 1) and reduced.helped.is_integer() and bool((stake == stake.round()).all()),
    )
    BranchAndCut(model, watch).run()


def _bundles(stake: Floats) -> Ints:
    """Runs of trips with about as much at stake each. They come in order of origin, so a run shares its sites."""
    share = (np.cumsum(stake) - stake) / stake.sum()
    return np.unique((share * _BUNDLES).astype(np.int64), return_inverse=True)[1]
