"""The two compiled moves of the timetable search.

`_retime_tree` gives a set of events that is a tree (usually one direction of a line) its best times given all other
events, by dynamic programming; only the root's time is drawn at random. `_shift_cluster` moves events that are tightly
coupled by one common amount, pricing every amount at once.

Cost vectors are flat and indexed by unsigned numbers, which lets LLVM turn their loops into vector instructions.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from hubline.solving.chance import Dice, new_dice, uniform
from hubline.solving.compiled import kernel

_NEVER = np.float32(1e30)
_LARGEST_TREE = 400
_TREE_SHARE = 0.9
# Some trees reach across a few edges that are not binding, into other lines.
_CROSSING_SHARE, _MOST_TREE_CROSSINGS = 0.2, 4
_MOST_CLUSTER_DOUBLINGS = 3
# Half of the clusters let go of a random share of binding edges, up to this, and so move parts of lines.
_MOST_LOOSENESS = 0.25
# An edge is followed half of the time when its grip is this many times the temperature.
_TREE_STRAIN, _CLUSTER_STRAIN = 0.5, 40.0


class Graph(NamedTuple):
    """The edges of event u are `first[u]:first[u + 1]`; each edge is listed from both of its ends.

    An edge from u to `other` costs `weight * tables[table * stride + (time[u] − time[other] + shift) % period]`.
    Tables repeat beyond the period, so that `width` entries can be read from any start. `steps[table]` lists the
    `step_count[table]` entries that break no rule. `typical` is the mean cost over those, and a `binding` edge allows
    at most half of all differences.
    """

    period: int
    width: int
    stride: int
    first: NDArray[np.int32]
    other: NDArray[np.int32]
    table: NDArray[np.int32]
    shift: NDArray[np.int32]
    weight: NDArray[np.float32]
    typical: NDArray[np.float32]
    binding: NDArray[np.bool_]
    tables: NDArray[np.float32]
    steps: NDArray[np.int16]
    step_count: NDArray[np.int32]


class State(NamedTuple):
    """One chain's timetable, random numbers and scratch space. `place` is an event's index in `members`, or -1."""

    times: NDArray[np.int32]
    random: Dice
    members: NDArray[np.int32]
    place: NDArray[np.int32]
    touches: NDArray[np.int32]
    parent: NDArray[np.int32]
    parent_edge: NDArray[np.int32]
    costs: NDArray[np.float32]
    message: NDArray[np.float32]


def new_state(graph: Graph, times: NDArray[np.int64], seed: np.random.SeedSequence) -> State:
    size = len(times)
    return State(
        times=times.astype(np.int32),
        random=new_dice(seed),
        members=np.zeros(size, np.int32),
        place=np.full(size, -1, np.int32),
        touches=np.zeros(size, np.int32),
        parent=np.zeros(size, np.int32),
        parent_edge=np.zeros(size, np.int32),
        costs=np.zeros(_LARGEST_TREE * graph.stride, np.float32),
        message=np.zeros(graph.width, np.float32),
    )


@kernel
def run_moves(graph: Graph, state: State, temperature: float, work: int) -> None:
    """Make moves until they have touched `work` events. At temperature 0, none makes the timetable worse."""
    while work > 0:
        root = int(uniform(state.random) * len(state.times))
        if uniform(state.random) < _TREE_SHARE:
            work -= _retime_tree(graph, state, root, temperature)
        else:
            work -= _shift_cluster(graph, state, root, temperature)


@kernel
def _wrap(value: int, period: int) -> int:
    """`value % period`, without a division, for values from −period to twice the period."""
    return value + period * (int(value < 0) - int(value >= period))


@kernel
def _entry(graph: Graph, state: State, edge: int, time: int) -> uint64:
    """Where in `tables` an edge's cost stands when its own event is at `time`."""
    difference = _wrap(time - state.times[graph.other[edge]] + graph.shift[edge], graph.period)
    return uint64(graph.table[edge] * graph.stride + difference)


@kernel
def _add_edge(graph: Graph, state: State, edge: int, time: int, start: uint64) -> None:
    """Add an edge's cost at `time`, `time + 1`, … to the vector at `start`."""
    entry, weight = _entry(graph, state, edge, time), graph.weight[edge]
    for k in range(uint64(graph.width)):
        state.costs[start + k] += weight * graph.tables[entry + k]


@kernel
def _grip(graph: Graph, state: State, event: int, edge: int) -> float:
    """How much less an edge costs now than it typically does."""
    now = graph.weight[edge] * graph.tables[_entry(graph, state, edge, state.times[event])]
    return float(graph.typical[edge] - now)


@kernel
def _draw(graph: Graph, state: State, temperature: float) -> int:
    """An index into the first cost vector, drawn by heat bath."""
    best = 0
    for k in range(graph.period):
        if state.costs[k] < state.costs[best]:
            best = k
    total = 0.0
    for k in range(graph.period):
        excess = state.costs[k] - state.costs[best]
        if excess < 10 * temperature:
            total += math.exp(-excess / temperature)
        state.message[k] = total
    threshold = uniform(state.random) * total
    for k in range(graph.period):
        if state.message[k] > threshold:
            return k
    return best


@kernel
def _enlist(graph: Graph, state: State, event: int, size: int) -> None:
    state.members[size], state.place[event] = event, size
    for edge in range(graph.first[event], graph.first[event + 1]):
        state.touches[graph.other[edge]] += 1


