"""Where independent jobs run: on threads, in local processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from hubline.solving.result import Limits

_Value = TypeVar("_Value")
_TRIES = 3


@dataclass(frozen=True)
class Pool:
    """It runs `slots` jobs at once. A job that is given `stopped` learns by it that `stop` has been called.

    A job whose process is killed runs again. Jobs on a `remote` pool must not rely on this machine's clock or files.
    """

    executor: Executor
    slots: int
    stop: Callable[[], object] = lambda: None
    stopped: Callable[[], bool] | None = None
    remote: bool = False


@contextmanager
def open_pool(limits: Limits, *, processes: bool = True) -> Iterator[Pool]:
    """The cluster that `limits` names, or else this machine. Whatever still runs at the end is stopped."""
    if limits.scheduler:
        from hubline.solving.cluster import cluster_pool  # it imports Pool

        with cluster_pool(limits.scheduler) as pool:
            yield pool
        return
    if processes:
        own = _Processes(limits.workers())
        pool = Pool(own, limits.workers(), own.stop, _stopped)
    else:
        stop = threading.Event()
        pool = Pool(ThreadPoolExecutor(limits.workers()), limits.workers(), stop.set, stop.is_set)
    with pool.executor:
        try:
            yield pool
        finally:
            pool.stop()


class _Processes(Executor):
    """Each process has a pool of its own, as the death of one would break a shared pool with all of its jobs."""

    def __init__(self, workers: int) -> None:
        self._context = multiprocessing.get_context("spawn")
        # It has no lock, which a killed process could leave locked.
        self._flag = self._context.RawValue("b", 0)
        self._threads, self._pools = ThreadPoolExecutor(workers), dict[int, ProcessPoolExecutor]()

    def stop(self) -> None:
        self._flag.value = 1

    def submit(self, fn: Callable[..., _Value], /, *args: Any, **kwargs: Any) -> Future[_Value]:
        def run(tries: int) -> _Value:
            if (thread := threading.get_ident()) not in self._pools:
                self._pools[thread] = ProcessPoolExecutor(1, self._context, _join, (self._flag,))
            try:
                return self._pools[thread].submit(fn, *args, **kwargs).result()
            except BrokenExecutor:
                self._pools.pop(thread).shutdown()
                if tries == 1:
                    raise
                return run(tries - 1)

        return self._threads.submit(run, _TRIES)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._threads.shutdown(cancel_futures=cancel_futures)
        with ThreadPoolExecutor() as closers:
            list(closers.map(ProcessPoolExecutor.shutdown, self._pools.values()))


# Set in the processes of a local pool.
_flag: Any = None


def _stopped() -> bool:
    return _flag is not None and bool(_flag.value)


def _join(flag: Any) -> None:
    global _flag
    _flag = flag
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
