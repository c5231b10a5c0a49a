"""Batches and fronts, in local processes and on a Dask cluster."""

import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import psutil
import pytest

from hubline import InputError, Limits, Scenario, plan, write_scenario
from hubline.solving import cluster as clusters
from hubline.studies.batch import grid, run_batch
from tests.builders import read_csv, until
from tests.cluster import Cluster


def results(out):
    return read_csv((out / "results.csv").read_bytes()) if (out / "results.csv").exists() else []


def batch(*arguments):
    command = [sys.executable, "-m", "hubline", "batch", "timetable", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_a_grid_gives_one_table_and_only_what_has_changed_runs_again(town, tmp_path):
    def run(cities):
        told, jobs = [], grid("timetable", cities, {"longest_hold": ["0", "2"]}, [1, 2], front=False, seconds=20)
        assert run_batch(jobs, tmp_path, Limits(cores=1), lambda done, _: told.append(done)) == 0
        return told

    assert run({"=town": town, "empty": Scenario()}) == list(range(9))
    rows = results(tmp_path)
    assert [(row["scenario"], row["set_longest_hold"], row["seed"]) for row in rows[:3]] == [
        ("'=town", "0", "1"),
        ("'=town", "0", "2"),
        ("'=town", "2", "1"),
    ]
    assert {(row["vehicles"], row["waiting_min_per_hour"], row["waiting_min_per_hour_today"]) for row in rows[:4]} == {
        ("8", "500", "1300")
    }
    assert {(row["status"], row["headline"][:26]) for row in rows[4:]} == {("no plan", "This scenario has no lines")}
    assert run({"=town": town, "empty": Scenario()}) == [8]
    next((tmp_path / "runs").iterdir()).write_text("{")
    assert run({"=town": town, "empty": Scenario()}) == [7, 8]
    assert run({"=town": replace(town, demand=()), "empty": Scenario()}) == [4, 5, 6, 7, 8]


def test_a_faulty_setting_is_refused_before_anything_runs(town):
    with pytest.raises(InputError, match="“x” cannot be used"):
        grid("timetable", {"town": town}, {"longest_hold": ["1", "x"]}, [0], front=False, seconds=1)


def test_an_interrupted_batch_resumes_and_a_killed_process_loses_no_run(example, tmp_path):
    write_scenario(example, tmp_path / "city")
    arguments = [
        tmp_path / "city",
        *(f"--seed={n}" for n in range(6)),
        "--time-limit=1",
        "--workers=2",
        "--out",
        tmp_path,
    ]
    with batch(*arguments) as first:
        until(lambda: results(tmp_path))
        first.send_signal(signal.SIGINT)
        assert "Give the same command again to resume" in first.communicate()[1]
    kept = results(tmp_path)
    assert (first.returncode, len(kept) < 6) == (130, True)
    with batch(*arguments) as second:
        children = psutil.Process(second.pid).children
        until(lambda: [child for child in children() if "spawn_main" in " ".join(child.cmdline())])[0].kill()
        assert second.communicate()[1].startswith(f"{len(kept)} of 6 runs done")
    assert [row["seed"] for row in results(tmp_path)] == list("012345")
    assert all(row["headline"] in {each["headline"] for each in results(tmp_path)} for row in kept)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as started:
        started.add_worker()
        yield started


def test_a_batch_on_a_cluster_loses_no_run_when_a_worker_is_killed(cluster, example, tmp_path):
    doomed = cluster.add_worker()
    jobs = grid("timetable", {"city": example}, {}, range(5), front=False, seconds=1)
    with ThreadPoolExecutor() as pool:
        running = pool.submit(run_batch, jobs, tmp_path, Limits(scheduler=cluster.address), lambda *_: None)
        until(lambda: cluster.busy_workers() == 2)
        doomed.kill()
        assert running.result() == 0
    assert [(row["seed"], row["status"]) for row in results(tmp_path)] == [(seed, "feasible") for seed in "01234"]


def test_a_front_on_a_cluster_loses_no_point_when_a_worker_is_killed(cluster, example):
    doomed = cluster.add_worker()
    with ThreadPoolExecutor() as pool:
        limits = Limits(seconds=2, scheduler=cluster.address)
        running = pool.submit(plan, "rebalancing", example, {"trucks": 1}, front=True, limits=limits)
        until(lambda: cluster.busy_workers() == 2)
        doomed.kill()
        assert [each.figures["trucks"] for each in running.result().plans] == [0, 1, 2, 3]


def test_a_front_on_a_cluster_can_be_cancelled(cluster, example):
    limits = Limits(seconds=3600, scheduler=cluster.address, cancel=cluster.busy_workers)
    assert plan("timetable", example, {"method": "mip"}, front=True, limits=limits).plans


def test_a_scheduler_that_does_not_answer_is_explained(town, monkeypatch):
    monkeypatch.setattr(clusters, "_PATIENCE_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            plan("timetable", town, front=True, limits=Limits(scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}"))
