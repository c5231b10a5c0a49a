"""Draw a line, and change where it goes. A change to one direction is mirrored in the other."""

from dataclasses import replace
from itertools import groupby, pairwise
from typing import Literal

from hubline.errors import InputError
from hubline.geo import distance_km
from hubline.scenario.calls import opposite
from hubline.scenario.edits import patterns
from hubline.scenario.edits.base import Edit, find, put, put_lines
from hubline.scenario.edits.reroute import (
    along_streets,
    backwards,
    detour_km,
    least_detour,
    links_past,
    pace,
    rounded,
    usual_dwell,
    with_call,
    without_calls,
)
from hubline.scenario.edits.stops_on_the_way import with_stops_on_the_way
from hubline.scenario.model import LINE_COLOURS, Call, Direction, End, Line, Scenario
from hubline.scenario.operations import departs, link_km
from hubline.scenario.service import with_timetable
from hubline.scenario.timetable import Timetable


class DrawLine(Edit):
    """A new line, timed at its mode's speed. It runs both ways unless it ends where it starts.

    With `stops_on_the_way`, it also calls at the existing stops that it passes.
    """

    op: Literal["draw_line"] = "draw_line"
    id: str
    name: str
    stops: tuple[str, ...]
    mode: str = "bus"
    colour: str | None = None
    headway_min: float = 15
    stops_on_the_way: bool = False

    def _apply(self, scenario: Scenario) -> Scenario:
        if self.id in scenario.lines:
            raise InputError(f"There is already a line “{self.id}”. Choose another id.")
        stops = [find(scenario, "stops", stop).id for stop, _ in groupby(self.stops)]
        if len(stops) < 2:
            raise InputError("A line needs at least two stops.")
        mode = find(scenario, "modes", self.mode)
        ways = [stops] if stops[0] == stops[-1] else [stops, stops[::-1]]
        scenario = along_streets(scenario, mode.id, [pair for way in ways for pair in pairwise(way)])
        if self.stops_on_the_way:
            ways, links = with_stops_on_the_way(scenario, mode.id, ways)
            scenario = put(scenario, "links", links)

        def timed(way: list[str]) -> tuple[Call, ...]:
            runs = [rounded(60 * link_km(scenario, a, b) / mode.speed_kmh) for a, b in pairwise(way)]
            return tuple(map(Call, way, [0, *runs]))

        used = [line.colour for line in scenario.lines.values()]
        line = Line(
            id=self.id,
            name=self.name,
            mode=mode.id,
            colour=self.colour or min(LINE_COLOURS, key=used.count),
            headway_min=self.headway_min,
            outbound=timed(ways[0]),
            inbound=timed(ways[1]) if ways[1:] else (),
            outbound_departs=scenario.settings.start,
            min_turn_start=mode.turnaround_min,
            min_turn_end=mode.turnaround_min,
        )
        return put(scenario, "lines", [line])

    def describe(self, scenario: Scenario) -> str:
        return f"Draw {self.name}"


class _RouteEdit(Edit):
    line: str
    stop: str

    def _line(self, scenario: Scenario) -> Line:
        find(scenario, "stops", self.stop)
        line: Line = find(scenario, "lines", self.line)
        return line

    def _names(self, scenario: Scenario) -> tuple[str, str]:
        return self._line(scenario).name, scenario.stops[self.stop].name


def _put_reworked(scenario: Scenario, line: Line, rework: patterns.Reworker) -> Scenario:
    """For a line with a timetable."""
    new = patterns.reworked(scenario, line, rework)
    if new is None or len(new.directions) < len(line.directions):
        raise InputError("A line needs at least two stops in each direction that it runs.")
    return put(scenario, "lines", [new])


