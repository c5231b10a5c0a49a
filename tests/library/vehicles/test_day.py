"""The solver for a real day, against enumeration and a check of the rules that shares no code with it."""

from itertools import combinations, pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from hubline import Limits
from hubline.solvers.vehicles.blocks import NO_TRIP
from hubline.solvers.vehicles.day.measures import housed, measure, trips_beyond_range
from hubline.solvers.vehicles.day.pricing import link_costs
from hubline.solvers.vehicles.day.problem import NO_DEPOT, Day, Depots, EmptyRuns, Modes, Penalties, Trips
from hubline.solvers.vehicles.day.riders import (
    LONGEST_WAIT_S,
    Calls,
    Interchange,
    make_riders,
    transfer_waiting,
    waiting_around,
)
from hubline.solvers.vehicles.day.search import Search
from hubline.solving.arrays import FAR
from hubline.solving.budget import Budget

SEEDS = st.integers(0, 10**6)


def random_day(seed, size, *, depots=0, range_km=FAR, shift_min=0, hours=4):
    """Two modes on four places. With depots, the first takes only mode 0."""
    rng = np.random.default_rng(seed)
    start = np.sort(60 * rng.integers(10, 60 * hours, size))
    mode = (rng.random(size) < 0.2).astype(np.int64)
    points = rng.uniform(0, 6, (4 + depots, 2))
    km = np.linalg.norm(points[:, None] - points[None], axis=-1)
    trips = Trips(
        start=start,
        end=start + 60 * rng.integers(8, 30, size),
        origin=rng.integers(0, 4, size),
        destination=rng.integers(0, 4, size),
        km=rng.uniform(5, 12, size),
        line=rng.integers(0, 3, size),
        mode=mode,
        pool=mode,
        layover=60 * rng.integers(0, 4, size),
        trusted_successor=np.full(size, NO_TRIP),
        earliest_shift=-60 * rng.integers(0, shift_min + 1, size),
        latest_shift=60 * rng.integers(0, shift_min + 1, size),
    )
    takes = np.ones((1 + depots, 2), bool)
    takes[1:2, 1] = False
    takes[NO_DEPOT] = ~takes[1:].any(axis=0)
    capacity = np.full(1 + depots, size)
    capacity[1:depots] = 2
    return Day(
        trips=trips,
        modes=Modes(np.array([150.0, 400.0]), np.array([0.02, 0.03]), np.array([1.5, 3.0]), np.array([range_km, FAR])),
        depots=Depots(capacity, np.vstack([np.zeros(4), km[4:, :4]]), takes),
        empty_runs=EmptyRuns(km[:4, :4].copy(), 120.0, float(rng.choice([0, 3, FAR])), 3600),
        penalties=Penalties(),
    )


def search(day):
    riders = make_riders(day.trips, [], np.full(day.trip_count, NO_TRIP), np.zeros(day.trip_count))
    return Search(day, riders, seed=0)


def ample():
    return Budget(Limits(seconds=600), None)


def fits(day, before, after, shift):
    trips = day.trips
    km = day.empty_runs.km[trips.destination[before], trips.origin[after]]
    gap = trips.start[after] + shift[after] - trips.end[before] - shift[before]
    by_depot = gap > 3600 and day.depots.takes[1:, trips.mode[before]].any()
    is_allowed = trips.pool[before] == trips.pool[after] and (km <= day.empty_runs.longest_km or by_depot)
    return is_allowed and gap >= 120 * km + trips.layover[after]


def check_rules(day, schedule):
    trips = day.trips
    assert sorted(trip for block in schedule.blocks for trip in block) == list(range(day.trip_count))
    assert ((trips.earliest_shift <= schedule.shift) & (schedule.shift <= trips.latest_shift)).all()
    assert not (schedule.shift % 60).any()
    for block in schedule.blocks:
        (depot,) = set(schedule.depot[block])
        assert day.depots.takes[depot, trips.mode[block[0]]]
        depot_km = day.depots.km[depot]
        km = trips.km[block].sum() + depot_km[trips.origin[block[0]]] + depot_km[trips.destination[block[-1]]]
        for before, after in pairwise(block):
            assert fits(day, before, after, schedule.shift)
            gap = trips.start[after] + schedule.shift[after] - trips.end[before] - schedule.shift[before]
            ends = [trips.destination[before], trips.origin[after]]
            km += depot_km[ends].sum() if gap > 3600 and depot != NO_DEPOT else day.empty_runs.km[*ends]
        assert km <= day.modes.range_km[trips.mode[block[0]]] + 1e-6
    used = np.bincount([schedule.depot[block[0]] for block in schedule.blocks], minlength=len(day.depots.capacity))
    assert (used <= day.depots.capacity).all()


def all_schedules(day, shift):
    options = [
        [NO_TRIP, *(after for after in range(before + 1, day.trip_count) if fits(day, before, after, shift))]
        for before in range(day.trip_count)
    ]
    for successor in product(*options):
        linked = [trip for trip in successor if trip != NO_TRIP]
        if len(set(linked)) == len(linked):
            yield housed(day, np.array(successor), shift)


