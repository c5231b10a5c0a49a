"""What deserves a look in a scenario, though it can be used as it is."""

from collections.abc import Iterator
from itertools import pairwise

from hubline.errors import Issue, cap_repeats
from hubline.evaluation.rules import is_kept
from hubline.scenario.calls import TOLERANCE, End, trip_min
from hubline.scenario.model import Line, Rule, Scenario
from hubline.scenario.operations import call_km, layovers
from hubline.scenario.rule_words import rule_title
from hubline.wording import count, listing, minutes

_FASTEST_KMH = 350


def line_warnings(scenario: Scenario, line: Line) -> Iterator[Issue]:
    is_limited = line.max_turn_start is not None or line.max_turn_end is not None
    for end, standing in longest_layovers(scenario, line).items() if is_limited else ():
        most = line.turnaround(end)[1]
        if most is not None and standing > most + (1.01 / 60 if line.timetable else TOLERANCE):
            stop = scenario.stops[line.outbound[0 if end == "start" else -1].stop]
            problem = f"{line.name} stands {minutes(standing)} at {stop.name}, above its limit of {minutes(most)}."
            yield Issue(problem, "Run the timetable planner, or raise the limit.", "lines.csv", field=f"max_turn_{end}")
    for direction, calls in line.directions.items():
        if call_km(scenario, calls)[-1] > _FASTEST_KMH * trip_min(calls) / 60:
            problem = f"{line.name} runs {direction} faster than {_FASTEST_KMH} km/h."
            yield Issue(problem, "Check its run times and its stops' positions.", "line_stops.csv", field="run_min")
        # A feed's trip may well call at two platforms of one station.
        for twice in () if line.timetable else {a.stop for a, b in pairwise(calls) if a.stop == b.stop}:
            problem = f"{line.name} calls at {scenario.stops[twice].name} twice in a row."
            yield Issue(problem, "Remove one of the calls.", "line_stops.csv", field="stop")


def longest_layovers(scenario: Scenario, line: Line) -> dict[End, float]:
    """How long a vehicle stands at each end in the window, at most, if it takes the line's first departure that it can.

    An end at which no vehicle turns in the window has no entry.
    """
    if not line.timetable:
        return layovers(scenario, line)
    trips = line.timetable.around(scenario.window)
    found: dict[End, float] = {}
    for direction in line.directions:
        end: End = "start" if direction == "outbound" else "end"
        leaving = [trip.start for trip in trips if trip.pattern.direction == direction]
        arriving = [trip.end for trip in trips if trip.pattern.direction != direction or not line.inbound]
        for arrival in arriving:
            ready = arrival + line.turnarounds[direction] - 1.01 / 60
            if (start := next((time for time in leaving if time >= ready), None)) is not None:
                found[end] = max(found.get(end, 0), start - arrival)
    return found


def rule_warnings(scenario: Scenario, rule: Rule) -> Iterator[Issue]:
    if (kept := is_kept(scenario, rule)) is None:
        problem = f"No line is affected by {rule_title(scenario, rule)}."
        yield Issue(problem, "Check its stops and lines, or delete it.", "rules.csv")
    elif not kept:
        yield Issue(f"The timetable breaks {rule_title(scenario, rule)}.", "Run the timetable planner.", "rules.csv")


def scenario_warnings(scenario: Scenario) -> list[Issue]:
    found = [issue for line in scenario.lines_by_name() for issue in line_warnings(scenario, line)]
    found += [issue for rule in scenario.rules.values() for issue in rule_warnings(scenario, rule)]
    served = scenario.served_stops()
    if idle := sorted(stop.name for stop in scenario.stops.values() if stop.id not in served):
        problem = f"No line serves {count(len(idle), 'stop')}: {listing(idle)}."
        found.append(Issue(problem, "Add them to a line, or delete them.", "stops.csv"))
    window = scenario.window
    if scenario.lines and all(line.timetable and not line.timetable.around(window) for line in scenario.lines.values()):
        found.append(Issue("No trip starts in the scenario's time window.", "Change the window.", "line_trips.csv"))
    if scenario.demand and not any(flow.start < window.end and flow.end > window.start for flow in scenario.demand):
        found.append(Issue("No demand falls in the scenario's time window.", "Change the window.", "demand.csv"))
    return cap_repeats(found)
