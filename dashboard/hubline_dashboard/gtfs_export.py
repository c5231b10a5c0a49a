"""The download of a timetable as a GTFS feed."""

from collections.abc import Callable

import streamlit as st

from hubline.clock import format_window, parse_window
from hubline.errors import InputError
from hubline.exporters import gtfs
from hubline.scenario.model import Scenario
from hubline.scenario.service import usual_hours
from hubline.tabular.bundle import zip_files
from hubline.wording import file_stem
from hubline_dashboard import text


def gtfs_button(scenario: Scenario, newest: Callable[[], Scenario]) -> None:
    """With its two settings. `newest` gives the scenario at the moment of the click."""
    if not scenario.lines:
        return
    with st.expander("Settings of the GTFS feed"):
        hours = st.text_input(
            "Only trips that start",
            placeholder="All day",
            key="gtfs-day",
            help=f"Such as 06:00-20:00. Lines at one even headway run {format_window(*usual_hours(scenario))}.",
        ).strip()
        usual_page = gtfs.PLACEHOLDER_URL if gtfs.lacks_a_web_page(scenario) else "As imported"
        page = st.text_input("The agency’s web page", placeholder=usual_page, key="gtfs-url").strip()
    try:
        day = parse_window(hours) if hours else None
        url = gtfs.checked_url(page) if page else None
    except InputError as error:
        text.notice(str(error), "error")
        return
    st.download_button(
        "GTFS feed (zip)",
        lambda: zip_files(gtfs.gtfs_files(newest(), day=day, url=url)),
        f"{file_stem(scenario.name)}-gtfs.zip",
        "application/zip",
        on_click="ignore",
        width="stretch",
    )
