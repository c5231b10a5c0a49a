"""The planners one after another, each on the scenario that the one before has left."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from hubline import planners
from hubline.errors import InputError, NoPlanError
from hubline.planners.base import Outcome
from hubline.planners.hubs import PREFIX
from hubline.scenario.edits import Batch
from hubline.scenario.model import Scenario
from hubline.solving.budget import Budget
from hubline.solving.result import Limits, Progress, Report
from hubline.studies import Step, Study

CHAIN = "chain"
"""Stands for the planner's name in a stored run."""
CHAIN_SECONDS = 100
_NEED_BIKES = ("siting", "rebalancing")
_ONLY_ON_REQUEST = ("vehicles",)


class Chain(BaseModel, frozen=True):
    """The outcome of each planner that found a plan, in order, and why each other one did not."""

    outcomes: list[Outcome]
    skipped: dict[str, str]

    @property
    def edit(self) -> Batch:
        return Batch(edits=tuple(outcome.best.edit for outcome in self.outcomes), label="Apply a chain of plans")

    def study(self, baseline: Scenario) -> Study:
        steps, city = [], baseline
        for outcome in self.outcomes:
            steps.append(Step(city, outcome, outcome.best))
            city = outcome.best.edit.apply(city)
        return Study(baseline, city, ("Today", "With all plans"), steps, self.skipped)


def usual_steps(scenario: Scenario) -> list[str]:
    """The planners that change what riders get, but those for bikes only where there are stations or candidates."""
    steps = [name for name in planners.PLANNERS if name not in _ONLY_ON_REQUEST]
    return [name for name in steps if scenario.bike_stations or name not in _NEED_BIKES]


def _in_the_chain(planner: str, settings: Mapping[str, Any], scenario: Scenario) -> Mapping[str, Any]:
    """The timetable is for journey time, by which the chain is judged. The line planner must not undo the hub plan."""
    if planner == "timetable":
        return {"goal": "journey", **settings}
    if planner != "lines" or settings.get("locked"):
        return settings
    return {**settings, "locked": [key for key in scenario.lines if key.startswith(PREFIX)]}


def run_chain(
    scenario: Scenario, steps: Mapping[str, Mapping[str, Any]], *, limits: Limits, seed: int, report: Report | None
) -> Chain:
    """`steps` maps planners to their settings. They share the time, and one that finds no plan is skipped."""
    for name, settings in steps.items():
        planners.planner_settings(name, settings)
    if not (order := [name for name in planners.PLANNERS if name in steps]):
        raise InputError("Choose at least one planner.")
    budget, outcomes, skipped = Budget(limits, report), list[Outcome](), {}
    budget.extend(sum(planners.prepare(name, steps[name], report) for name in order))
    for number, name in enumerate(order):
        title = planners.get_planner(name).title

        def tell(progress: Progress, stage: str = f"{title} ({number + 1} of {len(order)})") -> None:
            if report:
                report(
                    Progress(
                        stage=f"{stage}: {progress.stage[0].lower()}{progress.stage[1:]}",
                        seconds_left=budget.left().seconds,
                    )
                )

        if outcomes and limits.cancelled():
            skipped[name] = "The run was cancelled before this step."
            continue
        try:
            share = budget.share(1 / (len(order) - number)).left()
            outcomes.append(
                planners.plan(
                    name, scenario, _in_the_chain(name, steps[name], scenario), limits=share, seed=seed, report=tell
                )
            )
            scenario = outcomes[-1].best.edit.apply(scenario)
        except (InputError, NoPlanError) as error:
            skipped[name] = str(error)
    if not outcomes:
        raise NoPlanError("\n".join(f"{planners.get_planner(name).title}: {why}" for name, why in skipped.items()))
    return Chain(outcomes=outcomes, skipped=skipped)
