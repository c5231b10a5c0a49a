"""The parts that every planner's page has: a run's progress, choosing among runs and plans, Apply and Export."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import streamlit as st

from hubline import exporters
from hubline.planners import get_planner
from hubline.planners.base import Outcome, Plan
from hubline.scenario.model import Scenario
from hubline.solving.compiled import COMPILING
from hubline.studies import study_of_plan
from hubline.tabular.bundle import zip_files
from hubline.views.front import TODAY, front_figure
from hubline.wording import file_stem
from hubline.workspace.runs import Request, Run
from hubline.workspace.scenarios import Stored
from hubline_dashboard import session, text
from hubline_dashboard.gtfs_export import gtfs_button
from hubline_dashboard.store import workspace
from hubline_dashboard.study_view import report_buttons
from hubline_dashboard.widgets import told_apart


@dataclass(frozen=True, eq=False)
class Answer:
    """One plan of a finished run, with the scenario that the run saw and the one that the plan makes of it.

    `source` is the id and revision of the first.
    """

    run: int
    source: tuple[int, int]
    index: int
    scenario: Scenario
    outcome: Outcome
    plan: Plan
    after: Scenario


def start(stored: Stored, planner: str, make_request: Callable[[], Request]) -> None:
    with session.telling_errors():
        open_run(workspace().runs.start(stored.id, planner, make_request()))


def open_run(key: int) -> None:
    st.query_params["run"] = str(key)
    st.query_params.pop("plan", None)


def page_top(planner: str, question: str) -> tuple[Stored, list[Run], Run | None]:
    """The scenario, its runs, and the one on show: that in the address, or else the newest."""
    with st.container(horizontal=True, vertical_alignment="center"):
        stored = session.choose_scenario()
        text.quiet(question)
        past = workspace().runs.of_scenario(stored.id, planner)
        shown = next((run for run in past if run.id == session.number_in_address("run")), past[0] if past else None)
        if shown and (len(past) > 1 or shown.name):
            _choose_run(past, shown)
    return stored, past, shown


def run_labels(runs: list[Run]) -> dict[int, str]:
    """For all runs of one planner on one scenario, the newest first."""
    return {
        run.id: f"{run.name or f'Run {len(runs) - age}'}, {datetime.datetime.fromtimestamp(run.started):%d %b %H:%M:%S}"
        + f" ({run.state})" * (run.state != "finished")
        for age, run in enumerate(runs)
    }


def plan_labels(outcome: Outcome) -> dict[int, str]:
    headline = get_planner(outcome.planner).headline
    words = [headline(outcome, plan) for plan in outcome.plans]
    if outcome.has_several_curves:
        words = [f"{plan.curve}: {own.lower()}" for plan, own in zip(outcome.plans, words, strict=True)]
    return told_apart(dict(enumerate(words)))


def _choose_run(runs: list[Run], shown: Run) -> None:
    labels = run_labels(runs)
    # A widget keeps the label that it was last given, unless its key changes.
    key = f"run_switch-{hash(labels[shown.id])}"
    st.session_state[key] = shown.id
    st.selectbox(
        "Run",
        labels,
        format_func=labels.__getitem__,
        key=key,
        on_change=lambda: open_run(st.session_state[key]),
        label_visibility="collapsed",
        width=260,
    )


def _figure(value: float) -> str:
    return f"{value:,.{2 * (abs(value) < 100 and value != round(value))}f}"


def _cancel(key: int) -> None:
    with session.telling_errors():
        workspace().runs.cancel(key)


@st.fragment(run_every=0.5)
def live_progress(key: int, unit: str) -> None:
    if (run := workspace().runs.get(key)) is None or not run.is_active:
        st.rerun()
    if run.state == "queued":
        with st.container(border=True, horizontal=True, vertical_alignment="center", key="progress"):
            text.quiet("Every core is busy with another run. This one starts by itself when its turn comes.")
            st.button("Cancel", on_click=_cancel, args=(key,))
        return
    progress, left = run.progress, run.progress.seconds_left
    stage = "Stopping, and keeping the best so far" if run.cancelling else progress.stage
    with st.container(border=True, key="progress"):
        st.progress(0.0 if left is None else min(1.0, max(0.0, 1 - left / run.request.seconds)), stage)
        if progress.stage == COMPILING:
            text.quiet(
                "This takes up to half a minute, once after installing. It does not count towards the time limit."
            )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            if unit:
                st.metric(f"Best so far ({unit})", "–" if progress.best is None else _figure(progress.best))
                st.metric("Proven bound", "–" if progress.bound is None else _figure(progress.bound))
            st.metric("Time left, at most", "–" if left is None else f"{left:.0f} s")
            st.button("Cancel", on_click=_cancel, args=(key,), disabled=run.cancelling)


@lru_cache(maxsize=12)
def _outcome(run: int) -> Outcome:
    return workspace().runs.outcome(run)


def outcome_of(run: Run) -> Outcome:
    return _outcome(run.id)


@lru_cache(maxsize=4)
def _result(run: int, scenario: int, revision: int) -> tuple[Scenario, Outcome]:
    return workspace().scenarios.at_revision(scenario, revision), _outcome(run)


@lru_cache(maxsize=64)
def _answer(run: int, scenario: int, revision: int, index: int) -> Answer:
    before, outcome = _result(run, scenario, revision)
    plan = outcome.today if index == TODAY else outcome.plans[index]
    return Answer(run, (scenario, revision), index, before, outcome, plan, plan.edit.apply(before))


def other_answer(answer: Answer, index: int) -> Answer:
    return _answer(answer.run, *answer.source, index)


def shown_answer(run: Run) -> Answer:
    """The plan in the address, or else the one that the run's settings prefer."""
    outcome, index = _result(run.id, run.scenario, run.revision)[1], session.number_in_address("plan")
    known = index is not None and (TODAY if outcome.today.figures else 0) <= index < len(outcome.plans)
    return _answer(run.id, run.scenario, run.revision, index if known and index is not None else outcome.chosen)


