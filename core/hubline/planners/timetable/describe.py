"""A timetable plan in the planner's words: a headline, tables and map features."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any

from hubline.clock import DAY, format_clock
from hubline.evaluation.operations import lines_in_the_window
from hubline.evaluation.warnings import longest_layovers
from hubline.planners.base import Feature, Outcome, Plan, Sheet
from hubline.planners.timetable.waiting import call_of, transfer_waits
from hubline.routing.assignment import Loads
from hubline.routing.network import Visit
from hubline.scenario.model import Scenario
from hubline.scenario.operations import TOLERANCE, departs, departures, line_figures, path, trip_min
from hubline.scenario.periodic import periodic_model
from hubline.scenario.rules import change_min
from hubline.scenario.service import trips_around
from hubline.scenario.timetable import whole_seconds
from hubline.tabular.writer import Cell
from hubline.wording import change, count


def to_details(loads: Loads, period: int, *, estimated: bool, rounded: bool) -> dict[str, Any]:
    """What the tables need besides the scenario and a plan's edit."""
    transfers = [[*off, *on, riders, loads.change_min[off, on]] for (off, on), riders in loads.transfers.items()]
    return {"period": period, "estimated": estimated, "rounded": rounded, "transfers": transfers}


def headline(outcome: Outcome, plan: Plan) -> str:
    """`2 fewer vehicles, 11% less waiting`."""
    today = outcome.today.figures
    vehicles = plan.figures["vehicles"] - today["vehicles"]
    fleet = count(abs(vehicles), f"{'more' if vehicles > 0 else 'fewer'} vehicle") if vehicles else "The same vehicles"
    if outcome.objectives:
        parts = [change(today["mean_journey_min"], plan.figures["mean_journey_min"], "shorter", "longer", "journeys")]
        if "mean_delay_min" in today:
            parts.append(change(today["mean_delay_min"], plan.figures["mean_delay_min"], "less", "more", "delay"))
        return ", ".join([fleet, *parts])
    before, after = today["waiting_min_per_hour"], plan.figures["waiting_min_per_hour"]
    if not before:
        return f"{fleet}, {count(after, 'minute')} of waiting an hour" if after else f"{fleet}, no waiting at transfers"
    return f"{fleet}, {change(before, after, 'less', 'more', 'waiting')}"


def sheets(scenario: Scenario, outcome: Outcome, plan: Plan) -> dict[str, Sheet]:
    after = plan.edit.apply(scenario)
    return {
        "vehicles": vehicles_sheet(after, outcome.today.edit.apply(scenario)),
        "transfers": transfers_sheet(scenario, outcome, plan),
        "departures": departures_sheet(after),
    }


def vehicles_sheet(after: Scenario, today: Scenario) -> Sheet:
    """The lines that run in the window. Trip times are those of the usual trips, and turnarounds the longest."""
    now, before = lines_in_the_window(after), lines_in_the_window(today)
    rows: list[list[Cell]] = []
    for line in (line for line in after.lines_by_name() if now[line.id].vehicles or not line.timetable):
        layovers = longest_layovers(after, line)
        held = sum(call.hold_min for calls in line.directions.values() for call in calls[1:-1])
        times = (
            line.headway_min,
            line_figures(after, line).driving_min,
            held,
            layovers.get("start"),
            layovers.get("end"),
        )
        own = now[line.id]
        rows.append(
            [
                *(line.id, line.name, line.mode, own.vehicles, before[line.id].vehicles),
                *(None if value is None else round(value, 2) for value in times),
                *(round(own.vehicle_km_per_hour, 1), round(own.cost_per_hour, 2)),
            ]
        )
    columns = "line_id line mode vehicles vehicles_today headway_min round_trip_min held_min"
    return Sheet(f"{columns} turnaround_start_min turnaround_end_min vehicle_km_per_hour cost_per_hour".split(), rows)


