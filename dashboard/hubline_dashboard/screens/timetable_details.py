"""A timetable plan in detail: its diagram and its tables."""

import math
from collections import Counter
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import streamlit as st

from hubline.clock import format_clock
from hubline.planners.base import Sheet
from hubline.planners.timetable import describe
from hubline.scenario.operations import TOLERANCE
from hubline.scenario.periodic import periodic_model
from hubline.views.time_distance import time_distance_figure
from hubline_dashboard.runs import Answer
from hubline_dashboard.screens import timetable_delays
from hubline_dashboard.widgets import choose_line, figure, stop_names, table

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


def _diagram(answer: Answer) -> None:
    figure(time_distance_figure(answer.after, choose_line(answer.after, f"diagram-{answer.run}")), "diagram")


def _departures(answer: Answer) -> None:
    after = answer.after
    lines = Counter(
        stop for line in periodic_model(after).scenario.lines.values() for way in line.ways for stop in way[:-1]
    )
    names = stop_names(after, lines)
    busiest = list(names).index(max(names, key=lines.__getitem__))
    stop = st.selectbox("Stop", names, busiest, names.__getitem__, width=400, key=f"stop-{answer.run}")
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
    table(describe.vehicles_sheet(answer.after, answer.outcome.today.edit.apply(answer.scenario)), _VEHICLE_COLUMNS)


SECTIONS: dict[str, Callable[[Answer], None]] = {
    "Time-distance diagram": _diagram,
    "Departures per stop": _departures,
    "Vehicles per line": _vehicles,
    "Transfers": lambda answer: table(transfers(answer), _TRANSFER_COLUMNS),
    "Delays": timetable_delays.show,
}
