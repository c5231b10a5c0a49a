"""Load a city: upload its files, settle what is unclear, look at the result on the map, and keep it."""

import datetime
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from hubline.clock import format_clock, parse_window
from hubline.errors import AmbiguousError, InputError
from hubline.importers import city
from hubline.importers.city import CityImport
from hubline.importers.gtfs import period, read_feeds
from hubline.importers.gtfs.feed import Feed
from hubline.importers.job import Choices, Job
from hubline.scenario.edits import Become
from hubline.scenario.model import Scenario
from hubline.tabular.hints import Hints
from hubline.views.overlay import BIKE, Key, Overlay
from hubline.wording import count, listing
from hubline.workspace.scenarios import Stored
from hubline_dashboard import session, text
from hubline_dashboard.editor.component import map_view, picture
from hubline_dashboard.editor.payload import zone_dots
from hubline_dashboard.screens import import_sources
from hubline_dashboard.screens.import_sources import TITLES, Given
from hubline_dashboard.store import workspace
from hubline_dashboard.widgets import told_apart

_Value = TypeVar("_Value")


@dataclass
class _Reading:
    """One pass over the uploads. `inputs` grows with each source, so a change reads only the sources from there on."""

    sources: dict[str, Given]
    progress: Any
    inputs: tuple[Hashable, ...]
    jobs: dict[str, Job] = field(default_factory=dict)
    current: str = ""

    def hints(self, kind: str) -> Hints:
        self.current = kind

        def report(_: str, share: float) -> None:
            self.progress.progress(min(1.0, share), f"Reading: {TITLES[kind]}")

        return Hints(dict(self.sources[kind].answers), report)


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        text.heading("Import a city")
        text.quiet("Give the files that you have; each is optional, and all stay on this computer.")
    left, right = st.columns(2, gap="large")
    with left:
        into, when = _target(), st.container(horizontal=True)
        sources = import_sources.uploaders()
    with right:
        if not sources:
            st.session_state.pop("import", None)
            text.notice("Start with the transit network, usually a GTFS feed. What has been read shows here, on a map.")
            return
        reading = _Reading(sources, st.empty(), (into and (into.id, into.revision),))
        messages = st.container()
        imported = _read(reading, into, when, messages)
        reading.progress.empty()
        if imported:
            _preview(imported, reading, into, messages)
    for kind, job in reading.jobs.items():
        import_sources.column_choices(sources[kind], job.hints)
    if imported:
        _account(imported)


def _target() -> Stored | None:
    names = workspace().scenarios.names()
    if (key := session.current_key(names)) is None:
        return None
    choices = {0: "A new scenario"} | {other: names[other] for other in sorted(names, key=lambda other: other != key)}
    chosen = st.selectbox("Import into", choices, format_func=choices.__getitem__, key="import-into")
    return workspace().scenarios.load(chosen) if chosen else None


def _kept(name: str, inputs: Hashable, make: Callable[[], _Value]) -> _Value:
    """Work something out again only when its inputs have changed."""
    kept: dict[str, tuple[Hashable, Any]] = st.session_state.setdefault("import", {})
    if name not in kept or kept[name][0] != inputs:
        kept[name] = inputs, make()
    value: _Value = kept[name][1]
    return value


def _read(reading: _Reading, into: Stored | None, when: Any, messages: Any) -> CityImport | None:
    sources, base = reading.sources, into.scenario if into else None
    try:
        feeds: list[Feed] = []
        if given := sources.get("gtfs"):
            feeds = _kept("feed", given.key, partial(read_feeds, given.uploads, reading.hints("gtfs")))
        choices = _choices(sources, feeds, base or Scenario(), when)
        scenario = city.starting_point(base, choices)
        for kind in (kind for kind in city.SOURCES if kind in sources):
            asked = replace(choices, bike_date=None) if kind != "bike-trips" else choices
            reading.inputs += (sources[kind].key, str(asked))
            job = reading.jobs[kind] = Job(sources[kind].uploads[0], reading.hints(kind), asked)
            step = partial(city.with_feeds, feeds=feeds) if kind == "gtfs" else city.SOURCES[kind]
            scenario, reading.jobs[kind] = _kept(kind, reading.inputs, partial(_run, kind, step, scenario, job))
        return _kept("result", reading.inputs, lambda: city.conclude(scenario, list(reading.jobs.values()), base))
    except AmbiguousError as question:
        with messages:
            import_sources.ask(sources[reading.current], question)
    except InputError as error:
        with messages:
            text.notice(str(error), "error")
    return None


