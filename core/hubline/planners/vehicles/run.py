"""One run of the planner: it hands the solver its day, and turns the schedules that come back into plans."""

import time
from collections.abc import Iterable

import numpy as np

from hubline.errors import NoPlanError
from hubline.planners.base import Plan
from hubline.planners.vehicles import front, notes
from hubline.planners.vehicles.build import build_day
from hubline.planners.vehicles.edit import restoring_edit, schedule_edit
from hubline.planners.vehicles.figures import plan_figures
from hubline.planners.vehicles.settings import VehicleSettings
from hubline.planners.vehicles.transfers import build_riders
from hubline.scenario.days import DayType
from hubline.scenario.model import Scenario
from hubline.scenario.service import on_day_type
from hubline.solvers.vehicles.day.measures import measure, trips_beyond_range
from hubline.solvers.vehicles.day.problem import Day, Schedule
from hubline.solvers.vehicles.day.search import FixedTimes, Search
from hubline.solving.budget import Budget

# Writing a plan into the scenario and scoring it take about twice as long as scoring today's did.
_SCORING_TIME_FACTOR = 2
# The solver's penalties buy tidy blocks at a price. If that makes them dearer than today's, they shrink to this share.
_LIGHT_PENALTIES = 0.05


class PlanningRun:
    """The solver's `model` of a day type, its `rider_model`, and the plan that stands for `today`.

    Raises NoPlanError if a trip is beyond the range.
    """

    def __init__(
        self, scenario: Scenario, day_type: DayType, settings: VehicleSettings, most_shift_min: int, seed: int
    ) -> None:
        self._scenario = scenario
        self._day_type = day_type.id
        self._settings = settings
        self._seed = seed
        self.model = build_day(scenario, day_type, settings, most_shift_min)
        if len(too_long := trips_beyond_range(self.model.day)):
            raise NoPlanError(notes.beyond_range(self.model, int(too_long[0]), settings))
        self.rider_model = build_riders(on_day_type(scenario, day_type.id), self.model)

        began = time.monotonic()
        no_shift = np.zeros(self.model.day.trip_count, np.int64)
        figures = plan_figures(scenario, day_type.id, settings.empty_kmh, self.rider_model.riders, no_shift)
        self.today = Plan(figures=figures, edit=restoring_edit(scenario, day_type.id), curve="Today")
        self._scoring_seconds = _SCORING_TIME_FACTOR * (time.monotonic() - began)

    def at_fixed_times(self, budget: Budget) -> tuple[FixedTimes, list[Plan]]:
        """The solver's answer with no trip shifted, and those of its schedules that keep the rules, as plans."""
        day = self.model.day
        fixed, plans = self._solved_at_fixed_times(day, budget)
        if plans and self._settings.allow_todays_blocks and not budget.is_spent():
            cost = front.smallest_fleet(plans).figures[front.COST]
            if cost > self.today.figures[front.COST]:
                lighter = day._replace(penalties=day.penalties.scaled(_LIGHT_PENALTIES))
                plans += self._solved_at_fixed_times(lighter, budget)[1]
        return fixed, front.worth_showing(plans, [])

    def with_shifts(self, start: Schedule, shift_min: int, budget: Budget) -> tuple[Schedule, list[Plan]]:
        """The schedule from which to go on with larger shifts, and the plans with shifts of up to so many minutes."""
        weights = front.WAITING_WEIGHTS
        search = Search(self.model.day, self.rider_model.riders, self._seed + shift_min)
        schedules = search.with_shifts(start, 60 * shift_min, weights, self._less_scoring(budget, len(weights)))
        return next(iter(schedules), start), self._plans(front.curve_name(shift_min), schedules)

    def _solved_at_fixed_times(self, day: Day, budget: Budget) -> tuple[FixedTimes, list[Plan]]:
        fixed = Search(day, self.rider_model.riders, self._seed).at_fixed_times(self._less_scoring(budget, 1))
        return fixed, self._plans(front.UNSHIFTED, filter(None, (fixed.smallest, fixed.cheapest)))

    def _less_scoring(self, budget: Budget, plan_count: int) -> Budget:
        """The budget without the time that it will take to score so many plans."""
        return Budget(budget.left(reserve=plan_count * self._scoring_seconds), None)

    def _plans(self, curve: str, schedules: Iterable[Schedule]) -> list[Plan]:
        return [self._plan(curve, each) for each in schedules if measure(self.model.day, each).keeps_the_rules]

    def _plan(self, curve: str, schedule: Schedule) -> Plan:
        edit = schedule_edit(self._scenario, self._day_type, self.model, schedule, self._settings)
        applied = edit.apply(self._scenario)
        riders = self.rider_model.riders
        figures = plan_figures(applied, self._day_type, self._settings.empty_kmh, riders, schedule.shift)
        warnings = notes.plan_warnings(figures, self.today.figures, self._settings)
        return Plan(figures=figures, edit=edit, curve=curve, warnings=tuple(warnings))
