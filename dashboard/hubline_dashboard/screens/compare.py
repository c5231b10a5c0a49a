"""Two scenarios or plans, side by side."""

from dataclasses import dataclass
from functools import lru_cache

import streamlit as st

from hubline.planners import get_planner
from hubline.scenario.model import Scenario
from hubline.studies import Step, Study
from hubline.studies.chain import CHAIN
from hubline.workspace.runs import Run
from hubline_dashboard import runs, session, study_view, text
from hubline_dashboard.store import workspace

_NOW = 0


@dataclass(frozen=True)
class _Side:
    """A scenario at a revision and, unless `run` is 0, with a plan of that run applied."""

    name: str
    scenario: int
    revision: int
    run: int = _NOW
    plan: int = 0

    def open(self) -> tuple[Scenario, list[Step]]:
        city = workspace().scenarios.at_revision(self.scenario, self.revision)
        if (run := workspace().runs.get(self.run)) is None:
            return city, []
        if run.planner == CHAIN:
            study = workspace().runs.chain(run.id).study(city)
            return study.after, list(study.steps)
        outcome = runs.outcome_of(run)
        return outcome.plans[self.plan].edit.apply(city), [Step(city, outcome, outcome.plans[self.plan])]


@lru_cache(maxsize=4)
def _study(first: _Side, second: _Side) -> Study:
    (before, earlier), (after, later) = first.open(), second.open()
    names = (first.name, second.name) if first.name != second.name else ("First", "Second")
    return Study(before, after, names, [*earlier, *later])


def show() -> None:
    names = workspace().scenarios.names()
    if (current := session.current_key(names)) is None:
        session.choose_scenario()
        return
    has_plans = any(run.has_result for run in workspace().runs.of_scenario(current))
    other = next((key for key in names if key != current), current)
    left, right = st.columns(2, gap="medium")
    with left:
        first = _side("Compare", names, current if has_plans else other, newest=False)
    with right:
        second = _side("With", names, current, newest=has_plans)
    session.show_messages()
    if first == second:
        text.notice("Choose two different things. Run a planner, or duplicate this scenario and edit the copy.")
        st.page_link(session.page("chain"), label="Run all the planners")
        st.page_link(session.page("scenarios"), label="Duplicate a scenario")
        return
    study = _study(first, second)
    with st.container(horizontal=True, vertical_alignment="center", key="answer"):
        study_view.headline(study)
        with st.popover("Export"):
            study_view.report_buttons(study)
    study_view.show(study, f"compare-{workspace().database.folder}/{first.scenario}")


def _side(label: str, names: dict[int, str], usual: int, *, newest: bool) -> _Side:
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        keys = sorted(names)
        scenario = st.selectbox(label, keys, keys.index(usual), names.__getitem__, f"side-{label}-{usual}")
        done = {run.id: run for run in workspace().runs.of_scenario(scenario) if run.has_result}
        labels = {_NOW: "As it is now", **_labels(scenario, done)}
        key = st.selectbox(
            f"{label}: version", labels, int(newest and bool(done)), labels.__getitem__, label_visibility="hidden"
        )
        if key == _NOW:
            return _Side(names[scenario], scenario, workspace().scenarios.revision(scenario) or 0)
        run, plan = done[key], 0
        if run.planner != CHAIN and len((outcome := runs.outcome_of(run)).plans) > 1:
            words = runs.plan_labels(outcome)
            plan = st.selectbox(
                f"{label}: plan",
                range(len(outcome.plans)),
                outcome.chosen,
                words.__getitem__,
                label_visibility="hidden",
            )
    return _Side(run.name or labels[key].partition(",")[0], scenario, run.revision, key, plan)


def _labels(scenario: int, done: dict[int, Run]) -> dict[int, str]:
    labels: dict[int, str] = {}
    for planner in {run.planner for run in done.values()}:
        title = "Chain" if planner == CHAIN else get_planner(planner).title
        own = runs.run_labels(workspace().runs.of_scenario(scenario, planner))
        labels |= {key: f"{title}: {words}" for key, words in own.items()}
    return {key: labels[key] for key in done}
