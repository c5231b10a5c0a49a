"""Proven bounds, worked out in short steps beside the search."""

import math
import time
from collections.abc import Iterator

import numpy as np

from hubline.planners.timetable.bounds.flips import flip_bounds
from hubline.planners.timetable.bounds.sharing import shared_cost_bounds
from hubline.planners.timetable.contract import Contraction
from hubline.planners.timetable.reduce import Core
from hubline.solving.arrays import Ints
from hubline.solving.watch import Watch

_SHARE_OF_THE_CORES = 0.25
_SLICE_SECONDS = 0.2


class Prover:
    """Shares costs among cycles, which is quick, and then cuts with flip inequalities, which gets further."""

    def __init__(self, contraction: Contraction, core: Core, watch: Watch[Ints], seed: int) -> None:
        self._contraction, self._core, self._watch = contraction, core, watch
        self._share = min(0.9, _SHARE_OF_THE_CORES * watch.limits.workers())
        self._allowance = self._share * watch.seconds_left()
        self._began, self._used = time.monotonic(), 0.0
        self._steps = self._bounds(np.random.default_rng(abs(seed)))
        self._whole = bool((contraction.problem.weight % 1 == 0).all())
        self.finished = False

    @property
    def is_due(self) -> bool:
        return not self.finished and self._used <= self._share * (time.monotonic() - self._began)

    def work(self) -> None:
        """Go on for a moment, and for as long as it is behind its share."""
        until = time.monotonic() + _SLICE_SECONDS
        while not self.finished and self._watch.stop_reason() is None and (self.is_due or time.monotonic() < until):
            began = time.monotonic()
            if (bound := next(self._steps, None)) is None:
                self.finished = True
            elif math.isfinite(bound):
                rounded = math.ceil(bound - 1e-6 - 1e-10 * abs(bound)) if self._whole else bound
                self._watch.prove(self._contraction.constant + rounded)
            self._used += time.monotonic() - began

    def _bounds(self, random: np.random.Generator) -> Iterator[float]:
        core, problem = self._core, self._contraction.problem
        for excess in shared_cost_bounds(core, random, lambda: self._used / (0.85 * self._allowance + 1e-9)):
            yield core.bound + excess
        # Repeated runs put many activities between the same two events. Their slacks alone say little about the cost.
        pairs = len(np.unique(np.sort([problem.tail, problem.head], axis=0), axis=1).T)
        if len(problem.tail) < 1.5 * pairs:
            yield from flip_bounds(problem, random, lambda: self._watch.stop_reason() is not None)