@settings(max_examples=25)
@given(SEEDS, st.integers(0, 1))
def test_the_fleet_is_the_least_and_then_the_cost_as_enumeration_shows(seed, depots):
    day = random_day(seed, 6, depots=depots, hours=3)
    found = search(day).at_fixed_times(ample())
    check_rules(day, found.smallest)
    outcomes = [(each.fleet, measure(day, each).cost) for each in all_schedules(day, np.zeros(6, np.int64))]
    assert (found.fleet_bound, measure(day, found.smallest).cost) == pytest.approx(min(outcomes))
    assert found.smallest.fleet == found.fleet_bound
    assert measure(day, found.cheapest or found.smallest).cost == pytest.approx(min(cost for _, cost in outcomes))


@pytest.mark.parametrize("seed", range(4))
def test_pricing_reaches_the_optimum_of_the_assignment_of_all_pairs(seed):
    size = 150
    day = random_day(seed, size, hours=10)
    no_shift = np.zeros(size, np.int64)
    trips = np.arange(size)
    nothing = np.full(size, NO_TRIP)
    vehicle_weight = 1e6
    pulls = np.add.outer(link_costs(day, no_shift, trips, nothing, 0.0), link_costs(day, no_shift, nothing, trips, 0.0))
    cost = pulls + vehicle_weight
    before, after = np.array([pair for pair in combinations(trips, 2) if fits(day, *pair, no_shift)]).T
    cost[before, after] = link_costs(day, no_shift, before, after, 0.0)
    found = search(day).at_fixed_times(ample()).smallest
    least = cost[linear_sum_assignment(cost)].sum()
    assert vehicle_weight * found.fleet + measure(day, found).cost == pytest.approx(least, abs=1e-3)


@settings(max_examples=20)
@given(SEEDS, st.sampled_from([0, 1, 3]), st.sampled_from([45.0, FAR]))
def test_every_schedule_keeps_the_rules_with_depots_range_and_shifts(seed, depots, range_km):
    day = random_day(seed, 30, depots=depots, range_km=range_km, shift_min=3, hours=5)
    assert not len(trips_beyond_range(day))
    solver = search(day)
    fixed = solver.at_fixed_times(ample())
    shifted = solver.with_shifts(fixed.smallest, 180, [0.0], ample())
    assert not fixed.smallest.shift.any()
    for schedule in (fixed.smallest, *shifted):
        check_rules(day, schedule)
    assert shifted[0].fleet <= fixed.smallest.fleet >= fixed.fleet_bound


def test_shifts_nearly_always_reach_the_least_fleet_that_enumeration_finds():
    gains = misses = 0
    for seed in range(40):
        day = random_day(seed, 7, shift_min=8, hours=2)
        trips = day.trips
        solver = search(day)
        fixed = solver.at_fixed_times(ample()).smallest
        (shifted,) = solver.with_shifts(fixed, 480, [0.0], ample())

        def fewest(trip, last_trips, shift, day=day, trips=trips):
            """Each trip goes to some vehicle, and starts as early as that allows."""
            if trip == day.trip_count:
                return len(last_trips)
            times = range(trips.earliest_shift[trip], trips.latest_shift[trip] + 1, 60)
            options = [fewest(trip + 1, {*last_trips, trip}, [*shift, times[0]])]
            for before in last_trips:
                works = [time for time in times if fits(day, before, trip, [*shift, time])]
                if works:
                    options.append(fewest(trip + 1, last_trips - {before} | {trip}, [*shift, works[0]]))
            return min(options)

        least = fewest(0, set(), [])
        assert shifted.fleet >= least
        gains += least < fixed.fleet
        misses += shifted.fleet > least
    assert gains >= 10
    assert misses <= gains // 10


def test_a_search_without_time_still_keeps_the_rules_and_claims_no_proof_that_it_lacks():
    day = random_day(1, 200, depots=3, range_km=60.0, hours=8)
    hurried = search(day).at_fixed_times(Budget(Limits(seconds=0), None))
    check_rules(day, hurried.smallest)
    assert hurried.fleet_bound <= search(day).at_fixed_times(ample()).smallest.fleet <= hurried.smallest.fleet


@given(SEEDS)
def test_riders_take_the_first_departure_that_they_can_catch(seed):
    rng = np.random.default_rng(seed)
    trips = random_day(seed, 24, shift_min=6).trips
    sides = [rng.choice(24, 8, replace=False) for _ in range(4)]
    calls = [Calls(side, trips.start[side] + rng.integers(0, 500, 8)) for side in sides]
    interchanges = [Interchange(calls[0], calls[1], 2.5, 60), Interchange(calls[2], calls[3], 1.0, 0)]
    riders = make_riders(trips, interchanges, np.full(24, NO_TRIP), np.zeros(24))
    shift = 60 * rng.integers(trips.earliest_shift // 60, trips.latest_shift // 60 + 1)

    expected = 0.0
    for arrivals, departures, number, change_s in interchanges:
        for feeder, arrival in zip(*arrivals, strict=True):
            planned = departures.time - arrival - change_s
            waits = planned + shift[departures.trip] - shift[feeder]
            if ((planned >= 0) & (planned < LONGEST_WAIT_S)).any():
                expected += number * waits[waits >= 0].min(initial=LONGEST_WAIT_S)
    assert transfer_waiting(riders, shift) == pytest.approx(expected)

    trip = int(sides[1][0])
    moved = np.where(np.arange(24) == trip, 0, shift)
    local_change = waiting_around(riders, moved, trip) - waiting_around(riders, shift, trip)
    assert transfer_waiting(riders, moved) - expected == pytest.approx(local_change)
