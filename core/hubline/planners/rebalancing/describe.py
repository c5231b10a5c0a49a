"""A rebalancing plan in the planner's words: a headline, tables and map features."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from hubline.clock import format_clock
from hubline.errors import InputError
from hubline.geo import Point
from hubline.planners.base import Feature, Outcome, Plan, Sheet
from hubline.planners.rebalancing.loads import best_loads, within_reach
from hubline.planners.rebalancing.problem import Problem, Routes
from hubline.planners.rebalancing.settings import RebalancingSettings
from hubline.planners.rebalancing.study import Study, dates_of, make_study
from hubline.routing.nearby import way_between
from hubline.scenario.edits import RouteTrucks
from hubline.scenario.model import Scenario
from hubline.tabular.writer import Cell
from hubline.wording import count


def study_of(scenario: Scenario, outcome: Outcome) -> Study:
    return make_study(scenario, RebalancingSettings(**outcome.details["settings"]), outcome.details["fleet"])


def routes_of(study: Study, plan: Plan) -> Routes:
    assert isinstance(plan.edit, RouteTrucks)
    return study.routes(plan.edit.stops)


def _failed(problem: Problem, routes: Routes) -> int:
    return int(np.abs(problem.levels(routes)[1]).sum())


def failed_as_planned(scenario: Scenario) -> int | None:
    """With the trucks' routes that a scenario has, and default settings. None if there is nothing to count."""
    if not scenario.existing_stations():
        return None
    study = Study(scenario, RebalancingSettings(), len(scenario.trucks))
    stops = [
        stop
        for stop in scenario.truck_stops
        if stop.station in study.number and study.edges[0] <= stop.time <= study.edges[-2]
    ]
    try:
        return _failed(
            study.problem, within_reach(study.problem, study.routes(sorted(stops, key=lambda stop: stop.time)))
        )
    except InputError:
        return None


def figures(problem: Problem, routes: Routes) -> dict[str, float]:
    excess, dropped = problem.levels(routes)[1], problem.dropped(routes)
    return {
        "failed": int(np.abs(excess).sum()),
        "trucks": sum(len(route) > 0 for route in routes),
        "km": round(problem.driven(routes), 2),
        "failed_rentals": int(-excess.clip(max=0).sum()),
        "failed_returns": int(excess.clip(0).sum()),
        "failed_doing_nothing": _failed(problem, ()),
        "stops": int(np.count_nonzero(dropped)),
        "bikes_handled": int(np.abs(dropped).sum()),
    }


def headline(outcome: Outcome, plan: Plan) -> str:
    """`3 trucks, 82% fewer failed rentals and returns`."""
    failed, alone, trucks = (plan.figures[name] for name in ("failed", "failed_doing_nothing", "trucks"))
    if not alone:
        return "No rental or return fails, even without trucks"
    if not trucks:
        return f"No trucks, {count(failed, 'failed rental or return', 'failed rentals and returns')}"
    fewer = f"{min(99, round(100 - 100 * failed / alone))}% fewer failed rentals and returns"
    driving = f" and {plan.figures['km']:,.0f} km" * ("km" in (outcome.objectives or ()))
    return f"{count(trucks, 'truck')}{driving}, {fewer if failed else 'no failed rental or return'}"


def sheets(scenario: Scenario, outcome: Outcome, plan: Plan) -> dict[str, Sheet]:
    study = study_of(scenario, outcome)
    makers = {
        "driver_sheet": driver_sheet,
        "trucks": trucks_sheet,
        "stations": stations_sheet,
        "levels": levels_sheet,
        "replay": replay_sheet,
    }
    return {name: make(study, routes_of(study, plan)) for name, make in makers.items()}


def driver_sheet(study: Study, routes: Routes) -> Sheet:
    """Each stop is to be done between its two times."""
    rows: list[list[Cell]] = []
    between, first = study.problem.driving
    for at, (truck, route) in enumerate(zip(study.trucks, routes, strict=True)):
        load, km = truck.load, first[at]
        for order, (number, period, dropped) in enumerate(route.tolist(), start=1):
            station, load = study.stations[number], load - dropped
            times = map(format_clock, study.edges[period : period + 2].tolist())
            work = "drop" if dropped > 0 else "pick up" if dropped else "pass", abs(dropped), load
            rows.append(
                [
                    truck.name,
                    order,
                    *times,
                    station.name,
                    *work,
                    round(float(km[number]), 2),
                    truck.id,
                    station.id,
                    station.lat,
                    station.lon,
                ]
            )
            km = between[number]
    return Sheet.of("truck order time done_by station action bikes on_board_after km truck_id station_id lat lon", rows)


