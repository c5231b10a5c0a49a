"""One planner on a grid of scenarios, settings and seeds.

Each finished run is a file of its own, named by a digest of all that it depends on. A batch that is started again thus
does only what is missing or has changed.
"""

import hashlib
import json
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from hubline import planners
from hubline.errors import HublineError
from hubline.scenario.folder import scenario_files
from hubline.scenario.model import Scenario
from hubline.solving.pools import open_pool
from hubline.solving.result import Limits
from hubline.tabular.bundle import write_files
from hubline.tabular.writer import Cell, write_csv

Row = dict[str, Cell]


@dataclass(frozen=True)
class Job:
    planner: str
    label: str
    scenario: Scenario
    settings: Mapping[str, str]
    seed: int
    front: bool
    seconds: float
    digest: str


def grid(
    planner: str,
    scenarios: Mapping[str, Scenario],
    settings: Mapping[str, Sequence[str]],
    seeds: Sequence[int],
    *,
    front: bool,
    seconds: float,
) -> list[Job]:
    """Every combination. Raises InputError for a setting that cannot be used, before anything has run."""
    choices = [dict(zip(settings, values, strict=True)) for values in product(*map(dict.fromkeys, settings.values()))]
    checked = [planners.planner_settings(planner, choice).model_dump_json() for choice in choices]
    jobs = []
    for label, scenario in scenarios.items():
        content = hashlib.sha256(b"".join(scenario_files(scenario).values())).hexdigest()
        for (choice, text), seed in product(zip(choices, checked, strict=True), dict.fromkeys(seeds)):
            digest = hashlib.sha256(repr((planner, content, text, seed, front, float(seconds))).encode()).hexdigest()
            jobs.append(Job(planner, label, scenario, choice, seed, front, seconds, digest[:20]))
    return jobs


def run_batch(jobs: Sequence[Job], out: Path, limits: Limits, told: Callable[[int, int], None]) -> int:
    """Keep `out/results.csv` up to date, and return how many runs are still missing. `told` gets those done and all."""
    done = {job.digest: rows for job in jobs if (rows := _stored(out, job)) is not None}
    waiting = list({job.digest: job for job in jobs if job.digest not in done}.values())

    def write(files: Mapping[str, bytes]) -> None:
        write_files({**files, "results.csv": _results(jobs, done)}, out)
        told(sum(job.digest in done for job in jobs), len(jobs))

    write({})
    for job, rows in _finished(waiting, limits) if waiting else ():
        done[job.digest] = rows
        write({f"runs/{job.digest}.json": json.dumps(rows).encode()})
    return sum(job.digest not in done for job in jobs)


def _finished(waiting: list[Job], limits: Limits) -> Iterator[tuple[Job, list[Row]]]:
    """Twice as many jobs are handed over as can run, so that no worker waits, and a new one finds work."""
    running: dict[Future[list[Row] | None], Job] = {}
    with open_pool(limits) as pool:
        while running or (waiting and not limits.cancelled()):
            if limits.cancelled():
                pool.stop()
            while waiting and len(running) < 2 * pool.slots and not limits.cancelled():
                job = waiting.pop(0)
                running[pool.executor.submit(_run, job, pool.stopped)] = job
            for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
                job = running.pop(future)
                if (rows := future.result()) is not None:
                    yield job, rows


def _run(job: Job, stopped: Callable[[], bool] | None) -> list[Row] | None:
    """A row for each plan, or one that says why there is none. A run that was cut short counts for nothing."""
    limits = Limits(seconds=job.seconds, cores=1, cancel=stopped)
    if limits.cancelled():
        return None
    planners.prepare(job.planner, job.settings, None)
    began, rows = time.monotonic(), list[Row]()
    try:
        outcome = planners.plan(job.planner, job.scenario, job.settings, front=job.front, limits=limits, seed=job.seed)
    except HublineError as error:
        rows.append({"status": "no plan", "headline": " ".join(str(error).split())})
    else:
        today = {f"{name}_today": value for name, value in outcome.today.figures.items()}
        for number, plan in enumerate(outcome.plans if job.front else [outcome.best], start=1):
            about: Row = {"status": plan.status, "headline": planners.get_planner(job.planner).headline(outcome, plan)}
            about |= {"plan": number, "curve": plan.curve} if job.front else {}
            rows.append(about | {"gap": None if plan.gap is None else round(plan.gap, 6)} | plan.figures | today)
    seconds = round(time.monotonic() - began, 2)
    return None if limits.cancelled() else [{"seconds": seconds, **row} for row in rows]


def _stored(out: Path, job: Job) -> list[Row] | None:
    """A file that is damaged counts as missing."""
    try:
        rows: Any = json.loads((out / "runs" / f"{job.digest}.json").read_bytes())
    except (OSError, ValueError):
        return None
    return rows if isinstance(rows, list) and rows and all(isinstance(row, dict) for row in rows) else None


def _results(jobs: Sequence[Job], done: Mapping[str, list[Row]]) -> bytes:
    """A setting's column starts with `set_`, as a figure may have the same name."""
    rows: list[Row] = [
        {"scenario": job.label, **{f"set_{key}": value for key, value in job.settings.items()}, "seed": job.seed, **row}
        for job in jobs
        for row in done.get(job.digest, ())
    ]
    columns = list(dict.fromkeys(name for row in rows for name in row)) or ["scenario", "seed"]
    return write_csv(columns, ([row.get(name) for name in columns] for row in rows))
