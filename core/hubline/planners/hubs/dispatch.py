"""Dispatch shuttles with pooling, by insertion on a rolling horizon.
The rules follow Gaul, Klamroth and Stiglmayr (2021).

Every half minute, each new request goes where it adds least driving and waiting, or is rejected. Those of the step
before are then placed again. A rider is picked up within the longest wait, and at most a little later than first
promised; rides no longer than allowed; and has a seat.
A rejection or a long wait sends the nearest idle shuttle that way.

Positions are in minutes of driving. Event 2r picks request r up, and event 2r + 1 sets it down.
"""

import math
from typing import NamedTuple

import numpy as np

from hubline.solving.arrays import FAR, Floats, Ints
from hubline.solving.compiled import kernel
from hubline.solving.heap import pop, push

STOP_MIN = 0.5
_STEP_MIN = 0.5
_LATER_THAN_PROMISED_MIN = 3.0
_NEAREST = 24
_WAIT_WEIGHT = 0.3
_NOBODY = -1


class Requests(NamedTuple):
    """In order of `time`. `spot` is by event."""

    time: Floats
    spot: Floats
    longest_ride: Floats
    longest_wait: float
    seats: int


class Served(NamedTuple):
    """By request its shuttle, or -1; by event its time; and the minutes that each shuttle drove."""

    shuttle: Ints
    at: Floats
    driven: Floats


class _Fleet(NamedTuple):
    """Each shuttle is free to leave `spot` at `time`, with `load` riders, for its first `length` events in `plan`. An
    idle one may be `heading` for an event's spot. `latest` and `planned` are pick-up times by request.
    """

    spot: Floats
    time: Floats
    load: Ints
    length: Ints
    plan: Ints
    heading: Ints
    latest: Floats
    planned: Floats
    keys: Floats
    items: Ints


def dispatch(requests: Requests, shuttles: int) -> Served:
    """The shuttles start spread as the pick-ups are."""
    size = len(requests.time)
    served = Served(np.full(size, _NOBODY), np.zeros(2 * size), np.zeros(shuttles))
    if size:
        spots = requests.spot[2 * np.linspace(0, size - 1, shuttles).astype(int)]
        load, count, items = np.zeros((3, shuttles), np.int64)
        plan, heading = np.zeros((shuttles, 2 * requests.seats + 10), np.int64), np.full(shuttles, _NOBODY)
        times = requests.time + requests.longest_wait, np.zeros(size)
        _run(
            requests,
            _Fleet(spots, np.zeros(shuttles), load, count, plan, heading, *times, np.zeros(shuttles), items),
            served,
        )
    return served


@kernel
def _run(requests: Requests, fleet: _Fleet, served: Served) -> None:
    now, older, first = 0.0, 0, 0
    while first < len(requests.time):
        now += _STEP_MIN
        for shuttle in range(len(fleet.time)):
            _advance(requests, fleet, served, shuttle, now)
        end = first
        while end < len(requests.time) and requests.time[end] <= now:
            if _place(requests, fleet, served, end, _NOBODY):
                fleet.latest[end] = min(fleet.latest[end], fleet.planned[end] + _LATER_THAN_PROMISED_MIN)
            if served.shuttle[end] == _NOBODY or fleet.planned[end] - requests.time[end] > requests.longest_wait / 2:
                _send_idle(requests, fleet, end)
            end += 1
        for request in range(older, first):
            if served.shuttle[request] != _NOBODY and _take_out(fleet, served.shuttle[request], request):
                _place(requests, fleet, served, request, served.shuttle[request])
        older, first = first, end
    for shuttle in range(len(fleet.time)):
        fleet.heading[shuttle] = _NOBODY
        _advance(requests, fleet, served, shuttle, FAR)


@kernel
def _apart(a: Floats, b: Floats) -> float:
    return math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2)


@kernel
def _advance(requests: Requests, fleet: _Fleet, served: Served, shuttle: int, now: float) -> None:
    here, plan = fleet.spot[shuttle], fleet.plan[shuttle]
    while fleet.time[shuttle] < now:
        event = plan[0] if fleet.length[shuttle] else fleet.heading[shuttle]
        minutes = 0.0 if event == _NOBODY else _apart(here, requests.spot[event])
        step = min(minutes, now - fleet.time[shuttle])
        for axis in range(2 if minutes else 0):
            here[axis] += (requests.spot[event, axis] - here[axis]) * step / minutes
        served.driven[shuttle] += step
        if step < minutes or not fleet.length[shuttle]:
            fleet.time[shuttle], fleet.heading[shuttle] = now, fleet.heading[shuttle] if step < minutes else _NOBODY
            return
        served.at[event] = fleet.time[shuttle] + minutes
        fleet.time[shuttle] += minutes + STOP_MIN
        fleet.load[shuttle] += 1 - 2 * (event & 1)
        _remove(fleet, shuttle, 0)


@kernel
def _remove(fleet: _Fleet, shuttle: int, at: int) -> None:
    fleet.length[shuttle] -= 1
    for place in range(at, fleet.length[shuttle]):
        fleet.plan[shuttle, place] = fleet.plan[shuttle, place + 1]


