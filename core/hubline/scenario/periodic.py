"""The window of a timetabled city as lines at even headways: the periodic model that the planners search on.

A line's patterns in the window are grouped into courses, and the courses paired into round trips. Each such branch
becomes a line of the model. `write_back` writes a changed model back into the day.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hubline.clock import DAY
from hubline.geo import in_space
from hubline.scenario.bands import starting_in
from hubline.scenario.calls import TOLERANCE, Direction, End, trip_min
from hubline.scenario.headways import Headway, Trunk, common_headway
from hubline.scenario.memo import per_scenario
from hubline.scenario.model import Line, Rule, Scenario
from hubline.scenario.operations import layovers
from hubline.scenario.outline import headways_around
from hubline.scenario.service import timetable_of
from hubline.scenario.timetable import Trip, calls_of, pattern_counts, typical_trip

_SAME_PLACE_KM = 0.5
# A fitted departure may miss a turnaround that the real trips make, by about this much.
_FITTING_ERROR_MIN = 1.5
_FEWEST_TRIPS_TO_PLAN = 3
_LONGEST_TRIP_MIN = 240

_Way = tuple[Direction, tuple[str, ...]]


@dataclass
class Course:
    """One direction of a branch: the trips with these `stops`, and those that serve nearly all of them.

    `inside` holds the trips that start in the window, and `trips` those of the whole day, both on the window's clock.
    """

    direction: Direction
    stops: tuple[str, ...]
    inside: list[Trip]
    trips: list[Trip] = field(default_factory=list)

    def calls_at(self, call: int, *, leaves: bool) -> Iterator[tuple[int, Trip, int]]:
        """The trips that arrive at one of the course's stops, or leave it: each one's place in `trips`, the trip, and
        the index of that call in its own pattern.
        """
        for number, (trip, places) in enumerate(zip(self.trips, self._places, strict=True)):
            index = places.get(call)
            if index is not None and index != (len(trip.pattern.stops) - 1 if leaves else 0):
                yield number, trip, index

    def times_at(self, call: int, *, leaves: bool) -> NDArray[np.float64]:
        """For each of `trips`, when it arrives at one of the course's stops, or leaves. It is NaN if it does not."""
        times = np.full(len(self.trips), np.nan)
        for number, trip, index in self.calls_at(call, leaves=leaves):
            seconds = trip.profile.departure_s if leaves else trip.profile.arrival_s
            times[number] = trip.start + seconds[index] / 60
        return times

    @cached_property
    def is_inside(self) -> NDArray[np.bool_]:
        """For each of `trips`, whether it starts in the window."""
        starts = {trip.start for trip in self.inside}
        return np.array([trip.start in starts for trip in self.trips], dtype=bool)

    @cached_property
    def _places(self) -> list[dict[int, int]]:
        places = {pattern.stops: places_in(self.stops, pattern.stops) or {} for pattern in pattern_counts(self.trips)}
        return [places[trip.pattern.stops] for trip in self.trips]


@dataclass(frozen=True)
class Branch:
    """What a line of the model stands for: courses of the real `line`, by the model's directions.

    The model's line keeps its real times to the second if it `is_even`.
    """

    line: str
    courses: Mapping[Direction, Course]
    is_even: bool

    @property
    def is_rare(self) -> bool:
        """It runs only once or twice in the window, and so has no headway to speak of."""
        return all(len(course.inside) < _FEWEST_TRIPS_TO_PLAN for course in self.courses.values())


