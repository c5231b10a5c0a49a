"""RAPTOR and the street search against plain Dijkstra."""

import heapq
import math
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hubline.geo import distance_km
from hubline.routing.assignment import assign
from hubline.routing.demand import hourly_trips
from hubline.routing.journeys import journeys
from hubline.routing.nearby import nearby
from hubline.routing.network import rider_network
from hubline.routing.reach import isochrones
from hubline.routing.service import rider_service
from hubline.scenario.model import BikeStation, Flow, Scenario, Settings, Stop, Zone
from hubline.scenario.operations import call_times, departs, wait_for
from tests.builders import by_id, grid_streets, make_line, make_town, place


def random_city(seed):
    random = np.random.default_rng(seed)

    def spot():
        return random.uniform(0, 3, 2).tolist()

    stops = by_id(*(place(Stop, f"s{n}", *spot(), transfer_min=[None, 0, 4][n % 3]) for n in range(14)))
    lines = [
        make_line(
            f"l{n}",
            route := random.choice(list(stops), random.integers(2, 6), replace=False).tolist(),
            random.uniform(0.3, 6, len(route) - 1).tolist(),
            headway=random.choice([3, 7.5, 20]),
            dwell=0.5,
            two_way=bool(n % 3),
            outbound_departs=int(random.integers(400, 440)),
        )
        for n in range(6)
    ]
    stations = (place(BikeStation, f"b{n}", *spot(), docks=5, bikes=int(random.choice([0, 2, 5]))) for n in range(4))
    zones = (place(Zone, "a", *spot()), place(Zone, "b", *spot()))
    settings = Settings(longest_walk_km=0.8, transfer_walk_km=0.5, longest_ride_min=10)
    return Scenario(
        "",
        settings,
        stops=stops,
        lines=by_id(*lines),
        bike_stations=by_id(*stations),
        zones=zones,
        demand=(Flow("a", "b", 420, 540, 2),),
    )


def dijkstra(city, start, *, timed):
    """The least cost for each number of rides, over states of (place, rides so far)."""
    settings, (origin, destination) = city.settings, city.zones
    weight, penalty = (1, 0) if timed else (1.5, settings.transfer_penalty_min)
    stations = list(city.bike_stations.values()) * timed

    def km(a, b):
        return settings.detour * distance_km(a.point, b.point)

    def walk(a, b, limit):
        return 60 * km(a, b) / settings.walk_kmh if km(a, b) <= limit else math.inf

    def own(node):
        return 0 if node in stations else settings.transfer_min if node.transfer_min is None else node.transfer_min

    def rides_from(node, time):
        for line in city.lines.values():
            for way, calls in line.directions.items():
                times = call_times(calls)
                for i in (i for i, call in enumerate(calls) if call.stop == node.id):
                    wait = (
                        wait_for(departs(city, line, way) + times[i][1], line.headway_min, time)
                        if timed
                        else line.headway_min / 2
                    )
                    yield from (
                        (city.stops[calls[j].stop], time + wait + times[j][0] - times[i][1])
                        for j in range(i + 1, len(calls))
                    )
        for other in stations if node in stations and node.bikes else ():
            if (
                other != node
                and other.bikes < other.docks
                and (minutes := 60 * km(node, other) / settings.bike_kmh) <= 10
            ):
                yield other, time + minutes + settings.bike_handling_min

    nodes, best, settled = [*city.stops.values(), *stations], {0: weight * walk(origin, destination, 0.8)}, set()
    queue = [(start + weight * walk(origin, node, 0.8), 0, n) for n, node in enumerate(nodes)]
    heapq.heapify(queue)
    while queue and (item := heapq.heappop(queue))[0] < math.inf:
        time, rides, n = item
        if (n, rides) not in settled and rides < 6:
            settled.add((n, rides))
            for node, arrival in rides_from(nodes[n], time):
                best[rides + 1] = min(
                    best.get(rides + 1, math.inf), arrival + weight * walk(node, destination, 0.8) - start
                )
                for m, other in enumerate(nodes):
                    change = max(walk(node, other, 0.5), own(node), own(other))
                    heapq.heappush(queue, (arrival + weight * change + penalty, rides + 1, m))
    return best


