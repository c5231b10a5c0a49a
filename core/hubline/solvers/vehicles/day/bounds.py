"""A bound on the fleet that needs no search."""

import math

import numpy as np

from hubline.solvers.vehicles.day.problem import Day

_ROUNDING = 1e-9


def simple_fleet_bound(day: Day) -> int:
    """The fewest vehicles that could run the trips at their planned times.

    Each pool needs one for each of its trips that are under way at once, and enough range for all of its kilometres.
    """
    trips = day.trips
    bound = 0
    for pool in np.unique(trips.pool).tolist():
        own = np.flatnonzero(trips.pool == pool)
        started = np.searchsorted(trips.start[own], trips.start[own], "right")
        ended = np.searchsorted(np.sort(trips.end[own]), trips.start[own], "right")
        ranges = trips.km[own].sum() / day.modes.range_km[trips.mode[own[0]]]
        bound += max(1, int((started - ended).max()), math.ceil(ranges - _ROUNDING))
    return bound
