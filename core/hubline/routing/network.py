"""A scenario's stops, lines and bike stations as the arrays that RAPTOR reads."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hubline.routing.nearby import Nearby, grouped, nearby
from hubline.routing.raptor import Transit
from hubline.scenario.model import BikeStation, Direction, Place, Scenario, Stop
from hubline.scenario.operations import call_times, departs
from hubline.solving.arrays import Floats

Visit = tuple[str, Direction, int]
"""A line's id, a direction, and the index of a call."""

# Riders find walking longer than riding. Without this, they would walk to save a moment on board.
_WALK_WEIGHT = 1.5


@dataclass(frozen=True)
class RiderNetwork:
    """`places` and `points` are by node, and `visits` by call."""

    scenario: Scenario
    transit: Transit
    places: list[Place]
    points: Floats
    visits: list[Visit]

    def retimed(self, scenario: Scenario) -> "RiderNetwork":
        """With the timetable of a scenario that has the same lines and stops."""
        return replace(self, scenario=scenario, transit=self.transit._replace(**_timetable(scenario, holds=True)))

    def walks(self, points: ArrayLike) -> Nearby:
        """Minutes on foot between each of these points and the nodes within the longest walk."""
        settings = self.scenario.settings
        return nearby(self.scenario, "walk", np.asarray(points), self.points, settings.longest_walk_km).times(
            60 / settings.walk_kmh
        )


def rider_network(scenario: Scenario, *, timed: bool, bikes: bool = False) -> RiderNetwork:
    """`timed` follows the timetable, minute by minute. Otherwise it is the network as riders choose among routes,
    whatever the timetable: with mean waits, without holds, and with their dislike of walking and changing.
    """
    settings = scenario.settings
    routes = [(line, way, calls) for line in scenario.lines_by_name() for way, calls in line.directions.items()]
    number = {stop: n for n, stop in enumerate(sorted(scenario.served_stops()))}
    stations = scenario.existing_stations() if bikes else []
    places: list[Place] = [*(scenario.stops[stop] for stop in number), *stations]
    points = np.array([place.point for place in places]).reshape(-1, 2)
    transit = Transit(
        first=np.cumsum([0, *(len(calls) for _, _, calls in routes)]),
        node=np.array([number[call.stop] for _, _, calls in routes for call in calls], dtype=np.int64),
        **_timetable(scenario, holds=timed),
        changes=_changes(scenario, places, points),
        rides=_rides(scenario, stations, points),
        timed=timed,
        walk_weight=1.0 if timed else _WALK_WEIGHT,
        penalty=0.0 if timed else float(settings.transfer_penalty_min),
    )
    visits = [(line.id, way, index) for line, way, calls in routes for index in range(len(calls))]
    return RiderNetwork(scenario, transit, places, points, visits)


def _timetable(scenario: Scenario, *, holds: bool) -> dict[str, Any]:
    routes = [(line, way, calls) for line in scenario.lines_by_name() for way, calls in line.directions.items()]
    times = np.array([time for _, _, calls in routes for time in call_times(calls, holds=holds)]).reshape(-1, 2)
    return {
        "arrives": times[:, 0].copy(),
        "leaves": times[:, 1].copy(),
        "headway": np.array([line.headway_min for line, _, _ in routes], dtype=float),
        "departs": np.array([departs(scenario, line, way) for line, way, _ in routes], dtype=float),
    }


def _changes(scenario: Scenario, places: list[Place], points: Floats) -> Nearby:
    """The walk between two nodes, or if it is longer, the time to change at either stop."""
    settings = scenario.settings
    walks = nearby(scenario, "walk", points, points, min(settings.transfer_walk_km, settings.longest_walk_km))
    own = [place.transfer_min if isinstance(place, Stop) else 0 for place in places]
    least = np.array([settings.transfer_min if minutes is None else minutes for minutes in own], dtype=float)
    return walks._replace(
        amount=np.maximum.reduce([walks.amount * 60 / settings.walk_kmh, least[walks.source], least[walks.to]])
    )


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
