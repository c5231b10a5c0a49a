"""The plans for each goal: waiting or journey time against vehicles, or journey time against delay."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from hubline.planners.base import Ask, Plan, Solved
from hubline.planners.timetable.buffers import Buffering
from hubline.planners.timetable.curve import TimetableCurve, retiming
from hubline.planners.timetable.rerouting import Rerouting
from hubline.planners.timetable.rework import Timetable
from hubline.planners.timetable.study import Study
from hubline.solving.arrays import Ints
from hubline.solving.budget import Budget
from hubline.solving.front import Point, non_dominated, sweep, trace_fronts
from hubline.solving.result import Limits, Report

_NOTICEABLE_MIN = 0.1
_SLOWER = (
    "Whole journeys take longer than today, as can happen where lines that share a trunk run close together. "
    "Weigh up journey time instead, or add a rule for even spacing."
)
_PLANS_ON_A_CURVE = 6
_MOST_CHECKING_SECONDS = 25
_SHARE_BEFORE_REWORKING = 0.35


def least_waiting(study: Study, ask: Ask) -> list[Plan]:
    plans = len(study.curves) * _PLANS_ON_A_CURVE / ask.budget.left().workers() if ask.front else 1
    found = _points(study, ask, ask.budget.left(reserve=plans * study.reckoning), front=ask.front)
    found = {name: _few_enough(study, points) for name, points in found.items()}

    def plan(name: str, point: Point[Ints]) -> Plan:
        curve, timetable = study.curves[name], _timetable(study.curves[name], point)
        limited = curve.network.fleet_limit and point.weight != study.settings.vehicle_worth and not ask.front
        figures = study.figures(timetable.edit)
        slower = figures["mean_journey_min"] > study.today["mean_journey_min"] + _NOTICEABLE_MIN
        return Plan(
            figures=figures,
            warnings=(_SLOWER,) * (slower and figures["waiting_min_per_hour"] < study.today["waiting_min_per_hour"]),
            edit=timetable.edit,
            curve=name,
            status="feasible" if limited else point.result.status,
            gap=curve.waiting_gap(point),
            solved=timetable.solved,
        )

    with ThreadPoolExecutor(ask.budget.left().workers()) as pool:
        return list(pool.map(lambda pair: plan(*pair), [(name, p) for name, points in found.items() for p in points]))


def shortest_journeys(study: Study, ask: Ask) -> list[Plan]:
    found = _points(study, ask, ask.budget.share(_SHARE_BEFORE_REWORKING).left(), front=ask.front)
    names = [name for name, points in found.items() for _ in points]
    timetables = [_timetable(study.curves[name], point) for name, points in found.items() for point in points]
    rerouting = Rerouting(
        study.fitted,
        study.loads,
        study.router,
        study.settings,
        study.period,
        study.real.frame,
        2 * study.reckoning,
        timetables,
    )
    ask.budget.announce("Timetabling and routing in turn")
    limits = ask.budget.left(reserve=_checking_seconds(study, len(timetables)))
    if len(timetables) == 1:
        points = [rerouting.solve(0, None, limits, ask.seed)]
    else:
        points = sweep(rerouting, limits, seed=ask.seed, report=_without_figures(ask.report))
    return [
        _reworked(study, name, point, "mean_journey_min")
        for name in found
        for point in non_dominated([point for point in points if names[int(point.weight)] == name])
    ]


def least_delay(study: Study, ask: Ask) -> list[Plan]:
    plans, found = [], _points(study, ask, ask.budget.share(_SHARE_BEFORE_REWORKING / 2).left(), front=False)
    for number, (name, (start,)) in enumerate(found.items()):
        ask.budget.announce("Placing buffers")
        budget = ask.budget.share(1 / (len(found) - number))
        shared = (
            study.fitted,
            study.loads,
            study.router,
            study.settings,
            study.period,
            study.real.frame,
            study.reckoning,
        )
        buffering = Buffering(*shared, _timetable(study.curves[name], start)).simulated()
        buffering = buffering.with_its_fleet(budget.share(0.2 if ask.front else 0.5).left(), ask.seed)
        limits = budget.left(reserve=_checking_seconds(study, _PLANS_ON_A_CURVE if ask.front else 1))
        if ask.front:
            points = sweep(buffering, limits, seed=ask.seed, report=_without_figures(ask.report))
        else:
            points = [buffering.solve(1, None, limits, ask.seed)]
        plans += [
            _reworked(study, name, point, "mean_journey_min", "mean_delay_min") for point in non_dominated(points)
        ]
    return plans


def _few_enough(study: Study, points: list[Point[Ints]]) -> list[Point[Ints]]:
    """Both ends of a curve, and as many points between them as there is time to check on a very large city's trips."""
    if _checking_seconds(study, len(study.curves) * len(points)) <= _MOST_CHECKING_SECONDS:
        return points
    most = max(2, int(_MOST_CHECKING_SECONDS / _checking_seconds(study, len(study.curves))))
    places = {round(step * (len(points) - 1) / (most - 1)) for step in range(most)}
    return [point for place, point in enumerate(points) if place in places]


def _checking_seconds(study: Study, plans: int) -> float:
    """In a timetabled city, the figures that a search has found are worked out again on the real trips."""
    return plans * study.reckoning if study.real.scenario.has_timetables else 0


def _points(study: Study, ask: Ask, limits: Limits, *, front: bool) -> dict[str, list[Point[Ints]]]:
    """For each curve, its front of waiting against vehicles, or its one preferred point. All keep the fleet limit."""
    curves, report, worth = list(study.curves.values()), ask.report, study.settings.vehicle_worth
    budget, found = Budget(limits, report), [list[Point[Ints]]() for _ in curves]
    if not front:
        each = replace(limits, seconds=limits.seconds / len(curves) / (2 if curves[0].network.fleet_limit else 1))
        found = [[curve.solve(worth, None, each, ask.seed, report)] for curve in curves]
    if front or not all(curve.allows(points[0]) for curve, points in zip(curves, found, strict=True)):
        least = min(curve.least_waiting for curve in curves)
        traced = [replace(curve, at_the_limit=not front) for curve in curves]
        found = trace_fronts(
            traced, budget.left(), seed=ask.seed, report=report and (lambda now: report(replace(now, bound=least)))
        )
    fronts = {
        name: non_dominated(list(filter(curve.allows, points)) or [curve.first_point()])
        for (name, curve), points in zip(study.curves.items(), found, strict=True)
    }

    def cost(point: Point[Ints]) -> float:
        assert point.objectives
        return point.objectives[0] + worth * point.objectives[1]

    return fronts if front else {name: [min(points, key=cost)] for name, points in fronts.items()}


def _timetable(curve: TimetableCurve, point: Point[Ints]) -> Timetable:
    assert point.result.solution is not None
    return Timetable(
        retiming(curve.network, point.result.solution), Solved(curve.network.problem(point.weight), point.result)
    )


def _reworked(study: Study, name: str, point: Point[Timetable], *figures: str) -> Plan:
    timetable = point.result.solution
    assert timetable
    assert point.objectives
    known = dict(zip(figures, point.objectives, strict=False))
    return Plan(
        figures=study.figures(timetable.edit, **known), edit=timetable.edit, curve=name, solved=timetable.solved
    )


def _without_figures(report: Report | None) -> Report | None:
    """The figures of this stage have another unit than those before it."""
    return report and (lambda now: report(replace(now, best=None)))
