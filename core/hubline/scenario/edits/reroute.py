"""Keep shapes and run times sensible when stops move, or join and leave a line."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import dropwhile, pairwise

import numpy as np

from hubline.geo import Point, distance_km, path_km
from hubline.scenario.edits.base import put, put_lines
from hubline.scenario.edits.patterns import after_a_move, reworked
from hubline.scenario.model import OFF_STREET_MODES, Call, Line, Link, Scenario, Stop, link_id
from hubline.scenario.operations import call_km, link_km, link_via, path

# A stop that moves less than this stays on its street, so its links keep their shapes.
_NUDGE_KM = 0.03


def along_streets(scenario: Scenario, mode: str, pairs: Iterable[tuple[str, str]], *, anew: bool = False) -> Scenario:
    """Give pairs of stops that have no link yet, or with `anew` all of them, one that follows the streets."""
    if not scenario.streets or mode in OFF_STREET_MODES:
        return scenario
    from hubline.scenario.streets import street_graph  # SciPy loads slowly, and most edits do not need it

    graph, links = street_graph(scenario, "drive"), []
    for a, b in dict.fromkeys(pairs):
        if anew or not scenario.links.keys() & {link_id(a, b), link_id(b, a)}:
            way = graph.route(scenario.stops[a].point, scenario.stops[b].point)
            links += [Link(a, b, round(way.km, 4), via=way.via)] if way else []
    return put(scenario, "links", links)


def rounded(minutes: float) -> float:
    return round(minutes, 3)


def pace(scenario: Scenario, line: Line) -> float:
    """The line's minutes per km while moving, or its mode's if the line has no length or time."""
    km, driving = call_km(scenario, line.outbound)[-1], sum(call.run_min for call in line.outbound[1:])
    return driving / km if km and driving else 60 / scenario.modes[line.mode].speed_kmh


def move_stop(scenario: Scenario, moved: Stop) -> Scenario:
    """Bend the links towards the stop's new place, and scale their run times with their lengths."""
    old = scenario.stops[moved.id]
    touching = [link for link in scenario.links.values() if moved.id in (link.from_stop, link.to_stop)]
    after = put(scenario, "stops", [moved])
    if platforms := [platform for platform in scenario.platforms.values() if platform.stop == moved.id]:
        north, east = moved.lat - old.lat, moved.lon - old.lon
        after = put(
            after, "platforms", (replace(p, lat=round(p.lat + north, 7), lon=round(p.lon + east, 7)) for p in platforms)
        )
    after = put(after, "links", [_bend(link, old, scenario, after) for link in touching])
    affected = [line for line in scenario.lines.values() if line.calls_at(moved.id)]
    if distance_km(old.point, moved.point) > _NUDGE_KM:
        on_streets = (line for line in affected if line.mode not in OFF_STREET_MODES)
        pairs = [hop for line in on_streets for way in line.ways for hop in pairwise(way) if moved.id in hop]
        after = along_streets(after, "bus", pairs, anew=True)

    def stretch(line: Line, calls: tuple[Call, ...]) -> tuple[Call, ...]:
        stretched = list(calls[:1])
        for a, b in pairwise(calls):
            if moved.id in (a.stop, b.stop):
                was, now = link_km(scenario, a.stop, b.stop), link_km(after, a.stop, b.stop)
                b = replace(b, run_min=rounded(now * (b.run_min / was if was and b.run_min else pace(scenario, line))))
            stretched.append(b)
        return tuple(stretched)

    def retimed(line: Line) -> Line:
        if line.timetable:
            return reworked(after, line, after_a_move(scenario, after, moved.id)) or line
        return replace(line, outbound=stretch(line, line.outbound), inbound=stretch(line, line.inbound))

    return put_lines(after, map(retimed, affected), before=scenario)


def _bend(link: Link, old: Stop, before: Scenario, after: Scenario) -> Link:
    """Drop the points that lie closer to the old place than the new one does, so that no link doubles back."""
    reach = distance_km(old.point, after.stops[old.id].point)
    step = 1 if link.from_stop == old.id else -1
    via = tuple(dropwhile(lambda point: distance_km(point, old.point) <= reach, link.via[::step]))[::step]

    def drawn_km(city: Scenario, points: Sequence[Point]) -> float:
        return path_km([city.stops[link.from_stop].point, *points, city.stops[link.to_stop].point])

    was = drawn_km(before, link.via)
    return replace(link, via=via, km=round(drawn_km(after, via) * (link.km / was if was and link.km else 1), 4))


