"""One look for all maps and charts, and text that stays text in them."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import plotly.graph_objects as go

INK, MUTED, GRID, ACCENT = "#1c2733", "#66727f", "#e4e8ec", "#0b6bb0"
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#332288")


def as_text(text: object) -> str:
    """Escape for Leaflet and Plotly, which read HTML, and for folium, which runs its output through Jinja."""
    return re.sub(r"""[&<>"'{}$`\\]""", lambda match: f"&#{ord(match[0])};", str(text))


def new_figure(x_title: str, y_title: str, *, height: int) -> go.Figure:
    axis = {"gridcolor": GRID, "zeroline": False, "automargin": True, "title_font": {"size": 13, "color": MUTED}}
    return go.Figure(
        layout={
            "template": "none",
            "height": height,
            "margin": {"l": 8, "r": 12, "t": 8, "b": 8},
            "font": {"family": "Source Sans, sans-serif", "size": 13, "color": INK},
            "xaxis": axis | {"title_text": x_title},
            "yaxis": axis | {"title_text": y_title, "title_standoff": 12},
            "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
            "hoverlabel": {"bgcolor": "white", "font_color": INK, "align": "left"},
            "plot_bgcolor": "white",
            "paper_bgcolor": "white",
        }
    )


def bar_figure(rows: Sequence[Sequence[Any]], series: Mapping[str, str], x_title: str, y_title: str) -> go.Figure:
    """Each row is a category, then a value for each series. `series` maps their names to colours."""
    figure = new_figure(x_title, y_title, height=340).update_xaxes(type="category").update_layout(hovermode="x unified")
    for at, (name, colour) in enumerate(series.items(), start=1):
        figure.add_bar(x=[as_text(row[0]) for row in rows], y=[row[at] for row in rows], name=name, marker_color=colour)
    return figure.update_yaxes(hoverformat=",.0f")
