"""One question put to a scenario: its stations, trucks and days, and the problem that they make."""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import count as counting
from itertools import groupby

import numpy as np
from scipy.spatial.distance import cdist

from hubline.errors import InputError
from hubline.geo import in_space
from hubline.planners.rebalancing.problem import MOST_BIKES, Problem, Routes
from hubline.planners.rebalancing.settings import RebalancingSettings
from hubline.routing.nearby import driving_km
from hubline.scenario.memo import per_scenario
from hubline.scenario.model import BikeFlow, Scenario, Truck, TruckStop
from hubline.solving.arrays import Floats, Ints
from hubline.wording import listing, natural_order

_STATIONS_PER_TRUCK, _FEWEST_TRUCKS = 80, 2


def usual_trucks(scenario: Scenario) -> int:
    return len(scenario.trucks) or max(
        _FEWEST_TRUCKS, math.ceil(len(scenario.existing_stations()) / _STATIONS_PER_TRUCK)
    )


def dates_of(scenario: Scenario) -> list[datetime.date]:
    return sorted({flow.date for flow in scenario.bike_demand + scenario.bike_history if flow.date})


class Study:
    """`trucks` holds the scenario's, the largest first, and then assumed ones up to `fleet`."""

    def __init__(self, scenario: Scenario, settings: RebalancingSettings, fleet: int) -> None:
        self.scenario, self.settings, self.stations = scenario, settings, scenario.existing_stations()
        self.number = {station.id: at for at, station in enumerate(self.stations)}
        window = scenario.settings
        self.edges = np.r_[np.arange(window.start, window.end - 1e-6, settings.period_min), window.end]
        if settings.date and settings.date not in (dates := dates_of(scenario)):
            known = f"There are trips of {listing(map(str, dates), most=12)}." if dates else "Leave the date out."
            raise InputError(f"This scenario has no bike trips of {settings.date}. {known}")
        self.rentals, self.returns = self.on(settings.date) if settings.date else self._usual_day()
        own = sorted(scenario.trucks.values(), key=lambda truck: (-truck.capacity, natural_order(truck.name), truck.id))
        self.assumed = tuple(truck for _, truck in zip(range(len(own), fleet), self._further_trucks(), strict=False))
        self.trucks = (*own, *self.assumed)[:fleet]

    @property
    def date(self) -> datetime.date | None:
        """The one day that is planned for, if it is not a mean."""
        dates = {flow.date for flow in self.scenario.bike_demand} - {None}
        return self.settings.date or (dates.pop() if len(dates) == 1 else None)

    @property
    def is_estimated(self) -> bool:
        return any(flow.estimated and flow.station in self.number for flow in self.scenario.bike_demand)

    def _usual_day(self) -> Floats:
        flows = self.scenario.bike_demand
        dated = self._spread([flow for flow in flows if flow.date]) / max(
            1, len({flow.date for flow in flows} - {None})
        )
        return dated + self._spread([flow for flow in flows if not flow.date])

    def on(self, date: datetime.date) -> Floats:
        """Rentals and returns of one day. A station that has none on any single day gets its usual ones."""
        demand, history = self.scenario.bike_demand, self.scenario.bike_history
        counted = {flow.station for flow in demand + history if flow.date}
        that_day = [flow for flow in demand if flow.date == date] or [flow for flow in history if flow.date == date]
        return self._spread(that_day + [flow for flow in demand if flow.station not in counted])

    def _spread(self, flows: Sequence[BikeFlow]) -> Floats:
        """Rentals and returns by station and period. A row's are spread evenly over its time."""
        rows = [
            (self.number[f.station], f.start, f.end, f.rentals, f.returns) for f in flows if f.station in self.number
        ]
        station, start, end, *amounts = np.array(rows).reshape(-1, 5).T
        found = np.zeros((2, len(self.stations), len(self.edges) - 1))
        for period, (begins, ends) in enumerate(zip(self.edges, self.edges[1:], strict=False)):
            share = (end.clip(max=ends) - start.clip(begins)).clip(0) / (end - start)
            found[:, :, period] = [
                np.bincount(station.astype(int), share * each, len(self.stations)) for each in amounts
            ]
        return found

    def _further_trucks(self) -> Iterator[Truck]:
        """They start empty, at the station nearest to the middle of the demand."""
        space, busy = in_space([station.point for station in self.stations]), (self.rentals + self.returns).sum(axis=1)
        depot = self.stations[int(cdist([np.average(space, axis=0, weights=busy + 1e-9)], space).argmin())]
        names = {truck.name for truck in self.scenario.trucks.values()}
        for number in counting(len(self.scenario.trucks) + 1):
            if f"truck-{number}" not in self.scenario.trucks and f"Truck {number}" not in names:
                yield Truck(f"truck-{number}", f"Truck {number}", depot.lat, depot.lon, self.settings.truck_capacity)

    @cached_property
    def problem(self) -> Problem:
        settings, stations = self.settings, self.stations
        docks = np.array([max(settings.docks, s.bikes or 0) if s.docks is None else s.docks for s in stations])
        usual = np.round(docks * settings.fill_percent / 100).astype(np.int64).tolist()
        for name, size in [
            *zip((s.name for s in stations), docks, strict=True),
            *((t.name, t.capacity) for t in self.trucks),
        ]:
            if size > MOST_BIKES:
                raise InputError(f"{name} has room for {size:,} bikes. Give it at most {MOST_BIKES:,}.")
        points = np.array([place.point for place in (*stations, *self.trucks)])
        km = driving_km(self.scenario, points, points[: len(stations)])
        periods = (
            np.ceil((km * 60 / settings.truck_kmh + settings.handling_min) / settings.period_min - 1e-9)
            .astype(np.int64)
            .clip(1)
        )
        np.fill_diagonal(periods[: len(stations)], 1)
        return Problem(
            docks=docks,
            bikes=np.array(
                [default if s.bikes is None else s.bikes for s, default in zip(stations, usual, strict=True)]
            ),
            demand=whole_bikes(self.rentals - self.returns),
            travel=periods[: len(stations)],
            capacity=np.array([truck.capacity for truck in self.trucks], dtype=np.int64),
            load=np.array([truck.load for truck in self.trucks], dtype=np.int64),
            first=periods[len(stations) :] - 1,
            km=km[: len(stations)],
            first_km=km[len(stations) :],
        )

    def problem_on(self, date: datetime.date) -> Problem:
        rentals, returns = self.on(date)
        return replace(self.problem, demand=whole_bikes(rentals - returns))

    def stops(self, routes: Routes) -> Iterator[TruckStop]:
        """The routes without their waiting."""
        for truck, route in zip(self.trucks, routes, strict=False):
            for station, stay in groupby(route.tolist(), key=lambda visit: visit[0]):
                visits = list(stay)
                for _, period, dropped in [visit for visit in visits if visit[2]] or visits[:1]:
                    yield TruckStop(truck.id, float(self.edges[period]), self.stations[station].id, dropped)

    def routes(self, stops: Sequence[TruckStop]) -> Routes:
        """The reverse of `stops`, still without waiting."""
        visits: dict[str, list[tuple[int, int, int]]] = {truck.id: [] for truck in self.trucks}
        for stop in stops:
            visits[stop.truck].append(
                (self.number[stop.station], int(np.abs(self.edges - stop.time).argmin()), stop.dropped)
            )
        return tuple(np.array(route, np.int64).reshape(-1, 3) for route in visits.values())


def whole_bikes(demand: Floats) -> Ints:
    """Rounded so that each station's running total stays within half a bike."""
    return np.diff(np.round(demand.cumsum(axis=1)), axis=1, prepend=0).astype(np.int64)


@per_scenario
def make_study(scenario: Scenario, settings: RebalancingSettings, fleet: int) -> Study:
    return Study(scenario, settings, fleet)
