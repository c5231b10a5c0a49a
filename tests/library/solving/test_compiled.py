import numba

from hubline.solving.compiled import COMPILING, warm_up


def test_compilation_is_announced_and_timed_only_when_it_happens():
    double, seen = numba.njit(lambda x: 2 * x), []
    assert warm_up(lambda: double(1), seen.append) > 0
    assert warm_up(lambda: double(1), seen.append) == 0
    assert [(progress.stage, progress.seconds_left) for progress in seen] == [(COMPILING, None)]
