"""Write a designed network into a scenario. One plan of a run can be applied on top of another."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from hubline.scenario.edits.base import Edit, find, put
from hubline.scenario.model import Line, Link, Scenario, Stop
from hubline.scenario.timetable import NO_DAY


class SetLines(Edit):
    """Add or replace `lines`, and delete those in `removed`. `stops` and `links` are added where they are missing, and
    the stops take the `hub` flag given here.
    """

    op: Literal["set_lines"] = "set_lines"
    label: str
    lines: tuple[Line, ...] = ()
    removed: tuple[str, ...] = ()
    stops: tuple[Stop, ...] = ()
    links: tuple[Link, ...] = ()

    def _apply(self, scenario: Scenario) -> Scenario:
        scenario = put(
            scenario, "stops", [replace(scenario.stops.get(stop.id, stop), hub=stop.hub) for stop in self.stops]
        )
        for line in self.lines:
            find(scenario, "modes", line.mode)
            for stop in (stop for way in line.ways for stop in way):
                find(scenario, "stops", stop)
            for day_type in line.timetable.by_day.keys() - {NO_DAY} if line.timetable else ():
                find(scenario, "day_types", day_type)
        links = [
            link
            for link in self.links
            if link.id not in scenario.links and {link.from_stop, link.to_stop} <= scenario.stops.keys()
        ]
        return put(put(scenario, "links", links), "lines", self.lines, drop=scenario.lines.keys() & self.removed)

    def describe(self, scenario: Scenario) -> str:
        return self.label


def replacing_lines(
    scenario: Scenario, plans: list[list[Line]], label: str, *, stops: Sequence[Stop] = (), links: Sequence[Link] = ()
) -> list[SetLines]:
    """For each list of all the lines that a plan has, an edit that also undoes what any other plan changes."""
    touched = {line.id for lines in plans for line in lines if scenario.lines.get(line.id) != line}
    touched |= {key for lines in plans for key in scenario.lines.keys() - {line.id for line in lines}}
    return [
        SetLines(
            label=label,
            lines=tuple(line for line in lines if line.id in touched),
            removed=tuple(sorted(touched - {line.id for line in lines})),
            stops=tuple(stops),
            links=tuple(links),
        )
        for lines in plans
    ]
