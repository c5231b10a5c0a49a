import subprocess
import sys

import numba

import hubline
from hubline.solving.compiled import COMPILING, warm_up


def test_compilation_is_announced_and_timed_only_when_it_happens():
    double, seen = numba.njit(lambda x: 2 * x), []
    assert warm_up(lambda: double(1), seen.append) > 0
    assert warm_up(lambda: double(1), seen.append) == 0
    assert [(progress.stage, progress.seconds_left) for progress in seen] == [(COMPILING, None)]


PLAN_AND_LIST_NEW_SIGNATURES = """
import gc, pathlib, sys
import hubline
from hubline.planners import PLANNERS, get_planner
from hubline.routing.assignment import prepare_routing
from numba.core.registry import CPUDispatcher

def signatures():
    kernels = [each for each in gc.get_objects() if type(each) is CPUDispatcher]
    return {(each.py_func.__module__, each.__name__, types) for each in kernels for types in each.signatures}

city = hubline.read_scenario(pathlib.Path(sys.argv[1]))
for name, settings in [*((name, {}) for name in PLANNERS), ("lines", {"step": "frequencies"})]:
    prepare_routing(None)
    get_planner(name).prepare(get_planner(name).settings().method, None)
    before = signatures()
    hubline.plan(name, city, settings, front=False, limits=hubline.Limits(seconds=1.5))
    print(sorted(each[:2] for each in signatures() - before))
"""


def test_no_planner_compiles_within_its_time_limit(example, tmp_path):
    """In a new process, as other tests load kernels too."""
    hubline.write_scenario(example, tmp_path / "city")
    command = [sys.executable, "-c", PLAN_AND_LIST_NEW_SIGNATURES, tmp_path / "city"]
    assert set(subprocess.check_output(command, text=True).splitlines()) == {"[]"}
