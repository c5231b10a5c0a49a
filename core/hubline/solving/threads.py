"""Run methods side by side in one process. Kernels and HiGHS release Python's lock, so threads use every core."""

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Any

from hubline.solving.watch import Watch


def side_by_side(watch: Watch[Any], methods: Sequence[Callable[[], object]], *, stage: str) -> None:
    """Each method returns when it has nothing more to do, or when `watch` says stop."""
    with ThreadPoolExecutor(len(methods)) as pool:
        running = {pool.submit(method) for method in methods}
        try:
            while running:
                done, running = wait(running, timeout=0.1, return_when=FIRST_EXCEPTION)
                for future in done:
                    future.result()
                watch.report(stage)
        except BaseException:
            watch.abandon()
            raise
