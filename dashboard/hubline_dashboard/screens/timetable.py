"""The timetable planner's page: its settings, and the answer against today."""

import math
from functools import lru_cache
from typing import Any

import streamlit as st

from hubline.planners import PLAN_SECONDS, planner_settings
from hubline.planners.timetable import describe
from hubline.planners.timetable.settings import TimetableSettings
from hubline.views.front import TODAY
from hubline.views.maps import WAIT_CLASSES, add_transfer_waits, base_map
from hubline.wording import count
from hubline.workspace.runs import Request, Run
from hubline.workspace.scenarios import Stored
from hubline_dashboard import runs, session, text
from hubline_dashboard.editor.component import map_view, picture
from hubline_dashboard.runs import Answer
from hubline_dashboard.screens import timetable_details
from hubline_dashboard.store import workspace

_FIRST_REQUEST = Request(settings={"min_turnarounds": [0, 10]}, front=True, seconds=PLAN_SECONDS)
_METHODS = {"search": "Search (fast)", "mip": "Mixed-integer program (proves small cases)"}
_HEIGHT = 430


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        stored = session.choose_scenario()
        text.quiet("When should each line leave, so that riders wait least when they change, with how many vehicles?")
        past = workspace().runs.of_scenario(stored.id, "timetable")
        if (run := runs.shown_run(past)) and len(past) > 1:
            runs.choose_run(past, run)
    if not stored.scenario.lines and run is None:
        text.notice("This scenario has no lines yet, so there is nothing to timetable.")
        st.page_link(session.page("network"), label="Draw a line on the map")
        st.page_link(session.page("import"), label="Import a GTFS feed")
        return
    _settings(stored, run.request if run else _FIRST_REQUEST, busy=any(other.state == "running" for other in past))
    session.show_messages()
    if run is None:
        estimate = "" if stored.scenario.demand else " This scenario has no demand, so it will be estimated."
        text.notice(f"Press Run to compare today’s timetable with the best ones for each size of fleet.{estimate}")
    elif run.state == "running":
        runs.live_progress(run.id, "minutes of waiting an hour")
    elif run.state == "failed":
        text.notice(f"This run failed. {run.message}", "error")
    else:
        _answer(stored, run, runs.shown_answer(run))


def _settings(stored: Stored, last: Request, *, busy: bool) -> None:
    old, prefix = TimetableSettings(**last.settings), f"timetable-{stored.id}"

    def make_request() -> Request:
        values = {
            name: st.session_state[f"{prefix}-{name}"]
            for name in (*TimetableSettings.model_fields, "front", "seconds", "seed")
        }
        rest = {name: values.pop(name) for name in ("front", "seconds", "seed")}
        values["min_turnarounds"] = sorted(values["min_turnarounds"] or [0])[: None if rest["front"] else 1]
        return Request(
            settings=planner_settings("timetable", values | {"period": values["period"] or None}).model_dump(), **rest
        )

    def number(label: str, name: str, value: float, low: int, high: int, explanation: str, **options: Any) -> None:
        st.number_input(label, low, high, int(value), key=f"{prefix}-{name}", help=explanation, **options)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.multiselect(
            "Minimum turnarounds to compare",
            sorted({0, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 30, *old.min_turnarounds}),
            old.min_turnarounds,
            format_func=lambda least: f"{least:g} min" if least else "As set",
            max_selections=6,
            placeholder="As set",
            key=f"{prefix}-min_turnarounds",
            help="One curve each. Every terminus gets at least this long, and keeps its own minimum if that is longer.",
        )
        explanation = "How long a vehicle may wait at a stop for connecting riders, on top of its dwell."
        number("Longest hold (min)", "longest_hold", old.longest_hold, 0, 15, explanation, width=170)
        explanation = "The waiting that one more vehicle must save each hour. It picks the plan shown first."
        number(
            "A vehicle is worth (min)", "vehicle_worth", old.vehicle_worth, 0, 10**6, explanation, step=50, width=190
        )
        number(
            "Time limit (s)", "seconds", last.seconds, 1, 86_400, "Small networks finish sooner.", step=10, width=150
        )
        with st.popover("Advanced"):
            st.toggle(
                "Trace the whole front",
                last.front,
                key=f"{prefix}-front",
                help="Otherwise all the time goes into one plan.",
            )
            st.selectbox(
                "Method", _METHODS, list(_METHODS).index(old.method), _METHODS.__getitem__, key=f"{prefix}-method"
            )
            periods = sorted({0, 20, 30, 60, 90, 120, 180, old.period or 0})
            label = {0: "Automatic"} | {period: f"{period} min" for period in periods[1:]}
            st.selectbox(
                "The timetable repeats every",
                periods,
                periods.index(old.period or 0),
                label.__getitem__,
                key=f"{prefix}-period",
            )
            number("Random seed", "seed", last.seed, 0, 10**9, "Another seed may find other plans.")
        st.button(
            "Run",
            type="primary",
            on_click=runs.start,
            args=(stored, "timetable", make_request),
            disabled=busy,
            width=110,
        )


