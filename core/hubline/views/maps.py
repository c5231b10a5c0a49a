"""The base map, and the overlays that show a plan."""

import math
import re
from collections.abc import Sequence
from typing import Any

import folium

from hubline.planners.base import Feature
from hubline.scenario.model import Scenario
from hubline.views.style import INK, as_text
from hubline.wording import count, minutes

_AREA_COLOURS = {"town": "#e9e6e0", "park": "#d3e4cb", "water": "#bcd9ea"}
_STREET_STYLES = {"path": ("#f7f6f3", 0.8), "local": ("#ffffff", 1.3), "main": ("#ffffff", 2.8)}
# White streets need built-up land behind them.
_BARE_STREETS = "#dcd9d1"
_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_TILE_CREDIT = '© <a href="https://www.openstreetmap.org/copyright" target="_blank">OpenStreetMap</a> contributors'

WAIT_CLASSES = (
    (2, "#fff7bc", "under 2 min"),
    (5, "#fec44f", "2 to 5"),
    (10, "#d95f0e", "5 to 10"),
    (math.inf, "#662506", "10 or more"),
)
"""Each class of transfer wait: its upper end, colour and name."""


def base_map(scenario: Scenario, *, tiles: bool = True) -> folium.Map:
    """The scenario's own streets and areas. Online tiles cover them where they load, if its places are real."""
    chart = folium.Map(
        tiles=None,
        control_scale=True,
        prefer_canvas=True,
        zoom_animation=False,
        zoom_snap=0.25,
        max_zoom=19,
        min_zoom=10 if scenario.settings.fictional else 2,
    )
    folium.map.CustomPane("ground", z_index=150).add_to(chart)
    for kind, colour in _AREA_COLOURS.items():
        outlines = [[area.shape] for area in scenario.areas if area.kind == kind]
        _add_ground(chart, "MultiPolygon", outlines, stroke=False, fillColor=colour, fillOpacity=1, fillRule="nonzero")
    main_streets = [street.shape for street in scenario.streets if street.kind == "main"]
    _add_ground(chart, "MultiLineString", main_streets, color="#d5d1c8", weight=4.4)
    for kind, (colour, weight) in _STREET_STYLES.items():
        shapes = [street.shape for street in scenario.streets if street.kind == kind]
        _add_ground(chart, "MultiLineString", shapes, color=colour if scenario.areas else _BARE_STREETS, weight=weight)
    if tiles and not scenario.settings.fictional and not scenario.settings.schematic:
        folium.TileLayer(_TILES, attr=_TILE_CREDIT, max_zoom=19, class_name="hl-tiles").add_to(chart)
    return chart


def _add_ground(chart: folium.Map, kind: str, coordinates: Sequence[Any], **style: Any) -> None:
    if coordinates:
        feature = {"type": "Feature", "properties": {}, "geometry": {"type": kind, "coordinates": coordinates}}
        folium.GeoJson(feature, style=style, pane="ground", interactive=False).add_to(chart)


def add_transfer_waits(chart: folium.Map, transfers: Sequence[Feature]) -> None:
    """A circle at each transfer stop: its area for the riders, its colour for their mean wait."""
    rows: list[dict[str, Any]] = [{**feature.properties, "point": feature.points[0]} for feature in transfers]
    most = max((row["riders_per_hour"] for row in rows), default=0)
    features = [
        {
            "type": "Feature",
            "id": number,
            "geometry": {"type": "Point", "coordinates": row["point"]},
            "properties": {
                "text": f"<b>{as_text(row['stop'])}</b>"
                f"<br>{count(max(1, row['riders_per_hour']), 'transfer')} an hour"
                f"<br>Mean wait {minutes(row['wait_min'])} (today {minutes(row['wait_today_min'])})",
                "radius": round(3 + 11 * math.sqrt(row["riders_per_hour"] / most), 1),
                "fillColor": next(colour for upper, colour, _ in WAIT_CLASSES if row["wait_min"] < upper),
            },
        }
        for number, row in enumerate(sorted(rows, key=lambda row: -row["riders_per_hour"]))
    ]
    if features:
        folium.GeoJson(
            {"type": "FeatureCollection", "features": features},
            marker=folium.CircleMarker(color=INK, weight=1, fill=True, fill_opacity=0.9),
            style_function=lambda feature: {key: feature["properties"][key] for key in ("radius", "fillColor")},
            tooltip=folium.GeoJsonTooltip(["text"], labels=False),
        ).add_to(chart)


def map_script(chart: folium.Map) -> dict[str, str]:
    """For a page that has Leaflet: the script that draws the map. `name` is its element's id, and its variable."""
    page = chart.get_root()
    assert isinstance(page, folium.Figure)
    chart.render()
    # folium names everything at random. With steady names, a page can tell that it already shows this map.
    names: dict[str, str] = {}

    def steady(text: str) -> str:
        return re.sub(r"(?<=[a-z]_)[0-9a-f]{32}", lambda match: names.setdefault(match[0], f"hl{len(names)}"), text)

    return {"name": steady(chart.get_name()), "script": steady(page.script.render())}
