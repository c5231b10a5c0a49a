"""A hub plan in the planner's words: a headline, warnings, tables and map features."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np

from hubline.geo import Point
from hubline.planners.base import Feature, Outcome, Plan, Sheet
from hubline.planners.hubs.fleet import fleet_sheet, shuttle_rides
from hubline.planners.hubs.riding import DIRECT, Riding, ride
from hubline.planners.hubs.settings import HubSettings
from hubline.planners.hubs.study import Study, make_study
from hubline.routing.journeys import Journey, Leg, Means
from hubline.routing.nearby import way_between
from hubline.scenario.model import Scenario, Stop
from hubline.solving.arrays import Flags, Floats, sums
from hubline.tabular.writer import Cell
from hubline.wording import change, count, listing

_MOST_SHUTTLE_FLOWS = 5000


class Network(NamedTuple):
    study: Study
    legs: Flags
    riding: Riding


def network_of(scenario: Scenario, outcome: Outcome, plan: Plan) -> Network:
    """Today has no legs."""
    study = make_study(
        scenario, HubSettings(**outcome.details["settings"]), tuple(Stop(**hub) for hub in outcome.details["hubs"])
    )
    legs = np.zeros((len(study.hubs),) * 2, bool)
    for tail, head in plan.details.get("legs", ()):
        legs[tail, head] = True
    return Network(study, legs, ride(replace(study.problem, alpha=plan.figures.get("alpha", 1)), legs))


def headline(outcome: Outcome, plan: Plan) -> str:
    """`24 bus legs: 12% less cost, 8% longer journeys`."""
    now, today = plan.figures, outcome.today.figures
    if "bus_legs" not in now:
        return "Today’s lines"
    cost = change(today["cost_per_hour"], now["cost_per_hour"], "less", "more", "cost")
    return (
        f"{count(now['bus_legs'], 'bus leg')}: {cost}, "
        f"{change(today['mean_journey_min'], now['mean_journey_min'], 'shorter', 'longer', 'journeys')}"
    )


def warnings(study: Study, legs: Flags, loads: Floats) -> Iterator[str]:
    parts = sorted(nx.connected_components(nx.Graph(np.argwhere(legs).tolist())), key=len)
    if len(parts) > 1:
        apart = listing(study.hubs[hub].name for part in parts[:-1] for hub in sorted(part))
        yield f"The legs are not connected: no bus joins {apart} to the other hubs. Pin a leg open to join them."
    if full := int(((loads > study.bus.capacity * study.problem.buses) & ~study.is_rail).sum()):
        yield (
            f"Buses have no room for all riders on {count(full, 'leg')}. Run them more often, "
            "or plan for less of the demand."
        )


def sheets(scenario: Scenario, outcome: Outcome, plan: Plan) -> dict[str, Sheet]:
    """The fleet takes seconds to size, so only a run's preferred plan has it."""
    network = network_of(scenario, outcome, plan)
    found = {
        "legs": legs_sheet(network),
        "hubs": hubs_sheet(network),
        "places": places_sheet(network),
        "shuttle_flows": flows_sheet(network),
    }
    return found | ({"fleet": fleet_sheet(network.study, network.riding)} if plan is outcome.best else {})


def legs_sheet(network: Network) -> Sheet:
    """The busiest first."""
    (study, legs, riding), rows = network, list[list[Cell]]()
    problem, pins = study.problem, {1: "open", 0: "no"}
    for tail, head in sorted(np.argwhere(legs).tolist(), key=lambda leg: -riding.loads[tuple(leg)]):
        a, b, leg, on_rail = study.hubs[tail], study.hubs[head], (tail, head), bool(study.is_rail[tail, head])
        bus = (
            float(problem.leg_km[leg]),
            study.bus.capacity * problem.buses,
            problem.bus_cost_km * problem.buses * problem.leg_km[leg],
        )
        own = [None if on_rail else round(float(value), 2) for value in bus]
        times = round(float(problem.leg_min[leg]), 1), round(float(riding.loads[leg]), 1)
        rows.append(
            [a.id, a.name, b.id, b.name, "rail" if on_rail else "bus", pins[int(study.pins[leg])], *times, *own]
        )
    return Sheet.of(
        "from_hub_id from_hub to_hub_id to_hub by pinned minutes riders_per_hour km capacity_per_hour cost_per_hour",
        rows,
    )


def hubs_sheet(network: Network) -> Sheet:
    study, legs, riding = network
    by_bus = riding.first != riding.last
    boarding, alighting = (
        sums(hub[by_bus], study.riders[by_bus], len(legs)).round(1).tolist() for hub in (riding.first, riding.last)
    )
    return Sheet.of(
        "hub_id hub lat lon legs_out boarding_per_hour alighting_per_hour",
        (
            [hub.id, hub.name, hub.lat, hub.lon, int(legs[at].sum()), boarding[at], alighting[at]]
            for at, hub in enumerate(study.hubs)
        ),
    )