def _answer(stored: Stored, run: Run, answer: Answer) -> None:
    plan, outcome, state = answer.plan, answer.outcome, runs.standing(stored, run, answer)
    with st.container(key="run-notices"):
        if state == "stale":
            text.notice(
                "The scenario has changed since this run. Run again to bring these plans up to date.",
                "warning",
            )
        if run.state == "cancelled":
            text.notice("This run was cancelled. These are the best plans that it had found.")
    with st.container(horizontal=True, vertical_alignment="center", key="answer"):
        text.heading("Today’s timetable" if answer.index == TODAY else describe.headline(outcome, plan))
        if outcome.details["estimated"] or answer.scenario.settings.fictional:
            text.badge("Estimated demand" if outcome.details["estimated"] else "Synthetic demand")
        if outcome.details["rounded"]:
            text.badge("Headways rounded, today’s too: see Assumptions")
        st.space("stretch")
        runs.apply_button(stored, answer, state, "the lines’ headways, turnarounds, departure times and holds")
        runs.export_buttons(answer)
    text.quiet(_figures(answer))
    front, chart = st.columns([4, 5])
    with front:
        runs.front_chart(
            answer, ("Riders’ waiting (minutes per hour)", "Vehicles · click a point to see its plan"), height=_HEIGHT
        )
    with chart:
        map_view(_map(answer), view=f"plan-{workspace().database.folder}/{stored.id}", height=_HEIGHT)
    timetable_details.show(answer)


def _figures(answer: Answer) -> str:
    now, today = answer.plan.figures, answer.outcome.today.figures
    currency = answer.scenario.settings.currency

    def against(name: str, style: str) -> str:
        return "" if answer.index == TODAY else f" (today {today[name]:{style}})"

    parts = [
        count(now["vehicles"], "vehicle") + against("vehicles", ",.0f"),
        f"mean transfer wait {now['mean_transfer_wait_min']:.1f} min" + against("mean_transfer_wait_min", ".1f"),
        f"cost {now['cost_per_hour']:,.0f} {currency} an hour" + against("cost_per_hour", ",.0f"),
    ]
    if (gap := answer.plan.gap) is not None:
        parts.append(f"waiting is at most {math.ceil(100 * gap)}% from the best possible" if gap else "proven best")
        parts[-1] += " with this fleet"
    return " · ".join(parts)


@lru_cache(maxsize=8)
def _map(answer: Answer) -> dict[str, Any]:
    chart = base_map(answer.scenario)
    add_transfer_waits(chart, describe.transfer_features(answer.scenario, timetable_details.transfers(answer)))
    legend = [
        "Circles: size shows transfers, colour their mean wait",
        *((colour, name) for _, colour, name in WAIT_CLASSES),
    ]
    return picture(answer.after, chart, legend)
