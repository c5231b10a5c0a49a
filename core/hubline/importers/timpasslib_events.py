"""A TimPassLib instance event by event, for the solver. Unlike its import as a scenario, this simplifies nothing."""

from dataclasses import dataclass

import numpy as np

from hubline.errors import InputError, Issue
from hubline.importers.research import read_config, read_records
from hubline.solving.arrays import Flags, Floats, Ints
from hubline.tabular.bundle import Bundle
from hubline.tabular.files import Source
from hubline.tabular.hints import Hints
from hubline.tabular.table import Table

_LONGEST_PERIOD = 3600


@dataclass(frozen=True, kw_only=True)
class Instance:
    """`stop`, `departs` and `times` are by event; `times` is the timetable that comes with it, if any.

    An activity `carries` riders if it is a drive, a wait or a change. Demand goes from `origin` to `destination` stops.
    """

    period: int
    penalty: float
    events: Ints
    stop: Ints
    departs: Flags
    times: Ints | None
    tail: Ints
    head: Ints
    lower: Ints
    upper: Ints
    carries: Flags
    changes: Flags
    origin: Ints
    destination: Ints
    riders: Floats


def read_instance(source: Source) -> Instance:
    bundle, hints = Bundle(source, marker="events.csv", what="a TimPassLib instance"), Hints()
    config = read_config(bundle.get("config.csv"), {"period_length": 60, "ean_change_penalty": 5}, hints)[1]
    if (period := config["period_length"]) % 1 or period > _LONGEST_PERIOD:
        remedy = f"Give a whole number from 1 to {_LONGEST_PERIOD}."
        raise InputError(Issue("This cannot be used.", remedy, "Config.csv", field="period_length"))
    events = read_records(bundle["events.csv"], ("id", "type", "stop"), hints)
    activities = read_records(bundle["activities.csv"], ("id", "type", "from", "to", "lower", "upper"), hints)
    demand = read_records(bundle["od.csv"], ("origin", "destination", "customers"), hints)
    if not len(events):
        raise InputError(Issue("There are no events.", "Fetch a complete copy.", events.file))
    ids, stops = events.text("id").tolist(), dict.fromkeys(events.text("stop"))
    events.refuse(events.positions("id", ids) != np.arange(len(ids)), "id", "Give each event its own id.")
    for field in ("from", "to"):
        activities.refuse(activities.positions(field, ids) < 0, field, "There is no such event in Events.csv.")
    lower, upper = _whole(activities, "lower"), _whole(activities, "upper")
    activities.refuse(upper < lower, "upper", "It is below the lower bound.")
    origin, destination = (demand.positions(field, stops) for field in ("origin", "destination"))
    served = (origin >= 0) & (destination >= 0) & (origin != destination)
    times = None
    if file := bundle.get("timetable.csv"):
        given = read_records(file, ("event", "time"), hints)
        events.refuse((at := events.positions("id", given.text("event"))) < 0, "id", f"It has no time in {file.name}.")
        times = _whole(given, "time")[at]
    return Instance(
        period=int(period),
        penalty=config["ean_change_penalty"],
        events=_whole(events, "id"),
        stop=events.positions("stop", stops),
        departs=events.text("type") == "departure",
        times=times,
        tail=activities.positions("from", ids),
        head=activities.positions("to", ids),
        lower=lower,
        upper=upper,
        carries=activities.positions("type", ("drive", "wait", "change")) >= 0,
        changes=activities.text("type") == "change",
        origin=origin[served],
        destination=destination[served],
        riders=demand.amounts("customers", required=True)[served],
    )


def _whole(table: Table, field: str) -> Ints:
    numbers = table.amounts(field, required=True)
    table.refuse((numbers % 1 != 0) | (numbers > 1e15), field, "Write a whole number.")
    return numbers.astype(np.int64)
