"""Put a map on a Streamlit page."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import folium
import streamlit as st

from hubline.evaluation.operations import lines_in_the_window
from hubline.geo import Point
from hubline.scenario.memo import per_scenario
from hubline.scenario.model import Scenario
from hubline.views.overlay import Overlay
from hubline.workspace.scenarios import Stored
from hubline_dashboard import session
from hubline_dashboard.editor.payload import whole_map
from hubline_dashboard.store import workspace

# The scripts are served as files, since a component's inline code is sent again whenever its data changes.
_LOADER = """
export default function (component) {
    import(new URL("/_hubline/assets/main.js", location.href)).then((main) => main.show(component));
}
"""


def _mount(key: str, data: dict[str, Any], clicked: Callable[[], None] = lambda: None) -> None:
    component = st.components.v2.component("hubline_map", js=_LOADER, isolate_styles=False)
    component(
        key=key,
        data=data,
        on_revision_change=lambda: None,
        on_baseline_change=lambda: None,
        on_points_change=lambda: None,
        on_clicks_change=clicked,
    )


def _of_scenario(stored: Stored) -> dict[str, Any]:
    """`view` names the viewport, which the editor and the riders' map share."""
    view = f"{workspace().database.folder}/{stored.id}"
    return {"scenario": stored.id, "revision": stored.revision, "author": session.author(), "view": view}


def rider_points(stored: Stored) -> list[Point]:
    """What has been clicked on the riders' map."""
    clicked = (st.session_state.get("ridermap") or {}).get("points") or {}
    return [(lon, lat) for lon, lat in clicked["at"]] if clicked.get("scenario") == stored.id else []


def rider_map(stored: Stored, *, pins: int, overlay: dict[str, Any]) -> None:
    """A map on which up to `pins` points can be set. `overlay` holds an Overlay's fields, areas or loads."""
    _mount("ridermap", _of_scenario(stored) | {"kind": "riders", "pins": pins, "overlay": overlay})


def map_editor(stored: Stored) -> None:
    """The editor fetches and saves by itself, and has the page run again after a change."""
    _mount("editor", _of_scenario(stored) | {"kind": "editor"})


def picture(scenario: Scenario, chart: folium.Map | None = None, **extras: Any) -> dict[str, Any]:
    """What `map_view` draws under its overlay."""
    vehicles = {key: line.vehicles for key, line in lines_in_the_window(scenario).items()}
    content = whole_map(scenario, chart) | {"vehicles": vehicles} | extras
    return content | {"digest": hashlib.sha256(json.dumps(content).encode()).hexdigest()}


def map_view(
    content: dict[str, Any],
    overlay: Overlay,
    *,
    view: str,
    height: int,
    on_click: Callable[[str], None] | None = None,
    slot: str = "viewer",
    whole: bool = False,
) -> None:
    """A map to look at. The viewport stays for as long as `view` is the same. `on_click` gets each key clicked. Each
    further map on a page needs a `slot` of its own. It opens on the overlay, or on the `whole` city.
    """

    def clicked() -> None:
        clicks, seen = st.session_state[slot].get("clicks") or [], st.session_state.get("clicks_seen", ())
        st.session_state["clicks_seen"] = {token for token, _ in clicks}
        keys = {mark.key for mark in overlay.marks} | {stroke.key for stroke in overlay.strokes}
        for token, key in clicks:
            if on_click and token not in seen and key in keys:
                on_click(key)

    own = {
        "kind": "viewer",
        "view": view,
        "height": height,
        "overlay": asdict(overlay),
        "extent": [] if whole else overlay.extent(),
    }
    _mount(slot, content | own | {"slot": slot}, clicked)


def plan_view(stored: Stored, planner: str) -> str:
    return f"{planner}-{workspace().database.folder}/{stored.id}"


plain_picture = per_scenario(picture)


def plan_map(
    stored: Stored,
    scenario: Scenario,
    overlay: Overlay,
    planner: str,
    *,
    height: int,
    on_click: Callable[[str], None] | None = None,
) -> None:
    map_view(plain_picture(scenario), overlay, view=plan_view(stored, planner), height=height, on_click=on_click)


def map_switch(planner: str, views: list[str]) -> str:
    """Buttons above a plan's map, for what it shows."""
    options: dict[str, Any] = {"required": True, "label_visibility": "collapsed", "persist_state": "session"}
    return str(st.segmented_control("Map", views, default=views[0], key=f"{planner}-map", **options))
