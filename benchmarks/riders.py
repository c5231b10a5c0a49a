"""Journey queries on Porto Alegre, against one NetworkX Dijkstra over its footways. `python -m benchmarks.riders`."""

import statistics
import time
from collections.abc import Callable
from dataclasses import replace

import networkx as nx
import numpy as np

from benchmarks.common import row, shared
from hubline import import_city
from hubline.geo import path_km
from hubline.routing.assignment import prepare_routing
from hubline.routing.journeys import journeys
from hubline.routing.network import rider_network
from hubline.routing.reach import isochrones


def main() -> None:
    files = {"gtfs": "gtfs.zip", "population": "population.csv", "streets": "streets.osm.pbf"}
    city = import_city({kind: shared(f"data/porto-alegre/{name}") for kind, name in files.items()}).scenario
    footways = nx.Graph((s.shape[0], s.shape[-1], {"weight": path_km(s.shape)}) for s in city.streets if s.walk)
    corners, random = sorted(max(nx.connected_components(footways), key=len)), np.random.default_rng(0)
    pairs = [(corners[a], corners[b]) for a, b in random.integers(len(corners), size=(40, 2))]
    prepare_routing(None)
    network, start = rider_network(city, timed=True), city.settings.start
    queries: dict[str, Callable[..., object]] = {
        "One Dijkstra": lambda a, _: nx.single_source_dijkstra_path_length(footways, a),
        "Journeys": lambda a, b: journeys(network, a, b, start),
        "Journeys, straight after an edit": lambda a, b: journeys(
            rider_network(replace(city), timed=True), a, b, start
        ),
        "Isochrones": lambda a, _: isochrones(network, a, start, [15, 30, 45, 60]),
    }
    row("Query", "Median ms", "Slowest ms", "Median ÷ one Dijkstra")
    baseline = 0.0
    for title, query in queries.items():
        laps = []
        for pair in pairs:
            began = time.perf_counter()
            query(*pair)
            laps.append(1000 * (time.perf_counter() - began))
        baseline = baseline or statistics.median(laps)
        row(title, f"{statistics.median(laps):.0f}", f"{max(laps):.0f}", f"{statistics.median(laps) / baseline:.1f}")


if __name__ == "__main__":
    main()
