"""A TimPassLib instance: its lines, its demand and, if it comes with one, its timetable."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median

import numpy as np

from hubline.errors import InputError, Issue
from hubline.importers.job import Job
from hubline.importers.research import read_config, read_records, schematic_points, with_demand
from hubline.scenario.model import DEFAULT_MODES, LINE_COLOURS, Call, Line, Rule, Scenario, Settings, Stop
from hubline.tabular.bundle import Bundle
from hubline.tabular.table import Table
from hubline.wording import count, listing

_RAIL_FROM_RUN_MIN = 8


@dataclass(frozen=True)
class _Events:
    """`after` gives the next event of an event's run, the kind of activity to it, and that one's least minutes."""

    stop: dict[str, str]
    after: dict[str, tuple[str, str, float]]
    times: dict[str, float]
    period: float

    def calls(self, event: str) -> tuple[Call, ...]:
        """A run's calls. With a timetable, runs take as long as it says, and longer stops become holds."""
        calls, seen = [Call(self.stop[event])], {event}
        while event in self.after and (following := self.after[event])[0] not in seen:
            head, kind, least = following
            extra = (self.times[head] - self.times[event] - least) % self.period if self.times else 0
            if kind == "drive":
                calls.append(Call(self.stop[head], least + extra))
            else:
                calls[-1] = replace(calls[-1], dwell_min=least, hold_min=round(extra))
            seen.add(event := head)
        return tuple(calls)


def import_timpasslib(scenario: Scenario, job: Job) -> Scenario:
    """The instance replaces the scenario's content."""
    bundle = Bundle(job.source, marker="events.csv", what="a TimPassLib instance", hints=job.hints)
    name, config = read_config(bundle.get("config.csv"), {"period_length": 60, "ean_change_penalty": 5}, job.hints)
    table = read_records(bundle["events.csv"], ("id", "type", "stop", "line", "direction", "repetition"), job.hints)
    activities = read_records(bundle["activities.csv"], ("id", "type", "from", "to", "lower"), job.hints)
    stop_of = dict(zip(table.text("id"), table.text("stop"), strict=True))
    for field in ("from", "to"):
        activities.refuse(activities.positions(field, stop_of) < 0, field, "There is no such event in Events.csv.")
    rows = list(
        zip(
            *map(activities.text, ("type", "from", "to")),
            activities.amounts("lower", required=True).tolist(),
            strict=True,
        )
    )
    after = {tail: (head, kind, least) for kind, tail, head, least in rows if kind in ("drive", "wait")}
    if not (runs := [least for _, kind, least in after.values() if kind == "drive"]):
        raise InputError(Issue("There are no drive activities.", "Fetch a complete copy.", activities.file))
    events = _Events(stop_of, after, _timetable(bundle, table, job), config["period_length"])
    mode, start = "rail" if median(runs) >= _RAIL_FROM_RUN_MIN else "bus", scenario.settings.start
    lines = _lines(table, events, mode, start)
    change: dict[str, float] = {}
    for tail, least in ((tail, least) for kind, tail, _, least in rows if kind == "change"):
        change[stop_of[tail]] = min(least, change.get(stop_of[tail], least))
    places = _layout(list(dict.fromkeys(stop_of.values())), lines, DEFAULT_MODES[mode].speed_kmh)
    stops = {
        key: Stop(key, f"Stop {key}", lat, lon, transfer_min=change.get(key)) for key, (lon, lat) in places.items()
    }
    if others := Counter(kind for kind, *_ in rows if kind not in ("drive", "wait", "change", "sync", "headway")):
        job.left_out.append(
            f"Left out {listing(count(n, f'{kind} activity', f'{kind} activities') for kind, n in others.items())}."
        )
    job.simplified.append(
        f"Each line’s runs are spaced evenly, with the times of its first. Its mode is taken to be {mode}."
    )
    scenario = Scenario(
        name or bundle.name,
        Settings(start=start, end=start + 1, schematic=True, detour=1),
        stops=stops,
        lines=lines,
        rules=_headways(rows, events, job),
    )
    return with_demand(scenario, job, bundle.get("od.csv"), events.period, config["ean_change_penalty"])


