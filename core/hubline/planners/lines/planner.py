"""From a scenario to networks of lines."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from hubline.errors import InputError, NoPlanError
from hubline.planners.applying import network_edits, window_note
from hubline.planners.base import Ask, Outcome, Plan, Planner, Solved
from hubline.planners.lines import describe
from hubline.planners.lines.figures import Comparison, lines_of, on_real_trips, periods_of
from hubline.planners.lines.frequencies.explain import explain
from hubline.planners.lines.frequencies.headways import LinePlan
from hubline.planners.lines.problem import from_json
from hubline.planners.lines.routes import routes_curve, with_headways
from hubline.planners.lines.service import ServiceCurve
from hubline.planners.lines.settings import LineSettings
from hubline.planners.lines.solve import METHODS, prepare_method, solve
from hubline.planners.lines.study import Study, make_study
from hubline.scenario.edits.network import replacing_lines
from hubline.scenario.model import Scenario
from hubline.solving.front import non_dominated
from hubline.wording import count, listing, minutes

_Found = tuple[list[tuple[LinePlan, dict[str, Any]]], int, list[str]]
"""Plans, each with further fields for its `Plan`; the one to prefer; and notes."""

_SECONDS_FOR_HEADWAYS, _SECONDS_FOR_A_FIRST_PLAN = 1.0, 2.0
_LABEL = "Apply a plan for lines"
_NONE_CHEAPER = (
    "These are today’s lines. No cheaper ones were found that serve riders as well; a longer run may find some."
)
_NO_ROOM = "Some lines have no room for their riders, even at the shortest headway allowed."


def plan_lines(scenario: Scenario, settings: LineSettings, ask: Ask) -> Outcome:
    ask.budget.announce("Finding the junctions and main stops")
    study = make_study(scenario, settings)
    comparison = Comparison(study)
    step = _routes if settings.step == "routes" else _frequencies
    found, chosen, notes = step(study, ask, comparison.seconds)
    ask.budget.announce("Routing the riders")
    networks = [lines_of(study, plan) for plan, _ in found]
    periods = [periods_of(study, plan) for plan, _ in found]
    edits, undo = network_edits(scenario, networks, _LABEL, periods=periods)
    in_the_model = replacing_lines(study.scenario, networks, _LABEL)
    plans = []
    for (plan, own), edit, model_edit in zip(found, edits, in_the_model, strict=True):
        fields = comparison.of_plan(plan, model_edit.apply(study.scenario), own.get("solved"))
        fields["details"]["model"] = model_edit.model_dump(mode="json", exclude_defaults=True)
        if scenario.has_timetables:
            fields["figures"] = on_real_trips(fields["figures"], edit.apply(scenario))
        plans.append(Plan(edit=edit, curve="Best plans", **own, **fields))
    today = comparison.of_today()
    today["details"] = today.get("details", {}) | {"model": {"label": _LABEL}}
    if scenario.has_timetables:
        today["figures"] = on_real_trips(today["figures"], scenario)
    if scenario.has_timetables and settings.step == "frequencies":
        if study.today_will_do:
            plans.append(Plan(edit=undo, curve="Best plans", warnings=(_NONE_CHEAPER,), **today))
            chosen = len(plans) - 1
        plans, chosen = _by_real_cost(plans, plans[chosen])
    return Outcome(
        planner="lines",
        plans=plans,
        chosen=chosen,
        today=Plan(edit=undo, curve="Today", **today),
        notes=[*_notes(study), *notes],
        details={"settings": settings.model_dump(), "periods": study.edges, "estimated": study.trips.estimated},
        objectives=("mean_journey_min", "route_min")
        if settings.step == "routes"
        else ("cost_per_hour", "direct_percent"),
    )


def _by_real_cost(plans: list[Plan], preferred: Plan) -> tuple[list[Plan], int]:
    """The plans that no other beats once their real cost is known, the dearest first, and the cheapest of them that
    takes as many riders direct as the `preferred` one.
    """
    kept: list[Plan] = []
    for plan in sorted(plans, key=lambda plan: (-plan.figures["direct_percent"], plan.figures["cost_per_hour"])):
        if not kept or plan.figures["cost_per_hour"] < kept[-1].figures["cost_per_hour"]:
            kept.append(plan)
    as_direct = sum(plan.figures["direct_percent"] >= preferred.figures["direct_percent"] for plan in kept)
    return kept, as_direct - 1


def _routes(study: Study, ask: Ask, per_plan: float) -> _Found:
    curve = routes_curve(study)
    asked, *others = curve.first_weights()
    points = ask.points(curve, reserve=(per_plan + _SECONDS_FOR_HEADWAYS) * (1 + ask.front * len(others)))
    hurried = all(point.result.seconds < _SECONDS_FOR_A_FIRST_PLAN for point in points)
    if hurried and not non_dominated(points):
        # The other planners always have some plan to show, so here too a short limit should not mean none.
        points = [curve.solve(asked, None, replace(ask.budget.left(), seconds=_SECONDS_FOR_A_FIRST_PLAN), ask.seed)]
    if not (points := non_dominated(points)):
        free = curve.problem.count - len(curve.problem.locked)
        raise NoPlanError(
            f"No way was found for {count(free, 'new line')} of up to {curve.problem.max_stops} main stops "
            f"to connect all {curve.problem.nodes} of them in {minutes(asked)}. "
            "Allow more lines, longer ones, more route time or a longer run."
        )
    ask.budget.announce("Setting the headways")
    found = []
    for point in points:
        result = point.result
        assert result.solution is not None
        own = {
            "status": result.status,
            "gap": result.gap,
            "solved": Solved(replace(curve.problem, max_total_min=point.weight), result),
        }
        plan = with_headways(study, curve, result.solution, _SECONDS_FOR_HEADWAYS / 2)
        warnings = [_NO_ROOM] * bool(plan.overload.any())
        designed = result.solution[len(curve.problem.locked) :]
        if twins := len(designed) - len({min(tuple(route), tuple(route[::-1])) for route in designed}):
            warnings.append(
                f"Routes that came out alike run as one line, which leaves {count(twins, 'line')} to spare."
            )
        found.append((plan, own | {"warnings": tuple(warnings)}))
    chosen = max(
        [0, *(at for at, point in enumerate(points) if point.objectives and point.objectives[1] <= asked + 1e-6)]
    )
    notes = [
        f"The routes may take {minutes(asked)} in all, one way, "
        f"and call at up to {curve.problem.max_stops} main stops each."
    ]
    if left_out := [study.graph.name(node) for node in np.setdiff1d(range(len(study.graph.nodes)), curve.nodes)]:
        notes.append(f"So few lines cannot reach {listing(left_out)}. The trips there are left out.")
    return found, chosen, notes


def _frequencies(study: Study, ask: Ask, per_plan: float) -> _Found:
    if not study.lines and not study.settings.new_lines:
        raise InputError("There are no lines to choose from. Allow new lines, or draw some on the map.")
    curve, standard = ServiceCurve(study), study.standard
    ask.budget.announce("Generating and choosing lines")
    points = ask.points(curve, reserve=per_plan * (len(curve.first_weights()) if ask.front else 1))
    plans = [point.result.solution for point in non_dominated(points) if point.result.solution]
    if not (good := [at for at, plan in enumerate(plans) if not plan.faults(standard)]):
        if study.today_will_do:
            return [], 0, []
        nearest = next(point.result.solution for point in points if point.weight == standard.direct)
        assert nearest
        raise NoPlanError(explain(study.network, standard, nearest, study.graph.name, study.demand_share))
    as_today = ", or than it does today" if np.any(standard.allowance) else ""
    note = (
        f"No trip rides more than {standard.detour:g} times its quickest path{as_today}. "
        f"At least {standard.direct:.1%} ride direct."
    )
    return [(plan, {}) for plan in plans], min(good, key=lambda at: plans[at].cost), [note]


def _notes(study: Study) -> Iterator[str]:
    graph, scenario, reached = study.graph, study.scenario, study.all_demand.sum() / len(study.all_demand)
    if study.trips.label:
        yield study.trips.label
    yield (
        f"Lines of the mode “{study.mode.id}” are planned on {count(len(graph.nodes), 'main stop')} "
        f"out of {len(graph.node_of):,}, and then call at the stops on their way. "
        "Stops on a street that no line takes any more lose their service."
    )
    yield (
        f"Of {count(study.trips.per_hour.sum(), 'trip')} an hour, "
        f"{reached:,.0f} start and end within a walk of different main stops. "
        f"Their mean journey counts riding, and {minutes(scenario.settings.transfer_penalty_min)} for each change."
    )
    if study.settings.demand_percent is None and study.demand_share < 1:
        yield (
            f"Today’s fullest line has room for {study.demand_share:.1%} of these trips, "
            "so the headways are set for that share."
        )
    free = {line.id for line in study.lines if line.id not in study.locked}
    if kept := [line.name for line in scenario.lines_by_name() if line.id not in free]:
        yield f"These lines stay as they are: {listing(kept, 12)}."
    if study.rare:
        yield f"{len(study.rare):,} of them do so because they run only once or twice in the window."
    yield f"New headways run from {minutes(study.headways[-1])} to {minutes(study.headways[0])}."
    if len(study.all_demand) > 1:
        yield (
            f"Each of {len(study.all_demand)} periods has its own headways, under one fleet. "
            "Apply writes them as time bands."
        )
    if study.real.has_timetables:
        yield window_note(study.real)
        yield "Vehicles and cost are those of the real trips and blocks, today and with each plan applied."


PLANNER = Planner(
    title="Lines",
    question="Which lines should run, and how often?",
    axes={
        "mean_journey_min": "Mean ride, with changes (min)",
        "route_min": "Total route time (min)",
        "cost_per_hour": "Cost an hour",
        "direct_percent": "Riders who go direct (%)",
    },
    settings=LineSettings,
    objectives=("mean_journey_min", "route_min"),
    methods=METHODS,
    read_problem=from_json,
    prepare=prepare_method,
    solve=solve,
    plan=plan_lines,
    headline=describe.headline,
    sheets=describe.sheets,
    features=describe.features,
)
