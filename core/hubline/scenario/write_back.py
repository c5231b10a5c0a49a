"""Write a plan for the periodic model back into the day.

The window's trips of each changed line are made again, and joined to the trips before and after with no long gap and no
double departure. All other trips stay as they are.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from hubline.clock import DAY
from hubline.scenario.bands import starting_in
from hubline.scenario.calls import TOLERANCE, Call, Direction
from hubline.scenario.model import Line, Scenario
from hubline.scenario.operations import departures
from hubline.scenario.outline import busiest_span
from hubline.scenario.periodic import Course, periodic_model
from hubline.scenario.scheduling import Span, delayed, nearest_trip, replacing, with_cuts
from hubline.scenario.service import timetable_of, with_timetable
from hubline.scenario.timetable import (
    NO_DAY,
    Profile,
    Timetable,
    Trip,
    pattern_of,
    profile_of,
    to_the_second,
    unless_all_usual,
)

# At a join, a gap may be from half a headway to one and a half, or as long as it was.
_SHORTEST_GAP, _LONGEST_GAP = 0.5, 1.5
_NOTICEABLE_MIN = 1


class Period(NamedTuple):
    """Part of the window, with a line of the model as it runs then."""

    start: float
    end: float
    line: Line


@dataclass(frozen=True)
class ModelPlan:
    """What a planner makes of the periodic model.

    `scenario` is the model with the plan applied. Of its lines, only the `changed` ones are written back; those that it
    lacks lose their trips in the window. `periods` holds the lines whose headway varies. An `exact` line keeps to the
    model's minutes and run times on every trip, as a timetable rule needs it to.
    """

    scenario: Scenario
    changed: Collection[str]
    periods: Mapping[str, Sequence[Period]] = field(default_factory=dict)
    exact: Collection[str] = ()

    def periods_of(self, key: str) -> Sequence[Period]:
        settings = self.scenario.settings
        return self.periods.get(key) or [Period(settings.start, settings.end, self.scenario.lines[key])]


def written_back(scenario: Scenario, plan: ModelPlan) -> dict[str, Line]:
    """The scenario's lines under the plan. A new line runs in the window only."""
    model = periodic_model(scenario)
    of_line = defaultdict(list)
    for key in model.scenario.lines:
        of_line[model.real_line(key)].append(key)
    # A line that takes another way under an old id is a new one.
    kept = {
        key
        for key, line in model.scenario.lines.items()
        if key in plan.scenario.lines and plan.scenario.lines[key].ways == line.ways
    }
    lines = dict(scenario.lines)
    for real, keys in of_line.items():
        if changed := [key for key in keys if key in plan.changed or key not in kept]:
            lines[real] = _rewritten(scenario, scenario.lines[real], changed, kept, plan)
    for key in sorted(plan.scenario.lines.keys() - kept):
        free = key
        while free in lines:
            free += "+"
        lines[free] = _new_line(scenario, plan, key, free)
    return lines


def in_bands(scenario: Scenario, line: Line, periods: Sequence[Period]) -> Line:
    """A line at an even headway, with the headways of these periods in the window."""
    alone = replace(scenario, lines={line.id: line}, rules={})
    return written_back(alone, ModelPlan(alone, [line.id], {line.id: periods}))[line.id]


def _rewritten(scenario: Scenario, line: Line, keys: list[str], kept: Collection[str], plan: ModelPlan) -> Line:
    """`keys` are the lines of the model that change, of which those not `kept` end."""
    window = scenario.window
    timetable = timetable_of(scenario, line)
    assert timetable, "it runs in the window"
    span, shift = busiest_span(timetable, window)
    day = timetable.around(window, DAY, DAY)
    old, new, directions = [], [], set()
    for key in keys:
        for way, course in _courses(scenario, key, timetable).items():
            # Trips of another day type that reach into the window belong to that day's service.
            ids = {trip.id for trip in course.inside if trip.day_type == span.day_type}
            old += [trip for trip in span.trips(timetable) if trip.id in ids]
            if key in kept:
                line = _with_turnaround(line, course.direction, plan.scenario.lines[key], way)
                is_alone = len(_inside(day, scenario, course.direction)) == len(course.inside)
                around = (
                    [trip for trip in day if trip.pattern.direction == course.direction] if is_alone else course.trips
                )
                made = _course_trips(plan, key, way, course, around)
                new += [trip._replace(day_type=span.day_type, start=to_the_second(trip.start - shift)) for trip in made]
            directions.add(course.direction)
    new = [trip for trip in new if trip.start >= 0]
    if sorted((t.start, t.pattern, t.profile) for t in old) == sorted((t.start, t.pattern, t.profile) for t in new):
        return line
    timetable = replacing(timetable, line.id, old, new)
    for period in (period for key in keys for period in plan.periods.get(key, ())):
        timetable = with_cuts(timetable, Span(span.day_type, period.start - shift, period.end - shift), directions)
    return with_timetable(scenario, line, timetable)


