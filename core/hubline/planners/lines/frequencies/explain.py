"""Why a plan falls short of the standard, and the nearest limits that it meets."""

import math
from collections.abc import Callable

import numpy as np

from hubline.planners.lines.frequencies.headways import LinePlan
from hubline.planners.lines.frequencies.model import Network, Standard
from hubline.solving.arrays import Floats
from hubline.wording import count, listing


def explain(
    network: Network, standard: Standard, plan: LinePlan, name: Callable[[int], str], demand_share: float
) -> str:
    trips, causes, nearest = network.demand.mean(axis=0), list[str](), list[str]()

    def pairs(amounts: Floats) -> str:
        worst = np.argwhere(amounts > 0)[np.argsort(-amounts[amounts > 0], kind="stable")].tolist()
        return listing((f"{name(a)} to {name(b)}" for a, b in worst), most=4)

    def on_arcs(amounts: Floats) -> str:
        table = np.zeros_like(trips)
        table[tuple(network.arcs.T)] = amounts.max(axis=0)
        return pairs(table)

    if (lost := np.isinf(plan.too_long)).any():
        causes.append(f"These lines offer no way from {pairs(trips * lost)}. Allow new lines, or draw one there.")
    if (slow := np.where(lost, 0, plan.too_long)).any():
        causes.append(f"The way is too long from {pairs(slow)}.")
        nearest.append(f"a longest detour of {math.ceil(100 * slow.max()) / 100:g}")
    if plan.overload.any():
        causes.append(
            f"There is no room for all riders from {on_arcs(plan.overload)}, "
            "within the shortest headway and the runs a link may have."
        )
        fits = float((plan.places / plan.loads.clip(1e-9))[plan.overload > 0].min())
        nearest.append(f"{math.floor(1000 * demand_share * fits) / 10:g}% of the demand")
    if plan.extra_runs.any():
        causes.append(f"The lines need more runs than allowed from {on_arcs(plan.extra_runs)}.")
        nearest.append(f"{math.ceil(standard.most_runs + plan.extra_runs.max() - 1e-6)} runs an hour on a link")
    if plan.direct < standard.direct - 1e-5:
        served = np.zeros(trips.shape, bool)
        for walk in (np.array(walk) for offer in plan.offers for walk in offer.walks):
            on, off = np.triu_indices(len(walk), 1)
            served[walk[on], walk[off]] = True
        changing = f" Riders have to change from {pairs(trips * ~served)}." if (trips * ~served).any() else ""
        causes.append(f"Too few riders go direct.{changing}")
        nearest.append(f"{math.floor(1000 * plan.direct) / 10:g}% direct")
    if plan.fleet.size > (standard.fleet or math.inf):
        most = sorted(
            zip(plan.offers, plan.choice.max(axis=0).tolist(), strict=True), key=lambda pair: -pair[0].vehicles[pair[1]]
        )
        causes.append(
            f"The fleet is too small. Most vehicles go to {listing(offer.line.name for offer, _ in most[:3])}."
        )
        nearest.append(f"a fleet of {count(plan.fleet.size, 'vehicle')}")
    meets = [f"The nearest limits that a plan was found for: {listing(nearest)}."] * (bool(nearest) and not lost.any())
    return "\n".join(["No plan was found that meets the limits.", *causes, *meets])
