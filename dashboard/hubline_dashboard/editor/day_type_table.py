"""The day types as a table, with forms to add and to delete one."""

import uuid
from typing import Any

import streamlit as st
from streamlit import column_config as column

from hubline.errors import InputError
from hubline.scenario.days import WEEKDAYS, in_order
from hubline.scenario.edits import Add, Batch, CopyBands, Delete, Edit
from hubline.scenario.model import Scenario
from hubline.scenario.service import trips_of
from hubline.wording import count, file_stem
from hubline.workspace.scenarios import Stored
from hubline_dashboard import session, text
from hubline_dashboard.editor.tables import editable_table, number_column, row_order
from hubline_dashboard.widgets import day_type_names

_COLUMNS = {
    "name": column.TextColumn("Name", required=True, width="medium"),
    "days_per_year": number_column("Days a year", max_value=366, required=True),
    **{weekday: column.CheckboxColumn(weekday[:3].capitalize()) for weekday in WEEKDAYS},
    "spare_vehicles": column.TextColumn(
        "Spare vehicles", help="Paid for beyond the peak, such as bus: 5, tram: 1. A vehicle plan sets them."
    ),
    "dates": number_column("Single dates", fixed=True, help="Dates on which it replaces the usual day type."),
    "trips": number_column("Trips a day", fixed=True),
}
_NO_TRIPS = ""


def show(stored: Stored) -> None:
    scenario = stored.scenario
    keys = row_order(stored, "day_types", lambda: [day.id for day in in_order(scenario.days)])
    days = [scenario.days[key] for key in keys]
    cells: dict[str, list[Any]] = {
        "name": [day.name for day in days],
        "days_per_year": [day.days_per_year for day in days],
        **{weekday: [weekday in day.weekdays for day in days] for weekday in WEEKDAYS},
        "spare_vehicles": [day.spare_vehicles for day in days],
        "dates": [len(day.dates) or None for day in days],
        "trips": [sum(len(trips_of(scenario, line, day.id)) for line in scenario.lines.values()) for day in days],
    }

    def to_edit(row: int, values: dict[str, Any]) -> dict[str, Any]:
        fields = {field: value for field, value in values.items() if field not in WEEKDAYS}
        if "spare_vehicles" in fields:
            fields["spare_vehicles"] = fields["spare_vehicles"] or ""
        if len(fields) < len(values):
            fields["weekdays"] = [weekday for weekday in WEEKDAYS if values.get(weekday, cells[weekday][row])]
        return {"op": "change", "table": "day_types", "id": keys[row], "values": fields}

    editable_table(stored, "day_types", cells, _COLUMNS, to_edit)
    total = count(sum(day.days_per_year for day in days), "day")
    text.quiet(f"The cost of a year counts {total}. A day of the week belongs to one day type.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _addition(stored)
        st.space("stretch")
        _deletion(stored)


def _addition(stored: Stored) -> None:
    sources = {_NO_TRIPS: "No other day"} | day_type_names(stored.scenario)
    st.text_input("New day type", placeholder="For example Holiday", width=200, key="day-type-name")
    st.number_input("Its days a year", 0.0, 366.0, 0.0, 1.0, "%g", "day-type-days", width=140)
    st.selectbox("With the trips of", sources, format_func=sources.__getitem__, width=200, key="day-type-source")

    def make_edit() -> Edit:
        name, days, source = (st.session_state[f"day-type-{field}"] for field in ("name", "days", "source"))
        return new_day_type(stored.scenario, name, days, source)

    st.button("Add day type", on_click=lambda: session.submit(stored, make_edit, done="The day type is added."))


def new_day_type(scenario: Scenario, name: str, days_per_year: float, source: str) -> Edit:
    """The edit that adds a day type, with a copy of the trips of the day type `source` unless that is blank."""
    if not name.strip():
        raise InputError("Give the new day type a name, such as Holiday.")
    key = file_stem(name)
    if key in scenario.days:
        key += f"-{uuid.uuid4().hex[:4]}"
    addition = Add(table="day_types", values={"id": key, "name": name, "days_per_year": days_per_year})
    running = (line for line in scenario.lines.values() if source and line.timetable and line.timetable.on(source))
    copies = [CopyBands(line=line.id, day_type=source, to=(key,)) for line in running]
    return Batch(edits=(addition, *copies), label=f"Add {name}")


def _deletion(stored: Stored) -> None:
    names = day_type_names(stored.scenario)
    key = st.selectbox("Day type to delete", names, None, names.__getitem__, placeholder="Choose", width=200)

    def delete() -> None:
        edit = Delete(table="day_types", id=key or "")
        done = f"{names[edit.id]} is deleted with its trips. Undo brings it back."
        session.submit(stored, lambda: edit, done=done)

    st.button("Delete day type", on_click=delete, disabled=key is None)
