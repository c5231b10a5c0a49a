"""One question put to a scenario: its sites and network, their problem, and what riders get from a plan."""

from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from hubline.planners.siting.journeys import Routed, route_trips
from hubline.planners.siting.network import build_network
from hubline.planners.siting.problem import Problem
from hubline.planners.siting.settings import SitingSettings
from hubline.planners.siting.sites import siting_trips
from hubline.routing.demand import place_names
from hubline.scenario.memo import per_scenario
from hubline.scenario.model import BikeStation, Scenario
from hubline.solving.arrays import Flags, Floats, Ints


class Study:
    """The flags are by site. Savings count from the `kept` stations: today's, or none if these are reconsidered."""

    def __init__(self, scenario: Scenario, settings: SitingSettings, proposed: tuple[BikeStation, ...]) -> None:
        self.scenario, self.settings, self.proposed = scenario, settings, proposed
        own = (
            row for _, row in sorted(scenario.bike_stations.items()) if row.status != "closed" or row.pinned == "open"
        )
        self.sites = (*own, *proposed)
        self.today = np.array([site.status == "existing" for site in self.sites], dtype=bool)
        self.allowed = np.array([site.pinned != "shut" for site in self.sites], dtype=bool)
        self.kept = self.today & self.allowed & (settings.existing == "keep")
        self.pinned = self.kept | np.array([site.pinned == "open" for site in self.sites], dtype=bool)
        given: dict[str, Any] = {
            "longest_ride_min": settings.longest_ride_min,
            "bike_handling_min": settings.handling_min,
        }
        city = replace(
            scenario, settings=replace(scenario.settings, **{k: v for k, v in given.items() if v is not None})
        )
        self.network = build_network(city, siting_trips(scenario), self.sites)
        self._routed = lru_cache(maxsize=16)(lambda flags: route_trips(self.network, np.frombuffer(flags, bool)))

    @property
    def riders(self) -> Floats:
        """By trip."""
        return self.network.demand[:, 2]

    @cached_property
    def place_names(self) -> list[str]:
        return place_names(self.scenario, self.network.trips.places)

    def routed(self, is_open: Flags) -> Routed:
        return self._routed(is_open.tobytes())

    def open_in(self, scenario: Scenario) -> Flags:
        existing = {station.id for station in scenario.existing_stations()}
        return np.array([site.id in existing for site in self.sites], dtype=bool)

    def flags(self, nodes: Ints) -> Flags:
        return np.isin(np.arange(len(self.sites)), nodes - self.network.layout.site)

    def nodes(self, flags: Flags) -> Ints:
        return self.network.layout.site + np.flatnonzero(flags)

    def problem(self, count: int) -> Problem:
        """Kept stations are pinned candidates too, since a ride between one and a new station needs both ends open."""
        network, settings = self.network, self.settings
        ordinary = network.rides_among(self.kept)
        return Problem(
            nodes=network.layout.nodes,
            arcs=np.vstack([network.arcs, network.rides[ordinary]]),
            bike_arcs=network.rides[network.rides_among(self.allowed) & ~ordinary],
            candidates=self.nodes(self.allowed),
            demand=network.demand,
            count=count,
            goal=settings.goal,
            threshold=settings.saving,
            percent=settings.saving_unit == "percent",
            pinned=self.nodes(self.pinned),
        )

    def helped(self, is_open: Flags) -> Flags:
        """By trip: whether it saves enough."""
        before, settings = self.routed(self.kept).minutes, self.settings
        needed = settings.saving * (before / 100 if settings.saving_unit == "percent" else 1)
        return np.asarray(before - self.routed(is_open).minutes >= needed - 1e-6)

    def figures(self, is_open: Flags) -> dict[str, float]:
        routed, riders = self.routed(is_open), self.riders
        figures = {
            "minutes_saved_per_hour": riders @ (self.routed(self.kept).minutes - routed.minutes),
            "trips_helped_per_hour": riders @ self.helped(is_open),
            "stations": is_open.sum(),
            "stations_opened": (is_open & ~self.today).sum(),
            "stations_closed": (~is_open & self.today).sum(),
            "mean_journey_min": riders @ routed.minutes / riders.sum(),
            "trips_by_bike_per_hour": riders @ (routed.bike_rides > 0),
            "transfers_per_trip": riders @ routed.transfers / riders.sum(),
        }
        return {name: round(float(value), 3) + 0 for name, value in figures.items()}


@per_scenario
def make_study(scenario: Scenario, settings: SitingSettings, proposed: tuple[BikeStation, ...]) -> Study:
    return Study(scenario, settings, proposed)
