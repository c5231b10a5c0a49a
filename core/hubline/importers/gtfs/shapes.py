"""Cut a trip's shape into the links between its stops."""

from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray

from hubline.geo import distance_km, in_space, path_km
from hubline.importers.gtfs.source import FeedFiles
from hubline.scenario.model import Link, Stop

_FURTHEST_FROM_SHAPE_KM = 0.3
_TOLERANCE_DEGREES = 2e-5


def read_shapes(files: FeedFiles) -> dict[str, NDArray[np.float64]]:
    """Each shape's points, without those that move it by less than about two metres."""
    table = files.table("shapes.txt", ["shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence"], may_lack=True)
    points = np.column_stack([table.numbers("shape_pt_lon"), table.numbers("shape_pt_lat")])
    shape, sequence = table.columns["shape_id"].codes, table.numbers("shape_pt_sequence", required=True)
    order = np.lexsort((sequence, shape))
    order = order[(abs(points[order]) <= (180, 90)).all(axis=1)]
    names = table.columns["shape_id"].values.to_pylist()
    return {
        names[shape[rows[0]]]: shapely.get_coordinates(
            shapely.simplify(shapely.linestrings(points[rows]), _TOLERANCE_DEGREES)
        )
        for rows in np.split(order, np.flatnonzero(np.diff(shape[order])) + 1)
        if len(rows) > 1
    }


def cut_shape(shape: NDArray[np.float64], stops: list[Stop]) -> list[Link]:
    """The links that the shape covers. It does not cover those of a stop that lies far from it."""
    segment, along, off = _match(in_space(shape), in_space([stop.point for stop in stops]))
    feet = shape[segment] + along[:, None] * (shape[segment + 1] - shape[segment])
    links = []
    for (i, a), (j, b) in pairwise(enumerate(stops)):
        if max(off[i], off[j]) <= _FURTHEST_FROM_SHAPE_KM:
            via = tuple((lon, lat) for lon, lat in shape[segment[i] + 1 : segment[j] + 1].round(6).tolist())
            km = max(path_km([tuple(feet[i]), *via, tuple(feet[j])]), distance_km(a.point, b.point))
            links.append(Link(a.id, b.id, round(km, 4), via=via))
    return links


def _match(
    shape: NDArray[np.float64], stops: NDArray[np.float64]
) -> tuple[NDArray[np.intp], NDArray[np.float64], NDArray[np.float64]]:
    """Each stop's segment, how far along it the stop lies (0 to 1), and its distance from it.

    The stops keep their order along the shape, at the least total distance. Taking each stop's nearest segment
    would go wrong on loops, and wherever a route uses a street twice.
    """
    step = np.diff(shape, axis=0)
    offset = stops[:, None] - shape[None, :-1]
    along = ((offset * step).sum(axis=2) / ((step**2).sum(axis=1) + 1e-12)).clip(0, 1)
    off = np.linalg.norm(offset - along[..., None] * step, axis=2)
    total = off.copy()
    for stop in range(1, len(stops)):
        total[stop] += np.minimum.accumulate(total[stop - 1])
    segment, limit = np.zeros(len(stops), dtype=np.intp), len(step)
    for stop in reversed(range(len(stops))):
        segment[stop] = total[stop, :limit].argmin()
        limit = segment[stop] + 1
    chosen = np.arange(len(stops)), segment
    return segment, along[chosen], off[chosen]