def transfers_sheet(scenario: Scenario, outcome: Outcome, plan: Plan) -> Sheet:
    """The busiest first."""
    model = periodic_model(scenario)
    lines = model.scenario.lines
    stored = {((a, b, c), (d, e, f)): rest for a, b, c, d, e, f, *rest in outcome.details["transfers"]}
    loads = Loads(
        transfers={key: rest[0] for key, rest in stored.items()},
        # A stored run may lack the times to change. It then had the straight walk.
        change_min={
            key: rest[1] if rest[1:] else change_min(scenario, *(call_of(model.scenario, visit).stop for visit in key))
            for key, rest in stored.items()
        },
    )
    waits, today = (
        transfer_waits(p.edit.apply(scenario), loads, outcome.details["period"], model) for p in (plan, outcome.today)
    )

    def side(visit: Visit, far_end: int) -> list[Cell]:
        line, stop = lines[visit[0]], scenario.stops[call_of(model.scenario, visit).stop]
        return [
            stop.id,
            stop.name,
            model.real_line(line.id),
            line.name,
            scenario.stops[line.directions[visit[1]][far_end].stop].name,
        ]

    demand, rows = "estimated" if outcome.details["estimated"] else "from the scenario", list[list[Cell]]()
    for new, old in sorted(zip(waits, today, strict=True), key=lambda pair: -pair[0].riders):
        changing = loads.change_min[new.off, new.on]
        numbers = [round(new.riders, 3), *(round(value, 2) for value in (changing, new.wait_min, old.wait_min))]
        rows.append([*side(new.off, 0), *side(new.on, -1), *numbers, demand])
    columns = "from_stop_id from_stop from_line_id from_line coming_from to_stop_id to_stop to_line_id to_line towards"
    return Sheet(f"{columns} riders_per_hour change_min wait_min wait_today_min demand".split(), rows)


def departures_sheet(after: Scenario) -> Sheet:
    """Every call of every trip that starts in the scenario's window."""
    rows: list[tuple[Cell, ...]] = []
    clock = cache(lambda seconds: format_clock(max(0, seconds) / 60, seconds=True))
    for line in after.lines_by_name():
        trips = trips_around(after, line)
        for direction in line.directions:
            for number, trip in enumerate((trip for trip in trips if trip.pattern.direction == direction), start=1):
                stops = [after.stops[stop] for stop in trip.pattern.stops]
                head = (line.id, line.name, direction, stops[-1].name, number)
                start = whole_seconds(trip.start)
                rows += [
                    (*head, order, stop.id, stop.name, clock(start + arrival), clock(start + departure))
                    for order, (stop, arrival, departure) in enumerate(zip(stops, *trip.profile[:2], strict=True), 1)
                ]
    columns = ["line_id", "line", "direction", "towards", "trip", "order", "stop_id", "stop", "arrival", "departure"]
    return Sheet(columns, rows)


def stop_departures(after: Scenario, stop: str) -> Iterator[tuple[str, str, list[float]]]:
    """Each line that leaves a stop, where it goes, and its departures in the scenario's window."""
    start, end = after.settings.start, after.settings.end
    for line in (line for line in after.lines_by_name() if line.calls_at(stop)):
        towards = defaultdict(list)
        for trip in trips_around(after, line, before=DAY / 2):
            for index, own in enumerate(trip.pattern.stops[:-1]):
                time = trip.start + trip.profile.departure_s[index] / 60
                if own == stop and trip.pattern.picks_up(index) and start - TOLERANCE <= time < end - TOLERANCE:
                    towards[trip.pattern.direction == "inbound", trip.pattern.stops[-1]].append(time)
        for (_, last), times in sorted(towards.items()):
            yield line.name, after.stops[last].name, sorted(times)


def features(scenario: Scenario, outcome: Outcome, plan: Plan) -> list[Feature]:
    """Each line's directions, and each stop where riders board after changing."""
    after, found = plan.edit.apply(scenario), []
    for row in vehicles_sheet(after, outcome.today.edit.apply(scenario)).records():
        line = after.lines[str(row["line_id"])]
        for direction, calls in line.directions.items():
            start = after.settings.start
            first = next(iter(departures(after, line, direction, start, start + line.headway_min)))
            first = departs(after, line, direction) if line.timetable else first
            own = {"direction": direction, "first_departure": format_clock(first, seconds=True), "colour": line.colour}
            found.append(Feature("line", path(after, calls), row | own | {"trip_min": round(trip_min(calls), 2)}))
    return found + transfer_features(scenario, transfers_sheet(scenario, outcome, plan))


def transfer_features(scenario: Scenario, transfers: Sheet) -> list[Feature]:
    by_stop: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for row in transfers.records():
        if row["riders_per_hour"]:
            by_stop[str(row["to_stop_id"])].append(row)
    found = []
    for key, rows in by_stop.items():
        stop, riders = scenario.stops[key], sum(row["riders_per_hour"] for row in rows)
        properties = {
            "stop_id": key,
            "stop": stop.name,
            "riders_per_hour": round(riders, 3),
            "demand": rows[0]["demand"],
        }
        for field in ("wait_min", "wait_today_min"):
            properties[field] = round(sum(row["riders_per_hour"] * row[field] for row in rows) / riders, 2)
        found.append(Feature("transfer", [stop.point], properties))
    return found
