"""Grow the example city from a seed."""

import numpy as np

from hubline.scenario.model import Depot, Scenario, Settings
from hubline_example import demand
from hubline_example.service import with_a_week_of_trips
from hubline_example.streets import make_streets, nearest, street_rows
from hubline_example.terrain import make_terrain, on_globe
from hubline_example.transit import Transit

SEED = 7
_DEPOT = (2.9, 0.9)


def generate(seed: int = SEED) -> Scenario:
    random = np.random.default_rng(seed)
    terrain = make_terrain(random)
    streets = make_streets(random, terrain)
    transit = Transit(random, streets)
    zones = demand.make_zones(random, streets)
    stations = demand.make_bike_stations(random, streets, transit.stop_places)
    depot = Depot("depot", "Docklands depot", *on_globe(nearest(list(streets), _DEPOT))[0][::-1], 90, ("bus", "tram"))
    city = Scenario(
        name="Aldermouth (fictional)",
        settings=Settings(
            fictional=True,
            demand_source="synthetic, from a gravity model of the fictional city’s homes and jobs.",
            notes=(f"Aldermouth is fictional. Its streets, lines and demand were generated from seed {seed}.",),
        ),
        stops=transit.stops(),
        links=transit.links,
        lines=transit.lines,
        bike_stations={station.id: station for station in stations.values()},
        trucks={truck.id: truck for truck in demand.make_trucks(streets)},
        zones=tuple(zones.values()),
        demand=tuple(demand.make_flows(random, zones)),
        bike_demand=tuple(demand.make_bike_flows(random, stations, zones)),
        streets=street_rows(streets),
        areas=terrain.areas(),
        depots={depot.id: depot},
    )
    return with_a_week_of_trips(city)
