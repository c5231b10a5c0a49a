"""A LinTim data set: its stops, links and demand, and its line concept if it has one."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from hubline.errors import InputError, Issue
from hubline.importers.job import Job
from hubline.importers.positions import read_positions
from hubline.importers.research import check_stops, read_config, read_records, schematic_points, with_demand
from hubline.importers.rows import build
from hubline.scenario.edits.reroute import backwards
from hubline.scenario.model import DEFAULT_MODES, LINE_COLOURS, Call, Line, Link, Scenario, Settings, Stop
from hubline.tabular.bundle import Bundle
from hubline.tabular.table import Table

_CONFIG = {
    "period_length": 60,
    "time_units_per_minute": 1,
    "gen_conversion_length": 1,
    "gen_passengers_per_vehicle": 100,
    "ean_change_penalty": 5,
}


def import_lintim(scenario: Scenario, job: Job) -> Scenario:
    """The data set replaces the scenario's content."""
    bundle = Bundle(job.source, marker="stop.giv", what="a LinTim data set", hints=job.hints)
    name, config = read_config(bundle.get("config.cnf"), _CONFIG, job.hints)
    units = config["time_units_per_minute"]
    table = read_records(bundle["stop.giv"], ("id", "short name", "long name", "x", "y"), job.hints)
    ids = {key: number for number, key in enumerate(table.text("id"))}
    edges = read_records(bundle["edge.giv"], ("id", "from", "to", "length", "least time"), job.hints)
    check_stops(edges, ("from", "to"), ids)
    km = (edges.amounts("length", required=True) * config["gen_conversion_length"]).round(4).tolist()
    minutes = (edges.amounts("least time", required=True) / units).round(3).tolist()
    links = build(
        edges, Link, {"from_stop": edges.text("from"), "to_stop": edges.text("to"), "km": km, "minutes": minutes}
    )
    if geo := bundle.get("stop.giv.geo"):
        positions = read_records(geo, ("id", "lat", "lon"), job.hints)
        table.refuse((rows := table.positions("id", positions.text("id").tolist())) < 0, "id", f"Add it to {geo.name}.")
        points = read_positions(positions, None)[rows].tolist()
    else:
        drawing = np.column_stack([table.numbers(axis, required=True) for axis in "xy"])
        points = (
            schematic_points(drawing, [(ids[link.from_stop], ids[link.to_stop], link.km) for link in links])
            if ids
            else []
        )
    names = [
        long.partition(",")[0] or short or key
        for key, short, long in zip(*map(table.text, ("id", "short name", "long name")), strict=True)
    ]
    stops = build(
        table,
        Stop,
        {"id": table.text("id"), "name": names, "lat": [p[1] for p in points], "lon": [p[0] for p in points]},
    )
    scenario = Scenario(
        name or bundle.name,
        Settings(start=scenario.settings.start, end=scenario.settings.end, schematic=not geo),
        {"other": replace(DEFAULT_MODES["other"], capacity=round(config["gen_passengers_per_vehicle"]))}
        | {k: m for k, m in DEFAULT_MODES.items() if k != "other"},
        stops={stop.id: stop for stop in stops},
        links={link.id: link for link in links},
    )
    period = config["period_length"] / units
    if concept := next(
        (file for file in bundle.others if file.name.lower() == "line-concept.lin"), bundle.get("line-concept.lin")
    ):
        rows_of_lines = read_records(concept, ("line", "order", "link", "frequency"), job.hints)
        scenario = _with_lines(scenario, rows_of_lines, dict(zip(edges.text("id"), links, strict=True)), period)
    else:
        job.left_out.append(
            "There is no line concept, so the scenario has links but no lines. The line pool is left out."
        )
    return with_demand(scenario, job, bundle.get("od.giv"), period, config["ean_change_penalty"] / units)


def _with_lines(scenario: Scenario, table: Table, links: dict[str, Link], period: float) -> Scenario:
    table.refuse(table.positions("link", links) < 0, "link", "There is no such link in Edge.giv.")
    table = table.where(np.argsort(table.numbers("order", required=True), kind="stable"))
    ways, runs, lines = defaultdict[str, list[Link]](list), {}, dict[str, Line]()
    for key, link, frequency in zip(
        table.text("line"), table.text("link"), table.amounts("frequency", required=True), strict=True
    ):
        ways[key].append(links[link])
        runs[key] = float(frequency)
    for key, way in ((key, way) for key, way in ways.items() if runs[key]):
        turned = len(way) > 1 and way[0].to_stop not in (way[1].from_stop, way[1].to_stop)
        calls = [Call(way[0].to_stop if turned else way[0].from_stop)]
        for link in way:
            if calls[-1].stop not in (link.from_stop, link.to_stop):
                raise InputError(Issue(f"The links of line {key} do not join up.", "Correct their order.", table.file))
            calls.append(Call(link.to_stop if calls[-1].stop == link.from_stop else link.from_stop, link.minutes or 0))
        colour = LINE_COLOURS[len(lines) % len(LINE_COLOURS)]
        lines[key] = Line(
            key,
            f"Line {key}",
            "other",
            colour,
            period / runs[key],
            tuple(calls),
            backwards(calls),
            scenario.settings.start,
        )
    return replace(scenario, lines=lines)
