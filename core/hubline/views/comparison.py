"""A comparison on the map and in a chart."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import plotly.graph_objects as go

from hubline.studies.comparison import Comparison
from hubline.studies.differences import Difference
from hubline.views.overlay import Key, Mark, Overlay, Stroke, gains_overlay
from hubline.views.style import INK, new_figure
from hubline.wording import count

_COLOURS = {"removed": "#d55e00", "changed": "#e6b400", "added": "#0072b2"}
# A removed line is a pale band, so that a new one on the same streets stands out on it.
_GONE = "#f3b48a"
_WAYS = {
    "no_longer_served_per_hour": ("lose their way", Key("#7f2704", "most lose their way")),
    "newly_served_per_hour": ("gain a way", Key("#009e73", "most gain a way")),
}
_GAIN_COLOURS = ("#7f2704", "#d55e00", "#fdae6b", "#c9ced4", "#6baed6", "#2171b5", "#009e73")


def differences_overlay(differences: Sequence[Difference]) -> Overlay:
    marks, strokes = [], []
    shown = sorted((each for each in differences if each.points), key=lambda each: list(_COLOURS).index(each.change))
    crowded = sum(len(each.points) == 1 for each in shown) > 150
    for each in shown:
        tip = f"{each.name}: {each.kind} {each.change}" + f" ({each.detail})" * bool(each.detail)
        if len(each.points) > 1:
            dashes, gone = (2, 6) if each.kind == "truck" else (), each.change == "removed"
            strokes.append(
                Stroke(each.points, _GONE if gone else _COLOURS[each.change], 9 if gone else 2.5, tip, dashes=dashes)
            )
        elif each.kind == "stop":
            marks.append(Mark(each.points[0], 2.5 if crowded else 4.5, _COLOURS[each.change], tip))
        else:
            marks.append(Mark(each.points[0], 6.5, _COLOURS[each.change], tip, shape="diamond"))
    totals = Counter[str](each.change for each in shown)
    legend = [
        Key(colour, f"{totals[change]:,} {change}") for change, colour in reversed(_COLOURS.items()) if totals[change]
    ]
    legend += [Key("#ffffff", "bike station", "diamond")] * any(each.kind == "bike station" for each in shown)
    legend += [Key(INK, "truck", "dashes")] * any(stroke.dashes for stroke in strokes)
    return Overlay(title="" if shown else "Nothing on the map differs", legend=legend, marks=marks, strokes=strokes)


def winners_overlay(comparison: Comparison) -> Overlay:
    """Places where most trips gain or lose a way altogether have colours of their own."""
    rows: list[dict[str, Any]] = comparison.places.records()
    gains = gains_overlay([row for row in rows if row["trips_per_hour"]])
    marks, legend = list(gains.marks), list(gains.legend)
    for column, (words, key) in _WAYS.items():
        own = [
            Mark(
                (row["lon"], row["lat"]),
                5,
                key.colour,
                f"{row['place']}: {count(max(1, row[column]), 'trip')} an hour {words}",
            )
            for row in rows
            if row[column] > row["trips_per_hour"]
        ]
        marks, legend = marks + own, legend + [key] * bool(own)
    return replace(gains, marks=marks, legend=legend)


def gains_figure(comparison: Comparison, *, height: int = 300) -> go.Figure:
    names, trips = zip(*comparison.gains.rows, strict=True)
    figure = new_figure("", "Trips an hour", height=height).update_xaxes(tickangle=0, tickfont_size=11)
    return figure.add_bar(
        x=names, y=trips, marker_color=_GAIN_COLOURS, hovertemplate="%{y:,.0f} trips an hour %{x}<extra></extra>"
    )