def _with_turnaround(line: Line, direction: Direction, planned: Line, way: Direction) -> Line:
    """A plan may have lengthened the turnaround before a direction's trips."""
    end = "start" if direction == "outbound" else "end"
    least, most = planned.turnaround("start" if way == "outbound" else "end")
    if least <= line.turnarounds[direction]:
        return line
    limits: dict[str, Any] = {f"min_turn_{end}": least, f"max_turn_{end}": most}
    return replace(line, **limits)


def _inside(trips: list[Trip], scenario: Scenario, direction: Direction) -> list[Trip]:
    own = [trip for trip in trips if trip.pattern.direction == direction]
    return starting_in(own, scenario.settings.start, scenario.settings.end)


def _courses(scenario: Scenario, key: str, timetable: Timetable) -> Mapping[Direction, Course]:
    """Of a line of the model. One that was at an even headway already has a course in each direction."""
    if branch := periodic_model(scenario).branches.get(key):
        return branch.courses
    day = timetable.around(scenario.window, DAY, DAY)
    return {
        pattern.direction: Course(
            pattern.direction,
            pattern.stops,
            inside=_inside(day, scenario, pattern.direction),
            trips=[trip for trip in day if trip.pattern == pattern],
        )
        for pattern in timetable.patterns
    }


def _course_trips(plan: ModelPlan, key: str, way: Direction, course: Course, around: list[Trip]) -> Iterator[Trip]:
    """Each trip takes the run times of the real one nearest in time, and the model's holds."""
    periods = plan.periods_of(key)
    outside = [trip.start for trip in around]
    before = max((time for time in outside if time < periods[0].start - TOLERANCE), default=-math.inf)
    after = min((time for time in outside if time >= periods[-1].end - TOLERANCE), default=math.inf)
    was = [trip.start for trip in course.inside] or [periods[0].start, periods[-1].end]
    opening = _Edge(periods[0].start, before, was[0] - before, periods[0].line.headway_min)
    closing = _Edge(math.ceil(periods[-1].end - TOLERANCE) - 1, after, after - was[-1], periods[-1].line.headway_min)
    is_exact = key in plan.exact
    starts = _starts(plan.scenario, periods, way)
    if is_exact:
        starts = _joined_on_the_grid(starts, opening, closing)
    else:
        starts = _joined_to_the_rest(_joined_to_the_earlier(starts, opening), closing, wanted=len(starts))
    calls = periods[0].line.directions[way]
    models = [trip for trip in course.inside or course.trips if trip.pattern.stops == course.stops]
    uniform = profile_of(calls)
    for start in starts:
        model = nearest_trip(models, start)
        yield model._replace(start=start, profile=uniform if is_exact else _with_holds(model.profile, calls))


def _starts(model: Scenario, periods: Sequence[Period], way: Direction) -> list[float]:
    """A direction's departures over all periods."""
    starts = departures(model, periods[0].line, way, periods[0].start, periods[0].end)
    for earlier, period in pairwise(periods):
        own = departures(model, period.line, way, period.start, period.end)
        headways = sorted((earlier.line.headway_min, period.line.headway_min))
        if starts and own and own[0] - starts[-1] < _SHORTEST_GAP * headways[0] - TOLERANCE:
            own = own[1:]
        elif starts and own and own[0] - starts[-1] > _LONGEST_GAP * headways[1] + TOLERANCE:
            own = [round((starts[-1] + own[0]) / 2), *own]
        starts += own
    return starts


class _Edge(NamedTuple):
    """An end of the window: the `limit` for its trips' starts, the nearest start `outside`, the gap to that one today,
    and the new headway. Where no trip lies outside, its start and the gap are infinite.
    """

    limit: float
    outside: float
    old_gap: float
    headway: float

    @property
    def shortest_gap(self) -> float:
        return min(_SHORTEST_GAP * self.headway, self.old_gap) - TOLERANCE

    @property
    def longest_gap(self) -> float:
        return max(_LONGEST_GAP * self.headway, self.old_gap) + TOLERANCE


