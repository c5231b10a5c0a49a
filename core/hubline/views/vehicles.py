"""The chart and the map of a vehicle plan."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import plotly.graph_objects as go

from hubline.clock import format_clock, format_window
from hubline.planners.vehicles.legs import Leg, VehicleDay
from hubline.scenario.model import Scenario
from hubline.views.overlay import WHITE, Key, Mark, Overlay, Stroke
from hubline.views.style import GRID, INK, MUTED, as_text, new_figure
from hubline.wording import count

_HIGHLIGHT = "#ffe9a8"
_EMPTY_DASHES = (7, 6)
_ROW_PX = 17
_AXES_PX = 64
_MOST_LINES_IN_LEGEND = 6


def gantt_figure(days: Sequence[VehicleDay], chosen: VehicleDay | None = None) -> go.Figure:
    """One row for each vehicle, with its trips in their lines' colours and its empty drives thin and dark.

    A bar's `customdata` is its block's id.
    """
    figure = new_figure("", "", height=_AXES_PX + _ROW_PX * max(4, len(days)))
    trips = [(row, leg) for row, day in enumerate(days) for leg in day.legs if leg.run]
    empty_drives = [(row, leg) for row, day in enumerate(days) for leg in day.legs if not leg.run]
    for name, bars, thickness in (("Trips", trips, 0.8), ("Empty drives", empty_drives, 0.3)):
        figure.add_bar(
            name=name,
            orientation="h",
            y=[row for row, _ in bars],
            base=[leg.start for _, leg in bars],
            x=[leg.end - leg.start for _, leg in bars],
            width=thickness,
            marker={"color": [_colour(leg) for _, leg in bars], "line": {"color": WHITE, "width": 0.5}},
            customdata=[[days[row].block.id] for row, _ in bars],
            hovertext=[as_text(f"{days[row].block.id}, {_leg_words(leg)}") for row, leg in bars],
            hoverinfo="text",
            unselected={"marker": {"opacity": 1}},
        )
    for row, day in enumerate(days):
        if day is chosen:
            figure.add_hrect(y0=row - 0.5, y1=row + 0.5, fillcolor=_HIGHLIGHT, line_width=0, layer="below")

    first_hour = math.floor(min(day.legs[0].start for day in days) / 60)
    last_hour = math.ceil(max(day.legs[-1].end for day in days) / 60)
    ticks = [60 * hour for hour in range(first_hour, last_hour + 1)]
    figure.update_xaxes(
        range=[ticks[0], ticks[-1]],
        tickvals=ticks,
        ticktext=[format_clock(tick) for tick in ticks],
        side="top",
        gridcolor=GRID,
        fixedrange=True,
    )
    figure.update_yaxes(
        range=[max(4, len(days)) - 0.5, -0.5],
        tickvals=list(range(len(days))),
        ticktext=[as_text(day.block.id) for day in days],
        tickfont={"size": 11, "color": MUTED},
        ticksuffix=" ",
        showgrid=False,
        fixedrange=True,
    )
    return figure.update_layout(barmode="overlay", showlegend=False)


def block_words(day: VehicleDay) -> str:
    """`B7: 05:30–21:12, 24 trips, 212 km`."""
    hours = format_window(round(day.legs[0].start), round(day.legs[-1].end))
    return f"{day.block.id}: {hours}, {count(len(day.block.runs), 'trip')}, {day.km:,.0f} km"


def block_overlay(scenario: Scenario, day: VehicleDay) -> Overlay:
    """One vehicle's day on the map: its trips, its empty drives, where it begins and ends, and the depots."""
    lines = {run.line.id: run.line for run in day.block.runs}
    legend = [Key(line.colour, line.name, "line") for line in list(lines.values())[:_MOST_LINES_IN_LEGEND]]
    if day.empty_km:
        legend.append(Key(INK, "empty", "dashes"))
    if scenario.depots:
        legend.append(Key(INK, "depot", "diamond"))
    strokes = list(_strokes(scenario, day))
    return Overlay(title=f"Block {day.block.id}", legend=legend, strokes=strokes, marks=list(_marks(scenario, day)))


def depots_overlay(scenario: Scenario) -> Overlay:
    """The network as it is, with its depots."""
    marks = [
        Mark(depot.point, 9, INK, depot.name, shape="diamond", name=depot.name) for depot in scenario.depots.values()
    ]
    legend = [Key(INK, "depot", "diamond")] if marks else []
    return Overlay(title="", legend=legend, marks=marks, fades=False)


def _strokes(scenario: Scenario, day: VehicleDay) -> Iterator[Stroke]:
    """A way that the vehicle takes several times is drawn once. Empty drives lie on top."""
    repeats = defaultdict(list)
    for leg in sorted(day.legs, key=lambda leg: not leg.run):
        way = (leg.run.line.id, leg.run.trip.pattern.stops) if leg.run else ("", (leg.origin.id, leg.destination.id))
        repeats[way].append(leg)
    for first, *others in repeats.values():
        tip = _leg_words(first)
        if others:
            tip += f", and {count(len(others), 'more time')}"
        if first.run:
            yield Stroke(first.path(scenario), _colour(first), 5, tip)
        else:
            yield Stroke(first.path(scenario), INK, 2.5, tip, dashes=_EMPTY_DASHES, arrow=True)


def _marks(scenario: Scenario, day: VehicleDay) -> Iterator[Mark]:
    trips = [leg for leg in day.legs if leg.run]
    terminals = {place.id: place for leg in trips for place in (leg.origin, leg.destination)}
    for key, place in terminals.items():
        roles = []
        if key == trips[0].origin.id:
            roles.append(f"first trip {format_clock(round(trips[0].start))}")
        if key == trips[-1].destination.id:
            roles.append(f"last trip ends {format_clock(round(trips[-1].end))}")
        yield Mark(place.point, 7 if roles else 5, WHITE, ", ".join([place.name, *roles]), edge=INK, name=place.name)
    for depot in scenario.depots.values():
        yield Mark(depot.point, 9, INK if depot == day.depot else MUTED, depot.name, shape="diamond", name=depot.name)


def _colour(leg: Leg) -> str:
    return leg.run.line.colour if leg.run else INK


def _leg_words(leg: Leg) -> str:
    what = leg.run.line.name if leg.run else leg.kind
    return f"{what}, {format_window(round(leg.start), round(leg.end))}: {leg.origin.name} to {leg.destination.name}"
