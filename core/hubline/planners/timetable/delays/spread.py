"""How delay spreads among vehicles, and on to riders. Only what an incident reaches is looked at."""

from typing import NamedTuple

import numpy as np

from hubline.planners.timetable.delays.day import Day, Events, Riders
from hubline.solving.arrays import Flags, Floats, Ints
from hubline.solving.compiled import kernel
from hubline.solving.heap import pop, push

STEPS = 6
"""Lateness is counted by whole minutes, up to this."""
_TINY, _GIVING_UP_MIN = 1e-6, 600.0


class Incidents(NamedTuple):
    """Incident i delays `event[first[i]:first[i + 1]]` by `minutes` more if it `adds`, or else to at least that."""

    first: Ints
    event: Ints
    minutes: Floats
    adds: bool


class Harm(NamedTuple):
    """By incident: riders' `minutes` at their destinations, and the riders who `missed` a connection.

    By call, over all incidents: those who missed one there, and in `late[call, k]` the arrivals over k minutes late.
    """

    minutes: Floats
    missed: Floats
    missed_at: Floats
    late: Floats


class _State(NamedTuple):
    """By event, its `own` delay, that which is `passed` to it, and both together. By leg, how much `later` it ends."""

    own: Floats
    passed: Floats
    late: Floats
    queued: Flags
    reached: Ints
    keys: Floats
    items: Ints
    later: Floats
    touched: Flags


def spread(day: Day, incidents: Incidents) -> Harm:
    events, legs, count, calls = (
        len(day.events.time),
        len(day.riders.before),
        len(incidents.first) - 1,
        len(day.rides.network.transit.node),
    )
    own, passed, late, keys = (np.zeros(events) for _ in range(4))
    reached, items = np.zeros(events, np.int64), np.zeros(events, np.int64)
    state = _State(
        own, passed, late, np.zeros(events, bool), reached, keys, items, np.zeros(legs), np.zeros(legs, bool)
    )
    harm = Harm(np.zeros(count), np.zeros(count), np.zeros(calls), np.zeros((calls, STEPS)))
    _simulate(day.events, day.riders, incidents, state, harm)
    return harm


@kernel
def _simulate(events: Events, riders: Riders, incidents: Incidents, state: _State, harm: Harm) -> None:
    for incident in range(len(incidents.first) - 1):
        count = _delay_vehicles(events, incidents, incident, state)
        for event in state.reached[:count]:
            for at in range(riders.event_first[event], riders.event_first[event + 1]):
                state.touched[riders.by_event[at]] = True
            for k in range(0 if event % 2 else STEPS):
                harm.late[events.call[event], k] += state.late[event] > k
        _delay_riders(events, riders, incident, state, harm)
        for event in state.reached[:count]:
            state.own[event] = state.passed[event] = state.late[event] = 0.0


@kernel
def _delay_vehicles(events: Events, incidents: Incidents, incident: int, state: _State) -> int:
    """In the order of the timetable. Returns the number of events that are late."""
    waiting, count = 0, 0
    for at in range(incidents.first[incident], incidents.first[incident + 1]):
        event = incidents.event[at]
        if incidents.minutes[at] > _TINY:
            state.own[event], state.queued[event] = incidents.minutes[at], True
            waiting = push(state.keys, state.items, waiting, events.time[event], event)
    while waiting:
        event = state.items[0]
        waiting, state.queued[event] = pop(state.keys, state.items, waiting), False
        if state.late[event] == 0:
            state.reached[count], count = event, count + 1
        own, passed = state.own[event], state.passed[event]
        state.late[event] = min(own + passed if incidents.adds else max(own, passed), _GIVING_UP_MIN)
        for arc in range(events.first[event], events.first[event + 1]):
            head, delay = events.head[arc], state.late[event] - events.buffer[arc]
            if delay > state.passed[head] + _TINY:
                state.passed[head] = delay
                if not state.queued[head]:
                    waiting, state.queued[head] = push(state.keys, state.items, waiting, events.time[head], head), True
    return count


@kernel
def _delay_riders(events: Events, riders: Riders, incident: int, state: _State, harm: Harm) -> None:
    """A rider who misses a connection takes the next run that they can reach.

    After the last, they lose a headway more.
    """
    for leg in range(len(state.touched)):
        if not state.touched[leg]:
            continue
        before, boards, stride, runs = riders.before[leg], riders.boards[leg], riders.stride[leg], 0
        is_stranded = False
        if before >= 0 and state.touched[before]:
            ready = events.time[riders.alights[before]] + state.later[before] + riders.change_min[leg] - 10 * _TINY
            while events.time[boards + runs * stride] + state.late[boards + runs * stride] < ready and not is_stranded:
                if runs < riders.later[leg]:
                    runs += 1
                else:
                    is_stranded = True
        alights = riders.alights[leg] + runs * stride
        state.later[leg] = events.time[alights] - events.time[riders.alights[leg]] + state.late[alights]
        if is_stranded:
            state.later[leg] += riders.headway[leg]
        harm.minutes[incident] += riders.ending[leg] * state.later[leg]
        if runs or is_stranded:
            harm.missed[incident] += riders.aboard[leg]
            harm.missed_at[events.call[boards]] += riders.aboard[leg]
        if state.later[leg] > 0:
            for at in range(riders.leg_first[leg], riders.leg_first[leg + 1]):
                state.touched[riders.following[at]] = True
    for leg in range(len(state.touched)):
        state.touched[leg] = False
