"""Work out the cuts of many small subproblems on several threads, and sum them by bundle."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import coo_matrix

from hubline.solving.arrays import Floats, Ints, sums
from hubline.solving.benders import Cuts
from hubline.solving.watch import Watch

_PART = 1500


class Bundles:
    """`bundle` numbers each subproblem's bundle, in rising order,
    and `stake` is the most that it can take off the loss.

    `cut(y, part, row, cuts)` adds the cuts of a slice of the subproblems to their rows of `cuts`.
    """

    def __init__(
        self,
        bundle: Ints,
        stake: Floats,
        size: int,
        cut: Callable[[Floats, slice, Ints, Cuts], None],
        watch: Watch[Any],
        threads: int,
    ) -> None:
        self._bundle, self._stake, self._size, self._cut, self._watch, self._threads = (
            bundle,
            stake,
            size,
            cut,
            watch,
            threads,
        )
        self.floor = -sums(bundle, stake)

    def __call__(self, y: Floats) -> Cuts:
        with ThreadPoolExecutor(self._threads) as pool:
            parts = list(pool.map(partial(self._cut_part, y), range(0, len(self._bundle), _PART)))
        owner, level, row, column, slope = (np.concatenate(pieces) for pieces in zip(*parts, strict=True))
        return Cuts(sums(owner, level), coo_matrix((slope, (row, column)), (len(self.floor), self._size)).tocsr())

    def _cut_part(self, y: Floats, start: int) -> tuple[Any, ...]:
        """Once time is up, subproblems get the cut that holds anyway."""
        part, first = slice(start, start + _PART), self._bundle[start]
        own = self._bundle[part] - first
        level, slope = np.zeros(own[-1] + 1), np.zeros((own[-1] + 1, self._size))
        if self._watch.stop_reason() is None:
            self._cut(y, part, own, Cuts(level, slope))
        else:
            level = -sums(own, self._stake[part])
        row, column = np.nonzero(slope)
        return first + np.arange(len(level)), level, first + row, column, slope[row, column]
