"""The moves of the search, as kernels: shifting a string of trips, and swapping the tails of two blocks.

The number of vehicles stays as it is. Lateness and kilometres beyond the range are allowed, at a price.
"""

import math
from typing import NamedTuple

from hubline.solvers.vehicles.blocks import NO_TRIP
from hubline.solvers.vehicles.day.links import can_follow, lateness, link_cost, link_km
from hubline.solvers.vehicles.day.problem import SHIFT_STEP_S, Day
from hubline.solvers.vehicles.day.riders import Riders, waiting_around
from hubline.solving.arrays import FAR, Floats, Ints
from hubline.solving.chance import Dice, below, uniform
from hubline.solving.compiled import inline_kernel, kernel


class State(NamedTuple):
    """A schedule that the moves change in place.

    Attributes:
        successor: By trip, the next trip of its vehicle.
        predecessor: By trip, the trip before.
        vehicle: By trip, its vehicle.
        shift: By trip, the seconds of its shift.
        km_so_far: By trip, what its vehicle has driven when the trip ends.
        first_trip: By vehicle, its first trip.
        depot: By vehicle, its depot.
        km: By vehicle, what it drives in the day.
    """

    successor: Ints
    predecessor: Ints
    vehicle: Ints
    shift: Ints
    km_so_far: Floats
    first_trip: Ints
    depot: Ints
    km: Floats


class Weights(NamedTuple):
    """What the search adds to the cost: for a rider's second of waiting, in money; and for a second of lateness and
    a kilometre beyond the range, in seconds of the vehicle's paid time.
    """

    waiting_second: float
    late_second: float
    excess_km: float


class MoveShares(NamedTuple):
    """How often each choice is made.

    Attributes:
        shift: The share of the moves that shift trips. The others swap tails.
        longer_string: The chance that a shift takes the vehicle's next trip along although it need not.
        near_swap: The share of the swaps that link a trip to one of its cheapest successors. The others are with any
            vehicle, which is how a vehicle with kilometres to spare is found.
    """

    shift: float
    longer_string: float
    near_swap: float


@kernel
def make_moves(
    day: Day,
    riders: Riders,
    state: State,
    near_successors: Ints,
    weights: Weights,
    shares: MoveShares,
    temperature: float,
    move_count: int,
    dice: Dice,
) -> None:
    """Try so many moves, and keep those that pass the Metropolis test at this temperature."""
    for _ in range(move_count):
        trip = below(dice, len(state.successor))
        tolerated = -temperature * math.log(1 - uniform(dice))
        if uniform(dice) < shares.shift:
            _try_shift(day, riders, state, weights, trip, shares.longer_string, tolerated, dice)
            continue
        if uniform(dice) < shares.near_swap:
            before = trip
            after = near_successors[trip, below(dice, near_successors.shape[1])]
            if after == NO_TRIP:
                continue
            vehicle = state.vehicle[before]
        else:
            after = trip
            vehicle = below(dice, len(state.first_trip))
            before = _last_before(day, state, vehicle, after)
        if day.trips.pool[state.first_trip[vehicle]] == day.trips.pool[after]:
            _try_tail_swap(day, state, weights, vehicle, before, after, tolerated)


@inline_kernel
def _last_before(day: Day, state: State, vehicle: int, after: int) -> int:
    """The vehicle's last trip that `after` can follow, or NO_TRIP."""
    before = NO_TRIP
    trip = state.first_trip[vehicle]
    while trip != NO_TRIP and trip < after:
        before = trip
        trip = state.successor[trip]
    while not can_follow(day, before, after):
        before = state.predecessor[before]
    return before


@inline_kernel
def _try_shift(
    day: Day,
    riders: Riders,
    state: State,
    weights: Weights,
    first: int,
    longer_string: float,
    tolerated: float,
    dice: Dice,
) -> None:
    """Move a trip to another of its times. It pushes along the trips of its vehicle that are then in its way."""
    earliest = day.trips.earliest_shift
    latest = day.trips.latest_shift
    other_times = (latest[first] - earliest[first]) // SHIFT_STEP_S
    if other_times == 0:
        return
    step = earliest[first] + SHIFT_STEP_S * below(dice, other_times) - state.shift[first]
    if step >= 0:
        step += SHIFT_STEP_S
    onward = state.successor if step > 0 else state.predecessor

    change = 0.0
    moved = 0
    trip = first
    while trip != NO_TRIP and earliest[trip] <= state.shift[trip] + step <= latest[trip]:
        change -= _cost_around(day, riders, state, weights, trip)
        state.shift[trip] += step
        change += _cost_around(day, riders, state, weights, trip)
        moved += 1
        before = trip if step > 0 else onward[trip]
        after = onward[trip] if step > 0 else trip
        if lateness(day, state.shift, before, after) == 0 and uniform(dice) >= longer_string:
            break
        trip = onward[trip]

    # A shift can turn a layover into a break in the depot, or back, and so change the kilometres.
    vehicle = state.vehicle[first]
    mode = day.trips.mode[first]
    km_may_matter = change <= tolerated and day.modes.range_km[mode] < FAR
    if km_may_matter:
        change -= _excess_cost(day, weights, mode, state.km[vehicle])
        retrace(day, state, vehicle)
        change += _excess_cost(day, weights, mode, state.km[vehicle])
    if change > tolerated:
        trip = first
        for _ in range(moved):
            state.shift[trip] -= step
            trip = onward[trip]
        if km_may_matter:
            retrace(day, state, vehicle)


