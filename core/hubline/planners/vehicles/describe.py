"""A vehicle plan in words, tables and map features."""

from collections.abc import Mapping

from hubline.clock import format_clock
from hubline.geo import Point
from hubline.planners.base import Feature, Outcome, Plan, Sheet
from hubline.planners.vehicles.front import COST, WAIT
from hubline.planners.vehicles.legs import Leg, VehicleDay, vehicle_days
from hubline.scenario.model import Scenario
from hubline.scenario.service import trips_of
from hubline.tabular.writer import Cell
from hubline.wording import change, count, listing

_LEG_COLUMNS = "block order activity line_id line trip_id from to departure arrival km shift_min"


def headline(outcome: Outcome, plan: Plan) -> str:
    """`68 vehicles (today 71), 2.4% less cost a year and 8.1% less waiting at transfers`."""
    now = plan.figures
    today = outcome.today.figures
    if plan.curve == outcome.today.curve:
        return f"Today’s blocks, with {count(now['fleet'], 'vehicle')}"
    parts = [
        f"{count(now['fleet'], 'vehicle')} (today {today['fleet']:,.0f})",
        change(today[COST], now[COST], "less", "more", "cost a year"),
    ]
    if not now["trips_shifted"]:
        return f"{listing(parts)}, with no trip shifted"
    return listing([*parts, change(today[WAIT], now[WAIT], "less", "more", "waiting at transfers")])


def days_of(applied: Scenario, outcome: Outcome) -> list[VehicleDay]:
    """Each vehicle's day, in a scenario to which one of the outcome's plans has been applied."""
    return vehicle_days(applied, outcome.details["day_type"], outcome.details["settings"]["empty_kmh"])


def sheets(scenario: Scenario, outcome: Outcome, plan: Plan) -> dict[str, Sheet]:
    """The tables that are exported, by file name."""
    days = days_of(plan.edit.apply(scenario), outcome)
    return {
        "blocks": blocks_sheet(days),
        "block_trips": legs_sheet(days, planned_starts(scenario, outcome)),
        "depot_use": depots_sheet(scenario, days),
    }


def blocks_sheet(days: list[VehicleDay]) -> Sheet:
    """One row for each vehicle."""
    rows: list[list[Cell]] = [
        [
            day.block.id,
            day.block.mode,
            day.depot.name if day.depot else None,
            format_clock(round(day.legs[0].start)),
            format_clock(round(day.legs[-1].end)),
            len(day.block.runs),
            "; ".join(day.line_names),
            round(sum(run.trip.profile.minutes for run in day.block.runs) / 60, 2),
            round(day.km, 2),
            round(day.empty_km, 2),
        ]
        for day in days
    ]
    return Sheet.of("block mode depot start end trips lines service_hours km empty_km", rows)


def planned_starts(scenario: Scenario, outcome: Outcome) -> dict[tuple[str, str], float]:
    """When each trip starts before any plan, by the ids of its line and itself."""
    day_type = outcome.details["day_type"]
    return {
        (key, trip.id): trip.start
        for key, line in scenario.lines.items()
        for trip in trips_of(scenario, line, day_type)
    }


def legs_sheet(days: list[VehicleDay], starts: Mapping[tuple[str, str], float]) -> Sheet:
    """One row for each trip and each empty drive, vehicle by vehicle."""
    rows = ([day.block.id, order, *_cells(leg, starts)] for day in days for order, leg in enumerate(day.legs, start=1))
    return Sheet.of(_LEG_COLUMNS, rows)


def _cells(leg: Leg, starts: Mapping[tuple[str, str], float]) -> list[Cell]:
    """The columns of a leg from `activity` on. The times of an empty drive are estimates, so they are rounded."""
    places: list[Cell] = [leg.origin.name, leg.destination.name]
    km = round(leg.km, 2)
    if not leg.run:
        return [
            leg.kind,
            None,
            None,
            None,
            *places,
            format_clock(round(leg.start)),
            format_clock(round(leg.end)),
            km,
            None,
        ]
    line, trip = leg.run
    shift_min = round(trip.start - starts[line.id, trip.id])
    return [
        leg.kind,
        line.id,
        line.name,
        trip.id,
        *places,
        format_clock(leg.start),
        format_clock(leg.end),
        km,
        shift_min,
    ]


def depots_sheet(scenario: Scenario, days: list[VehicleDay]) -> Sheet:
    """One row for each depot, used or not."""
    rows: list[list[Cell]] = []
    for key, depot in sorted(scenario.depots.items()):
        own = [day for day in days if day.depot and day.depot.id == key]
        pull_km = sum(leg.km for day in own for leg in day.legs if leg.kind in ("pull-out", "pull-in"))
        rows.append([key, depot.name, depot.lat, depot.lon, depot.capacity, len(own), round(pull_km, 1)])
    return Sheet.of("depot_id depot lat lon depot_capacity blocks depot_km", rows)


def features(scenario: Scenario, outcome: Outcome, plan: Plan) -> list[Feature]:
    """Each block as one path from stop to stop, each empty drive, and the depots."""
    days = days_of(plan.edit.apply(scenario), outcome)
    found = []
    for day, row in zip(days, blocks_sheet(days).records(), strict=True):
        found.append(Feature("block", _corners(scenario, day), row))
        for leg in day.legs:
            if not leg.run:
                cells = dict(zip(_LEG_COLUMNS.split()[2:], _cells(leg, {}), strict=True))
                known = {name: cell for name, cell in cells.items() if cell is not None}
                found.append(Feature("empty_run", leg.path(scenario), {"block": day.block.id, **known}))
    return found + depots_sheet(scenario, days).as_points("depot")


def _corners(scenario: Scenario, day: VehicleDay) -> list[Point]:
    """The stops and depots of a vehicle's day. The streets between them would make the file many times larger."""
    points = [day.legs[0].origin.point]
    for leg in day.legs:
        points += (
            [scenario.stops[stop].point for stop in leg.run.trip.pattern.stops] if leg.run else [leg.destination.point]
        )
    return points
