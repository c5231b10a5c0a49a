"""The periodic event scheduling problem (PESP), and its files.

Events take whole times in [0, period). An activity from event i to event j has the slack
(time[j] − time[i] − lower) mod period, which may not exceed upper − lower. The objective is the weighted slack.
"""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from hubline.errors import InputError, Issue
from hubline.solving.arrays import Flags, Floats, Ints

_LONGEST_PERIOD = 3600
_FIELDS = ("from", "to", "lower", "upper", "weight")


@dataclass(frozen=True, eq=False)
class Problem:
    """`events` holds each event's number in the file; `tail` and `head` index into it.

    Where the lines are known, `on_board` marks the activities of vehicles: drives, dwells and turnarounds.
    """

    kind: ClassVar[str] = "timetable"

    period: int
    events: Ints
    tail: Ints
    head: Ints
    lower: Ints
    upper: Ints
    weight: Floats
    on_board: Flags | None = None

    @classmethod
    def from_activities(cls, period: int, activities: Sequence[Sequence[float]]) -> "Problem":
        table = np.array(activities, dtype=float).reshape(-1, 5)
        whole = table[:, :4].astype(np.int64)
        events, ends = np.unique(whole[:, :2], return_inverse=True)
        tail, head = ends.reshape(-1, 2).T
        return cls(period, events, tail, head, whole[:, 2], whole[:, 3], table[:, 4])

    @property
    def span(self) -> Ints:
        """The most slack that each activity can have."""
        return (self.upper - self.lower).clip(max=self.period - 1)

    def only(self, kept: Flags) -> "Problem":
        """With some of the activities."""
        columns = (self.tail, self.head, self.lower, self.upper)
        tail, head, lower, upper = (column[kept] for column in columns)
        return Problem(self.period, self.events, tail, head, lower, upper, self.weight[kept])

    def with_free(self, tail: Ints, head: Ints, lower: Ints, *, weight: Floats) -> "Problem":
        """With further activities that rule nothing out."""
        old, added = (
            (self.tail, self.head, self.lower, self.upper, self.weight),
            (tail, head, lower, lower + self.period - 1, weight),
        )
        return Problem(self.period, self.events, *(np.r_[a, b] for a, b in zip(old, added, strict=True)))

    def slack(self, times: Ints) -> Ints:
        slack: Ints = (times[self.head] - times[self.tail] - self.lower) % self.period
        return slack

    def evaluate(self, times: Ints) -> float | None:
        """The weighted slack, or None if an activity is out of its bounds."""
        slack = self.slack(times)
        return float((self.weight * slack).sum()) if (slack <= self.upper - self.lower).all() else None

    def to_json(self) -> dict[str, Any]:
        columns = (self.events[self.tail], self.events[self.head], self.lower, self.upper, self.weight)
        activities = list(map(list, zip(*(column.tolist() for column in columns), strict=True)))
        return {"kind": self.kind, "period": self.period, "activities": activities}

    def solution_json(self, times: Ints | None) -> dict[str, Any]:
        return {
            "times": None if times is None else dict(zip(map(str, self.events.tolist()), times.tolist(), strict=True))
        }


def from_json(data: Mapping[str, Any], file: str) -> Problem:
    if not isinstance(activities := data.get("activities"), list):
        remedy = "List each activity as [from, to, lower, upper, weight]."
        raise InputError(Issue("This is missing.", remedy, file, field="activities"))
    return _checked(data.get("period"), enumerate(activities, start=1), file)


def from_pesplib(text: str, file: str) -> Problem:
    """Rows of `id; from; to; lower; upper; weight`, after an optional line of two counts and the period (else 60)."""
    period, promised, rows = 60, None, list[tuple[int, list[float | str]]]()
    for number, line in enumerate(re.split("\r*\n|\r", text), start=1):
        if not (line := line.partition("#")[0].strip().rstrip(";")):
            continue
        if not rows and (counts := re.fullmatch(r"(\d{1,9})\s+\d+\s+(\d{1,9})", line)):
            promised, period = int(counts[1]), int(counts[2])
        else:
            rows.append((number, [_number(cell) for cell in line.split(";")[1:]]))
    if not any(cells for _, cells in rows):
        remedy = "Give a JSON problem, or a PESPlib file with rows of id; from; to; lower; upper; weight."
        raise InputError(Issue("There are no activities here.", remedy, file))
    if promised is not None and len(rows) < promised:
        problem = f"The first line promises {promised:,} activities, but {len(rows):,} follow."
        raise InputError(Issue(problem, "The file may be cut short. Fetch it again, or correct that line.", file))
    return _checked(period, rows, file)


def _number(cell: str) -> float | str:
    try:
        return float(cell)
    except ValueError:
        return cell.strip()


def _is_number(value: object, *, whole: bool) -> bool:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e15:
        return False
    return not whole or value == math.floor(value)


def _checked(period: Any, rows: Iterable[tuple[int, Any]], file: str) -> Problem:
    issues, activities = [], []
    if not _is_number(period, whole=True) or not 1 <= period <= _LONGEST_PERIOD:
        issues.append(
            Issue("This cannot be used.", f"Give a whole number from 1 to {_LONGEST_PERIOD}.", file, None, "period")
        )
    for row, cells in rows:
        if not isinstance(cells, list) or len(cells) != len(_FIELDS):
            issues.append(Issue("This is not an activity.", "Give from, to, lower, upper and weight.", file, row))
            continue
        wrong = [
            Issue(
                f"“{cell}” cannot be used.",
                f"Write a {'number' if field == 'weight' else 'whole number'}.",
                file,
                row,
                field,
            )
            for field, cell in zip(_FIELDS, cells, strict=True)
            if not _is_number(cell, whole=field != "weight")
        ]
        if not wrong and cells[3] < cells[2]:
            wrong.append(Issue("It is below the lower bound.", "Swap or correct the two bounds.", file, row, "upper"))
        issues += wrong
        activities.append(cells)
    if issues:
        raise InputError(*issues)
    return Problem.from_activities(int(period), activities)
