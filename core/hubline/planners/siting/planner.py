"""From a scenario to plans for its bike stations."""

import time
from collections.abc import Iterator
from dataclasses import asdict, replace

import numpy as np

from hubline.errors import InputError, NoPlanError
from hubline.planners.base import Ask, Outcome, Plan, Planner, Solved
from hubline.planners.siting import describe
from hubline.planners.siting.curve import ONLY_TRIPS, GoalsCurve, StationsCurve
from hubline.planners.siting.edit import placing, uptake
from hubline.planners.siting.problem import Problem, from_json
from hubline.planners.siting.reduce import reduce
from hubline.planners.siting.settings import SitingSettings
from hubline.planners.siting.sites import proposals_wanted, propose_sites, siting_trips
from hubline.planners.siting.solve import METHODS, check_method, prepare_method, solve
from hubline.planners.siting.study import Study, make_study
from hubline.routing.nearby import NO_STREETS
from hubline.scenario.model import Scenario
from hubline.solving.arrays import Flags, Ints
from hubline.solving.front import Point, non_dominated
from hubline.solving.result import Progress, Report
from hubline.wording import count, minutes

NO_TRIPS = "This scenario has no trips to plan for. Import its demand or population, or give it lines."
_BENEFITS = {"min-cost": "minutes_saved_per_hour", "max-demand": "trips_helped_per_hour"}
_PLANS_IN_A_FRONT = 7
_MANY_FAR_PLACES = 0.2


def plan_siting(scenario: Scenario, settings: SitingSettings, ask: Ask) -> Outcome:
    check_method(settings.method, settings.goal)
    ask.budget.announce("Building the network")
    if not siting_trips(scenario).per_hour.nnz:
        raise InputError(NO_TRIPS)
    study = make_study(scenario, settings, propose_sites(scenario, proposals_wanted(scenario, settings)))
    problem, began = study.problem(_stations_in_all(study)), time.monotonic()
    before = float(study.riders @ study.routed(study.kept).minutes)
    # Each plan's trips are routed once more at the end, and so are today's and those with every site open.
    reserve = 1.5 * (time.monotonic() - began) * (2 + (_PLANS_IN_A_FRONT if ask.front else 1))
    reduced, by_goals = reduce(problem), ask.front and settings.front_over == "goals"
    curve = StationsCurve(problem, reduced, settings.method, before, int(study.today.sum()))
    ask = replace(ask, report=_in_gains(ask.report, problem, None if ask.front else before))
    goals = GoalsCurve(problem, reduced, settings.method, before)
    points = ask.traced(goals, reserve=reserve) if by_goals else ask.points(curve, reserve=reserve)
    if not (points := non_dominated(points)):
        raise NoPlanError("No plan was found in time. Allow more time, or use the default method.")
    ask.budget.announce("Routing the riders")
    chosen = [study.flags(point.result.solution) for point in points if point.result.solution is not None]
    touched = np.any([is_open != study.today for is_open in chosen], axis=0)
    plans = [
        _plan(study, problem, point, is_open, touched, by_goals) for point, is_open in zip(points, chosen, strict=True)
    ]
    benefit = _BENEFITS[settings.goal]
    worth = [plan.figures[benefit] if plan.figures["stations"] <= problem.count else -1 for plan in plans]
    return Outcome(
        planner="siting",
        plans=plans,
        chosen=worth.index(max(worth)),
        today=Plan(figures=study.figures(study.today), edit=placing(study, study.today, touched), curve="Today"),
        notes=list(_notes(study, problem)),
        details={
            "settings": settings.model_dump(),
            "proposed": [asdict(site) for site in study.proposed],
            "estimated": study.network.trips.estimated,
            "long_walks": _far_places(study) > _MANY_FAR_PLACES * len(study.network.trips.places),
        },
        objectives=("minutes_saved_per_hour", "trips_helped_per_hour") if by_goals else (benefit, "stations"),
    )


def _asked_for(study: Study) -> int:
    return study.settings.stations + int((study.kept if study.settings.existing == "keep" else study.today).sum())


