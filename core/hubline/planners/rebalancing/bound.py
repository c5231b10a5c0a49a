"""A bound by Lagrangian decomposition: stations and trucks each plan alone, and prices stand in for their agreeing.

At any prices, what the stations would pay and lose, less what the trucks would earn, is a lower bound. A station orders
whole visits against its own docks and demand, and a stay needs an arrival. So a fraction of a truck serves only that
fraction of a station, which is what the plain LP lacks. The prices rise where visits are in excess demand, with
momentum, and blurred over time, since a visit is nearly as good a little earlier or later.
"""

import math
import time

import numpy as np

from hubline.planners.rebalancing import prices as market
from hubline.planners.rebalancing.problem import Problem, Routes
from hubline.solving.arrays import Floats
from hubline.solving.watch import Watch

_MOMENTUM = 0.9
_FIRST_STEP, _LAST_STEP = 0.7, 0.01
# As shares of the horizon.
_FIRST_BLUR, _LAST_BLUR = 0.15, 0.02
_STEPS = 4000


class Market:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.roads = problem, market.make_roads(problem)
        self.tours, self.schedules = market.new_tours(problem), market.new_schedules(problem)
        self.route = np.zeros((problem.periods, 3), np.int64)
        self.sizes = {
            size: np.flatnonzero(problem.capacity == size).tolist() for size in set(problem.capacity.tolist())
        }

    def bound(self, prices: Floats) -> tuple[float, Floats]:
        """The bound at these prices, and the excess demand."""
        problem, excess = self.problem, np.zeros_like(prices)
        total = market.order_visits(
            problem.docks, problem.bikes, problem.demand, max(self.sizes), prices, self.schedules, excess
        )
        for _, earns, route in self.best_tours(prices):
            market.supply(route, excess)
            total -= earns
        return total, excess

    def best_tours(self, prices: Floats) -> list[tuple[int, float, np.ndarray]]:
        """Each truck, with what it can earn and how."""
        problem, found = self.problem, []
        for size, trucks in self.sizes.items():
            market.plan_tours(self.roads, prices, size, self.tours)
            for truck in trucks:
                start = problem.first[truck], problem.load[truck], size
                earns, length = market.best_tour(problem.travel, *start, prices, self.tours, self.route)
                found.append((truck, earns, self.route[:length].copy()))
        return found


def raise_bound(problem: Problem, watch: Watch[Routes], seconds: float) -> None:
    """The steps shrink faster if they would take longer than `seconds`."""
    trade, began, share = Market(problem), time.monotonic(), 0.0
    prices, push = np.zeros((2, 3, problem.periods, len(problem.docks)))
    size = max(1, *trade.sizes)
    scale = np.array([0.1 / size, size / 20, size / 20])[:, None, None]
    steps = min(_STEPS, 5 * problem.demand.size)
    while share < 1 and watch.stop_reason() is None:
        bound, excess = trade.bound(prices)
        watch.prove(math.ceil(bound - 1e-6))
        push += (1 - _MOMENTUM) * (excess - push)
        width = problem.periods * _FIRST_BLUR * (_LAST_BLUR / _FIRST_BLUR) ** share
        market.shift(prices, push * scale * _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** share, math.exp(-1 / width))
        share = max(share + 1 / steps, (time.monotonic() - began) / max(seconds, 1e-3))
