"""A line's trips as a time-distance diagram."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import plotly.graph_objects as go

from hubline.clock import format_clock
from hubline.evaluation.fleet import blocks_of
from hubline.scenario.model import Call, Line, Scenario
from hubline.scenario.operations import call_km, trip_min
from hubline.scenario.service import timetable_of
from hubline.scenario.timetable import Pattern, Trip
from hubline.views.style import MUTED, as_text, new_figure

_MOST_STOP_LABELS = 22
_LONGEST_SPAN_MIN = 240
_Mark = tuple[float | None, float | None, str]
_GAP: _Mark = (None, None, "")


def time_distance_figure(scenario: Scenario, line: Line, *, height: int = 480) -> go.Figure:
    """Both directions along the usual outbound stops. Dotted lines follow each vehicle to its next trip on the line."""
    start = scenario.settings.start
    end = start + min(max(60, 4 * line.headway_min, 1.3 * trip_min(line.outbound)), _LONGEST_SPAN_MIN)
    trips, turns = _trips(scenario, line, start, end)
    km = {pattern: _positions(scenario, line, pattern) for pattern in {trip.pattern for trip in trips}}
    figure = new_figure("", "", height=height)

    def add(name: str, marks: list[_Mark], **style: object) -> None:
        x, y, text = zip(*marks or [_GAP], strict=True)
        figure.add_scatter(name=name, x=x, y=y, hovertext=text, hoverinfo="text", mode="lines", line=style)

    for direction, calls in line.directions.items():
        own = (trip for trip in trips if trip.pattern.direction == direction)
        marks = [mark for trip in own for mark in _marks(scenario, trip, km[trip.pattern])]
        name = f"To {as_text(scenario.stops[calls[-1].stop].name)}"
        add(name, marks, color=line.colour, width=2.5 if direction == "outbound" else 1.2)
    turning: list[_Mark] = []
    for before, after in turns:
        turning += [(before.end, km[before.pattern][-1], ""), (after.start, km[after.pattern][0], ""), _GAP]
    add("Turning round", turning, color=MUTED, width=1.5, dash="dot")

    step = 10 if end - start <= 120 else 30
    ticks = list(range(int(start // step + bool(start % step)) * step, int(end) + 1, step))
    figure.update_xaxes(range=[start, end], tickvals=ticks, ticktext=[format_clock(tick) for tick in ticks])
    along = call_km(scenario, line.outbound)
    labelled = _spaced(along)
    names = [as_text(scenario.stops[line.outbound[index].stop].name[:32]) for index in labelled]
    return figure.update_yaxes(autorange="reversed", tickvals=[along[i] for i in labelled], ticktext=names)


def _trips(scenario: Scenario, line: Line, start: float, end: float) -> tuple[list[Trip], list[tuple[Trip, Trip]]]:
    """The trips that show between two times, and the pairs of them that one vehicle runs in a row."""
    reach = 2 * max(map(trip_min, line.directions.values())) + line.headway_min
    window = scenario.window._replace(start=start - reach, end=end + reach)
    timetable = timetable_of(scenario, line, (window.start, window.end))
    if line.timetable:
        trips = line.timetable.around(window)
        spells = (spell for block in blocks_of(scenario, window.day_type) for spell in block.spells)
        links = [(a.trip, b.trip) for spell in spells for a, b in pairwise(spell) if a.line is line and b.line is line]
    else:
        trips = timetable.on(window.day_type) if timetable else []
        by_block = sorted(trips, key=lambda trip: (trip.block, trip.block_order))
        links = [(before, after) for before, after in pairwise(by_block) if before.block == after.block]
    return trips, [
        (before, after) for before, after in links if window.start <= before.start and after.start < window.end
    ]


def _marks(scenario: Scenario, trip: Trip, km: Sequence[float]) -> Iterator[_Mark]:
    for stop, arrives, leaves, position in zip(trip.pattern.stops, *trip.profile[:2], km, strict=True):
        for time in (trip.start + seconds / 60 for seconds in dict.fromkeys((arrives, leaves))):
            yield time, position, f"{as_text(scenario.stops[stop].name)} {format_clock(max(0, time))}"
    yield _GAP


def _positions(scenario: Scenario, line: Line, pattern: Pattern) -> list[float]:
    """A call stands at its stop on the usual outbound way, and in proportion between those where its way differs."""
    out = call_km(scenario, line.outbound)
    if pattern.stops == tuple(call.stop for call in line.outbound):
        return out
    place = {call.stop: km for call, km in zip(line.outbound, out, strict=True)}
    own = call_km(scenario, [Call(stop) for stop in pattern.stops])
    # Positions count backwards for an inbound trip, so that they always rise.
    sign, first, last = (1, 0.0, out[-1]) if pattern.direction == "outbound" else (-1, out[-1], 0.0)
    anchors = [(0.0, sign * place.get(pattern.stops[0], first))]
    for stop, km in zip(pattern.stops[1:-1], own[1:-1], strict=True):
        if stop in place and sign * place[stop] > anchors[-1][1]:
            anchors.append((km, sign * place[stop]))
    anchors.append((own[-1], max(anchors[-1][1], sign * place.get(pattern.stops[-1], last))))
    return [float(sign * position) for position in np.interp(own, *np.transpose(anchors))]


def _spaced(km: list[float]) -> list[int]:
    """The calls whose names have room, always with the first and the last."""
    room, chosen = km[-1] / _MOST_STOP_LABELS, [0]
    for index in range(1, len(km) - 1):
        if min(km[index] - km[chosen[-1]], km[-1] - km[index]) >= room:
            chosen.append(index)
    return [*chosen, len(km) - 1]
