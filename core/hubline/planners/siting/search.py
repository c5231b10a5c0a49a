"""Variable neighbourhood search: swap sites while that gains, then shake the best choice, harder after each failure."""

import numpy as np

from hubline.planners.siting.moves import Tables, new_scratch, price_additions
from hubline.planners.siting.reduce import Reduced
from hubline.solving.arrays import Ints
from hubline.solving.watch import Watch

_SAME = 1e-6
_HARDEST_SHAKE = 12


class Search:
    def __init__(self, reduced: Reduced, tables: Tables, count: int, watch: Watch[Ints], seed: list[int]) -> None:
        self.reduced, self.tables, self.count, self.watch = reduced, tables, count, watch
        self.scratch, self.random, self.sites = new_scratch(tables), np.random.default_rng(seed), len(reduced.sites)

    def run(self, start: Ints, patience: float, *, until: float = 0) -> None:
        """It ends after `patience` shakes in a row for each site have brought nothing, or with `until` seconds left."""
        gain, choice = self._descend(self.resized(start))
        record, failures = gain, 0
        self.watch.offer(self.reduced.opened(choice))
        hardest = min(_HARDEST_SHAKE, self.count, self.sites - self.count)
        while hardest and failures < patience * self.sites and self.watch.stop_reason() is None:
            if self.watch.seconds_left() < until:
                return
            found, other = self._descend(self._shaken(choice, min(hardest, 2 + failures % hardest)))
            failures += 1
            if found > record * (1 + _SAME):
                record, failures = found, 0
                self.watch.offer(self.reduced.opened(other))
            # Now and then it moves on to a choice that is a little worse, so as not to circle round one.
            if found > min(gain, record * (1 - 0.002 * self.random.exponential())):
                gain, choice = found, other

    def resized(self, choice: Ints) -> Ints:
        """Drop the last sites, or add the best ones, until there are as many as asked for."""
        choice = choice[: self.count]
        while len(choice) < self.count:
            choice = np.append(choice, self._best_addition(choice)[1])
        return choice

    def _best_addition(self, choice: Ints) -> tuple[float, int]:
        gain = price_additions(self.tables, self.scratch, choice)
        gains = self.scratch.gains[: self.sites]
        gains[choice] = -1
        site = int(gains.argmax())
        return gain + float(gains[site]), site

    def _shaken(self, choice: Ints, strength: int) -> Ints:
        """Swap sites at random: anywhere, or close to one site, which finds pairs that only work together."""
        shut = np.setdiff1d(np.arange(self.sites), choice)
        order = self.random.random(len(choice))
        if self.random.random() < 0.5:
            order = self.reduced.all_open.hop[self.random.choice(choice), choice] * (0.5 + order)
        return np.append(choice[order.argsort()[strength:]], self.random.choice(shut, strength, replace=False))

    def _descend(self, choice: Ints) -> tuple[float, Ints]:
        """Replace each site in turn by the best one, until a whole round changes nothing."""
        gain, unchanged = price_additions(self.tables, self.scratch, choice), 0
        while unchanged < len(choice) and self.watch.stop_reason() is None:
            found, site = self._best_addition(choice[1:])
            if site != choice[0] and found > gain * (1 + _SAME):
                gain, unchanged = found, 0
            else:
                site = choice[0]
            choice, unchanged = np.append(choice[1:], site), unchanged + 1
        return gain, choice
