"""What every planner's page has, top to bottom: the question, settings, Run, the answer, front and map, and details."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import streamlit as st

from hubline.planners import PLAN_SECONDS, get_planner, objectives_of
from hubline.views.front import TODAY
from hubline.workspace.runs import Request, Run
from hubline.workspace.scenarios import Stored
from hubline_dashboard import conflict, past_runs, runs, session, text
from hubline_dashboard.forms import Form
from hubline_dashboard.runs import Answer
from hubline_dashboard.store import workspace
from hubline_dashboard.widgets import HEIGHT, tabs


@dataclass(frozen=True, kw_only=True)
class PlannerPage:
    """`lacking` gives a reason why the scenario cannot be planned, and `remedies` the pages that help, with their
    links' words. `unit` is that of a run's progress, and `overwrites` what Apply sets.
    """

    planner: str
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
    chart: Callable[[Stored, Answer], None]
    sections: Mapping[str, Callable[[Answer], None]]

    def show(self) -> None:
        stored, past, run = runs.page_top(self.planner, get_planner(self.planner).question)
        if run is None and (reason := self.lacking(stored)):
            text.notice(reason)
            for path, words in self.remedies.items():
                st.page_link(session.page(path), label=words)
            return
        form = Form(self.planner, stored, run.request if run else self.first_request)
        self._settings(form, busy=any(other.is_active for other in past))
        session.show_messages()
        if run and run.state == "failed" and (found := workspace().runs.conflict(run.id)):
            conflict.show(stored, run, found, height=HEIGHT)
        elif run is None or run.state == "failed":
            if run:
                text.notice(f"This run failed. {run.message}", "error")
            self.before_run(stored, form)
        elif run.is_active:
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
            text.demand_badge(answer.scenario, estimated=bool(answer.outcome.details.get("estimated")))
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
            up, across = (get_planner(self.planner).axes[name] for name in objectives_of(answer.outcome))
            runs.front_chart(answer, (up, f"{across} · click a point to see its plan"), height=HEIGHT)
        with chart:
            self.chart(stored, answer)
        shared = {"All plans": _plans, "Past runs": past_runs.show, "Assumptions": _assumptions}
        tabs(f"{self.planner}-tab", {**self.sections, **shared}, answer)


def _assumptions(answer: Answer) -> None:
    text.bullets(answer.outcome.notes)


def _plans(answer: Answer) -> None:
    """The front as a list, which also works by keyboard and where points lie on top of each other."""
    today = answer.outcome.today
    labels = ({TODAY: today.curve} if today.figures else {}) | runs.plan_labels(answer.outcome)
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
