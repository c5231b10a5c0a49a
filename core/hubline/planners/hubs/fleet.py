"""How many shuttles a plan needs: its rides, drawn at random, are dispatched with fleets of several sizes."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from hubline.geo import in_space
from hubline.planners.base import Sheet
from hubline.planners.hubs.dispatch import STOP_MIN, Requests, dispatch
from hubline.planners.hubs.riding import DIRECT, Riding
from hubline.planners.hubs.study import Study
from hubline.solving.arrays import Floats
from hubline.solving.result import Limits
from hubline.tabular.writer import Cell

ENOUGH_PERCENT = 2
_MOST_REQUESTS = 20_000
_LONGEST_RUN_MIN = 120
DETOUR_ALLOWANCE_MIN = 3
# As shares of the shuttles that would be busy if nobody shared one, and none drove empty.
_SIZES = ((0.4, 0.6, 0.85, 1.15), (1.5, 2), (3, 5), (8, 14))
COLUMNS = "shuttles rejected_percent mean_wait_min mean_detour_percent riders_on_board shuttle_km_per_hour"


def shuttle_rides(study: Study, riding: Riding) -> Floats:
    """Rows of two ends and riders an hour, the busiest first. Hubs are numbered after the places."""
    problem, places, via = study.problem, len(study.trips.places), riding.first != DIRECT
    to_hub = via & (problem.to_hub_km[study.origin, riding.first] > 0)
    from_hub = via & (problem.from_hub_km[study.destination, riding.last] > 0)
    tail = np.r_[study.origin[~via], study.origin[to_hub], places + riding.last[from_hub]]
    head = np.r_[study.destination[~via], places + riding.first[to_hub], study.destination[from_hub]]
    size = places + len(study.hubs)
    pairs, same = np.unique(tail * size + head, return_inverse=True)
    riders = np.bincount(same, np.r_[study.riders[~via], study.riders[to_hub], study.riders[from_hub]])
    return np.column_stack([*np.divmod(pairs, size), riders])[np.argsort(-riders, kind="stable")].astype(float)


def draw_requests(study: Study, riding: Riding) -> tuple[Requests, float, float]:
    """The requests, the minutes that they span, and the share of all rides that they stand for."""
    settings, window, rides, random = (
        study.settings,
        study.scenario.settings,
        shuttle_rides(study, riding),
        np.random.default_rng(0),
    )
    span, places = min(_LONGEST_RUN_MIN, window.end - window.start), len(study.trips.places)
    share = min(1.0, _MOST_REQUESTS / max(1e-9, rides[:, 2].sum() * span / 60))
    space = in_space([*study.trips.places.tolist(), *(hub.point for hub in study.hubs)])
    flat = (space - space.mean(axis=0)) @ np.linalg.svd(space - space.mean(axis=0), full_matrices=False)[2][:2].T
    straight = rides[:, 2] @ np.linalg.norm(np.diff(flat[rides[:, :2].astype(int)], axis=1)[:, 0], axis=1)
    detour = float(study.riders @ riding.shuttle_km / straight) if straight else 1.0
    ends = np.repeat(rides[:, :2].astype(int), random.poisson(rides[:, 2] * share * span / 60), axis=0)
    time, phase = random.uniform(0, span, len(ends)), random.uniform(0, settings.headway_min, len(flat))[ends[:, 0]]
    # Riders leave a hub together, when their bus arrives.
    time = np.where(ends[:, 0] >= places, time - (time - phase) % settings.headway_min, time) % span
    spot = flat[ends[np.argsort(time, kind="stable")]].reshape(-1, 2) * detour * 60 / settings.shuttle_kmh
    direct = np.linalg.norm(spot[::2] - spot[1::2], axis=1)
    longest = np.maximum(
        direct * (1 + settings.longest_detour_percent / 100),
        direct + DETOUR_ALLOWANCE_MIN * bool(settings.longest_detour_percent),
    )
    return Requests(np.sort(time), spot, longest, float(settings.longest_wait_min), settings.seats), span, share


def fleet_sheet(study: Study, riding: Riding) -> Sheet:
    """Larger fleets are tried until few enough requests are rejected."""
    requests, span, share = draw_requests(study, riding)
    busy = float((np.linalg.norm(requests.spot[::2] - requests.spot[1::2], axis=1) + 2 * STOP_MIN).sum()) / span
    rows: dict[int, list[float]] = {}
    with ThreadPoolExecutor(Limits().workers()) as pool:
        for factors in _SIZES if len(requests.time) else ():
            sizes = sorted({math.ceil(factor * max(1, busy)) for factor in factors} - rows.keys())
            rows |= zip(sizes, pool.map(partial(_try_fleet, study, requests, span, share), sizes), strict=True)
            if rows[max(rows)][1] <= ENOUGH_PERCENT:
                break
    return Sheet.of(COLUMNS, (list[Cell](rows[size]) for size in sorted(rows)))


def _try_fleet(study: Study, requests: Requests, span: float, share: float, shuttles: int) -> list[float]:
    served = dispatch(requests, shuttles)
    taken = served.shuttle >= 0
    (on, off), driven = served.at.reshape(-1, 2)[taken].T, float(served.driven.sum())
    direct, ride = (
        np.linalg.norm(requests.spot[::2] - requests.spot[1::2], axis=1)[taken].sum(),
        (off - on - STOP_MIN).sum(),
    )
    return [
        math.ceil(shuttles / share),
        round(100 * float(1 - taken.mean()), 1),
        round(float((on - requests.time[taken]).sum() / max(1, taken.sum())), 1),
        round(100 * float(ride / direct - 1)) if direct else 0,
        round(float(ride / driven), 2) if driven else 0,
        round(driven * study.settings.shuttle_kmh / span / share),
    ]


def fleet_summary(fleet: Sheet) -> str:
    if not fleet.rows:
        return "This plan needs no shuttles."
    rows = fleet.records()
    row = next((row for row in rows if float(str(row["rejected_percent"])) <= ENOUGH_PERCENT), rows[-1])
    return (
        f"A fleet of {row['shuttles']:,} rejects {row['rejected_percent']:g}% of the requests, and riders wait "
        f"{row['mean_wait_min']:g} min on average."
    )
