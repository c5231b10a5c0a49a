"""Add, change and delete the rows of a scenario's tables."""

from dataclasses import replace
from typing import Any, Literal

from pydantic import InstanceOf

from hubline.errors import InputError
from hubline.scenario.days import DayType
from hubline.scenario.edits.base import NOUNS, Edit, find, put, put_lines, rows_of
from hubline.scenario.edits.bikes import without_stations
from hubline.scenario.edits.patterns import reworked, without_stop
from hubline.scenario.edits.reroute import links_past, move_stop, without_calls
from hubline.scenario.model import KEYED_TABLES, Depot, Line, Rule, Scenario
from hubline.scenario.operations import line_figures
from hubline.scenario.rule_words import rule_title
from hubline.scenario.rules import references
from hubline.scenario.service import day_type_of, trips_of, with_timetable
from hubline.wording import count


def _name(scenario: Scenario, row: Any) -> str:
    return rule_title(scenario, row) if isinstance(row, Rule) else getattr(row, "name", row.id)


def _put_row(scenario: Scenario, table: str, row: Any) -> Scenario:
    for _, other, key in references(row) if isinstance(row, Rule) else ():
        find(scenario, other, key)
    for mode in row.modes if isinstance(row, Depot) else ():
        find(scenario, "modes", mode)
    if isinstance(row, DayType):
        # A day of the week has one type.
        others = (day for day in scenario.days.values() if day.id != row.id)
        rows = (replace(day, weekdays=tuple(set(day.weekdays) - set(row.weekdays))) for day in others)
        scenario = put(scenario, table, rows)
    return put(scenario, table, [row])


class Add(Edit):
    """A new row. `values` holds its fields, the id included."""

    op: Literal["add"] = "add"
    table: Literal["stops", "bike_stations", "trucks", "modes", "rules", "depots", "day_types"]
    values: dict[str, Any]

    def _apply(self, scenario: Scenario) -> Scenario:
        row = KEYED_TABLES[self.table](**self.values)
        if row.id in rows_of(scenario, self.table):
            raise InputError(f"There is already a {NOUNS[self.table]} “{row.id}”. Choose another id.")
        return _put_row(scenario, self.table, row)

    def describe(self, scenario: Scenario) -> str:
        return f"Add {_name(scenario, KEYED_TABLES[self.table](**self.values))}"


class Change(Edit):
    """New values for some fields of a row. Moving a stop also adjusts its links and run times."""

    op: Literal["change"] = "change"
    table: Literal["stops", "lines", "bike_stations", "trucks", "modes", "rules", "depots", "day_types"]
    id: str
    values: dict[str, Any]

    def _apply(self, scenario: Scenario) -> Scenario:
        if fixed := sorted(self.values.keys() & {"id", "outbound", "inbound", "timetable", "reading"}):
            raise InputError(f"The field “{fixed[0]}” cannot be changed this way.")
        old = find(scenario, self.table, self.id)
        new = replace(old, **self.values)
        if self.table == "stops" and new.transfer_min != old.transfer_min:
            scenario = _without_times_between_platforms(scenario, self.id)
        if self.table == "stops" and new.point != old.point:
            return move_stop(scenario, new)
        if self.table == "lines":
            find(scenario, "modes", new.mode)
            if not self.values.keys() & {"outbound_departs", "inbound_departs"}:
                return put_lines(scenario, [new])
        return _put_row(scenario, self.table, new)

    def describe(self, scenario: Scenario) -> str:
        name = _name(scenario, find(scenario, self.table, self.id))
        if self.values.keys() <= {"lat", "lon"}:
            return f"Move {name}"
        if all("_turn_" in field for field in self.values):
            return f"Change a turnaround of {name}"
        return f"Rename {name}" if self.values.keys() == {"name"} else f"Change {name}"


def _without_times_between_platforms(scenario: Scenario, stop: str) -> Scenario:
    """A time to change that is set for a whole station replaces those that its feed gave."""
    inside = {stop, *(key for key, platform in scenario.platforms.items() if platform.stop == stop)}
    kept = tuple(
        rule
        for rule in scenario.transfer_rules
        if not (rule.is_general and rule.minutes is not None and {rule.from_stop, rule.to_stop} <= inside)
    )
    return scenario if len(kept) == len(scenario.transfer_rules) else replace(scenario, transfer_rules=kept)


class ChangeSettings(Edit):
    op: Literal["change_settings"] = "change_settings"
    values: dict[str, Any]

    def _apply(self, scenario: Scenario) -> Scenario:
        settings = replace(scenario.settings, **self.values)
        if settings.day_type and "day_type" in self.values:
            settings = replace(settings, day_type=day_type_of(scenario, settings.day_type).id)
        return replace(scenario, settings=settings)

    def describe(self, scenario: Scenario) -> str:
        if self.values.keys() <= {"start", "end", "day_type"}:
            return "Change the window"
        return "Change the settings"


class Become(Edit):
    """Take all of another scenario's content, as when files are imported into this one. It does not travel as JSON."""

    scenario: InstanceOf[Scenario]
    label: str

    def _apply(self, scenario: Scenario) -> Scenario:
        return replace(self.scenario, name=scenario.name)

    def describe(self, scenario: Scenario) -> str:
        return self.label