@kernel
def _grow_tree(graph: Graph, state: State, root: int, temperature: float) -> int:
    """Collect events around `root` among which the only edges are those of a tree."""
    crossings = int(uniform(state.random) * _MOST_TREE_CROSSINGS) + 1 if uniform(state.random) < _CROSSING_SHARE else 0
    _enlist(graph, state, root, 0)
    size, done, crossed = 1, 0, 0
    while crossed < size:
        # Binding edges go first: half a line would be held in place by its other half.
        binding = done < size
        if not binding and crossings <= 0:
            break
        index = done if binding else crossed
        event = state.members[index]
        for edge in range(graph.first[event], graph.first[event + 1]):
            other = graph.other[edge]
            if graph.binding[edge] != binding or state.place[other] >= 0 or state.touches[other] > 1:
                continue
            if size < _LARGEST_TREE and (binding or _holds(graph, state, event, edge, temperature * _TREE_STRAIN)):
                state.parent[size], state.parent_edge[size] = index, edge
                _enlist(graph, state, other, size)
                size += 1
                crossings -= int(not binding)
        done += int(binding)
        crossed += int(not binding)
    return size


@kernel
def _holds(graph: Graph, state: State, event: int, edge: int, strain: float) -> bool:
    grip = _grip(graph, state, event, edge)
    return grip > 0 and uniform(state.random) * (grip + strain) < grip


@kernel
def _pass_to_parent(graph: Graph, state: State, index: int) -> None:
    """Add to the parent's costs, for each of its times, the least that this member's subtree then costs."""
    edge, own, width = state.parent_edge[index], uint64(index * graph.stride), uint64(graph.width)
    for k in range(width):
        state.message[k] = _NEVER
    for k in range(width):
        state.costs[own + uint64(graph.period) + k] = state.costs[own + k]
    table = graph.table[edge]
    for step in graph.steps[table, : graph.step_count[table]]:
        cost = graph.weight[edge] * graph.tables[table * graph.stride + step]
        start = own + uint64(_wrap(graph.shift[edge] - step, graph.period))
        for k in range(width):
            state.message[k] = min(state.message[k], cost + state.costs[start + k])
    parent = uint64(state.parent[index] * graph.stride)
    for k in range(width):
        state.costs[parent + k] += state.message[k]


@kernel
def _follow_parent(graph: Graph, state: State, index: int) -> None:
    edge, least = state.parent_edge[index], np.float32(np.finfo(np.float32).max)
    table, parent_time = graph.table[edge], state.times[state.members[state.parent[index]]]
    for step in graph.steps[table, : graph.step_count[table]]:
        time = _wrap(parent_time + graph.shift[edge] - step, graph.period)
        cost = graph.weight[edge] * graph.tables[table * graph.stride + step] + state.costs[index * graph.stride + time]
        if cost < least:
            least, state.times[state.members[index]] = cost, time


@kernel
def _retime_tree(graph: Graph, state: State, root: int, temperature: float) -> int:
    size = _grow_tree(graph, state, root, temperature)
    for index in range(size):
        event, start = state.members[index], uint64(index * graph.stride)
        for k in range(uint64(graph.width)):
            state.costs[start + k] = 0
        for edge in range(graph.first[event], graph.first[event + 1]):
            state.touches[graph.other[edge]] = 0
            if state.place[graph.other[edge]] < 0:
                _add_edge(graph, state, edge, 0, start)
    for index in range(size - 1, 0, -1):
        _pass_to_parent(graph, state, index)
    state.times[root] = _draw(graph, state, temperature)
    for index in range(1, size):
        _follow_parent(graph, state, index)
    for index in range(size):
        state.place[state.members[index]] = -1
    return size


@kernel
def _grow_cluster(graph: Graph, state: State, root: int, temperature: float) -> int:
    """Collect whole lines around `root`, joined by a few edges that are worth keeping as they are."""
    crossings = int(2.0 ** (uniform(state.random) * _MOST_CLUSTER_DOUBLINGS)) - 1
    loose = _MOST_LOOSENESS * uniform(state.random) if uniform(state.random) < 0.5 else 0.0
    state.members[0], state.place[root] = root, 0
    size, done, crossed = 1, 0, 0
    while crossed < size:
        binding = done < size
        if not binding and crossings <= 0:
            break
        event = state.members[done if binding else crossed]
        for edge in range(graph.first[event], graph.first[event + 1]):
            other = graph.other[edge]
            if graph.binding[edge] != binding or state.place[other] >= 0:
                continue
            if (
                uniform(state.random) >= loose
                if binding
                else _holds(graph, state, event, edge, temperature * _CLUSTER_STRAIN)
            ):
                state.members[size], state.place[other] = other, size
                size += 1
                crossings -= int(not binding)
        done += int(binding)
        crossed += int(not binding)
    return size


@kernel
def _shift_cluster(graph: Graph, state: State, root: int, temperature: float) -> int:
    size = _grow_cluster(graph, state, root, temperature)
    for k in range(uint64(graph.width)):
        state.costs[k] = 0
    for event in state.members[:size]:
        for edge in range(graph.first[event], graph.first[event + 1]):
            if state.place[graph.other[edge]] < 0:
                _add_edge(graph, state, edge, state.times[event], uint64(0))
    shift = _draw(graph, state, temperature)
    for event in state.members[:size]:
        state.times[event] = _wrap(state.times[event] + shift, graph.period)
        state.place[event] = -1
    return size
