"""The route search: anneal from scratch for longer each time, and in between warm up the best routes again."""

import time

import numpy as np

from hubline.planners.lines.moves import CUT_OFF, EXCESS, Design, anneal, best_routes, new_chain
from hubline.planners.lines.problem import Problem, Routes
from hubline.solving.chance import new_dice
from hubline.solving.paths import closure
from hubline.solving.watch import Watch

_WORK_BETWEEN_CHECKS = 2e8
_FRUITLESS_ROUNDS = 3
# As shares of the mean journey, over the number of routes.
_HOT, _WARM, _COLD = 0.02, 0.004, 0.0002


class Search:
    def __init__(self, problem: Problem, design: Design, watch: Watch[Routes], seed: np.random.SeedSequence) -> None:
        self.problem, self.design, self.watch, self.dice = problem, design, watch, new_dice(seed)
        self.mean = problem.mean(closure(problem.minutes)) + problem.transfer_min / 4 or 1.0
        self.longest = 40 * problem.count * problem.nodes**2

    def run(self) -> None:
        watch, trials, fruitless = self.watch, self.longest / 256, 0
        while fruitless < _FRUITLESS_ROUNDS + self.problem.nodes // 4 and watch.stop_reason() is None:
            before, is_short = watch.loss, trials < self.longest / 16
            began = time.monotonic()
            self._cool(self.problem.locked, _HOT, trials, (0.05 if is_short else 0.8) * watch.seconds_left())
            if watch.best is not None and not is_short:
                self._cool(watch.best, _WARM, trials / 4, watch.seconds_left())
            fruitless = fruitless + 1 if watch.loss >= before and trials == self.longest else 0
            # A run that the time left would cut short comes at once, so as to get all of that time.
            is_slow = 64 * (time.monotonic() - began) > watch.seconds_left()
            trials = self.longest if is_slow else min(16 * trials, self.longest)

    def _cool(self, start: Routes, hot: float, trials: float, seconds: float) -> None:
        """It cools faster if the trials would take longer than `seconds`. Broken rules cost more while they last."""
        problem, began, share = self.problem, time.monotonic(), 0.0
        if (chain := new_chain(self.design, start, problem.count, self.dice)) is None:
            return
        step = max(1, int(min(trials / 200, _WORK_BETWEEN_CHECKS / problem.nodes**3, 2000)))
        per_excess, per_cut_off = 0.3 * self.mean / (self.design.budget or 1), self.mean / problem.nodes
        while share < 1 and self.watch.stop_reason() is None:
            temperature = self.mean / problem.count * hot * (_COLD / hot) ** share
            anneal(self.design, chain, temperature, per_excess, per_cut_off, step)
            per_excess = min(per_excess * (1.1 if chain.state[EXCESS] else 0.93), 1e6) + 1e-9
            per_cut_off = min(per_cut_off * (1.1 if chain.state[CUT_OFF] else 0.98), 1e6) + 1e-9
            share = max(share + step / trials, (time.monotonic() - began) / max(seconds, 1e-3))
        if (routes := best_routes(chain)) is not None:
            self.watch.offer(routes)
