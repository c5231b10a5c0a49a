"""`hubline import`."""

import datetime
import json
import os
import shlex
from collections import defaultdict
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from hubline.cli.inputs import Inputs, scenario_paths, source_paths
from hubline.cli.output import key_values, reading_bar, warn
from hubline.cli.scenarios import Json, Out
from hubline.clock import format_clock, parse_window
from hubline.errors import AmbiguousError, InputError


def _source(explanation: str) -> Any:
    return Option(metavar="FILE|URL", help=explanation, rich_help_panel="Sources")


def import_(
    out: Out,
    gtfs: Annotated[list[str] | None, _source("A GTFS zip or folder. Repeat to merge several.")] = None,
    network: Annotated[str | None, _source("A network that Hubline exported.")] = None,
    lintim: Annotated[str | None, _source("A LinTim data set.")] = None,
    timpasslib: Annotated[str | None, _source("A TimPassLib instance.")] = None,
    stops: Annotated[str | None, _source("Stops, as CSV, xlsx or GeoJSON.")] = None,
    lines: Annotated[str | None, _source("Lines, as CSV, xlsx or GeoJSON.")] = None,
    hubs: Annotated[str | None, _source("The stops that are hubs.")] = None,
    stations: Annotated[str | None, _source("Bike stations: GBFS station_information, or a table.")] = None,
    status: Annotated[str | None, _source("GBFS station_status, or a table.")] = None,
    bike_trips: Annotated[str | None, _source("An operator's bike trips.")] = None,
    demand: Annotated[str | None, _source("An origin-destination list or matrix.")] = None,
    population: Annotated[str | None, _source("Zones, with their population and jobs.")] = None,
    streets: Annotated[str | None, _source("OpenStreetMap, as .osm.pbf or .osm.")] = None,
    into: Annotated[Path | None, Option(metavar="FOLDER", help="A scenario to add the sources to.")] = None,
    date: Annotated[
        str | None, Option(metavar="YYYY-MM-DD", help="Default: the feed's busiest ordinary weekday.")
    ] = None,
    window: Annotated[str | None, Option(metavar="HH:MM-HH:MM", help="Default: the morning peak.")] = None,
    route: Annotated[list[str] | None, Option(metavar="ID|NAME", help="Only this route. Repeat for more.")] = None,
    bike_date: Annotated[str | None, Option(metavar="YYYY-MM-DD", help="Default: the mean weekday.")] = None,
    values: Annotated[
        list[str] | None,
        Option(
            "--set",
            "--column",
            metavar="SOURCE.KEY=VALUE",
            help="Name a column, or answer a question. Repeat for more.",
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Make a scenario from a city's files. Every source is optional."""
    from hubline.importers.city import import_city
    from hubline.scenario.folder import FILE_NAMES, read_scenario, write_scenario
    from hubline.tabular.bundle import check_writable

    given = {
        "network": network,
        "lintim": lintim,
        "timpasslib": timpasslib,
        "stops": stops,
        "lines": lines,
    }
    given |= {"hubs": hubs, "stations": stations, "status": status, "bike-trips": bike_trips, "demand": demand}
    given |= {"population": population, "streets": streets}
    sources = {kind: [source] for kind, source in given.items() if source} | ({"gtfs": gtfs} if gtfs else {})
    answers: dict[str, dict[str, str]] = defaultdict(dict)
    for key, value in key_values("--set", values).items():
        kind, _, question = key.partition(".")
        if not question:
            raise InputError(f"“{key}” names no source. Write it like --set stops.lat=Breite.")
        answers[kind.replace("_", "-")][question.replace("-", "_")] = value
    _inputs(sources, into).refuse_overwriting(out, FILE_NAMES)
    check_writable(out)
    try:
        with reading_bar() as progress:
            imported = import_city(
                sources,
                into=read_scenario(into) if into else None,
                date=_parse_date(date),
                window=parse_window(window) if window else None,
                routes=route,
                bike_date=_parse_date(bike_date),
                answers=answers,
                progress=progress,
            )
    except AmbiguousError as question:
        raise InputError(*question.issues, _how_to_answer(question)) from None
    scenario, warnings = imported.scenario, [*imported.simplified, *imported.left_out]
    warnings += ["No source was given."] * (not sources)
    write_scenario(scenario, out)
    for warning in warnings:
        warn(warning)
    if not as_json:
        print(*imported.read, f"Wrote {out}.", sep="\n")
        return
    settings, sizes = scenario.settings, {"lines": len(scenario.lines), "stops": len(scenario.stops)}
    when = {"date": settings.date, "window": f"{format_clock(settings.start)}-{format_clock(settings.end)}"}
    print(json.dumps(imported.counts | sizes | when | {"read": imported.read, "warnings": warnings}, default=str))


def _inputs(sources: dict[str, list[str]], into: Path | None) -> Inputs:
    """The sources' files, but not those of the scenario that is updated on purpose."""
    updated = {file.resolve() for file in scenario_paths(into)} if into else set()
    files = []
    for kind, names in sources.items():
        suffixes = (".txt", ".zip") if kind == "gtfs" else (".csv", ".toml", ".zip")
        for source in map(Path, filter(os.path.exists, names)):
            files += source_paths(source, suffixes)
    return Inputs(file for file in files if file.resolve() not in updated)


def _how_to_answer(question: AmbiguousError) -> str:
    choices = question.choices | ({"VALUE": "another"} if question.free or not question.choices else {})
    options = [
        f"  --set {shlex.quote(f'{question.source}.{question.question}={answer}')}"
        + (f"  ({meaning})" if meaning != answer else "")
        for answer, meaning in list(choices.items())[:25]
    ]
    return "\n".join(["Run it again with one of:", *options])


def _parse_date(text: str | None) -> datetime.date | None:
    try:
        return datetime.date.fromisoformat(text.strip()) if text else None
    except ValueError:
        raise InputError(f"“{text}” is not a date. Write it like 2025-02-05.") from None
