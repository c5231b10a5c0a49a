"""Lay out cost tables for the compiled moves."""

import numpy as np

from hubline.planners.timetable.moves import Graph
from hubline.planners.timetable.reduce import Core
from hubline.solving.arrays import Floats

_VECTOR = 32


def cost_graph(core: Core) -> Graph:
    """The real costs. Breaking a rule costs more than all else together."""
    allowed = np.isfinite(core.cost)
    cost = np.where(allowed, core.cost, 0)
    weight = cost.max(axis=1, initial=0)
    penalty = 2.0 ** np.ceil(np.log2(1000 * weight.sum() + 1))
    weight = np.where(allowed.all(axis=1) & (weight > 0), weight, 1)
    typical = cost.sum(axis=1) / allowed.sum(axis=1)
    return _graph(core, np.where(allowed, cost / weight[:, None], penalty), weight, typical)


def _graph(core: Core, shapes: Floats, weight: Floats, typical: Floats) -> Graph:
    """Most tables are the same sawtooth, shifted and scaled. Storing each shape once keeps them in the CPU's cache."""
    period, ticks = core.period, np.arange(core.period)
    width = -(-period // _VECTOR) * _VECTOR
    owner, other = np.r_[core.head, core.tail], np.r_[core.tail, core.head]
    allowed = np.isfinite(core.cost)
    shapes, allowed = (np.vstack([rows, rows[:, -ticks]]) for rows in (shapes, allowed))
    best = shapes.argmin(axis=1)
    turned = (ticks + best[:, None]) % period
    shapes = np.take_along_axis(shapes, turned, axis=1).astype(np.float32)
    allowed = np.take_along_axis(allowed, turned, axis=1)
    known: dict[bytes, int] = {}
    table = np.array(
        [known.setdefault(a.tobytes() + b.tobytes(), len(known)) for a, b in zip(shapes, allowed, strict=True)]
    )
    sample = np.unique(table, return_index=True)[1]
    order = np.argsort(owner, kind="stable")
    return Graph(
        period=period,
        width=width,
        stride=period + width,
        first=np.searchsorted(owner[order], np.arange(len(core.kept) + 1)).astype(np.int32),
        other=other[order].astype(np.int32),
        table=table[order].astype(np.int32),
        shift=(-best % period)[order].astype(np.int32),
        weight=np.tile(weight, 2)[order].astype(np.float32),
        typical=np.tile(typical, 2)[order].astype(np.float32),
        binding=(2 * allowed.sum(axis=1) <= period)[order],
        tables=shapes[sample][:, np.arange(period + width) % period].ravel().astype(np.float32),
        steps=np.argsort(~allowed[sample], axis=1, kind="stable").astype(np.int16),
        step_count=allowed[sample].sum(axis=1).astype(np.int32),
    )
