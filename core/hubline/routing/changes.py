"""Where riders change, and how long it takes them.

A node is a stop. Where the scenario has a rule for changing from or to one platform, line or trip, that one gets a node
of its own at the stop. The router then needs only the minutes from node to node.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from hubline.routing.nearby import Nearby, grouped, nearby
from hubline.routing.routes import Route
from hubline.scenario.model import Scenario
from hubline.scenario.published import Transfer
from hubline.solving.arrays import Floats


class Node(NamedTuple):
    """The other fields are blank unless a rule singles them out at this stop."""

    stop: str
    platform: str = ""
    line: str = ""
    trip: str = ""


class _Side(NamedTuple):
    """What one side of a rule asks of a node."""

    place: str
    line: str
    trip: str


def _sides(rule: Transfer) -> tuple[_Side, _Side]:
    return _Side(rule.from_stop, rule.from_line, rule.from_trip), _Side(rule.to_stop, rule.to_line, rule.to_trip)


def _station(scenario: Scenario, place: str) -> str:
    return scenario.platforms[place].stop if place in scenario.platforms else place


def nodes_of_calls(scenario: Scenario, routes: Sequence[Route], real_line: Callable[[str], str]) -> Iterator[Node]:
    """For each call of each route in turn."""
    named = defaultdict[str, set[tuple[str, str]]](set)
    for side in (side for rule in scenario.transfer_rules for side in _sides(rule)):
        stop = _station(scenario, side.place)
        named[stop] |= {
            ("platform", side.place if side.place != stop else ""),
            ("line", side.line),
            ("trip", side.trip),
        }
    for route in routes:
        line = real_line(route.line.id)
        trip = route.trips[0].id if len({trip.id for trip in route.trips}) == 1 else ""
        for index, stop in enumerate(route.pattern.stops):
            if stop not in named:
                yield Node(stop)
                continue
            platform = route.pattern.platforms[index] if route.pattern.platforms else ""
            own = (("platform", platform), ("line", line), ("trip", trip))
            yield Node(stop, *(value if (kind, value) in named[stop] else "" for kind, value in own))


def changing_minutes(scenario: Scenario, nodes: Sequence[Node], points: Floats) -> Nearby:
    """The walk between two nodes or, if it is longer, the time to change at either stop; unless a rule says otherwise.

    `points` has a row for each node, and then one for each bike station.
    """
    settings = scenario.settings
    walks = nearby(scenario, "walk", points, points, min(settings.transfer_walk_km, settings.longest_walk_km))
    own = (scenario.stops[node.stop].transfer_min for node in nodes)
    least = np.zeros(len(points))
    least[: len(nodes)] = [settings.transfer_min if minutes is None else minutes for minutes in own]
    source, target = walks.source, walks.to
    minutes = np.maximum.reduce([walks.amount * 60 / settings.walk_kmh, least[source], least[target]])
    if not (ruled := _ruled_minutes(scenario, nodes)):
        return walks._replace(amount=minutes)
    pairs = np.array(list(ruled), dtype=np.int64)
    unruled = ~np.isin(source * len(points) + target, pairs @ [len(points), 1])
    source, target = np.r_[source[unruled], pairs[:, 0]], np.r_[target[unruled], pairs[:, 1]]
    minutes = np.r_[minutes[unruled], list(ruled.values())]
    allowed = np.isfinite(minutes)
    return grouped(source[allowed], target[allowed], minutes[allowed], len(points))


def _ruled_minutes(scenario: Scenario, nodes: Sequence[Node]) -> dict[tuple[int, int], float]:
    """Infinite where changing is forbidden.

    As in GTFS, a rule for trips beats one for lines, and that one for stops.
    """
    at_stop = defaultdict(list)
    for number, node in enumerate(nodes):
        at_stop[node.stop].append((number, node))

    def matching(side: _Side) -> list[int]:
        return [
            number
            for number, node in at_stop[_station(scenario, side.place)]
            if side.place in (node.stop, node.platform)
            and side.line in ("", node.line)
            and side.trip in ("", node.trip)
        ]

    def precedence(rule: Transfer) -> tuple[int, int, int]:
        sides = _sides(rule)
        platforms = sum(side.place != _station(scenario, side.place) for side in sides)
        return sum(bool(side.trip) for side in sides), sum(bool(side.line) for side in sides), platforms

    # A station's time to change is for getting to another platform. Where the rules tell platforms apart, staying on
    # one takes only the scenario's usual time.
    found = {
        (start, end): scenario.settings.transfer_min
        for own in at_stop.values()
        for (start, first), (end, second) in product([pair for pair in own if pair[1].platform], repeat=2)
        if first.platform == second.platform
    }
    for rule in sorted(scenario.transfer_rules, key=precedence):
        if (minutes := rule.takes) is not None:
            off, on = map(matching, _sides(rule))
            found |= {(start, end): minutes for start in off for end in on}
    return found