class ExtendLine(_RouteEdit):
    """Add a stop beyond one end. Of a line with several patterns, those that turn at its usual end there run on."""

    op: Literal["extend_line"] = "extend_line"
    end: End = "end"

    def _apply(self, scenario: Scenario) -> Scenario:
        line = self._line(scenario)
        if line.outbound[0 if self.end == "start" else -1].stop == self.stop:
            raise InputError("{} already turns at {}.".format(*self._names(scenario)))
        per_km = pace(scenario, line)
        last, first = (line.outbound, line.inbound) if self.end == "end" else (line.inbound, line.outbound)
        pairs = [(call.stop, self.stop) for call in last[-1:]] + [(self.stop, call.stop) for call in first[:1]]
        scenario = along_streets(scenario, line.mode, pairs)
        if line.timetable:
            arriving: Direction = "outbound" if self.end == "end" else "inbound"
            ends = [(arriving, -1, call.stop) for call in last[-1:]]
            ends += [(opposite(arriving), 0, call.stop) for call in first[:1]]
            return _put_reworked(scenario, line, patterns.extended(scenario, self.stop, ends))

        def extend(calls: tuple[Call, ...], *, at_front: bool) -> tuple[Call, ...]:
            if not calls or (old := calls[0 if at_front else -1]).stop == self.stop:
                return calls
            old = replace(old, dwell_min=usual_dwell(calls), hold_min=0)
            if at_front:
                run = rounded(per_km * link_km(scenario, self.stop, old.stop))
                return (Call(self.stop), replace(old, run_min=run), *calls[1:])
            return (*calls[:-1], old, Call(self.stop, rounded(per_km * link_km(scenario, old.stop, self.stop))))

        outbound = extend(line.outbound, at_front=self.end == "start")
        inbound = extend(line.inbound, at_front=self.end == "end")
        return put_lines(scenario, [replace(line, outbound=outbound, inbound=inbound)])

    def describe(self, scenario: Scenario) -> str:
        return "Extend {} to {}".format(*self._names(scenario))


class ShortenLine(_RouteEdit):
    """Make one of the line's stops its new start or end. The other direction turns at its nearest stop."""

    op: Literal["shorten_line"] = "shorten_line"
    end: End = "end"

    def _apply(self, scenario: Scenario) -> Scenario:
        line = self._line(scenario)
        if not line.calls_at(self.stop):
            raise InputError("{} does not call at {}.".format(*self._names(scenario)))
        if line.timetable:
            rework = patterns.shortened(scenario, line, self.stop, at_the_start=self.end == "start")
            return _put_reworked(scenario, line, rework)
        place = scenario.stops[self.stop].point

        def cut(calls: tuple[Call, ...], *, at_front: bool) -> tuple[Call, ...]:
            if not calls:
                return calls
            order = range(len(calls)) if at_front else range(len(calls) - 1, -1, -1)
            index = min(
                order,
                key=lambda i: (calls[i].stop != self.stop, distance_km(scenario.stops[calls[i].stop].point, place)),
            )
            return (replace(calls[index], run_min=0), *calls[index + 1 :]) if at_front else calls[: index + 1]

        outbound = cut(line.outbound, at_front=self.end == "start")
        inbound = cut(line.inbound, at_front=self.end == "end")
        return put_lines(scenario, [replace(line, outbound=outbound, inbound=inbound)])

    def describe(self, scenario: Scenario) -> str:
        return "Shorten {} to {}".format(*self._names(scenario))


class InsertStop(_RouteEdit):
    """Call at another stop: `between` two neighbours if given, else where it adds least distance."""

    op: Literal["insert_stop"] = "insert_stop"
    between: tuple[str, str] | None = None
    direction: Direction | None = None

    def _apply(self, scenario: Scenario) -> Scenario:
        line, after, changed = self._line(scenario), scenario, {}
        if line.timetable:
            return self._into_patterns(scenario, line, line.timetable)
        for direction, calls in line.directions.items():
            if self.direction in (None, direction) and all(call.stop != self.stop for call in calls):
                pairs = enumerate(pairwise(call.stop for call in calls), start=1)
                chosen = next((index for index, pair in pairs if self.between in (pair, pair[::-1])), None)
                index = chosen or least_detour(scenario, calls, self.stop)
                after, changed[direction] = with_call(after, line, calls, index, self.stop)
        if not changed:
            raise InputError("{} already calls at {}.".format(*self._names(scenario)))
        new = replace(
            line, outbound=changed.get("outbound", line.outbound), inbound=changed.get("inbound", line.inbound)
        )
        return put_lines(after, [new], before=scenario)

    def _into_patterns(self, scenario: Scenario, line: Line, timetable: Timetable) -> Scenario:
        """Each direction gets one hop, and the stop joins every pattern that makes it."""
        after = scenario
        chosen: dict[Direction, tuple[str, str]] = {}
        for direction in line.directions:
            ways = [p.stops for p in timetable.patterns if p.direction == direction and self.stop not in p.stops]
            hops = list(dict.fromkeys(hop for way in ways for hop in pairwise(way) if hop[0] != hop[1]))
            named = [hop for hop in hops if self.between in (hop, hop[::-1])]
            is_served = any(call.stop == self.stop for call in line.directions[direction])
            if self.direction in (None, direction) and (named or (hops and not is_served)):
                chosen[direction] = hop = min(named or hops, key=lambda hop: detour_km(scenario, hop, self.stop))
                after = with_call(after, line, [Call(stop) for stop in hop], 1, self.stop)[0]
        if not chosen:
            raise InputError("{} already calls at {}.".format(*self._names(scenario)))
        return _put_reworked(after, line, patterns.with_stop(scenario, after, self.stop, chosen))

    def describe(self, scenario: Scenario) -> str:
        return "Add {1} to {0}".format(*self._names(scenario))


