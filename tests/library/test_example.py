import networkx as nx
import pytest
import shapely

from hubline.evaluation.operations import key_figures
from hubline.evaluation.warnings import scenario_warnings
from hubline.scenario import checks
from hubline_example.generate import generate


def test_the_stored_city_is_what_the_generator_writes(example):
    made = generate()
    assert (made.stops.keys(), made.lines.keys()) == (example.stops.keys(), example.lines.keys())
    assert key_figures(made) == pytest.approx(key_figures(example))
    assert (len(made.streets), len(made.demand)) == (len(example.streets), len(example.demand))


def test_it_is_labelled_fictional_and_has_every_planners_inputs(example):
    assert example.settings.fictional
    assert "fictional" in example.name
    assert checks.errors(example) == scenario_warnings(example) == []
    assert {line.mode for line in example.lines.values()} == {"rail", "tram", "bus"}
    assert {station.status for station in example.bike_stations.values()} == {"existing", "candidate"}
    assert min(key_figures(example)[name] for name in ("hubs", "trucks")) >= 3


def test_its_streets_are_connected_and_only_bridges_cross_the_river(example):
    (water,) = (shapely.Polygon(area.shape) for area in example.areas if area.kind == "water")
    assert nx.is_connected(nx.Graph(street.shape for street in example.streets))
    wet = {street.name for street in example.streets if water.intersects(shapely.LineString(street.shape))}
    assert len(wet) == 5
    assert all(name.endswith("Bridge") for name in wet)


def test_demand_peaks_in_the_morning_and_unbalances_the_bikes(example):
    hourly = [sum(flow.trips for flow in example.demand if flow.start == 60 * hour) for hour in (6, 7, 8, 9)]
    assert min(hourly[1:3]) > 2 * max(hourly[0], hourly[3])
    levels = {key: station.bikes for key, station in example.bike_stations.items()}
    for flow in example.bike_demand:
        levels[flow.station] += flow.returns - flow.rentals
    assert min(levels.values()) < 0
    assert any(level > example.bike_stations[key].docks for key, level in levels.items())
