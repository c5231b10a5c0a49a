"""Synthetic cities of any size."""

import math
from itertools import pairwise

from hubline.scenario.edits.reroute import backwards
from hubline.scenario.model import LINE_COLOURS, Call, Line, Link, Scenario, Stop

_STEP = 0.004
_STOPS_PER_LINE = 36


def grid_city(stops: int) -> Scenario:
    """A square grid. Lines run along every row and every other column, and each link has a shape."""
    side = math.ceil(math.sqrt(stops))
    places = {
        str(n): Stop(str(n), f"Stop {n}", 45 + n // side * _STEP, 9 + n % side * 1.4 * _STEP) for n in range(stops)
    }
    roads = [range(n, min(n + side, stops)) for n in range(0, stops, side)] + [
        range(n, stops, side) for n in range(0, side, 2)
    ]
    lines, links = {}, {}
    for road in roads:
        for start in range(0, len(road) - 1, _STOPS_PER_LINE - 1):
            calls = tuple(Call(str(n), 1.25, 0.25) for n in road[start : start + _STOPS_PER_LINE])
            key, headway = str(len(lines) + 1), (10, 15, 20, 30)[len(lines) % 4]
            colour = LINE_COLOURS[len(lines) % len(LINE_COLOURS)]
            lines[key] = Line(
                key,
                f"Line {key}",
                "bus",
                colour,
                headway,
                calls,
                backwards(calls),
                420,
                min_turn_start=3,
                min_turn_end=3,
            )
            for a, b in pairwise(places[call.stop] for call in calls):
                via = tuple(
                    (a.lon + (b.lon - a.lon) * k / 5 + 2e-4, a.lat + (b.lat - a.lat) * k / 5) for k in range(1, 5)
                )
                links[f"{a.id}\t{b.id}"] = Link(a.id, b.id, 0.46, via=via)
    return Scenario(f"Grid of {stops} stops", stops=places, links=links, lines=lines)
