"""The commands that compare, chain and batch."""

import time
from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from hubline.cli.inputs import Inputs
from hubline.cli.options import Folder, Scheduler, Seconds, Seed, Values, deadline_after
from hubline.cli.output import key_values, progress_bar, stop_on_interrupt, warn
from hubline.errors import InputError
from hubline.solving.result import Limits
from hubline.wording import count

if TYPE_CHECKING:
    from hubline.studies import Study

_Out = Annotated[Path, Option(metavar="DIR", help="Where to write the results.")]
_INTERRUPTED = 130


def report_files(study: "Study") -> dict[str, bytes]:
    from hubline.exporters.study import study_files
    from hubline.report import report_html
    from hubline.tabular.bundle import zip_files

    return {"report.html": report_html(study), "study.zip": zip_files(study_files(study))}


def _conclude(study: "Study", out: Path, files: dict[str, bytes], inputs: Inputs) -> None:
    inputs.write(report_files(study) | files, out)
    for note in study.comparison.notes:
        warn(note)
    for row in (("", "Before", "After", ""), *study.comparison.figure_rows()):
        print("{:<30}{:>10}{:>10}  {}".format(*row).rstrip())
    print(f"{study.comparison.headline}. Wrote {out}.")


def compare(
    before: Annotated[Path, Argument(metavar="BEFORE", help="The baseline's scenario folder or zip.")],
    after: Annotated[Path, Argument(metavar="AFTER", help="The scenario to compare with it.")],
    out: _Out,
) -> None:
    """Compare two scenarios, and write a report and all of its tables."""
    from hubline.scenario.folder import read_scenario
    from hubline.studies import Study

    old, new = read_scenario(before), read_scenario(after)
    names = (old.name, new.name) if old.name != new.name else ("Before", "After")
    _conclude(Study(old, new, names), out, {}, Inputs.of_scenarios(before, after))


def chain(
    folder: Folder,
    out: _Out,
    steps: Annotated[
        str | None, Option(metavar="PLANNER,…", help="By default all but vehicles, and bikes only if there are any.")
    ] = None,
    values: Annotated[list[str] | None, Option("--set", metavar="PLANNER.KEY=VALUE", help="Repeat for more.")] = None,
    seconds: Annotated[float, Option("--time-limit", metavar="S", help="Seconds for all planners together.")] = 100,
    seed: Seed = 0,
) -> None:
    """Run the planners one after another, and compare the result with the baseline."""
    deadline = deadline_after(seconds)
    from hubline.planners import get_planner
    from hubline.scenario.folder import FILE_NAMES, read_scenario, scenario_files
    from hubline.studies.chain import run_chain, usual_steps
    from hubline.tabular.bundle import check_writable

    scenario = read_scenario(folder)
    names = usual_steps(scenario) if steps is None else steps.replace(",", " ").split()
    settings: dict[str, dict[str, str]] = {name: {} for name in names}
    for key, value in key_values("--set", values).items():
        name, _, setting = key.partition(".")
        if name not in settings or not setting:
            raise InputError(f"“--set {key}” names no planner of this chain. Write it like timetable.longest_hold=1.")
        settings[name][setting.replace("-", "_")] = value
    if steps is None and not scenario.bike_stations:
        warn(
            "This scenario has no bike stations, so the planners for bikes are left out. "
            "Name them in --steps to start some."
        )
    inputs = Inputs.of_scenarios(folder)
    inputs.refuse_overwriting(out, ["study.zip", *(f"scenario/{name}" for name in FILE_NAMES)])
    check_writable(out)
    with progress_bar(seconds) as report, stop_on_interrupt() as cancel:
        limits = Limits(seconds=max(0.0, deadline - time.monotonic()), cancel=cancel)
        study = run_chain(scenario, settings, limits=limits, seed=seed, report=report).study(scenario)
    for step in study.steps:
        planner = get_planner(step.outcome.planner)
        print(f"{planner.title}: {planner.headline(step.outcome, step.plan)}.")
        for warning in step.plan.warnings:
            warn(warning)
    for name, why in study.skipped.items():
        warn(f"{get_planner(name).title} was skipped. {why}")
    files = {f"scenario/{name}": content for name, content in scenario_files(study.after).items()}
    _conclude(study, out, files, inputs)


def batch(
    planner: Annotated[str, Argument(metavar="PLANNER", help="hubs, lines, timetable, siting or rebalancing.")],
    folders: Annotated[list[Path], Argument(metavar="FOLDER…", help="Scenario folders or zips.")],
    out: _Out,
    values: Values = None,
    seeds: Annotated[list[int] | None, Option("--seed", min=0, metavar="N", help="Repeat for more.")] = None,
    front: Annotated[bool, Option("--front", help="Trace each run's front, with a row for each plan.")] = False,
    seconds: Seconds = 30,
    workers: Annotated[int | None, Option(min=1, metavar="N", help="Local processes. By default one a core.")] = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a planner for every scenario, seed and value of a setting that is given more than once."""
    deadline_after(seconds)
    from hubline.scenario.folder import read_scenario
    from hubline.studies.batch import grid, run_batch

    if out.suffix.lower() == ".zip":
        raise InputError("A batch resumes from its folder, so --out cannot be a zip. Give a folder.")
    settings = defaultdict(list)
    for key, value in (item for pair in values or () for item in key_values("--set", [pair]).items()):
        settings[key.replace("-", "_")].append(value)
    scenarios = {str(folder): read_scenario(folder) for folder in folders}
    jobs = grid(planner, scenarios, settings, seeds or [0], front=front, seconds=seconds)
    with stop_on_interrupt() as cancel:
        limits = Limits(cores=workers, cancel=cancel, scheduler=scheduler)
        missing = run_batch(jobs, out, limits, lambda done, total: warn(f"{done:,} of {count(total, 'run')} done"))
    if missing:
        warn(f"Stopped with {count(missing, 'run')} to go. Give the same command again to resume.")
        raise typer.Exit(_INTERRUPTED)
    print(f"Wrote {count(len(jobs), 'run')} to {out / 'results.csv'}.")
