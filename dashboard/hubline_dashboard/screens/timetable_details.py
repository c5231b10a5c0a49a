"""A timetable plan in detail: its diagram and its tables."""

import math
from collections import Counter
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import pandas as pd
import streamlit as st

from hubline.clock import format_clock
from hubline.planners.base import Sheet
from hubline.planners.timetable import describe
from hubline.scenario.operations import TOLERANCE
from hubline.views.front import TODAY
from hubline.views.time_distance import time_distance_figure
from hubline.wording import natural_order
from hubline_dashboard import runs, text
from hubline_dashboard.runs import Answer

_VEHICLE_COLUMNS = {
    "line": "Line",
    "vehicles": "Vehicles",
    "vehicles_today": "Vehicles today",
    "headway_min": "Headway (min)",
    "round_trip_min": "Round trip (min)",
    "held_min": "Of which held (min)",
    "turnaround_start_min": "Turn at start (min)",
    "turnaround_end_min": "Turn at end (min)",
}
_TRANSFER_COLUMNS = {
    "to_stop": "Stop",
    "from_line": "From line",
    "coming_from": "Coming from",
    "to_line": "To line",
    "towards": "Towards",
    "riders_per_hour": "Riders an hour",
    "wait_min": "Wait (min)",
    "wait_today_min": "Wait today (min)",
}


@lru_cache(maxsize=8)
def transfers(answer: Answer) -> Sheet:
    return describe.transfers_sheet(answer.scenario, answer.outcome, answer.plan)


def show(answer: Answer) -> None:
    sections: dict[str, Callable[[Answer], None]] = {
        "Time-distance diagram": _diagram,
        "Departures per stop": _departures,
        "Vehicles per line": _vehicles,
        "Transfers": lambda answer: _table(transfers(answer), _TRANSFER_COLUMNS),
        "All plans": _plans,
        "Assumptions": lambda answer: text.bullets(answer.outcome.notes),
    }
    for tab, section in zip(
        st.tabs(list(sections), key="timetable-tab", on_change="rerun"), sections.values(), strict=True
    ):
        if tab.open:
            with tab:
                section(answer)


def _table(sheet: Sheet, titles: dict[str, str]) -> None:
    frame = pd.DataFrame(list(sheet.rows), columns=list(sheet.columns))[list(titles)].rename(columns=titles)
    st.dataframe(frame.round(1), hide_index=True, placeholder="", height=min(460, 38 + 35 * max(1, len(frame))))


def _diagram(answer: Answer) -> None:
    lines = {line.id: line for line in answer.after.lines_by_name()}
    key = st.selectbox("Line", lines, format_func=lambda key: lines[key].name, width=400, key=f"diagram-{answer.run}")
    figure = time_distance_figure(answer.after, lines[key])
    st.plotly_chart(figure, theme=None, config={"displayModeBar": False}, key="diagram")


def _departures(answer: Answer) -> None:
    after = answer.after
    lines = Counter(
        call.stop for line in after.lines.values() for calls in line.directions.values() for call in calls[:-1]
    )
    stops = sorted(lines, key=lambda key: (natural_order(after.stops[key].name), key))
    namesakes = Counter(after.stops[key].name for key in stops)

    def label(key: str) -> str:
        name = after.stops[key].name
        return name if namesakes[name] == 1 else f"{name} ({key})"

    stop = st.selectbox(
        "Stop", stops, stops.index(max(stops, key=lines.__getitem__)), label, width=400, key=f"stop-{answer.run}"
    )
    rows: list[dict[str, Any]] = [
        {
            "Line": line,
            "Towards": towards,
            "Departures": "  ".join(format_clock(math.floor(time + TOLERANCE)) for time in times),
        }
        for line, towards, times in describe.stop_departures(after, stop)
    ]
    st.dataframe(rows, hide_index=True)


def _vehicles(answer: Answer) -> None:
    _table(describe.vehicles_sheet(answer.after, answer.outcome.today.edit.apply(answer.scenario)), _VEHICLE_COLUMNS)


def _plans(answer: Answer) -> None:
    """The front as a list, which also works by keyboard and where points lie on top of each other."""
    labels = {TODAY: "Today"} | {
        index: f"{plan.curve}: {describe.headline(answer.outcome, plan).lower()}"
        for index, plan in enumerate(answer.outcome.plans)
    }
    st.session_state["plan_switch"] = answer.index
    st.radio(
        "Plan",
        labels,
        format_func=labels.__getitem__,
        key="plan_switch",
        on_change=lambda: runs.show_plan(answer, st.session_state["plan_switch"]),
        label_visibility="collapsed",
    )
