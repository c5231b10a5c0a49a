"""The rules and costs of a link, which is one vehicle running the trip `after` next after the trip `before`.

Every method reads them here. A link from NO_TRIP is a pull-out from the depot, and a link to NO_TRIP a pull-in.
"""

import math

from hubline.solvers.vehicles.blocks import NO_TRIP
from hubline.solvers.vehicles.day.problem import NO_DEPOT, Day
from hubline.solving.arrays import FAR, Ints
from hubline.solving.compiled import inline_kernel

_ROUNDING_S = 1e-6


@inline_kernel
def direct_km(day: Day, before: int, after: int) -> float:
    """The length of the empty run from the one trip straight to the other."""
    return float(day.empty_runs.km[day.trips.destination[before], day.trips.origin[after]])


@inline_kernel
def least_gap(day: Day, before: int, after: int) -> int:
    """The seconds that a vehicle needs from the end of the one trip to the start of the other."""
    trips = day.trips
    km = direct_km(day, before, after)
    needed = math.ceil(km * day.empty_runs.seconds_per_km - _ROUNDING_S) + trips.layover[after]
    if trips.trusted_successor[before] == after:
        needed = min(needed, trips.start[after] - trips.end[before])
    if km > day.empty_runs.longest_km:
        # Only a break in its depot takes a vehicle further than the longest empty run.
        needed = max(needed, day.empty_runs.longest_layover + 1)
    return int(needed)


@inline_kernel
def gap_between(day: Day, shift: Ints, before: int, after: int) -> int:
    """The seconds that the vehicle has, with the trips so shifted."""
    return int(day.trips.start[after] + shift[after] - day.trips.end[before] - shift[before])


@inline_kernel
def can_follow(day: Day, before: int, after: int) -> bool:
    """Whether the link keeps the rules for some shifts of its two trips."""
    if before == NO_TRIP or after == NO_TRIP:
        return True
    trips = day.trips
    if after <= before or trips.pool[before] != trips.pool[after]:
        return False
    if direct_km(day, before, after) > day.empty_runs.longest_km and day.depots.takes[NO_DEPOT, trips.mode[before]]:
        return False
    widest_gap = trips.start[after] + trips.latest_shift[after] - trips.end[before] - trips.earliest_shift[before]
    return bool(widest_gap >= least_gap(day, before, after))


@inline_kernel
def lateness(day: Day, shift: Ints, before: int, after: int) -> int:
    """The seconds that the link lacks, with the trips so shifted. A schedule keeps the rules only if this is 0."""
    if before == NO_TRIP or after == NO_TRIP:
        return 0
    return max(0, least_gap(day, before, after) - gap_between(day, shift, before, after))


@inline_kernel
def _km_by_depot(day: Day, before: int, after: int, depot: int) -> float:
    """The length of a pull-in, a pull-out, or both. Without a depot, a vehicle still has to reach its next trip."""
    km = 0.0
    if before != NO_TRIP:
        km += day.depots.km[depot, day.trips.destination[before]]
    if after != NO_TRIP:
        km += day.depots.km[depot, day.trips.origin[after]]
    if depot == NO_DEPOT and before != NO_TRIP and after != NO_TRIP:
        km = direct_km(day, before, after)
    return km


@inline_kernel
def link_km(day: Day, shift: Ints, before: int, after: int, depot: int) -> float:
    """The kilometres that a vehicle of this depot drives empty on the link."""
    is_pull = before == NO_TRIP or after == NO_TRIP
    if is_pull or gap_between(day, shift, before, after) > day.empty_runs.longest_layover:
        return _km_by_depot(day, before, after, depot)
    return direct_km(day, before, after)


@inline_kernel
def link_cost(day: Day, shift: Ints, before: int, after: int, depot: int, late_second_cost: float) -> float:
    """The cost of the link for a vehicle of this depot, with its penalties. A pull-out includes the vehicle's own.

    Lateness is charged in seconds of paid time, and each further minute at a higher rate, because two links that lack
    a minute each are easier to mend than one that lacks two.
    """
    mode = day.trips.mode[after if before == NO_TRIP else before]
    second_cost = day.modes.second_cost[mode]
    km_cost = day.modes.km_cost[mode]
    unpaid_km_cost = km_cost + day.empty_runs.seconds_per_km * second_cost
    if before == NO_TRIP or after == NO_TRIP:
        vehicle_cost = day.modes.vehicle_cost[mode] if before == NO_TRIP else 0.0
        return float(vehicle_cost + unpaid_km_cost * _km_by_depot(day, before, after, depot))

    penalties = day.penalties
    late = lateness(day, shift, before, after)
    seconds = late_second_cost * late * (1 + late / 60)
    if day.trips.line[before] != day.trips.line[after]:
        seconds += penalties.line_change
    gap = gap_between(day, shift, before, after)
    if gap > day.empty_runs.longest_layover:
        seconds += penalties.depot_break
        return float(seconds * second_cost + unpaid_km_cost * _km_by_depot(day, before, after, depot))
    km = direct_km(day, before, after)
    seconds += gap + late
    if km > 0:
        seconds += penalties.empty_run + penalties.empty_km * km
    return float(seconds * second_cost + km_cost * km)


@inline_kernel
def least_link_cost(day: Day, shift: Ints, before: int, after: int, late_second_cost: float) -> float:
    """The cost of the link for a vehicle of whichever depot suits it best."""
    mode = day.trips.mode[after if before == NO_TRIP else before]
    least = FAR
    for depot in range(len(day.depots.capacity)):
        if day.depots.takes[depot, mode]:
            least = min(least, link_cost(day, shift, before, after, depot, late_second_cost))
    return least
