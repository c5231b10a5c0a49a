"""Every table and map of a study, with a table that explains their columns."""

import csv
import io
import json
from collections.abc import Iterator, Mapping

from hubline.exporters import front_csv, network_files, plan_files
from hubline.exporters.columns import explain
from hubline.exporters.geojson import write_geojson
from hubline.planners.base import Feature, Sheet
from hubline.studies import Study
from hubline.studies.comparison import Comparison
from hubline.tabular.writer import write_csv

_README = """{headline}.

before/      {names[0]}: a Hubline scenario, and its network as GeoJSON
after/       {names[1]}: the same
comparison/  The key figures, what differs, and who gains and loses where
plans/       Each planner's tables and map, in order, if the study has any
columns.csv  The unit and meaning of every column, GeoJSON property and figure in these files

CSV files are UTF-8, with commas and decimal points. Text that starts with =, +, - or @ has an apostrophe in front.
Positions are WGS 84. Times of day may pass 24:00. Costs are in the scenario's currency.

{notes}
"""


def study_files(study: Study) -> dict[str, bytes]:
    folders = {
        "before": network_files(study.before),
        "after": network_files(study.after),
        "comparison": _comparison_files(study.comparison),
    }
    for number, step in enumerate(study.steps, start=1):
        own = plan_files(step.scenario, step.outcome, step.plan, with_problem=False)
        front = {"front.csv": front_csv(step.outcome)} if len(step.outcome.plans) > 1 else {}
        folders[f"plans/{number}-{step.outcome.planner}"] = own | front
    files = {f"{folder}/{name}": content for folder, own in folders.items() for name, content in own.items()}
    words = _README.format(
        headline=study.comparison.headline, names=study.names, notes="\n".join(study.comparison.notes)
    )
    return files | {
        "columns.csv": write_csv(["file", "column", "unit", "meaning"], _columns(files)),
        "README.txt": words.encode(),
    }


def _comparison_files(comparison: Comparison) -> dict[str, bytes]:
    def rounded(value: float | None) -> float | None:
        return None if value is None else round(value, 3)

    figures = (
        [name, rounded(a), rounded(b), None if a is None or b is None else rounded(b - a)]
        for name, (a, b) in comparison.figures.items()
    )
    changes = Sheet.of(
        "kind change id name detail", ([d.kind, d.change, d.id, d.name, d.detail] for d in comparison.differences)
    )
    sheets = {
        "figures": Sheet.of("figure before after difference", figures),
        "differences": changes,
        "places": comparison.places,
        "gains": comparison.gains,
    }
    drawn = [
        Feature("difference", each.points, row)
        for each, row in zip(comparison.differences, changes.records(), strict=True)
        if each.points
    ]
    return {f"{name}.csv": write_csv(sheet.columns, sheet.rows) for name, sheet in sheets.items()} | {
        "comparison.geojson": write_geojson([*drawn, *comparison.places.as_points("place")])
    }


def _columns(files: Mapping[str, bytes]) -> Iterator[list[str]]:
    """Read from the files themselves, so that none can be missed. A table of figures has its rows explained too."""
    for file, content in files.items():
        names: list[str] = []
        if file.endswith(".geojson"):
            names = [name for feature in json.loads(content)["features"] for name in feature["properties"]]
        elif file.endswith(".csv"):
            names = next(rows := csv.reader(io.StringIO(content.decode("utf-8-sig"))))
            names += [row[0] for row in rows] if names[0] == "figure" else []
        yield from ([file, name, *explain(name, file.rpartition("/")[2])] for name in dict.fromkeys(names))
