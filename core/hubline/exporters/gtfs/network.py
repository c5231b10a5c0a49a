"""The stops, routes and transfers of an exported feed."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

from hubline.scenario.model import Line, Scenario
from hubline.scenario.published import TRANSFER_KINDS, Agency, Platform, mode_of, route_title
from hubline.scenario.timetable import Pattern, numbered

ROUTE_COLUMNS = "route_id agency_id route_short_name route_long_name route_type route_color route_text_color"
TRANSFER_COLUMNS = (
    "from_stop_id to_stop_id from_route_id to_route_id transfer_type min_transfer_time from_trip_id to_trip_id"
)
_ROUTE_TYPES = {"tram": 0, "metro": 1, "rail": 2, "ferry": 4}
_BUS, _LONGEST_SHORT_NAME = 3, 12
_STATION, _TIMED, _MINIMUM = 1, 1, 2


class FeedStops:
    """The stops that some patterns serve, as the feed has them: a station with its platforms, or a plain stop."""

    COLUMNS = "stop_id stop_name stop_lat stop_lon stop_code location_type parent_station platform_code"

    def __init__(self, scenario: Scenario, patterns: Sequence[Pattern]) -> None:
        self._scenario = scenario
        self._platforms = defaultdict[str, list[Platform]](list)
        for _, platform in sorted(scenario.platforms.items()):
            self._platforms[platform.stop].append(platform)
        distinct = numbered(patterns)[0]
        self._stations = sorted({stop for pattern in distinct for stop in pattern.stops})
        self._called = {key for pattern in distinct for key in self.ids(pattern)}

    def ids(self, pattern: Pattern) -> list[str]:
        """A trip calls at a platform, never at a whole station. Where it names none, it takes the station's first."""
        found = []
        for stop, named in zip(pattern.stops, pattern.platforms or [""] * len(pattern.stops), strict=True):
            own = [platform.id for platform in self._platforms.get(stop, ())]
            found.append(named if named in own else next(iter(own), stop))
        return found

    def rows(self) -> Iterator[list[Any]]:
        for stop in (self._scenario.stops[key] for key in self._stations):
            platforms = [each for each in self._platforms[stop.id] if each.id in self._called and each.id != stop.id]
            has_row = stop.id in self._called or not all(platform.orphan for platform in platforms)
            if has_row:
                kind = 0 if stop.id in self._called else _STATION
                yield [stop.id, stop.name, f"{stop.lat:.7f}", f"{stop.lon:.7f}", stop.code, kind, "", ""]
            for each in platforms:
                place = [f"{each.lat:.7f}", f"{each.lon:.7f}"]
                yield [each.id, each.name, *place, each.code, 0, stop.id if has_row else "", each.platform_code]

    def standing_for(self, key: str) -> list[str]:
        """The ids under which a stop or platform is in the feed. A station without a row has its platforms'."""
        platforms = [each for each in self._platforms.get(key, ()) if each.id in self._called]
        if key in self._called or not all(platform.orphan for platform in platforms):
            return [key]
        return [platform.id for platform in platforms]


def route_row(line: Line, agency: Agency) -> list[Any]:
    red, green, blue = bytes.fromhex(line.colour[1:])
    ink = "000000" if 0.299 * red + 0.587 * green + 0.114 * blue > 128 else "FFFFFF"
    keeps_its_type = line.route_type is not None and mode_of(line.route_type) == line.mode
    route_type = line.route_type if keeps_its_type else _ROUTE_TYPES.get(line.mode, _BUS)
    return [line.id, agency.id, *_names(line, agency), route_type, line.colour[1:].upper(), ink]


def _names(line: Line, agency: Agency) -> tuple[str, str]:
    """The short and the long name: the feed's, unless the line has been renamed."""
    title = route_title(line.short_name, line.long_name)
    if title and line.name in (title, f"{title} ({agency.name})", f"{title} ({line.id})"):
        return line.short_name, line.long_name
    if line.short_name and line.name.startswith(f"{line.short_name} "):
        return line.short_name, line.name.removeprefix(f"{line.short_name} ")
    return (line.name, "") if len(line.name) <= _LONGEST_SHORT_NAME else ("", line.name)


def transfer_rows(
    scenario: Scenario, stops: FeedStops, lines: Mapping[str, Line], trip_ids: Mapping[str, list[str]]
) -> list[list[Any]]:
    """Stops' own times to change, guaranteed connections as timed transfers, and the rules that were imported.

    `trip_ids` gives the ids that each trip has in the feed.
    """
    rows: dict[tuple[str, ...], tuple[int, int | str]] = {}

    def add(start: str, end: str, names: Sequence[str], kind: int, minutes: float | None) -> None:
        from_line, to_line, from_trip, to_trip = names
        if all(not key or key in lines for key in (from_line, to_line)):
            trips = (trip_ids.get(key, ()) if key else [""] for key in (from_trip, to_trip))
            for key in product(stops.standing_for(start), stops.standing_for(end), [from_line], [to_line], *trips):
                rows[key] = kind, "" if minutes is None else round(60 * minutes)

    for key, stop in sorted(scenario.stops.items()):
        if stop.transfer_min is not None:
            add(key, key, [""] * 4, _MINIMUM, stop.transfer_min)
    for _, rule in sorted(scenario.rules.items()):
        start, end = rule.stop or "", rule.to_stop or rule.stop or ""
        off, on = lines.get(rule.line or ""), lines.get(rule.to_line or "")
        if rule.kind == "connection" and off and on and off.calls_at(start) and on.calls_at(end):
            add(start, end, [off.id, on.id, "", ""], _TIMED, None)
    for own in scenario.transfer_rules:
        names = [own.from_line, own.to_line, own.from_trip, own.to_trip]
        add(own.from_stop, own.to_stop, names, TRANSFER_KINDS.index(own.kind), own.minutes)
    return [[*key[:4], *values, *key[4:]] for key, values in rows.items()]