def show_plan(answer: Answer, index: int) -> None:
    st.query_params.update(run=str(answer.run), plan=str(index))


def front_chart(answer: Answer, titles: tuple[str, str], *, height: int) -> None:
    key = f"front-{answer.run}"

    def clicked() -> None:
        for point in st.session_state[key]["selection"]["points"]:
            if "customdata" in point:
                show_plan(answer, int(point["customdata"][0]))

    figure = front_figure(answer.outcome, answer.plan, titles, height=height)
    st.plotly_chart(
        figure, key=key, on_select=clicked, selection_mode="points", theme=None, config={"displayModeBar": False}
    )


def standing(stored: Stored, run: Run, answer: Answer) -> str:
    """`fresh` if the scenario is as the run saw it or has another of its plans, `applied`, `stale`, or `idle` for a
    plan that changes nothing.
    """
    if answer.index != TODAY and stored.scenario == answer.after:
        return "idle" if answer.after == answer.scenario else "applied"
    if stored.scenario == answer.scenario:
        return "fresh"
    others = (_answer(run.id, run.scenario, run.revision, index) for index in range(len(answer.outcome.plans)))
    return "fresh" if any(stored.scenario == other.after for other in others) else "stale"


def apply_button(stored: Stored, answer: Answer, state: str, overwrites: str) -> None:
    """`overwrites` names what applying the plan would set, for the user to weigh against their later edits."""
    apply = partial(
        session.submit, stored, lambda: answer.plan.edit, done="Applied. You can undo it on the Network page."
    )
    if state == "stale" and answer.index != TODAY:
        with st.popover("Apply"):
            text.notice(f"This plan was made before your latest edits. Applying it overwrites {overwrites}.", "warning")
            st.button("Apply anyway", on_click=apply)
    else:
        label = {"applied": "Applied", "idle": "Nothing to apply"}.get(state, "Apply")
        idle = label != "Apply" or answer.index == TODAY
        st.button(label, on_click=apply, disabled=idle, help="Write this plan into the scenario.")


def export_buttons(answer: Answer) -> None:
    parts = (answer.scenario, answer.outcome, answer.plan)
    stem = f"{file_stem(answer.scenario.name)}-{answer.outcome.planner}"
    own = f"{stem}-{'today' if answer.index == TODAY else answer.index + 1}"
    button = partial(st.download_button, on_click="ignore", width="stretch")
    with st.popover("Export"):
        button(
            "This plan: CSV tables (zip)",
            lambda: zip_files(exporters.plan_files(*parts)),
            f"{own}.zip",
            "application/zip",
        )
        button("This plan: GeoJSON", lambda: exporters.plan_geojson(*parts), f"{own}.geojson", "application/geo+json")
        button("The front: CSV", lambda: exporters.front_csv(answer.outcome), f"{stem}-front.csv", "text/csv")
        button(
            "Every plan (zip)",
            lambda: zip_files(exporters.front_files(*parts[:2])),
            f"{stem}-front.zip",
            "application/zip",
        )
        report_buttons(study_of_plan(*parts))
        if answer.outcome.planner in ("timetable", "vehicles"):
            gtfs_button(answer.after, lambda: answer.after)
