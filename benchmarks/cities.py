"""Synthetic cities of any size."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from hubline.scenario.edits.reroute import backwards
from hubline.scenario.model import LINE_COLOURS, BikeFlow, BikeStation, Call, Flow, Line, Link, Scenario, Stop, Zone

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


def busy_city(stops: int) -> Scenario:
    """The grid with 20 flows of riders for each stop, and a bike station for every third, with its own demand."""
    city, random = grid_city(stops), np.random.default_rng(0)
    places = list(city.stops.values())
    zones = tuple(Zone(stop.id, stop.name, stop.lat + _STEP / 3, stop.lon) for stop in places)
    side = math.ceil(math.sqrt(stops))
    origins = random.integers(stops, size=20 * stops)
    row, column = (
        (at + random.normal(0, 9, len(origins)).astype(int)).clip(0, side - 1) for at in np.divmod(origins, side)
    )
    pairs = zip(origins.tolist(), (row * side + column).clip(max=stops - 1).tolist(), strict=True)
    stations = {
        f"b{stop.id}": BikeStation(
            f"b{stop.id}", f"Bikes {stop.id}", stop.lat, stop.lon + _STEP / 2, docks=20, bikes=10
        )
        for stop in places[::3]
    }
    rides = tuple(
        BikeFlow(key, start, start + 30, *random.poisson(rates).tolist())
        for key in stations
        for rates in [random.exponential(2, 2)]
        for start in range(420, 540, 30)
    )
    demand = tuple(Flow(str(a), str(b), 420, 540, 1) for a, b in pairs if a != b)
    return replace(city, zones=zones, demand=demand, bike_stations=stations, bike_demand=rides)
