"""The second step: choose lines and headways, and trace their cost against the share of riders who go direct."""

import time
from dataclasses import dataclass, replace

from hubline.planners.lines.frequencies.headways import LinePlan
from hubline.planners.lines.frequencies.solve import plan_frequencies
from hubline.planners.lines.study import Study
from hubline.solving.front import Point
from hubline.solving.result import Limits, Report, Result

_STEPS = (-0.15, 0.1, 0.2, -0.3)
_MOST_DIRECT = 0.98


@dataclass(frozen=True)
class ServiceCurve:
    """Its weights are shares of direct riders. A point that falls short keeps its plan, to say why."""

    study: Study

    def first_weights(self) -> list[float]:
        asked = self.study.standard.direct
        return list(dict.fromkeys([asked, *(min(_MOST_DIRECT, max(0.0, round(asked + step, 3))) for step in _STEPS)]))

    def solve(
        self, weight: float, start: LinePlan | None, limits: Limits, seed: int, report: Report | None = None
    ) -> Point[LinePlan]:
        study, began, standard = self.study, time.monotonic(), replace(self.study.standard, direct=weight)
        new_offer = study.new_offer if study.settings.new_lines else None
        plan = plan_frequencies(
            study.network, standard, [study.offer(line) for line in study.lines], new_offer, limits, seed
        )
        meets, seconds = not plan.faults(standard), time.monotonic() - began
        result = Result(
            status="feasible" if meets else "unknown",
            stopped="time limit",
            solution=plan,
            objective=plan.cost,
            bound=None,
            seconds=seconds,
        )
        return Point(weight, result, (plan.cost, -round(plan.direct, 3)) if meets else None)
