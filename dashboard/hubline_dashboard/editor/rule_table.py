"""The timetable rules as a table, with a form for a new one."""

import uuid
from collections.abc import Iterator, Mapping
from typing import Any

import streamlit as st
from streamlit import column_config as column

from hubline.clock import format_clock
from hubline.evaluation.operations import key_figures
from hubline.evaluation.rules import is_kept
from hubline.scenario.edits import Add
from hubline.scenario.model import Scenario
from hubline.scenario.rule_words import KINDS, rule_sentence
from hubline.scenario.sections import beside
from hubline.workspace.scenarios import Stored
from hubline_dashboard import session, text
from hubline_dashboard.editor.line_day import stop_sequences
from hubline_dashboard.editor.tables import editable_table, number_column, row_order
from hubline_dashboard.widgets import stop_names, told_apart

_COLUMNS = {
    "kind": column.TextColumn("Kind", disabled=True),
    "words": column.TextColumn("Rule", disabled=True, width=620),
    "kept": column.TextColumn("Kept now", disabled=True),
    "minutes": number_column("Minutes"),
    "time": column.TextColumn("Time"),
    "vehicles": number_column("Vehicles", step=1),
    "both_ways": column.CheckboxColumn("Both ways"),
    "delete": column.CheckboxColumn("Delete"),
}
_MINUTES = {
    "headway": ("At least apart (min)", 2.0),
    "single_track": ("Margin (min)", 0.0),
    "spacing": ("Give or take (min)", 1.0),
    "departure": ("Give or take (min)", 0.0),
    "connection": ("Longest wait (min)", 3.0),
}


def show(stored: Stored) -> None:
    scenario = stored.scenario
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _new_rule(stored)
    if not scenario.rules:
        text.quiet("There are no rules yet. Add one here, or with the Rule tool above the map.")
        return
    keys = row_order(
        stored, "rules", lambda: sorted(scenario.rules, key=lambda key: rule_sentence(scenario, scenario.rules[key]))
    )
    rows = [
        {
            "kind": KINDS[rule.kind],
            "words": rule_sentence(scenario, rule),
            "kept": {True: "yes", False: "no", None: "has no effect"}[is_kept(scenario, rule)],
            "minutes": None if rule.kind == "fleet" else rule.minutes,
            "time": None if rule.time is None else format_clock(rule.time),
            "vehicles": rule.vehicles,
            "both_ways": rule.both_ways and rule.kind in ("headway", "single_track", "spacing"),
            "delete": False,
        }
        for rule in (scenario.rules[key] for key in keys)
    ]

    def to_edit(row: int, values: dict[str, Any]) -> dict[str, Any]:
        where = {"table": "rules", "id": keys[row]}
        return {"op": "delete", **where} if values.get("delete") else {"op": "change", **where, "values": values}

    editable_table(stored, "rules", {field: [row[field] for row in rows] for field in _COLUMNS}, _COLUMNS, to_edit)


def _new_rule(stored: Stored) -> None:
    scenario, values = stored.scenario, dict[str, Any]()
    kind = st.selectbox("New rule", KINDS, format_func=KINDS.__getitem__, width=200, key="rule-kind")
    if kind == "fleet":
        values["vehicles"] = st.number_input(
            "Vehicles, at most", 0, 10**6, int(key_figures(scenario)["vehicles"]), width=160
        )
    else:
        values = _place(scenario, kind)
        label, usual = _MINUTES[kind]
        values["minutes"] = st.number_input(label, 0.0, 240.0, usual, 1.0, "%g", f"rule-{kind}", width=160)

    def add() -> None:
        row = {"id": f"rule-{uuid.uuid4().hex[:8]}", "kind": kind, **values}
        session.submit(stored, lambda: Add(table="rules", values=row), done="The rule is added.")

    st.button("Add rule", on_click=add, disabled=None in values.values())


def _place(scenario: Scenario, kind: str) -> dict[str, Any]:
    names = stop_names(scenario, scenario.served_stops())

    def stop(label: str) -> str | None:
        return st.selectbox(label, names, None, names.__getitem__, placeholder="Choose", width=200)

    if kind not in ("departure", "connection"):
        return {"stop": stop("From"), "to_stop": stop("To")}
    near = beside(scenario, at) if (at := stop("At")) else {}

    def service(label: str, prefix: str, *, leaving: bool) -> dict[str, Any]:
        offered = told_apart(dict(_services(scenario, near, leaving=leaving)))
        line, way, stop = st.selectbox(label, offered, format_func=offered.__getitem__, width=250) or (None,) * 3
        return {f"{prefix}line": line, f"{prefix}direction": way, f"{prefix}stop": stop}

    if kind == "connection":
        return service("Riders arrive on", "", leaving=False) | service("And go on with", "to_", leaving=True)
    values = service("Line", "", leaving=True)
    return values | {"time": st.text_input("Leaves at", format_clock(scenario.settings.start), width=110)}


def _services(scenario: Scenario, near: Mapping[str, float], *, leaving: bool) -> Iterator[tuple[tuple[str, ...], str]]:
    """Each direction that leaves one of these stops, or arrives at one, with the nearest of them."""
    for line in scenario.lines_by_name():
        offered = set()
        for way, pattern in stop_sequences(line):
            stops = [stop for stop in (pattern[:-1] if leaving else pattern[1:]) if stop in near]
            if stops and way not in offered:
                offered.add(way)
                words = (
                    f"{line.name} {'to' if leaving else 'from'} {scenario.stops[pattern[-1 if leaving else 0]].name}"
                )
                yield (line.id, way, min(stops, key=near.__getitem__)), words
