"""The planners, and the two calls that reach any of them: `plan` for a scenario and `solve` for a problem."""

from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from hubline.errors import InputError, Issue
from hubline.planners.base import Ask, Outcome, Planner, Problem
from hubline.planners.timetable.problem import from_pesplib
from hubline.scenario import checks
from hubline.scenario.fields import as_input_error
from hubline.scenario.model import Scenario
from hubline.solving.budget import Budget
from hubline.solving.result import Limits, Report, Result
from hubline.tabular.files import as_file, is_folder, is_zip
from hubline.tabular.text import parse_json, read_text
from hubline.wording import listing

# Each is a package here whose module `planner` defines PLANNER. They load on first use, as solvers load slowly.
PLANNERS = ("hubs", "lines", "timetable", "vehicles", "siting", "rebalancing")
PLAN_SECONDS = 30


def get_planner(name: str) -> Planner:
    if name not in PLANNERS:
        raise InputError(f"There is no planner “{name}”. This version has: {listing(PLANNERS)}.")
    planner: Planner = import_module(f"{__name__}.{name}.planner").PLANNER
    return planner


def objectives_of(outcome: Outcome) -> tuple[str, str]:
    return outcome.objectives or get_planner(outcome.planner).objectives


def compile_solvers() -> None:
    """Fill Numba's cache, so that no run has to wait for it."""
    for name in PLANNERS:
        prepare(name, {}, None)


def prepare(name: str, settings: Mapping[str, Any], report: Report | None) -> float:
    """Load what a run with these settings needs. Returns the seconds spent on first-time compilation."""
    method = planner_settings(name, settings).model_dump()["method"]
    routing: float = import_module("hubline.routing.assignment").prepare_routing(report)
    return routing + get_planner(name).prepare(method, report)


def planner_settings(name: str, values: Mapping[str, Any]) -> BaseModel:
    kind = get_planner(name).settings
    if unknown := [f"“{key}”" for key in values if key not in kind.model_fields]:
        raise InputError(
            f"There is no setting {listing(unknown)}. The settings are {listing(kind.model_fields, most=20)}."
        )
    with as_input_error():
        return kind.model_validate(values)


def plan(
    planner: str,
    scenario: Scenario,
    settings: Mapping[str, Any] | None = None,
    *,
    front: bool = False,
    limits: Limits | None = None,
    seed: int = 0,
    report: Report | None = None,
) -> Outcome:
    """Find one plan, or with `front` the Pareto front. Raises NoPlanError if there is none."""
    checked = planner_settings(planner, settings or {})
    if issues := checks.errors(scenario):
        raise InputError(*issues)
    budget = Budget(limits or Limits(seconds=PLAN_SECONDS), report)
    budget.extend(prepare(planner, settings or {}, report))
    return get_planner(planner).plan(scenario, checked, Ask(budget, front, seed, report))


def read_problem(path: Path | str) -> Problem:
    """Read a JSON problem, a PESPlib file, or a TimPassLib instance in a folder or zip."""
    if is_folder(path) or is_zip(as_file(path)):
        from hubline.importers.timpasslib_events import read_instance  # these load slowly
        from hubline.planners.timetable.routed import routed_problem

        return routed_problem(read_instance(path))
    text, file = read_text(as_file(path)), Path(path).name
    if not text.lstrip().startswith("{"):
        return from_pesplib(text, file)
    data = parse_json(file, text)
    if data.get("kind") not in PLANNERS:
        remedy = f"This version solves: {listing(PLANNERS)}."
        raise InputError(Issue(f"“{data.get('kind', '')}” is not a kind of problem.", remedy, file, field="kind"))
    return get_planner(data["kind"]).read_problem(data, file)


def solve(
    problem: Problem,
    *,
    limits: Limits | None = None,
    seed: int = 0,
    method: str | None = None,
    start: Any = None,
    report: Report | None = None,
) -> Result[Any]:
    """Solve a problem, anytime: whenever it stops, the result holds the best solution so far."""
    planner = get_planner(problem.kind)
    if (method := method or planner.methods[0]) not in planner.methods:
        raise InputError(
            f"There is no method “{method}” for {problem.kind}. The methods are {listing(planner.methods)}."
        )
    return planner.solve(problem, limits=limits or Limits(), seed=seed, method=method, start=start, report=report)
