"""A line's trips as a time-distance diagram."""

from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go

from hubline.clock import format_clock
from hubline.scenario.model import Direction, End, Line, Scenario
from hubline.scenario.operations import call_km, call_times, departures, empty_run, layovers, trip_min
from hubline.views.style import MUTED, as_text, new_figure

_MOST_STOP_LABELS = 22
_Mark = tuple[float | None, float | None, str]
_GAP: _Mark = (None, None, "")


def time_distance_figure(scenario: Scenario, line: Line, *, height: int = 480) -> go.Figure:
    """Both directions along the outbound stops. Dotted lines follow each vehicle to its next trip."""
    start = scenario.settings.start
    end = start + min(max(60, 4 * line.headway_min, 1.3 * trip_min(line.outbound)), 240)
    km = _positions(scenario, line)
    figure = new_figure("", "", height=height)

    def add(name: str, marks: list[_Mark], **style: object) -> None:
        x, y, text = zip(*marks, strict=True)
        figure.add_scatter(name=name, x=x, y=y, hovertext=text, hoverinfo="text", mode="lines", line=style)

    turning: list[_Mark] = []
    for direction, calls in line.directions.items():
        at, times = _far_end(line, direction), call_times(calls)
        turn = layovers(scenario, line)[at] + empty_run(scenario, line, at)[1]
        starts = departures(scenario, line, direction, start - times[-1][0] - turn - line.headway_min, end)
        name = f"To {as_text(scenario.stops[calls[-1].stop].name)}"
        marks = [mark for first in starts for mark in _trip(scenario, line, direction, first, km[direction])]
        add(name, marks, color=line.colour, width=2.5 if direction == "outbound" else 1.2)
        next_km = km["inbound" if at == "end" else "outbound"][0]
        for arrival in (first + times[-1][0] for first in starts):
            turning += [(arrival, km[direction][-1], ""), (arrival + turn, next_km, ""), _GAP]
    add("Turning round", turning, color=MUTED, width=1.5, dash="dot")

    step = 10 if end - start <= 120 else 30
    ticks = list(range(int(start // step + bool(start % step)) * step, int(end) + 1, step))
    figure.update_xaxes(range=[start, end], tickvals=ticks, ticktext=[format_clock(tick) for tick in ticks])
    labelled = _spaced(km["outbound"])
    names = [as_text(scenario.stops[line.outbound[index].stop].name[:32]) for index in labelled]
    return figure.update_yaxes(autorange="reversed", tickvals=[km["outbound"][i] for i in labelled], ticktext=names)


def _far_end(line: Line, direction: Direction) -> End:
    return "end" if direction == "outbound" and line.inbound else "start"


def _trip(scenario: Scenario, line: Line, direction: Direction, first: float, km: list[float]) -> Iterator[_Mark]:
    calls = line.directions[direction]
    for call, times, position in zip(calls, call_times(calls), km, strict=True):
        for time in dict.fromkeys(times):
            yield (
                first + time,
                position,
                f"{as_text(scenario.stops[call.stop].name)} {format_clock(max(0, first + time))}",
            )
    yield _GAP


def _positions(scenario: Scenario, line: Line) -> dict[Direction, list[float]]:
    """Inbound calls stand at their outbound stop, and in proportion between those where the way back differs."""
    out = call_km(scenario, line.outbound)
    if not line.inbound:
        return {"outbound": out}
    place, back = {call.stop: km for call, km in zip(line.outbound, out, strict=True)}, call_km(scenario, line.inbound)
    anchors = [(0.0, place.get(line.inbound[0].stop, out[-1]))]
    for call, km in zip(line.inbound[1:-1], back[1:-1], strict=True):
        if place.get(call.stop, np.inf) < anchors[-1][1]:
            anchors.append((km, place[call.stop]))
    anchors.append((back[-1], min(anchors[-1][1], place.get(line.inbound[-1].stop, 0.0))))
    return {"outbound": out, "inbound": np.interp(back, *np.transpose(anchors)).tolist()}


def _spaced(km: list[float]) -> list[int]:
    """The calls whose names have room, always with the first and the last."""
    room, chosen = km[-1] / _MOST_STOP_LABELS, [0]
    for index in range(1, len(km) - 1):
        if min(km[index] - km[chosen[-1]], km[-1] - km[index]) >= room:
            chosen.append(index)
    return [*chosen, len(km) - 1]