@given(st.integers(0, 10**6))
def test_journeys_are_the_pareto_set_and_their_legs_join_up(seed):
    city, expected = random_city(seed), {}
    for rides, minutes in sorted(dijkstra(city, 450, timed=True).items()):
        if minutes < min(expected.values(), default=math.inf) - 1e-3:
            expected[max(0, rides - 1)] = minutes
    found = journeys(rider_network(city, timed=True, bikes=True), *(zone.point for zone in city.zones), 450)
    assert {journey.transfers: journey.minutes for journey in found} == pytest.approx(expected)
    for journey in found:
        assert (journey.legs[0].points[0], journey.legs[-1].points[-1]) == tuple(zone.point for zone in city.zones)
        assert journey.legs[-1].end == pytest.approx(450 + journey.minutes)
        assert all(a.points[-1] == b.points[0] and a.end <= b.start + 1e-5 for a, b in pairwise(journey.legs))


@given(st.integers(0, 10**6))
def test_assignment_takes_the_way_of_least_cost(seed):
    city = random_city(seed)
    costs, loads = dijkstra(city, 0, timed=False), assign(city, hourly_trips(city))
    rides = min(costs, key=costs.get)
    assert (loads.unserved, loads.walkers, loads.riders) == (
        math.isinf(costs[rides]),
        costs[rides] < math.inf and not rides,
        rides > 0,
    )
    if rides:
        assert (sum(loads.transfers.values()), loads.direct) == (rides - 1, rides == 1)
        assert costs[rides] / 1.5 - 5 * (rides - 1) <= loads.minutes <= costs[rides] - 5 * (rides - 1) + 1e-6


@given(st.integers(0, 10**6))
def test_walks_follow_the_streets(seed):
    random = np.random.default_rng(seed)
    streets = tuple(street for street in grid_streets(6) if random.random() < 0.85)
    graph = nx.Graph((*street.shape, {"km": distance_km(*street.shape)}) for street in streets)
    corners = sorted(max(nx.connected_components(graph), key=len))
    found = nearby(Scenario(streets=streets), "walk", np.array(corners[:5]), np.array(corners), 1.1)
    lengths = [nx.single_source_dijkstra_path_length(graph, corner, 1.1, "km") for corner in corners[:5]]
    expected = {(n, corners.index(corner)): km for n, reached in enumerate(lengths) for corner, km in reached.items()}
    assert dict(zip(zip(found.source, found.to, strict=True), found.amount, strict=True)) == pytest.approx(
        expected, abs=1e-5
    )


def test_isochrones_count_people_and_jobs_by_the_timetable():
    zones = (
        place(Zone, "w", -4, 0.4, population=10),
        place(Zone, "e", 4, 0, jobs=7),
        place(Zone, "n", 0, 4, population=100),
    )
    town = make_town(zones=zones)
    # Red leaves West at 07:00 and reaches East at 07:22. Blue, from Cross at 07:29, reaches North at 07:40.
    bands = isochrones(rider_network(town, timed=True), town.stops["west"].point, 420, [10, 22.1, 39.9, 40.1])
    assert [(band.people, band.jobs) for band in bands] == [(10, 0), (10, 7), (10, 7), (110, 7)]
    assert bands[0].square_km == pytest.approx(math.pi * (0.8 / 1.25) ** 2, rel=0.08)
    assert bands[-1].outline["type"] == "MultiPolygon"


def test_the_figures_of_a_small_town(town):
    zones = (*town.zones, place(Zone, "lost", 9, 9, population=30), place(Zone, "near", 0, 0.5, population=90))
    demand = (*town.demand, Flow("w", "near", 420, 540, 400), Flow("w", "lost", 420, 540, 200))
    service = rider_service(
        replace(town, zones=zones, demand=demand, modes={"bus": replace(town.modes["bus"], capacity=40)})
    )
    assert service.figures == pytest.approx(
        {
            "riders_per_hour": 300,
            "mean_journey_min": (100 * (5 + 10 + 1 + 10 + 11) + 200 * (5 + 10 + 7.8125)) / 300,
            "transfers_per_trip": 1 / 3,
            "direct_share": 2 / 3,
            "unserved_per_hour": 100,
            "unserved_share": 0.25,
            "overloaded_links": 1,
            "people_near_stop": 90,
            "share_near_stop": 0.75,
        }
    )
    assert service.riders_between() == {("cross", "west"): 300, ("cross", "north"): 100}


def test_an_empty_city_has_figures_too():
    assert rider_service(Scenario()).figures["mean_journey_min"] is None
    assert journeys(rider_network(Scenario(), timed=True, bikes=True), (10, 0), (11, 0), 420) == []
