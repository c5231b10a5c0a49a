"""A plan's figures. Vehicles and cost are the evaluation's, for the scenario with the plan applied."""

import numpy as np

from hubline.evaluation.operations import operations
from hubline.planners.vehicles.legs import vehicle_days
from hubline.scenario.model import Scenario
from hubline.solvers.vehicles.day.riders import Riders, transfer_waiting
from hubline.solving.arrays import Ints


def plan_figures(applied: Scenario, day_type: str, empty_kmh: float, riders: Riders, shift: Ints) -> dict[str, float]:
    """`shift` holds the seconds by which the plan has moved each of the trips that `riders` use."""
    total = operations(applied, day_type).total
    days = vehicle_days(applied, day_type, empty_kmh)
    transfers = float(riders.changing.sum())
    mean_wait_min = transfer_waiting(riders, shift) / transfers / 60 if transfers else 0.0
    return {
        "cost_per_year": total.cost_per_year,
        "mean_transfer_wait_min": round(mean_wait_min, 2),
        "peak_vehicles": total.peak_vehicles,
        "fleet": total.peak_vehicles + sum(map(applied.days[day_type].spare, applied.modes)),
        "blocks": len(days),
        "vehicle_hours_per_day": total.vehicle_hours_per_day,
        "empty_km_per_day": round(sum(day.empty_km for day in days), 1),
        "longest_block_km": round(max(day.km for day in days), 1),
        "line_changes": sum(day.line_changes for day in days),
        "trips_shifted": int(np.count_nonzero(shift)),
    }
