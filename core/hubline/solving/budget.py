"""The time that a planner has for all of its steps."""

import time
from dataclasses import replace

from hubline.solving.result import Limits, Progress, Report


class Budget:
    def __init__(self, limits: Limits, report: Report | None) -> None:
        self._limits, self._report, self._deadline = limits, report, time.monotonic() + limits.seconds

    def extend(self, seconds: float) -> None:
        """Take time that should not count, such as compilation, off the clock."""
        self._deadline += seconds

    def allow(self, seconds: float) -> None:
        """Make sure that so many are left."""
        self._deadline = max(self._deadline, time.monotonic() + seconds)

    def left(self, *, reserve: float = 0) -> Limits:
        """The limits for the next step. Up to half of the time can be kept in `reserve` for the steps after it."""
        seconds = max(0.0, self._deadline - time.monotonic())
        return replace(self._limits, seconds=max(seconds / 2, seconds - reserve))

    def share(self, share: float) -> "Budget":
        """For a step that may take this share of the time that is left."""
        return Budget(replace(self._limits, seconds=share * self.left().seconds), self._report)

    def is_spent(self) -> bool:
        return time.monotonic() > self._deadline or self._limits.cancelled()

    def announce(self, stage: str) -> None:
        if self._report:
            self._report(Progress(stage=stage, seconds_left=self.left().seconds))
