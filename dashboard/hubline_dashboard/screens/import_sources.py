"""The import page's uploaders, and the questions that a file may raise."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from hubline.errors import AmbiguousError
from hubline.tabular.bundle import zip_files
from hubline.tabular.files import Upload
from hubline.tabular.hints import Hints
from hubline.tabular.reader import NO_COLUMN
from hubline_dashboard import text

_SOURCES = {
    "gtfs": ("GTFS feed", "its zip file or all its .txt files; several zips make one city"),
    "network": ("Hubline network", "an exported GeoJSON file, or zip of CSV tables"),
    "lintim": ("LinTim data set", "a zip, or the files of its basis folder"),
    "timpasslib": ("TimPassLib instance", "a zip, or its CSV files"),
    "stops": ("Stops", "CSV, xlsx or GeoJSON with names and positions"),
    "lines": ("Lines", "a row for each stop of a line, a list of stops, or shapes"),
    "hubs": ("Hubs", "ids, names or positions of stops"),
    "stations": ("Bike stations", "GBFS station_information, or a table"),
    "status": ("Station status", "GBFS station_status, or a table"),
    "bike-trips": ("Bike trips", "the operator’s CSV files, also zipped"),
    "population": ("Population and jobs", "zones with positions or outlines"),
    "demand": ("Travel demand", "an origin-destination list or matrix"),
    "streets": ("Streets", "an OpenStreetMap extract, .osm.pbf or .osm"),
}
TITLES = {kind: title for kind, (title, _) in _SOURCES.items()}
_NETWORKS = {
    "GTFS": ("gtfs",),
    "Tables or GeoJSON": ("stops", "lines"),
    "From Hubline": ("network",),
    "LinTim": ("lintim",),
    "TimPassLib": ("timpasslib",),
}
_STEPS = {
    "2 Bikes": ("stations", "status", "bike-trips"),
    "3 Demand": ("population", "demand"),
    "4 Streets and hubs": ("streets", "hubs"),
}


@dataclass(frozen=True)
class Given:
    """An upload with the user's answers about it. `options` is the place on the page below its uploader."""

    kind: str
    token: str
    uploads: list[Upload]
    answers: dict[str, str]
    options: Any

    @property
    def key(self) -> tuple[str, Hashable]:
        return self.token, tuple(sorted(self.answers.items()))


def uploaders() -> dict[str, Given]:
    first, *others = st.tabs(["1 Transit network", *_STEPS])
    network = first.segmented_control(
        "Format", list(_NETWORKS), default="GTFS", required=True, label_visibility="collapsed"
    )
    steps = [(first, _NETWORKS[network]), *zip(others, _STEPS.values(), strict=True)]
    given = [_uploader(tab, kind) for tab, kinds in steps for kind in kinds]
    return {source.kind: source for source in given if source}


def _uploader(tab: Any, kind: str) -> Given | None:
    title, what = _SOURCES[kind]
    files, options = (
        tab.file_uploader(f"**{title}**: {what}", accept_multiple_files=True, key=f"upload-{kind}"),
        tab.container(),
    )
    kept: dict[str, tuple[str, list[Upload], dict[str, str]]] = st.session_state.setdefault("answers", {})
    if not files:
        kept.pop(kind, None)
        return None
    token = "+".join(file.file_id for file in files)
    if kind not in kept or kept[kind][0] != token:
        kept[kind] = token, _as_sources(kind, files), {}
    return Given(kind, *kept[kind], options)


def _as_sources(kind: str, files: list[UploadedFile]) -> list[Upload]:
    """Several files are one source, unless each is a whole feed."""
    if len(files) == 1 or (kind == "gtfs" and all(file.name.lower().endswith(".zip") for file in files)):
        return [Upload(file.name, file.getvalue()) for file in files]
    return [Upload(TITLES[kind], zip_files({file.name: file.getvalue() for file in files}, compress=False))]


def ask(given: Given, question: AmbiguousError) -> None:
    key = f"question-{given.token}-{question.question}"

    def answer() -> None:
        if chosen := st.session_state[key]:
            given.answers[question.question] = chosen

    text.notice(str(question), "warning")
    st.selectbox(
        f"{TITLES[given.kind]}: your answer",
        question.choices,
        None,
        lambda choice: question.choices.get(choice, choice),
        key=key,
        on_change=answer,
        accept_new_options=question.free,
        placeholder="Choose or type" if question.free else "Choose",
    )


def column_choices(given: Given, hints: Hints) -> None:
    """Show which column was taken for what, and let the user change that and their other answers."""
    fields = {field: column for field, column in hints.columns.items() if field != "layer"}
    if not fields and not given.answers:
        return
    with given.options.expander("Columns and answers"):
        columns, cells = [NO_COLUMN, *dict.fromkeys(filter(None, hints.header))], st.columns(3)
        for number, (field, column) in enumerate(fields.items()):
            key = f"column-{given.token}-{field}"
            st.session_state[key] = column or NO_COLUMN
            cells[number % 3].selectbox(
                field.replace("_", " ").capitalize(),
                columns,
                key=key,
                on_change=lambda field, key: given.answers.update({field: st.session_state[key]}),
                args=(field, key),
            )
        if others := [f"{question}: {answer}" for question, answer in given.answers.items() if question not in fields]:
            text.quiet(f"Your answers: {'; '.join(others)}")
        st.button(
            "Forget my answers", key=f"forget-{given.token}", on_click=given.answers.clear, disabled=not given.answers
        )
