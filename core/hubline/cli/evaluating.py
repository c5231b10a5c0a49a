"""The commands that measure a scenario as it is."""

import json
from pathlib import Path
from typing import Annotated

from typer import Option

from hubline.cli.inputs import Inputs, scenario_paths
from hubline.cli.options import DayTypeName, Folder
from hubline.cli.output import progress_bar, reading_bar, warn
from hubline.cli.scenarios import Json
from hubline.errors import InputError
from hubline.wording import count


def evaluate(
    folder: Folder,
    day_type: DayTypeName = None,
    as_json: Json = False,
    out: Annotated[Path | None, Option(metavar="DIR", help="Also write the figures as tables.")] = None,
) -> None:
    """Give a scenario's trips, hours and vehicles a day, its cost a year, and its riders."""
    from hubline.evaluation.summary import evaluate as evaluated
    from hubline.exporters.evaluation import evaluation_files
    from hubline.routing.assignment import prepare_routing
    from hubline.scenario.folder import read_with_warnings

    scenario, warnings = read_with_warnings(folder)
    with progress_bar(1) as report:
        prepare_routing(report)
    found = evaluated(scenario, day_type)
    if out:
        Inputs.of_scenarios(folder).write(evaluation_files(found), out)
    for note in (*warnings, *found.notes):
        warn(note)
    if as_json:
        print(json.dumps(found.to_json()))
        return
    print(f"{scenario.name}, {found.day_type.name}:")
    for title, value in found.rows():
        print(f"  {title:<34}{value:>14}")
    if out:
        print(f"Wrote {out}.")


def matrix(
    folder: Folder,
    places: Annotated[Path, Option(metavar="FILE", help="A table with the columns id, lat and lon.")],
    out: Annotated[Path, Option(metavar="FILE.csv", help="Where to write the journey times.")],
    day_type: DayTypeName = None,
) -> None:
    """Write the median door-to-door minutes between places, for departures in the scenario's window."""
    from hubline.importers.places import read_places
    from hubline.routing.assignment import prepare_routing
    from hubline.routing.matrix import LONGEST_JOURNEY_MIN, matrix_csv, travel_times
    from hubline.scenario.folder import read_scenario
    from hubline.scenario.service import on_day_type
    from hubline.tabular.bundle import check_writable

    if out.is_dir():
        raise InputError(f"{out} is a folder. Give --out the name of a file, such as matrix.csv.")
    inputs = Inputs([places, *scenario_paths(folder)])
    inputs.refuse_overwriting(out, ())
    check_writable(out.parent)
    scenario = on_day_type(read_scenario(folder), day_type)
    points, warnings = read_places(places, scenario)
    for note in warnings:
        warn(note)
    with progress_bar(1) as report:
        prepare_routing(report)
    with reading_bar("Routing") as progress:
        minutes = travel_times(scenario, list(points.values()), lambda share: progress(places.name, share))
    content, pairs = matrix_csv(list(points), minutes)
    inputs.write({out.name: content}, out.parent)
    print(f"Wrote {out}, with {count(pairs, 'pair')} within {LONGEST_JOURNEY_MIN} minutes.")
