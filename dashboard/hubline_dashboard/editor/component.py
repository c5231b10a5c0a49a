"""Put a map on a Streamlit page."""

import hashlib
import json
from collections.abc import Sequence
from typing import Any

import folium
import streamlit as st

from hubline.geo import Point
from hubline.scenario.model import Scenario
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


def _mount(key: str, data: dict[str, Any]) -> None:
    component = st.components.v2.component("hubline_map", js=_LOADER, isolate_styles=False)
    component(key=key, data=data, on_revision_change=lambda: None, on_points_change=lambda: None)


def _of_scenario(stored: Stored) -> dict[str, Any]:
    """`view` names the viewport, which the editor and the riders' map share."""
    view = f"{workspace().database.folder}/{stored.id}"
    return {"scenario": stored.id, "revision": stored.revision, "author": session.author(), "view": view}


def rider_points(stored: Stored) -> list[Point]:
    """What has been clicked on the riders' map."""
    clicked = (st.session_state.get("ridermap") or {}).get("points") or {}
    return [(lon, lat) for lon, lat in clicked["at"]] if clicked.get("scenario") == stored.id else []


def rider_map(stored: Stored, *, pins: int, overlay: dict[str, Any]) -> None:
    """A map on which up to `pins` points can be set. `overlay` may hold paths, areas, loads and a legend."""
    _mount("ridermap", _of_scenario(stored) | {"kind": "riders", "pins": pins, "overlay": overlay})


def map_editor(stored: Stored) -> None:
    """The editor fetches and saves by itself, and has the page run again after a change."""
    _mount("editor", _of_scenario(stored) | {"kind": "editor"})


def picture(
    scenario: Scenario, chart: folium.Map | None = None, legend: Sequence[Any] = (), **extras: Any
) -> dict[str, Any]:
    """What `map_view` draws. `legend` holds a title, then pairs of colour and name."""
    content = whole_map(scenario, chart) | {"legend": legend, **extras}
    return content | {"digest": hashlib.sha256(json.dumps(content).encode()).hexdigest()}


def map_view(content: dict[str, Any], *, view: str, height: int) -> None:
    """A map to look at. The viewport stays for as long as `view` is the same."""
    _mount("viewer", content | {"kind": "viewer", "view": view, "height": height})
