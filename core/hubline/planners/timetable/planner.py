"""From a scenario to timetable plans."""

from hubline.errors import InputError
from hubline.planners.base import Ask, Outcome, Plan, Planner
from hubline.planners.timetable import describe, goals
from hubline.planners.timetable.curve import retiming
from hubline.planners.timetable.delays import prepare_delays
from hubline.planners.timetable.prepare import rounded_lines
from hubline.planners.timetable.problem import from_json
from hubline.planners.timetable.settings import TimetableSettings
from hubline.planners.timetable.solve import METHODS, prepare_method, solve
from hubline.planners.timetable.study import Study
from hubline.scenario.model import Scenario

_GOALS = {"waiting": goals.least_waiting, "journey": goals.shortest_journeys, "delay": goals.least_delay}
_OBJECTIVES = {"journey": ("mean_journey_min", "vehicles"), "delay": ("mean_journey_min", "mean_delay_min")}


def plan_timetable(scenario: Scenario, settings: TimetableSettings, ask: Ask) -> Outcome:
    if not scenario.lines:
        raise InputError("This scenario has no lines. Draw one on the map, or import a GTFS feed.")
    if len(set(settings.min_turnarounds)) > 1 and not ask.front:
        raise InputError("Several minimum turnarounds need a front. Ask for the front, or give just one.")
    study = Study(scenario, settings, ask.budget)
    plans = _GOALS[settings.goal](study, ask)
    network = study.network(study.fitted)
    rounded = bool(rounded_lines(scenario, study.fitted))
    return Outcome(
        planner="timetable",
        plans=plans,
        chosen=min(
            (n for n, plan in enumerate(plans) if plan.curve == plans[0].curve), key=lambda n: study.cost(plans[n])
        ),
        today=Plan(figures=study.today, edit=retiming(network, network.today), curve="Today"),
        notes=[
            *study.notes,
            *dict.fromkeys(note for plan in plans if plan.solved for note in plan.solved.result.notes),
        ],
        details=describe.to_details(study.loads, study.period, estimated=study.trips.estimated, rounded=rounded),
        objectives=_OBJECTIVES.get(settings.goal),
    )


PLANNER = Planner(
    title="Timetable",
    question="When should each line leave, so that riders wait least when they change, with how many vehicles?",
    axes={
        "waiting_min_per_hour": "Riders’ waiting (minutes per hour)",
        "vehicles": "Vehicles",
        "mean_journey_min": "Mean journey (min)",
        "mean_delay_min": "Mean delay (min)",
    },
    settings=TimetableSettings,
    objectives=("waiting_min_per_hour", "vehicles"),
    methods=METHODS,
    read_problem=from_json,
    prepare=lambda method, report: prepare_method(method, report) + prepare_delays(report),
    solve=solve,
    plan=plan_timetable,
    headline=describe.headline,
    sheets=describe.sheets,
    features=describe.features,
)