def trucks_sheet(study: Study, routes: Routes) -> Sheet:
    rows: list[list[Cell]] = []
    for at, (truck, route) in enumerate(zip(study.trucks, routes, strict=True)):
        if len(route):
            km, dropped = study.problem.driven((*study.problem.parked()[:at], route)), route[:, 2]
            work = len(route), round(km, 2), int(-dropped.clip(max=0).sum()), int(dropped.clip(0).sum())
            rows.append([truck.id, truck.name, truck in study.assumed, truck.capacity, truck.load, *work])
    return Sheet.of("truck_id truck assumed capacity load_at_start stops km picked_up dropped", rows)


def stations_sheet(study: Study, routes: Routes) -> Sheet:
    """Those that fail most without trucks come first."""
    problem, dropped = study.problem, study.problem.dropped(routes)
    excess, alone = problem.levels(routes)[1], np.abs(problem.levels(())[1]).sum(axis=1)
    moved = (part.sum(axis=1) for part in (-excess.clip(max=0), excess.clip(0), -dropped.clip(max=0), dropped.clip(0)))
    table = np.column_stack([problem.docks, problem.bikes, alone, *moved]).tolist()
    return Sheet.of(
        (
            "station_id station lat lon docks bikes_at_start failed_doing_nothing failed_rentals failed_returns "
            "picked_up dropped"
        ),
        (
            [(s := study.stations[at]).id, s.name, s.lat, s.lon, *table[at]]
            for at in np.argsort(-alone, kind="stable").tolist()
        ),
    )


def levels_sheet(study: Study, routes: Routes) -> Sheet:
    times = list(map(format_clock, study.edges.tolist()))
    levels = zip(study.stations, *(study.problem.levels(each)[0].tolist() for each in (routes, ())), strict=True)
    return Sheet.of(
        "station_id station time bikes bikes_doing_nothing",
        ([station.id, station.name, *row] for station, *columns in levels for row in zip(times, *columns, strict=True)),
    )


def replay_sheet(study: Study, routes: Routes) -> Sheet:
    """The other days, from the same levels: with drivers keeping to their sheets as far as they can, and with the same
    routes but the loads that would have been best.
    """
    rows: list[list[Cell]] = []
    for date in dates_of(study.scenario):
        if date != study.date:
            day = study.problem_on(date)
            failed = (_failed(day, done) for done in ((), within_reach(day, routes), best_loads(day, routes)))
            rows.append([str(date), round(float(study.on(date)[0].sum())), *failed])
    return Sheet.of("date rentals failed_doing_nothing failed_as_planned failed_with_best_loads", rows)


def replay_summary(replay: Sheet) -> str:
    alone, planned, best = (sum(int(str(row[column])) for row in replay.rows) for column in (2, 3, 4))
    days = count(len(replay.rows), "other day")
    if not alone:
        return f"On {days}, nothing fails without trucks, and {planned:,} would with them."
    change = f"{abs(1 - planned / alone):.0%} {'fewer' if planned <= alone else 'more'} failures than doing nothing"
    return (
        f"On {days}, keeping to the sheets gives {change}. With loads chosen on the day, {1 - best / alone:.0%} fewer."
    )


def drives(study: Study, truck: int, routes: Routes) -> Iterator[list[Point]]:
    """The way to each of a truck's stops."""
    points = [study.trucks[truck].point, *(study.stations[station].point for station in routes[truck][:, 0].tolist())]
    for a, b in pairwise(points):
        yield [a, *way_between(study.scenario, "drive", a, b).via, b]


def features(scenario: Scenario, outcome: Outcome, plan: Plan) -> list[Feature]:
    study = study_of(scenario, outcome)
    routes = routes_of(study, plan)
    used = [at for at, route in enumerate(routes) if len(route)]
    ways = [
        Feature(
            "route", [study.trucks[at].point, *(point for way in drives(study, at, routes) for point in way[1:])], row
        )
        for at, row in zip(used, trucks_sheet(study, routes).records(), strict=True)
    ]
    return [*ways, *driver_sheet(study, routes).as_points("stop"), *stations_sheet(study, routes).as_points("station")]
