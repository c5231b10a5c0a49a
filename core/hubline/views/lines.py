"""Maps of a network of lines."""

from collections.abc import Sequence
from typing import Any

from hubline.planners.base import Feature, Sheet
from hubline.scenario.model import Scenario
from hubline.scenario.operations import path
from hubline.views.overlay import WHITE, Key, Mark, Overlay, Stroke
from hubline.wording import count, minutes

_LOAD, _FULL = "#4a90c2", "#d55e00"


def changes_overlay(before: Scenario, after: Scenario, without_service: Sheet) -> Overlay:
    """Goes over the map of `after`: the stops that lose their service."""
    rows: list[dict[str, Any]] = without_service.records()
    marks = [Mark((row["lon"], row["lat"]), 2.6, _FULL, f"{row['stop']}: no longer served", WHITE) for row in rows]
    title = f"{count(len(after.lines), 'line')} of all modes, against {len(before.lines):,} today"
    return Overlay(
        title=title,
        legend=[Key(_FULL, f"{count(len(marks), 'stop')} no longer served")] * bool(marks),
        marks=marks,
        fades=False,
    )


def loads_overlay(scenario: Scenario, loads: Sequence[Feature], most: float, title: str) -> Overlay:
    """The lines in their own colours, on bands as wide as the busier direction's load, up to `most`."""
    busier: dict[frozenset[Any], tuple[float, Feature]] = {}
    for load in loads:
        row: Any = load.properties
        pair = frozenset((row["from_stop_id"], row["to_stop_id"]))
        busier[pair] = max(busier.get(pair, (-1.0, load)), (row["riders_per_hour"], load), key=lambda each: each[0])
    strokes = []
    for riders, load in busier.values():
        row = load.properties
        tip = (
            f"{row['from_stop']} to {row['to_stop']}: {count(riders, 'rider')} an hour, "
            f"{count(row['capacity_per_hour'], 'place')}"
        )
        colour = _FULL if riders > row["capacity_per_hour"] + 0.1 else _LOAD
        strokes.append(Stroke(load.points, f"{colour}77", 3 + 16 * riders / (most or 1), tip))
    strokes += [
        Stroke(path(scenario, calls), line.colour, 1.5, f"{line.name}, every {minutes(line.headway_min)}")
        for line in scenario.lines_by_name()
        for calls in line.directions.values()
    ]
    legend = [Key(_LOAD, f"riders, up to {most:,.0f} an hour", "line")]
    legend += [Key(_FULL, "no room for them", "line")] * any(stroke.colour == f"{_FULL}77" for stroke in strokes)
    return Overlay(title=title, legend=legend, strokes=strokes)
