"""The editable tables below the map."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st
from streamlit import column_config as column

from hubline.scenario.edits import Edit, parse_edit
from hubline.scenario.model import Line, Scenario
from hubline.scenario.operations import call_times
from hubline.wording import natural_order
from hubline.workspace.scenarios import Stored
from hubline_dashboard import session
from hubline_dashboard.editor.figures import now_and_baseline

_ToEdit = Callable[[int, dict[str, Any]], dict[str, Any]]
# An edit in these may delete a row, or change another.
_REDRAWN_AFTER_AN_EDIT = ("rules", "day_types")
_TYPES = {"number": "Float64", "checkbox": "bool"}


def number_column(label: str, *, fixed: bool = False, **options: Any) -> Any:
    usual: dict[str, Any] = {"min_value": 0, "format": "%.8g"}
    return column.NumberColumn(label, disabled=fixed, **usual | options)


_NAME = {"name": column.TextColumn("Name", required=True, width="medium")}
_POSITION = {
    "lat": number_column("Latitude", min_value=-90, max_value=90, format="%.5f", step=1e-6, required=True),
    "lon": number_column("Longitude", min_value=-180, max_value=180, format="%.5f", step=1e-6, required=True),
}
_FIGURES = {
    "trips_per_day": number_column("Trips a day", fixed=True, format="%,d"),
    "service_hours_per_day": number_column("Service hours", fixed=True, format="%,.1f"),
    "service_km_per_day": number_column("Service km", fixed=True, format="%,.0f"),
    "peak_vehicles": number_column("Peak vehicles", fixed=True),
    "cost_per_year": number_column("Cost a year", fixed=True, format="%,d"),
}
_COLUMNS = {
    "stops": {
        **_NAME,
        "hub": column.CheckboxColumn("Hub"),
        "transfer_min": number_column("Time to change (min)"),
        **_POSITION,
    },
    "lines": {
        **_NAME,
        "mode": None,
        "headway_min": number_column(
            "Headway (min)", format="%.4g", required=True, help="In the window. A new one changes the trips there."
        ),
        **_FIGURES,
        "cost_change": number_column("Change", fixed=True, min_value=None, format="%+,d", help="Since the baseline"),
        "min_turn_start": number_column("Least turn at start", required=True, help="Minutes"),
        "max_turn_start": number_column("Most turn at start", help="Minutes. Blank means no limit."),
        "min_turn_end": number_column("Least turn at end", required=True, help="Minutes"),
        "max_turn_end": number_column("Most turn at end", help="Minutes. Blank means no limit."),
        "colour": column.TextColumn("Colour", required=True),
    },
    "bike_stations": {
        **_NAME,
        "status": column.SelectboxColumn("Status", options=["existing", "candidate", "closed"], required=True),
        "pinned": column.SelectboxColumn("Pinned for siting", options=["no", "open", "shut"], required=True),
        "docks": number_column("Docks", step=1),
        "bikes": number_column("Bikes", step=1),
        **_POSITION,
    },
    "trucks": {
        **_NAME,
        "capacity": number_column("Capacity", step=1),
        "load": number_column("Bikes on board", step=1),
        **_POSITION,
    },
    "depots": {
        **_NAME,
        "capacity": number_column("Capacity (vehicles)", step=1, help="Blank means no limit."),
        "modes": column.TextColumn("Modes", help="Such as: bus, tram. Blank means all."),
        **_POSITION,
    },
    "modes": {
        "id": column.TextColumn("Mode", disabled=True),
        "cost_per_hour": number_column("Cost per vehicle-hour", required=True),
        "cost_per_km": number_column("Cost per vehicle-km", required=True),
        "cost_per_vehicle_year": number_column(
            "Cost per vehicle and year", help="Of owning one. Blank means 600 times the cost of an hour."
        ),
        "capacity": number_column("Riders per vehicle", step=1, required=True),
        "speed_kmh": number_column("Speed of new lines (km/h)", required=True),
        "turnaround_min": number_column("Turnaround of new lines (min)", required=True),
    },
}
_CALL_COLUMNS = {
    "direction": column.TextColumn("Direction", disabled=True),
    "stop": column.TextColumn("Stop", disabled=True, width="medium"),
    "run_min": number_column("Run from the stop before (min)", required=True),
    "dwell_min": number_column("Dwell (min)", required=True),
    "hold_min": number_column("Hold for connections (min)", step=1, required=True),
    "arrives": number_column("Arrives after (min)", fixed=True, format="%.1f"),
}


@dataclass
class _Grid:
    """Streamlit keeps a table's edits laid over its data. When anything else changes the scenario, a new `version`
    of the widget drops them. Until then, the rows keep their `order` and the table its scroll position.
    """

    version: int
    revision: int
    order: list[Any]
    sent: dict[int, dict[str, Any]]


def row_table(stored: Stored, table: str) -> None:
    scenario = stored.scenario
    rows, config = getattr(scenario, table), dict(_COLUMNS[table])
    if table == "lines":
        config["mode"] = column.SelectboxColumn("Mode", options=sorted(scenario.modes), required=True)
    keys = row_order(
        stored, table, lambda: sorted(rows, key=lambda key: (natural_order(str(getattr(rows[key], "name", key))), key))
    )

    cells = _line_figures(stored, keys) if table == "lines" else {}
    if table == "depots":
        cells["modes"] = [", ".join(rows[key].modes) for key in keys]
    cells = {field: cells.get(field) or [getattr(rows[key], field) for key in keys] for field in config}

    def to_edit(row: int, values: dict[str, Any]) -> dict[str, Any]:
        if values.get("modes", "") is None:
            values = values | {"modes": ""}
        return {"op": "change", "table": table, "id": keys[row], "values": values}

    editable_table(stored, table, cells, config, to_edit)


def _line_figures(stored: Stored, keys: list[str]) -> dict[str, list[Any]]:
    """The columns that are worked out, for the lines with these ids."""
    now, baseline = (side.operations.lines for side in now_and_baseline(stored))
    cells = {field: [getattr(now[key], field) for key in keys] for field in _FIGURES}
    changes = (now[key].cost_per_year - (baseline[key].cost_per_year if key in baseline else 0) for key in keys)
    cells["cost_change"] = [change or None for change in changes]
    cells["headway_min"] = [_window_headway(stored.scenario, stored.scenario.lines[key]) for key in keys]
    return cells


def _window_headway(scenario: Scenario, line: Line) -> float | None:
    return None if line.timetable and not line.timetable.around(scenario.window) else line.headway_min


def call_table(stored: Stored, line: Line) -> None:
    name = f"calls-{line.id}"
    places = [(direction, index) for direction, calls in line.directions.items() for index in range(len(calls))]
    row_order(stored, name, places.copy)
    records = [_call_cells(stored.scenario, line, direction) for direction in line.directions]
    cells = {field: [row[field] for part in records for row in part] for field in _CALL_COLUMNS}

    def to_edit(row: int, values: dict[str, Any]) -> dict[str, Any]:
        direction, index = places[row]
        where = {
            "line": line.id,
            "direction": direction,
            "index": index,
            "stop": line.directions[direction][index].stop,
        }
        return {"op": "set_call_times", **where, "values": values}

    editable_table(stored, name, cells, _CALL_COLUMNS, to_edit)


def _call_cells(scenario: Scenario, line: Line, direction: Any) -> list[dict[str, Any]]:
    calls = line.directions[direction]
    return [
        {"direction": direction, "stop": scenario.stops[call.stop].name, "arrives": times[0]}
        | {field: getattr(call, field) for field in ("run_min", "dwell_min", "hold_min")}
        for call, times in zip(calls, call_times(calls), strict=True)
    ]


def row_order(stored: Stored, name: str, order: Callable[[], list[Any]]) -> list[Any]:
    grids: dict[tuple[int, str], _Grid] = st.session_state.setdefault("grids", {})
    old = grids.get((stored.id, name))
    if old is None or old.revision != stored.revision:
        grids[stored.id, name] = _Grid(old.version + 1 if old else 0, stored.revision, order(), {})
    return grids[stored.id, name].order


def editable_table(
    stored: Stored, name: str, cells: dict[str, list[Any]], config: dict[str, Any], to_edit: _ToEdit
) -> None:
    grid: _Grid = st.session_state["grids"][stored.id, name]
    key = f"table-{stored.id}-{name}-{grid.version}"

    def save() -> None:
        edits = []
        for row, values in st.session_state[key]["edited_rows"].items():
            sent = grid.sent.setdefault(row, {})
            if new := {field: value for field, value in values.items() if field not in sent or sent[field] != value}:
                edits.append(to_edit(int(row), new))
                sent.update(new)

        def make_edit() -> Edit:
            return parse_edit(
                edits[0] if len(edits) == 1 else {"op": "batch", "edits": edits, "label": f"Change {len(edits)} rows"}
            )

        if edits:
            grid.revision = -1  # a refused edit must not stay on show
            with session.telling_errors():
                session.apply(stored, make_edit())
                grid.revision = -1 if name in _REDRAWN_AFTER_AN_EDIT else stored.revision + 1

    types = {field: _TYPES.get(config[field]["type_config"]["type"], "str") for field in cells}
    frame = pd.DataFrame({field: pd.Series(values, dtype=types[field]) for field, values in cells.items()})
    height = min(420, 38 + 35 * len(frame))
    st.data_editor(frame, column_config=config, hide_index=True, key=key, on_change=save, height=height, placeholder="")
