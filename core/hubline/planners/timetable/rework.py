"""What reworking a timetable takes, be it for riders who re-route or against delays."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from hubline.planners.base import Solved
from hubline.planners.timetable.build import build_network
from hubline.planners.timetable.curve import retiming
from hubline.planners.timetable.fleet import fewest_vehicles
from hubline.planners.timetable.network import Frame, Network
from hubline.planners.timetable.problem import Problem
from hubline.planners.timetable.settings import TimetableSettings
from hubline.planners.timetable.solve import solve
from hubline.routing.assignment import Loads
from hubline.routing.rides import Router
from hubline.scenario.edits.times import Retime
from hubline.scenario.model import Scenario
from hubline.solving.arrays import Floats
from hubline.solving.front import Point
from hubline.solving.result import Limits, Result


@dataclass(frozen=True)
class Timetable:
    edit: Retime
    solved: Solved


@dataclass(frozen=True)
class Reworking:
    """`loads` are those of the riders' usual routes. Reckoning a timetable's figures takes `reckoning` seconds."""

    scenario: Scenario
    loads: Loads
    router: Router
    settings: TimetableSettings
    period: int
    frame: Frame
    reckoning: float

    def _network(self, city: Scenario, loads: Loads) -> Network:
        return build_network(city, loads, period=self.period, longest_hold=self.settings.longest_hold, frame=self.frame)

    def _solved(
        self, network: Network, problem: Problem, limits: Limits, seed: int, *, grow: bool = False
    ) -> Timetable | None:
        """None if it takes more vehicles than the network's own timetable or, if it may `grow`, than the limit."""
        limits = replace(limits, seconds=max(limits.seconds / 4, limits.seconds - self.reckoning))
        result = solve(problem, limits=limits, seed=seed, method=self.settings.method, start=network.today, prove=False)
        most = network.most_vehicles if grow else network.fleet(network.today)
        if result.solution is None or not network.keeps(result.solution, most):
            return None
        return Timetable(retiming(network, result.solution), Solved(problem, result))


def reworked_point(value: float, timetable: Timetable, objectives: tuple[float, float]) -> Point[Timetable]:
    result = Result(
        status="feasible", stopped="no further gain", solution=timetable, objective=None, bound=None, seconds=0
    )
    return Point(value, result, objectives)


def keeping_the_fleet(network: Network, weight: Floats) -> Floats:
    """Add a price on vehicles that no gain outweighs, for the lines that have none to spare."""
    problem, own = network.problem(0), defaultdict[str, list[int]](list)
    for place, activities in network.places.items():
        if isinstance(place[0], str):
            own[place[0]] += activities
    spare = network.vehicles * (
        problem.slack(network.today) - problem.slack(fewest_vehicles(network.scenario, network))
    )
    price, priced = 1 + network.period * float(np.abs(weight).sum()) / 4, weight.copy()
    for of_line in own.values():
        if spare[of_line].sum() < 0.5:
            priced[of_line] += price * network.vehicles[of_line]
    return priced
