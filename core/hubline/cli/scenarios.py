"""The commands that write the example, and check and export scenarios."""

import dataclasses
import json
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from hubline.cli.inputs import Inputs
from hubline.cli.options import Folder
from hubline.cli.output import warn
from hubline.errors import InputError

Out = Annotated[Path, Option("--out", metavar="FOLDER", help="Where to write. A name ending in .zip gives a zip.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]


def example(out: Out) -> None:
    """Write the fictional example city as a scenario folder."""
    from hubline.scenario.folder import write_scenario
    from hubline_example import example_city

    write_scenario(city := example_city(), out)
    print(f"Wrote {city.name} to {out}.")


def check(folder: Folder, as_json: Json = False) -> None:
    """List every problem in a scenario, and its key figures."""
    from hubline.evaluation.operations import key_figures
    from hubline.evaluation.warnings import scenario_warnings
    from hubline.scenario.folder import read_with_warnings

    try:
        scenario, warnings = read_with_warnings(folder)
    except InputError as error:
        if not as_json:
            raise
        errors = [dataclasses.asdict(issue) | {"message": str(issue)} for issue in error.issues]
        print(json.dumps({"ok": False, "errors": errors, "warnings": [], "figures": None}))
        warn(str(error))
        raise typer.Exit(2) from None
    warnings += map(str, scenario_warnings(scenario))
    figures = key_figures(scenario)
    if as_json:
        print(json.dumps({"ok": True, "name": scenario.name, "errors": [], "warnings": warnings, "figures": figures}))
        return
    for warning in warnings:
        warn(f"Warning: {warning}")
    print(f"{scenario.name} has no errors.")
    for name, value in figures.items():
        print(f"  {name.replace('_', ' '):<22}{value:>10,.0f}")


def export(folder: Folder, out: Out) -> None:
    """Write a scenario's network as CSV tables and GeoJSON."""
    from hubline.exporters import network_files
    from hubline.scenario.folder import read_scenario

    Inputs.of_scenarios(folder).write(network_files(read_scenario(folder)), out)
    print(f"Wrote {out}.")


def gtfs(
    folder: Folder,
    out: Out,
    day: Annotated[str | None, Option(metavar="HH:MM-HH:MM", help="Only the trips that start then.")] = None,
    url: Annotated[str | None, Option(metavar="ADDRESS", help="The agency's web page, which GTFS requires.")] = None,
) -> None:
    """Write a scenario's trips on all day types as a GTFS feed, with their blocks."""
    from hubline.clock import parse_window
    from hubline.exporters.gtfs import PLACEHOLDER_URL, gtfs_files, lacks_a_web_page
    from hubline.scenario.folder import read_scenario

    scenario = read_scenario(folder)
    Inputs.of_scenarios(folder).write(gtfs_files(scenario, day=parse_window(day) if day else None, url=url), out)
    if not url and lacks_a_web_page(scenario):
        warn(f"The agency’s web page is given as {PLACEHOLDER_URL}. Set --url before you publish the feed.")
    print(f"Wrote {out}.")
