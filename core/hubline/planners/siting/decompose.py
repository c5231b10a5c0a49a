"""The siting problem as a Benders master over the sites, with the trips as subproblems."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from hubline.planners.siting.cuts import Point, add_cuts, new_scratch
from hubline.planners.siting.reduce import Aim, Reduced
from hubline.solving.arrays import Floats, Ints, sums
from hubline.solving.benders import BranchAndCut, Cuts, Decomposition
from hubline.solving.watch import Watch

_BUNDLES = 64
_TRIPS_PER_PART = 2000


def decompose(reduced: Reduced, aim: Aim, count: int, watch: Watch[Ints], *, threads: int) -> None:
    sites, trips, stake = len(reduced.sites), reduced.trips, reduced.at_stake(aim)
    bundle, bundles = _bundles(stake)
    floor, offered = -sums(bundle, stake, bundles), set[bytes]()
    parts = [slice(start, start + _TRIPS_PER_PART) for start in range(0, len(bundle), _TRIPS_PER_PART)]

    def cut_part(point: Point, part: slice) -> Cuts:
        """Once time is up, trips get the cut that holds anyway."""
        cuts = Cuts(np.zeros(bundles), np.zeros((bundles, sites)))
        if watch.stop_reason() is not None:
            return cuts._replace(level=-sums(bundle[part], stake[part], bundles))
        add_cuts(reduced.ways, reduced.all_open, trips.where(part), bundle[part], aim, point, new_scratch(sites), *cuts)
        return cuts

    def separate(y: Floats) -> Cuts:
        found = list(pool.map(partial(cut_part, Point(y, np.argsort(-y, kind="stable"))), parts))
        return Cuts(np.sum([cuts.level for cuts in found], axis=0), np.sum([cuts.slope for cuts in found], axis=0))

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
        floor=floor,
        separate=separate,
        offer=offer,
        whole=aim == (0, 1) and reduced.helped.is_integer() and bool((stake == stake.round()).all()),
    )
    with ThreadPoolExecutor(threads) as pool:
        BranchAndCut(model, watch).run()


def _bundles(stake: Floats) -> tuple[Ints, int]:
    """Runs of trips with about as much at stake each. They come in order of origin, so a run shares its sites."""
    share = (np.cumsum(stake) - stake) / stake.sum()
    used, bundle = np.unique((share * _BUNDLES).astype(np.int64), return_inverse=True)
    return bundle, len(used)
