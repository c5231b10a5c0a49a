"""Maps and charts of a siting plan."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import plotly.graph_objects as go

from hubline.planners.base import Sheet
from hubline.scenario.model import BikeStation
from hubline.views.overlay import BIKE, WHITE, Key, Mark, Overlay, Stroke
from hubline.views.style import ACCENT, INK, MUTED, SERIES, bar_figure, new_figure
from hubline.wording import count

_CHOSEN, _CLOSED = "#e69f00", "#d55e00"
_MOST_FLOWS = 120
# The fill, edge and name for each decision.
_STYLES = {
    "kept": (BIKE, WHITE, "existing"),
    "undecided": (WHITE, BIKE, "candidate"),
    "rejected": (WHITE, MUTED, "rejected"),
    "closed": (_CLOSED, WHITE, "to close"),
    "chosen": (_CHOSEN, INK, "chosen"),
}


def sites_overlay(sites: Iterable[BikeStation], decided: Sheet | None = None) -> Overlay:
    """Each site as the plan `decided` it, if it did, and with its pin. A mark's key is the site's id."""
    rows: dict[Any, Mapping[str, Any]] = {row["station_id"]: row for row in decided.records()} if decided else {}
    marks, sites = dict[str, list[Mark]]({decision: [] for decision in _STYLES}), list(sites)
    for site in sites:
        row = rows.get(site.id, {})
        decision = row.get("decision", "kept" if site.status == "existing" else "undecided")
        fill, edge, word = _STYLES[decision]
        tip = f"{site.name}: {word}" + (f", pinned {site.pinned}" if site.pinned != "no" else "")
        if rides := row.get("rentals_per_hour", 0) + row.get("returns_per_hour", 0):
            tip += f", {count(max(1, rides), 'rental or return', 'rentals and returns')} an hour"
        small = decision == "kept" and len(sites) > 150
        radius = 9 if decision == "chosen" or site.pinned != "no" else 4 if small else 6
        mark = Mark(
            site.point,
            radius,
            fill,
            tip,
            edge,
            "diamond",
            site.id,
            name=site.name if decision == "chosen" and len(sites) < 150 else "",
        )
        marks[decision].append(
            replace(mark, sign="dot" if site.pinned == "open" else "cross") if site.pinned != "no" else mark
        )
    legend = [Key(fill, word, "diamond", edge) for decision, (fill, edge, word) in _STYLES.items() if marks[decision]]
    pins = [Key(WHITE, "pinned open", "diamond", INK, "dot"), Key(WHITE, "pinned shut", "diamond", INK, "cross")]
    return Overlay(
        title="Click to pin",
        legend=[*legend, *pins],
        marks=[mark for group in marks.values() for mark in group],
    )


def flows_overlay(sites: Iterable[BikeStation], decided: Sheet, flows: Sheet) -> Overlay:
    """The busiest rides, both ways together. Those at chosen stations come first."""
    by_id, riders = {site.id: site for site in sites}, dict[tuple[Any, ...], float]()
    rows: list[dict[str, Any]] = flows.records()
    for row in rows:
        pair = tuple(sorted((row["from_station_id"], row["to_station_id"])))
        riders[pair] = riders.get(pair, 0) + row["riders_per_hour"]
    chosen = {row["station_id"] for row in decided.records() if row["decision"] == "chosen"}
    pairs = sorted(riders, key=lambda pair: -riders[pair])
    new = [pair for pair in pairs if not chosen.isdisjoint(pair)][: _MOST_FLOWS // 2]
    old = [pair for pair in pairs if chosen.isdisjoint(pair)][: _MOST_FLOWS - len(new)]
    most = max(riders.values(), default=0)
    strokes = [
        Stroke(
            [by_id[a].point, by_id[b].point],
            colour,
            1 + 8 * riders[a, b] / most,
            f"{by_id[a].name} – {by_id[b].name}: {riders[a, b]:,.1f} riders an hour",
        )
        for group, colour in ((old, f"{BIKE}66"), (new, f"{_CHOSEN}cc"))
        for a, b in reversed(group)
    ]
    marks = [
        replace(mark, key="", name="", radius=0.7 * mark.radius)
        for mark in sites_overlay(by_id.values(), decided).marks
        if mark.fill != WHITE
    ]
    legend = [Key(_CHOSEN, "at a chosen station", "line"), Key(BIKE, "between existing ones", "line")]
    return Overlay(title=f"The busiest rides, up to {most:,.0f} an hour", legend=legend, marks=marks, strokes=strokes)


def savings_figure(savings: Sheet) -> go.Figure:
    """Without the trips that do not change, which would dwarf the others."""
    rows = [row for row in savings.rows if row[0] != "no change" and (row[1] or row[2])]
    series = {"This plan": ACCENT, "With every site open": "#b8c0c8"}
    return bar_figure(rows, series, "Saving against today", "Trips an hour")


def transfers_figure(transfers: Sheet) -> go.Figure:
    return bar_figure(
        transfers.rows, {"This plan": ACCENT, "Today": "#b8c0c8"}, "Transfers, to and from bikes too", "Trips an hour"
    )


def achieved_figure(achieved: Sheet, threshold: str) -> go.Figure:
    figure = new_figure("Gets at least this share of its possible saving", "Share of trips", height=340)
    shares, *columns = zip(*achieved.rows, strict=True)
    for name, column, colour in zip(("Could gain at all", f"Could save {threshold}"), columns, SERIES, strict=False):
        figure.add_scatter(x=shares, y=column, name=name, mode="lines+markers", line_color=colour)
    return figure.update_xaxes(ticksuffix="%").update_yaxes(ticksuffix="%", range=[0, 102])
