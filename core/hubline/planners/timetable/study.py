"""What a run's plans share: the period, the riders, today's figures, and a curve for each minimum turnaround."""

import time
from collections.abc import Iterator
from functools import cached_property

from hubline.evaluation.rules import is_kept
from hubline.evaluation.warnings import line_warnings
from hubline.planners.base import Plan, RuleConflictError
from hubline.planners.timetable.build import build_network
from hubline.planners.timetable.curve import TimetableCurve, make_curve
from hubline.planners.timetable.delays import random_delays
from hubline.planners.timetable.delays.day import RIDING_MIN, roll_out
from hubline.planners.timetable.network import Network
from hubline.planners.timetable.prepare import rounding_notes, with_min_turnaround
from hubline.planners.timetable.settings import TimetableSettings
from hubline.planners.timetable.start import first_timetable
from hubline.planners.timetable.today import Today
from hubline.planners.timetable.waiting import timetable_figures
from hubline.routing.assignment import assign
from hubline.routing.demand import hourly_trips
from hubline.routing.rides import Router, sampled
from hubline.scenario.edits import Retime
from hubline.scenario.model import Scenario
from hubline.scenario.rule_words import rule_title
from hubline.solving.budget import Budget
from hubline.wording import count, listing, minutes


class Study:
    """`curves` is by name. `reckoning` is the seconds that one timetable's figures take.

    The search works on the `fitted` model, with its `router`. All figures are those of the `real` city.
    """

    def __init__(self, scenario: Scenario, settings: TimetableSettings, budget: Budget) -> None:
        budget.announce("Routing the riders")
        self.settings = settings
        self.real = real = Today(scenario, settings.period)
        self.period = real.period
        self.fitted = real.fitted
        self.trips = hourly_trips(scenario)
        self.loads = assign(self.fitted, self.trips)
        self._riding_min = RIDING_MIN if settings.goal == "delay" else self.period
        self._real_router = Router(scenario, sampled(self.trips), self._riding_min)
        self.notes = [
            *self._demand_notes(),
            *real.notes(),
            *rounding_notes(real.model.scenario, self.fitted, self.period, real.frame.fixed),
            *self._today_notes(),
        ]
        try:
            self.curves = dict(self._curves(real.model.scenario, budget))
        except RuleConflictError as error:
            raise RuleConflictError(real.in_real_terms(error.conflict)) from None
        began = time.monotonic()
        self.today = self._figures(scenario)
        self.reckoning = time.monotonic() - began
        if scenario.has_timetables:
            # Writing the trips and chaining their blocks takes about as long again.
            self.reckoning *= 2
        else:
            fewest = count(next(iter(self.curves.values())).fewest, "vehicle")
            self.notes.append(
                f"No plan at these headways has fewer than {fewest}, as each line’s own round trip proves."
            )

    @cached_property
    def router(self) -> Router:
        if not self.real.scenario.has_timetables:
            return self._real_router
        return Router(self.fitted, sampled(self.trips), self._riding_min)

    def network(self, city: Scenario) -> Network:
        longest_hold = self.settings.longest_hold
        return build_network(city, self.loads, period=self.period, longest_hold=longest_hold, frame=self.real.frame)

    def figures(self, timetable: Retime, **known: float) -> dict[str, float]:
        """Those of the real city with a timetable applied. What is `known` from the model holds if that is exact."""
        return self._figures(self.real.applied(timetable), **({} if self.real.scenario.has_timetables else known))

    def _figures(self, city: Scenario, **known: float) -> dict[str, float]:
        """Waiting is on the riders' usual routes, and journeys and delays on those that are now quickest."""
        if not known and self.settings.goal == "delay":
            rides = self._real_router.rides(city)
            delay = random_delays(roll_out(city, rides)).minutes_per_rider
            known = {"mean_journey_min": rides.mean_minutes, "mean_delay_min": delay}
        known = known or {"mean_journey_min": self._real_router.mean_minutes(city)}
        figures = timetable_figures(city, self.loads, self.period, self.real.model) | known
        return {name: round(value, 3) for name, value in figures.items()}

    def cost(self, plan: Plan) -> float:
        """In riders' minutes an hour. The least is the plan that the settings prefer."""
        figures, trips = plan.figures, self.loads.riders + self.loads.walkers
        riding = trips * (figures["mean_journey_min"] + figures.get("mean_delay_min", 0))
        own = figures["waiting_min_per_hour"] if self.settings.goal == "waiting" else riding
        return own + self.settings.vehicle_worth * figures["vehicles"]

    def _curves(self, scenario: Scenario, budget: Budget) -> Iterator[tuple[str, TimetableCurve]]:
        """Only a conflict at the shortest turnarounds is an error. Longer ones that conflict are left out."""
        turnarounds = sorted(set(self.settings.min_turnarounds))
        for least in turnarounds:
            name = f"Turnarounds of at least {minutes(least)}" if least else "Turnarounds as set"

            def build(city: Scenario, least: float = least) -> Network:
                return self.network(with_min_turnaround(self.real.fit(city), least, self.real.frame.fixed))

            network, needed = build(scenario), least == turnarounds[0]
            first = first_timetable(scenario, build, network, budget if needed else budget.share(0.2), explained=needed)
            if first is None:
                self.notes.append(f"No timetable was found that keeps the rules with {name.lower()}.")
            else:
                yield name, make_curve(network, self.loads, self.settings, first)

    def _demand_notes(self) -> Iterator[str]:
        loads = self.loads
        if self.trips.label:
            yield self.trips.label
        changes = count(sum(loads.transfers.values()), "transfer")
        yield f"{count(loads.riders, 'rider')} an hour take the quickest way, with {changes} among them."
        if loads.unserved >= 0.5:
            yield f"{count(loads.unserved, 'trip')} an hour cannot be made on these lines, and do not count."
        yield "Journey times are from door to door, for riders who set out at any minute and follow the timetable."

    def _today_notes(self) -> Iterator[str]:
        city = self.real.scenario
        for line in city.lines_by_name():
            for issue in line_warnings(city, line):
                if issue.field.startswith("max_turn"):
                    yield f"In today’s timetable, {issue.problem}"
        kept = [(is_kept(city, rule), rule_title(city, rule)) for _, rule in sorted(city.rules.items())]
        if broken := [title for verdict, title in kept if verdict is False]:
            yield f"Today’s timetable breaks {listing(broken, most=4)}."
        if idle := [title for verdict, title in kept if verdict is None]:
            yield f"No line is affected by {listing(idle, most=4)}."
