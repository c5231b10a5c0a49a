"""From a scenario to plans for its vehicles."""

from hubline.errors import InputError, NoPlanError
from hubline.planners.base import Ask, Outcome, Planner
from hubline.planners.vehicles import describe, front, notes
from hubline.planners.vehicles.problem_file import read_problem
from hubline.planners.vehicles.run import PlanningRun
from hubline.planners.vehicles.settings import VehicleSettings
from hubline.scenario.model import Scenario
from hubline.scenario.service import day_type_of, trips_of
from hubline.solvers.vehicles.multi_depot.solve import METHODS, solve
from hubline.solvers.vehicles.warm_up import call_kernels
from hubline.solving.compiled import warm_up
from hubline.solving.result import Report

# Where shifts are to follow, the plan at fixed times may take this share of the time. It rarely needs it.
_FIXED_TIMES_SHARE = 0.6
# Shifts may take this share of what is then left. The rest is for writing out each plan's tables.
_SHIFTS_SHARE = 0.85


def lacking(scenario: Scenario) -> str:
    """Why there is nothing to plan, or else a blank."""
    return "" if scenario.lines else "This scenario has no lines yet. Draw some, or import a GTFS feed."


def prepare(_method: str, report: Report | None) -> float:
    """Load or compile the kernels. Returns the seconds spent compiling."""
    return warm_up(call_kernels, report)


def plan_vehicles(scenario: Scenario, settings: VehicleSettings, ask: Ask) -> Outcome:
    """The plan with no trip shifted and, as asked, those with shifts. Raises NoPlanError if none fits the depots."""
    if reason := lacking(scenario):
        raise InputError(reason)
    day_type = day_type_of(scenario, settings.day_type)
    if not any(trips_of(scenario, line, day_type.id) for line in scenario.lines.values()):
        raise InputError(f"No trip runs on the day type {day_type.name}. Choose another day type.")
    ask.budget.announce("Listing the trips and the transfers")
    shift_limits = front.shift_limits(settings, front=ask.front)
    run = PlanningRun(scenario, day_type, settings, max(shift_limits, default=0), ask.seed)

    ask.budget.announce("Finding the fewest vehicles")
    fixed, plans = run.at_fixed_times(ask.budget.share(_FIXED_TIMES_SHARE if shift_limits else 1))
    start = fixed.smallest
    shifts_budget = ask.budget.share(_SHIFTS_SHARE)
    for number, shift_min in enumerate(shift_limits):
        ask.budget.announce(f"Shifting trips by up to {shift_min} min")
        start, curve = run.with_shifts(start, shift_min, shifts_budget.share(1 / (len(shift_limits) - number)))
        plans += front.worth_showing(curve, plans)
    if not plans:
        raise NoPlanError(notes.does_not_fit(run.model, start))

    best = front.recommended(plans, run.today, settings)
    shown = plans if ask.front else [best]
    return Outcome(
        planner="vehicles",
        plans=shown,
        chosen=shown.index(best),
        today=run.today,
        notes=[
            notes.fleet_note(day_type, run.model, fixed),
            *notes.rule_notes(scenario, run.model, settings),
            *notes.rider_notes(scenario, run.model, run.rider_model, with_shifts=bool(shift_limits)),
        ],
        details={
            "settings": settings.model_dump(mode="json"),
            "day_type": day_type.id,
            "fleet_bound": fixed.fleet_bound,
            "estimated": run.rider_model.is_estimated,
        },
    )


PLANNER = Planner(
    title="Vehicles",
    question="Which vehicle should run which trip, and what would small shifts in the timetable save?",
    axes={front.COST: "Cost a year", front.WAIT: "Mean wait at a transfer (min)"},
    settings=VehicleSettings,
    objectives=(front.COST, front.WAIT),
    methods=METHODS,
    read_problem=read_problem,
    prepare=prepare,
    solve=solve,
    plan=plan_vehicles,
    headline=describe.headline,
    sheets=describe.sheets,
    features=describe.features,
)
