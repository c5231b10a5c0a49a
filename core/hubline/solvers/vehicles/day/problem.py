"""A day's trips, the rules for chaining them, the riders who change between them, and a schedule for it all.

Times are whole seconds, and costs are for one day. A place is where trips start or end.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hubline.solvers.vehicles.blocks import NO_TRIP, chains
from hubline.solving.arrays import Flags, Floats, Ints

SHIFT_STEP_S = 60
"""Trips shift by whole minutes."""
NO_DEPOT = 0
"""The number of a depot that is nowhere and holds any number of vehicles. It is for modes that have no other."""


class Trips(NamedTuple):
    """The trips in order of start. A vehicle runs its trips in this order, however they shift.

    Attributes:
        start: The planned first departure.
        end: The planned last arrival.
        origin: The place at which the trip starts.
        destination: The place at which it ends.
        km: Its length.
        line: The number of its line.
        mode: The number of its kind of vehicle.
        pool: Only trips of one pool can share a vehicle. They have the same mode.
        layover: The least time that a vehicle stands before the trip.
        trusted_successor: A trip that may follow this one after the planned gap, however short that is, or NO_TRIP.
        earliest_shift: The most that it may be moved forward, as a multiple of SHIFT_STEP_S that is at most 0.
        latest_shift: The most that it may be put back.
    """

    start: Ints
    end: Ints
    origin: Ints
    destination: Ints
    km: Floats
    line: Ints
    mode: Ints
    pool: Ints
    layover: Ints
    trusted_successor: Ints
    earliest_shift: Ints
    latest_shift: Ints


class Modes(NamedTuple):
    """For each kind of vehicle, what it costs and how far it can go in a day. `second_cost` is positive."""

    vehicle_cost: Floats
    second_cost: Floats
    km_cost: Floats
    range_km: Floats


class Depots(NamedTuple):
    """The depots, of which the first is NO_DEPOT. `km` is by depot and place, and `takes` by depot and mode."""

    capacity: Ints
    km: Floats
    takes: Flags


class EmptyRuns(NamedTuple):
    """How vehicles get from one trip to the next.

    Attributes:
        km: By place and place, the length of the empty run. It is 0 where the two count as one place.
        seconds_per_km: The pace of an empty run.
        longest_km: The longest that is allowed between two trips. The way to and from a depot has no limit.
        longest_layover: A vehicle with more time between two trips takes a break: it is unpaid, and in its depot.
    """

    km: Floats
    seconds_per_km: float
    longest_km: float
    longest_layover: int


class Penalties(NamedTuple):
    """What an operator avoids although no bill shows it, each as so many seconds of a vehicle's paid time.

    Without these, a schedule would send a bus across town, or home for an hour, to save one minute of layover.

    Attributes:
        empty_run: For each empty run between two trips.
        empty_km: For each kilometre of such a run.
        line_change: For each change to another line.
        depot_break: For each break, which means signing off and on again.
        shifted_minute: For each minute by which a trip is shifted, as riders have to learn the new time.
    """

    empty_run: float = 240.0
    empty_km: float = 60.0
    line_change: float = 20.0
    depot_break: float = 1200.0
    shifted_minute: float = 20.0

    def scaled(self, factor: float) -> "Penalties":
        """Each penalty times this factor."""
        return Penalties(*(factor * seconds for seconds in self))


class Day(NamedTuple):
    """All that decides which blocks are allowed, and what they cost."""

    trips: Trips
    modes: Modes
    depots: Depots
    empty_runs: EmptyRuns
    penalties: Penalties

    @property
    def trip_count(self) -> int:
        """The number of trips."""
        return len(self.trips.start)

    def with_shifts_up_to(self, seconds: int) -> "Day":
        """The same day, on which no trip shifts by more than this."""
        earliest = np.maximum(self.trips.earliest_shift, -seconds)
        latest = np.minimum(self.trips.latest_shift, seconds)
        return self._replace(trips=self.trips._replace(earliest_shift=earliest, latest_shift=latest))


@dataclass(frozen=True, eq=False)
class Schedule:
    """For each trip: the next trip of its vehicle or NO_TRIP, that vehicle's depot, and the seconds of its shift."""

    successor: Ints
    depot: Ints
    shift: Ints

    @property
    def fleet(self) -> int:
        """The number of vehicles, which is that of the blocks."""
        return int((self.successor == NO_TRIP).sum())

    @cached_property
    def blocks(self) -> list[list[int]]:
        """The trips of each vehicle."""
        return chains(self.successor)
