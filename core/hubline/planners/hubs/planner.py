"""From a scenario to hub and shuttle networks."""

from collections.abc import Iterator
from dataclasses import asdict, replace

import numpy as np

from hubline.errors import InputError
from hubline.planners.applying import network_edits, window_note
from hubline.planners.base import Ask, Outcome, Plan, Planner, Solved
from hubline.planners.hubs import PREFIX, describe
from hubline.planners.hubs.curve import AlphaCurve
from hubline.planners.hubs.cycles import hub_lines, hub_links
from hubline.planners.hubs.median import choose_hubs, hub_trips
from hubline.planners.hubs.problem import from_json
from hubline.planners.hubs.riding import ride
from hubline.planners.hubs.settings import HubSettings
from hubline.planners.hubs.solve import METHODS, prepare_method, solve
from hubline.planners.hubs.study import Study, make_study
from hubline.routing.nearby import NO_STREETS
from hubline.scenario.edits import SetLines
from hubline.scenario.model import Scenario
from hubline.scenario.periodic import periodic_model
from hubline.solving.arrays import Flags
from hubline.solving.front import Point, non_dominated
from hubline.wording import count, minutes

NO_TRIPS = "This scenario has no trips that are too long to walk. Import its demand or population, or give it lines."
_TOO_LARGE = "For a city this large, distances are as the crow flies times {:g}."
_MOST_HUBS = 60
_SECONDS_FOR_THE_FLEET = 3


def plan_hubs(scenario: Scenario, settings: HubSettings, ask: Ask) -> Outcome:
    ask.budget.announce("Placing the hubs and routing today’s riders")
    if not hub_trips(scenario).per_hour.nnz:
        raise InputError(NO_TRIPS)
    if not 2 <= len(hubs := choose_hubs(scenario, settings.hubs)) <= _MOST_HUBS:
        raise InputError(
            f"There {'is' if len(hubs) == 1 else 'are'} {count(len(hubs), 'hub')}. "
            f"Mark 2 to {_MOST_HUBS} stops as hubs on the map."
        )
    study = make_study(scenario, settings, hubs)
    curve, today = AlphaCurve(study.problem, settings.method), study.today()
    points = non_dominated(ask.points(curve, reserve=_SECONDS_FOR_THE_FLEET))
    networks = [point.result.solution for point in points if point.result.solution is not None]
    kept = [
        line
        for line in periodic_model(scenario).scenario.lines.values()
        if not line.id.startswith(PREFIX) and not (settings.replace_buses and line.mode == "bus")
    ]
    edits, undo = network_edits(
        scenario,
        [[*kept, *hub_lines(study, legs)] for legs in networks],
        "Apply a plan for hubs",
        stops=hubs,
        links=hub_links(study, np.any(networks, axis=0)),
    )
    blends = [np.dot(point.objectives or (), (1 - settings.alpha, settings.alpha)) for point in points]
    return Outcome(
        planner="hubs",
        plans=[_plan(study, *parts) for parts in zip(points, networks, edits, strict=True)],
        chosen=int(np.argmin(blends)),
        today=Plan(figures=today, edit=undo, curve="Today"),
        marks={"Shuttles only": study.shuttles_only()},
        notes=list(_notes(study, today)),
        details={
            "settings": settings.model_dump(),
            "hubs": list(map(asdict, hubs)),
            "estimated": study.trips.estimated,
        },
    )


def _plan(study: Study, point: Point[Flags], legs: Flags, edit: SetLines) -> Plan:
    problem, result = replace(study.problem, alpha=point.weight), point.result
    riding = ride(problem, legs)
    return Plan(
        figures=study.figures(legs, riding) | {"alpha": point.weight},
        edit=edit,
        curve="Hubs and shuttles",
        status=result.status,
        gap=result.gap,
        warnings=tuple(describe.warnings(study, legs, riding.loads)),
        details={"legs": np.argwhere(legs).tolist()},
        solved=Solved(problem, result),
    )


def _notes(study: Study, today: dict[str, float]) -> Iterator[str]:
    settings, scenario = study.settings, study.scenario
    if study.trips.label:
        yield study.trips.label
    yield (
        f"Every plan, and today’s lines, carry the same {count(today['trips_per_hour'], 'trip')} an hour: "
        f"{settings.demand_percent:g}% of those too long to walk. Times are door to door, with all waiting."
    )
    if (unserved := today["trips_unserved_today_per_hour"]) >= 0.5:
        yield (
            f"Today’s lines offer no way for {count(unserved, 'trip')} an hour "
            f"({unserved / today['trips_per_hour']:.0%}). "
            "In today’s figures these take a direct shuttle; the lines alone cost "
            f"{today['lines_cost_per_hour']:,.0f} an hour."
        )
    if proposed := sum(not (scenario.stops.get(hub.id) or replace(hub, hub=False)).hub for hub in study.hubs):
        yield (
            f"{count(proposed, 'hub')} came from the demand, to be as near to riders as can be. "
            "Mark your own on the map."
        )
    yield (
        f"Buses go at {settings.bus_kmh:g} km/h and run every {minutes(settings.headway_min)}. "
        "Riders wait half of that at each hub. "
        f"Shuttles come after {minutes(settings.shuttle_wait_min)}, "
        f"and cost {settings.shuttle_cost_km:g} for each rider’s km."
    )
    if study.rail:
        yield (
            f"Rail service ({count(len(study.rail), 'line')}) stays, and counts in each plan’s cost. "
            "Between hubs, it serves as legs."
        )
    if scenario.has_timetables:
        yield window_note(scenario)
    if not study.on_streets:
        yield (_TOO_LARGE if scenario.streets else NO_STREETS).format(scenario.settings.detour)


PLANNER = Planner(
    title="Hubs",
    question="Which hubs should frequent buses join, if shuttles take riders the first and last mile?",
    axes={"cost_per_hour": "Operating cost an hour", "mean_journey_min": "Mean journey (min)"},
    settings=HubSettings,
    objectives=("cost_per_hour", "mean_journey_min"),
    methods=METHODS,
    read_problem=from_json,
    prepare=prepare_method,
    solve=solve,
    plan=plan_hubs,
    headline=describe.headline,
    sheets=describe.sheets,
    features=describe.features,
)
