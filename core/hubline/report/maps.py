"""An overlay as a folium map that needs neither tiles nor the internet."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import folium
import shapely

from hubline.geo import Point
from hubline.scenario.model import Scenario
from hubline.scenario.operations import stops_path
from hubline.views.maps import base_map
from hubline.views.overlay import Overlay
from hubline.views.style import INK, as_text

# Each map holds its own copy of the ground.
_MOST_STREETS = 4000
_MOST_NAMES, _NAME_SPACING = 14, 0.11


def still_map(scenario: Scenario, overlay: Overlay) -> folium.Map:
    """With the scenario's lines in grey, and the names of a few main stops."""
    streets = scenario.streets
    if len(streets) > _MOST_STREETS:
        streets = tuple(street for street in streets if street.kind == "main")[: 2 * _MOST_STREETS]
    chart = base_map(replace(scenario, streets=streets), tiles=False)
    chart.options.update(scroll_wheel_zoom=False, min_zoom=2, attribution_control=False)
    lines = [
        _feature(stops_path(scenario, way), line.name, color="#b9c0c8", weight=2)
        for line in scenario.lines_by_name()
        for way in (line.ways if line.timetable else line.ways[:1])
    ]
    strokes = [
        _feature(s.points, s.tip, color=s.colour, weight=s.width, dashArray=" ".join(map(str, s.dashes)))
        for s in overlay.strokes
    ]
    marks = [
        _feature([m.point], m.tip, radius=m.radius, fillColor=m.fill, color=m.edge, weight=1, fillOpacity=1)
        for m in overlay.marks
    ]
    for features in filter(None, (lines, strokes, marks)):
        folium.GeoJson(
            {"type": "FeatureCollection", "features": [{**each, "id": n} for n, each in enumerate(features)]},
            marker=folium.CircleMarker(fill=True),
            style_function=lambda feature: feature["properties"]["style"],
            tooltip=folium.GeoJsonTooltip(["text"], labels=False),
        ).add_to(chart)
    points = [stop.point for stop in scenario.stops.values()] + [mark.point for mark in overlay.marks]
    west, south, east, north = shapely.multipoints(points or [(0, 0)]).bounds
    _add_names(chart, scenario, _NAME_SPACING * max(east - west, north - south))
    chart.fit_bounds([(south, west), (north, east)], padding=(30, 16), max_zoom=16)
    return chart


def _feature(points: Sequence[Point], tip: str, **style: Any) -> dict[str, Any]:
    shape = shapely.Point(points[0]) if len(points) == 1 else shapely.LineString(points).simplify(5e-5)
    return {
        "type": "Feature",
        "geometry": shape.__geo_interface__,
        "properties": {"text": as_text(tip), "style": style},
    }


def _add_names(chart: folium.Map, scenario: Scenario, apart: float) -> None:
    ends = (line.outbound[end].stop for line in scenario.lines_by_name() for end in (0, -1))
    named: list[Point] = []
    for stop in (
        *(stop for _, stop in sorted(scenario.stops.items()) if stop.hub),
        *(scenario.stops[key] for key in ends),
    ):
        if len(named) < _MOST_NAMES and all(
            abs(stop.lon - x) > 1.8 * apart or abs(stop.lat - y) > apart / 2 for x, y in named
        ):
            named.append(stop.point)
            label = folium.Tooltip(
                as_text(stop.name[:28]), sticky=False, permanent=True, direction="right", class_name="name"
            )
            folium.CircleMarker(
                (stop.lat, stop.lon), 1.5, tooltip=label, stroke=False, fill_color=INK, fill_opacity=1
            ).add_to(chart)
