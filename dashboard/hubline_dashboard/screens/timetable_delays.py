"""How a timetable stands up to delays, beside today's."""

from functools import lru_cache
from typing import Any

import streamlit as st

from hubline.exporters import delay_files
from hubline.planners.base import Sheet
from hubline.planners.timetable.delays import Delays, delay_tests, describe
from hubline.tabular.bundle import zip_files
from hubline.views.front import TODAY
from hubline.views.timetable import delay_overlay
from hubline.wording import count, file_stem
from hubline_dashboard import text
from hubline_dashboard.editor.component import map_view, plain_picture
from hubline_dashboard.runs import Answer, other_answer
from hubline_dashboard.widgets import HEIGHT, table

_NAMES = {
    "late_start": "Late start",
    "slow_section": "Slow section",
    "blocked_station": "Blocked stop",
    "random": "Random",
}
_LISTED = 6


@lru_cache(maxsize=8)
def _delays(answer: Answer) -> Delays:
    return delay_tests(answer.after)


def show(answer: Answer) -> None:
    with st.spinner("Simulating delays"):
        delays, today = _delays(answer), _delays(other_answer(answer, TODAY))
    figures, chart = st.columns([4, 5])
    with chart:
        options: dict[str, Any] = {"required": True, "label_visibility": "collapsed", "key": "delay-test"}
        test = str(
            st.segmented_control("Test", _NAMES, format_func=_NAMES.__getitem__, default="late_start", **options)
        )
        overlay = delay_overlay(answer.after, delays, test)
        map_view(plain_picture(answer.after), overlay, view=f"delays-{answer.run}", height=HEIGHT, slot="right")
    with figures:
        text.strong("Minutes that riders lose, on average for one incident")
        rows = zip(describe.summary_sheet(delays).rows, describe.summary_sheet(today).rows, strict=True)
        both = Sheet.of(
            "incident plan today", ([new[1], round(float(new[2] or 0)), round(float(old[2] or 0))] for new, old in rows)
        )
        table(both, {"incident": "Incident", "plan": "This plan", "today": "Today"})
        text.strong(f"The weakest places: {_NAMES[test].lower()}")
        text.bullets(
            f"{describe.place_name(answer.after, weakness)}: "
            + ("" if weakness.rider_minutes is None else f"{count(weakness.rider_minutes, 'minute')}, ")
            + count(weakness.missed, "missed connection")
            for weakness in describe.weaknesses(delays, test)[:_LISTED]
        )
        st.download_button(
            "All results: CSV and GeoJSON (zip)",
            lambda: zip_files(delay_files(answer.after, delays)),
            f"{file_stem(answer.scenario.name)}-delays.zip",
            "application/zip",
            on_click="ignore",
        )
