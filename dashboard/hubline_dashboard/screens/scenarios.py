"""Create, duplicate, rename, delete, download and upload scenarios."""

from dataclasses import replace

import streamlit as st

from hubline.scenario.folder import read_with_warnings, scenario_files
from hubline.scenario.model import Scenario
from hubline.tabular.bundle import zip_files
from hubline.tabular.files import Upload
from hubline.wording import file_stem
from hubline_dashboard import session, text
from hubline_dashboard.store import workspace
from hubline_example import example_city


def show() -> None:
    text.heading("Scenarios")
    text.quiet(
        "A scenario is one version of a city. Every edit is saved at once; duplicate a scenario to try something else."
    )
    names = workspace().scenarios.names()
    current = session.current_key(names)
    session.show_messages()
    listed, adding = st.columns([5, 2], gap="large")
    with listed:
        for key in sorted(names):
            _entry(key, names[key], is_open=key == current)
        if not names:
            text.notice("There is no scenario yet. Add one on the right.")
    with adding:
        text.strong("Add a scenario")
        if st.button("Import a city’s files", width="stretch"):
            st.switch_page(session.page("import"))
        if st.button("Start with an empty map", width="stretch"):
            session.open_in_editor(workspace().scenarios.create(Scenario()))
        st.button("Add the example city", on_click=lambda: _add(example_city()), width="stretch")
        key_of_upload = f"scenario-upload-{st.session_state.setdefault('uploads', 0)}"
        st.file_uploader(
            "Upload a scenario (zip)", type="zip", key=key_of_upload, on_change=_upload, args=(key_of_upload,)
        )


def _entry(key: int, name: str, *, is_open: bool) -> None:
    scenarios = workspace().scenarios
    with st.container(border=True, horizontal=True, vertical_alignment="center", key=f"scenario-{key}"):
        text.strong(name)
        if st.button("Open", key=f"open-{key}", type="primary" if is_open else "secondary"):
            session.open_in_editor(key)
        st.button("Duplicate", key=f"duplicate-{key}", on_click=_duplicate, args=(key,))
        if st.button("Rename", key=f"rename-{key}"):
            _ask_name(key, name)
        st.download_button(
            "Download",
            lambda: zip_files(scenario_files(scenarios.load(key).scenario)),
            f"{file_stem(name)}.zip",
            "application/zip",
            key=f"download-{key}",
            on_click="ignore",
        )
        if st.button("Delete", key=f"delete-{key}"):
            _confirm_deletion(key, name)


def _add(scenario: Scenario) -> None:
    with session.telling_errors():
        session.open_scenario(key := workspace().scenarios.create(scenario))
        session.tell(f"Added {workspace().scenarios.names()[key]}.")


def _duplicate(key: int) -> None:
    with session.telling_errors():
        scenario = workspace().scenarios.load(key).scenario
        _add(replace(scenario, name=f"{scenario.name} copy"))


def _upload(widget: str) -> None:
    if file := st.session_state[widget]:
        st.session_state["uploads"] += 1
        with session.telling_errors():
            scenario, warnings = read_with_warnings(Upload(file.name, file.getvalue()))
            _add(scenario)
            for warning in warnings:
                session.tell(warning, "warning")


@st.dialog("Rename the scenario")
def _ask_name(key: int, name: str) -> None:
    with st.form("rename", border=False):
        new = st.text_input("Name", name)
        if st.form_submit_button("Save name", type="primary"):
            with session.telling_errors():
                workspace().scenarios.rename(key, new)
            st.rerun()


@st.dialog("Delete the scenario?")
def _confirm_deletion(key: int, name: str) -> None:
    text.notice(
        f"{name} will be deleted, with its edit history and its planner runs. This cannot be undone.", "warning"
    )
    with st.container(horizontal=True):
        if st.button("Delete for good", type="primary"):
            with session.telling_errors():
                workspace().scenarios.delete(key)
                session.tell(f"Deleted {name}.")
            if st.session_state.get("scenario") == key:
                del st.session_state["scenario"]
                st.query_params.clear()
            st.rerun()
        if st.button("Keep it"):
            st.rerun()