@inline_kernel
def _excess_cost(day: Day, weights: Weights, mode: int, km: float) -> float:
    return float(weights.excess_km * day.modes.second_cost[mode] * max(0.0, km - day.modes.range_km[mode]))


@inline_kernel
def _cost_around(day: Day, riders: Riders, state: State, weights: Weights, trip: int) -> float:
    """The part of the objective that depends on this trip's shift."""
    depot = state.depot[state.vehicle[trip]]
    cost = link_cost(day, state.shift, state.predecessor[trip], trip, depot, weights.late_second)
    cost += link_cost(day, state.shift, trip, state.successor[trip], depot, weights.late_second)
    minutes = abs(state.shift[trip]) / 60
    cost += minutes * day.penalties.shifted_minute * day.modes.second_cost[day.trips.mode[trip]]
    if weights.waiting_second > 0:
        cost += weights.waiting_second * waiting_around(riders, state.shift, trip)
    return float(cost)


@inline_kernel
def _try_tail_swap(
    day: Day, state: State, weights: Weights, vehicle: int, before: int, after: int, tolerated: float
) -> None:
    """Let the vehicle go on from its trip `before` with `after` and the rest of that block. The vehicle that ran those
    takes over what came after `before`. Both keep their depots, and at least one trip.
    """
    other = state.vehicle[after]
    other_before = state.predecessor[after]
    other_after = state.first_trip[vehicle] if before == NO_TRIP else state.successor[before]
    if other == vehicle or (other_before == NO_TRIP and other_after == NO_TRIP):
        return
    if not can_follow(day, before, after) or not can_follow(day, other_before, other_after):
        return
    mode = day.trips.mode[after]
    depot = state.depot[vehicle]
    other_depot = state.depot[other]
    # Between vehicles of one depot, the tails cost the same after the swap, so only the links to them count.
    whole_tail = depot != other_depot
    change = (
        _tail_cost(day, state, weights, before, after, depot, whole_tail)
        + _tail_cost(day, state, weights, other_before, other_after, other_depot, whole_tail)
        - _tail_cost(day, state, weights, before, other_after, depot, whole_tail)
        - _tail_cost(day, state, weights, other_before, after, other_depot, whole_tail)
    )
    if day.modes.range_km[mode] < FAR:
        change -= _excess_cost(day, weights, mode, state.km[vehicle])
        change -= _excess_cost(day, weights, mode, state.km[other])
        if change > tolerated:
            return
        change += _excess_cost(day, weights, mode, _km_with_tail(day, state, before, after, depot))
        change += _excess_cost(day, weights, mode, _km_with_tail(day, state, other_before, other_after, other_depot))
    if change <= tolerated:
        _join(state, vehicle, before, after)
        _join(state, other, other_before, other_after)
        retrace(day, state, vehicle)
        retrace(day, state, other)


@inline_kernel
def _tail_cost(day: Day, state: State, weights: Weights, before: int, after: int, depot: int, whole: bool) -> float:
    """The cost of this link for a vehicle of the depot and, if `whole`, of all the links that follow it."""
    cost = link_cost(day, state.shift, before, after, depot, weights.late_second)
    while whole and after != NO_TRIP:
        cost += link_cost(day, state.shift, after, state.successor[after], depot, weights.late_second)
        after = state.successor[after]
    return cost


@inline_kernel
def _km_with_tail(day: Day, state: State, before: int, after: int, depot: int) -> float:
    """The day's kilometres of a vehicle of this depot that runs the trips up to `before`, and those from `after` on."""
    km = link_km(day, state.shift, before, after, depot)
    if before != NO_TRIP:
        km += state.km_so_far[before]
    if after != NO_TRIP and state.depot[state.vehicle[after]] == depot:
        return float(km + day.trips.km[after] + state.km[state.vehicle[after]] - state.km_so_far[after])
    while after != NO_TRIP:
        km += day.trips.km[after] + link_km(day, state.shift, after, state.successor[after], depot)
        after = state.successor[after]
    return km


@inline_kernel
def _join(state: State, vehicle: int, before: int, after: int) -> None:
    if before == NO_TRIP:
        state.first_trip[vehicle] = after
    else:
        state.successor[before] = after
    if after != NO_TRIP:
        state.predecessor[after] = before


@kernel
def retrace(day: Day, state: State, vehicle: int) -> None:
    """Walk along a vehicle's block, marking the trips as its own and adding up its kilometres."""
    depot = state.depot[vehicle]
    trip = state.first_trip[vehicle]
    km = link_km(day, state.shift, state.predecessor[trip], trip, depot)
    while trip != NO_TRIP:
        km += day.trips.km[trip]
        state.vehicle[trip] = vehicle
        state.km_so_far[trip] = km
        km += link_km(day, state.shift, trip, state.successor[trip], depot)
        trip = state.successor[trip]
    state.km[vehicle] = km