@kernel
def _insert(fleet: _Fleet, shuttle: int, at: int, event: int) -> None:
    for place in range(fleet.length[shuttle], at, -1):
        fleet.plan[shuttle, place] = fleet.plan[shuttle, place - 1]
    fleet.plan[shuttle, at] = event
    fleet.length[shuttle] += 1


@kernel
def _take_out(fleet: _Fleet, shuttle: int, request: int) -> bool:
    """False if the rider is already on board."""
    taken, at = False, 0
    while at < fleet.length[shuttle]:
        if fleet.plan[shuttle, at] == 2 * request + taken:
            _remove(fleet, shuttle, at)
            if taken:
                break
            taken = True
        else:
            at += 1
    return taken


@kernel
def _place(requests: Requests, fleet: _Fleet, served: Served, request: int, former: int) -> bool:
    """Try the shuttle that had the request, then the nearest ones. Of the idle, only the very nearest can be best."""
    size, origin, idle, idle_at = 0, requests.spot[2 * request], _NOBODY, FAR
    for shuttle in range(len(fleet.time)):
        arrives = fleet.time[shuttle] + _apart(fleet.spot[shuttle], origin)
        if arrives <= fleet.latest[request] and fleet.length[shuttle]:
            size = push(fleet.keys, fleet.items, size, arrives, shuttle)
        elif arrives <= fleet.latest[request] and arrives < idle_at:
            idle, idle_at = shuttle, arrives
    least, chosen, on, off = FAR, _NOBODY, 0, 0
    for turn in range(min(size, _NEAREST) + 2):
        shuttle = former if turn == 0 else idle if turn == 1 else fleet.items[0]
        size = pop(fleet.keys, fleet.items, size) if turn > 1 else size
        if shuttle != _NOBODY and fleet.length[shuttle] + 2 <= fleet.plan.shape[1]:
            cost, first, second = _best_places(requests, fleet, served, shuttle, request, least)
            if cost < least:
                least, chosen, on, off = cost, shuttle, first, second
    served.shuttle[request] = chosen
    if chosen != _NOBODY:
        _keeps_rules(requests, fleet, served, chosen, request, on, off)
        _insert(fleet, chosen, off, 2 * request + 1)
        _insert(fleet, chosen, on, 2 * request)
        fleet.heading[chosen] = _NOBODY
    return chosen != _NOBODY


@kernel
def _best_places(
    requests: Requests, fleet: _Fleet, served: Served, shuttle: int, request: int, least: float
) -> tuple[float, int, int]:
    """The cheapest way to pick up before one event of the plan and set down before another,
    if it costs under `least`.
    """
    plan, count, spot = fleet.plan[shuttle], fleet.length[shuttle], requests.spot
    origin, target, time, best_on, best_off = spot[2 * request], spot[2 * request + 1], fleet.time[shuttle], 0, 0
    for on in range(count + 1):
        here = spot[plan[on - 1]] if on else fleet.spot[shuttle]
        there = _apart(here, origin)
        if time + there > fleet.latest[request] + 1e-7:
            break
        onward = _apart(here, spot[plan[on]]) if on < count else 0.0
        fetching = there - onward + _WAIT_WEIGHT * (time + there - requests.time[request])
        for off in range(on, count + 1):
            cost = fetching + _apart(origin, target if off == on else spot[plan[on]])
            if off > on:
                cost += _apart(spot[plan[off - 1]], target) - (
                    _apart(spot[plan[off - 1]], spot[plan[off]]) if off < count else 0
                )
            cost += _apart(target, spot[plan[off]]) if off < count else 0.0
            if cost < least and _keeps_rules(requests, fleet, served, shuttle, request, on, off):
                least, best_on, best_off = cost, on, off
        time += onward + STOP_MIN
    return least, best_on, best_off


@kernel
def _keeps_rules(
    requests: Requests, fleet: _Fleet, served: Served, shuttle: int, request: int, on: int, off: int
) -> bool:
    here, time, load = fleet.spot[shuttle], fleet.time[shuttle], fleet.load[shuttle]
    for at in range(fleet.length[shuttle] + 2):
        event = (
            2 * request
            if at == on
            else 2 * request + 1
            if at == off + 1
            else fleet.plan[shuttle, at - (at > on) - (at > off + 1)]
        )
        rider, time, here = event >> 1, time + _apart(here, requests.spot[event]), requests.spot[event]
        if event & 1:
            boarded = served.at[event - 1] if served.at[event - 1] else fleet.planned[rider]
            load -= 1
            if time - boarded - STOP_MIN > requests.longest_ride[rider] + 1e-7:
                return False
        else:
            fleet.planned[rider], load = time, load + 1
            if time > fleet.latest[rider] + 1e-7 or load > requests.seats:
                return False
        time += STOP_MIN
    return True


@kernel
def _send_idle(requests: Requests, fleet: _Fleet, request: int) -> None:
    chosen, nearest = _NOBODY, FAR
    for shuttle in range(len(fleet.time)):
        if not fleet.length[shuttle] and fleet.heading[shuttle] == _NOBODY:
            minutes = _apart(fleet.spot[shuttle], requests.spot[2 * request])
            if minutes < nearest:
                chosen, nearest = shuttle, minutes
    if chosen != _NOBODY:
        fleet.heading[chosen] = 2 * request