@dataclass(frozen=True)
class PeriodicModel:
    """`scenario` has only lines at even headways. Those that were so already have no entry in `branches`."""

    scenario: Scenario
    branches: Mapping[str, Branch]

    def real_line(self, key: str) -> str:
        return self.branches[key].line if key in self.branches else key

    def courses_in(self, scenario: Scenario) -> dict[tuple[str, Direction], Course]:
        """Each direction of each of the model's lines, with its trips in a scenario that has other times."""
        window = scenario.window
        of_line = defaultdict[str, dict[tuple[str, Direction], Course]](dict)
        for key, line in self.scenario.lines.items():
            for way, calls in line.directions.items():
                direction = self.branches[key].courses[way].direction if key in self.branches else way
                of_line[self.real_line(key)][key, way] = Course(direction, tuple(call.stop for call in calls), [])
        for key, courses in of_line.items():
            line = scenario.lines[key]
            if line.timetable:
                trips = line.timetable.around(window, DAY, DAY)
            else:
                reach = 2 * line.headway_min + max(map(trip_min, line.directions.values())) + _LONGEST_TRIP_MIN
                endless = timetable_of(scenario, line, (window.start - reach, window.end + reach))
                trips = endless.on(window.day_type) if endless else []
            _share_out(trips, list(courses.values()), {})
            for course in courses.values():
                course.inside = starting_in(course.trips, window.start, window.end)
        return {key: course for courses in of_line.values() for key, course in courses.items()}


@per_scenario
def periodic_model(scenario: Scenario) -> PeriodicModel:
    """Lines that do not run in the window are left out."""
    if not scenario.has_timetables:
        return PeriodicModel(scenario, {})
    lines = {key: line for key, line in scenario.lines.items() if not line.timetable}
    branches = {}
    for line in scenario.lines_by_name():
        for modelled, branch in _branches(scenario, line):
            key = modelled.id
            while key in lines or (key != line.id and key in scenario.lines):
                key += "~"
            lines[key] = modelled if key == modelled.id else replace(modelled, id=key)
            branches[key] = branch
    model = PeriodicModel(replace(scenario, lines=lines), branches)
    rules = {key: own for key, rule in scenario.rules.items() if (own := _rule_in_the_model(model, rule))}
    return PeriodicModel(replace(model.scenario, rules=rules), branches)


def places_in(stops: Sequence[str], some: Sequence[str]) -> dict[int, int] | None:
    """If `some` are among `stops` in the same order: each one's index there, mapped to its own."""
    ahead = iter(enumerate(stops))
    places = [next((place for place, other in ahead if other == stop), None) for stop in some]
    return None if None in places else {place or 0: index for index, place in enumerate(places)}


def _branches(scenario: Scenario, line: Line) -> list[tuple[Line, Branch]]:
    if (timetable := line.timetable) is None:
        return []

    def work_out() -> list[tuple[Line, Branch]]:
        courses = _courses(timetable.around(scenario.window), timetable.around(scenario.window, DAY, DAY))
        pairs = _paired(scenario, courses)
        names = _names(scenario, line, pairs)
        return [
            _modelled(scenario, line, line.id if number == 1 else f"{line.id}~{number}", name, pair)
            for number, (name, pair) in enumerate(zip(names, pairs, strict=True), start=1)
        ]

    ends = tuple(scenario.stops[way[end]] for way in line.ways for end in (0, -1))
    own = (line.id, line.name, line.mode, line.colour, line.turnaround("start"), line.turnaround("end"))
    return timetable.remembered(("branches", scenario.window, own, ends), work_out)


def _courses(inside: list[Trip], day: list[Trip]) -> list[Course]:
    """The most frequent first. Short workings and trips that skip a few stops join their main pattern."""
    by_stops = defaultdict(list)
    for trip in inside:
        if len(set(trip.pattern.stops)) > 1:
            by_stops[trip.pattern.direction, trip.pattern.stops].append(trip)
    courses: list[Course] = []
    course_of: dict[_Way, Course | None] = {}
    for key, trips in sorted(by_stops.items(), key=lambda item: (-len(item[1]), -len(item[0][1]))):
        main = next((c for c in courses if _is_variant(key, len(trips), c, len(by_stops[c.direction, c.stops]))), None)
        if main is None:
            courses.append(main := Course(*key, inside=[]))
        main.inside = sorted(main.inside + trips, key=lambda trip: trip.start)
        course_of[key] = main
    _share_out(day, courses, course_of)
    return courses


