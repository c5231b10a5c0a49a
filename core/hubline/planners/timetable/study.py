"""What a run's plans share: the period, the riders, today's figures, and a curve for each minimum turnaround."""

import time
from collections.abc import Iterator

from hubline.evaluation.rules import is_kept
from hubline.evaluation.warnings import line_warnings
from hubline.planners.base import Plan
from hubline.planners.timetable.build import build_network
from hubline.planners.timetable.curve import TimetableCurve, make_curve
from hubline.planners.timetable.delays import random_delays
from hubline.planners.timetable.delays.day import RIDING_MIN, roll_out
from hubline.planners.timetable.network import Network
from hubline.planners.timetable.prepare import choose_period, fit_to_period, rounding_notes, with_min_turnaround
from hubline.planners.timetable.settings import TimetableSettings
from hubline.planners.timetable.start import first_timetable
from hubline.planners.timetable.waiting import timetable_figures
from hubline.routing.assignment import assign
from hubline.routing.demand import hourly_trips
from hubline.routing.rides import Router, sampled
from hubline.scenario.model import Scenario
from hubline.scenario.rule_words import rule_title
from hubline.solving.budget import Budget
from hubline.wording import count, listing, minutes


class Study:
    """`curves` is by name. `reckoning` is the seconds that one timetable's figures take."""

    def __init__(self, scenario: Scenario, settings: TimetableSettings, budget: Budget) -> None:
        budget.announce("Routing the riders")
        self.settings, self.period = settings, settings.period or choose_period(scenario)
        self.fitted = fit_to_period(scenario, self.period)
        self.trips = hourly_trips(self.fitted)
        self.loads = assign(self.fitted, self.trips)
        self.router = Router(self.fitted, sampled(self.trips), RIDING_MIN if settings.goal == "delay" else self.period)
        self.notes = [*self._demand_notes(), *rounding_notes(scenario, self.fitted, self.period), *self._today_notes()]
        self.curves = dict(self._curves(scenario, budget))
        began = time.monotonic()
        self.today = self.figures(self.fitted)
        self.reckoning = time.monotonic() - began
        fewest = count(next(iter(self.curves.values())).fewest, "vehicle")
        self.notes.append(f"No timetable has fewer than {fewest}, as each line’s own round trip proves.")

    def network(self, city: Scenario) -> Network:
        return build_network(city, self.loads, period=self.period, longest_hold=self.settings.longest_hold)

    def figures(self, city: Scenario, **known: float) -> dict[str, float]:
        """Waiting is on the riders' usual routes, and journeys and delays on those that are now quickest."""
        if not known and self.settings.goal == "delay":
            rides = self.router.rides(city)
            delay = random_delays(roll_out(city, rides)).minutes_per_rider
            known = {"mean_journey_min": rides.mean_minutes, "mean_delay_min": delay}
        known = known or {"mean_journey_min": self.router.mean_minutes(city)}
        return {
            name: round(value, 3) for name, value in (timetable_figures(city, self.loads, self.period) | known).items()
        }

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
                return self.network(with_min_turnaround(fit_to_period(city, self.period), least))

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
        fitted = self.fitted
        for line in fitted.lines_by_name():
            for issue in line_warnings(fitted, line):
                if issue.field.startswith("max_turn"):
                    yield f"In today’s timetable, {issue.problem}"
        kept = [(is_kept(fitted, rule), rule_title(fitted, rule)) for _, rule in sorted(fitted.rules.items())]
        if broken := [title for verdict, title in kept if verdict is False]:
            yield f"Today’s timetable breaks {listing(broken, most=4)}."
        if idle := [title for verdict, title in kept if verdict is None]:
            yield f"No line is affected by {listing(idle, most=4)}."
