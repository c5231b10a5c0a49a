"""What goes into a solver besides its problem, and what comes out."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Generic, Literal, TypeVar

import psutil

SCHEDULER_VARIABLE = "HUBLINE_SCHEDULER"

Solution = TypeVar("Solution")
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
StopReason = Literal["proved", "gap reached", "no further gain", "time limit", "cancelled"]


@dataclass(frozen=True, kw_only=True)
class Limits:
    """When to stop. First-time compilation does not count towards `seconds`. Without `cores`, all are used.

    With the address of a Dask `scheduler`, a front's points are solved on its workers.
    """

    seconds: float = 60
    gap: float = 0
    cancel: Callable[[], bool] | None = None
    cores: int | None = None
    scheduler: str | None = None

    def cancelled(self) -> bool:
        return self.cancel is not None and self.cancel()

    def workers(self) -> int:
        process = psutil.Process()
        return self.cores or (len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else psutil.cpu_count())


@dataclass(frozen=True, kw_only=True)
class Progress:
    """A report from a running solver. `seconds_left` is None while the clock stands still."""

    stage: str
    seconds_left: float | None = None
    best: float | None = None
    bound: float | None = None


Report = Callable[[Progress], None]


@dataclass(frozen=True, kw_only=True)
class Result(Generic[Solution]):
    """`bound` is proven or None. `history` holds (seconds, objective) for each improvement.

    `notes` tell the user where a method had to depart from what was asked.
    """

    status: Status
    stopped: StopReason
    solution: Solution | None
    objective: float | None
    bound: float | None
    seconds: float
    history: tuple[tuple[float, float], ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def gap(self) -> float | None:
        return None if self.objective is None or self.bound is None else relative_gap(self.objective, self.bound)

    def after(self, seconds: float) -> "Result[Solution]":
        """With time counted that was spent before the clock started."""
        history = tuple((time + seconds, objective) for time, objective in self.history)
        return replace(self, seconds=self.seconds + seconds, history=history)

    def summary(self) -> dict[str, Any]:
        """The keys that every solution file has."""
        seconds = round(self.seconds, 3)
        return {
            "status": self.status,
            "stopped": self.stopped,
            "objective": self.objective,
            "bound": self.bound,
            "seconds": seconds,
        } | ({"notes": self.notes} if self.notes else {})


def relative_gap(objective: float, bound: float) -> float:
    return abs(objective - bound) / max(abs(objective), 1e-9)
