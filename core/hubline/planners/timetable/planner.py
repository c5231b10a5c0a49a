"""From a scenario to timetable plans."""

from hubline.errors import InputError
from hubline.evaluation.rules import is_kept
from hubline.planners.applying import undominated
from hubline.planners.base import Ask, Outcome, Plan, Planner
from hubline.planners.timetable import describe, goals
from hubline.planners.timetable.delays import prepare_delays
from hubline.planners.timetable.prepare import rounded_lines
from hubline.planners.timetable.problem import from_json
from hubline.planners.timetable.settings import TimetableSettings
from hubline.planners.timetable.solve import METHODS, prepare_method, solve
from hubline.planners.timetable.study import Study
from hubline.scenario.edits import Retime
from hubline.scenario.model import Scenario
from hubline.scenario.periodic import periodic_model
from hubline.scenario.rule_words import rule_title
from hubline.wording import listing

_AS_TODAY = "This is today’s timetable. No repeating one that was found is as good on both counts."
_GOALS = {"waiting": goals.least_waiting, "journey": goals.shortest_journeys, "delay": goals.least_delay}
_OBJECTIVES = {"journey": ("mean_journey_min", "vehicles"), "delay": ("mean_journey_min", "mean_delay_min")}


def plan_timetable(scenario: Scenario, settings: TimetableSettings, ask: Ask) -> Outcome:
    if not scenario.lines:
        raise InputError("This scenario has no lines. Draw one on the map, or import a GTFS feed.")
    if len(set(settings.min_turnarounds)) > 1 and not ask.front:
        raise InputError("Several minimum turnarounds need a front. Ask for the front, or give just one.")
    if not periodic_model(scenario).scenario.lines:
        raise InputError("No trip starts in the window. Choose other hours, or another day type.")
    study = Study(scenario, settings, ask.budget)
    found = _GOALS[settings.goal](study, ask)
    if scenario.has_timetables and not scenario.rules:
        found += _with_todays_vehicles(study, found)
    edits, undo = study.real.edits([plan.edit for plan in found if isinstance(plan.edit, Retime)])
    plans = [plan.model_copy(update={"edit": edit}) for plan, edit in zip(found, edits, strict=True)]
    today = Plan(figures=study.today, edit=undo, curve="Today")
    if scenario.has_timetables:
        plans = _on_real_trips(study, plans, today)
    rounded = bool(rounded_lines(study.real.model.scenario, study.fitted, study.real.frame.fixed))
    first_curve = [number for number, plan in enumerate(plans) if plan.curve == plans[0].curve]
    chosen = min(first_curve, key=lambda number: study.cost(plans[number]))
    if not ask.front:
        plans, chosen = [plans[chosen]], 0
    return Outcome(
        planner="timetable",
        plans=plans,
        chosen=chosen,
        today=today,
        notes=[
            *study.notes,
            *dict.fromkeys(note for plan in plans if plan.solved for note in plan.solved.result.notes),
        ],
        details=describe.to_details(study.loads, study.period, estimated=study.trips.estimated, rounded=rounded),
        objectives=_OBJECTIVES.get(settings.goal),
    )


def _with_todays_vehicles(study: Study, plans: list[Plan]) -> list[Plan]:
    """A line that changes its minutes for a few hours may need another vehicle to do so, which the model does not see.

    If every plan needs more than today, the leanest is also tried with such lines left as they are.
    """
    leanest = min((plan for plan in plans if plan.curve == plans[0].curve), key=lambda plan: plan.figures["vehicles"])
    if leanest.figures["vehicles"] <= study.today["vehicles"] or not isinstance(leanest.edit, Retime):
        return []
    partial = study.real.without_further_vehicles(leanest.edit)
    return (
        [Plan(figures=study.figures(partial), edit=partial, curve=leanest.curve, solved=leanest.solved)]
        if partial
        else []
    )


def _on_real_trips(study: Study, plans: list[Plan], today: Plan) -> list[Plan]:
    """The plans that no other on their curve beats, once applied. Today's timetable is a candidate if it keeps the
    rules, as the model cannot run its uneven headways.

    What was proven of the model does not carry over to the real trips.
    """
    scenario = study.real.scenario
    objectives = _OBJECTIVES.get(study.settings.goal, PLANNER.objectives)
    candidates = []
    for plan in plans:
        broken = _broken_rules(plan.edit.apply(scenario)) if scenario.rules else []
        warnings = (
            (*plan.warnings, f"On the real trips, this plan breaks {listing(broken)}.") if broken else plan.warnings
        )
        candidates.append(
            (len(broken), plan.model_copy(update={"status": "feasible", "gap": None, "warnings": warnings}))
        )
    if not _broken_rules(scenario) and not min(study.settings.min_turnarounds):
        own_fields = {"curve": plans[0].curve, "warnings": (_AS_TODAY,), "solved": plans[0].solved}
        candidates.insert(0, (0, today.model_copy(update=own_fields)))
    kept = []
    for curve in dict.fromkeys(plan.curve for plan in plans):
        own = [(broken, plan) for broken, plan in candidates if plan.curve == curve]
        fewest = min(broken for broken, _ in own)
        kept += undominated([plan for broken, plan in own if broken == fewest], objectives)
    return kept


def _broken_rules(city: Scenario) -> list[str]:
    return [rule_title(city, rule) for _, rule in sorted(city.rules.items()) if is_kept(city, rule) is False]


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
