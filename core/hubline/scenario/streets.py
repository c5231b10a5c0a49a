"""The streets as a graph, for walking, cycling or driving."""

import threading
from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from hubline.geo import Point, distance_km, in_space
from hubline.scenario.model import Scenario, Street

Travel = Literal["walk", "bike", "drive"]

# A place further than this from any street lies outside the mapped area.
_FURTHEST_FROM_STREET_KM = 0.25
# Long streets get points about 50 m apart, so that a place joins them close by.
_POINT_EVERY_DEGREES = 0.0005
_FEWEST_CONNECTED_POINTS = 200
_CACHED_GRAPHS = 6


@dataclass(frozen=True)
class Way:
    """`via` holds the points between the two places. `minutes` is for driving."""

    via: tuple[Point, ...]
    km: float
    minutes: float


class StreetGraph:
    """`km` and `minutes` are matrices over `points`. Places join only the parts that are well connected."""

    def __init__(self, streets: tuple[Street, ...], travel: Travel) -> None:
        self._travel = travel
        usable = [street for street in streets if getattr(street, travel)]
        sizes = [len(street.shape) for street in usable]
        corners = np.array([point for street in usable for point in street.shape]).reshape(-1, 2)
        lines = shapely.linestrings(corners, indices=np.repeat(np.arange(len(usable)), sizes)) if usable else []
        self.points, street = shapely.get_coordinates(
            shapely.segmentize(lines, _POINT_EVERY_DEGREES), return_index=True
        )
        step = np.flatnonzero(street[:-1] == street[1:])
        ends = np.flatnonzero((np.diff(street, prepend=-1) != 0) | (np.diff(street, append=-1) != 0))
        _, first, same = np.unique(self.points[ends], axis=0, return_index=True, return_inverse=True)
        node, space = np.arange(len(street)), in_space(self.points)
        node[ends] = ends[first][same]
        one_way = [s.oneway and travel != "walk" and not (travel == "bike" and s.contraflow) for s in usable]
        back = step[~np.array(one_way, dtype=bool)[street[step]]]
        tail, head, owner = node[np.r_[step, back + 1]], node[np.r_[step + 1, back]], street[np.r_[step, back]]
        once = np.unique(tail * len(node) + head, return_index=True)[1]
        km = np.linalg.norm(space[tail] - space[head], axis=1)[once] + 1e-9
        speed = np.array([s.speed_kmh for s in usable])[owner[once]]
        self.km = csr_matrix((km, (tail[once], head[once])), shape=(len(node),) * 2)
        self.minutes = csr_matrix((60 * km / speed, (tail[once], head[once])), shape=(len(node),) * 2)
        part = connected_components(self.km, connection="strong")[1]
        size = np.bincount(part)[part]
        self._entries = np.flatnonzero(size >= min(_FEWEST_CONNECTED_POINTS, size.max(initial=2)))
        self._tree = KDTree(space[self._entries])

    def join(self, places: ArrayLike, choices: int = 1) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        """The points nearest to each place and the km to them. Outside the mapped area, the point is -1."""
        km, nearest = self._tree.query(in_space(places), choices, distance_upper_bound=_FURTHEST_FROM_STREET_KM)
        return np.r_[self._entries, -1][nearest], km

    def route(self, a: Point, b: Point) -> Way | None:
        """The shortest way, or for driving the quickest. None if the streets hold no reasonable one.

        A driver may start and end at one of several points, since the nearest can be on the wrong carriageway.
        """
        drives = self._travel == "drive"
        nodes, off = (values.reshape(2, -1) for values in self.join([a, b], 3 if drives else 1))
        if (nodes[:, 0] < 0).any():
            return None
        starts, ends = nodes[0, nodes[0] >= 0], nodes[1, nodes[1] >= 0]
        per_km, matrix = (4, self.minutes) if drives else (1, self.km)
        joining = 3 * per_km * (off[0, : len(starts), None] + off[1, None, : len(ends)])
        # Most ways are found by the first, much smaller search.
        for reach in (distance_km(a, b) + 0.3, 3 * distance_km(a, b) + 2):
            cost, before = dijkstra(matrix, indices=starts, return_predecessors=True, limit=per_km * reach)
            start, end = np.unravel_index((cost[:, ends] + joining).argmin(), joining.shape)
            if cost[start, ends[end]] + joining[start, end] <= per_km * reach + joining.min():
                break
        if np.isinf(cost[start, ends[end]]):
            return None
        path = [ends[end]]
        while path[-1] != starts[start]:
            path.append(before[start, path[-1]])
        points = self.points[path[::-1]]
        km = np.linalg.norm(np.diff(in_space([a, *points, b]), axis=0), axis=1).sum()
        corners = shapely.get_coordinates(shapely.simplify(shapely.linestrings([a, *points, b]), 1e-5))[1:-1].round(6)
        return Way(tuple(map(tuple, corners.tolist())), float(km), float(cost[start, ends[end]]) if drives else 0.0)


_lock = threading.Lock()
_graphs: dict[tuple[int, Travel], tuple[tuple[Street, ...], StreetGraph]] = {}


def street_graph(scenario: Scenario, travel: Travel) -> StreetGraph:
    """Edits share the streets, so their graph is kept. Holding on to them keeps their identity from being reused."""
    with _lock:
        key = id(scenario.streets), travel
        _graphs[key] = _graphs.pop(key) if key in _graphs else (scenario.streets, StreetGraph(scenario.streets, travel))
        if len(_graphs) > _CACHED_GRAPHS:
            del _graphs[next(iter(_graphs))]
        return _graphs[key][1]
