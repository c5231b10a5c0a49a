"""A quick estimate of what a set of lines costs, and of how far it falls short of the standard.

For capacity, riders take the quickest path over the links in service. A line takes the direct riders that the lines
before it left, as far as it has room. The LP of `headways` has the last word.
"""

import math
from typing import NamedTuple

from hubline.planners.lines.shapes import Small
from hubline.solving.arrays import FAR, Flags, Floats, Ints, Singles
from hubline.solving.compiled import kernel

COST, TOO_LONG, OVERLOAD, INDIRECT = range(4)
NEW = -1


class Tables(NamedTuple):
    """By node and node, but for `arcs` and `essential`. `trips` is shares of all, and `peak` riders an hour. The rates
    are a new line's, and the `given` tables hold the existing lines' walks, places a run, and costs by headway.
    """

    minutes: Floats
    km: Floats
    arc_of: Ints
    arcs: Ints
    essential: Flags
    limits: Floats
    trips: Floats
    peak: Floats
    riders: float
    direct: float
    most_runs: float
    capacity: float
    per_hour: float
    per_km: float
    turning: float
    headways: Floats
    given_walks: Small
    given_capacity: Floats
    given_headways: Floats
    given_costs: Floats
    given_options: Ints
    given_locked: Flags


class Lines(NamedTuple):
    """Each slot holds a `given` line or a NEW route. `option` picks its headway, or is -1 while it does not run."""

    given: Ints
    option: Ints
    route: Small


class Scratch(NamedTuple):
    """`served`, `loads` and `too_long` have two rows: for the lines kept, and for a trial.
    The rest is by arc or pair.
    """

    served: Flags
    loads: Floats
    too_long: Floats
    places: Floats
    runs: Floats
    ways: Singles
    onward: Small
    left: Floats
    profile: Floats


@kernel
def cost_of(tables: Tables, lines: Lines, scratch: Scratch) -> float:
    """It also counts the places and runs on each arc."""
    total = 0.0
    for arc in range(len(tables.arcs)):
        scratch.places[arc] = scratch.runs[arc] = 0.0
    for slot in range(len(lines.option)):
        given, option, route = lines.given[slot], lines.option[slot], lines.route[slot]
        if option >= 0 and given != NEW:
            total += tables.given_costs[given, option]
            for way in range(2):
                _serve(
                    tables,
                    scratch,
                    tables.given_walks[given, way],
                    1,
                    60 / tables.given_headways[given, option],
                    tables.given_capacity[given],
                )
        elif option >= 0:
            minutes, km, runs = tables.turning, 0.0, 60 / tables.headways[option]
            for at in range(1, route[0]):
                minutes, km = (
                    minutes + tables.minutes[route[at], route[at + 1]],
                    km + 2 * tables.km[route[at], route[at + 1]],
                )
            # The return leaves on a whole minute. The share of a vehicle that goes unused counts a little less,
            # which leads the search towards freeing one.
            vehicles = (math.ceil(minutes - 1e-6) + minutes) * runs / 60 - 1e-9
            total += tables.per_hour * (0.8 * math.ceil(vehicles) + 0.2 * vehicles) + tables.per_km * km * runs
            for step in (1, -1):
                _serve(tables, scratch, route, step, runs, tables.capacity)
    return total


@kernel
def _node(walk: Small, step: int, at: int) -> int:
    return int(walk[at if step > 0 else walk[0] + 1 - at])


@kernel
def _serve(tables: Tables, scratch: Scratch, walk: Small, step: int, runs: float, capacity: float) -> None:
    for at in range(1, walk[0]):
        arc = tables.arc_of[_node(walk, step, at), _node(walk, step, at + 1)]
        scratch.places[arc] += runs * capacity
        scratch.runs[arc] += runs


@kernel
def missing_links(tables: Tables, scratch: Scratch) -> int:
    count = 0
    for arc in range(len(tables.arcs)):
        count += tables.essential[arc] and scratch.runs[arc] == 0
    return count


