"""The search: anneal from the best legs so far, for longer and longer, until that brings nothing."""

import time

import numpy as np

from hubline.planners.hubs.moves import Tables, anneal, new_chain
from hubline.solving.arrays import Flags
from hubline.solving.chance import new_dice
from hubline.solving.watch import Watch

_TRIPS_BETWEEN_CHECKS = 10_000_000
# As shares of what a short leg costs to open, or if that is more, of what the legs save for each hub.
_HOT, _COLD = 0.7, 0.04


def search(
    tables: Tables, watch: Watch[Flags], seed: np.random.SeedSequence, *, patience: int, until: float = 0
) -> None:
    """It ends after `patience` fruitless anneals of full length, or with `until` seconds left."""
    hubs, dice, fruitless = len(tables.opening), new_dice(seed), 0
    short_leg = float(np.take_along_axis(tables.opening, tables.near[:, :2], axis=1).mean())
    moves, longest = 5 * hubs**2, 25 * hubs**3
    while fruitless < patience and watch.stop_reason() is None and watch.seconds_left() > until:
        assert watch.best is not None
        before, chain, share = watch.loss, new_chain(tables, watch.best, dice), 0.0
        scale = max(short_leg, -chain.cost[0] / hubs / 50, 1e-9)
        step = min(moves // 20, 1 + _TRIPS_BETWEEN_CHECKS // (len(tables.base) + hubs**2)) or 1
        began, seconds = time.monotonic(), 0.6 * (watch.seconds_left() - until) + 1e-3
        while share < 1 and watch.stop_reason() is None:
            anneal(tables, chain, scale * _HOT * (_COLD / _HOT) ** share, step)
            share = max(share + step / moves, (time.monotonic() - began) / seconds)
        watch.offer(chain.best)
        fruitless = fruitless + 1 if watch.loss >= before and moves >= longest else 0
        moves = min(4 * moves, longest)