def _share_out(trips: list[Trip], courses: list[Course], known: Mapping[_Way, Course | None]) -> None:
    """Add each trip to its course: the one `known` for its stops, or one with those very stops, or one with more."""
    course_of = {**{(course.direction, course.stops): course for course in courses}, **known}
    for trip in trips:
        if (key := (trip.pattern.direction, trip.pattern.stops)) not in course_of:
            course_of[key] = next((course for course in courses if _is_variant(key, 1, course, 1)), None)
        if course := course_of[key]:
            course.trips.append(trip)


def _is_variant(pattern: _Way, trips: int, main: Course, main_trips: int) -> bool:
    """A rare pattern may lack half of the stops, and a frequent one a tenth. No stop loses its service."""
    direction, stops = pattern
    is_rare = trips <= max(1, main_trips / 4)
    has_enough = len(stops) / len(main.stops) >= (0.5 if is_rare else 0.9)
    return direction == main.direction and has_enough and places_in(main.stops, stops) is not None


def _paired(scenario: Scenario, courses: list[Course]) -> list[list[Course]]:
    """Match each course with the one that best brings it back, the outbound one first.

    Loops and the rest stay alone.
    """
    if len(courses) == 2 and _take_turns(*courses):
        return [sorted(courses, key=lambda course: course.direction == "inbound")]
    points = [in_space([scenario.stops[stop].point for stop in course.stops]) for course in courses]
    candidates = sorted(
        (misfit, i, j)
        for i in range(len(courses))
        for j in range(i)
        if (misfit := _misfit(points[i], points[j], len(courses[i].inside), len(courses[j].inside))) is not None
    )
    partner: dict[int, int] = {}
    for _, i, j in candidates:
        if i not in partner and j not in partner:
            partner[i], partner[j] = j, i
    return [
        sorted(
            [course, courses[partner[i]]] if i in partner else [course], key=lambda each: each.direction == "inbound"
        )
        for i, course in enumerate(courses)
        if partner.get(i, i) >= i
    ]


def _take_turns(a: Course, b: Course) -> bool:
    """Whether they are the line's two directions, and every vehicle runs one after the other."""
    last: dict[str, Direction] = {}
    turns = []
    for trip in sorted(a.trips + b.trips, key=lambda trip: trip.start):
        if not trip.block:
            return False
        if trip.block in last and trip.block_order > 1:
            turns.append(last[trip.block] != trip.pattern.direction)
        last[trip.block] = trip.pattern.direction
    return bool(turns) and all(turns)


def is_loop(points: NDArray[np.float64]) -> bool:
    """For a pattern's stops as points in space."""
    km = np.linalg.norm(np.diff(points, axis=0), axis=1).sum()
    return bool(np.linalg.norm(points[0] - points[-1]) <= min(_SAME_PLACE_KM, km / 10))


def _misfit(there: NDArray[np.float64], back: NDArray[np.float64], trips: int, trips_back: int) -> float | None:
    """How badly two courses fit as a round trip, or None if pairing them saves little empty running."""
    if is_loop(there) or is_loop(back):
        return None
    gap = np.linalg.norm(there[[-1, 0]] - back[[0, -1]], axis=1).sum()
    alone = sum(np.linalg.norm(points[-1] - points[0]) for points in (there, back))
    if gap > alone / 3:
        return None
    apart = np.linalg.norm(there[:, None] - back[None], axis=2)
    fewer, more = sorted((trips, trips_back))
    return float(gap + apart.min(axis=0).mean() + apart.min(axis=1).mean() + more / fewer - 0.1 * fewer)


