"""From a scenario to plans for its trucks."""

from collections.abc import Iterator

from hubline.clock import format_window
from hubline.errors import InputError
from hubline.planners.base import Ask, Outcome, Plan, Planner, Solved
from hubline.planners.rebalancing import describe
from hubline.planners.rebalancing.curve import KilometresCurve, TrucksCurve
from hubline.planners.rebalancing.problem import Routes, from_json
from hubline.planners.rebalancing.settings import RebalancingSettings
from hubline.planners.rebalancing.solve import METHODS, prepare_method, solve
from hubline.planners.rebalancing.study import Study, make_study, usual_trucks
from hubline.routing.nearby import NO_STREETS
from hubline.scenario.edits import RouteTrucks
from hubline.scenario.model import Scenario
from hubline.solving.front import Point, non_dominated
from hubline.wording import count, minutes

_TRUCKS_BEYOND = 2


def lacking(scenario: Scenario) -> str:
    """Why there is nothing to plan, if so."""
    existing, window = {station.id for station in scenario.existing_stations()}, scenario.settings
    if not existing:
        return "This scenario has no bike stations in service. Import them, or apply a plan for bike stations."
    if not any(f.station in existing and f.start < window.end and f.end > window.start for f in scenario.bike_demand):
        when = format_window(window.start, window.end)
        return f"This scenario has no bike demand in {when}. Import bike trips, or apply a plan for bike stations."
    return ""


def plan_rebalancing(scenario: Scenario, settings: RebalancingSettings, ask: Ask) -> Outcome:
    if reason := lacking(scenario):
        raise InputError(reason)
    ask.budget.announce("Working out the drives")
    asked, by_km = (
        usual_trucks(scenario) if settings.trucks is None else settings.trucks,
        ask.front and settings.front_over == "kilometres",
    )
    fleet = asked + _TRUCKS_BEYOND * (ask.front and not by_km)
    study = make_study(scenario, settings, fleet)
    curve = TrucksCurve(study.problem, settings.method, asked)
    points = ask.traced(KilometresCurve(study.problem, settings.method)) if by_km else ask.points(curve)
    nothing = curve.solve(0, None, ask.budget.left(), ask.seed)
    plans = [_plan(study, point) for point in non_dominated([nothing, *points] if ask.front else points)]
    failed = [plan.figures["failed"] for plan in plans if plan.figures["trucks"] <= asked]
    return Outcome(
        planner="rebalancing",
        plans=plans,
        chosen=failed.index(min(failed)) if not by_km else len(plans) - 1,
        today=_plan(study, nothing).model_copy(update={"curve": "Doing nothing", "gap": None, "solved": None}),
        notes=list(_notes(study)),
        details={"settings": settings.model_dump(mode="json"), "fleet": fleet, "estimated": study.is_estimated},
        objectives=("failed", "km" if by_km else "trucks"),
    )


def _plan(study: Study, point: Point[Routes]) -> Plan:
    result = point.result
    assert result.solution is not None
    problem = study.problem.with_trucks(len(result.solution))
    return Plan(
        figures=describe.figures(problem, result.solution),
        edit=RouteTrucks(stops=tuple(study.stops(result.solution)), assumed=study.assumed),
        curve="Best plans",
        status=result.status,
        gap=result.gap,
        solved=Solved(problem, result),
    )


def _notes(study: Study) -> Iterator[str]:
    scenario, settings, stations = study.scenario, study.settings, study.stations
    when = f"on {study.date}" if study.date else "on a usual day"
    yield (
        f"{count(study.rentals.sum(), 'rental')} and {count(study.returns.sum(), 'return')} "
        f"at {count(len(stations), 'station')} "
        f"in {format_window(scenario.settings.start, scenario.settings.end)} {when}, known in advance. "
        f"Within each {minutes(settings.period_min)}, a station’s rentals and returns offset one another."
    )
    if study.is_estimated:
        yield "The demand of stations that a siting plan opened is estimated from that plan’s flows."
    if study.date:
        yield "Counted trips are those that succeeded, so the true demand at stations that ran empty or full is higher."
    elif (study.rentals % 1).any():
        yield "A mean or estimated day is smoother than any real one, so it understates the failures."
    if unknown := sum(station.bikes is None for station in stations):
        yield (
            f"At {count(unknown, 'station')} the bikes are not known, and fill {settings.fill_percent:g}% of the docks."
        )
    if unknown := sum(station.docks is None for station in stations):
        yield f"At {count(unknown, 'station')} the docks are not known, and are taken to be {settings.docks}."
    if halted := sum(not (station.renting and station.returning) for station in stations):
        yield (
            f"The status lists {count(halted, 'station')} as out of service. They count as working: "
            "close them to leave them out."
        )
    if study.assumed:
        yield (
            f"Trucks beyond the scenario’s hold {count(settings.truck_capacity, 'bike')}, "
            "and start empty near the middle of the demand."
        )
    yield (
        f"Trucks drive at {settings.truck_kmh:g} km/h, take {minutes(settings.handling_min)} at each stop, "
        "and need not return."
    )
    if not scenario.streets:
        yield NO_STREETS.format(scenario.settings.detour)


PLANNER = Planner(
    title="Rebalancing",
    question="Where should trucks take bikes during the peak, so that few riders find a station empty or full?",
    axes={"failed": "Failed rentals and returns", "trucks": "Trucks", "km": "Kilometres driven"},
    settings=RebalancingSettings,
    objectives=("failed", "trucks"),
    methods=METHODS,
    read_problem=from_json,
    prepare=prepare_method,
    solve=solve,
    plan=plan_rebalancing,
    headline=describe.headline,
    sheets=describe.sheets,
    features=describe.features,
)
