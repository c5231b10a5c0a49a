"""Two scenarios for the same riders: their key figures, and who gains and loses where."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from hubline.evaluation.operations import key_figures, operations
from hubline.planners.base import Sheet
from hubline.routing.demand import Trips, between_fewer_places, hourly_trips, place_names
from hubline.routing.rides import Router
from hubline.routing.service import rider_service
from hubline.scenario.model import Scenario
from hubline.scenario.periodic import periodic_model
from hubline.solving.arrays import Floats, sums
from hubline.studies.differences import Difference, differences
from hubline.wording import change, count

_MOST_PLACES = 500
_RIDING_MIN = 120
# Each figure's title and decimals.
FIGURES = {
    "lines": ("Lines", 0),
    "stops_served": ("Stops served", 0),
    "vehicles": ("Vehicles", 0),
    "vehicle_km_per_hour": ("Vehicle-km an hour", 0),
    "cost_per_hour": ("Cost an hour", 0),
    "peak_vehicles": ("Peak vehicles of the day", 0),
    "cost_per_year": ("Cost a year", 0),
    "mean_journey_min": ("Mean journey (min)", 1),
    "transfers_per_trip": ("Transfers a trip", 2),
    "unserved_per_hour": ("Trips an hour without a line", 0),
    "overloaded_links": ("Overloaded links", 0),
    "stations": ("Bike stations", 0),
    "failed": ("Failed rentals and returns", 0),
}
_CLASSES = {
    "lose their way": -math.inf,
    "lose over 5 min": -1e9,
    "lose 1 to 5": -5,
    "about the same": -1,
    "gain 1 to 5": 1,
    "gain over 5 min": 5,
    "gain a way": 1e9,
}


@dataclass(frozen=True)
class Comparison:
    """`figures` holds each one's value before and after, where it has any. `places` and `gains` are tables of trips."""

    differences: list[Difference]
    figures: dict[str, tuple[float | None, float | None]]
    places: Sheet
    gains: Sheet
    notes: list[str]
    estimated: bool

    @property
    def headline(self) -> str:
        """`4.1% shorter journeys, 2.2% less cost`."""
        if not self.differences:
            return "The two are the same"
        words = {
            "mean_journey_min": ("shorter", "longer", "journeys"),
            "cost_per_hour": ("less", "more", "cost"),
            "failed": ("fewer", "more", "failed rentals and returns"),
        }
        pairs = {name: self.figures.get(name, (None, None)) for name in words}
        text = ", ".join(
            change(a, b, *words[name])
            for name, (a, b) in pairs.items()
            if a is not None and b is not None and (a != b or name != "failed")
        )
        return text[0].upper() + text[1:]

    def figure_rows(self) -> Iterator[tuple[str, str, str, str]]:
        """The title, the two values and their difference, as text."""
        for name, (a, b) in self.figures.items():
            title, digits = FIGURES[name]
            old, new = ("–" if value is None else f"{value:,.{digits}f}" for value in (a, b))
            step = 0 if a is None or b is None else round(round(b, digits) - round(a, digits), digits)
            share = f" ({step / a:+.0%})" if a and abs(step / a) >= 0.005 else ""
            yield title, old, new, f"{step:+,.{digits}f}{share}".replace("-", "−") if step else ""


def compare(before: Scenario, after: Scenario) -> Comparison:
    """Both carry the demand of `before`, or if it has none at all, that of `after`."""
    changes = differences(before, after)
    after = _in_the_window_of(before, after)
    own = hourly_trips(before)
    trips = own if own.per_hour.nnz else hourly_trips(after)
    sampled = between_fewer_places(trips, _MOST_PLACES)
    bikes = [s.point for s in before.existing_stations()] != [s.point for s in after.existing_stations()]
    old, new = _minutes(before, after, sampled, bikes=bikes)
    riders, both = sampled.per_hour.data, np.isfinite(old) & np.isfinite(new)
    figures = [_figures(city, trips) for city in (before, after)]
    for values, minutes in zip(figures, (old, new), strict=True):
        values["mean_journey_min"] = float(np.average(minutes[both], weights=riders[both])) if both.any() else None
    pairs = {name: (figures[0].get(name), figures[1].get(name)) for name in FIGURES}
    saved = np.nan_to_num(old, posinf=1e10) - np.nan_to_num(new, posinf=1e10)
    some = np.isfinite(old) | np.isfinite(new)
    by_class = sums(
        np.searchsorted(list(_CLASSES.values()), saved[some], side="right") - 1, riders[some], len(_CLASSES)
    )
    return Comparison(
        differences=changes,
        figures={
            name: pair
            for name, pair in pairs.items()
            if any(pair) or (name == "cost_per_hour") or (name == "failed" and pair != (None, None))
        },
        places=_places(before if before.stops else after, sampled, old, new),
        gains=Sheet.of("change trips_per_hour", zip(_CLASSES, by_class.round(1).tolist(), strict=True)),
        notes=list(_notes(before, after, trips, bikes)),
        estimated=trips.estimated,
    )