def places_sheet(network: Network) -> Sheet:
    """For the trips from and to each place: the hub that most of its bus riders use, and the change against today."""
    study, _, riding = network
    places, ends, riders = study.trips.places, np.r_[study.origin, study.destination], np.tile(study.riders, 2)
    by_bus, use = np.tile(riding.first != riding.last, 2), np.zeros((len(places), len(study.hubs)))
    np.add.at(use, (ends[by_bus], np.r_[riding.first, riding.last][by_bus]), riders[by_bus])
    each = 1, np.tile(np.isinf(study.on_todays_lines), 2), np.tile(study.today_minutes - riding.minutes, 2)
    trips, unserved, saved = (sums(ends, riders * value, len(places)) for value in each)
    table = np.column_stack([trips, use.sum(axis=1), unserved, saved, saved / trips.clip(1e-12)]).round(2).tolist()
    rows: list[list[Cell]] = []
    for at in np.argsort(-saved, kind="stable").tolist():
        hub = study.hubs[int(use[at].argmax())] if use[at].any() else None
        rows.append(
            [
                study.place_names[at],
                *places[at, ::-1].tolist(),
                *((hub.id, hub.name) if hub else (None, None)),
                *table[at],
            ]
        )
    columns = "place lat lon hub_id hub trips_per_hour by_bus_per_hour unserved_today_per_hour"
    return Sheet.of(f"{columns} minutes_saved_per_hour minutes_saved_per_trip", rows)


def flows_sheet(network: Network) -> Sheet:
    """The busiest shuttle rides."""
    study, places = network.study, len(network.study.trips.places)
    names = [*study.place_names, *(hub.name for hub in study.hubs)]
    points = [*study.trips.places.tolist(), *(hub.point for hub in study.hubs)]
    rows: list[list[Cell]] = []
    for tail, head, riders in shuttle_rides(study, network.riding)[:_MOST_SHUTTLE_FLOWS].tolist():
        a, b, kind = int(tail), int(head), "from hub" if tail >= places else "to hub" if head >= places else "direct"
        rows.append([kind, names[a], names[b], round(riders, 3), *points[a][::-1], *points[b][::-1]])
    return Sheet.of("ride from to riders_per_hour from_lat from_lon to_lat to_lon", rows)


def leg_way(study: Study, tail: int, head: int) -> list[Point]:
    a, b = study.hubs[tail].point, study.hubs[head].point
    return [a, b] if study.is_rail[tail, head] else [a, *way_between(study.scenario, "drive", a, b).via, b]


def journey(network: Network, origin: int, destination: int, alpha: float) -> Journey:
    """Between any two places. Each leg's time includes the wait for it."""
    study, legs, _ = network
    problem, names = study.problem, study.place_names
    a, b = (tuple(study.trips.places[place].tolist()) for place in (origin, destination))
    km = study.km_between(origin, destination)
    trip = np.array([[origin, destination, 1, km, study.by_shuttle(np.array(km))]])
    riding, steps = ride(replace(problem, trips=trip, alpha=alpha), legs), list[Leg]()

    def go(kind: Means, minutes: float, points: list[Point], to: str) -> None:
        start = steps[-1].end if steps else 0.0
        steps.append(Leg(kind, start, start + float(minutes), tuple(points), to=to))

    def mile(distance: float, minutes: float, start: Point, end: Point, to: str) -> None:
        way = way_between(study.scenario, "drive" if distance else "walk", start, end)
        go("shuttle" if distance else "walk", minutes, [start, *way.via, end], to)

    if (first := int(riding.first[0])) == DIRECT:
        mile(km, riding.minutes[0], a, b, names[destination])
    else:
        last = int(riding.last[0])
        mile(
            problem.to_hub_km[origin, first],
            problem.to_hub_min[origin, first],
            a,
            study.hubs[first].point,
            study.hubs[first].name,
        )
        for leg in pairwise(riding.hubs_between(first, last)):
            go(
                "rail" if study.is_rail[leg] else "bus",
                problem.leg_min[leg] + problem.wait_min,
                leg_way(study, *leg),
                study.hubs[leg[1]].name,
            )
        mile(
            problem.from_hub_km[destination, last],
            problem.from_hub_min[destination, last],
            study.hubs[last].point,
            b,
            names[destination],
        )
    return Journey(tuple(steps), steps[-1].end)


def features(scenario: Scenario, outcome: Outcome, plan: Plan) -> list[Feature]:
    network = network_of(scenario, outcome, plan)
    number = {hub.id: at for at, hub in enumerate(network.study.hubs)}
    legs = [
        Feature("leg", leg_way(network.study, number[str(row["from_hub_id"])], number[str(row["to_hub_id"])]), row)
        for row in legs_sheet(network).records()
    ]
    return [*legs, *hubs_sheet(network).as_points("hub"), *places_sheet(network).as_points("place")]
