"""The commands that run a planner."""

import json
import time
from collections.abc import Collection
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from hubline.cli.inputs import Inputs, is_same_place, source_paths
from hubline.cli.options import Folder, Scheduler, Seconds, Seed, Values, deadline_after
from hubline.cli.output import key_values, progress_bar, stop_on_interrupt, warn
from hubline.cli.studies import report_files
from hubline.errors import InputError, NoPlanError
from hubline.solving.result import Limits, relative_gap
from hubline.wording import listing


def _left_by_earlier_runs(out: Path, written: Collection[str]) -> list[str]:
    marks = (*out.glob("plans/*/notes.txt"), *(out / name for name in ("front.csv", "problem.json", "solution.json")))
    names = (file.relative_to(out).as_posix() for file in marks if file.is_file())
    return sorted(name.removesuffix("/notes.txt") for name in names if name not in written)


def plan(
    planner: Annotated[
        str, Argument(metavar="PLANNER", help="hubs, lines, timetable, vehicles, siting or rebalancing.")
    ],
    folder: Folder,
    out: Annotated[Path, Option(metavar="DIR", help="Where to write the plan.")],
    front: Annotated[bool, Option("--front", help="Trace the Pareto front, and write each of its plans.")] = False,
    values: Values = None,
    seconds: Seconds = 30,
    seed: Seed = 0,
    apply: Annotated[
        Path | None, Option(metavar="FOLDER", help="Also write the scenario with the plan applied.")
    ] = None,
    with_report: Annotated[bool, Option("--report", help="Also write report.html and study.zip.")] = False,
    scheduler: Scheduler = None,
) -> None:
    """Run a planner on a scenario, and write its plan as CSV and GeoJSON."""
    deadline = deadline_after(seconds)
    from hubline import exporters, planners
    from hubline.scenario.folder import FILE_NAMES, read_with_warnings, write_scenario
    from hubline.tabular.bundle import check_writable

    settings = {key.replace("-", "_"): value for key, value in key_values("--set", values).items()}
    planners.planner_settings(planner, settings)
    inputs = Inputs.of_scenarios(folder)
    # A plan's tables have names that a scenario's have too.
    inputs.refuse_overwriting(out, FILE_NAMES)
    if apply and is_same_place(apply, out):
        raise InputError(f"The plan’s tables would overwrite the scenario in {apply}. Give --out another place.")
    began = time.monotonic()
    scenario, warnings = read_with_warnings(folder)
    # Leave time for the files: writing one plan takes about twice as long as reading the scenario did.
    deadline -= min(seconds / 3, (time.monotonic() - began) * (20 if front else 2))
    for target in filter(None, (out, apply)):
        check_writable(target)
    with progress_bar(seconds) as report, stop_on_interrupt() as cancel:
        limits = Limits(seconds=max(0.0, deadline - time.monotonic()), cancel=cancel, scheduler=scheduler)
        outcome = planners.plan(planner, scenario, settings, front=front, limits=limits, seed=seed, report=report)
    for note in (*warnings, *outcome.notes, *outcome.best.warnings):
        warn(note)
    files = exporters.front_files(scenario, outcome) if front else exporters.plan_files(scenario, outcome, outcome.best)
    if with_report:
        from hubline.studies import study_of_plan

        files |= report_files(study_of_plan(scenario, outcome, outcome.best))
    inputs.refuse_overwriting(out, files)
    if apply:
        write_scenario(outcome.best.edit.apply(scenario), apply)
    inputs.write(files, out)
    if stale := _left_by_earlier_runs(out, files):
        warn(f"{out} also holds files of an earlier run: {listing(stale)}. Delete them, or use a new folder.")
    headline = planners.get_planner(planner).headline
    for number, other in enumerate(outcome.plans if front else [], start=1):
        print(f"Plan {number}: {headline(outcome, other)}" + f" ({other.curve.lower()})" * outcome.has_several_curves)
    print(f"{'Against today: ' * bool(outcome.today.figures)}{headline(outcome, outcome.best)}. Wrote {out}.")


def solve(
    file: Annotated[Path, Argument(metavar="PROBLEM", help="A JSON problem, a PESPlib file or a TimPassLib folder.")],
    out: Annotated[Path, Option(metavar="SOLUTION.json", help="Where to write the solution.")],
    method: Annotated[str | None, Option(metavar="M", help="Each kind of problem has its own, and mip.")] = None,
    seconds: Seconds = 60,
    seed: Seed = 0,
) -> None:
    """Solve a problem file."""
    deadline = deadline_after(seconds)
    from hubline import planners
    from hubline.planners.base import Solved
    from hubline.tabular.bundle import check_writable, write_files

    problem = planners.read_problem(file)
    if out.is_dir():
        raise InputError(f"{out} is a folder. Give --out the name of a file, such as solution.json.")
    Inputs(source_paths(file, (".csv",))).refuse_overwriting(out, ())
    check_writable(out.parent)
    with progress_bar(seconds) as report, stop_on_interrupt() as cancel:
        limits = Limits(seconds=max(0.0, deadline - time.monotonic()), cancel=cancel)
        result = planners.solve(problem, limits=limits, seed=seed, method=method, report=report)
    write_files({out.name: json.dumps(Solved(problem, result).solution_json()).encode()}, out.parent)
    for note in result.notes:
        warn(note)
    if result.status == "infeasible":
        raise NoPlanError("The problem is infeasible: its rules contradict one another.")
    if result.objective is None:
        raise NoPlanError(f"No plan was found ({result.stopped}). There may be none, or more time may find one.")
    summary = f"{result.status}: objective {result.objective:,.2f}".removesuffix(".00")
    if result.bound is not None and result.status != "optimal":
        summary += f", bound {result.bound:,.2f}".removesuffix(".00")
        summary += f", gap {relative_gap(result.objective, result.bound):.1%}" * bool(result.objective)
    print(f"{summary}; {result.seconds:.1f} s ({result.stopped}). Wrote {out}.")
