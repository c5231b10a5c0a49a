"""The frequency problem in three steps: generate lines, choose among them and their like, and set their headways."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import dijkstra

from hubline.errors import NoPlanError
from hubline.planners.lines.frequencies.choose import Chain, choose_lines, copy_all, make_tables, new_chain
from hubline.planners.lines.frequencies.columns import generate_lines
from hubline.planners.lines.frequencies.headways import Headways, LinePlan
from hubline.planners.lines.frequencies.model import Network, Offer, Standard
from hubline.planners.lines.frequencies.score import COST, NEW
from hubline.planners.lines.problem import Route
from hubline.planners.lines.shapes import make_streets
from hubline.scenario.model import DEFAULT_MODES
from hubline.solving.arrays import FAR, Flags
from hubline.solving.chance import new_dice
from hubline.solving.paths import graph_of
from hubline.solving.result import Limits

NewOffer = Callable[[Route, int], Offer]
"""Makes the line with this number along these nodes."""

# The shares of the time by which these steps end.
_GENERATING, _CHOOSING = 0.15, 0.72
# Under a fleet limit, vehicles count so many times their cost.
_SCARCE = 10


def call_kernels() -> None:
    """This ends by itself: a short time limit would leave out some kernels on a busy machine."""
    apart = 1 - np.eye(2)
    network = Network(np.where(apart, 1, FAR), apart, apart > 0, apart[None], 1, DEFAULT_MODES["bus"])
    (chain,) = _chains(network, Standard(1, 0.5, 9, None, (10.0,)), [], Limits(cores=1), 0, new_lines=True)
    copy_all(chain.lines, chain.best)  # only a search that meets no standard calls this from Python


def essential_arcs(network: Network, standard: Standard) -> Flags:
    """The arcs without which some trip has no quick enough path."""
    arcs = np.column_stack([network.arcs, network.minutes[tuple(network.arcs.T)]])
    limits, quickest = np.where(network.demand.any(axis=0), standard.limits(network), np.inf), network.quickest

    def is_essential(arc: int) -> bool:
        tail, head = network.arcs[arc]
        origins = np.flatnonzero(quickest[:, tail] + arcs[arc, 2] <= quickest[:, head] + 1e-9)
        return bool(
            (dijkstra(graph_of(len(limits), np.delete(arcs, arc, axis=0)), indices=origins) > limits[origins]).any()
        )

    return np.array([is_essential(arc) for arc in range(len(arcs))], dtype=bool)


def plan_frequencies(
    network: Network, standard: Standard, offers: Sequence[Offer], new_offer: NewOffer | None, limits: Limits, seed: int
) -> LinePlan:
    """The cheapest plan found that meets the standard, or else the one that breaks the fewest of its rules."""
    deadline, reach = time.monotonic() + limits.seconds, standard.limits(network)
    scarce = (
        replace(network.mode, cost_per_hour=_SCARCE * network.mode.cost_per_hour + 1)
        if standard.fleet
        else network.mode
    )
    extra = scarce.cost_per_hour - network.mode.cost_per_hour
    dearer = [
        replace(o, costs=tuple(cost + extra * number for cost, number in zip(o.costs, o.vehicles, strict=True)))
        for o in offers
    ]
    chains = _chains(replace(network, mode=scarce), standard, dearer, limits, seed, new_lines=new_offer is not None)
    best, running, start = (
        min(chains, key=lambda chain: (chain.parts[2, COST], chain.parts[0, 1:].sum())).best,
        list[Offer](),
        list[int](),
    )
    for given, option, row in zip(best.given.tolist(), best.option.tolist(), best.route, strict=True):
        if option >= 0:
            made = 1 + sum(offer not in offers for offer in running)
            running.append(
                new_offer(tuple(row[1 : 1 + row[0]].tolist()), made) if given == NEW and new_offer else offers[given]
            )
            start.append(option)
    plans = [Headways(network, standard, running, reach).solve(deadline, np.array(start), extra)] if running else []
    if offers and (not plans or plans[0].faults(standard) or plans[0].cost > sum(o.costs[o.own] for o in offers)):
        as_today = np.array([offer.own for offer in offers])
        plans.append(Headways(network, standard, offers, reach).solve(deadline, as_today, extra))
    if not plans:
        raise NoPlanError("No lines were found in time. Allow more time.")
    return min(plans, key=lambda plan: (plan.faults(standard), plan.cost))


def _chains(
    network: Network, standard: Standard, offers: Sequence[Offer], limits: Limits, seed: int, *, new_lines: bool
) -> list[Chain]:
    began, essential = time.monotonic(), essential_arcs(network, standard)
    streets = make_streets(network.minutes, network.usable, 2, len(network.minutes))
    dice = [new_dice(own) for own in np.random.SeedSequence(abs(seed)).spawn(limits.workers())]
    until = began + _GENERATING * limits.seconds + 0.2
    pool = generate_lines(network, standard, offers, streets, essential, dice[0], until) if new_lines else None
    tables = make_tables(network, standard, offers, essential)
    chains, until = [new_chain(tables, streets, offers, pool, own) for own in dice], began + _CHOOSING * limits.seconds
    with ThreadPoolExecutor(len(chains)) as threads:
        list(
            threads.map(
                lambda chain: choose_lines(tables, streets, chain, until, limits.cancelled, renews=new_lines), chains
            )
        )
    return chains