def _run(kind: str, step: city.Step, scenario: Scenario, job: Job) -> tuple[Scenario, Job]:
    return city.run_step(kind, step, scenario, job), job


def _choices(sources: dict[str, Given], feeds: list[Feed], base: Scenario, when: Any) -> Choices:
    date, routes, bike_date, window = None, None, None, (base.settings.start, base.settings.end)
    token = sources["gtfs"].key[0] if feeds else ""
    limits: dict[str, Any] = {"min_value": datetime.date.min, "max_value": datetime.date.max, "format": "YYYY-MM-DD"}
    if feeds:
        usual = _kept("date", sources["gtfs"].key, lambda: period.default_date(feeds))
        date = when.date_input(
            "Date", usual, key=f"date-{token}", help="The busiest ordinary weekday is suggested.", **limits
        )
        window = _kept("window", sources["gtfs"].key, lambda: period.Dated(feeds, usual).default_window())
    explanation = (
        "The part of the day to plan first. The whole day is imported. After midnight, count on: 25:00 is 1 am."
    )
    typed = when.text_input(
        "Time window", "-".join(map(format_clock, window)), key=f"window-{token}-{window}", help=explanation
    )
    if trips := sources.get("bike-trips"):
        explanation = "Leave it blank for the mean of all weekdays in the file."
        bike_date = trips.options.date_input(
            "Date of the bike trips", None, key="bike-date", help=explanation, **limits
        )
    window = parse_window(typed)
    if feeds and date:
        offered = _kept("dated", (sources["gtfs"].key, date), partial(period.Dated, feeds, date)).routes(window)
        names = told_apart({r.id: f"{r.title} · {r.mode}, {count(n, 'trip')}" for r, n in offered.items()})
        routes = sources["gtfs"].options.multiselect(
            "Routes",
            names,
            format_func=names.__getitem__,
            placeholder=f"All {count(len(names), 'route')}",
            key=f"routes-{token}",
        )
    return Choices(date=date, window=window, routes=routes or None, bike_date=bike_date)


def _preview(imported: CityImport, reading: _Reading, into: Stored | None, messages: Any) -> None:
    scenario = imported.scenario
    with messages:
        text.notice("\n".join(imported.read), "success")

    content = _kept("map", reading.inputs, lambda: picture(scenario, dots=zone_dots(scenario), stations=True))
    who = "people" if any(zone.population for zone in scenario.zones) else "starts of trips"
    legend = [Key(BIKE, "bike stations", "diamond")] * bool(scenario.bike_stations) + [Key("#7b5ea7", who)] * bool(
        content["dots"]
    )
    view = next(iter(reading.sources.values())).key
    map_view(content, Overlay(title="Also shown" * bool(legend), legend=legend), view=str(view), height=390)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if into:
            text.quiet("This is one edit, which you can undo on the Network page.")
            if st.button("Add to the scenario", type="primary"):
                session.apply(
                    into,
                    Become(scenario=scenario, label=f"Import {listing(TITLES[kind].lower() for kind in reading.jobs)}"),
                )
                _leave(into.id)
            return
        name = st.text_input("Scenario name", scenario.name, key=f"name-{view}")
        if st.button("Create scenario", type="primary"):
            _leave(workspace().scenarios.create(replace(scenario, name=name)))


def _leave(key: int) -> None:
    for name in ("import", "answers"):
        st.session_state.pop(name, None)
    session.open_in_editor(key)


def _account(imported: CityImport) -> None:
    sections = {"Simplified or assumed": imported.simplified, "Left out, or worth a look": imported.left_out}
    for column, (title, notes) in zip(st.columns(2, gap="large"), sections.items(), strict=True):
        with column:
            text.strong(title)
            text.bullets(notes or ["Nothing."])
