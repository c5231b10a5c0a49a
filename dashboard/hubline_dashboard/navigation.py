"""The pages, and what they all share."""

from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import streamlit as st

from hubline.errors import HublineError
from hubline_dashboard import session, text

_ASSETS = Path(__file__).with_name("assets")
# Each page's path, its title, and its module under `screens`. That has `show`, or for a planner a `PAGE`.
_PAGES = {
    "network": ("Network", "network"),
    "riders": ("Riders", "riders"),
    "hubs": ("Hubs", "hubs"),
    "lines": ("Lines", "lines"),
    "timetable": ("Timetable", "timetable"),
    "vehicles": ("Vehicles", "vehicles"),
    "siting": ("Bike stations", "siting"),
    "rebalancing": ("Rebalancing", "rebalancing"),
    "chain": ("Chain", "chain"),
    "compare": ("Compare", "compare"),
    "import": ("Import", "importing"),
    "scenarios": ("Scenarios", "scenarios"),
}


def load_pages() -> None:
    """The first page loads only itself. This loads the others, so that they do not keep the user waiting."""
    for _, name in _PAGES.values():
        _screen(name)


def _screen(name: str) -> Any:
    module = import_module(f"hubline_dashboard.screens.{name}")
    return getattr(module, "PAGE", module)


def _show(name: str) -> None:
    _screen(name).show()


def show() -> None:
    st.set_page_config(page_title="Hubline", page_icon=str(_ASSETS / "icon.svg"), layout="wide")
    st.logo(str(_ASSETS / "logo.svg"), size="large")
    st.html(_ASSETS / "page.css")
    pages = {
        path: st.Page(partial(_show, name), title=title, url_path=path, default=path == "network")
        for path, (title, name) in _PAGES.items()
    }
    session.remember_pages(pages)
    page = st.navigation(list(pages.values()), position="top")
    try:
        page.run()
    except HublineError as error:
        text.notice(str(error), "error")
