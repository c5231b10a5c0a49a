"""From runs to decisions: comparisons, the chain of all planners, and batches."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from hubline.planners.base import Outcome, Plan
from hubline.scenario.model import Scenario
from hubline.studies.comparison import Comparison, compare


@dataclass(frozen=True)
class Step:
    """One plan of a run, with the scenario that the run saw."""

    scenario: Scenario
    outcome: Outcome
    plan: Plan


@dataclass(frozen=True, eq=False)
class Study:
    """Two versions of a city, and any plans that lie behind them. `skipped` says why a planner gave none."""

    before: Scenario
    after: Scenario
    names: tuple[str, str]
    steps: Sequence[Step] = ()
    skipped: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def comparison(self) -> Comparison:
        return compare(self.before, self.after)


def study_of_plan(scenario: Scenario, outcome: Outcome, plan: Plan) -> Study:
    return Study(scenario, plan.edit.apply(scenario), ("Today", "With the plan"), [Step(scenario, outcome, plan)])
