"""The commands that make, check and export scenarios."""

import dataclasses
import datetime
import json
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from hubline.cli.output import warn
from hubline.clock import format_clock, parse_window
from hubline.errors import InputError

Folder = Annotated[Path, Argument(metavar="FOLDER", help="A scenario folder, or a zip of one.")]
_Out = Annotated[Path, Option("--out", metavar="FOLDER", help="Where to write. A name ending in .zip gives a zip.")]
_Json = Annotated[bool, Option("--json", help="Print one JSON object.")]


def example(out: _Out) -> None:
    """Write the fictional example city as a scenario folder."""
    from hubline.scenario.folder import write_scenario
    from hubline_example import example_city

    write_scenario(city := example_city(), out)
    print(f"Wrote {city.name} to {out}.")


def import_(
    out: _Out,
    gtfs: Annotated[Path | None, Option(metavar="FEED", help="A GTFS zip or folder.")] = None,
    date: Annotated[str | None, Option(metavar="YYYY-MM-DD", help="Default: the busiest ordinary weekday.")] = None,
    window: Annotated[str | None, Option(metavar="HH:MM-HH:MM", help="Default: the morning peak.")] = None,
    route: Annotated[list[str] | None, Option(metavar="ID|NAME", help="Only this route. Repeat for more.")] = None,
    as_json: _Json = False,
) -> None:
    """Make a scenario from a GTFS feed. Without one, the scenario is empty."""
    from hubline.importers.gtfs import GtfsImport, import_gtfs
    from hubline.scenario.fields import as_input_error
    from hubline.scenario.folder import write_scenario
    from hubline.scenario.model import Scenario, Settings

    day, span = _parse_date(date) if date else None, parse_window(window) if window else None
    if gtfs:
        imported = import_gtfs(gtfs, date=day, window=span, routes=route)
    else:
        with as_input_error():
            empty = Scenario(settings=Settings(*span, date=day) if span else Settings(date=day))
        imported = GtfsImport(empty, 0, 0, (), (), ("No source was given, so the scenario is empty.",))
    scenario, warnings = imported.scenario, [*imported.simplified, *imported.left_out]
    write_scenario(scenario, out)
    for warning in warnings:
        warn(warning)
    if not as_json:
        print(*imported.read, f"Wrote {out}.", sep="\n")
        return
    settings = scenario.settings
    counts = {
        "routes": imported.routes,
        "trips": imported.trips,
        "lines": len(scenario.lines),
        "stops": len(scenario.stops),
    }
    when = {"date": settings.date, "window": f"{format_clock(settings.start)}-{format_clock(settings.end)}"}
    print(json.dumps(counts | {"stations": 0, "bike_trips": 0} | when | {"warnings": warnings}, default=str))


def _parse_date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"“{text}” is not a date. Write it like 2025-02-05.") from None


def check(folder: Folder, as_json: _Json = False) -> None:
    """List every problem in a scenario, and its key figures."""
    from hubline.scenario import checks
    from hubline.scenario.folder import read_with_warnings
    from hubline.scenario.operations import key_figures

    try:
        scenario, warnings = read_with_warnings(folder)
    except InputError as error:
        if not as_json:
            raise
        errors = [dataclasses.asdict(issue) | {"message": str(issue)} for issue in error.issues]
        print(json.dumps({"ok": False, "errors": errors, "warnings": [], "figures": None}))
        warn(str(error))
        raise typer.Exit(2) from None
    warnings += map(str, checks.warnings(scenario))
    figures = key_figures(scenario)
    if as_json:
        print(json.dumps({"ok": True, "name": scenario.name, "errors": [], "warnings": warnings, "figures": figures}))
        return
    for warning in warnings:
        warn(f"Warning: {warning}")
    print(f"{scenario.name} has no errors.")
    for name, value in figures.items():
        print(f"  {name.replace('_', ' '):<22}{value:>10,.0f}")


def export(folder: Folder, out: _Out) -> None:
    """Write a scenario's network as CSV tables and GeoJSON."""
    from hubline.exporters import network_files
    from hubline.scenario.folder import read_scenario
    from hubline.tabular.bundle import write_files

    write_files(network_files(read_scenario(folder)), out)
    print(f"Wrote {out}.")
