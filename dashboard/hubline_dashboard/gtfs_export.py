"""The download of a timetable as a GTFS feed."""

from collections.abc import Callable

import streamlit as st

from hubline.clock import format_window, parse_window
from hubline.errors import InputError
from hubline.exporters import gtfs
from hubline.scenario.model import Scenario
from hubline.tabular.bundle import zip_files
from hubline.wording import file_stem
from hubline_dashboard import text


def gtfs_button(scenario: Scenario, newest: Callable[[], Scenario]) -> None:
    """With its two settings. `newest` gives the scenario at the moment of the click."""
    if not scenario.lines:
        return
    with st.expander("Settings of the GTFS feed"):
        hours = st.text_input("Trips start", format_window(*gtfs.usual_day(scenario)), key="gtfs-day")
        url = st.text_input("The agency’s web page", placeholder=gtfs.PLACEHOLDER_URL, key="gtfs-url").strip()
    try:
        day, url = parse_window(hours), gtfs.checked_url(url or gtfs.PLACEHOLDER_URL)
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
