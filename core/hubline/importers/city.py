"""Import any mix of sources, into a new scenario or on top of one."""

import datetime
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hubline.errors import AmbiguousError, InputError
from hubline.importers import bike_trips, demand, exported, lintim, osm, places, stations, timpasslib, zones
from hubline.importers.download import download, gbfs_feeds, is_url
from hubline.importers.gtfs import import_gtfs, read_feeds
from hubline.importers.gtfs.feed import Feed
from hubline.importers.job import Choices, Job
from hubline.scenario.fields import as_input_error
from hubline.scenario.model import NETWORK_TABLES, Scenario
from hubline.scenario.rules import without_orphan_rules
from hubline.tabular.files import Source, as_list
from hubline.tabular.hints import Hints, Progress
from hubline.wording import count, listing

_SETTINGS_OF_A_FEED = (
    "start",
    "end",
    "date",
    "day_type",
    "time_zone",
    "language",
    "calendar_start",
    "closed_dates",
    "fictional",
    "schematic",
)


def with_feeds(scenario: Scenario, job: Job, feeds: Sequence[Feed] | None = None) -> Scenario:
    """The feeds' stops, links, lines and day types replace the scenario's."""
    asked = job.choices
    feeds = feeds or read_feeds([job.source, *job.further_sources], job.hints)
    imported = import_gtfs(feeds, date=asked.date, window=asked.window, routes=asked.routes)
    job.read, job.simplified, job.left_out = list(imported.read), list(imported.simplified), list(imported.left_out)
    job.counts, job.hints.columns, job.hints.warnings = {"routes": imported.routes, "trips": imported.trips}, {}, []
    new = imported.scenario
    of_the_feed = {field: getattr(new.settings, field) for field in _SETTINGS_OF_A_FEED}
    parts: dict[str, Any] = {part: getattr(new, part) for part in ("name", *NETWORK_TABLES)}
    return replace(
        scenario, settings=replace(scenario.settings, **of_the_feed), modes={**new.modes, **scenario.modes}, **parts
    )


Step = Callable[[Scenario, Job], Scenario]

# In the order in which they are read: each may refer to those before it.
SOURCES: Mapping[str, Step] = {
    "gtfs": with_feeds,
    "network": exported.import_network,
    "lintim": lintim.import_lintim,
    "timpasslib": timpasslib.import_timpasslib,
    "stops": places.import_stops,
    "stations": stations.import_stations,
    "status": stations.import_status,
    "population": zones.import_population,
    "streets": osm.import_streets,
    "lines": exported.import_lines,
    "hubs": places.import_hubs,
    "bike-trips": bike_trips.import_bike_trips,
    "demand": demand.import_demand,
}
_QUESTIONS = ("part", "encoding", "mark", "coordinates", "dates", "timezone", "places")
_WHOLE_NETWORKS = ("gtfs", "network", "lintim", "timpasslib")


@dataclass(frozen=True)
class CityImport:
    """The scenario, and an account of the import. `counts` has routes, trips, stations and bike_trips."""

    scenario: Scenario
    counts: dict[str, int]
    read: tuple[str, ...]
    simplified: tuple[str, ...]
    left_out: tuple[str, ...]