def _stations_in_all(study: Study) -> int:
    wanted, pinned = _asked_for(study), int(study.pinned.sum())
    if wanted < study.kept.sum():
        remedy = "reconsider the existing stations" if study.settings.existing == "keep" else "close fewer"
        raise InputError(f"{count(-study.settings.stations, 'station')} cannot be closed. Add stations, or {remedy}.")
    if wanted < pinned:
        fewest = study.settings.stations + pinned - wanted
        raise InputError(f"More stations are pinned open than may open. Add at least {fewest:,}, or unpin some.")
    if not study.allowed.any():
        raise InputError("There is no site for a station. Add candidates on the map, or have sites proposed.")
    return min(wanted, int(study.allowed.sum()))


def _in_gains(report: Report | None, problem: Problem, before: float | None) -> Report | None:
    """Progress as minutes saved or trips helped. A front tells losses, and one plan its problem's objective."""

    def gain(value: float | None) -> float | None:
        if value is None or (before is not None and problem.goal == "max-demand"):
            return value
        return (before or 0) - value

    def tell(progress: Progress) -> None:
        if report:
            report(replace(progress, best=gain(progress.best), bound=gain(progress.bound)))

    return tell if report else None


def _plan(study: Study, problem: Problem, point: Point[Ints], is_open: Flags, touched: Flags, by_goals: bool) -> Plan:
    result, figures, gap = point.result, study.figures(is_open), None
    if by_goals:
        problem = replace(problem, goal="max-demand" if point.weight == ONLY_TRIPS else "min-cost")
    if result.objective is not None and result.bound is not None:
        room, benefit = abs(result.objective - result.bound), figures[_BENEFITS[problem.goal]]
        gap = room / (benefit + room) if room else 0.0
    return Plan(
        figures=figures,
        edit=placing(study, is_open, touched),
        curve="Best plans",
        status=result.status,
        gap=gap,
        solved=Solved(replace(problem, count=int(is_open.sum())), result),
    )


def _far_places(study: Study) -> int:
    return int(np.count_nonzero(np.diff(study.network.riders.walks(study.network.trips.places).first) == 0))


def _notes(study: Study, problem: Problem) -> Iterator[str]:
    network, scenario, settings = study.network, study.scenario, study.network.riders.scenario.settings
    if network.trips.label:
        yield network.trips.label
    yield (
        f"{count(study.riders.sum(), 'trip')} an hour between {count(len(network.trips.places), 'place')} "
        "each take the quickest way on foot, by transit and by bike, waiting half a headway for each line."
    )
    yield (
        f"Bikes go at {settings.bike_kmh:g} km/h for up to {minutes(settings.longest_ride_min)} a ride, plus "
        f"{minutes(settings.bike_handling_min)} to take and return one. A bike and a dock are always free."
    )
    if far := _far_places(study):
        yield (
            f"From {count(far, 'place')}, no stop is within the longest walk. Riders there count as walking further, "
            "so bikes save them much. If lines that this scenario lacks serve them, the savings are too high."
        )
    if study.proposed:
        yield f"{count(len(study.proposed), 'site')} came from the stops and the demand. Check them on the ground."
    if problem.count < _asked_for(study):
        yield f"There are too few sites for {count(study.settings.stations, 'more station')}, so all of them open."
    if (study.kept != study.today).any():
        yield f"Savings count from having {'only the kept' if study.kept.any() else 'no'} stations, for today’s too."
    share, source = uptake(study)
    yield f"Apply gives stations without counted trips {share:.1%} of their modelled rides as demand: {source}."
    if not scenario.streets:
        yield NO_STREETS.format(settings.detour)


PLANNER = Planner(
    title="Bike stations",
    question="Where should bike stations go, so that bikes and transit together serve riders best?",
    axes={
        "minutes_saved_per_hour": "Minutes saved an hour",
        "trips_helped_per_hour": "Trips helped an hour",
        "stations": "Stations",
    },
    settings=SitingSettings,
    objectives=("minutes_saved_per_hour", "stations"),
    methods=METHODS,
    read_problem=from_json,
    prepare=prepare_method,
    solve=solve,
    plan=plan_siting,
    headline=describe.headline,
    sheets=describe.sheets,
    features=describe.features,
)
