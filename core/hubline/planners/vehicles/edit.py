"""From a schedule to the edit that writes it into the scenario, and the edit that puts today's blocks back."""

from collections import defaultdict

from hubline.evaluation.operations import spare_vehicles
from hubline.planners.vehicles.build import DayModel
from hubline.planners.vehicles.settings import VehicleSettings
from hubline.scenario.edits.blocks import AssignBlocks, Duty, LineDuties
from hubline.scenario.model import Scenario
from hubline.solvers.vehicles.day.problem import Schedule


def schedule_edit(
    scenario: Scenario, day_type: str, model: DayModel, schedule: Schedule, settings: VehicleSettings
) -> AssignBlocks:
    """Blocks are named B1, B2, … in the order in which they set out.

    A line's turnarounds are lowered to the least layover, as the evaluation would otherwise take the blocks apart.
    """
    start_s = (model.day.trips.start + schedule.shift).tolist()
    duties = defaultdict[str, dict[str, Duty]](dict)
    for number, block in enumerate(schedule.blocks, start=1):
        depot = model.depots[schedule.depot[block[0]]]
        for order, trip in enumerate(block, start=1):
            run = model.runs[trip]
            duty = Duty(start_s[trip], f"B{number}", order, depot.id if depot else "", edited=False)
            duties[run.line.id][run.trip.id] = duty

    def lowered(turnaround_min: float) -> float:
        return turnaround_min if settings.layover_min is None else min(turnaround_min, settings.layover_min)

    lines = {
        key: LineDuties(
            duties=own,
            min_turn_start=lowered(scenario.lines[key].min_turn_start),
            min_turn_end=lowered(scenario.lines[key].min_turn_end),
        )
        for key, own in duties.items()
    }
    blocked = AssignBlocks(day_type=day_type, lines=lines).apply(scenario)
    return AssignBlocks(day_type=day_type, lines=lines, spare_vehicles=spare_vehicles(blocked, day_type))


def restoring_edit(scenario: Scenario, day_type: str) -> AssignBlocks:
    """The edit that changes nothing in this scenario, and undoes any vehicle plan for the day type."""
    lines = scenario.lines_by_name()
    return AssignBlocks(
        day_type=day_type,
        lines={
            line.id: LineDuties.of(line, line.timetable.on(day_type))
            for line in lines
            if line.timetable and line.timetable.on(day_type)
        },
        spare_vehicles=scenario.days[day_type].spare_vehicles,
        even_lines=tuple(line for line in lines if not line.timetable),
        lists_day_types=bool(scenario.day_types),
    )