@kernel
def route_riders(tables: Tables, scratch: Scratch) -> None:
    """Fill the trial's row. It is a copy of the other if the same links are in service."""
    same = True
    for arc in range(len(tables.arcs)):
        scratch.served[1, arc] = scratch.runs[arc] > 0
        same = same and scratch.served[1, arc] == scratch.served[0, arc]
        scratch.loads[1, arc] = scratch.loads[0, arc]
    scratch.too_long[1] = scratch.too_long[0]
    if same:
        return
    _quickest_ways(tables, scratch)
    scratch.too_long[1] = 0.0
    for origin in range(len(tables.trips)):
        for destination in range(len(tables.trips)):
            node, minutes = origin, scratch.ways[origin, destination]
            if tables.trips[origin, destination] > 0 and minutes > tables.limits[origin, destination] + 1e-4:
                scratch.too_long[1] += 0.02 + tables.trips[origin, destination]
            while tables.peak[origin, destination] > 0 and minutes < FAR / 2 and node != destination:
                scratch.loads[1, tables.arc_of[node, scratch.onward[node, destination]]] += tables.peak[
                    origin, destination
                ]
                node = scratch.onward[node, destination]


@kernel
def _quickest_ways(tables: Tables, scratch: Scratch) -> None:
    ways, onward, nodes = scratch.ways, scratch.onward, len(scratch.ways)
    for node in range(nodes):
        for to in range(nodes):
            ways[node, to], onward[node, to] = 0.0 if node == to else FAR, to
    for arc in range(len(tables.arcs)):
        scratch.loads[1, arc] = 0.0
        if scratch.served[1, arc]:
            ways[tables.arcs[arc, 0], tables.arcs[arc, 1]] = tables.minutes[tables.arcs[arc, 0], tables.arcs[arc, 1]]
    for via in range(nodes):
        for node in range(nodes):
            if node != via and ways[node, via] < FAR / 2:
                _through(ways[node], onward[node], ways[node, via], onward[node, via], ways[via])


@kernel
def _through(ways: Singles, onward: Small, minutes: float, first: int, further: Singles) -> None:
    for to in range(len(ways)):
        is_quicker = minutes + further[to] < ways[to]
        onward[to] = first if is_quicker else onward[to]
        ways[to] = min(ways[to], minutes + further[to])


@kernel
def overload_of(tables: Tables, scratch: Scratch) -> float:
    """In runs an hour, summed over the arcs."""
    total = 0.0
    for arc in range(len(tables.arcs)):
        total += max(0.0, scratch.loads[1, arc] - scratch.places[arc] - 1e-6) / tables.capacity
        total += max(0.0, scratch.runs[arc] - tables.most_runs - 1e-6)
    return total


@kernel
def direct_share(tables: Tables, lines: Lines, scratch: Scratch) -> float:
    total = 0.0
    for origin in range(len(tables.trips)):
        for destination in range(len(tables.trips)):
            scratch.left[origin, destination] = tables.trips[origin, destination]
    for slot in range(len(lines.option)):
        given, option = lines.given[slot], lines.option[slot]
        for way in range(2 if option >= 0 else 0):
            if given == NEW:
                total += _board(
                    tables, scratch, lines.route[slot], 1 - 2 * way, tables.capacity * 60 / tables.headways[option]
                )
            else:
                places = tables.given_capacity[given] * 60 / tables.given_headways[given, option]
                total += _board(tables, scratch, tables.given_walks[given, way], 1, places)
    return total


@kernel
def _board(tables: Tables, scratch: Scratch, walk: Small, step: int, places: float) -> float:
    """Riders board while there is room, those for the nearer nodes first. `profile[0]` holds those on board, and its
    other entries those who will alight at each node.
    """
    total, profile, room = 0.0, scratch.profile, places / tables.riders
    for at in range(walk[0] + 1):
        profile[at] = 0.0
    for on in range(1, walk[0]):
        origin = node = _node(walk, step, on)
        ridden, through = 0.0, room - profile[0]
        for off in range(on + 1, walk[0] + 1):
            ridden, node = ridden + tables.minutes[node, _node(walk, step, off)], _node(walk, step, off)
            taken = min(scratch.left[origin, node], through) if ridden <= tables.limits[origin, node] else 0.0
            scratch.left[origin, node] -= taken
            total, through = total + taken, through - taken
            profile[0] += taken
            profile[off] += taken
        profile[0] -= profile[on + 1]
    return total
