"""The map and charts of a rebalancing plan."""

import numpy as np
import plotly.graph_objects as go

from hubline.clock import format_clock
from hubline.planners.base import Sheet
from hubline.planners.rebalancing.describe import drives
from hubline.planners.rebalancing.problem import Routes
from hubline.planners.rebalancing.study import Study
from hubline.scenario.model import LINE_COLOURS
from hubline.solving.arrays import Ints
from hubline.views.overlay import BIKE, WHITE, Gauge, Key, Overlay, Timeline, Vehicle
from hubline.views.style import ACCENT, GRID, MUTED, as_text, bar_figure, new_figure

_FAILED = "#d55e00"
# Not the colours of stations and failures.
_COLOURS = tuple(colour for colour in LINE_COLOURS if colour not in (_FAILED, "#009e73", "#44aa99"))


def _colour(truck: int) -> str:
    return _COLOURS[truck % len(_COLOURS)]


def _loads(study: Study, truck: int, route: Ints) -> list[int]:
    """At each edge of a period."""
    dropped = np.bincount(route[:, 1] + 1, route[:, 2], len(study.edges))
    return [int(load) for load in study.trucks[truck].load - dropped.cumsum()]


def routes_overlay(study: Study, routes: Routes) -> Overlay:
    level, excess = study.problem.levels(routes)
    columns = study.problem.docks.tolist(), level.tolist(), np.pad(excess, ((0, 0), (1, 0))).tolist()
    gauges = [
        Gauge(station.point, station.name, *rest) for station, *rest in zip(study.stations, *columns, strict=True)
    ]
    vehicles = [
        Vehicle(
            study.trucks[at].name,
            _colour(at),
            list(drives(study, at, routes)),
            (route[:, 1] + 1).tolist(),
            _loads(study, at, route),
        )
        for at, route in enumerate(routes)
        if len(route)
    ]
    legend = [Key(BIKE, "bikes"), Key(WHITE, "free docks", edge=BIKE), Key(WHITE, "riders just failed", edge=_FAILED)]
    legend += [Key(vehicle.colour, vehicle.name, "line") for vehicle in vehicles[:8]]
    return Overlay(
        title="", legend=legend, timeline=Timeline(list(map(format_clock, study.edges.tolist())), gauges, vehicles)
    )


def _over_time(study: Study, y_title: str) -> tuple[go.Figure, list[str]]:
    times = list(map(format_clock, study.edges.tolist()))
    figure = new_figure("", y_title, height=340).update_xaxes(type="category", dtick=max(1, len(times) // 8))
    return figure.update_layout(hovermode="x unified", showlegend=True).update_yaxes(rangemode="tozero"), times


def level_figure(study: Study, routes: Routes, station: int) -> go.Figure:
    figure, times = _over_time(study, "Bikes at the station")
    docks = int(study.problem.docks[station])
    for name, plan, line in (
        ("Without trucks", (), {"color": MUTED, "dash": "dot"}),
        ("With trucks", routes, {"color": ACCENT}),
    ):
        level, excess = (table[station] for table in study.problem.levels(plan))
        figure.add_scatter(x=times, y=level, name=f"{name}: {np.abs(excess).sum()} failed", mode="lines", line=line)
        failing = np.flatnonzero(excess) + 1
        marker = {"color": _FAILED if plan else MUTED, "symbol": "x", "size": 9}
        figure.add_scatter(
            x=[times[at] for at in failing],
            y=level[failing],
            mode="markers",
            marker=marker,
            showlegend=False,
            hoverinfo="skip",
        )
    figure.add_hline(y=docks, line={"color": "#b8c0c8", "width": 1}, annotation_text=f"{docks} docks")
    return figure.update_yaxes(range=[-0.05 * docks - 0.2, 1.12 * docks + 0.2])


def loads_figure(study: Study, routes: Routes) -> go.Figure:
    """One strip for each truck."""
    (figure, times), used = _over_time(study, ""), [at for at, route in enumerate(routes) if len(route)]
    for row, at in enumerate(used):
        truck, axis, top = study.trucks[at], str(row + 2), 1 - row / len(used)
        line = {"color": _colour(at), "shape": "hv"}
        loads = _loads(study, at, routes[at])
        figure.add_scatter(
            x=times, y=loads, name=as_text(truck.name), mode="lines", line=line, fill="tozeroy", yaxis=f"y{axis}"
        )
        scale = {
            "range": [0, 1.05 * truck.capacity],
            "tickvals": [0, truck.capacity],
            "gridcolor": GRID,
            "zeroline": False,
        }
        figure.layout[f"yaxis{axis}"] = scale | {"domain": [max(0, top - 0.78 / len(used)), top], "automargin": True}
    figure.update_layout(height=80 + 66 * max(2, len(used)), hoversubplots="axis", yaxis_visible=False)
    figure.update_xaxes(anchor=f"y{len(used) + 1}" if used else "y")
    return figure.update_layout(legend_title_text="Bikes on board", legend_traceorder="normal")


def replay_figure(replay: Sheet) -> go.Figure:
    series = {
        "Doing nothing": "#b8c0c8",
        "Keeping to the drivers’ sheets": ACCENT,
        "Same routes, loads chosen on the day": "#56b4e9",
    }
    return bar_figure([(date, *failed) for date, _, *failed in replay.rows], series, "", "Failed rentals and returns")
