"""When there is no timetable: a few rules that cannot hold together, and the least changes that resolve them.

A condition is a rule, or a terminus's longest turnaround. QuickXplain (Junker, 2004) narrows them down to a set from
which none can be spared. Each remedy is then found by bisection, and checked on the scenario with the edit applied.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from hubline.planners.base import Clash, Conflict, Remedy
from hubline.planners.timetable.network import Condition, Course, Network, runs_per_period
from hubline.scenario.edits import Change, Delete
from hubline.scenario.edits.times import SetCallTimes
from hubline.scenario.model import Scenario
from hubline.scenario.rule_words import rule_points, rule_sentence, rule_title, rule_users
from hubline.scenario.rules import demands
from hubline.wording import count, minutes

_MOST_REMEDIES = 4
_MOST_LINES_TRIED = _MOST_HOLDS_TRIED = 4

Possible = Callable[[Network, Sequence[Condition] | None], bool | None]
"""Whether a timetable can keep these conditions, or all of them. None if that could not be decided in time."""


@dataclass(frozen=True)
class _Knob:
    """One way to give in, by 1 to `most` steps. Lower `rank`s are offered first."""

    rank: int
    most: int
    turn: Callable[[int], tuple[str, Change | Delete | SetCallTimes]]


def explain(
    scenario: Scenario, build: Callable[[Scenario], Network], possible: Possible, stop: Callable[[], bool]
) -> Conflict:
    """`build` makes the network of the scenario, or of an edited one. `stop` ends it with what has been found."""
    network = build(scenario)
    clash = _narrowed([], list(network.conditions), lambda some: not stop() and possible(network, some) is False)
    remedies = list[tuple[int, int, Remedy]]()
    clash.sort(key=lambda condition: condition != network.fleet_limit)
    knobs = [knob for condition in clash for knob in _knobs(scenario, condition, network)]
    knobs += [*_hold_knobs(scenario, clash, network), *_headway_knobs(scenario, clash, network.period)]
    knobs.sort(key=lambda knob: knob.rank)
    for complete in (True, False):
        for knob in takewhile(lambda knob: knob is knobs[0] or not stop(), knobs):

            def works(steps: int, knob: _Knob = knob, complete: bool = complete) -> bool:
                edited = build(knob.turn(steps)[1].apply(scenario))
                return bool(possible(edited, None if complete else [c for c in clash if c in edited.conditions]))

            if steps := _least(works, knob.most):
                words, edit = knob.turn(steps)
                remedies.append((knob.rank, steps, Remedy(words=words, edit=edit, complete=complete)))
        if remedies:
            break
    return Conflict(
        clashes=[_clash(scenario, condition) for condition in clash],
        remedies=[remedy for *_, remedy in sorted(remedies, key=lambda found: found[:2])[:_MOST_REMEDIES]],
        proven=possible(network, clash) is False,
    )


def _narrowed(
    given: list[Condition], open_: list[Condition], fails: Callable[[list[Condition]], bool], *, grew: bool = False
) -> list[Condition]:
    """The few of `open_` that fail together with `given`."""
    if grew and fails(given):
        return []
    if len(open_) <= 1:
        return open_
    first, second = open_[: len(open_) // 2], open_[len(open_) // 2 :]
    second = _narrowed(given + first, second, fails, grew=True)
    return _narrowed(given + second, first, fails, grew=bool(second)) + second


def _least(works: Callable[[int], bool], most: int) -> int:
    """The fewest steps that work, or 0 if even `most` do not."""
    if most < 1 or not works(most):
        return 0
    low, high = 0, most
    while high - low > 1:
        middle = min(2 * low + 1, (low + high) // 2)
        low, high = (low, middle) if works(middle) else (middle, high)
    return high


def _terminus(scenario: Scenario, condition: Condition) -> str:
    return scenario.lines[condition.id].outbound[0 if condition.end == "start" else -1].stop


def _clash(scenario: Scenario, condition: Condition) -> Clash:
    if condition.end is None:
        rule = scenario.rules[condition.id]
        words = f"{rule_sentence(scenario, rule)} {rule_users(scenario, rule)}".rstrip()
        return Clash(words=words, points=rule_points(scenario, rule))
    line, stop = scenario.lines[condition.id], scenario.stops[_terminus(scenario, condition)]
    least, most = line.turnaround(condition.end)
    words = (
        f"{line.name}, every {minutes(line.headway_min)}, turns at {stop.name} in {least:g} to {minutes(most or 0)}."
    )
    return Clash(words=words, points=[stop.point])


def _knobs(scenario: Scenario, condition: Condition, network: Network) -> Iterator[_Knob]:
    if condition.end:
        line, stop = scenario.lines[condition.id], scenario.stops[_terminus(scenario, condition)]
        field, most = f"max_turn_{condition.end}", line.turnaround(condition.end)[1] or 0
        yield _Knob(
            0,
            network.period,
            lambda n: (
                f"Allow {count(n, 'more minute')} at {line.name}’s turnaround at {stop.name}",
                Change(table="lines", id=line.id, values={field: most + n}),
            ),
        )
        return
    rule = scenario.rules[condition.id]
    title = rule_title(scenario, rule)

    def change(words: str, **values: float) -> tuple[str, Change]:
        return words, Change(table="rules", id=rule.id, values=values)

    if rule.kind == "fleet":
        limit = rule.vehicles or 0
        yield _Knob(0, 10**6 - limit, lambda n: change(f"Allow {count(n, 'more vehicle')}", vehicles=limit + n))
    elif rule.kind in ("headway", "single_track"):
        yield _Knob(
            1,
            math.ceil(rule.minutes) - (rule.kind == "headway"),
            lambda n: change(
                f"Lower {'the margin on ' * (rule.kind != 'headway')}{title} to {minutes(max(0, rule.minutes - n))}",
                minutes=max(0, rule.minutes - n),
            ),
        )
    else:
        noun = "of waiting for" if rule.kind == "connection" else "of leeway in"
        room = min(network.period // (1 if rule.kind == "connection" else 2), int(240 - rule.minutes))
        yield _Knob(
            0, room, lambda n: change(f"Allow {count(n, 'more minute')} {noun} {title}", minutes=rule.minutes + n)
        )
    yield _Knob(3, 1, lambda _: (f"Drop {title}", Delete(table="rules", id=rule.id)))


def _hold_knobs(scenario: Scenario, clash: list[Condition], network: Network) -> Iterator[_Knob]:
    """A hold that is set in the scenario may be kept by a timetable, even if it is over the longest hold."""
    rules = [scenario.rules[condition.id] for condition in clash if condition.end is None]
    calls = dict.fromkeys(moment[:3] for rule in rules for moment in demands(scenario, rule).holds)
    between = [(line, way, call) for line, way, call in calls if call in network.courses[line, way].rooms]
    return (
        _hold_knob(scenario, network.courses[line, way], call, network.period)
        for line, way, call in between[:_MOST_HOLDS_TRIED]
    )


def _hold_knob(scenario: Scenario, course: Course, index: int, period: int) -> _Knob:
    line, way, room = course.line, course.direction, course.rooms[index]
    stop, last = (scenario.stops[line.directions[way][at].stop] for at in (index, -1))

    def turn(n: int) -> tuple[str, SetCallTimes]:
        edit = SetCallTimes(line=line.id, direction=way, index=index, stop=stop.id, values={"hold_min": room + n})
        return f"Let {line.name} to {last.name} hold for {minutes(room + n)} at {stop.name}", edit

    return _Knob(1, period // runs_per_period(line, period) - 1 - room, turn)


def _headway_knobs(scenario: Scenario, clash: list[Condition], period: int) -> Iterator[_Knob]:
    """A track that is simply too full needs fewer runs."""
    rules = [scenario.rules[condition.id] for condition in clash if condition.end is None]
    tracks = [rule for rule in rules if rule.kind in ("headway", "single_track")]
    keys = {moment.line for rule in tracks for moment in demands(scenario, rule).moments()}
    lines = sorted((scenario.lines[key] for key in sorted(keys)), key=lambda line: line.headway_min)
    for line in lines[:_MOST_LINES_TRIED]:
        runs = runs_per_period(line, period)

        def turn(n: int, name: str = line.name, key: str = line.id, runs: int = runs) -> tuple[str, Change]:
            headway = period / (runs - n)
            edit = Change(table="lines", id=key, values={"headway_min": headway})
            return f"Run {name} every {minutes(headway)}", edit

        yield _Knob(2, runs - 1, turn)
