"""A line's visits to its stops, and the times that follow from them."""

from collections.abc import Sequence
from typing import Literal

from pydantic.dataclasses import dataclass

from hubline.scenario.fields import STRICT, Count, Id, Minutes

Direction = Literal["outbound", "inbound"]
End = Literal["start", "end"]
DIRECTIONS: tuple[Direction, Direction] = ("outbound", "inbound")

# Minutes. Absorbs the float error in sums of run times and in headways such as 60/7.
TOLERANCE = 1e-6


@dataclass(frozen=True, slots=True, config=STRICT)
class Call:
    """A line's visit to a stop: the run from the stop before, then the time standing.

    `hold_min` is the wait for connections that the timetable planner chooses, on top of the dwell.
    Dwell and hold do not count at the two ends of a direction, nor does the run at its first stop.
    Without `pickup` nobody may get on, and without `drop_off` nobody may get off.
    """

    stop: Id
    run_min: Minutes = 0
    dwell_min: Minutes = 0
    hold_min: Count = 0
    pickup: bool = True
    drop_off: bool = True


def call_times(calls: Sequence[Call], *, holds: bool = True) -> list[tuple[float, float]]:
    """Arrival and departure at each call, in minutes after leaving the first."""
    times = [(0.0, 0.0)]
    for call in calls[1:]:
        arrival = times[-1][1] + call.run_min
        times.append((arrival, arrival + call.dwell_min + holds * call.hold_min))
    times[-1] = (times[-1][0], times[-1][0])
    return times


def trip_min(calls: Sequence[Call]) -> float:
    return call_times(calls)[-1][0]


def wait_for(departure: float, headway: float, ready: float) -> float:
    """Minutes from `ready` until the next departure of a service that leaves at `departure` and every `headway`."""
    return max(0.0, (departure - ready + TOLERANCE) % headway - TOLERANCE)


def opposite(direction: Direction) -> Direction:
    return "inbound" if direction == "outbound" else "outbound"
