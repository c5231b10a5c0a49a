"""What shifts do to riders: their waits at transfers, and at stops where the gaps between trips become uneven.

As in Petersen et al. (2013), riders keep to their routes whatever the timetable. Unlike there, each takes the first
departure that can be caught, and uneven gaps have a price.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hubline.solvers.vehicles.blocks import NO_TRIP, predecessors
from hubline.solvers.vehicles.day.problem import Trips
from hubline.solving.arrays import Floats, Ints
from hubline.solving.compiled import inline_kernel, kernel

LONGEST_WAIT_S = 3600
"""A longer wait is no connection. It counts as this long, as does missing the day's last trip."""


class Calls(NamedTuple):
    """Trips that call at one stop, and the planned time of each."""

    trip: Ints
    time: Ints


class Interchange(NamedTuple):
    """From each of the `arrivals`, so many `riders` change to the first of the `departures` after `change_s`."""

    arrivals: Calls
    departures: Calls
    riders: float
    change_s: int


class Riders(NamedTuple):
    """The riders' side of a day. A transfer is the riders who leave one trip at one interchange.

    Attributes:
        feeder: For each transfer, the trip that brings its riders.
        changing: For each transfer, the number of its riders.
        first_option: For each transfer and one more, where its options begin.
        option_trip: A trip that the transfer's riders take with some shifts.
        option_wait: Their planned wait for that trip. It is negative if they would miss it.
        first_affected: For each trip and one more, where its part of `affected` begins.
        affected: The transfers of which the trip is the feeder or an option.
        next_on_line: For each trip, the next that serves the same stops, or NO_TRIP.
        previous_on_line: For each trip, the one before that serves the same stops, or NO_TRIP.
        walk_ups_per_s: For each trip, the rate at which its riders come to their stops without a timetable.
    """

    feeder: Ints
    changing: Floats
    first_option: Ints
    option_trip: Ints
    option_wait: Ints
    first_affected: Ints
    affected: Ints
    next_on_line: Ints
    previous_on_line: Ints
    walk_ups_per_s: Floats


def make_riders(
    trips: Trips, interchanges: Sequence[Interchange], next_on_line: Ints, walk_ups_per_s: Floats
) -> Riders:
    """Find each transfer's options. Arrivals with no connection at the planned times have no transfer."""
    reach = int(trips.latest_shift.max() - trips.earliest_shift.min())
    no_numbers = np.zeros(0, np.int64)
    parts = [(no_numbers, np.zeros(0), no_numbers, no_numbers, no_numbers)]
    parts += [_transfers(interchange, reach) for interchange in interchanges]
    feeder, riders, option_count, option_trip, option_wait = (np.concatenate(part) for part in zip(*parts, strict=True))

    transfers = np.arange(len(feeder))
    involved_trip = np.concatenate([feeder, option_trip])
    its_transfer = np.concatenate([transfers, np.repeat(transfers, option_count)])
    stride = max(1, len(feeder))
    trip, affected = np.divmod(np.unique(involved_trip * stride + its_transfer), stride)
    return Riders(
        feeder=feeder,
        changing=riders,
        first_option=np.concatenate([[0], np.cumsum(option_count)]),
        option_trip=option_trip,
        option_wait=option_wait,
        first_affected=np.searchsorted(trip, np.arange(len(trips.start) + 1)),
        affected=affected,
        next_on_line=next_on_line,
        previous_on_line=predecessors(next_on_line),
        walk_ups_per_s=walk_ups_per_s,
    )


def _transfers(interchange: Interchange, reach: int) -> tuple[Ints, Floats, Ints, Ints, Ints]:
    """Each transfer's feeder, riders and number of options, and each option's trip and planned wait.

    Shifts change the time between two trips by at most `reach`. So the options run from the last departure that could
    be caught by shifting, to the last that could leave before the first one that is sure to be caught.
    """
    order = np.argsort(interchange.departures.time, kind="stable")
    leaves = interchange.departures.time[order]
    ready = interchange.arrivals.time + interchange.change_s
    is_connected = np.searchsorted(leaves, ready) < np.searchsorted(leaves, ready + LONGEST_WAIT_S)
    ready = ready[is_connected]

    first = np.searchsorted(leaves, ready - reach)
    sure = np.minimum(np.searchsorted(leaves, ready + reach), len(leaves) - 1)
    option_count = np.searchsorted(leaves, leaves[sure] + reach, "right") - first
    place_in_transfer = np.arange(option_count.sum()) - np.repeat(np.cumsum(option_count) - option_count, option_count)
    option = np.repeat(first, option_count) + place_in_transfer
    return (
        interchange.arrivals.trip[is_connected],
        np.full(len(ready), interchange.riders),
        option_count,
        interchange.departures.trip[order][option],
        leaves[option] - np.repeat(ready, option_count),
    )


@inline_kernel
def _wait(riders: Riders, shift: Ints, transfer: int) -> int:
    least = LONGEST_WAIT_S
    arrival_shift = shift[riders.feeder[transfer]]
    for option in range(riders.first_option[transfer], riders.first_option[transfer + 1]):
        wait = riders.option_wait[option] + shift[riders.option_trip[option]] - arrival_shift
        if 0 <= wait < least:
            least = wait
    return least


@kernel
def transfer_waiting(riders: Riders, shift: Ints) -> float:
    """The seconds that all riders together wait at transfers, beyond the time that changing takes."""
    total = 0.0
    for transfer in range(len(riders.feeder)):
        total += riders.changing[transfer] * _wait(riders, shift, transfer)
    return total


@kernel
def waiting_around(riders: Riders, shift: Ints, trip: int) -> float:
    """The riders' seconds of waiting that this trip's shift bears on, at transfers and at the stops.

    Riders who come at a steady rate r during a gap g wait r × g² / 2 in all. If even gaps each change by some d, and
    the changes cancel, the waiting thus grows by r × d² / 2 for each gap.
    """
    total = 0.0
    for place in range(riders.first_affected[trip], riders.first_affected[trip + 1]):
        transfer = riders.affected[place]
        total += riders.changing[transfer] * _wait(riders, shift, transfer)
    earlier = riders.previous_on_line[trip]
    later = riders.next_on_line[trip]
    if earlier != NO_TRIP:
        total += _uneven_waiting(riders, shift, earlier, trip)
    if later != NO_TRIP:
        total += _uneven_waiting(riders, shift, trip, later)
    return total


@inline_kernel
def _uneven_waiting(riders: Riders, shift: Ints, earlier: int, later: int) -> float:
    return float(riders.walk_ups_per_s[later] * (shift[later] - shift[earlier]) ** 2 / 2)
