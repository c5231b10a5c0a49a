"""Who travels: zones, commutes with a morning peak, and the shared bikes."""

import math
from collections.abc import Iterator
from typing import Literal

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from hubline.scenario.model import BikeFlow, BikeStation, Flow, Truck, Zone
from hubline_example import layout
from hubline_example.layout import XY
from hubline_example.streets import nearest
from hubline_example.terrain import on_globe

# The share of a morning's trips in each hour.
_HOURS = {6: 0.14, 7: 0.36, 8: 0.34, 9: 0.16}
_TRANSIT_TRIPS = 17_000
_BIKE_TRIPS = 1_300
_EXISTING_STATIONS, _CANDIDATE_STATIONS = 26, 22
_BIKE_PERIOD_MIN = 10


def spread_out(nodes: list[XY], number: int, taken: list[XY]) -> list[XY]:
    """Choose nodes one by one, each as far as can be from those before."""
    chosen = list(taken)
    for _ in range(number):
        chosen.append(nodes[int(cdist(nodes, chosen).min(axis=1).argmax())])
    return chosen[len(taken) :]


def make_zones(random: np.random.Generator, streets: nx.Graph) -> dict[XY, Zone]:
    zones: dict[XY, Zone] = {}
    for district in layout.DISTRICTS:
        nodes = sorted(node for node, home in streets.nodes(data="district") if home == district.name)
        centre = nearest(nodes, district.centre)
        inner = [node for node in nodes if math.dist(node, centre) < 0.7 * district.radius]
        places = [centre, *spread_out(inner, 3 if district.radius > 1 else 1, [centre])]
        people, jobs = random.dirichlet([8] * len(places)), random.dirichlet([12] + [4] * (len(places) - 1))
        for number, place in enumerate(places):
            key, name = f"z{len(zones) + 1}", f"{district.name} {number + 1}"
            sizes = round(district.population * people[number]), round(district.jobs * jobs[number])
            zones[place] = Zone(key, name, *on_globe(place)[0][::-1], *sizes)
    return zones


def _gravity(
    places: list[XY], homes: NDArray[np.float64], jobs: NDArray[np.float64], decay_km: float
) -> NDArray[np.float64]:
    """Each pair's share of the trips. Most go from home to work, and nobody rides what is a short walk."""
    km = cdist(places, places)
    shares = np.outer(homes + 0.15 * jobs, jobs + 0.15 * homes) * np.exp(-km / decay_km) * (km > 0.9)
    return np.asarray(shares / shares.sum())


def make_flows(random: np.random.Generator, zones: dict[XY, Zone]) -> Iterator[Flow]:
    rows = list(zones.values())
    shares = _gravity(list(zones), np.array([z.population for z in rows]), np.array([z.jobs for z in rows]), 9)
    for hour, share in _HOURS.items():
        trips = random.poisson(_TRANSIT_TRIPS * share * shares)
        for i, j in np.argwhere(trips).tolist():
            yield Flow(rows[i].id, rows[j].id, 60 * hour, 60 * hour + 60, int(trips[i, j]))


def make_bike_stations(random: np.random.Generator, streets: nx.Graph, stops: dict[XY, str]) -> dict[XY, BikeStation]:
    """Stations exist in the inner city, first of all beside its hubs. Candidates lie further out."""
    nodes = sorted(
        node for node, home in streets.nodes(data="district") if home and streets.degree[node] > 3 and node not in stops
    )
    inner = [node for node in nodes if math.hypot(node[0], node[1] - 0.4) < 2.9]
    at_hubs = [nearest(nodes, place) for place, name in stops.items() if name in layout.HUBS[:6]]
    existing = at_hubs + spread_out(inner, _EXISTING_STATIONS - len(at_hubs), at_hubs)
    candidates = spread_out([node for node in nodes if math.hypot(*node) < 5.5], _CANDIDATE_STATIONS, existing)
    stations: dict[XY, BikeStation] = {}
    for number, node in enumerate(existing + candidates, start=1):
        corner = " & ".join(sorted({edge["name"] for edge in streets[node].values()})[:2])
        name = f"{stops[nearest(list(stops), node)]} bikes" if node in at_hubs else corner
        docks = 30 if node in at_hubs else int(random.integers(7, 12)) * 2
        bikes = round(docks * random.uniform(0.35, 0.65)) if node in existing else 0
        status: Literal["existing", "candidate"] = "existing" if node in existing else "candidate"
        stations[node] = BikeStation(f"b{number}", name, *on_globe(node)[0][::-1], status, docks, bikes)
    return stations


def make_bike_flows(
    random: np.random.Generator, stations: dict[XY, BikeStation], zones: dict[XY, Zone]
) -> Iterator[BikeFlow]:
    """Bikes drain from where people live to where they work, so stations run empty and full without trucks."""
    places = [place for place, station in stations.items() if station.status == "existing"]
    near = np.exp(-cdist(places, list(zones)) / 0.45)
    homes, jobs = (near @ [getattr(zone, field) for zone in zones.values()] for field in ("population", "jobs"))
    starts = np.arange(6 * 60, 10 * 60, _BIKE_PERIOD_MIN)
    peak = np.exp(-(((starts - 7.9 * 60) / 70) ** 2))
    trips = random.poisson(_BIKE_TRIPS * (peak / peak.sum())[:, None, None] * _gravity(places, homes, jobs, 3))
    for period, start in enumerate(starts.tolist()):
        for index, place in enumerate(places):
            rentals, returns = int(trips[period, index].sum()), int(trips[period - 1, :, index].sum()) * (period > 0)
            if rentals or returns:
                yield BikeFlow(stations[place].id, start, start + _BIKE_PERIOD_MIN, rentals, returns)


def make_trucks(streets: nx.Graph) -> Iterator[Truck]:
    for number, depot in enumerate(((1.6, 1.2), (-1.2, -1.9), (-1.3, 2.9)), start=1):
        yield Truck(f"t{number}", f"Truck {number}", *on_globe(nearest(list(streets), depot))[0][::-1], 20, 8)
