"""Write a plan's trips into part of the day. One plan of a run can be applied on top of another."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

from pydantic import BaseModel

from hubline.scenario.edits.bands import written_out
from hubline.scenario.edits.base import find, put
from hubline.scenario.edits.network import SetLines
from hubline.scenario.model import Line, Link, Scenario, Stop
from hubline.scenario.scheduling import Span
from hubline.scenario.service import with_timetable
from hubline.scenario.timetable import NO_DAY, Cut, Timetable, Trip

_TURNAROUNDS = ("min_turn_start", "max_turn_start", "min_turn_end", "max_turn_end")


class LineTrips(BaseModel, frozen=True):
    """All of a line's `trips` within some `spans`, the limits of its bands there, and its turnarounds.

    A span is a day type, a start and an end.
    """

    spans: tuple[tuple[str, float, float], ...]
    trips: Timetable | None
    cuts: tuple[Cut, ...] = ()
    turnarounds: dict[str, float | None]


class SetTrips(SetLines):
    """As `SetLines`, and some lines get other trips in part of the day. The rest of their day stays as it is."""

    op: Literal["set_trips"] = "set_trips"  # type: ignore[assignment]
    trips: dict[str, LineTrips]

    def _apply(self, scenario: Scenario) -> Scenario:
        scenario = super()._apply(scenario)
        lines = [_with_trips(scenario, find(scenario, "lines", key), own) for key, own in self.trips.items()]
        return put(scenario, "lines", lines)


def _with_trips(scenario: Scenario, line: Line, new: LineTrips) -> Line:
    spans = [Span(find(scenario, "day_types", day_type).id, start, end) for day_type, start, end in new.spans]
    for stop in sorted(new.trips.stops - scenario.stops.keys()) if new.trips else ():
        find(scenario, "stops", stop)
    old = written_out(scenario, line)
    added = [trip for trip in new.trips.trips if trip.day_type != NO_DAY] if new.trips else []
    removed = _within(old, spans)
    # A trip that has been shifted out of the spans since must not run twice.
    timetable = old.changed([*removed, *added], added)
    kept_cuts = [cut for cut in old.cuts if not _is_within(cut, spans)]
    timetable = replace(timetable, cuts=(*kept_cuts, *new.cuts))
    turnarounds: dict[str, Any] = new.turnarounds
    line = replace(line, **turnarounds)
    return line if timetable == old else with_timetable(scenario, line, timetable)


def _within(timetable: Timetable, spans: Sequence[Span]) -> list[Trip]:
    return [trip for span in spans for trip in span.trips(timetable)]


def _is_within(cut: Cut, spans: Sequence[Span]) -> bool:
    return any(cut[0] == span.day_type and span.start <= cut[2] <= span.end for span in spans)


def rewriting_trips(
    scenario: Scenario,
    plans: Sequence[Mapping[str, Line]],
    label: str,
    *,
    stops: Sequence[Stop] = (),
    links: Sequence[Link] = (),
) -> list[SetTrips]:
    """For each plan's lines, an edit with only the part of the day in which any plan differs from the scenario."""
    touched = [key for key, line in scenario.lines.items() if any(plan[key] is not line for plan in plans)]
    spans = {key: _changed_spans(scenario, scenario.lines[key], [plan[key] for plan in plans]) for key in touched}
    new = {key for plan in plans for key in plan.keys() - scenario.lines.keys()}
    return [
        SetTrips(
            label=label,
            lines=tuple(line for key, line in plan.items() if key in new or (key in spans and not line.timetable)),
            removed=tuple(sorted(new - plan.keys())),
            trips={key: _line_trips(plan[key], spans[key]) for key in touched if plan[key].timetable},
            stops=tuple(stops),
            links=tuple(links),
        )
        for plan in plans
    ]


def _changed_spans(scenario: Scenario, line: Line, versions: Sequence[Line]) -> list[Span]:
    """On each day type, from the first to the last trip or cut that differs in any version."""
    old = written_out(scenario, line)
    times = defaultdict[str, list[float]](list)
    for timetable in (version.timetable for version in versions if version.timetable):
        before, after = ({(trip.day_type, trip.id): trip for trip in own.trips} for own in (old, timetable))
        for key in before.keys() | after.keys():
            if before.get(key) != after.get(key) and key[0] != NO_DAY:
                times[key[0]] += [trip.start for trip in (before.get(key), after.get(key)) if trip]
        for day_type, _, time in set(old.cuts) ^ set(timetable.cuts):
            times[day_type].append(time)
    return [Span(day_type, min(own), max(own) + 1 / 60) for day_type, own in sorted(times.items())]


def _line_trips(line: Line, spans: Sequence[Span]) -> LineTrips:
    assert line.timetable
    trips = _within(line.timetable, spans)
    # `changed` leaves the stops of a direction that has no trip here, which a timetable needs.
    part = Timetable(line.timetable.changed(line.timetable.trips, trips).trips) if trips else None
    return LineTrips(
        spans=tuple((span.day_type, span.start, span.end) for span in spans),
        trips=part,
        cuts=tuple(cut for cut in line.timetable.cuts if _is_within(cut, spans)),
        turnarounds={field: getattr(line, field) for field in _TURNAROUNDS},
    )
