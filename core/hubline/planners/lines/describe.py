"""A line plan in the planner's words: a headline, tables and map features."""

from itertools import pairwise

from hubline.clock import format_clock
from hubline.geo import Point
from hubline.planners.base import Feature, Outcome, Plan, Sheet
from hubline.planners.lines.settings import LineSettings
from hubline.planners.lines.study import make_study
from hubline.scenario.edits import SetLines
from hubline.scenario.model import Scenario
from hubline.scenario.operations import call_km, path, trip_min
from hubline.scenario.periodic import periodic_model
from hubline.tabular.writer import Cell
from hubline.wording import change, count


def headline(outcome: Outcome, plan: Plan) -> str:
    """`21 lines: 12% shorter journeys, 3% less route time`, or `17 lines: 23% less cost, 61% ride direct`."""
    now, today = plan.figures, outcome.today.figures
    if not now:
        return "No lines"

    def against(name: str, lower: str, higher: str, noun: str, alone: str) -> str:
        return change(today[name], now[name], lower, higher, noun) if today else alone.format(now[name])

    if outcome.details["settings"]["step"] == "routes":
        first = against("mean_journey_min", "shorter", "longer", "journeys", "journeys of {:.1f} min")
        second = against("route_min", "less", "more", "route time", "{:,.0f} min of routes")
    else:
        first, second = (
            against("cost_per_hour", "less", "more", "cost", "{:,.0f} an hour"),
            f"{now['direct_percent']:.0f}% ride direct",
        )
    return f"{count(now['lines'], 'line')}: {first}, {second}"


def in_the_model(real: Scenario, plan: Plan) -> tuple[Scenario, Scenario]:
    """The window's lines at even headways, before and after a plan. The tables and maps are of these."""
    model = periodic_model(real).scenario
    # In a run that was stored without it, the plan's own edit is for such lines.
    edit = SetLines.model_validate(plan.details["model"]) if "model" in plan.details else plan.edit
    return model, edit.apply(model)


def sheets(real: Scenario, outcome: Outcome, plan: Plan) -> dict[str, Sheet]:
    scenario, after = in_the_model(real, plan)
    return {
        "lines": lines_sheet(scenario, after, plan),
        "line_stops": stops_sheet(after),
        "headways": headways_sheet(after, outcome, plan),
        "vehicle_moves": moves_sheet(after, outcome, plan),
        "loads": loads_sheet(scenario, plan),
        "stops_without_service": dropped_stops_sheet(scenario, after),
    }


def lines_sheet(scenario: Scenario, after: Scenario, plan: Plan) -> Sheet:
    """The plan's lines in their busiest period, and then those of today that it drops."""
    rows: list[list[Cell]] = []
    for line in (*after.lines_by_name(), *(line for line in scenario.lines_by_name() if line.id not in after.lines)):
        old, runs = scenario.lines.get(line.id), line.id in after.lines
        status = "dropped" if not runs else "new" if old is None else "kept" if old == line else "new headway"
        busiest = min(plan.details.get("lines", {}).get(line.id, [[line.headway_min if runs else None, None, None]]))
        way = (
            scenario.stops[line.outbound[0].stop].name,
            scenario.stops[line.outbound[-1].stop].name,
            len(line.outbound),
        )
        size = round(trip_min(line.outbound), 1), round(call_km(scenario, line.outbound)[-1], 2)
        rows.append([line.id, line.name, line.mode, status, *way, *size, *busiest, old.headway_min if old else None])
    return Sheet.of(
        "line_id line mode status from to stops trip_min km headway_min vehicles cost_per_hour headway_today_min", rows
    )


def stops_sheet(after: Scenario) -> Sheet:
    return Sheet.of(
        "line_id line direction order stop_id stop",
        (
            [line.id, line.name, direction, order, call.stop, after.stops[call.stop].name]
            for line in after.lines_by_name()
            for direction, calls in line.directions.items()
            for order, call in enumerate(calls, start=1)
        ),
    )


def headways_sheet(after: Scenario, outcome: Outcome, plan: Plan) -> Sheet:
    periods = list(pairwise(map(format_clock, outcome.details["periods"])))
    return Sheet.of(
        "line_id line start end headway_min vehicles cost_per_hour",
        (
            [line.id, line.name, *period, *service]
            for line in after.lines_by_name()
            for period, service in zip(periods, plan.details.get("lines", {}).get(line.id, ()), strict=False)
        ),
    )


def moves_sheet(after: Scenario, outcome: Outcome, plan: Plan) -> Sheet:
    clock = list(map(format_clock, outcome.details["periods"]))
    return Sheet.of(
        "vehicles leave_at from_line_id from_line join_at to_line_id to_line empty_min",
        (
            [
                vehicles,
                clock[period + 1],
                line,
                after.lines[line].name,
                clock[later],
                onto,
                after.lines[onto].name,
                minutes,
            ]
            for period, line, later, onto, vehicles, minutes in plan.details.get("moves", ())
        ),
    )


def loads_sheet(scenario: Scenario, plan: Plan) -> Sheet:
    """Between main stops, in the period in which each link is fullest. The busiest first."""
    return Sheet.of(
        "from_stop_id from_stop to_stop_id to_stop riders_per_hour capacity_per_hour",
        (
            [a, scenario.stops[a].name, b, scenario.stops[b].name, riders, places]
            for a, b, riders, places in sorted(plan.details.get("links", ()), key=lambda link: -link[2])
        ),
    )


def dropped_stops_sheet(scenario: Scenario, after: Scenario) -> Sheet:
    stops = (scenario.stops[key] for key in sorted(scenario.served_stops() - after.served_stops()))
    return Sheet.of("stop_id stop lat lon", ([stop.id, stop.name, stop.lat, stop.lon] for stop in stops))


def load_features(scenario: Scenario, outcome: Outcome, plan: Plan) -> list[Feature]:
    graph = make_study(scenario, LineSettings(**outcome.details["settings"])).graph

    def way(a: str, b: str) -> list[Point]:
        ends = graph.node_of.get(a, 0), graph.node_of.get(b, 0)
        return (
            graph.shape(*ends)
            if [graph.nodes[end] for end in ends] == [a, b]
            else [scenario.stops[a].point, scenario.stops[b].point]
        )

    return [
        Feature("load", way(str(row["from_stop_id"]), str(row["to_stop_id"])), row)
        for row in loads_sheet(scenario, plan).records()
    ]


def features(real: Scenario, outcome: Outcome, plan: Plan) -> list[Feature]:
    scenario, after = in_the_model(real, plan)
    found = []
    for row in lines_sheet(scenario, after, plan).records():
        if line := after.lines.get(str(row["line_id"])):
            found += [
                Feature("line", path(after, calls), row | {"direction": way, "colour": line.colour})
                for way, calls in line.directions.items()
            ]
    return [
        *found,
        *load_features(real, outcome, plan),
        *dropped_stops_sheet(scenario, after).as_points("stop_without_service"),
    ]
