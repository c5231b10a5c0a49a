"""A scenario's stops, lines and bike stations as the arrays that RAPTOR reads."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hubline.routing.changes import Node, changing_minutes, nodes_of_calls
from hubline.routing.nearby import Nearby, grouped, nearby
from hubline.routing.raptor import Transit
from hubline.routing.routes import Route, routes_of
from hubline.scenario.model import BikeStation, Direction, Place, Scenario
from hubline.scenario.periodic import PeriodicModel, periodic_model
from hubline.solving.arrays import Floats

Visit = tuple[str, Direction, int]
"""The id of a line at an even headway, a direction, and the index of a call."""

# Riders find walking longer than riding. Without this, they would walk to save a moment on board.
_WALK_WEIGHT = 1.5


@dataclass(frozen=True)
class RiderNetwork:
    """`places` and `points` are by node: first the `nodes` at stops, then bike stations.

    `scenario` has the lines that the `routes` belong to, and `real_line` gives the id of the line that one stands for.
    """

    scenario: Scenario
    transit: Transit
    routes: list[Route]
    nodes: Mapping[Node, int]
    places: list[Place]
    points: Floats
    hours: tuple[float, float] | None
    real_line: Callable[[str], str]

    @cached_property
    def visits(self) -> list[Visit]:
        """By call. They tell the calls apart only if all lines are at even headways."""
        return [(r.line.id, r.direction, index) for r in self.routes for index in range(len(r.pattern.stops))]

    def call(self, number: int) -> tuple[Route, int]:
        """A call's route, and its place on it."""
        route = int(np.searchsorted(self.transit.first, number, side="right")) - 1
        return self.routes[route], number - int(self.transit.first[route])

    def retimed(self, scenario: Scenario) -> "RiderNetwork":
        """With the timetable of a scenario that has the same lines and stops."""
        routes = routes_of(scenario, self.hours, holds=True)
        calls = list(nodes_of_calls(scenario, routes, self.real_line))
        transit = self.transit._replace(**_timetable(routes, calls, self.nodes))
        return replace(self, scenario=scenario, transit=transit, routes=routes)

    def walks(self, points: ArrayLike) -> Nearby:
        """Minutes on foot between each of these points and the nodes within the longest walk."""
        settings = self.scenario.settings
        return nearby(self.scenario, "walk", np.asarray(points), self.points, settings.longest_walk_km).times(
            60 / settings.walk_kmh
        )


def rider_network(
    scenario: Scenario, *, timed: bool, bikes: bool = False, hours: tuple[float, float] | None = None
) -> RiderNetwork:
    """`timed` follows the real trips, minute by minute: those of the window's day, or only those that run in `hours`.

    Otherwise it is the window's periodic model as riders choose among routes, whatever the timetable: with mean waits,
    without holds, and with their dislike of walking and changing.
    """
    model = PeriodicModel(scenario, {}) if timed else periodic_model(scenario)
    scenario = model.scenario
    routes = routes_of(scenario, hours, holds=timed)
    calls = list(nodes_of_calls(scenario, routes, model.real_line))
    nodes = {node: number for number, node in enumerate(sorted({*calls, *map(Node, scenario.served_stops())}))}
    stations = scenario.existing_stations() if bikes else []
    places: list[Place] = [*(scenario.stops[node.stop] for node in nodes), *stations]
    points = np.array([place.point for place in places]).reshape(-1, 2)
    transit = Transit(
        **_timetable(routes, calls, nodes),
        changes=changing_minutes(scenario, list(nodes), points),
        rides=_rides(scenario, stations, points),
        timed=timed,
        walk_weight=1.0 if timed else _WALK_WEIGHT,
        penalty=0.0 if timed else float(scenario.settings.transfer_penalty_min),
    )
    return RiderNetwork(scenario, transit, routes, nodes, places, points, hours, model.real_line)


def _timetable(routes: Sequence[Route], calls: Sequence[Node], nodes: Mapping[Node, int]) -> dict[str, Any]:
    """The fields of `Transit` that describe the routes."""
    places = [(route.pattern, index) for route in routes for index in range(len(route.pattern.stops))]
    usual = np.concatenate([np.zeros((0, 2)), *(route.times[0] - route.times[0, 0, 1] for route in routes)])
    by_call = [route.times.transpose(1, 0, 2).reshape(-1, 2) for route in routes if route.trips]
    real = np.concatenate([np.zeros((0, 2)), *by_call])
    trips = np.array([len(route.trips) for route in routes], dtype=np.int64)
    sizes = np.array([len(route.pattern.stops) for route in routes], dtype=np.int64)
    return {
        "first": np.r_[0, sizes.cumsum()],
        "node": np.array([nodes[node] if node in nodes else nodes[Node(node.stop)] for node in calls], dtype=np.int64),
        "picks_up": np.array([pattern.picks_up(index) for pattern, index in places], dtype=bool),
        "drops_off": np.array([pattern.drops_off(index) for pattern, index in places], dtype=bool),
        "arrives": usual[:, 0].copy(),
        "leaves": usual[:, 1].copy(),
        "headway": np.array([route.headway for route in routes], dtype=float),
        "departs": np.array([route.departs for route in routes], dtype=float),
        "first_time": np.r_[0, np.repeat(trips, sizes).cumsum()],
        "arrival_times": real[:, 0].copy(),
        "departure_times": real[:, 1].copy(),
    }


def _rides(scenario: Scenario, stations: list[BikeStation], points: Floats) -> Nearby:
    """From stations that have a bike to those that have a free dock, as far as these are known."""
    settings, first = scenario.settings, len(points) - len(stations)
    lends = first + np.flatnonzero([s.renting and s.bikes != 0 for s in stations])
    takes = first + np.flatnonzero([s.returning and (s.docks is None or s.docks > (s.bikes or 0)) for s in stations])
    if not len(lends) or not len(takes):
        return grouped(lends[:0], lends[:0], np.zeros(0), 0)
    rides = nearby(scenario, "bike", points[lends], points[takes], settings.longest_ride_min * settings.bike_kmh / 60)
    source, target = lends[rides.source], takes[rides.to]
    minutes = rides.amount * 60 / settings.bike_kmh + settings.bike_handling_min
    return grouped(source[source != target], target[source != target], minutes[source != target], len(points))
