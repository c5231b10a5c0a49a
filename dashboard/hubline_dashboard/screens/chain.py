"""All the planners from one button."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import streamlit as st

from hubline.planners import PLANNERS, get_planner
from hubline.studies import Study
from hubline.studies.chain import CHAIN, CHAIN_SECONDS, Chain, usual_steps
from hubline.workspace.runs import Request, Run
from hubline.workspace.scenarios import Stored
from hubline_dashboard import past_runs, runs, session, study_view, text
from hubline_dashboard.editor.component import plan_view
from hubline_dashboard.store import workspace


def show() -> None:
    stored, past, run = runs.page_top(CHAIN, "What would the city be like with each planner’s plan applied in turn?")
    _settings(stored, run, busy=any(other.is_active for other in past))
    session.show_messages()
    if run is None or run.state == "failed":
        if run:
            text.notice(f"This run failed. {run.message}", "error")
        text.notice(
            "Press Run. Each planner works on the result of the one before, "
            "and your scenario stays as it is until you apply them."
        )
        if not stored.scenario.bike_stations:
            text.quiet(
                "This scenario has no bike stations, so the last two are not ticked. Tick them to plan a first few."
            )
    elif run.is_active:
        runs.live_progress(run.id, "")
    else:
        _answer(stored, run)


def _settings(stored: Stored, run: Run | None, *, busy: bool) -> None:
    last = (
        run.request
        if run
        else Request(settings={name: {} for name in usual_steps(stored.scenario)}, front=False, seconds=CHAIN_SECONDS)
    )
    key = f"chain-{stored.id}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for name in PLANNERS:
            st.checkbox(get_planner(name).title, name in last.settings, f"{key}-{name}")
        st.space("stretch")
        explanation = "Otherwise, and for a planner that has not run on this scenario, its defaults."
        st.toggle("Settings of each page’s last run", any(last.settings.values()), f"{key}-own", explanation)
        explanation = "For all planners together."
        st.number_input(
            "Time limit (s)", 1, 86_400, int(last.seconds), 10, key=f"{key}-seconds", help=explanation, width=150
        )
        st.number_input("Random seed", 0, 10**9, last.seed, key=f"{key}-seed", width=130)

        def request() -> Request:
            state = st.session_state
            steps = {
                name: _last_settings(stored, name) if state[f"{key}-own"] else {}
                for name in PLANNERS
                if state[f"{key}-{name}"]
            }
            return Request(settings=steps, front=False, seconds=state[f"{key}-seconds"], seed=state[f"{key}-seed"])

        st.button("Run", type="primary", on_click=runs.start, args=(stored, CHAIN, request), disabled=busy, width=110)


def _last_settings(stored: Stored, planner: str) -> dict[str, Any]:
    settings = next((dict(run.request.settings) for run in workspace().runs.of_scenario(stored.id, planner)), {})
    if "min_turnarounds" in settings:  # several need a front
        settings["min_turnarounds"] = sorted(settings["min_turnarounds"])[:1]
    return settings


@lru_cache(maxsize=4)
def _result(run: int, scenario: int, revision: int) -> tuple[Chain, Study]:
    chain = workspace().runs.chain(run)
    return chain, chain.study(workspace().scenarios.at_revision(scenario, revision))


def _answer(stored: Stored, run: Run) -> None:
    chain, study = _result(run.id, run.scenario, run.revision)
    applied, fresh = stored.scenario == study.after, stored.scenario == study.before

    def save() -> None:
        with session.telling_errors():
            key = workspace().scenarios.create(
                replace(study.after, name=f"{stored.scenario.name}, {run.name or 'planned'}")
            )
            session.tell(f"Saved as {workspace().scenarios.names()[key]}. Choose it in the switch at the top.")

    with st.container(key="run-notices"):
        if not applied and not fresh:
            text.notice(
                "The scenario has changed since this run. Run again to bring these plans up to date.", "warning"
            )
    with st.container(horizontal=True, vertical_alignment="center", key="answer"):
        study_view.headline(study)
        st.button("Save as a scenario", on_click=save)
        done = "Applied. You can undo it on the Network page."
        st.button(
            "Applied" if applied else "Apply",
            on_click=lambda: session.submit(stored, lambda: chain.edit, done=done),
            disabled=not fresh or applied,
        )
        with st.popover("Export"):
            study_view.report_buttons(study)
    study_view.show(study, plan_view(stored, CHAIN), beside=lambda: _steps(study))
    st.divider()
    past_runs.name_and_repeat(run)


def _steps(study: Study) -> None:
    words = {name: f"skipped. {why}" for name, why in study.skipped.items()}
    for step in study.steps:
        headline = get_planner(step.outcome.planner).headline(step.outcome, step.plan)
        words[step.outcome.planner] = " ".join([f"{headline}.", *step.plan.warnings])
    text.strong("Each step, in its planner’s own model")
    text.bullets(f"{get_planner(name).title}: {words[name]}" for name in PLANNERS if name in words)