def _joined_to_the_earlier(starts: list[float], edge: _Edge) -> list[float]:
    """Where the service before the window is as frequent, a trip can leave later than today but not sooner, as its
    vehicle has not yet arrived. One that would is dropped, and too long a gap is halved.
    """
    if len(starts) < 2 or math.isinf(edge.outside):
        return starts
    is_building_up = edge.old_gap > edge.headway + _NOTICEABLE_MIN
    soonest = edge.shortest_gap if is_building_up else max(edge.shortest_gap, edge.old_gap - _NOTICEABLE_MIN)
    if starts[0] - edge.outside < soonest:
        starts = starts[1:]
    if starts[0] - edge.outside <= edge.longest_gap:
        return starts
    further = max(edge.limit, starts[0] - edge.headway)
    if is_building_up and starts[0] - further >= _SHORTEST_GAP * edge.headway:
        return [further, *starts]
    return [max(edge.limit, math.floor(edge.outside + edge.longest_gap)), *starts[1:]]


def _joined_to_the_rest(starts: list[float], edge: _Edge, wanted: int) -> list[float]:
    """The last trip moves, or one is added or dropped, so that the window keeps the `wanted` number where it can."""
    if not starts or math.isinf(edge.outside):
        return starts
    *earlier, last = starts
    room = _SHORTEST_GAP * edge.headway
    gap = edge.outside - last
    if gap < edge.shortest_gap:
        sooner = math.floor(edge.outside - room + TOLERANCE)
        return (
            [*earlier, sooner]
            if earlier and len(starts) <= wanted and sooner - earlier[-1] >= room - 1
            else earlier or starts
        )
    further = min(edge.limit, last + edge.headway, math.floor(edge.outside - room + TOLERANCE))
    if (len(starts) < wanted or gap > edge.longest_gap) and further - last >= room - TOLERANCE:
        return [*starts, further]
    if gap > edge.longest_gap:
        return [*earlier, min(edge.limit, math.ceil(edge.outside - edge.longest_gap))]
    return starts


def _joined_on_the_grid(starts: list[float], opening: _Edge, closing: _Edge) -> list[float]:
    """No trip leaves its minute. One that comes too close to a neighbour outside is dropped, and too long a gap gets a
    further one, even if that starts just outside the window.
    """
    if len(starts) > 1 and starts[0] - opening.outside < opening.shortest_gap:
        starts = starts[1:]
    elif starts and starts[0] - opening.outside > opening.longest_gap:
        starts = [starts[0] - opening.headway, *starts]
    if len(starts) > 1 and closing.outside - starts[-1] < closing.shortest_gap:
        return starts[:-1]
    if starts and closing.outside - starts[-1] > closing.longest_gap:
        return [*starts, starts[-1] + closing.headway]
    return starts


def _with_holds(profile: Profile, calls: Sequence[Call]) -> Profile:
    """With the holds of these calls in place of its own."""
    holds = [0, *(call.hold_min for call in calls[1:-1]), 0]
    more = [60 * (new - old) for new, old in zip(holds, profile.hold_min or [0] * len(holds), strict=True)]
    if not any(more):
        return profile
    on_leaving = list(accumulate(more))
    later = delayed(profile, [0, *on_leaving[:-1]])
    departures_s = tuple(time + extra for time, extra in zip(later.departure_s, more, strict=True))
    return Profile(later.arrival_s, departures_s, unless_all_usual(holds))


def _new_line(scenario: Scenario, plan: ModelPlan, key: str, new_id: str) -> Line:
    line = replace(plan.scenario.lines[key], id=new_id)
    periods = plan.periods_of(key)
    models = [Trip(way, NO_DAY, pattern_of(way, calls), profile_of(calls), 0) for way, calls in line.directions.items()]
    day_type = scenario.window.day_type
    trips = [
        model._replace(day_type=day_type, start=to_the_second(start))
        for model in models
        for start in _starts(plan.scenario, periods, model.pattern.direction)
    ]
    timetable = replacing(Timetable(tuple(models)), new_id, [], trips)
    for period in periods:
        timetable = with_cuts(timetable, Span(day_type, period.start, period.end), line.directions)
    return with_timetable(scenario, line, timetable)
