"""One question put to a scenario: its hubs and trips, their problem, and today's service for the same trips."""

from dataclasses import replace
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.sparse import csr_matrix

from hubline.errors import InputError
from hubline.evaluation.operations import lines_in_the_window
from hubline.planners.hubs.median import hub_trips, rail_lines
from hubline.planners.hubs.problem import Problem
from hubline.planners.hubs.riding import DIRECT, Riding
from hubline.planners.hubs.settings import HubSettings
from hubline.routing.demand import place_names
from hubline.routing.nearby import driving_km
from hubline.routing.times import trip_minutes
from hubline.scenario.memo import per_scenario
from hubline.scenario.model import DEFAULT_MODES, Scenario, Stop
from hubline.scenario.operations import call_times
from hubline.scenario.periodic import periodic_model
from hubline.solving.arrays import FAR, Flags, Floats, Ints
from hubline.wording import listing

_WALK_TO_HUB_KM = 0.5
# Each place costs a search of all the streets.
_MOST_PLACES_TIMES_STREETS = 3_000_000


class Study:
    """Everything is per hour, and times include waiting."""

    def __init__(self, scenario: Scenario, settings: HubSettings, hubs: tuple[Stop, ...]) -> None:
        self.scenario, self.settings, self.hubs, self.trips = scenario, settings, hubs, hub_trips(scenario)
        self.bus = scenario.modes.get("bus", DEFAULT_MODES["bus"])
        self.rail = rail_lines(scenario) if settings.rail == "keep" else []
        self.on_streets = 0 < len(self.trips.places) * len(scenario.streets) <= _MOST_PLACES_TIMES_STREETS
        self._ground = scenario if self.on_streets else replace(scenario, streets=())
        flows = self.trips.per_hour.tocoo()
        self.origin, self.destination = flows.row.astype(np.int64), flows.col.astype(np.int64)
        self.riders: Floats = (flows.data * settings.demand_percent / 100).round(6)

    @cached_property
    def place_names(self) -> list[str]:
        return place_names(self.scenario, self.trips.places)

    @cached_property
    def rail_min(self) -> Floats:
        """By hub and hub, on one line and with the wait for it. FAR unless that is possible both ways."""
        number, minutes = {hub.id: at for at, hub in enumerate(self.hubs)}, np.full((len(self.hubs),) * 2, FAR)
        for line in self.rail:
            for calls in line.directions.values():
                halts = [
                    (number[call.stop], *times)
                    for call, times in zip(calls, call_times(calls), strict=True)
                    if call.stop in number
                ]
                for (a, _, leaves), (b, arrives, _) in combinations(halts, 2):
                    minutes[a, b] = min(minutes[a, b], line.headway_min / 2 + arrives - leaves) if a != b else FAR
        return np.where(minutes.T < FAR, minutes, FAR)

    @property
    def is_rail(self) -> Flags:
        return (self.rail_min < FAR) & (self.pins >= 0) & (self.pins.T >= 0)

    @cached_property
    def pins(self) -> Ints:
        pins = np.zeros((len(self.hubs),) * 2, np.int64)
        for value, legs in ((1, self.settings.open_legs), (-1, self.settings.shut_legs)):
            for text in legs:
                if pins[leg := self._leg(text)] == -value:
                    raise InputError(f"The leg “{text}” is pinned both open and shut. Remove one of the two pins.")
                pins[leg] = value
        return pins

    def _leg(self, text: str) -> tuple[int, int]:
        number = {
            key: at for field in ("name", "id") for at, hub in enumerate(self.hubs) for key in [getattr(hub, field)]
        }
        for cut in (at for at, character in enumerate(text) if character == ">"):
            tail, head = number.get(text[:cut].strip()), number.get(text[cut + 1 :].strip())
            if tail is not None and head is not None and tail != head:
                return tail, head
        raise InputError(
            f"“{text}” is not a leg. Write FROM>TO, with two of the hubs: "
            f"{listing((hub.name for hub in self.hubs), 40)}."
        )

    def km_between(self, origin: int, destination: int) -> float:
        return float(driving_km(self._ground, self.trips.places[[origin]], self.trips.places[[destination]])[0, 0])

    def by_shuttle(self, km: Floats) -> Floats:
        return (self.settings.shuttle_wait_min + km * 60 / self.settings.shuttle_kmh).round(3)

    @cached_property
    def problem(self) -> Problem:
        """A rail leg has no kilometres to pay for. Riders walk to and from a hub that is close."""
        settings, usual, places = self.settings, self.scenario.settings, len(self.trips.places)
        points = np.vstack([self.trips.places, [hub.point for hub in self.hubs]])
        km = driving_km(self._ground, points, points)
        wait, direct = settings.headway_min / 2, km[self.origin, self.destination]

        def last_mile(distance: Floats) -> tuple[Floats, Floats]:
            walks = distance <= min(_WALK_TO_HUB_KM, usual.longest_walk_km)
            return np.where(walks, 0, distance), np.where(
                walks, (distance * 60 / usual.walk_kmh).round(3), self.by_shuttle(distance)
            )

        (to_km, to_min), (from_km, from_min) = last_mile(km[:places, places:]), last_mile(km[places:, :places].T)
        return Problem(
            leg_km=np.where(self.is_rail, 0, km[places:, places:]),
            leg_min=np.where(
                self.is_rail, (self.rail_min - wait).clip(0), km[places:, places:] * 60 / settings.bus_kmh
            ).round(3),
            to_hub_km=to_km,
            to_hub_min=to_min,
            from_hub_km=from_km,
            from_hub_min=from_min,
            trips=np.column_stack([self.origin, self.destination, self.riders, direct, self.by_shuttle(direct)]),
            alpha=settings.alpha,
            shuttle_cost_km=settings.shuttle_cost_km,
            bus_cost_km=self.bus.cost_per_km + self.bus.cost_per_hour / settings.bus_kmh,
            buses=60 / settings.headway_min,
            wait_min=wait,
            pinned=np.where(self.is_rail, 1, self.pins),
        )

    @cached_property
    def on_todays_lines(self) -> Floats:
        return trip_minutes(self.scenario, self.trips)

    def minutes_today(self, origin: int, destination: int) -> float:
        trip = replace(
            self.trips, places=self.trips.places[[origin, destination]], per_hour=csr_matrix([[0, 1], [0, 0]])
        )
        return float(trip_minutes(self.scenario, trip)[0])

    @property
    def today_minutes(self) -> Floats:
        """A trip that today's lines do not serve takes a direct shuttle, so that both sides carry the same trips."""
        return np.where(np.isfinite(self.on_todays_lines), self.on_todays_lines, self.problem.trips[:, 4])

    @cached_property
    def _cost_of_lines(self) -> dict[str, float]:
        return {key: own.cost_per_hour for key, own in lines_in_the_window(self.scenario).items()}

    def figures(self, legs: Flags, riding: Riding) -> dict[str, float]:
        problem = self.problem
        model = periodic_model(self.scenario)
        rail = sum(self._cost_of_lines[key] for key in {model.real_line(line.id) for line in self.rail})
        buses = problem.bus_cost_km * problem.buses * problem.leg_km[legs].sum()
        on_lines = (riding.first != DIRECT) & (riding.first != riding.last)
        return self._figures(riding.minutes, riding.shuttle_km, on_lines, rail + buses) | {
            "bus_legs": int((legs & ~self.is_rail).sum())
        }

    def today(self) -> dict[str, float]:
        served = np.isfinite(self.on_todays_lines)
        cost = sum(self._cost_of_lines.values())
        return self._figures(self.today_minutes, np.where(served, 0, self.problem.trips[:, 3]), served, cost)

    def shuttles_only(self) -> dict[str, float]:
        return self._figures(self.problem.trips[:, 4], self.problem.trips[:, 3], np.zeros(len(self.riders), bool), 0)

    def _figures(self, minutes: Floats, shuttle_km: Floats, on_lines: Flags, lines_cost: float) -> dict[str, float]:
        riders, served = self.riders, self.riders * np.isfinite(self.on_todays_lines)
        figures = {
            "cost_per_hour": lines_cost + self.settings.shuttle_cost_km * (riders @ shuttle_km),
            "mean_journey_min": riders @ minutes / riders.sum(),
            "lines_cost_per_hour": lines_cost,
            "shuttle_km_per_hour": riders @ shuttle_km,
            "trips_per_hour": riders.sum(),
            "trips_on_lines_per_hour": riders @ on_lines,
            "trips_unserved_today_per_hour": riders.sum() - served.sum(),
        }
        if served.any():
            figures["mean_journey_if_served_today_min"] = served @ minutes / served.sum()
        return {name: round(float(value), 3) + 0 for name, value in figures.items()}


@per_scenario
def make_study(scenario: Scenario, settings: HubSettings, hubs: tuple[Stop, ...]) -> Study:
    return Study(scenario, settings, hubs)
