"""Import a GTFS feed: upload it, choose a date, a window and routes, look at the result, and keep it."""

import datetime
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, TypeVar

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from hubline.clock import format_clock, parse_window
from hubline.errors import InputError
from hubline.importers.gtfs import GtfsImport, import_gtfs, period, routes_in
from hubline.importers.gtfs.feed import Feed, read_feed
from hubline.tabular.bundle import Upload, zip_files
from hubline.wording import count
from hubline_dashboard import session, text
from hubline_dashboard.editor.component import map_view, picture
from hubline_dashboard.store import workspace

_Value = TypeVar("_Value")


def show() -> None:
    text.heading("Import a GTFS feed")
    choices, preview = st.columns(2, gap="large")
    with choices:
        files = st.file_uploader(
            "The feed’s zip file, or all the .txt files of its folder", type=["zip", "txt"], accept_multiple_files=True
        )
        if not files:
            st.session_state.pop("import", None)
            text.quiet("GTFS is the timetable format that most agencies publish. The file stays on this computer.")
            return
        upload = "+".join(file.file_id for file in files)
        try:
            with st.spinner("Reading the feed"):
                feed = _kept("feed", upload, lambda: read_feed(_as_one(files)))
                chosen = _choose(feed, upload)
                imported = _kept("result", (upload, str(chosen)), lambda: import_gtfs(feed, **chosen))
        except InputError as error:
            text.notice(str(error), "error")
            return
        name = st.text_input("Scenario name", imported.scenario.name, key=f"name-{upload}")
        if st.button("Create scenario", type="primary"):
            key = workspace().scenarios.create(replace(imported.scenario, name=name))
            del st.session_state["import"]
            session.open_in_editor(key)
    with preview:
        text.notice(imported.read[0], "success")
        map_view(_kept("map", (upload, str(chosen)), lambda: picture(imported.scenario)), view=upload, height=420)
    _account(imported)


def _kept(name: str, inputs: Hashable, make: Callable[[], _Value]) -> _Value:
    """Work something out again only when its inputs have changed."""
    kept: dict[str, tuple[Hashable, Any]] = st.session_state.setdefault("import", {})
    if name not in kept or kept[name][0] != inputs:
        kept[name] = inputs, make()
    value: _Value = kept[name][1]
    return value


def _as_one(files: list[UploadedFile]) -> Upload:
    if len(files) == 1 and files[0].name.lower().endswith(".zip"):
        return Upload(files[0].name, files[0].getvalue())
    return Upload("The uploaded feed", zip_files({file.name: file.getvalue() for file in files}))


def _choose(feed: Feed, upload: str) -> dict[str, Any]:
    left, right = st.columns(2)
    usual = _kept("date", upload, lambda: period.default_date(feed))
    date = left.date_input(
        "Date",
        usual,
        min_value=min(usual, datetime.date(1990, 1, 1)),
        max_value=max(usual, datetime.date(2100, 1, 1)),
        format="YYYY-MM-DD",
        key=f"date-{upload}",
        help="The busiest ordinary weekday is suggested.",
    )
    suggested = "-".join(map(format_clock, period.default_window(feed, usual)))
    explanation = "Trips that start in this window are imported. After midnight, count on: 25:00 is 1 am."
    window = parse_window(right.text_input("Time window", suggested, key=f"window-{upload}", help=explanation))
    offered = routes_in(feed, date, window)
    names = {
        route.id: f"{route.name} {route.long_name} · {route.mode}, {count(n, 'trip')}" for route, n in offered.items()
    }
    routes = st.multiselect(
        "Routes",
        names,
        format_func=names.__getitem__,
        placeholder=f"All {count(len(names), 'route')}",
        key=f"routes-{upload}",
    )
    return {"date": date, "window": window, "routes": routes or None}


def _account(imported: GtfsImport) -> None:
    sections = {"Simplified": imported.simplified, "Left out, or worth a look": imported.left_out}
    for column, (title, notes) in zip(st.columns(2, gap="large"), sections.items(), strict=True):
        with column:
            text.strong(title)
            text.bullets(notes or ["Nothing."])
