"""What riders get from the scenario as it is now: journeys, reach and loads."""

from dataclasses import asdict, replace
from functools import lru_cache
from typing import Any

import streamlit as st

from hubline.clock import format_clock, parse_clock
from hubline.errors import InputError
from hubline.exporters import loads_csv
from hubline.geo import Point
from hubline.routing.journeys import journeys
from hubline.routing.nearby import NO_STREETS, way_between
from hubline.routing.network import RiderNetwork, rider_network
from hubline.routing.reach import isochrones
from hubline.views.overlay import Key, Overlay, journey_strokes
from hubline.wording import count, file_stem
from hubline.workspace.scenarios import Stored
from hubline_dashboard import legs, session, text
from hubline_dashboard.editor import payload
from hubline_dashboard.editor.component import rider_map, rider_points
from hubline_dashboard.store import service_of, workspace

_QUESTIONS = {
    "Journeys": "How does a rider get from A to B?",
    "Reach": "How far does a rider get, and who and what lies there?",
    "Loads": "Where do riders go, and is there room for them?",
}
_BAND_COLOURS = ("#fde725", "#5ec962", "#21918c", "#3b528b")
_Overlay = dict[str, Any]


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        stored = session.choose_scenario()
        view = st.segmented_control(
            "View", list(_QUESTIONS), default="Journeys", required=True, label_visibility="collapsed", key="view"
        )
        text.quiet(_QUESTIONS[view])
    if not stored.scenario.lines and not stored.scenario.bike_stations:
        text.notice("This scenario has no lines or bike stations yet, so riders can only walk.")
        st.page_link(session.page("network"), label="Draw a line on the map")
        st.page_link(session.page("import"), label="Import a city’s files")
        return
    settings, (chart, side) = st.container(horizontal=True, vertical_alignment="bottom"), st.columns([5, 2])
    with side, st.spinner("Routing. The first time, this also compiles the router."):
        try:
            overlay = _loads(stored, settings) if view == "Loads" else _query(stored, view, settings)
        except InputError as error:
            text.notice(str(error), "error")
            overlay = {}
    with chart:
        rider_map(stored, pins={"Journeys": 2, "Reach": 1}.get(view, 0), overlay=overlay)


@lru_cache(maxsize=4)
def _network(key: int, revision: int, walk_kmh: float, longest_walk_km: float, bikes: bool) -> RiderNetwork:
    scenario = workspace().scenarios.at_revision(key, revision)
    settings = replace(scenario.settings, walk_kmh=walk_kmh, longest_walk_km=longest_walk_km)
    return rider_network(replace(scenario, settings=settings), timed=True, bikes=bikes)