class Delete(Edit):
    """Remove a row, and every mention of it."""

    op: Literal["delete"] = "delete"
    table: Literal["stops", "lines", "bike_stations", "trucks", "rules", "depots", "day_types"]
    id: str

    def _apply(self, scenario: Scenario) -> Scenario:
        find(scenario, self.table, self.id)
        if self.table == "stops":
            scenario = _bypass(scenario, self.id)
        if self.table == "bike_stations":
            scenario = without_stations(scenario, {self.id})
        if self.table == "day_types":
            scenario = _without_trips_on(scenario, self.id)
        if self.table == "trucks":
            scenario = replace(scenario, truck_stops=tuple(s for s in scenario.truck_stops if s.truck != self.id))
        return put(scenario, self.table, drop=[self.id])

    def describe(self, scenario: Scenario) -> str:
        return f"Delete {_name(scenario, find(scenario, self.table, self.id))}"

    def effects(self, scenario: Scenario) -> list[str]:
        after = self.apply(scenario)
        lost = [rule for key, rule in scenario.rules.items() if key not in after.rules and self.table != "rules"]
        return self._effects(scenario, after) + [f"It ends {rule_title(scenario, rule)}." for rule in lost]

    def _effects(self, scenario: Scenario, after: Scenario) -> list[str]:
        if self.table == "stops":
            lines = [line for line in scenario.lines_by_name() if line.calls_at(self.id)]
            found = [_effect_on(line, after, self.id) for line in lines]
            return found + ["The network will have one hub fewer."] * scenario.stops[self.id].hub
        if self.table == "lines":
            line = scenario.lines[self.id]
            idle = set(line.stops) - after.served_stops()
            return [_what_it_frees(scenario, line)] + [f"{count(len(idle), 'stop')} will have no line."] * bool(idle)
        if self.table == "day_types":
            trips = sum(len(trips_of(scenario, line, self.id)) for line in scenario.lines.values())
            return [f"Its {count(trips, 'trip')} will be deleted."] if trips else []
        found = []
        if flows := [f for f in scenario.bike_demand if self.table == "bike_stations" and f.station == self.id]:
            rentals, returns = sum(flow.rentals for flow in flows), sum(flow.returns for flow in flows)
            found.append(f"Its {count(rentals, 'rental')} and {count(returns, 'return')} leave the bike demand.")
        if calls := len(scenario.truck_stops) - len(after.truck_stops):
            found.append(f"The trucks’ routes lose {count(calls, 'stop')}.")
        return found


def _what_it_frees(scenario: Scenario, line: Line) -> str:
    if line.timetable is None:
        return f"It frees {count(line_figures(scenario, line).vehicles, 'vehicle')}."
    day = day_type_of(scenario)
    return f"Its trips end on every day type, {count(len(line.timetable.on(day.id)), 'trip')} on “{day.name}”."


def _without_trips_on(scenario: Scenario, day_type: str) -> Scenario:
    if len(scenario.days) == 1:
        raise InputError("A scenario needs one day type. Add another before you delete this one.")
    lines = []
    for line in scenario.lines.values():
        if (timetable := line.timetable) and timetable.on(day_type):
            cuts = tuple(cut for cut in timetable.cuts if cut[0] != day_type)
            lines.append(with_timetable(scenario, line, replace(timetable.changed(timetable.on(day_type)), cuts=cuts)))
    return put(scenario, "lines", lines)


def _bypass(scenario: Scenario, stop: str) -> Scenario:
    """Take a stop off every line and link. A direction left with one stop ends, and so does a line with none."""
    after, changed, ended = scenario, [], []
    for line in scenario.lines.values():
        if not line.calls_at(stop):
            continue
        if line.timetable:
            after = put(after, "links", links_past(scenario, line, stop))
            if shorter := reworked(scenario, line, without_stop(stop, None)):
                changed.append(shorter)
            else:
                ended.append(line.id)
            continue
        directions = []
        for calls in line.directions.values():
            kept, links = without_calls(scenario, calls, {i for i, call in enumerate(calls) if call.stop == stop})
            after = put(after, "links", links)
            directions += [kept] if len(kept) > 1 else []
        if len(directions) == len(line.directions):
            changed.append(replace(line, outbound=directions[0], inbound=directions[1] if line.inbound else ()))
        elif directions:
            changed.append(replace(line, outbound=directions[0], inbound=(), inbound_departs=None))
        else:
            ended.append(line.id)
    touching = [key for key, link in after.links.items() if stop in (link.from_stop, link.to_stop)]
    return put(put_lines(put(after, "links", drop=touching), changed, before=scenario), "lines", drop=ended)


def _effect_on(line: Line, after: Scenario, stop: str) -> str:
    if (new := after.lines.get(line.id)) is None:
        return f"{line.name} will be deleted: it has no other two stops."
    if line.inbound and not new.inbound:
        return f"{line.name} will run one way only."
    for direction, calls in line.directions.items():
        for index, verb in ((0, "start"), (-1, "end")):
            if calls[index].stop == stop:
                return f"{line.name} will {verb} at {after.stops[new.directions[direction][index].stop].name}."
    return f"{line.name} will pass without stopping."
