"""A first timetable that keeps every rule, or the conflict that there is instead."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hubline.errors import NoPlanError
from hubline.planners.base import RuleConflictError
from hubline.planners.timetable.conflicts import explain
from hubline.planners.timetable.feasibility import Verdict, any_timetable
from hubline.planners.timetable.fleet import fewest_vehicles
from hubline.planners.timetable.network import Condition, Network
from hubline.planners.timetable.solve import solve
from hubline.scenario.model import Scenario
from hubline.solving.arrays import Ints
from hubline.solving.budget import Budget
from hubline.solving.result import Limits, Progress

# While a conflict is narrowed down, one question gets this share of the time, so that it cannot starve the others.
_SHARE_OF_A_QUESTION = 1 / 8
_LEAST_SECONDS_TO_EXPLAIN = 10


def first_timetable(
    scenario: Scenario, build: Callable[[Scenario], Network], network: Network, budget: Budget, *, explained: bool
) -> Ints | None:
    """`network` is what `build` makes of the scenario.

    If there is none, and that is to be `explained`, raises RuleConflictError, or NoPlanError if time runs out.
    """
    found = _Question(network, None, budget.share(0.7)).answer()
    if not isinstance(found, str):
        return found
    if not explained:
        return None
    if found == "unknown" and network.fleet_limit is None:
        raise NoPlanError("No timetable that keeps all the rules was found in time. Allow more time, or relax a rule.")
    budget.allow(_LEAST_SECONDS_TO_EXPLAIN)
    budget.announce("Finding the rules that conflict")
    answers: dict[tuple[bytes, float | None], bool | None] = {}

    def possible(network: Network, conditions: Sequence[Condition] | None) -> bool | None:
        question = _Question(network, conditions, budget.share(_SHARE_OF_A_QUESTION))
        if (key := question.key()) not in answers:
            answer = question.answer()
            answers[key] = {"infeasible": False, "unknown": None}[answer] if isinstance(answer, str) else True
        return answers[key]

    raise RuleConflictError(explain(scenario, build, possible, budget.is_spent))


@dataclass
class _Question:
    """Is there a timetable that keeps these conditions, or all?"""

    network: Network
    conditions: Sequence[Condition] | None
    budget: Budget
    limit: float | None = field(init=False)

    def __post_init__(self) -> None:
        network = self.network
        self.problem = replace(network.problem(0), weight=network.vehicles).only(network.needed_for(self.conditions))
        limited = self.conditions is None or network.fleet_limit in self.conditions
        self.limit = network.most_vehicles if limited else None

    def key(self) -> tuple[bytes, float | None]:
        problem = self.problem
        return np.c_[problem.tail, problem.head, problem.lower, problem.upper].tobytes(), self.limit

    def answer(self) -> Verdict:
        network, problem = self.network, self.problem
        fewest = fewest_vehicles(network.scenario, network)
        for times in (fewest, network.today):
            if problem.evaluate(times) is not None and network.keeps(times, self.limit):
                return times
        has_limits = any(condition.end for condition in network.conditions)
        if not network.keeps(fewest, self.limit) and not (has_limits and self.conditions is not None):
            return "infeasible"
        found = any_timetable(problem, self.budget.is_spent)
        return found if isinstance(found, str) or network.keeps(found, self.limit) else self._with_fewer(found)

    def _with_fewer(self, times: Ints) -> Verdict:
        """Minimise the vehicles until they are within the limit, or are proven not to be."""
        assert self.limit is not None
        spare = self.limit - self.network.fleet(times) + (self.problem.evaluate(times) or 0)
        settled = False

        def watch(progress: Progress) -> None:
            nonlocal settled
            found = progress.best is not None and progress.best < spare + 0.5
            settled = found or (progress.bound is not None and progress.bound > spare + 1e-3)

        for method, share in (("search", 0.5), ("mip", 1)):
            limits: Limits = replace(self.budget.share(share).left(), cancel=lambda: settled or self.budget.is_spent())
            result = solve(self.problem, limits=limits, method=method, start=times, report=watch)
            assert result.solution is not None
            if self.network.keeps(times := result.solution, self.limit):
                return times
            if result.bound is not None and result.bound > spare + 1e-3:
                return "infeasible"
        return "unknown"