def _query(stored: Stored, view: str, settings: Any) -> _Overlay:
    usual, key = stored.scenario.settings, f"riders-{stored.id}"
    kept: dict[str, Any] = {"width": 170, "persist_state": "session"}
    with settings:
        leaving = st.text_input("Leave at", format_clock((usual.start + usual.end) // 2), key=f"{key}-at", **kept)
        speed = st.number_input(
            "Walking speed (km/h)", 1.0, 1000.0, usual.walk_kmh, 0.2, "%.1f", key=f"{key}-speed", **kept
        )
        metres = st.number_input(
            "Longest walk (m)", 50, 5000, round(1000 * usual.longest_walk_km), 100, key=f"{key}-walk", **kept
        )
        longest = st.number_input("Up to (min)", 4, 180, 60, 4, key=f"{key}-limit", **kept) if view == "Reach" else 0
        bikes = bool(stored.scenario.bike_stations) and st.toggle("Use shared bikes", True, key=f"{key}-bikes")
    try:
        start = parse_clock(leaving)
    except ValueError as error:
        raise InputError(f"“{leaving}” cannot be used. {error}") from None
    network, points = _network(stored.id, stored.revision, speed, metres / 1000, bikes), rider_points(stored)
    if not points or (view == "Journeys" and len(points) < 2):
        text.notice("Now click where the journey ends." if points else "Click the map where the rider starts.")
        return {}
    overlay = _journeys(network, points, start) if view == "Journeys" else _reach(network, points[0], start, longest)
    if not stored.scenario.streets:
        text.quiet(NO_STREETS.format(usual.detour))
    return overlay


def _journeys(network: RiderNetwork, points: list[Point], start: float) -> _Overlay:
    scenario, found = network.scenario, journeys(network, points[0], points[1], start)[::-1]
    if not found:
        far = [name for name, point in zip("AB", points, strict=True) if not len(network.walks([point]).to)]
        reason = f"There is no stop or bike station within the longest walk of {' or '.join(far)}." if far else ""
        text.notice(f"There is no journey. {reason or 'The lines do not connect these places.'}", "warning")
        return {}
    labels = [legs.headline(journey) for journey in found]
    chosen = found[labels.index(st.radio("The quickest journey for each number of transfers", labels))]
    legs.show(scenario, chosen, format_clock)
    text.quiet(
        f"By car: about {count(max(1, way_between(scenario, 'drive', *points).minutes), 'minute')}, without parking."
    )
    title = "Dotted: on foot · dashed: by shared bike · solid: on a line"
    return asdict(Overlay(title=title, strokes=list(journey_strokes(scenario, chosen))))


def _reach(network: RiderNetwork, origin: Point, start: float, longest: int) -> _Overlay:
    bands = isochrones(network, origin, start, [longest * quarter / 4 for quarter in range(1, 5)])
    table = {"Within": [f"{band.minutes:g} min" for band in bands], "km²": [f"{band.square_km:,.1f}" for band in bands]}
    for title, field, own in (("People", "people", "population"), ("Jobs", "jobs", "jobs")):
        if any(getattr(zone, own) for zone in network.scenario.zones):
            table[title] = [f"{getattr(band, field):,.0f}" for band in bands]
    st.dataframe(table, hide_index=True)
    if "People" in table or "Jobs" in table:
        text.quiet(
            "A zone counts once its centre is reached."
            + " These figures are fictional." * network.scenario.settings.fictional
        )
    else:
        st.page_link(session.page("import"), label="Import population and jobs to count them")
    coloured = list(zip(bands, _BAND_COLOURS, strict=True))
    areas = [{"outline": band.outline, "colour": colour} for band, colour in reversed(coloured) if band.outline]
    legend = [Key(colour, f"{band.minutes:g} min") for band, colour in coloured]
    return asdict(Overlay(title="Reached within", legend=legend)) | {"areas": areas}


def _loads(stored: Stored, settings: Any) -> _Overlay:
    scenario, service = stored.scenario, service_of(stored.id, stored.revision)
    figures = service.figures
    with settings:
        for title, name, style in (
            ("Riders an hour", "riders_per_hour", "{:,.0f}"),
            ("Mean journey", "mean_journey_min", "{:.1f} min"),
            ("Transfers a trip", "transfers_per_trip", "{:.2f}"),
            ("Direct trips", "direct_share", "{:.0%}"),
            ("Unserved an hour", "unserved_per_hour", "{:,.0f}"),
            ("Overloaded links", "overloaded_links", "{:,.0f}"),
            ("People near a stop", "people_near_stop", "{:,.0f}"),
        ):
            if figures[name] is not None:
                st.metric(title, style.format(figures[name]))
    for note in service.notes:
        text.notice(note, "warning") if service.estimated and note.startswith("Demand") else text.quiet(note)
    if not service.estimated:
        text.quiet("Every trip of the demand rides if it can.")
    text.strong("The fullest link of each line")
    fullest = {link.line: link for link in sorted(service.links, key=lambda link: link.riders)}
    rows = [
        {
            "Line": scenario.lines[link.line].name,
            "Full": f"{link.riders / link.capacity:.0%}" if link.capacity else "no room",
            "From": scenario.stops[link.from_stop].name,
            "To": scenario.stops[link.to_stop].name,
        }
        for link in sorted(fullest.values(), key=lambda link: -link.riders / max(link.capacity, 1e-9))
    ]
    st.dataframe(rows, hide_index=True, height=min(320, 38 + 35 * max(1, len(rows))))
    name = f"{file_stem(scenario.name)}-loads.csv"
    st.download_button(
        "Loads of all links (CSV)", lambda: loads_csv(scenario, service), name, "text/csv", on_click="ignore"
    )
    most = max(service.riders_between().values(), default=0)
    title = f"Width: riders, up to {most:,.0f} an hour in both directions"
    legend = [Key("#4a90c2", "with room"), Key("#d55e00", "overloaded")]
    return asdict(Overlay(title=title, legend=legend)) | {"loads": payload.loads(service)}