def import_city(
    sources: Mapping[str, Source | Sequence[Source]],
    *,
    into: Scenario | None = None,
    date: datetime.date | None = None,
    window: tuple[float, float] | None = None,
    routes: Collection[str] | None = None,
    bike_date: datetime.date | None = None,
    answers: Mapping[str, Mapping[str, str]] | None = None,
    progress: Progress | None = None,
) -> CityImport:
    """`sources` maps each kind, such as `gtfs` or `bike-trips`, to a path or URL. Several feeds, given as a list,
    become one city.

    `answers` holds, for each kind, the names of columns and the answers to the questions that AmbiguousError asks.
    """
    answers = answers or {}
    if unknown := [f"“{kind}”" for kind in (*sources, *answers) if kind not in SOURCES]:
        raise InputError(f"There is no source {listing(unknown)}. The sources are {listing(SOURCES, most=20)}.")
    if len(networks := [kind for kind in _WHOLE_NETWORKS if kind in sources]) > 1:
        raise InputError(f"Each of {listing(networks)} is a whole network. Give only one of them.")
    bike_date = bike_date or (None if "gtfs" in sources else date)
    choices, jobs = Choices(date=date, window=window, routes=routes, bike_date=bike_date), []
    scenario = starting_point(into, choices)
    given: dict[str, list[Source]] = {kind: as_list(source) for kind, source in sources.items()}
    if repeated := [kind for kind, own in given.items() if len(own) > 1 and kind != "gtfs"]:
        raise InputError(
            f"There is more than one file for {listing(repeated)}. Only GTFS feeds can be given together. "
            "Put the rows into one file, or import one file after another into the scenario."
        )
    firsts = _fetched({kind: own[0] for kind, own in given.items() if own}, progress)
    for kind in (kind for kind in SOURCES if kind in firsts):
        further = [download(str(each), progress) if is_url(each) else each for each in given.get(kind, [])[1:]]
        jobs.append(Job(firsts[kind], Hints(answers.get(kind, {}), progress), choices, further))
        scenario = run_step(kind, SOURCES[kind], scenario, jobs[-1])
        keys = (*jobs[-1].hints.columns, *_QUESTIONS)
        if unknown := [f"“{key}”" for key in answers.get(kind, {}) if key not in keys]:
            raise InputError(f"There is no {listing(unknown)} to set for {kind}. There are {listing(keys, most=40)}.")
    return conclude(scenario, jobs, into)


def _fetched(sources: Mapping[str, Source], progress: Progress | None) -> dict[str, Source]:
    """The URL of a bike system's gbfs.json stands for its stations and their status."""
    fetched = dict(sources)
    for kind, url in ((kind, str(source)) for kind, source in sources.items() if is_url(source)):
        fetched[kind] = file = download(url, progress)
        feeds = gbfs_feeds(file) if kind in ("stations", "status") else {}
        for other, name in (("stations", "station_information"), ("status", "station_status")):
            if name in feeds and (other == kind or (other == "status" and other not in sources)):
                fetched[other] = download(feeds[name], progress)
    return fetched


def starting_point(into: Scenario | None, choices: Choices) -> Scenario:
    scenario = into or Scenario()
    start, end = choices.window or (scenario.settings.start, scenario.settings.end)
    with as_input_error():
        return replace(
            scenario,
            settings=replace(scenario.settings, start=start, end=end, date=choices.date or scenario.settings.date),
        )


def run_step(kind: str, step: Step, scenario: Scenario, job: Job) -> Scenario:
    try:
        with as_input_error(job.name):
            read = step(scenario, job)
    except AmbiguousError as question:
        question.source = kind
        raise
    kept = without_orphan_rules(read)
    if lost := len(read.rules) - len(kept.rules):
        job.left_out.append(f"Left out {count(lost, 'timetable rule')} whose stops or lines are gone.")
    return kept


def conclude(scenario: Scenario, jobs: list[Job], into: Scenario | None) -> CityImport:
    """Gather the accounts, say what has to be estimated, and keep all that with the scenario."""
    read, simplified = [note for job in jobs for note in job.read], [note for job in jobs for note in job.simplified]
    left_out = list(dict.fromkeys(note for job in jobs for note in (*job.left_out, *job.hints.warnings)))
    if scenario.stops and not scenario.demand:
        basis = (
            "population, with a gravity model" if any(zone.population for zone in scenario.zones) else "service alone"
        )
        simplified.append(f"There is no travel demand, so it will be estimated from {basis}.")
    if scenario.stops and not scenario.streets and not scenario.settings.schematic:
        simplified.append(
            f"There are no streets, so distances are as the crow flies times {scenario.settings.detour:g}."
        )
    counts = dict.fromkeys(("routes", "trips", "stations", "bike_trips"), 0)
    for job in jobs:
        counts |= job.counts
    own = [note for job in jobs for note in (*job.read, *job.simplified, *job.left_out, *job.hints.warnings)]
    name = (into or scenario).name
    if jobs and not into and name == Scenario().name:
        name = Path(jobs[0].name).stem
    settings = replace(scenario.settings, notes=tuple(dict.fromkeys((*scenario.settings.notes, *own))))
    return CityImport(
        replace(scenario, name=name, settings=settings), counts, tuple(read), tuple(simplified), tuple(left_out)
    )
