"""Stops and lines. Trams and buses follow the streets; trains have their own track."""

import math
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np

from hubline.geo import path_km
from hubline.scenario.edits.reroute import backwards
from hubline.scenario.model import DEFAULT_MODES, Call, Line, Link, Stop, link_id
from hubline.scenario.operations import trip_min
from hubline.wording import file_stem
from hubline_example import layout
from hubline_example.layout import XY
from hubline_example.streets import nearest
from hubline_example.terrain import on_globe, smooth

_MOVING_KMH = {"rail": 62, "tram": 24, "bus": 21}
_COUNTRY_BUS_KMH = 42
_DWELL_MIN = {"rail": 1, "tram": 0.5, "bus": 0.25}
_TRACK_STEPS = 12


def _fill_cycle(calls: list[Call], headway: float, turn: float) -> list[Call]:
    """Pad or trim the runs, as operators do, until a whole number of vehicles has hardly a minute to spare."""
    trip, driving = trip_min(calls), sum(call.run_min for call in calls)
    fitting = round(2 * (trip + turn) / headway) * headway // 2 - turn - 1
    stretch = min(1.25, max(0.8, 1 + (fitting - trip) / driving))
    return [replace(call, run_min=round(4 * stretch * call.run_min) / 4) for call in calls]


class Transit:
    def __init__(self, random: np.random.Generator, streets: nx.Graph) -> None:
        self._streets, self._random = streets, random
        self._places = {name: nearest(list(streets), place) for name, place in layout.PLACES.items()}
        self._names = {node: name for name, node in self._places.items()}
        self.links: dict[str, Link] = {}
        self.lines = {route.id: self._line(route) for route in layout.ROUTES}

    @property
    def stop_places(self) -> dict[XY, str]:
        return self._names

    def stops(self) -> dict[str, Stop]:
        stops = [
            Stop(
                file_stem(name), name, *on_globe(node)[0][::-1], name in layout.HUBS, 2 if name in layout.HUBS else None
            )
            for node, name in self._names.items()
        ]
        return {stop.id: stop for stop in stops}

    def _line(self, route: layout.Route) -> Line:
        """Today's timetable is a fair one by hand: no vehicle to spare on most lines, but no thought for transfers."""
        legs = self._track(route) if route.mode == "rail" else self._legs(route)
        calls = [Call(file_stem(self._names[legs[0][0]]))]
        for leg in legs:
            a, b = (file_stem(self._names[node]) for node in (leg[0], leg[-1]))
            km = round(path_km(on_globe(leg)), 3)
            if link_id(b, a) not in self.links:
                self.links.setdefault(link_id(a, b), Link(a, b, km, via=on_globe(leg)[1:-1]))
            speed = _COUNTRY_BUS_KMH if route.mode == "bus" and km > 1.3 else _MOVING_KMH[route.mode]
            calls.append(Call(b, 60 * km / speed, _DWELL_MIN[route.mode]))
        turn = DEFAULT_MODES[route.mode].turnaround_min
        calls = _fill_cycle(calls, route.headway, turn)
        leaves = 7 * 60 + int(self._random.integers(route.headway))
        late = int(self._random.integers(route.headway // 2)) if self._random.random() < 0.25 else 0
        return Line(
            *(route.id, route.name, route.mode, route.colour, route.headway, tuple(calls), backwards(calls)),
            outbound_departs=leaves,
            inbound_departs=math.ceil(leaves + trip_min(calls) + turn) + late,
            min_turn_start=turn,
            min_turn_end=turn,
        )

    def _track(self, route: layout.Route) -> list[list[XY]]:
        curve = [
            (x, y) for x, y in smooth([self._places[name] for name in route.places], _TRACK_STEPS).round(3).tolist()
        ]
        return [curve[start : start + _TRACK_STEPS + 1] for start in range(0, len(curve) - 1, _TRACK_STEPS)]

    def _legs(self, route: layout.Route) -> list[list[XY]]:
        """The way from each stop to the next. The streets that a line takes become main streets."""
        legs: list[list[XY]] = []
        for start, end in pairwise(route.places):
            way = self._straightest(self._places[start], self._places[end], legs[-1][-2] if legs else None)
            leg, km = [way[0]], 0.0
            for index, (a, b) in enumerate(pairwise(way), start=1):
                self._streets[a][b]["kind"] = "main"
                leg, km = [*leg, b], km + math.dist(a, b)
                in_town = "district" in self._streets.nodes[b]
                crowded = any(math.dist(b, node) < 0.55 * route.spacing for node in way[index:] if node in self._names)
                if b in self._names or (in_town and km >= 0.85 * route.spacing and not crowded):
                    self._names.setdefault(b, self._name_at(b, self._streets[a][b]["name"]))
                    legs.append(leg)
                    leg, km = [b], 0.0
        return legs

    def _straightest(self, start: XY, end: XY, behind: XY | None) -> list[XY]:
        """The shortest way where each turn costs a little, so that lines neither zigzag nor double back."""
        turns = nx.DiGraph()
        for node, around in self._streets.adjacency():
            for a in around:
                for b in around.keys() - {a}:
                    angle = math.atan2(b[1] - node[1], b[0] - node[0]) - math.atan2(node[1] - a[1], node[0] - a[0])
                    turns.add_edge((a, node), (node, b), km=around[b]["km"] + 0.18 * (1 - math.cos(angle)))
        ahead = [b for b in self._streets[start] if b != behind] or [behind]
        turns.add_weighted_edges_from((("start", (start, b), self._streets[start][b]["km"]) for b in ahead), "km")
        turns.add_weighted_edges_from((((a, end), "end", 0) for a in self._streets[end]), "km")
        return [start, *(step[1] for step in nx.shortest_path(turns, "start", "end", weight="km")[1:-1])]

    def _name_at(self, node: XY, along: str) -> str:
        """After the cross street if there is one whose name is free."""
        streets = sorted(
            {edge["name"] for edge in self._streets[node].values()}, key=lambda name: (name == along, name)
        )
        choices = [*streets, *(f"{name} {kind}" for kind in ("Green", "Corner") for name in layout.STREET_NAMES)]
        return next(name for name in choices if name not in self._names.values())
