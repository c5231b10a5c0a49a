"""From a day to its plans: first with every trip at its time, and then with ever larger shifts allowed."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from hubline.solvers.vehicles.day.annealing import Annealer, AnnealingParams, Cooling
from hubline.solvers.vehicles.day.assignment import assign_successors
from hubline.solvers.vehicles.day.bounds import simple_fleet_bound
from hubline.solvers.vehicles.day.greedy import greedy_successors
from hubline.solvers.vehicles.day.measures import Measures, housed, measure, with_blocks_halved
from hubline.solvers.vehicles.day.problem import Day, Schedule
from hubline.solvers.vehicles.day.riders import Riders
from hubline.solving.budget import Budget
from hubline.solving.chance import new_dice

# At this weight, no move that breaks a rule is ever kept.
_FORBIDDEN = (1e12, 1e12)


@dataclass(frozen=True)
class SearchParams:
    """Tuning values. Temperatures and weights are in seconds of a vehicle's paid time.

    Attributes:
        repairing: The run that removes lateness and excess kilometres. It is hot, as cost matters little there.
        improving: The run that lowers the cost and the waiting of a schedule that keeps the rules.
        late_second_cost: What the assignment pays for a second that shifts will have to make up.
        tries_per_fleet: The assignments and repairs that are tried before a fleet is given up as too small.
        fleet_step_share: The first attempt at a smaller fleet takes out this share of it. Failure halves the step.
        halving_share: Of the vehicles that the excess kilometres would fill, the share that is added in one round.
            It is below 1, since other vehicles have kilometres to spare.
        fleet_time_share: The share of a stage's time for the size of the fleet. The rest is for cost and waiting.
        round_time_share: The share of what is left of that which one repair may take.
        annealing: What all runs share.
    """

    repairing: Cooling = field(default=Cooling(600, hot=500, cold=100, late_second=(20, 200), excess_km=(30, 3000)))
    improving: Cooling = field(default=Cooling(800, hot=150, cold=3, late_second=_FORBIDDEN, excess_km=_FORBIDDEN))
    late_second_cost: float = 20
    tries_per_fleet: int = 3
    fleet_step_share: float = 0.04
    halving_share: float = 0.6
    fleet_time_share: float = 0.6
    round_time_share: float = 0.15
    annealing: AnnealingParams = field(default_factory=AnnealingParams)


@dataclass(frozen=True)
class FixedTimes:
    """The plans in which no trip is shifted.

    Attributes:
        smallest: The cheapest schedule found with the fewest vehicles found.
        cheapest: A schedule with more vehicles that costs less, if one was found.
        fleet_bound: It is proven that no schedule at these times has fewer vehicles.
    """

    smallest: Schedule
    cheapest: Schedule | None
    fleet_bound: int


class Search:
    """The search for one day. Every schedule that it returns has time for its links.

    One may still have blocks beyond the range, or without room in a depot, where no cut could mend that.
    """

    def __init__(self, day: Day, riders: Riders, seed: int, params: SearchParams | None = None) -> None:
        self._day = day
        self._riders = riders
        self._params = params or SearchParams()
        self._dice = new_dice(np.random.SeedSequence(abs(seed)))

    def at_fixed_times(self, budget: Budget) -> FixedTimes:
        """The fleet is the proven least, unless time runs out or the range binds."""
        day = self._day.with_shifts_up_to(0)
        no_shift = np.zeros(day.trip_count, np.int64)
        least = assign_successors(day, greedy_successors(day), no_shift, fleet=0, should_stop=budget.is_spent)
        fleet_bound = max(least.fleet_bound, simple_fleet_bound(day))
        smallest = housed(day, least.successor, no_shift)
        if measure(day, smallest).excess_km.any():
            return FixedTimes(self._within_range(day, smallest, budget), None, fleet_bound)

        smallest = self._suited_to_depots(day, smallest, budget.share(0.5))
        if budget.is_spent():
            return FixedTimes(smallest, None, fleet_bound)
        any_fleet = assign_successors(day, least.successor, no_shift, fleet=None, should_stop=budget.is_spent)
        cheapest = housed(day, any_fleet.successor, no_shift)
        if cheapest.fleet > smallest.fleet and measure(day, cheapest).can_be_driven:
            cheapest = self._suited_to_depots(day, cheapest, budget)
            if measure(day, cheapest).cost < measure(day, smallest).cost:
                return FixedTimes(smallest, cheapest, fleet_bound)
        return FixedTimes(smallest, None, fleet_bound)

    def with_shifts(
        self, start: Schedule, most_shift_s: int, waiting_weights: Sequence[float], budget: Budget
    ) -> list[Schedule]:
        """One schedule for each weight of a rider's second, in seconds of paid time, while time lasts.

        `start` keeps the rules, and shifts no trip by more than is now allowed. All of the schedules have the smallest
        fleet found, and each starts from the one before.
        """
        if budget.is_spent():
            return []
        day = self._day.with_shifts_up_to(most_shift_s)
        annealer = Annealer(day, self._riders, self._params.annealing, budget.is_spent)
        schedule = self._with_fewer_vehicles(day, annealer, start, budget.share(self._params.fleet_time_share))
        schedules = []
        for number, weight in enumerate(waiting_weights):
            if budget.is_spent():
                break
            time_used = _clock(budget.share(1 / (len(waiting_weights) - number)))
            schedule = annealer.anneal(schedule, self._params.improving, self._dice, time_used, waiting_weight=weight)
            schedule = self._rehoused(day, schedule)
            schedules.append(schedule)
        return schedules

    def _suited_to_depots(self, day: Day, schedule: Schedule, budget: Budget) -> Schedule:
        """The assignment lets a block use several depots. Where it could, annealing mends what one depot then costs."""
        if day.depots.takes.sum(axis=0).max() == 1 or budget.is_spent():
            return schedule
        annealer = Annealer(day, self._riders, self._params.annealing, budget.is_spent)
        return self._improved(day, annealer, schedule, budget)

    def _within_range(self, day: Day, schedule: Schedule, budget: Budget) -> Schedule:
        """Even out the blocks' kilometres, and while some are still too long, cut the longest to add vehicles."""
        params = self._params
        annealer = Annealer(day, self._riders, params.annealing, budget.is_spent)
        fleet_budget = budget.share(params.fleet_time_share)
        while True:
            schedule, measures = self._repaired(day, annealer, schedule, fleet_budget)
            can_be_cut = np.array([len(block) > 1 for block in schedule.blocks])
            too_long = np.flatnonzero(can_be_cut & (measures.excess_km > 0))
            if not len(too_long):
                return self._improved(day, annealer, schedule, budget)
            if not fleet_budget.is_spent():
                vehicles_filled = measures.excess_km.sum() / day.modes.range_km.min()
                longest_first = too_long[np.argsort(-measures.excess_km[too_long])]
                too_long = longest_first[: math.ceil(params.halving_share * vehicles_filled)]
            schedule = with_blocks_halved(day, schedule, too_long)

    def _with_fewer_vehicles(self, day: Day, annealer: Annealer, schedule: Schedule, budget: Budget) -> Schedule:
        step = math.ceil(self._params.fleet_step_share * schedule.fleet)
        while step and not budget.is_spent():
            smaller = self._with_fleet(day, annealer, schedule, schedule.fleet - step, budget)
            if smaller is None:
                step //= 2
            else:
                schedule = smaller
        return schedule

    def _with_fleet(self, day: Day, annealer: Annealer, start: Schedule, fleet: int, budget: Budget) -> Schedule | None:
        """A schedule with this fleet, or None if none is found.

        The assignment makes the blocks, with links that lack as little time as can be. Annealing then shifts the trips
        to make up that time, and the next assignment starts from those shifts.
        """
        schedule = start
        for _ in range(self._params.tries_per_fleet):
            assignment = assign_successors(
                day,
                schedule.successor,
                schedule.shift,
                fleet=fleet,
                late_second_cost=self._params.late_second_cost,
                should_stop=budget.is_spent,
            )
            schedule = housed(day, assignment.successor, schedule.shift)
            if schedule.fleet > fleet:
                return None
            schedule, measures = self._repaired(day, annealer, schedule, budget)
            if measures.can_be_driven:
                return schedule
        return None

    def _repaired(self, day: Day, annealer: Annealer, schedule: Schedule, budget: Budget) -> tuple[Schedule, Measures]:
        """The schedule after an attempt to rid it of lateness and excess kilometres, and what remains of those."""
        time_used = _clock(budget.share(self._params.round_time_share))
        schedule = annealer.anneal(schedule, self._params.repairing, self._dice, time_used)
        schedule = self._rehoused(day, schedule)
        return schedule, measure(day, schedule)

    def _improved(self, day: Day, annealer: Annealer, schedule: Schedule, budget: Budget) -> Schedule:
        annealed = self._rehoused(day, annealer.anneal(schedule, self._params.improving, self._dice, _clock(budget)))
        return min(schedule, annealed, key=lambda each: _rank(day, each))

    def _rehoused(self, day: Day, schedule: Schedule) -> Schedule:
        return min(schedule, housed(day, schedule.successor, schedule.shift), key=lambda each: _rank(day, each))


def _rank(day: Day, schedule: Schedule) -> tuple[int, float, float]:
    """Of two schedules with time for their links, the better has the lower rank."""
    measures = measure(day, schedule)
    return measures.unhoused, float(measures.excess_km.sum()), measures.cost


def _clock(budget: Budget) -> Callable[[], float]:
    """A function that gives the share of the budget that has been used, which is 1 once the run is cancelled."""
    seconds = budget.left().seconds
    return lambda: 1.0 if budget.is_spent() or not seconds else 1 - budget.left().seconds / seconds
