"""What riders get from a scenario, in a few figures, with the load on each link."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hubline.routing.assignment import Loads, assign
from hubline.routing.demand import Trips, hourly_trips
from hubline.routing.nearby import NO_STREETS, nearby
from hubline.scenario.model import Scenario
from hubline.scenario.periodic import periodic_model


@dataclass(frozen=True)
class LinkLoad:
    """One line's riders and capacity per hour, from one stop to the next."""

    line: str
    from_stop: str
    to_stop: str
    riders: float
    capacity: float

    @property
    def overloaded(self) -> bool:
        return self.riders > self.capacity


@dataclass(frozen=True)
class Service:
    """A figure is None where it has no meaning, such as a mean over no trips."""

    figures: dict[str, float | None]
    links: list[LinkLoad]
    notes: list[str]
    estimated: bool

    def riders_between(self) -> dict[tuple[str, str], float]:
        """For each pair of neighbouring stops, in sorted order: riders of all lines and both directions."""
        riders: dict[tuple[str, str], float] = defaultdict(float)
        for link in self.links:
            riders[min(link.from_stop, link.to_stop), max(link.from_stop, link.to_stop)] += link.riders
        return riders


def rider_service(scenario: Scenario, trips: Trips | None = None) -> Service:
    """For the scenario's own trips, unless others are given."""
    trips = trips or hourly_trips(scenario)
    loads = assign(scenario, trips)
    links, everyone = _link_loads(scenario, loads), loads.riders + loads.walkers + loads.unserved

    def share(part: float, whole: float) -> float | None:
        return part / whole if whole else None

    figures = {
        "riders_per_hour": loads.riders,
        "mean_journey_min": share(loads.minutes, loads.riders),
        "transfers_per_trip": share(sum(loads.transfers.values()), loads.riders),
        "direct_share": share(loads.direct, loads.riders),
        "unserved_per_hour": loads.unserved,
        "unserved_share": share(loads.unserved, everyone),
        "overloaded_links": sum(link.overloaded for link in links),
        **_coverage(scenario, trips),
    }
    notes = [trips.label, "" if scenario.streets else NO_STREETS.format(scenario.settings.detour)]
    return Service(figures, links, [note for note in notes if note], trips.estimated)


def _link_loads(scenario: Scenario, loads: Loads) -> list[LinkLoad]:
    """The branches of a line count together where they share a link."""
    model = periodic_model(scenario)
    riders = defaultdict[tuple[str, str, str], float](float)
    capacity = defaultdict[tuple[str, str, str], float](float)
    for line in model.scenario.lines_by_name():
        places = scenario.modes[line.mode].capacity * 60 / line.headway_min
        for direction, calls in line.directions.items():
            for index, (a, b) in enumerate(pairwise(calls)):
                link = (model.real_line(line.id), a.stop, b.stop)
                riders[link] += loads.leaving.get((line.id, direction, index), 0)
                capacity[link] += places
    return [LinkLoad(*link, number, capacity[link]) for link, number in riders.items() if number]


def _coverage(scenario: Scenario, trips: Trips) -> dict[str, float | None]:
    """People within the longest walk of a served stop. Without any, the share of measured trips starting there."""
    homes = np.array([(*zone.point, zone.population) for zone in scenario.zones if zone.population]).reshape(-1, 3)
    if not len(homes) and trips.estimated:
        return {"people_near_stop": None, "share_near_stop": None}
    points, people = (homes[:, :2], homes[:, 2]) if len(homes) else (trips.places, np.ravel(trips.per_hour.sum(axis=1)))
    stops = np.array([scenario.stops[stop].point for stop in periodic_model(scenario).scenario.served_stops()]).reshape(
        -1, 2
    )
    near = np.diff(nearby(scenario, "walk", points, stops, scenario.settings.longest_walk_km).first) > 0
    return {
        "people_near_stop": float(people @ near) if len(homes) else None,
        "share_near_stop": float(people @ near / people.sum()),
    }
