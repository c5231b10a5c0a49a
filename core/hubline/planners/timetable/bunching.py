"""The wait at the first stop, for riders whom two lines serve alike. It is least where the lines take turns.

It depends only on the minutes between the two lines' departures. Any cost of that kind is a sum of activities, one for
each minute of the period: an activity's slack grows steadily, and drops by a period just where its lower bound is.
"""

from collections import Counter, defaultdict

import numpy as np

from hubline.planners.timetable.network import Network
from hubline.planners.timetable.problem import Problem
from hubline.routing.network import Visit
from hubline.routing.rides import Rides
from hubline.scenario.operations import call_times, departs
from hubline.solving.arrays import Floats, sums

_MOST_PAIRS, _MOST_RIDES = 150, 20_000
# Another line serves a rider alike if its ride is no more than this share longer, plus a minute.
_SLOWER = 0.1

Shared = dict[tuple[Visit, Visit], float]
"""Two lines' calls at one stop, and the riders an hour who take whichever comes first."""


def shared_riders(rides: Rides) -> Shared:
    """For the pairs of directions that matter most. All of a pair's riders count at its busiest stop."""
    transit, legs, visits = rides.network.transit, rides.legs, rides.network.visits
    node, calls_at = transit.node.tolist(), defaultdict[int, dict[tuple[str, str], int]](dict)
    for call, visit in enumerate(visits):
        calls_at[node[call]][visit[:2]] = call
    first = legs.before < 0
    keys, same = np.unique(legs.boarded[first] * len(visits) + legs.alighted[first], return_inverse=True)
    riders, pairs = sums(same, legs.aboard[first]), defaultdict[tuple[object, ...], Counter[tuple[int, int]]](Counter)
    for at in np.argsort(-riders, kind="stable")[:_MOST_RIDES].tolist():
        on, off = divmod(int(keys[at]), len(visits))
        longest = (1 + _SLOWER) * (transit.arrives[off] - transit.leaves[on]) + 1
        others = [
            call
            for way, call in calls_at[node[on]].items()
            if way != visits[on][:2]
            and (end := calls_at[node[off]].get(way, -1)) > call
            and transit.arrives[end] - transit.leaves[call] <= longest
        ]
        for a, b in (sorted((on, other)) for other in others):
            pairs[visits[a][:2], visits[b][:2]][a, b] += riders[at] / len(others)
    busiest = sorted(pairs.values(), key=lambda stops: -stops.total())[:_MOST_PAIRS]
    return {(visits[a], visits[b]): stops.total() for stops in busiest for (a, b), _ in stops.most_common(1)}


def with_bunching(problem: Problem, network: Network, shared: Shared) -> Problem:
    period, rows = network.period, [np.zeros((0, 4))]
    for calls, riders in shared.items():
        (a, times_a), (b, times_b) = (_departures(network, visit) for visit in calls)
        later = np.arange(period) - (network.today[b] - network.today[a])
        both = np.sort(np.c_[np.tile(times_a, (period, 1)), times_b + later[:, None]] % period)
        wait = (np.diff(both, append=both[:, :1] + period) ** 2).sum(axis=1) / (2 * period)
        weight = riders * (np.roll(wait, 1) - wait) / period
        rows.append(np.c_[np.full((period, 2), (a, b)), np.arange(period), weight][np.abs(weight) > 1e-9])
    added = np.concatenate(rows)
    return problem.with_free(*added[:, :3].astype(np.int64).T, weight=added[:, 3])


def _departures(network: Network, visit: Visit) -> tuple[int, Floats]:
    """The last event before a call, which its departures move with, and their times now."""
    course = network.courses[visit[:2]]
    line, event = course.line, course.departures[max(index for index in course.departures if index <= visit[2])]
    first = departs(network.scenario, line, visit[1]) + call_times(line.directions[visit[1]])[visit[2]][1]
    return event[0], first + line.headway_min * np.arange(len(event), dtype=float)
