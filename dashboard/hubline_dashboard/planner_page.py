"""What every planner's page has, top to bottom: the question, settings, Run, the answer, front and map, and details."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from hubline.planners import PLAN_SECONDS, get_planner, objectives_of
from hubline.planners.base import Sheet
from hubline.views.front import TODAY
from hubline.workspace.runs import Request, Run
from hubline.workspace.scenarios import Stored
from hubline_dashboard import conflict, runs, session, text
from hubline_dashboard.forms import Form
from hubline_dashboard.runs import Answer
from hubline_dashboard.store import workspace

HEIGHT = 430


@dataclass(frozen=True, kw_only=True)
class PlannerPage:
    """`lacking` gives a reason why the scenario cannot be planned, and `remedies` the pages that help, with their
    links' words. `unit` is that of a run's progress, `overwrites` what Apply sets, and `axes` the titles of the front's
    figures.
    """

    planner: str
    question: str
    first_request: Request = field(default_factory=lambda: Request(settings={}, front=True, seconds=PLAN_SECONDS))
    lacking: Callable[[Stored], str]
    remedies: Mapping[str, str]
    settings: Callable[[Form], None]
    advanced: Callable[[Form], None]
    methods: Mapping[str, str]
    before_run: Callable[[Stored, Form], None]
    unit: Callable[[Request], str]
    today: str
    badges: Callable[[Answer], list[str]] = lambda _: []
    overwrites: str
    figures: Callable[[Answer], list[str]]
    axes: Mapping[str, str]
    chart: Callable[[Stored, Answer], None]
    sections: Mapping[str, Callable[[Answer], None]]

    def show(self) -> None:
        with st.container(horizontal=True, vertical_alignment="center"):
            stored = session.choose_scenario()
            text.quiet(self.question)
            past = workspace().runs.of_scenario(stored.id, self.planner)
            if (run := runs.shown_run(past)) and len(past) > 1:
                runs.choose_run(past, run)
        if run is None and (reason := self.lacking(stored)):
            text.notice(reason)
            for path, words in self.remedies.items():
                st.page_link(session.page(path), label=words)
            return
        form = Form(self.planner, stored, run.request if run else self.first_request)
        self._settings(form, busy=any(other.state == "running" for other in past))
        session.show_messages()
        if run and run.state == "failed" and (found := workspace().runs.conflict(run.id)):
            conflict.show(stored, run, found, height=HEIGHT)
        elif run is None or run.state == "failed":
            if run:
                text.notice(f"This run failed. {run.message}", "error")
            self.before_run(stored, form)
        elif run.state == "running":
            runs.live_progress(run.id, self.unit(run.request))
        else:
            self._answer(stored, run, runs.shown_answer(run))

    def _settings(self, form: Form, *, busy: bool) -> None:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            self.settings(form)
            form.number("Time limit (s)", "seconds", 1, 86_400, "Small problems finish sooner.", step=10, width=150)
            with (
                st.popover("Advanced"),
                st.container(horizontal=True, vertical_alignment="bottom", width=560, key="advanced"),
            ):
                self.advanced(form)
                form.choice("Method", "method", self.methods, width=346)
                form.number("Random seed", "seed", 0, 10**9, "Another seed may find other plans.")
                form.toggle("Trace the whole front", "front", "Otherwise all the time goes into one plan.")
            start = (form.stored, self.planner, form.request)
            st.button("Run", type="primary", on_click=runs.start, args=start, disabled=busy, width=110)

    def _answer(self, stored: Stored, run: Run, answer: Answer) -> None:
        state = runs.standing(stored, run, answer)
        with st.container(key="run-notices"):
            if state == "stale":
                text.notice(
                    "The scenario has changed since this run. Run again to bring these plans up to date.", "warning"
                )
            if run.state == "cancelled":
                text.notice("This run was cancelled. These are the best plans that it had found.")
        with st.container(horizontal=True, vertical_alignment="center", key="answer"):
            text.heading(
                self.today if answer.index == TODAY else get_planner(self.planner).headline(answer.outcome, answer.plan)
            )
            if answer.outcome.details.get("estimated") or answer.scenario.settings.fictional:
                text.badge("Estimated demand" if answer.outcome.details.get("estimated") else "Synthetic demand")
            for badge in self.badges(answer):
                text.badge(badge)
            st.space("stretch")
            runs.apply_button(stored, answer, state, self.overwrites)
            runs.export_buttons(answer)
        text.quiet(" · ".join(self.figures(answer)))
        with st.container(key="plan-warnings"):
            if answer.plan.warnings:
                text.notice("\n".join(answer.plan.warnings), "warning")
        front, chart = st.columns([4, 5])
        with front:
            up, across = (self.axes[name] for name in objectives_of(answer.outcome))
            runs.front_chart(answer, (up, f"{across} · click a point to see its plan"), height=HEIGHT)
        with chart:
            self.chart(stored, answer)
        sections = {**self.sections, "All plans": _plans, "Assumptions": _assumptions}
        for tab, section in zip(
            st.tabs(list(sections), key=f"{self.planner}-tab", on_change="rerun"), sections.values(), strict=True
        ):
            if tab.open:
                with tab:
                    section(answer)


def _assumptions(answer: Answer) -> None:
    text.bullets(answer.outcome.notes)


def _plans(answer: Answer) -> None:
    """The front as a list, which also works by keyboard and where points lie on top of each other."""
    outcome, labels = answer.outcome, {TODAY: answer.outcome.today.curve} if answer.outcome.today.figures else {}
    for index, plan in enumerate(outcome.plans):
        headline = get_planner(outcome.planner).headline(outcome, plan)
        labels[index] = f"{plan.curve}: {headline.lower()}" if outcome.has_several_curves else headline
    st.session_state["plan_switch"] = answer.index
    st.radio(
        "Plan",
        labels,
        format_func=labels.__getitem__,
        key="plan_switch",
        on_change=lambda: runs.show_plan(answer, st.session_state["plan_switch"]),
        label_visibility="collapsed",
    )


def against(answer: Answer, name: str, style: str, today: str = "today") -> str:
    """` (today 12)`, unless today is on show."""
    before = answer.outcome.today.figures.get(name)
    return "" if answer.index == TODAY or before is None else f" ({today} {before:{style}})"


def from_the_best(gap: float) -> str:
    if not gap:
        return "proven best"
    return f"at most {math.ceil(1000 * gap) / 10 if gap < 0.05 else math.ceil(100 * gap):g}% from the best possible"


def table(sheet: Sheet, titles: Mapping[str, str]) -> None:
    frame = pd.DataFrame(list(sheet.rows), columns=list(sheet.columns))[list(titles)].rename(columns=titles)
    st.dataframe(frame.round(1), hide_index=True, placeholder="", height=min(460, 38 + 35 * max(1, len(frame))))


def figure(chart: go.Figure, key: str) -> None:
    st.plotly_chart(chart, theme=None, config={"displayModeBar": False}, key=key)
