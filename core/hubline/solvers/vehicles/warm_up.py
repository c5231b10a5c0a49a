"""Call every kernel of the vehicle solvers once, so that none is compiled while a clock runs."""

import numpy as np

from hubline.solvers.vehicles.blocks import NO_TRIP
from hubline.solvers.vehicles.day.problem import Day, Depots, EmptyRuns, Modes, Penalties, Trips
from hubline.solvers.vehicles.day.riders import make_riders, transfer_waiting
from hubline.solvers.vehicles.day.search import Search
from hubline.solving.budget import Budget
from hubline.solving.result import Limits


def call_kernels() -> None:
    """Plan a day of one trip, with and without shifts. Its clock never runs out, however long compiling takes."""
    zero = np.zeros(1, np.int64)
    one = np.ones(1)
    no_trip = np.full(1, NO_TRIP)
    no_distance = np.zeros((1, 1))
    trips = Trips._make([zero] * len(Trips._fields))._replace(km=one, trusted_successor=no_trip)
    day = Day(
        trips=trips,
        modes=Modes(vehicle_cost=one, second_cost=one, km_cost=one, range_km=one),
        depots=Depots(capacity=np.ones(1, np.int64), km=no_distance, takes=np.ones((1, 1), bool)),
        empty_runs=EmptyRuns(km=no_distance, seconds_per_km=1.0, longest_km=1.0, longest_layover=1),
        penalties=Penalties(),
    )
    riders = make_riders(trips, [], no_trip, one)
    budget = Budget(Limits(seconds=1e9), None)
    search = Search(day, riders, seed=0)
    search.with_shifts(search.at_fixed_times(budget).smallest, 0, [1.0], budget)
    transfer_waiting(riders, zero)
