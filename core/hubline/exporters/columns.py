"""The unit and meaning of each exported column and figure, from `columns.txt`."""

from functools import cache
from importlib.resources import files


@cache
def _entries() -> dict[str, tuple[str, str]]:
    lines = files(__package__).joinpath("columns.txt").read_text("utf-8").splitlines()
    rows = ([cell.strip() for cell in line.split("|")] for line in lines if line and not line.startswith("#"))
    return {name: (unit, meaning) for names, unit, meaning in rows for name in names.split()}


def explain(column: str, file: str = "") -> tuple[str, str]:
    """Both are blank for a column that is not known."""
    return _entries().get(f"{file}:{column}") or _entries().get(column, ("", ""))


def meaning_of(figure: str) -> str:
    """`Mean journey (min)`."""
    unit, meaning = explain(figure, "summary.csv")
    counted, _, rate = unit.partition(" ")
    unit = rate if counted == "currency" or counted in meaning.lower().split() else unit
    return f"{meaning} ({unit})" if unit else meaning or figure
