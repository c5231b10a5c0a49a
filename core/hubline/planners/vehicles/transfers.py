"""Who changes between which trips. Riders are routed in the window, and every trip of the day carries the same."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from hubline.evaluation.fleet import Run
from hubline.planners.vehicles.build import DayModel
from hubline.routing.assignment import Loads, assign
from hubline.routing.demand import hourly_trips
from hubline.scenario.calls import Direction
from hubline.scenario.model import Scenario
from hubline.scenario.periodic import PeriodicModel, periodic_model, places_in
from hubline.scenario.timetable import whole_seconds
from hubline.solvers.vehicles.day.riders import Calls, Interchange, Riders, make_riders
from hubline.solving.arrays import Floats, Ints

# Beyond so many pairs of a trip and an interchange, the least busy interchanges are left out to save time.
_MOST_TRANSFERS = 300_000
_NO_CALL = -1

_Course = tuple[str, Direction]
"""A line of the periodic model, and one of its directions."""


@dataclass(frozen=True)
class RiderModel:
    """The solver's riders, the share of all transfers that they cover, and where the demand comes from."""

    riders: Riders
    covered_share: float
    demand_label: str
    is_estimated: bool


def build_riders(scenario: Scenario, model: DayModel) -> RiderModel:
    """The riders of the day type that the scenario's window is on."""
    periodic = periodic_model(scenario)
    demand = hourly_trips(periodic.scenario)
    loads = assign(periodic.scenario, demand)
    times = _CourseTimes(periodic, model)

    interchanges = []
    transfer_count = 0
    covered = 0.0
    for (off, on), per_hour in sorted(loads.transfers.items(), key=lambda item: -item[1]):
        arrivals = times.calls(off[:2], off[2], leaving=False)
        departures = times.calls(on[:2], on[2], leaving=True)
        per_arrival = per_hour * periodic.scenario.lines[off[0]].headway_min / 60
        interchanges.append(Interchange(arrivals, departures, per_arrival, whole_seconds(loads.change_min[off, on])))
        covered += per_hour
        transfer_count += len(arrivals.trip)
        if transfer_count > _MOST_TRANSFERS:
            break

    riders = make_riders(model.day.trips, interchanges, model.next_on_line, _walk_ups(loads, times, len(model.runs)))
    covered_share = covered / sum(loads.transfers.values()) if covered else 1.0
    return RiderModel(riders, covered_share, demand.label, demand.estimated)


class _CourseTimes:
    """The day's trips on each course, and their planned times at its calls."""

    def __init__(self, periodic: PeriodicModel, model: DayModel) -> None:
        self._periodic = periodic
        self._model = model
        self._trips_of_line: dict[str, list[int]] = {}
        for number, run in enumerate(model.runs):
            self._trips_of_line.setdefault(run.line.id, []).append(number)
        self._table = cache(self._make_table)

    def trips(self, course: _Course) -> Ints:
        """The numbers of the trips that run the course, or a part of it."""
        key, direction = course
        runs = self._model.runs
        of_line = self._trips_of_line.get(self._periodic.real_line(key), [])
        if branch := self._periodic.branches.get(key):
            own = {(trip.day_type, trip.id) for trip in branch.courses[direction].trips}
            numbers = [number for number in of_line if (runs[number].trip.day_type, runs[number].trip.id) in own]
        else:
            numbers = [number for number in of_line if runs[number].trip.pattern.direction == direction]
        return np.array(numbers, np.int64)

    def calls(self, course: _Course, call: int, *, leaving: bool) -> Calls:
        """The trips that leave one of the course's stops, or else that arrive there."""
        trips, seconds = self._table(course, leaving)
        stopping = seconds[:, call] != _NO_CALL
        return Calls(trips[stopping], self._model.day.trips.start[trips[stopping]] + seconds[stopping, call])

    def _make_table(self, course: _Course, leaving: bool) -> tuple[Ints, Ints]:
        """The course's trips and, by trip and call, the seconds after the trip's start."""
        key, direction = course
        stops = [call.stop for call in self._periodic.scenario.lines[key].directions[direction]]
        trips = self.trips(course)
        rows: dict[tuple[int, int], list[int]] = {}
        table = np.zeros((len(trips), len(stops)), np.int64)
        for row, number in enumerate(trips.tolist()):
            run = self._model.runs[number]
            alike = (id(run.trip.pattern), id(run.trip.profile))
            if alike not in rows:
                rows[alike] = _seconds_at(stops, run, leaving)
            table[row] = rows[alike]
        return trips, table


def _seconds_at(stops: Sequence[str], run: Run, leaving: bool) -> list[int]:
    """For each of a course's stops, when the trip leaves it or arrives. No trip leaves its end or reaches its start."""
    own_stops = run.trip.pattern.stops
    own_index = places_in(stops, own_stops) or {}
    seconds = run.trip.profile.departure_s if leaving else run.trip.profile.arrival_s
    unusable = len(own_stops) - 1 if leaving else 0
    indices = (own_index.get(call, unusable) for call in range(len(stops)))
    return [_NO_CALL if index == unusable else seconds[index] for index in indices]


def _walk_ups(loads: Loads, times: _CourseTimes, trip_count: int) -> Floats:
    """For each trip, the riders a second who begin their journey on its course."""
    per_hour = defaultdict[_Course, float](float)
    for visit, on_board in loads.leaving.items():
        per_hour[visit[:2]] += on_board - loads.through.get(visit, 0)
    for (_, on), changing in loads.transfers.items():
        per_hour[on[:2]] -= changing
    rates = np.zeros(trip_count)
    for course, riders in per_hour.items():
        rates[times.trips(course)] = max(0, riders) / 3600
    return rates
