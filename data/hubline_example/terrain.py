"""Water, parks and built-up land."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import make_interp_spline

from hubline.geo import EARTH_RADIUS_KM, Point
from hubline.scenario.model import Area
from hubline_example import layout

# In the open Atlantic, so that nobody takes it for a real place.
_CENTRE = (-30.0, 45.0)
_KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)


def on_globe(points: ArrayLike) -> tuple[Point, ...]:
    scale = _KM_PER_DEGREE * np.array([math.cos(math.radians(_CENTRE[1])), 1])
    return tuple((lon, lat) for lon, lat in (_CENTRE + np.reshape(points, (-1, 2)) / scale).round(5).tolist())


def smooth(points: ArrayLike, steps: int) -> NDArray[np.float64]:
    """A curve through the points, with `steps` pieces from each to the next."""
    knots = np.asarray(points, dtype=float)
    spline = make_interp_spline(np.arange(len(knots)), knots, k=min(2, len(knots) - 1))
    return np.asarray(spline(np.linspace(0, len(knots) - 1, steps * (len(knots) - 1) + 1)))


@dataclass(frozen=True)
class Terrain:
    """Shapely geometries in km. `river` holds x, y and half width along the middle of the stream."""

    river: NDArray[np.float64]
    water: Any
    parks: dict[str, Any]
    districts: dict[str, Any]

    def areas(self) -> tuple[Area, ...]:
        def outline(polygon: Any) -> tuple[Point, ...]:
            largest = max(shapely.get_parts(polygon), key=lambda part: part.area)
            return on_globe(largest.simplify(0.008).exterior.coords)

        return (
            *(Area(outline(polygon), "town", name) for name, polygon in self.districts.items()),
            *(Area(outline(polygon), "park", name) for name, polygon in self.parks.items()),
            Area(outline(self.water), "water"),
        )


def make_terrain(random: np.random.Generator) -> Terrain:
    river = smooth(layout.RIVER, 10)
    circles = shapely.buffer(shapely.points(river[:, :2]), river[:, 2])
    stream = shapely.union_all(shapely.convex_hull(shapely.union(circles[:-1], circles[1:])))
    sea = shapely.Polygon([*smooth(layout.COAST, 10), (45, -22), (45, 22)])
    water = stream.union(sea).buffer(0.3).buffer(-0.3)
    parks = {name: _blob(random, centre, radius) for name, (centre, radius) in layout.PARKS.items()}
    centres = shapely.multipoints([district.centre for district in layout.DISTRICTS])
    cells = shapely.get_parts(shapely.voronoi_polygons(centres, ordered=True))
    districts = {
        district.name: _blob(random, district.centre, 1.2 * district.radius).intersection(cell).difference(water)
        for district, cell in zip(layout.DISTRICTS, cells, strict=True)
    }
    return Terrain(river, water, parks, districts)


def _blob(random: np.random.Generator, centre: layout.XY, radius: float) -> Any:
    angle = np.linspace(0, 2 * math.pi, 48, endpoint=False)
    wobble = sum(0.12 / wave * np.sin(wave * angle + random.uniform(0, 2 * math.pi)) for wave in (2, 3, 5))
    return shapely.Polygon(centre + (radius * (1 + wobble) * np.array([np.cos(angle), np.sin(angle)])).T)