def without_calls(scenario: Scenario, calls: Sequence[Call], gone: set[int]) -> tuple[tuple[Call, ...], list[Link]]:
    """The calls that remain, and new links that keep to the old way past those that go. A loop stays closed."""
    staying = [index for index in range(len(calls)) if index not in gone]
    if len(calls) > 2 and calls[0].stop == calls[-1].stop and {0, len(calls) - 1} <= gone and staying:
        calls, staying = [*calls, *calls[1:]], [*staying, staying[0] + len(calls) - 1]
    kept, links = [replace(calls[index], run_min=0) for index in staying[:1]], []
    for a, b in pairwise(staying):
        if calls[a].stop == calls[b].stop:
            continue
        stretch = calls[a : b + 1]
        kept.append(replace(calls[b], run_min=rounded(sum(call.run_min for call in stretch[1:]))))
        if b > a + 1 and link_id(calls[a].stop, calls[b].stop) not in scenario.links and _has_shape(scenario, stretch):
            km = round(call_km(scenario, stretch)[-1], 4)
            links.append(Link(calls[a].stop, calls[b].stop, km, via=tuple(path(scenario, stretch)[1:-1])))
    return tuple(kept), links


def links_past(scenario: Scenario, line: Line, stop: str) -> list[Link]:
    """The links that keep each of a line's patterns to its old way, once it no longer calls at a stop."""
    links = []
    for way in line.ways:
        for index in (index for index in range(1, len(way) - 1) if way[index] == stop):
            links += without_calls(scenario, [Call(key) for key in way[index - 1 : index + 2]], {1})[1]
    return links


def _has_shape(scenario: Scenario, calls: Sequence[Call]) -> bool:
    return any(link_via(scenario, a.stop, b.stop) for a, b in pairwise(calls))


def least_detour(scenario: Scenario, calls: Sequence[Call], stop: str) -> int:
    """The position between two calls at which a new stop adds least distance."""
    return 1 + int(np.argmin([detour_km(scenario, (a.stop, b.stop), stop) for a, b in pairwise(calls)]))


def detour_km(scenario: Scenario, hop: tuple[str, str], stop: str) -> float:
    """How much further it is, as the crow flies, to make a hop by way of a stop."""
    start, new, end = (scenario.stops[key].point for key in (hop[0], stop, hop[1]))
    return distance_km(start, new) + distance_km(new, end) - distance_km(start, end)


def with_call(
    scenario: Scenario, line: Line, calls: Sequence[Call], index: int, stop: str
) -> tuple[Scenario, tuple[Call, ...]]:
    """Put a stop before `calls[index]`. Returns the scenario with the link split there, and the new calls."""
    before, after = calls[index - 1], calls[index]
    was = link_km(scenario, before.stop, after.stop)
    per_km = after.run_min / was if was and after.run_min else pace(scenario, line)
    halves = [(before.stop, stop), (stop, after.stop)]
    # A stop beside the line's own shape splits that shape. One further off is reached by the streets.
    split = [link for link in _split(scenario, before.stop, stop, after.stop) if link.id not in scenario.links]
    if sum(link.km for link in split) > was + 2 * _NUDGE_KM or not split:
        scenario = along_streets(scenario, line.mode, halves + [pair[::-1] for pair in halves] * bool(line.inbound))
    scenario = put(scenario, "links", [link for link in split if link.id not in scenario.links])
    new = Call(stop, rounded(per_km * link_km(scenario, before.stop, stop)), usual_dwell(calls))
    after = replace(after, run_min=rounded(per_km * link_km(scenario, stop, after.stop)))
    return scenario, (*calls[:index], new, after, *calls[index + 1 :])


def _split(scenario: Scenario, a: str, stop: str, b: str) -> list[Link]:
    """The two halves of a link, if it has a shape of its own."""
    if not (via := link_via(scenario, a, b)):
        return []
    start, middle, end = (scenario.stops[key].point for key in (a, stop, b))
    points = [start, *via, end]
    cut = int(
        np.argmin([distance_km(p, middle) + distance_km(middle, q) - distance_km(p, q) for p, q in pairwise(points)])
    )
    return [
        Link(a, stop, round(path_km([start, *via[:cut], middle]), 4), via=via[:cut]),
        Link(stop, b, round(path_km([middle, *via[cut:], end]), 4), via=via[cut:]),
    ]


def usual_dwell(calls: Sequence[Call]) -> float:
    dwells = sorted(call.dwell_min for call in calls[1:-1])
    return dwells[len(dwells) // 2] if dwells else 0


def backwards(calls: Sequence[Call]) -> tuple[Call, ...]:
    """The same stops the other way, with the same time on each link."""
    runs = [0, *(call.run_min for call in reversed(calls[1:]))]
    return tuple(Call(call.stop, run, call.dwell_min) for call, run in zip(reversed(calls), runs, strict=True))
