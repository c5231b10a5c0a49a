"""The map editor, with its tables and the network's exports."""

import time
import zoneinfo
from functools import cache, partial
from typing import Any

import streamlit as st

from hubline.clock import format_clock
from hubline.evaluation.warnings import scenario_warnings
from hubline.exporters import network_files
from hubline.exporters.geojson import network_geojson
from hubline.scenario.edits import ChangeSettings
from hubline.scenario.model import Scenario
from hubline.tabular.bundle import zip_files
from hubline.wording import count, file_stem
from hubline.workspace.scenarios import Stored
from hubline_dashboard import session, text
from hubline_dashboard.editor import day_type_table, rule_table, tables
from hubline_dashboard.editor.component import map_editor
from hubline_dashboard.gtfs_export import gtfs_button
from hubline_dashboard.store import workspace
from hubline_dashboard.widgets import choose_line

# In a new window the map fetches every line again. The tables' figures would take half of the processor from that.
_MAP_FIRST_SECONDS = 0.4
_TABLES = {
    "Lines": "lines",
    "Stops": "stops",
    "Depots": "depots",
    "Bike stations": "bike_stations",
    "Trucks": "trucks",
    "Modes and costs": "modes",
}
_SECTIONS = (
    "Lines",
    "Run times",
    "Rules",
    "Stops",
    "Depots",
    "Bike stations",
    "Trucks",
    "Modes and costs",
    "Day types",
    "Settings",
    "Notes and checks",
)
_SETTINGS = {
    "walk_kmh": ("Walking speed (km/h)", 0.1, None),
    "longest_walk_km": (
        "Longest walk to a stop (km)",
        0.1,
        "Along the streets, or as the crow flies times the detour factor.",
    ),
    "transfer_walk_km": (
        "Longest walk between stops (km)",
        0.05,
        "Along the streets, or as the crow flies times the detour factor.",
    ),
    "transfer_min": ("Time to change (min)", 0.5, "For stops that have no time of their own."),
    "transfer_penalty_min": (
        "Dislike of changing (min)",
        1.0,
        "Riders would ride this much longer to avoid one change.",
    ),
    "bike_kmh": ("Cycling speed (km/h)", 1.0, None),
    "longest_ride_min": ("Longest bike ride (min)", 5.0, None),
    "bike_handling_min": ("Taking and returning a bike (min)", 0.5, None),
    "trips_per_person_hour": (
        "Transit trips per person and hour",
        0.01,
        "Used where demand is estimated from population.",
    ),
    "detour": (
        "Detour factor",
        0.05,
        "Distance along streets over distance as the crow flies, where there is no shape.",
    ),
}


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        stored = session.choose_scenario()
        scenario, settings = stored.scenario, stored.scenario.settings
        if settings.fictional:
            text.badge("Fictional city")
        if settings.schematic:
            text.badge("Schematic map")
        sizes = f"{count(len(scenario.lines), 'line')}, {count(len(scenario.stops), 'stop')}"
        text.quiet(f"{sizes} · as of {settings.date}" if settings.date else sizes)
        _exports(stored)
    map_editor(stored)
    if session.take_window_change():
        time.sleep(_MAP_FIRST_SECONDS)
    section = st.segmented_control(
        "Tables", _SECTIONS, default="Lines", required=True, label_visibility="collapsed", key="section"
    )
    session.show_messages()
    if section == "Run times":
        _run_times(stored)
    elif section == "Rules":
        rule_table.show(stored)
    elif section == "Day types":
        day_type_table.show(stored)
    elif section == "Settings":
        _settings(stored)
    elif section == "Notes and checks":
        _notes(scenario)
    elif getattr(scenario, _TABLES[section]):
        tables.row_table(stored, _TABLES[section])
        if section == "Trucks" and scenario.truck_stops:
            _truck_routes(scenario)
    else:
        text.quiet(f"There are no {section.lower()} yet. Add them with the tools above the map.")


def _exports(stored: Stored) -> None:
    stem = file_stem(stored.scenario.name)

    def newest() -> Scenario:
        return workspace().scenarios.load(stored.id).scenario

    with st.popover("Export"):
        button = partial(st.download_button, on_click="ignore", width="stretch")
        button("CSV tables (zip)", lambda: zip_files(network_files(newest())), f"{stem}.zip", "application/zip")
        button("GeoJSON", lambda: network_geojson(newest()), f"{stem}.geojson", "application/geo+json")
        gtfs_button(stored.scenario, newest)


def _truck_routes(scenario: Scenario) -> None:
    text.strong("Their routes, as applied on the Rebalancing page")
    rows = [
        {
            "Truck": scenario.trucks[stop.truck].name,
            "Time": format_clock(stop.time),
            "Station": scenario.bike_stations[stop.station].name,
            "Picks up": max(0, -stop.dropped) or None,
            "Drops": max(0, stop.dropped) or None,
        }
        for stop in scenario.truck_stops
    ]
    st.dataframe(rows, hide_index=True, placeholder="")


def _run_times(stored: Stored) -> None:
    if not stored.scenario.lines:
        text.quiet("There are no lines yet. Draw one on the map.")
        return
    line = choose_line(stored.scenario, f"times-of-{stored.id}")
    if line.timetable:
        text.quiet(
            "These are the times of its usual trip in the window. Every trip gains or loses as much as you change."
        )
    tables.call_table(stored, line)


def _settings(stored: Stored) -> None:
    settings, form = stored.scenario.settings, f"settings-{stored.id}-{hash(stored.scenario.settings)}"

    def make_edit() -> ChangeSettings:
        values = {field: st.session_state[f"{form}-{field}"] for field in (*_SETTINGS, "currency")}
        return ChangeSettings(values=values | {"time_zone": st.session_state[f"{form}-time_zone"] or ""})

    with st.form(form):
        cells = [cell for _ in range(3) for cell in st.columns(4)]
        zones = sorted((_time_zones() | {settings.time_zone}) - {""})
        chosen = zones.index(settings.time_zone) if settings.time_zone else None
        about: dict[str, Any] = {"placeholder": "From the map", "help": "That of an exported GTFS feed."}
        cells[0].selectbox("Time zone", zones, chosen, key=f"{form}-time_zone", **about)
        cells[1].text_input("Currency", settings.currency, key=f"{form}-currency", placeholder="For example EUR")
        for cell, (field, (label, step, explanation)) in zip(cells[2:], _SETTINGS.items(), strict=True):
            cell.number_input(
                label, value=float(getattr(settings, field)), step=step, key=f"{form}-{field}", help=explanation
            )
        st.form_submit_button(
            "Save settings", on_click=lambda: session.submit(stored, make_edit, done="Settings saved.")
        )


@cache
def _time_zones() -> frozenset[str]:
    return frozenset(zoneinfo.available_timezones())


def _notes(scenario: Scenario) -> None:
    left, right = st.columns(2)
    with left:
        text.strong("Checks")
        text.bullets(
            [f"{issue.problem} {issue.remedy}" for issue in scenario_warnings(scenario)] or ["Nothing to report."]
        )
    with right:
        text.strong("Where this scenario comes from")
        trips = sum(flow.trips for flow in scenario.demand)
        demand = f"Demand: {count(trips, 'trip')} between {count(len(scenario.zones), 'zone')}."
        text.bullets([*scenario.settings.notes, demand if trips else "There is no demand, so it is estimated."])
