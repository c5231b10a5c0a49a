"""What LinTim data sets and TimPassLib instances share: their files, their demand, and a schematic map."""

import csv
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from hubline.errors import InputError, Issue
from hubline.geo import EARTH_RADIUS_KM, Point
from hubline.importers.demand import stop_zone
from hubline.importers.job import Job
from hubline.importers.positions import Floats
from hubline.scenario.model import Flow, Scenario
from hubline.tabular.cells import Layout
from hubline.tabular.files import File
from hubline.tabular.formats import ready_grid
from hubline.tabular.hints import Hints
from hubline.tabular.reader import read_layout
from hubline.tabular.table import Table
from hubline.tabular.text import blocks, lines
from hubline.wording import count

SCHEMATIC = "There is no geography, so the map is schematic, and distances on it mean little."
_OPEN_SEA = (-30, 0)
_LEAST_GAP_KM = 0.2


def read_records(file: File, fields: Sequence[str], hints: Hints) -> Table:
    """Semicolon-separated columns in a fixed order, with comments after `#` and no header to rely on."""

    def rows() -> Iterator[list[str]]:
        yield list(fields)
        for line in lines(blocks(file, hints)):
            yield next(csv.reader([line.partition("#")[0].strip()], delimiter=";", skipinitialspace=True), [])

    layout = Layout(ready_grid(file.name, rows, first_row=0), "", 1, list(fields), {f: n for n, f in enumerate(fields)})
    table = read_layout(layout, dict.fromkeys(fields, ()), (), hints)
    hints.columns = {}
    return table


def read_config(file: File | None, defaults: Mapping[str, float], hints: Hints) -> tuple[str, dict[str, float]]:
    """The network's name, and the numbers asked for."""
    values, name = dict(defaults), ""
    if file:
        table = read_records(file, ("key", "value"), hints)
        name = next(iter(table.text("value")[table.text("key") == "ptn_name"]), "")
        table = table.where(table.positions("key", defaults) >= 0)
        values |= dict(zip(table.text("key"), table.amounts("value", required=True).tolist(), strict=True))
        table.refuse(
            (table.numbers("value") == 0) & (table.text("key") != "ean_change_penalty"), "value", "It must be above 0."
        )
    return name, values


def check_stops(table: Table, fields: Sequence[str], stops: Mapping[str, object]) -> None:
    for field in fields:
        table.refuse(table.positions(field, stops) < 0, field, "There is no such stop.")


def schematic_points(xy: Floats, links: Sequence[tuple[int, int, float]]) -> list[Point]:
    """Scale a drawing so that its links are about as long as their km, and put it where it covers no real place."""
    ratios = [km / drawn for a, b, km in links if km and (drawn := math.dist(xy[a], xy[b]))]
    xy = (xy - xy.mean(axis=0)) * (np.median(ratios) if ratios else 1)
    random = np.random.default_rng(0)
    for _ in range(50):  # stops on top of each other would be within a walk, and hard to click
        if not (close := KDTree(xy).query_pairs(_LEAST_GAP_KM)):
            break
        moved = sorted({b for _, b in close})
        xy[moved] += random.normal(0, _LEAST_GAP_KM, (len(moved), 2))
    xy *= min(1, 3000 / max(1, abs(xy).max()))
    return [(lon, lat) for lon, lat in (_OPEN_SEA + np.degrees(xy / EARTH_RADIUS_KM)).round(6).tolist()]


def with_demand(scenario: Scenario, job: Job, file: File | None, period_min: float, penalty_min: float) -> Scenario:
    """One period's demand between stops. Riders start, change and end at their own stops, as these models have it."""
    settings = replace(
        scenario.settings,
        end=scenario.settings.start + period_min,
        longest_walk_km=0.05,
        transfer_walk_km=0,
        transfer_penalty_min=penalty_min,
        demand_source=f"{scenario.name}, per period." if file else "",
    )
    flows: list[Flow] = []
    if file:
        table = read_records(file, ("origin", "destination", "customers"), job.hints)
        check_stops(table, ("origin", "destination"), scenario.stops)
        rows = zip(
            table.text("origin"),
            table.text("destination"),
            table.amounts("customers", required=True).tolist(),
            strict=True,
        )
        flows = [
            Flow(f"@{a}", f"@{b}", settings.start, settings.end, trips) for a, b, trips in rows if trips and a != b
        ]
    if not scenario.stops:
        raise InputError(Issue("There are no stops in it.", "Fetch a complete copy.", job.name))
    sizes = f"{count(len(scenario.stops), 'stop')}, {count(len(scenario.lines), 'line')}"
    job.read.append(
        f"{job.name}: {sizes} and {count(sum(flow.trips for flow in flows), 'trip')} in {period_min:g} minutes."
    )
    job.simplified += [SCHEMATIC] * settings.schematic
    return replace(
        scenario, settings=settings, zones=tuple(map(stop_zone, scenario.stops.values())), demand=tuple(flows)
    )