class RemoveStop(_RouteEdit):
    """No longer call at a stop, in one direction or both."""

    op: Literal["remove_stop"] = "remove_stop"
    direction: Direction | None = None

    def _apply(self, scenario: Scenario) -> Scenario:
        line, after, changed = self._line(scenario), scenario, {}
        if line.timetable:
            rework = patterns.without_stop(self.stop, self.direction)
            if not any(map(rework, line.timetable.patterns)):
                raise InputError("{} does not call at {}.".format(*self._names(scenario)))
            return _put_reworked(put(scenario, "links", links_past(scenario, line, self.stop)), line, rework)
        for direction, calls in line.directions.items():
            gone = {index for index, call in enumerate(calls) if call.stop == self.stop}
            if gone and self.direction in (None, direction):
                changed[direction], links = without_calls(scenario, calls, gone)
                after = put(after, "links", links)
        if not changed:
            raise InputError("{} does not call at {}.".format(*self._names(scenario)))
        new = replace(
            line, outbound=changed.get("outbound", line.outbound), inbound=changed.get("inbound", line.inbound)
        )
        return put_lines(after, [new], before=scenario)

    def describe(self, scenario: Scenario) -> str:
        return "Take {1} off {0}".format(*self._names(scenario))


class ReverseLine(Edit):
    """Swap a line's two directions, or run a one-way line the other way round."""

    op: Literal["reverse_line"] = "reverse_line"
    line: str

    def _apply(self, scenario: Scenario) -> Scenario:
        line: Line = find(scenario, "lines", self.line)
        if not line.inbound and line.timetable:
            return _put_reworked(scenario, line, patterns.backwards)
        if not line.inbound:
            return put(scenario, "lines", [replace(line, outbound=backwards(line.outbound))])
        swapped = replace(
            _with_directions_swapped(scenario, line),
            min_turn_start=line.min_turn_end,
            max_turn_start=line.max_turn_end,
            min_turn_end=line.min_turn_start,
            max_turn_end=line.max_turn_start,
        )
        rules = [
            replace(
                rule,
                direction=opposite(rule.direction) if rule.line == line.id else rule.direction,
                to_direction=opposite(rule.to_direction) if rule.to_line == line.id else rule.to_direction,
            )
            for rule in scenario.rules.values()
        ]
        return put(put(scenario, "lines", [swapped]), "rules", rules)

    def describe(self, scenario: Scenario) -> str:
        return f"Reverse {find(scenario, 'lines', self.line).name}"


def _with_directions_swapped(scenario: Scenario, line: Line) -> Line:
    if (timetable := line.timetable) is None:
        return replace(
            line,
            outbound=line.inbound,
            inbound=line.outbound,
            outbound_departs=departs(scenario, line, "inbound"),
            inbound_departs=line.outbound_departs,
        )
    swapped = {own: own._replace(direction=opposite(own.direction), direction_id="") for own in timetable.patterns}
    trips = tuple(trip._replace(pattern=swapped[trip.pattern]) for trip in timetable.trips)
    cuts = tuple((day_type, opposite(direction), time) for day_type, direction, time in timetable.cuts)
    return with_timetable(scenario, line, Timetable(trips, cuts))


class SetTwoWay(Edit):
    """Give a line a return direction along the same stops, or take it away."""

    op: Literal["set_two_way"] = "set_two_way"
    line: str
    two_way: bool

    def _apply(self, scenario: Scenario) -> Scenario:
        line: Line = find(scenario, "lines", self.line)
        if self.two_way == bool(line.inbound):
            return scenario
        inbound = backwards(line.outbound) if self.two_way else ()
        return put(scenario, "lines", [replace(line, inbound=inbound, inbound_departs=None)])

    def describe(self, scenario: Scenario) -> str:
        return f"Run {find(scenario, 'lines', self.line).name} {'both ways' if self.two_way else 'one way'}"
