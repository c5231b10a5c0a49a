"""Maps and charts of a hub and shuttle plan."""

from collections.abc import Collection, Sequence
from itertools import combinations
from typing import Any

import plotly.graph_objects as go

from hubline.planners.base import Sheet
from hubline.planners.hubs.describe import Network, leg_way
from hubline.scenario.model import LINE_COLOURS, Stop
from hubline.views.overlay import SHUTTLE, WHITE, Key, Mark, Overlay, Stroke, by_area
from hubline.views.style import ACCENT, INK, MUTED, SERIES, new_figure
from hubline.wording import count

_RAIL, _FULL, _CHOSEN, _SHUT, _NO_BUS = "#009e73", "#d55e00", "#ffd54d", "#882255", "#cfd6dd"
_MOST_FLOWS = 400


def pair_key(a: Stop, b: Stop) -> str:
    return f"{a.id}>{b.id}"


def hub_marks(hubs: Sequence[Stop], *, clickable: bool = False, chosen: str = "") -> list[Mark]:
    return [
        Mark(
            hub.point,
            7,
            _CHOSEN if hub.id == chosen else WHITE,
            hub.name,
            INK,
            key=hub.id * clickable,
            sign="dot",
            name=hub.name.partition(",")[0],
        )
        for hub in hubs
    ]


def legs_overlay(
    hubs: Sequence[Stop], network: Network | None, opened: Collection[str], shut: Collection[str], chosen: str
) -> Overlay:
    """Legs by their load, and pins. A stroke's key is that of its two hubs, and a mark's is its hub's id."""
    strokes, pins, legend = list[Stroke](), list[Stroke](), dict[str, Key]()
    most = float((network.riding.loads + network.riding.loads.T).max()) if network else 0
    for (a, start), (b, end) in combinations(enumerate(hubs), 2):
        key, title = pair_key(start, end), f"{start.name} – {end.name}"
        way = [start.point, end.point]
        if network and (network.legs[a, b] or network.legs[b, a]):
            study, legs, riding = network
            tail, head = (a, b) if legs[a, b] else (b, a)
            way, riders = leg_way(study, tail, head), float(riding.loads[a, b] + riding.loads[b, a])
            is_full = max(riding.loads[a, b], riding.loads[b, a]) > study.bus.capacity * study.problem.buses
            colour, word = (
                (_RAIL, "rail") if study.is_rail[a, b] else (_FULL, "overfull bus") if is_full else (ACCENT, "bus")
            )
            one_way = not legs[head, tail]
            tip = (
                f"{hubs[tail].name} {'to' if one_way else '–'} {hubs[head].name}: {word}, "
                f"{count(riders, 'rider')} an hour"
            )
            strokes.append(Stroke(way, f"{colour}cc", 1.5 + 9 * riders / (most or 1), tip, key, arrow=one_way))
            legend[word] = Key(colour, word, "line")
        for legs_pinned, colour, word in ((opened, INK, "pinned open"), (shut, _SHUT, "pinned shut")):
            if key in legs_pinned or pair_key(end, start) in legs_pinned:
                pins.append(
                    Stroke(
                        way, colour, 2.5, f"{title}: {word}", key, dashes=(2, 7) if word == "pinned shut" else (9, 5)
                    )
                )
                legend[word] = Key(colour, word, "dashes")
    hint = "Now click the leg’s other hub" if chosen else "Click a leg or two hubs to pin it"
    return Overlay(
        title=f"Width: up to {most:,.0f} riders an hour. {hint}" if most else hint,
        legend=list(legend.values()),
        marks=hub_marks(hubs, clickable=True, chosen=chosen),
        strokes=[*sorted(strokes, key=lambda stroke: -stroke.width), *pins],
    )


def catchments_overlay(hubs: Sequence[Stop], places: Sheet) -> Overlay:
    rows: list[dict[str, Any]] = places.records()
    colours, most = (
        {hub.id: LINE_COLOURS[at % len(LINE_COLOURS)] for at, hub in enumerate(hubs)},
        max(row["trips_per_hour"] for row in rows),
    )
    marks = [
        Mark(
            (row["lon"], row["lat"]),
            by_area(row["trips_per_hour"], most, 2, 11 if len(rows) < 120 else 7),
            colours.get(row["hub_id"], _NO_BUS),
            f"{row['place']}: {'mostly by way of ' + row['hub'] if row['hub'] else 'shuttles only'}",
        )
        for row in rows
    ]
    marks += [
        Mark(hub.point, 9, colours[hub.id], hub.name, INK, "diamond", name=hub.name.partition(",")[0]) for hub in hubs
    ]
    return Overlay(
        title="Each place has the colour of the hub that it uses most", legend=[Key(_NO_BUS, "none")], marks=marks
    )


def shuttles_overlay(hubs: Sequence[Stop], flows: Sheet) -> Overlay:
    rows: list[dict[str, Any]] = flows.records()[:_MOST_FLOWS]
    most = max((row["riders_per_hour"] for row in rows), default=0)
    strokes = [
        Stroke(
            [(row["from_lon"], row["from_lat"]), (row["to_lon"], row["to_lat"])],
            f"{MUTED if row['ride'] == 'direct' else SHUTTLE}88",
            0.8 + 6 * row["riders_per_hour"] / (most or 1),
            f"{row['from']} to {row['to']}: {row['riders_per_hour']:,.1f} riders an hour",
        )
        for row in reversed(rows)
    ]
    legend = [Key(SHUTTLE, "to or from a hub", "line"), Key(MUTED, "direct", "line")]
    return Overlay(
        title=f"The busiest shuttle rides, up to {most:,.0f} an hour",
        legend=legend,
        marks=hub_marks(hubs),
        strokes=strokes,
    )


def fleet_figure(fleet: Sheet, column: str, title: str) -> go.Figure:
    figure, rows = new_figure("Shuttles", title, height=300), fleet.records()
    figure.add_scatter(
        x=[row["shuttles"] for row in rows], y=[row[column] for row in rows], mode="lines+markers", line_color=SERIES[0]
    )
    return figure.update_yaxes(rangemode="tozero").update_xaxes(tickformat=",d")
