"""A street grid for each district, joined to its neighbours, across the river and out to the towns."""

import math
from itertools import pairwise, product

import networkx as nx
import numpy as np
import shapely
from scipy.spatial import KDTree

from hubline.scenario.model import Street
from hubline_example import layout
from hubline_example.layout import XY
from hubline_example.terrain import Terrain, on_globe, smooth

_SPEED_KMH = {"local": 25, "main": 40}


def make_streets(random: np.random.Generator, terrain: Terrain) -> nx.Graph:
    """Nodes are positions, with their `district` if they have one. Edges have `km`, `name` and `kind`."""
    graph = nx.Graph()
    closed = shapely.union_all([terrain.water.buffer(0.04), *terrain.parks.values()])
    for district in layout.DISTRICTS:
        _add_grid(graph, random, district, terrain.districts[district.name].buffer(-0.05).difference(closed))
    _join_districts(graph, closed)
    graph = graph.subgraph(node for part in nx.connected_components(graph) if len(part) > 8 for node in part).copy()
    for name, x in layout.BRIDGES.items():
        _add_bridge(graph, terrain, name, x)
    for start, end in layout.COUNTRY_ROADS:
        _add_country_road(graph, random, start, end)
    return graph


def nearest(nodes: list[XY], place: XY) -> XY:
    return min(nodes, key=lambda node: math.dist(node, place))


def _add(graph: nx.Graph, a: XY, b: XY, name: str, kind: str = "local") -> None:
    graph.add_edge(a, b, km=math.dist(a, b), name=name, kind=kind)


def _add_grid(graph: nx.Graph, random: np.random.Generator, district: layout.District, land: shapely.Geometry) -> None:
    """The grid is bent a little, and some streets are missing, as in a town that grew."""
    reach, turn = math.ceil(1.4 * district.radius / district.block), math.radians(district.angle)
    bend, nodes = random.uniform(0, 2 * math.pi, 2), {}
    for i, j in product(range(-reach, reach + 1), repeat=2):
        u, v = district.block * (
            np.array([i, j]) + 0.35 * np.sin(np.array([j, i]) / 2.2 + bend) + random.normal(0, 0.04, 2)
        )
        x, y = u * math.cos(turn) - v * math.sin(turn), u * math.sin(turn) + v * math.cos(turn)
        node = (round(float(district.centre[0] + x), 3), round(float(district.centre[1] + y), 3))
        if shapely.contains_xy(land, *node):
            nodes[i, j] = node
    names = random.permutation(layout.STREET_NAMES).tolist()
    for (i, j), node in nodes.items():
        for other, name in (((i + 1, j), f"{names[j + reach]} Street"), ((i, j + 1), f"{names[-1 - i - reach]} Road")):
            if other in nodes and random.random() > 0.07 and land.contains(shapely.LineString([node, nodes[other]])):
                graph.add_nodes_from([node, nodes[other]], district=district.name)
                _add(graph, node, nodes[other], name)


def _join_districts(graph: nx.Graph, closed: shapely.Geometry) -> None:
    """Link the loose ends of neighbouring grids, shortest first and each only once."""
    nodes, joined = list(graph), set[XY]()
    pairs = sorted((math.dist(nodes[i], nodes[j]), nodes[i], nodes[j]) for i, j in KDTree(nodes).query_pairs(0.45))
    for _, a, b in pairs:
        apart = graph.nodes[a]["district"] != graph.nodes[b]["district"]
        if apart and joined.isdisjoint((a, b)) and not closed.intersects(shapely.LineString([a, b])):
            _add(graph, a, b, next(iter(graph[a].values()))["name"])
            joined |= {a, b}


def _add_bridge(graph: nx.Graph, terrain: Terrain, name: str, x: float) -> None:
    _, y, half_width = terrain.river[abs(terrain.river[:, 0] - x).argmin()].tolist()
    ends = []
    for side in (-1, 1):
        end = (x, round(y + side * (half_width + 0.06), 3))
        bank = [node for node in graph if side * (node[1] - np.interp(node[0], *terrain.river[:, :2].T)) > 0]
        _add(graph, nearest(bank, (x, end[1] + side * 0.1)), end, name, "main")
        ends.append(end)
    _add(graph, ends[0], ends[1], name, "main")


def _add_country_road(graph: nx.Graph, random: np.random.Generator, start: str, end: str) -> None:
    centres = {district.name: district.centre for district in layout.DISTRICTS}
    a, b = (
        nearest([node for node, home in graph.nodes(data="district") if home == own], centres[other])
        for own, other in ((start, end), (end, start))
    )
    bends = np.linspace(a, b, 4)[1:-1] + random.normal(0, 0.04 * math.dist(a, b), (2, 2))
    middle = [(x, y) for x, y in smooth([a, *bends, b], 5)[1:-1].round(3).tolist()]
    for p, q in pairwise([a, *middle, b]):
        _add(graph, p, q, f"{start} Road", "main")


def street_rows(graph: nx.Graph) -> tuple[Street, ...]:
    edges = sorted((*sorted((a, b)), edge["name"], edge["kind"]) for a, b, edge in graph.edges(data=True))
    return tuple(Street(on_globe([a, b]), name, kind, _SPEED_KMH[kind]) for a, b, name, kind in edges)
