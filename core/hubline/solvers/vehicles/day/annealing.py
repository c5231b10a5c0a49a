"""Simulated annealing on a schedule's links and shifts."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from hubline.solvers.vehicles.blocks import NO_TRIP, predecessors
from hubline.solvers.vehicles.day.moves import MoveShares, State, Weights, make_moves, retrace
from hubline.solvers.vehicles.day.pricing import Prices, best_links
from hubline.solvers.vehicles.day.problem import Day, Schedule
from hubline.solvers.vehicles.day.riders import Riders
from hubline.solving.arrays import FAR
from hubline.solving.chance import Dice


@dataclass(frozen=True)
class Cooling:
    """One run of annealing. Temperatures and weights are in seconds of a vehicle's paid time.

    Attributes:
        moves_per_trip: The length of the run, unless time is short.
        hot: The first temperature.
        cold: The last temperature.
        late_second: The weight of lateness at the start and at the end. It rises geometrically.
        excess_km: The same for a kilometre beyond the range.
    """

    moves_per_trip: int
    hot: float
    cold: float
    late_second: tuple[float, float]
    excess_km: tuple[float, float]


@dataclass(frozen=True)
class AnnealingParams:
    """Tuning values that all runs share.

    Attributes:
        shares: How often each move is tried. Shifts and swaps help one another, so they share the moves evenly.
        near_successors: The cheapest successors that each trip is tried with: about the departures of one busy hub.
        moves_per_step: The moves between two looks at the clock and the temperature, a few hundredths of a second.
        fewest_steps: A small day is cooled in at least so many steps.
    """

    shares: MoveShares = field(default=MoveShares(shift=0.5, longer_string=0.3, near_swap=0.6))
    near_successors: int = 12
    moves_per_step: int = 20_000
    fewest_steps: int = 30


class Annealer:
    """Anneals schedules of one day. `should_stop` may cut short the listing of each trip's cheapest successors."""

    def __init__(self, day: Day, riders: Riders, params: AnnealingParams, should_stop: Callable[[], bool]) -> None:
        self._day = day
        self._riders = riders
        self._params = params
        self._second_cost = float(day.modes.second_cost[day.trips.mode].mean())
        can_shift = bool((day.trips.earliest_shift < day.trips.latest_shift).any())
        self._shares = params.shares if can_shift else params.shares._replace(shift=0.0)

        no_duals = np.zeros(day.trip_count)
        prices = Prices(np.zeros(day.trip_count, np.int64), 1.0, no_duals, no_duals)
        found = best_links(day, prices, length=params.near_successors, below=FAR, should_stop=should_stop)
        self._near_successors = found[0].other if found else np.full((day.trip_count, 1), NO_TRIP)

    def anneal(
        self,
        schedule: Schedule,
        cooling: Cooling,
        dice: Dice,
        time_used: Callable[[], float],
        *,
        waiting_weight: float = 0.0,
    ) -> Schedule:
        """The schedule at the end of one run, which may break rules if their weights were low.

        `time_used` gives the share of the run's time that has passed. If that is ahead of the moves, cooling follows
        it. `waiting_weight` is a rider's second in seconds of paid time.
        """
        move_count = cooling.moves_per_trip * self._day.trip_count
        step = max(1, min(self._params.moves_per_step, move_count // self._params.fewest_steps))
        state = self._state_of(schedule)
        for moves_made in range(0, move_count, step):
            progress = max(moves_made / move_count, time_used())
            if progress >= 1:
                break
            weights = Weights(
                waiting_second=waiting_weight * self._second_cost,
                late_second=_geometric(*cooling.late_second, progress),
                excess_km=_geometric(*cooling.excess_km, progress),
            )
            temperature = _geometric(cooling.hot, cooling.cold, progress) * self._second_cost
            make_moves(
                self._day,
                self._riders,
                state,
                self._near_successors,
                weights,
                self._shares,
                temperature,
                step,
                dice,
            )
        return Schedule(state.successor, state.depot[state.vehicle], state.shift)

    def _state_of(self, schedule: Schedule) -> State:
        predecessor = predecessors(schedule.successor)
        first_trip = np.flatnonzero(predecessor == NO_TRIP)
        state = State(
            successor=schedule.successor.copy(),
            predecessor=predecessor,
            vehicle=np.zeros_like(predecessor),
            shift=schedule.shift.copy(),
            km_so_far=np.zeros(len(predecessor)),
            first_trip=first_trip,
            depot=schedule.depot[first_trip],
            km=np.zeros(len(first_trip)),
        )
        for vehicle in range(len(first_trip)):
            retrace(self._day, state, vehicle)
        return state


def _geometric(first: float, last: float, progress: float) -> float:
    return float(first * (last / first) ** progress)
