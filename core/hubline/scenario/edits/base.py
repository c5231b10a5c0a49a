"""What all edits share."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from pydantic import BaseModel, ConfigDict

from hubline.errors import InputError
from hubline.scenario.fields import as_input_error
from hubline.scenario.model import Line, Scenario
from hubline.scenario.operations import layovers
from hubline.scenario.rules import without_orphan_rules

NOUNS = {
    "stops": "stop",
    "lines": "line",
    "bike_stations": "bike station",
    "trucks": "truck",
    "modes": "mode",
    "rules": "rule",
    "depots": "depot",
    "day_types": "day type",
}


class Edit(BaseModel):
    """A change to a scenario."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def apply(self, scenario: Scenario) -> Scenario:
        """The scenario after this edit. Raises InputError if it cannot be made. Rules go with their stops and lines."""
        with as_input_error():
            return without_orphan_rules(self._apply(scenario))

    @abstractmethod
    def _apply(self, scenario: Scenario) -> Scenario: ...

    @abstractmethod
    def describe(self, scenario: Scenario) -> str:
        """A few words for the undo button, given the scenario before the edit."""

    def effects(self, scenario: Scenario) -> list[str]:
        """What else the edit would change, for the user to confirm."""
        return []


def find(scenario: Scenario, table: str, key: str) -> Any:
    if key not in (rows := rows_of(scenario, table)):
        raise InputError(f"There is no {NOUNS[table]} “{key}” in this scenario. It may have been deleted.")
    return rows[key]


def rows_of(scenario: Scenario, table: str) -> Mapping[str, Any]:
    """A table's rows by id. The day type that a scenario only implies counts as a row."""
    rows: Mapping[str, Any] = scenario.days if table == "day_types" else getattr(scenario, table)
    return rows


def put(scenario: Scenario, table: str, rows: Iterable[Any] = (), *, drop: Iterable[str] = ()) -> Scenario:
    """The scenario with rows added, replaced and dropped."""
    updated: Any = {**rows_of(scenario, table), **{row.id: row for row in rows}}
    for key in drop:
        del updated[key]
    return replace(scenario, **{table: updated})


def put_lines(scenario: Scenario, lines: Iterable[Line], *, before: Scenario | None = None) -> Scenario:
    """Store changed lines, moving a return trip where its old time would now waste a vehicle."""
    before = before or scenario

    def wastes_vehicle(city: Scenario, line: Line) -> bool:
        if line.inbound_departs is None or line.timetable:
            return False
        standing, least = (sum(layovers(city, way).values()) for way in (line, replace(line, inbound_departs=None)))
        return standing > least + line.headway_min / 2

    settled = [
        replace(line, inbound_departs=None)
        if wastes_vehicle(scenario, line) and not wastes_vehicle(before, before.lines[line.id])
        else line
        for line in lines
    ]
    return put(scenario, "lines", settled)