def _in_the_window_of(before: Scenario, after: Scenario) -> Scenario:
    """With the first one's hours, and its day type if the second has that."""
    day_type = before.window.day_type if before.window.day_type in after.days else after.window.day_type
    if (day_type, before.settings.start, before.settings.end) == after.window[:3]:
        return after
    settings = replace(after.settings, day_type=day_type, start=before.settings.start, end=before.settings.end)
    return replace(after, settings=settings)


def _minutes(before: Scenario, after: Scenario, trips: Trips, *, bikes: bool) -> list[Floats]:
    """Riders set out at the same moments in both."""
    cities = (before, after)
    routers = [Router(city, trips, _RIDING_MIN, bikes=bikes) for city in cities]
    moments = min(router.moments for router in routers)
    return [router.trip_minutes(city, moments) for router, city in zip(routers, cities, strict=True)]


def _figures(city: Scenario, trips: Trips) -> dict[str, float | None]:
    own = {
        "stops_served": len(periodic_model(city).scenario.served_stops()),
        "stations": len(city.existing_stations()),
        "failed": _failed(city),
    }
    year = operations(city).total
    own |= {"peak_vehicles": year.peak_vehicles, "cost_per_year": year.cost_per_year}
    return {**key_figures(city), **rider_service(city, trips).figures, **own}


def _failed(city: Scenario) -> float | None:
    if not city.bike_demand:
        return None
    from hubline.planners.rebalancing.describe import failed_as_planned  # its kernels load slowly

    return failed_as_planned(city)


def _places(city: Scenario, trips: Trips, old: Floats, new: Floats) -> Sheet:
    """For the trips from and to each place. Those that gain most come first."""
    flows, size = trips.per_hour.tocoo(), len(trips.places)
    was, now = np.isfinite(old), np.isfinite(new)
    saved = np.where(was & now, np.nan_to_num(old, posinf=0) - np.nan_to_num(new, posinf=0), 0)
    ends = np.r_[flows.row, flows.col]
    both, minutes, gained, lost = (
        sums(ends, np.tile(flows.data * each, 2), size) for each in (was & now, saved, now & ~was, was & ~now)
    )
    table = np.c_[both, minutes, minutes / both.clip(1e-12), gained, lost].round(2) + 0
    names = place_names(city, trips.places) if size else []
    return Sheet.of(
        (
            "place lat lon trips_per_hour minutes_saved_per_hour minutes_saved_per_trip newly_served_per_hour "
            "no_longer_served_per_hour"
        ),
        (
            [names[at], *trips.places[at, ::-1].tolist(), *table[at].tolist()]
            for at in np.argsort(-minutes, kind="stable").tolist()
            if table[at].any()
        ),
    )


def _notes(before: Scenario, after: Scenario, trips: Trips, bikes: bool) -> Iterator[str]:
    if trips.label:
        yield trips.label
    other = ", those of the first, although the second has other demand" * (
        bool(before.demand) and before.demand != after.demand
    )
    yield f"Both carry the same {count(trips.per_hour.sum(), 'trip')} an hour{other}."
    yield (
        f"Journeys are from door to door under each timetable, between at most {_MOST_PLACES} places, "
        "for the trips that both can carry. "
        + (
            "Riders take shared bikes where that is quicker, as the stations differ."
            if bikes
            else "Riders do not take shared bikes."
        )
    )
    yield (
        "Shuttles are not part of a scenario, so neither their rides nor their cost count. "
        "Nor does the cost of bikes and trucks."
    )
    if before.settings.currency != after.settings.currency:
        yield "The two have different currencies, and costs are not converted."
