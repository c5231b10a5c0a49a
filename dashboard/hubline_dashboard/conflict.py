"""A run that ended in a conflict: the rules, where they lie, and remedies to apply with one click."""

from functools import lru_cache

import streamlit as st

from hubline.planners.base import Conflict, Remedy
from hubline.scenario.model import Scenario
from hubline.views.timetable import conflict_overlay
from hubline.workspace.runs import Run
from hubline.workspace.scenarios import Stored
from hubline_dashboard import runs, session, text
from hubline_dashboard.editor.component import map_view, plain_picture, plan_view
from hubline_dashboard.store import workspace


@lru_cache(maxsize=2)
def _scenario(key: int, revision: int) -> Scenario:
    return workspace().scenarios.at_revision(key, revision)


def show(stored: Stored, run: Run, conflict: Conflict, *, height: int) -> None:
    scenario = _scenario(run.scenario, run.revision)
    if stale := scenario != stored.scenario:
        text.notice(
            "The scenario has changed since this run. Run again to see whether the rules still conflict.", "warning"
        )
    text.heading(conflict.headline)
    words, chart = st.columns([4, 5])
    with words:
        text.bullets(conflict.sentences)
        if not conflict.proven:
            text.quiet("Time ran out before this could be proven. A longer run may find a timetable.")
        if conflict.remedies:
            others = (
                "" if conflict.remedies[0].complete else " Further rules conflict, and the next run will show them."
            )
            text.strong(f"{conflict.which_remedy} resolves it.{others}")
        else:
            text.quiet("No single change resolves it. Relax several of these on the Network page.")
        for number, remedy in enumerate(conflict.remedies):
            with st.container(horizontal=True, vertical_alignment="center", border=True, wrap=False):
                text.quiet(remedy.words)
                st.button(
                    "Apply and run",
                    f"remedy-{number}",
                    on_click=_resolve,
                    args=(stored, run, remedy),
                    type="secondary" if number else "primary",
                    disabled=stale,
                )
    with chart:
        view = f"{plan_view(stored, run.planner)}/conflict-{run.id}"
        map_view(plain_picture(scenario), conflict_overlay(scenario, conflict), view=view, height=height)


def _resolve(stored: Stored, run: Run, remedy: Remedy) -> None:
    with session.telling_errors():
        session.apply(stored, remedy.edit)
        runs.start(stored, run.planner, lambda: run.request)
