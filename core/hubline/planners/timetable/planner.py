"""From a scenario to timetable plans."""

from collections.abc import Iterator
from dataclasses import replace

from hubline.errors import InputError
from hubline.planners.base import Outcome, Plan, Planner, Solved
from hubline.planners.timetable import describe
from hubline.planners.timetable.curve import TimetableCurve, make_curve, retiming
from hubline.planners.timetable.prepare import (
    choose_period,
    fit_to_period,
    rounded_lines,
    rounding_notes,
    with_min_turnaround,
)
from hubline.planners.timetable.problem import from_json
from hubline.planners.timetable.settings import TimetableSettings
from hubline.planners.timetable.solve import METHODS, prepare_method, solve
from hubline.planners.timetable.waiting import timetable_figures
from hubline.routing.assignment import Loads, assign, prepare_routing
from hubline.routing.demand import hourly_trips
from hubline.scenario import checks
from hubline.scenario.model import Scenario
from hubline.solving.arrays import Ints
from hubline.solving.budget import Budget
from hubline.solving.front import Point, non_dominated, trace_fronts
from hubline.solving.result import Limits, Report
from hubline.wording import count, minutes


def plan_timetable(
    scenario: Scenario, settings: TimetableSettings, *, front: bool, limits: Limits, seed: int, report: Report | None
) -> Outcome:
    if not scenario.lines:
        raise InputError("This scenario has no lines. Draw one on the map, or import a GTFS feed.")
    turnarounds = sorted(set(settings.min_turnarounds))
    if len(turnarounds) > 1 and not front:
        raise InputError("Several minimum turnarounds need a front. Ask for the front, or give just one.")
    budget = Budget(limits, report)
    budget.extend(prepare_method(settings.method, report) + prepare_routing(report))
    budget.announce("Routing the riders")
    period = settings.period or choose_period(scenario)
    fitted = fit_to_period(scenario, period)
    trips = hourly_trips(fitted)
    loads = assign(fitted, trips)
    cities = [with_min_turnaround(fitted, least) for least in turnarounds]
    curves = [make_curve(city, loads, settings, period) for city in cities]
    if front:
        least = min(curve.least_waiting for curve in curves)
        found = trace_fronts(
            curves, budget.left(), seed=seed, report=report and (lambda now: report(replace(now, bound=least)))
        )
    else:
        found = [[curves[0].solve(settings.vehicle_worth, None, budget.left(), seed, report)]]
    plans = [
        [_plan(city, loads, curve, point, curve_name(least)) for point in non_dominated(points)]
        for least, city, curve, points in zip(turnarounds, cities, curves, found, strict=True)
    ]
    worth = [
        plan.figures["waiting_min_per_hour"] + settings.vehicle_worth * plan.figures["vehicles"] for plan in plans[0]
    ]
    today = retiming(fitted, curves[0].network, curves[0].network.today)
    return Outcome(
        planner="timetable",
        plans=[plan for curve_plans in plans for plan in curve_plans],
        chosen=worth.index(min(worth)),
        today=Plan(figures=_figures(fitted, loads, period), edit=today, curve="Today"),
        notes=[
            *_demand_notes(loads, trips.label),
            *rounding_notes(scenario, fitted, period),
            *_today_notes(fitted),
        ],
        details=describe.to_details(
            loads, period, estimated=trips.estimated, rounded=bool(rounded_lines(scenario, fitted))
        ),
    )


def curve_name(least: float) -> str:
    return f"Turnarounds of at least {minutes(least)}" if least else "Turnarounds as set"


def _figures(scenario: Scenario, loads: Loads, period: int) -> dict[str, float]:
    return {name: round(value, 3) for name, value in timetable_figures(scenario, loads, period).items()}


def _plan(scenario: Scenario, loads: Loads, curve: TimetableCurve, point: Point[Ints], name: str) -> Plan:
    result, network = point.result, curve.network
    assert result.solution is not None
    edit = retiming(scenario, network, result.solution)
    return Plan(
        figures=_figures(edit.apply(scenario), loads, network.period),
        edit=edit,
        curve=name,
        status=result.status,
        gap=curve.waiting_gap(point),
        solved=Solved(network.problem(point.weight), result),
    )


def _demand_notes(loads: Loads, label: str) -> Iterator[str]:
    if label:
        yield label
    changes = sum(loads.transfers.values())
    yield f"{count(loads.riders, 'rider')} an hour take the quickest way, with {count(changes, 'transfer')} among them."
    if loads.unserved >= 0.5:
        yield f"{count(loads.unserved, 'trip')} an hour cannot be made on these lines, and do not count."


def _today_notes(fitted: Scenario) -> Iterator[str]:
    for line in fitted.lines_by_name():
        for issue in checks.line_warnings(fitted, line):
            if issue.field.startswith("max_turn"):
                yield f"In today’s timetable, {issue.problem}"


PLANNER = Planner(
    settings=TimetableSettings,
    objectives=("waiting_min_per_hour", "vehicles"),
    methods=METHODS,
    read_problem=from_json,
    prepare=prepare_method,
    solve=solve,
    plan=plan_timetable,
    headline=describe.headline,
    sheets=describe.sheets,
    features=describe.features,
)
