"""Read back a network that Hubline has exported: its GeoJSON, or its CSV tables in a folder or zip."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from hubline.errors import InputError, Issue
from hubline.importers import line_tables, places, stations
from hubline.importers.job import Job
from hubline.scenario import checks, network_json, trip_files
from hubline.scenario.columns import columns, from_cells
from hubline.scenario.edits.base import put
from hubline.scenario.fields import as_input_error
from hubline.scenario.folder import FORMAT, read_with_warnings, scenario_files
from hubline.scenario.model import NETWORK_TABLES, Link, Scenario, Settings
from hubline.tabular.bundle import zip_files
from hubline.tabular.files import File, Upload, as_file, folder_files, is_folder, is_zip, zip_members
from hubline.tabular.formats import grids
from hubline.wording import count

_LINE_FILES = (
    "lines.csv",
    "line_stops.csv",
    "links.csv",
    "modes.csv",
    "day_types.csv",
    "agencies.csv",
    *trip_files.COLUMNS,
)
_NETWORK_FILES = (
    *_LINE_FILES,
    "stops.csv",
    "bike_stations.csv",
    "trucks.csv",
    "rules.csv",
    "depots.csv",
    "platforms.csv",
    "transfer_rules.csv",
    "scenario.toml",
)


def _siblings(job: Job) -> dict[str, File]:
    """The files of a folder or zip, or those beside one of Hubline's two line tables."""
    source = job.source
    if isinstance(source, Path | str) and Path(source).name.lower() in _LINE_FILES[:2] and Path(source).is_file():
        source = Path(source).parent
    if is_folder(source):
        return {file.name.lower(): file for file in folder_files(Path(str(source)), 0)}
    return {member.name.lower(): member for member in zip_members(file)} if is_zip(file := as_file(source)) else {}


def _read_over(base: Scenario, files: dict[str, File], names: tuple[str, ...], job: Job) -> Scenario:
    """Read some of a scenario's files, with `base` standing in for the others."""
    content = scenario_files(base) | {name: files[name].read() for name in names if name in files}
    scenario, warnings = read_with_warnings(Upload(job.name, zip_files(content)))
    job.left_out += warnings
    return scenario


def import_lines(scenario: Scenario, job: Job) -> Scenario:
    """Hubline's own line tables come as a set. Anything else is one table."""
    if not (files := _siblings(job)).keys() >= set(_LINE_FILES[:2]):
        return line_tables.import_lines(_with_links(scenario, job), job)
    base = Scenario(settings=scenario.settings, stops=scenario.stops, modes=scenario.modes)
    read = _read_over(base, files, _LINE_FILES, job)
    job.read.append(f"{job.name}: {count(len(read.lines), 'line')}.")
    own_day_types = scenario.day_types
    for table in ("modes", "links", "lines"):
        scenario = put(scenario, table, getattr(read, table).values())
    if read.has_timetables:
        day_types = {**read.day_types, **own_day_types}
        scenario = replace(scenario, day_types=day_types, agencies={**read.agencies, **scenario.agencies})
    return scenario


def import_network(scenario: Scenario, job: Job) -> Scenario:
    """The transit network, its rules, depots and modes are replaced. Bike stations and trucks are added."""
    if "stops.csv" in (files := _siblings(job)):
        read = _read_over(Scenario(job.name, scenario.settings), files, _NETWORK_FILES, job)
    else:
        read = _from_geojson(scenario, job)
    job.read = [f"{job.name}: {count(len(read.lines), 'line')} and {count(len(read.stops), 'stop')}."]
    job.hints.columns, job.counts["stations"] = {}, len(read.bike_stations)
    scenario = put(put(scenario, "bike_stations", read.bike_stations.values()), "trucks", read.trucks.values())
    network: dict[str, Any] = {
        part: getattr(read, part) for part in ("name", "settings", "modes", "rules", "depots", *NETWORK_TABLES)
    }
    return replace(scenario, **network)


def _from_geojson(scenario: Scenario, job: Job) -> Scenario:
    members = next((grid.members for grid in grids(job.source, job.hints)), None) or {}
    if (
        not (layers := set(job.table({"layer": ()}).text("layer"))) & {"stop", "bike_station", "truck"}
        and "hubline" not in members
    ):
        remedy = "Give Hubline’s network.geojson or its CSV tables. Other files go under stops and lines."
        raise InputError(Issue("This is not a network that Hubline exported.", remedy, job.name))
    read = Scenario(Path(job.name).stem, scenario.settings)
    try:
        with as_input_error(job.name):
            if own := members.get("hubline"):
                if own["format"] > FORMAT:
                    problem = f"This network has format {own['format']}, from a newer Hubline."
                    raise InputError(Issue(problem, "Update Hubline to open it.", job.name, field="hubline"))
                read = network_json.with_tables(Scenario(str(own["name"]), Settings(**own["settings"])), own)
    except (TypeError, KeyError):
        raise InputError(
            Issue("Its settings are damaged.", "Export the network again.", job.name, field="hubline")
        ) from None
    job = replace(
        job, hints=replace(job.hints, answers={"coordinates": "as-given", **job.hints.answers}), simplified=[]
    )
    steps = {"stop": places.import_stops, "bike_station": stations.import_stations, "truck": places.import_trucks}
    for layer, step in steps.items():
        read = step(read, job) if layer in layers else read
    read = _with_links(read, job)
    read = line_tables.import_lines(read, job) if "line" in layers else read
    with as_input_error(job.name):
        read = network_json.with_trips(read, own or {})
    if lost := [issue for issue in checks.errors(read) if issue.file == "line_stops.csv"]:
        remedy = "Keep the stops that trips call at, or delete them in Hubline’s editor."
        raise InputError(Issue(f"Trips call at {count(len(lost), 'stop')} that it no longer has.", remedy, job.name))
    return read


def _with_links(scenario: Scenario, job: Job) -> Scenario:
    """Add the links of an exported GeoJSON file, as far as the scenario has their stops."""
    if not job.name.lower().endswith("json"):
        return scenario
    wanted, links = columns(Link), []
    table = job.table(dict.fromkeys((column.name for column in wanted), ()), layer="link")
    for row, cells in table.records() if table.has("layer", "from_stop", "to_stop", "km") else ():
        if isinstance(values := from_cells(table, row, cells, wanted), list):
            raise InputError(*values)
        with as_input_error(job.name):
            links.append(Link(**values))
    return put(scenario, "links", [link for link in links if {link.from_stop, link.to_stop} <= scenario.stops.keys()])
