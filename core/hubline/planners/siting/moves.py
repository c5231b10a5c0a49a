"""The search's one kernel: the gain of a choice of sites, and of adding each other site to it.

A journey through an added site uses only the others before and after it, so one pass prices every addition.
It counts in single precision, for speed. The watch scores what it finds.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32, uint64

from hubline.planners.siting.reduce import Aim, Reduced
from hubline.solving.arrays import FAR, Floats, Ints, Singles
from hubline.solving.compiled import kernel

_LANES = 16
_ROUNDING_MIN = 1e-4


class Tables(NamedTuple):
    """Rows of sites are padded to whole vectors. The trips of an origin are `first[origin]:first[origin + 1]`."""

    access: Singles
    egress: Singles
    hop_from: Singles
    hop_to: Singles
    first: Ints
    destination: Ints
    base: Singles
    target: Singles
    per_minute: Singles
    per_trip: Singles


class Scratch(NamedTuple):
    """Minutes through the open sites: in `chains` from or to each of them, and in `reach` and `leave` from each origin
    and to each destination. `gains` is the answer.
    """

    chains: Singles
    reach: Singles
    leave: Singles
    partial: Singles
    gains: Floats


def make_tables(reduced: Reduced, aim: Aim) -> Tables:
    ways, trips = reduced.ways, reduced.trips

    def padded(minutes: Floats) -> Singles:
        wide = np.pad(minutes, ((0, 0), (0, -len(reduced.sites) % _LANES)), constant_values=FAR)
        return np.ascontiguousarray(wide, float32)

    return Tables(
        padded(ways.access),
        padded(ways.egress),
        padded(ways.hop),
        padded(ways.hop.T),
        np.searchsorted(trips.origin, np.arange(len(ways.access) + 1)),
        trips.destination,
        trips.base.astype(float32),
        (trips.target + _ROUNDING_MIN).astype(float32),
        (aim.per_minute * trips.weight).astype(float32),
        (aim.per_trip * trips.weight).astype(float32),
    )


def new_scratch(tables: Tables) -> Scratch:
    width = tables.access.shape[1]
    chains, reach, leave = (np.zeros_like(rows) for rows in (tables.hop_from, tables.access, tables.egress))
    return Scratch(chains, reach, leave, np.zeros(width, float32), np.zeros(width))


@kernel
def price_additions(tables: Tables, scratch: Scratch, choice: Ints) -> float:
    """Returns the gain of the choice over opening nothing, and fills `scratch.gains` with what each site would add."""
    _through(tables.access, tables.hop_from, choice, scratch.chains, scratch.reach)
    _through(tables.egress, tables.hop_to, choice, scratch.chains, scratch.leave)
    total, width = 0.0, uint64(len(scratch.gains))
    for site in range(width):
        scratch.gains[site] = 0.0
    for origin in range(len(tables.first) - 1):
        for site in range(width):
            scratch.partial[site] = 0.0
        for trip in range(tables.first[origin], tables.first[origin + 1]):
            total += _price_trip(tables, scratch.reach[origin], scratch, choice, trip)
        for site in range(width):
            scratch.gains[site] += scratch.partial[site]
    return total


@kernel
def _price_trip(tables: Tables, reach: Singles, scratch: Scratch, choice: Ints, trip: int) -> float:
    leave, partial = scratch.leave[tables.destination[trip]], scratch.partial
    minutes, target = tables.base[trip], tables.target[trip]
    for at in range(uint64(len(choice))):
        minutes = min(minutes, reach[uint64(choice[at])] + leave[uint64(choice[at])])
    per_minute, per_trip = tables.per_minute[trip], tables.per_trip[trip]
    missing = per_trip if minutes > target else float32(0)
    if per_minute > 0 or missing > 0:
        for site in range(uint64(len(partial))):
            through = reach[site] + leave[site]
            partial[site] += per_minute * max(minutes - through, float32(0)) + (
                missing if through <= target else float32(0)
            )
    return float(per_minute * (tables.base[trip] - minutes) + (per_trip - missing))


@kernel
def _through(direct: Singles, hop: Singles, choice: Ints, chains: Singles, best: Singles) -> None:
    """From each row of `direct` to every site, by way of the chosen sites."""
    width = uint64(direct.shape[1])
    for at in range(len(choice)):
        for site in range(width):
            chains[at, site] = hop[choice[at], site]
    for via in range(len(choice)):
        for at in range(len(choice)):
            if at != via:
                _shorten(chains[at], chains[at, choice[via]], chains[via])
    for row in range(len(direct)):
        for site in range(width):
            best[row, site] = direct[row, site]
        for at in range(len(choice)):
            if direct[row, choice[at]] <= best[row, choice[at]]:
                _shorten(best[row], direct[row, choice[at]], chains[at])


@kernel
def _shorten(best: Singles, minutes: float, onward: Singles) -> None:
    for site in range(uint64(len(best))):
        best[site] = min(best[site], minutes + onward[site])
