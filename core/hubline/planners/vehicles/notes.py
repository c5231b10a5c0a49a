"""What a run assumes, what it has proven, and why it found no plan, in sentences."""

from collections import Counter
from collections.abc import Iterator, Mapping

from hubline.clock import format_clock, format_window
from hubline.evaluation.fleet import LONGEST_LAYOVER_MIN
from hubline.planners.vehicles.build import DayModel
from hubline.planners.vehicles.settings import VehicleSettings
from hubline.planners.vehicles.transfers import RiderModel
from hubline.scenario.days import DayType
from hubline.scenario.model import Scenario
from hubline.solvers.vehicles.day.measures import measure
from hubline.solvers.vehicles.day.problem import NO_DEPOT, Schedule
from hubline.solvers.vehicles.day.search import FixedTimes
from hubline.wording import count, listing, minutes


def fleet_note(day_type: DayType, model: DayModel, fixed: FixedTimes) -> str:
    """What is known of the least fleet when no trip shifts."""
    trips = f"the {count(len(model.runs), 'trip')} of the day type {day_type.name} at their present times"
    if fixed.fleet_bound == fixed.smallest.fleet:
        return f"Under these rules, {trips} need {count(fixed.fleet_bound, 'vehicle')}. That is the proven least."
    return (
        f"Under these rules, {trips} need at least {count(fixed.fleet_bound, 'vehicle')}, as is proven. "
        f"The fewest found is {fixed.smallest.fleet:,}."
    )


def rule_notes(scenario: Scenario, model: DayModel, settings: VehicleSettings) -> Iterator[str]:
    """The rules for blocks, and what applying a plan changes besides them."""
    if settings.layover_min is None:
        yield "Vehicles keep each line’s least turnarounds. A link that today’s blocks make counts as having its time."
    else:
        yield (
            f"Vehicles stand at least {minutes(settings.layover_min)} before each trip. "
            "Applying a plan lowers any line’s least turnaround that is longer."
        )
    yield (
        f"Empty runs are the straight distance times {scenario.settings.detour:g}, at {settings.empty_kmh:g} km/h. "
        f"A vehicle with more than {minutes(LONGEST_LAYOVER_MIN)} between two trips takes an unpaid break."
    )
    yield (
        "A plan’s cost pays for one vehicle for each block. That is more than are out at once where a vehicle that has "
        "just finished cannot reach the next piece of work in time."
    )
    takes = model.day.depots.takes
    modes = dict.fromkeys(run.line.mode for run in model.runs)
    if homeless := [mode for mode, has_none in zip(modes, takes[NO_DEPOT], strict=True) if has_none]:
        yield (
            f"No depot takes the mode {listing(homeless)}, so those vehicles begin and end their days at their "
            "terminals. Place depots on the Network page to count the ways there and back."
        )
    if settings.range_km:
        yield f"A bus drives at most {settings.range_km:g} km a day, empty runs included, and charges only overnight."
    if even := sum(line.timetable is None for line in scenario.lines.values()):
        yield f"Applying a plan writes out the trips of {count(even, 'line')} at an even headway, to hold the blocks."


def rider_notes(scenario: Scenario, model: DayModel, riders: RiderModel, *, with_shifts: bool) -> Iterator[str]:
    """Where the waits come from, and which trips may shift."""
    if riders.demand_label:
        yield riders.demand_label
    window = format_window(scenario.settings.start, scenario.settings.end)
    yield (
        f"Riders keep the routes that they take in {window}, and every trip of the day brings as many to each transfer "
        "as one then does. They take the first trip that they can catch."
    )
    if riders.covered_share < 0.995:
        yield f"The waits are those at the busiest interchanges, with {riders.covered_share:.0%} of the transfers."
    if with_shifts:
        yield "A line’s trips keep their order. Its first trip of the day starts no later, and its last no earlier."
        if model.fixed_lines:
            yield f"The trips of {listing(model.fixed_lines)} do not shift, as timetable rules apply to them."


def plan_warnings(figures: Mapping[str, float], today: Mapping[str, float], settings: VehicleSettings) -> Iterator[str]:
    """What a planner should know before applying a plan."""
    if not settings.allow_todays_blocks:
        return
    if figures["fleet"] > today["fleet"]:
        yield (
            f"Today’s cost pays only for {count(today['fleet'], 'vehicle')}, though its "
            f"{count(today['blocks'], 'block')} may need more. This plan’s pays for one for each block."
        )
    elif figures["cost_per_year"] > today["cost_per_year"]:
        yield f"This plan costs more than today’s {count(today['blocks'], 'block')} do."


def beyond_range(model: DayModel, trip: int, settings: VehicleSettings) -> str:
    """Why one trip cannot be run at all."""
    run = model.runs[trip]
    return (
        f"The trip of {run.line.name} at {format_clock(run.trip.start)} is {model.day.trips.km[trip]:.1f} km long. "
        f"With any way from and to a depot, that is beyond the range of {settings.range_km:g} km. Raise the range."
    )


def does_not_fit(model: DayModel, schedule: Schedule) -> str:
    """Why a schedule that has time for all of its links cannot be used."""
    if not measure(model.day, schedule).unhoused:
        return "No plan was found in which every bus can reach a depot with room within its range. Raise the range."
    fleets = Counter(model.runs[block[0]].line.mode for block in schedule.blocks)
    depots = [depot for depot in model.depots if depot and any(map(depot.takes, fleets))]
    needs = [f"{number:,} of the mode {mode}" for mode, number in fleets.items() if any(d.takes(mode) for d in depots)]
    room = [f"{depot.name} holds {depot.capacity:,}" for depot in depots if depot.capacity]
    return (
        f"The depots are too small. The fewest vehicles found are {listing(needs)}, but {listing(room)}. "
        "Raise a depot’s capacity, or add a depot."
    )
