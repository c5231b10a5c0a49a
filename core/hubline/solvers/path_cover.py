"""The fewest vehicles for a set of timed tasks: a minimum path cover, found as a maximum bipartite matching.

A task can be followed by every task at some place from a certain time on. So the graph is never written out: each place
has one list of its tasks in order of time, and a day of 25,000 trips is covered in about a second.

Links are first made greedily, the most natural kinds first. Shortest augmenting paths then make the matching maximum
(Berge's theorem), with ever longer empty runs allowed, so that a long one is used only where it saves a vehicle.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hubline.solving.arrays import Ints
from hubline.solving.compiled import kernel

IMPOSSIBLE = 10**9
"""The empty run between two places that no vehicle can make."""
_NOBODY = -1
# The longest empty run of each round, in seconds.
_ROUNDS = (0, 300, 900, 1800, IMPOSSIBLE - 1)


class Tasks(NamedTuple):
    """A vehicle must be at a task's `origin` when it is `due`, and is `free` at its `destination` afterwards.

    Times are seconds, and a task is free later than it is due. `empty[destination, origin]` is the time between places.
    """

    due: Ints
    free: Ints
    origin: Ints
    destination: Ints
    empty: Ints


class _Graph(NamedTuple):
    """A queue holds the tasks `queued[first[q]:first[q + 1]]` in the order in which they are `due`.

    After task t, a vehicle can reach the queues `queue[reach[exit[t]]:reach[exit[t] + 1]]`, the nearest first, each
    after `empty` seconds.
    """

    first: Ints
    queued: Ints
    due: Ints
    free: Ints
    exit: Ints
    reach: Ints
    queue: Ints
    empty: Ints


class _Search(NamedTuple):
    """By queue, the place from which on its tasks are `seen` in this search, or `dead`: seen in one that failed."""

    seen: Ints
    dead: Ints
    parent: Ints
    frontier: Ints


def minimum_path_cover(tasks: Tasks, preferences: Sequence[Ints], longest_wait: int) -> Ints:
    """Each task's successor on its vehicle, or -1.

    Each of `preferences` sorts the tasks into kinds, such as their lines, or has -1. A vehicle stays within a kind if
    it can do so with no empty run and at most `longest_wait` between its tasks.
    """
    size = len(tasks.due)
    successor = np.full(size, _NOBODY)
    predecessor = np.full(size, _NOBODY)
    latest_first = np.argsort(-tasks.free, kind="stable")
    for kinds in preferences:
        _link_greedily(_graph_within(tasks, kinds), latest_first, 0, longest_wait, successor, predecessor)
    graph = _whole_graph(tasks)
    for longest_empty in _ROUNDS:
        _link_greedily(graph, latest_first, longest_empty, IMPOSSIBLE, successor, predecessor)
        ends = graph.first[1:]
        search = _Search(ends.copy(), ends.copy(), np.zeros(size, np.int64), np.zeros(size + 1, np.int64))
        _augment(graph, search, latest_first, longest_empty, successor, predecessor)
    return successor


def compile_path_cover() -> None:
    """Call the kernels once."""
    zero = np.zeros(1, np.int64)
    minimum_path_cover(Tasks(zero, zero + 1, zero, zero, np.zeros((1, 1), np.int64)), [zero], 0)


def _whole_graph(tasks: Tasks) -> _Graph:
    """One queue for each origin."""
    nearest_first = np.argsort(tasks.empty, axis=1, kind="stable")
    seconds = np.take_along_axis(tasks.empty, nearest_first, axis=1)
    possible = seconds < IMPOSSIBLE
    reach = np.r_[0, possible.sum(axis=1).cumsum()]
    first, queued = _queues(tasks, tasks.origin, tasks.empty.shape[1])
    arcs = nearest_first[possible], seconds[possible]
    return _Graph(first, queued, tasks.due[queued], tasks.free, tasks.destination, reach, *arcs)


def _graph_within(tasks: Tasks, kinds: Ints) -> _Graph:
    """One queue for each kind at each origin, which only tasks of that kind reach."""
    queues, queue_of = np.unique(np.c_[kinds, tasks.origin], axis=0, return_inverse=True)
    exits, exit_of = np.unique(np.c_[kinds, tasks.destination], axis=0, return_inverse=True)
    lowest, highest = (np.searchsorted(queues[:, 0], exits[:, 0], side) for side in ("left", "right"))
    counts = np.where(exits[:, 0] >= 0, highest - lowest, 0)
    source = np.repeat(np.arange(len(exits)), counts)
    target = np.arange(counts.sum()) + np.repeat(lowest - (counts.cumsum() - counts), counts)
    near = tasks.empty[exits[source, 1], queues[target, 1]] == 0
    reach = np.searchsorted(source[near], np.arange(len(exits) + 1))
    first, queued = _queues(tasks, queue_of, len(queues))
    return _Graph(first, queued, tasks.due[queued], tasks.free, exit_of, reach, target[near], np.zeros_like(target))


def _queues(tasks: Tasks, queue_of: Ints, queues: int) -> tuple[Ints, Ints]:
    queued = np.lexsort((tasks.due, queue_of))
    return np.searchsorted(queue_of[queued], np.arange(queues + 1)), queued


@kernel
def _first_due(graph: _Graph, low: int, high: int, time: int) -> int:
    """The first place from `low` until `high` whose task is due at `time` or later, or else `high`."""
    while low < high:
        middle = (low + high) // 2
        if graph.due[middle] < time:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _link_greedily(
    graph: _Graph, order: Ints, longest_empty: int, longest_wait: int, successor: Ints, predecessor: Ints
) -> None:
    """Give each task the soonest one that has no vehicle yet.

    The latest tasks choose first. So the vehicle that came last leaves first, and spare ones are left to their depot.
    """
    for task in order:
        if successor[task] != _NOBODY:
            continue
        best = _NOBODY
        soonest = graph.free[task] + longest_wait + 1
        for arc in range(graph.reach[graph.exit[task]], graph.reach[graph.exit[task] + 1]):
            ready = graph.free[task] + graph.empty[arc]
            if graph.empty[arc] > longest_empty or ready >= soonest:
                break
            end = graph.first[graph.queue[arc] + 1]
            place = _first_due(graph, graph.first[graph.queue[arc]], end, ready)
            while place < end and predecessor[graph.queued[place]] != _NOBODY:
                place += 1
            if place < end and graph.due[place] < soonest:
                best = graph.queued[place]
                soonest = graph.due[place]
        if best != _NOBODY:
            successor[task] = best
            predecessor[best] = task


@kernel
def _augment(
    graph: _Graph, search: _Search, order: Ints, longest_empty: int, successor: Ints, predecessor: Ints
) -> None:
    """Look for an augmenting path from each task that has no successor.

    What a failed search has seen can be on no later path either, so it is not searched again.
    """
    for root in order:
        if successor[root] != _NOBODY:
            continue
        for queue in range(len(search.seen)):
            search.seen[queue] = search.dead[queue]
        head = _path_end(graph, search, root, longest_empty, predecessor)
        if head == _NOBODY:
            for queue in range(len(search.seen)):
                search.dead[queue] = search.seen[queue]
        while head != _NOBODY:
            tail = search.parent[head]
            displaced = successor[tail]
            successor[tail] = head
            predecessor[head] = tail
            head = displaced


@kernel
def _path_end(graph: _Graph, search: _Search, root: int, longest_empty: int, predecessor: Ints) -> int:
    """Breadth first, the first task reached that has no vehicle yet, or -1. `parent` leads back to the root."""
    search.frontier[0] = root
    taken = 0
    added = 1
    while taken < added:
        tail = search.frontier[taken]
        taken += 1
        for arc in range(graph.reach[graph.exit[tail]], graph.reach[graph.exit[tail] + 1]):
            if graph.empty[arc] > longest_empty:
                break
            queue = graph.queue[arc]
            ready = graph.free[tail] + graph.empty[arc]
            unseen_end = search.seen[queue]
            if unseen_end == graph.first[queue] or graph.due[unseen_end - 1] < ready:
                continue
            search.seen[queue] = _first_due(graph, graph.first[queue], unseen_end, ready)
            for place in range(search.seen[queue], unseen_end):
                head = graph.queued[place]
                search.parent[head] = tail
                if predecessor[head] == _NOBODY:
                    return int(head)
                search.frontier[added] = predecessor[head]
                added += 1
    return _NOBODY