def _headways(rows: list[tuple[str, str, str, float]], events: _Events, job: Job) -> dict[str, Rule]:
    """One rule for each link on which departures are kept apart, with the least of its headways."""
    least: dict[tuple[str, str], float] = {}
    unusual = 0
    for _, tail, head, minutes in (row for row in rows if row[0] == "headway" and row[3]):
        onward = [events.after.get(event, ("", "", 0)) for event in (tail, head)]
        links = {(events.stop[e], events.stop.get(to, "")) for e, (to, _, _) in zip((tail, head), onward, strict=True)}
        if len(links) == 1 and all(kind == "drive" for _, kind, _ in onward) and len(set(link := links.pop())) == 2:
            least[link] = min(minutes, least.get(link, minutes))
        else:
            unusual += 1
    if unusual:
        lost = count(unusual, "headway activity", "headway activities")
        job.left_out.append(f"Left out {lost} other than between departures on one link.")
    if least:
        job.simplified.append(f"Headways hold for all lines of a link, as {count(len(least), 'rule')}.")
    rules = (
        Rule(f"headway-{a}-{b}", "headway", a, b, minutes, both_ways=False, overtaking=True)
        for (a, b), minutes in least.items()
    )
    return {rule.id: rule for rule in rules}


def _timetable(bundle: Bundle, events: Table, job: Job) -> dict[str, float]:
    if (file := bundle.get("timetable.csv")) is None:
        job.simplified.append("There is no timetable, so every line leaves at the start of the period.")
        return {}
    table = read_records(file, ("event", "time"), job.hints)
    times = dict(zip(table.text("event"), table.amounts("time", required=True).tolist(), strict=True))
    events.refuse(events.positions("id", times) < 0, "id", f"It has no time in {file.name}.")
    return times


def _lines(table: Table, events: _Events, mode: str, start: float) -> dict[str, Line]:
    reached = {head for head, _, _ in events.after.values()}
    firsts: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for event, line, direction in zip(*map(table.text, ("id", "line", "direction")), strict=True):
        if event in events.after and event not in reached:
            firsts[line][direction].append(event)
    lines: dict[str, Line] = {}
    for line, directions in firsts.items():
        ways = [runs for _, runs in sorted(directions.items(), reverse=True)]
        # Directions with different numbers of runs cannot share a headway.
        for number, group in enumerate(
            [ways] if len(ways) == 2 and len(ways[0]) == len(ways[1]) else [[way] for way in ways]
        ):
            key, leaves = line + "~" * number, [start + events.times.get(runs[0], 0) for runs in group]
            lines[key] = Line(
                id=key,
                name=f"Line {line}" + " (back)" * number,
                mode=mode,
                colour=LINE_COLOURS[len(lines) % len(LINE_COLOURS)],
                headway_min=events.period / len(group[0]),
                outbound=events.calls(group[0][0]),
                inbound=events.calls(group[1][0]) if group[1:] else (),
                outbound_departs=leaves[0],
                inbound_departs=leaves[1] if leaves[1:] else None,
            )
    return lines


def _layout(stops: list[str], lines: dict[str, Line], speed_kmh: float) -> dict[str, tuple[float, float]]:
    """Draw the stops so that the distances between them follow the times."""
    import networkx as nx  # slow to load

    graph, number = nx.Graph(), {stop: n for n, stop in enumerate(stops)}
    graph.add_nodes_from(range(len(stops)))
    for calls in (calls for line in lines.values() for calls in line.directions.values()):
        graph.add_weighted_edges_from(
            (number[a.stop], number[b.stop], max(1, b.run_min) * speed_kmh / 60) for a, b in pairwise(calls)
        )
    links = list(graph.edges(data="weight"))
    longest = max((km for _, _, km in links), default=1)
    graph.add_weighted_edges_from((min(a), min(b), longest) for a, b in pairwise(list(nx.connected_components(graph))))
    drawing = nx.kamada_kawai_layout(graph, pos=nx.spectral_layout(graph, weight=None) if len(stops) > 2 else None)
    return dict(zip(stops, schematic_points(np.array([drawing[n] for n in range(len(stops))]), links), strict=True))
