"""How long riders wait under a scenario's own timetable. This shares nothing with the solver's network."""

from dataclasses import dataclass

from hubline.evaluation.operations import key_figures
from hubline.planners.timetable.network import coincidences
from hubline.routing.assignment import Loads
from hubline.routing.network import Visit
from hubline.scenario.model import Call, Scenario
from hubline.scenario.operations import call_times, departs, wait_for


@dataclass(frozen=True)
class Transfer:
    """`wait_min` is the mean over all runs, after the time that changing takes."""

    off: Visit
    on: Visit
    riders: float
    wait_min: float


def call_of(scenario: Scenario, visit: Visit) -> Call:
    return scenario.lines[visit[0]].directions[visit[1]][visit[2]]


def transfer_waits(scenario: Scenario, loads: Loads, period: int) -> list[Transfer]:
    """The scenario's headways must divide the period."""
    times = {
        (line.id, direction): (departs(scenario, line, direction), call_times(calls))
        for line in scenario.lines.values()
        for direction, calls in line.directions.items()
    }

    def mean_wait(off: Visit, on: Visit) -> float:
        (left, arriving), (leaves, leaving) = times[off[:2]], times[on[:2]]
        ready = left + arriving[off[2]][0] + loads.change_min[off, on]
        # Over a period, the waits are the shortest one plus 0, 1, 2, … steps, each equally often.
        headway, step = (
            scenario.lines[on[0]].headway_min,
            period / coincidences(scenario.lines[off[0]], scenario.lines[on[0]], period),
        )
        return headway / 2 if step <= 1 else wait_for(leaves + leaving[on[2]][1], step, ready) + (headway - step) / 2

    return [Transfer(off, on, riders, mean_wait(off, on)) for (off, on), riders in loads.transfers.items()]


def timetable_figures(scenario: Scenario, loads: Loads, period: int) -> dict[str, float]:
    """Waiting is in riders' minutes per hour of service: at transfers, and on board while a vehicle holds."""
    at_transfers = sum(transfer.riders * transfer.wait_min for transfer in transfer_waits(scenario, loads, period))
    on_board = sum(riders * call_of(scenario, visit).hold_min for visit, riders in loads.through.items())
    changes, operation = sum(loads.transfers.values()), key_figures(scenario)
    return {
        "waiting_min_per_hour": at_transfers + on_board,
        "vehicles": operation["vehicles"],
        "mean_transfer_wait_min": at_transfers / changes if changes else 0,
        "transfers_per_hour": changes,
        "cost_per_hour": operation["cost_per_hour"],
    }
