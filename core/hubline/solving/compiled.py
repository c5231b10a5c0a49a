"""Numba kernels, and telling the user when they are being compiled."""

import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from hubline.solving.result import Progress, Report

_Function = TypeVar("_Function", bound=Callable[..., Any])
COMPILING = "Compiling the solver (first run only)"


def kernel(function: _Function) -> _Function:
    """Compile a function that allocates nothing and uses no infinities.

    Reference counting is off: threads that share an array would otherwise fight over its counter.
    Numba mistypes `:=`, and renews a kernel's cache only when its own file changes, not when one that it calls does.
    """
    compiler = numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy", _nrt=False)
    return cast(_Function, compiler(function))


def inline_kernel(function: _Function) -> _Function:
    """A small kernel that is copied into its callers. A call passes every array of a tuple, which can cost more than
    the work itself.
    """
    compiler = numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy", _nrt=False, forceinline=True)
    return cast(_Function, compiler(function))


def warm_up(call_kernels: Callable[[], object], report: Report | None) -> float:
    """Load the kernels from Numba's cache, or compile them. Returns the seconds spent compiling."""
    compiling = False

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            nonlocal compiling
            if report and not compiling:
                report(Progress(stage=COMPILING))
            compiling = True

        def on_end(self, _: object) -> None:
            pass

    started = time.monotonic()
    with event.install_listener("numba:compile", Listener()):
        call_kernels()
    return time.monotonic() - started if compiling else 0.0
