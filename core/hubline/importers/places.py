"""Stops, hubs and trucks from a table."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from hubline.errors import InputError
from hubline.geo import Point, in_space
from hubline.importers.job import Choices, Job
from hubline.importers.positions import centre_of, position_fields, read_positions
from hubline.importers.rows import Directory, build, known, located, texts
from hubline.scenario.edits import Change
from hubline.scenario.edits.base import put
from hubline.scenario.model import Scenario, Stop, Truck
from hubline.tabular.files import Source
from hubline.tabular.hints import Hints
from hubline.wording import count

_SAME_STOP_KM = 0.1
_PLACE_FIELDS = {
    "id": ("stop_id", "hub_id", "station_id", "stop_code", "code", "number", "nr"),
    "name": ("stop_name", "hub_name", "station_name", "stop", "station", "haltestelle", "nom", "nombre", "nome"),
    **position_fields("stop", "hub", "station"),
}


def import_stops(scenario: Scenario, job: Job) -> Scenario:
    """A stop whose id the scenario already has is changed as if on the map, so its lines follow."""
    fields = {**_PLACE_FIELDS, "hub": ("is_hub",), "transfer_min": ("transfer_time", "min_transfer_min")}
    table, columns = located(job, job.table(fields, layer="stop"), centre_of(scenario), "stop")
    columns |= {"hub": table.flags("hub", blank=False).tolist(), "transfer_min": known(table.amounts("transfer_min"))}
    stops = build(table, Stop, columns)
    given = ["lat", "lon", *(field for field in ("name", "hub", "transfer_min") if table.has(field))]
    old = [stop for stop in stops if stop.id in scenario.stops]
    scenario = put(scenario, "stops", [stop for stop in stops if stop.id not in scenario.stops])
    for stop in (stop for stop in old if stop != scenario.stops[stop.id]):
        scenario = Change(table="stops", id=stop.id, values={field: getattr(stop, field) for field in given}).apply(
            scenario
        )
    job.read.append(f"{job.name}: {count(len(stops), 'stop')}{f', {len(old):,} of them already there' * bool(old)}.")
    return scenario


def read_places(source: Source, scenario: Scenario) -> tuple[dict[str, Point], list[str]]:
    """The position of each place in a table, by id, and warnings about the rows that were left out."""
    job = Job(source, Hints(), Choices())
    fields = {**_PLACE_FIELDS, "id": ("place_id", "zone_id", "zone", *_PLACE_FIELDS["id"])}
    _, columns = located(job, job.table(fields), centre_of(scenario), "place")
    points = zip(columns["lon"], columns["lat"], strict=True)
    return dict(zip(columns["id"], points, strict=True)), [*job.left_out, *job.hints.warnings]


def import_hubs(scenario: Scenario, job: Job) -> Scenario:
    """Each row makes a stop a hub: the one with its id or name, or one close by, or else a new one."""
    table = job.table({**_PLACE_FIELDS, "hub": ("is_hub",)}, layer="stop")
    if table.has("hub") and not table.has("name") and not table.has("id"):  # then that column names the hubs
        table = job.table({**_PLACE_FIELDS, "name": ("hub",), "hub": ()})
    table = table.where(table.flags("hub", blank=False)) if table.has("hub") else table
    stops, points = list(scenario.stops.values()), read_positions(table, centre_of(scenario))
    directory, tree = Directory(stops), KDTree(in_space([stop.point for stop in stops]))
    hubs, is_new = [], np.zeros(len(table), dtype=bool)
    for row, (key, name, point) in enumerate(zip(texts(table, "id"), texts(table, "name"), points, strict=True)):
        stop = directory.by_name(name) or directory.by_id(key) or directory.by_id(name)
        if not np.isnan(point[0]):
            close = [
                stops[n]
                for n in tree.query(in_space(point)[0], 5, distance_upper_bound=_SAME_STOP_KM)[1]
                if n < len(stops)
            ]
            stop = stop if stop in close else next(iter(close), None)
        is_new[row] = stop is None
        hubs += [replace(stop, hub=True)] if isinstance(stop, Stop) else []
    field = "name" if table.has("name") else "id"
    table.refuse(is_new & np.isnan(points[:, 0]), field, "No one stop has this id or name. Give the hub’s position.")
    if is_new.any():
        new, columns = located(job, table.where(is_new), centre_of(scenario), "hub")
        ids = [f"hub {key}" if key in scenario.stops else key for key in columns["id"]]
        hubs += build(new, Stop, columns | {"id": ids, "hub": [True] * len(ids)})
    if not hubs:
        raise InputError(f"{job.name}: There is no hub in it. Check that it is the right file.")
    job.read.append(
        f"{job.name}: {count(len(hubs), 'hub')}{f', {is_new.sum()} of them at new stops' * bool(is_new.any())}."
    )
    return put(scenario, "stops", hubs)


def import_trucks(scenario: Scenario, job: Job) -> Scenario:
    fields = {"id": (), "name": (), **position_fields(), "capacity": (), "load": ()}
    table, columns = located(job, job.table(fields, layer="truck"), centre_of(scenario), "truck")
    trucks = build(table, Truck, columns | {field: known(table.amounts(field)) for field in ("capacity", "load")})
    job.read.append(f"{job.name}: {count(len(trucks), 'truck')}.")
    return put(scenario, "trucks", trucks)
