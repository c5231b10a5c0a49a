"""Write the bike planners' plans into a scenario. One plan of a run can be applied on top of another."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, Literal

from hubline.scenario.edits.base import Edit, find, put
from hubline.scenario.model import STATION_TABLES, BikeFlow, BikeStation, Scenario, Truck, TruckStop


def without_stations(scenario: Scenario, keys: Collection[str], tables: Collection[str] = STATION_TABLES) -> Scenario:
    """Drop the rows that belong to these stations."""
    kept: dict[str, Any] = {name: tuple(r for r in getattr(scenario, name) if r.station not in keys) for name in tables}
    return replace(scenario, **{name: rows for name, rows in kept.items() if len(rows) < len(getattr(scenario, name))})


class PlaceStations(Edit):
    """Give stations the status, docks and bikes of these rows, and add those that are `proposed`. Other proposed
    stations are removed. `demand` replaces that of the stations in `estimated`.
    """

    op: Literal["place_stations"] = "place_stations"
    stations: tuple[BikeStation, ...]
    proposed: tuple[str, ...] = ()
    estimated: tuple[str, ...] = ()
    demand: tuple[BikeFlow, ...] = ()

    def _apply(self, scenario: Scenario) -> Scenario:
        rows = []
        for new in self.stations:
            is_new = new.id in self.proposed and new.id not in scenario.bike_stations
            old = new if is_new else find(scenario, "bike_stations", new.id)
            rows.append(replace(old, status=new.status, docks=new.docks, bikes=new.bikes))
        withdrawn = (scenario.bike_stations.keys() & self.proposed) - {row.id for row in rows}
        scenario = without_stations(without_stations(scenario, withdrawn), set(self.estimated), ["bike_demand"])
        scenario = put(scenario, "bike_stations", rows, drop=withdrawn)
        for flow in self.demand:
            find(scenario, "bike_stations", flow.station)
        return replace(scenario, bike_demand=scenario.bike_demand + self.demand)

    def describe(self, scenario: Scenario) -> str:
        return "Apply a plan for bike stations"


class RouteTrucks(Edit):
    """Replace the trucks' routes. Of the `assumed` trucks, the scenario then has just those with a route."""

    op: Literal["route_trucks"] = "route_trucks"
    stops: tuple[TruckStop, ...]
    assumed: tuple[Truck, ...] = ()

    def _apply(self, scenario: Scenario) -> Scenario:
        used = {stop.truck for stop in self.stops}
        added = [truck for truck in self.assumed if truck.id in used and truck.id not in scenario.trucks]
        idle = [truck.id for truck in self.assumed if truck.id not in used and truck.id in scenario.trucks]
        scenario = put(scenario, "trucks", added, drop=idle)
        for stop in self.stops:
            find(scenario, "trucks", stop.truck)
            find(scenario, "bike_stations", stop.station)
        return replace(scenario, truck_stops=self.stops)

    def describe(self, scenario: Scenario) -> str:
        return "Apply a plan for the trucks"
