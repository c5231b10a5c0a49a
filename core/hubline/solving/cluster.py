"""A Dask cluster as a pool. Jobs carry all of their data, so the workers need Hubline, but no shared folder."""

import contextlib
import logging
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from functools import partial
from importlib import metadata
from typing import Any, TypeVar

from hubline.errors import InputError
from hubline.solving.pools import Pool

_Value = TypeVar("_Value")
_PATIENCE_SECONDS = 10
_ASK_EVERY_SECONDS = 0.5


@contextlib.contextmanager
def cluster_pool(address: str) -> Iterator[Pool]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            'A cluster needs Dask. In Hubline’s folder, install it with: pip install ".[cluster]"'
        ) from None
    logging.getLogger("distributed").setLevel(logging.ERROR)
    try:
        client = distributed.Client(address, timeout=_PATIENCE_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at “{address}”. Give the address that `dask scheduler` prints."
        ) from None
    with client:
        _check_workers(client, address)
        stop = distributed.Event(f"hubline-{uuid.uuid4().hex}", client)
        try:
            executor = _Opaque(client.get_executor(pure=False))
            yield Pool(executor, sum(client.nthreads().values()), stop.set, _Stopped(stop.name), remote=True)
        except distributed.KilledWorker:
            raise InputError("One job has ended several workers in turn. Give them more memory.") from None
        finally:
            with contextlib.suppress(OSError):
                stop.set()


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
    except TimeoutError:
        raise InputError(f"The scheduler has no workers. Start some with: dask worker {address}") from None
    own = metadata.version("hubline")
    for worker, version in client.run(metadata.version, "hubline", on_error="return").items():
        if version != own:
            raise InputError(f"The worker at {worker} does not have Hubline {own}. Install it there.")


class _Opaque(Executor):
    """Dask would search every argument for futures, which takes long in a whole city."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor

    def submit(self, fn: Callable[..., _Value], /, *args: Any, **kwargs: Any) -> Future[_Value]:
        return self._executor.submit(partial(fn, *args, **kwargs))


class _Stopped:
    """Asks the scheduler, now and then. Its first call must come from the job's own thread, which knows the worker."""

    def __init__(self, name: str) -> None:
        self._name, self._asked, self._answer = name, 0.0, False
        self._event: Any = None

    def __call__(self) -> bool:
        if not self._answer and time.monotonic() > self._asked + _ASK_EVERY_SECONDS:
            import distributed

            self._asked, self._event = (
                time.monotonic(),
                self._event or distributed.Event(self._name, distributed.get_client()),
            )
            self._answer = bool(self._event.is_set())
        return self._answer
