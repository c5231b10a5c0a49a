"""A first schedule, which is also the answer if time runs out at once."""

import numpy as np

from hubline.solvers.vehicles.blocks import NO_TRIP
from hubline.solvers.vehicles.day.links import can_follow, gap_between, least_link_cost
from hubline.solvers.vehicles.day.problem import Day
from hubline.solving.arrays import FAR, Flags, Ints
from hubline.solving.compiled import kernel


def greedy_successors(day: Day) -> Ints:
    """Keep the trusted links, and give each other trip in turn to the cheapest free vehicle, or else to a new one.

    No trip is shifted. If the trusted links are those of today's blocks, the fleet is thus no larger than today's.
    """
    successor = np.full(day.trip_count, NO_TRIP)
    no_shift = np.zeros(day.trip_count, np.int64)
    is_taken = np.zeros(day.trip_count, bool)
    _chain(day.with_shifts_up_to(0), no_shift, np.zeros(day.trip_count, np.int64), is_taken, successor)
    return successor


@kernel
def _chain(day: Day, shift: Ints, free: Ints, is_taken: Flags, successor: Ints) -> None:
    """`free` is room for the trips so far that have no successor, and `is_taken` marks those with a predecessor."""
    free_count = 0
    for trip in range(len(successor)):
        chosen = -1
        least = FAR
        for place in range(0 if is_taken[trip] else free_count):
            before = free[place]
            if gap_between(day, shift, before, trip) >= 0 and can_follow(day, before, trip):
                cost = least_link_cost(day, shift, before, trip, 0.0)
                if cost < least:
                    least = cost
                    chosen = place
        if chosen >= 0:
            successor[free[chosen]] = trip
            free_count -= 1
            free[chosen] = free[free_count]

        trusted = day.trips.trusted_successor[trip]
        if trusted != NO_TRIP and can_follow(day, trip, trusted):
            successor[trip] = trusted
            is_taken[trusted] = True
        else:
            free[free_count] = trip
            free_count += 1
