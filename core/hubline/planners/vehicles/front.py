"""Which plans a run asks the solver for, which of them it keeps, and which it recommends."""

from collections.abc import Sequence

import numpy as np

from hubline.planners.base import Plan
from hubline.planners.vehicles.settings import EXPLORED_SHIFT_MIN, VehicleSettings
from hubline.wording import minutes

COST = "cost_per_year"
WAIT = "mean_transfer_wait_min"
UNSHIFTED = "Today’s times"

_MOST_CURVES = 3
# What a rider's minute is worth, in minutes of a vehicle's paid time. The last is a usual value of time, about a
# sixth of what a bus costs, and a higher one gains riders next to nothing more. The others shift fewer trips.
WAITING_WEIGHTS = (0.002, 0.015, 0.17)


def shift_limits(settings: VehicleSettings, *, front: bool) -> list[int]:
    """The most minutes of shift on each curve, rising."""
    if not front:
        return [settings.shift_min] if settings.shift_min else []
    most = EXPLORED_SHIFT_MIN if settings.shift_min is None else settings.shift_min
    evenly_spaced = np.ceil(most * np.arange(1, _MOST_CURVES + 1) / _MOST_CURVES)
    return sorted({int(limit) for limit in evenly_spaced if limit})


def curve_name(shift_min: int) -> str:
    """`Shifts up to 2 min`."""
    return f"Shifts up to {minutes(shift_min)}"


def worth_showing(plans: Sequence[Plan], earlier: Sequence[Plan]) -> list[Plan]:
    """The plans of one curve, by waiting, that none of its others and none of the `earlier` is as good as.

    To be as good, a plan must cost no more, make riders wait no longer, and need no more vehicles.
    """
    kept: list[Plan] = []
    for plan in sorted(plans, key=lambda plan: (plan.figures[WAIT], plan.figures[COST], plan.figures["blocks"])):
        if not any(_is_as_good(other, plan) for other in (*earlier, *kept)):
            kept.append(plan)
    return kept


def _is_as_good(plan: Plan, other: Plan) -> bool:
    return all(plan.figures[name] <= other.figures[name] for name in (COST, WAIT, "blocks"))


def smallest_fleet(plans: Sequence[Plan]) -> Plan:
    """The cheapest of the plans with the fewest vehicles."""
    return min(plans, key=lambda plan: (plan.figures["blocks"], plan.figures[COST]))


def recommended(plans: Sequence[Plan], today: Plan, settings: VehicleSettings) -> Plan:
    """Unless shifts are asked for, the smallest fleet with no trip shifted.

    Otherwise, of the plans that are no worse than today in waiting and in cost, the one with the fewest vehicles and
    then the least waiting.
    """
    unshifted = [plan for plan in plans if plan.curve == UNSHIFTED]
    if unshifted and not settings.shift_min:
        return smallest_fleet(unshifted)

    def rank(plan: Plan) -> tuple[float, ...]:
        waits_longer = plan.figures[WAIT] > today.figures[WAIT]
        costs_more = settings.allow_todays_blocks and plan.figures[COST] > today.figures[COST]
        return waits_longer, costs_more, plan.figures["blocks"], plan.figures[WAIT]

    return min(plans, key=rank)
