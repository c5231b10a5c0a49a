"""The clock and the best plan of one solve."""

import math
import threading
import time
from collections.abc import Callable
from typing import Generic, Protocol, TypeVar

from hubline.solving.result import Limits, Progress, Report, Result, Solution, Status, StopReason, relative_gap

_Offered = TypeVar("_Offered", contravariant=True)
_REPORT_EVERY_SECONDS = 0.2
_ROUNDING = 1e-9


class Referee(Protocol[_Offered]):
    """What a method tells whoever runs it, in the same process or another."""

    def offer(self, solution: _Offered) -> None: ...
    def prove(self, bound: float) -> None: ...
    def prove_infeasible(self) -> None: ...
    def note(self, words: str) -> None: ...
    def seconds_left(self) -> float: ...


class Watch(Generic[Solution]):
    """Scores each offered solution with the planner's own `evaluate`, keeps the lowest, and says when to stop.

    `evaluate` returns None for a solution that breaks a rule. With `maximise`, methods still minimise: their losses and
    bounds are the objective's negative. `tie_break` decides between equal solutions, the lower the better.
    """

    def __init__(
        self,
        evaluate: Callable[[Solution], float | None],
        limits: Limits,
        report: Report | None,
        *,
        maximise: bool = False,
        tie_break: Callable[[Solution], float] | None = None,
    ) -> None:
        self.limits = limits
        self.best: Solution | None = None
        self._evaluate, self._report = evaluate, report
        self._sign, self._tie_break = -1 if maximise else 1, tie_break
        self._lock, self._abandoned = threading.Lock(), False
        self._started = time.monotonic()
        self._reported = 0.0
        self._objective: float | None = None
        self._bound: float | None = None
        self._infeasible, self._notes = False, list[str]()
        self._history: list[tuple[float, float]] = []

    def extend(self, seconds: float) -> None:
        """Take time that should not count, such as compilation, off the clock."""
        self._started += seconds

    def offer(self, solution: Solution) -> None:
        if (value := self._evaluate(solution)) is None:
            return
        with self._lock:
            if self._sign * value < self.loss:
                self.best, self._objective = solution, self._sign * value
                self._history.append((time.monotonic() - self._started, value))
            elif self._sign * value == self.loss and self._tie_break and self.best is not None:
                self.best = min(self.best, solution, key=self._tie_break)

    @property
    def loss(self) -> float:
        """That of the best solution so far."""
        return math.inf if self._objective is None else self._objective

    def prove(self, bound: float) -> None:
        with self._lock:
            self._bound = bound if self._bound is None else max(self._bound, bound)

    def abandon(self) -> None:
        """Stop every method, as when one of them has failed."""
        self._abandoned = True

    def prove_infeasible(self) -> None:
        self._infeasible = True

    def note(self, words: str) -> None:
        self._notes.append(words)

    def seconds_left(self) -> float:
        return max(0.0, self._started + self.limits.seconds - time.monotonic())

    def report(self, stage: str) -> None:
        if self._report and time.monotonic() - self._reported > _REPORT_EVERY_SECONDS:
            self._reported = time.monotonic()
            best, bound = self._signed(self._objective), self._signed(self._bound)
            self._report(Progress(stage=stage, seconds_left=self.seconds_left(), best=best, bound=bound))

    def _signed(self, loss: float | None) -> float | None:
        return None if loss is None else self._sign * loss + 0

    def stop_reason(self) -> StopReason | None:
        if self._infeasible or self._within(_ROUNDING):
            return "proved"
        if self._within(self.limits.gap):
            return "gap reached"
        if self._abandoned or self.limits.cancelled():
            return "cancelled"
        return None if self.seconds_left() else "time limit"

    def _within(self, gap: float) -> bool:
        if self._objective is None or self._bound is None:
            return False
        return self._objective <= self._bound + _ROUNDING or relative_gap(self._objective, self._bound) <= gap

    def result(self) -> Result[Solution]:
        status: Status = "optimal" if self._within(_ROUNDING) else "feasible"
        if self.best is None:
            status = "infeasible" if self._infeasible else "unknown"
        return Result(
            status=status,
            stopped=self.stop_reason() or "no further gain",
            solution=self.best,
            objective=self._signed(self._objective),
            bound=self._signed(self._objective if status in ("optimal", "infeasible") else self._bound),
            seconds=time.monotonic() - self._started,
            history=tuple(self._history),
            notes=tuple(self._notes),
        )