def _names(scenario: Scenario, line: Line, pairs: list[list[Course]]) -> Iterator[str]:
    """A branch is named after the ends that it does not share with the others."""
    ends = [tuple(scenario.stops[pair[0].stops[end]].name for end in (0, -1)) for pair in pairs]
    two_way = [own for own, pair in zip(ends, pairs, strict=True) if len(pair) == 2]
    seen = Counter[str]()
    for (first, last), pair in zip(ends, pairs, strict=True):
        if len(pairs) == 1 or (len(pair) == 2 and len(two_way) == 1):
            name = line.name
        elif len(pair) == 2:
            own = [end for end in (first, last) if not all(end in other for other in two_way)]
            name = f"{line.name} ({' – '.join(own or (first, last))})"
        else:
            name = f"{line.name} (loop from {first})" if first == last else f"{line.name} ({first} to {last})"
        seen[name] += 1
        yield name if seen[name] == 1 else f"{name} {seen[name]}"


def _modelled(scenario: Scenario, line: Line, key: str, name: str, pair: list[Course]) -> tuple[Line, Branch]:
    headways: list[Headway] = [own for course in pair for own in headways_around(course.trips, scenario.window)]
    headway = common_headway(headways)
    is_even = all(own.is_even and abs(own.minutes - headway) < 0.02 for own in headways)
    usual = [typical_trip([trip for trip in course.inside if trip.pattern.stops == course.stops]) for course in pair]
    calls = [calls_of(trip.pattern, trip.profile) for trip in usual]
    departs = [_departure(course, headway) for course in pair]
    ends: list[End] = ["start" if course.direction == "outbound" else "end" for course in pair]
    modelled = Line(
        id=key,
        name=name,
        mode=line.mode,
        colour=line.colour,
        headway_min=headway,
        outbound=calls[0],
        inbound=calls[1] if len(pair) == 2 else (),
        outbound_departs=departs[0],
        inbound_departs=departs[1] if len(pair) == 2 else None,
        min_turn_start=line.turnaround(ends[0])[0],
        max_turn_start=line.turnaround(ends[0])[1],
        min_turn_end=line.turnaround(ends[-1])[0],
        max_turn_end=line.turnaround(ends[-1])[1],
        route=line.route,
    )
    if len(pair) == 2 and not is_even:
        spare = layovers(scenario, modelled)["end"] - modelled.min_turn_end
        if headway - spare <= _FITTING_ERROR_MIN:
            # The return trip just misses the turnaround. Let it leave that much later rather than add a vehicle.
            modelled = replace(modelled, inbound_departs=None)
    return modelled, Branch(line.id, dict(zip(("outbound", "inbound"), pair, strict=False)), is_even)


def _departure(course: Course, headway: float) -> float:
    """A time near the first trip, from which even departures lie closest to the real ones. It is a whole minute, unless
    they really are even.
    """
    trunk = Trunk.of(course.inside)
    times = np.sort([trunk.time(trip) for trip in course.inside])
    off_the_grid = times - times[0] - headway * np.rint((times - times[0]) / headway)
    if np.abs(off_the_grid).max() < 1.01 / 60:
        # Of times that were rounded to the second, take one that did not have to be.
        rounded = np.abs(off_the_grid - (off_the_grid.min() + off_the_grid.max()) / 2).round(4)
        return max(0.0, float(times[rounded.argmin()]))
    mean = np.exp(2j * np.pi * off_the_grid / headway).mean()
    phase = np.angle(mean) / (2 * np.pi) * headway if abs(mean) > 0.5 else 0
    return max(0, round(float(times[0] + phase) + TOLERANCE))


def _rule_in_the_model(model: PeriodicModel, rule: Rule) -> Rule | None:
    """A rule names a line and a direction. In the model, it holds for the main branch that calls at its stop."""

    def branch(line: str | None, direction: Direction, stop: str | None) -> tuple[str | None, Direction] | None:
        if line is None or (line in model.scenario.lines and line not in model.branches):
            return line, direction
        for key, own in model.branches.items():
            for way, course in own.courses.items():
                if own.line == line and course.direction == direction and (stop is None or stop in course.stops):
                    return key, way
        return None

    first = branch(rule.line, rule.direction, rule.stop)
    second = branch(rule.to_line, rule.to_direction, rule.to_stop or rule.stop)
    if first is None or second is None:
        return None
    return replace(rule, line=first[0], direction=first[1], to_line=second[0], to_direction=second[1])
