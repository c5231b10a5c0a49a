"""The pages, and what they all share."""

from pathlib import Path

import streamlit as st

from hubline.errors import HublineError
from hubline_dashboard import session, text
from hubline_dashboard.screens import hubs, importing, lines, network, rebalancing, riders, scenarios, siting, timetable

_ASSETS = Path(__file__).with_name("assets")
_PAGES = {
    "network": ("Network", network.show),
    "riders": ("Riders", riders.show),
    "hubs": ("Hubs", hubs.PAGE.show),
    "lines": ("Lines", lines.PAGE.show),
    "timetable": ("Timetable", timetable.PAGE.show),
    "siting": ("Bike stations", siting.PAGE.show),
    "rebalancing": ("Rebalancing", rebalancing.PAGE.show),
    "import": ("Import", importing.show),
    "scenarios": ("Scenarios", scenarios.show),
}


def show() -> None:
    st.set_page_config(page_title="Hubline", page_icon=str(_ASSETS / "icon.svg"), layout="wide")
    st.logo(str(_ASSETS / "logo.svg"), size="large")
    st.html(_ASSETS / "page.css")
    pages = {
        path: st.Page(run, title=title, url_path=path, default=path == "network")
        for path, (title, run) in _PAGES.items()
    }
    session.remember_pages(pages)
    page = st.navigation(list(pages.values()), position="top")
    try:
        page.run()
    except HublineError as error:
        text.notice(str(error), "error")
