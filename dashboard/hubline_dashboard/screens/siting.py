"""The page for siting bike stations."""

from collections.abc import Callable
from dataclasses import asdict
from functools import lru_cache, partial
from typing import Any

import numpy as np
import streamlit as st

from hubline.planners.base import Sheet
from hubline.planners.siting import describe
from hubline.planners.siting.journeys import journey
from hubline.planners.siting.planner import NO_TRIPS
from hubline.planners.siting.settings import SitingSettings
from hubline.planners.siting.sites import proposals_wanted, propose_sites, siting_trips
from hubline.planners.siting.study import Study
from hubline.routing.journeys import Journey
from hubline.scenario.edits import Add, Batch, Change, Edit
from hubline.scenario.model import BikeStation
from hubline.solving.arrays import Flags
from hubline.views import siting as views
from hubline.views.front import TODAY
from hubline.views.overlay import BIKE, Key, Overlay, Stroke, gains_overlay, journey_strokes
from hubline.wording import count, from_the_best
from hubline.workspace.runs import Request
from hubline.workspace.scenarios import Stored
from hubline_dashboard import legs, session, text
from hubline_dashboard.editor.component import map_switch, plan_map
from hubline_dashboard.forms import Form
from hubline_dashboard.planner_page import PlannerPage, against
from hubline_dashboard.runs import Answer
from hubline_dashboard.store import workspace
from hubline_dashboard.trip_choice import TripChoice
from hubline_dashboard.widgets import HEIGHT, figure, table

_NEXT_PIN = {"no": "open", "open": "shut", "shut": "no"}
_TODAYS_WAY = "#9aa4ae"


def _settings(form: Form) -> None:
    explanation = "If existing stations are reconsidered, this is the net change, and may be 0 or negative."
    form.number("Stations to add", "stations", -5000, 1000, explanation)
    form.choice("Goal", "goal", {"min-cost": "Least total travel time", "max-demand": "Most trips that save enough"})
    unit = "%" if form.value("saving_unit") == "percent" else "min"
    form.number(f"Enough is ({unit})", "saving", 0.1, 100, "What a trip has to save to count as helped.", step=1.0)
    labels = {"keep": "Keep them", "reconsider": "Reconsider them"}
    form.choice(
        "Existing stations", "existing", labels, "Reconsidered stations may be closed for better sites.", width=190
    )


def _advanced(form: Form) -> None:
    usual = form.stored.scenario.settings
    form.choice(
        "Front",
        "front_over",
        {"stations": "Benefit against stations", "goals": "One goal against the other"},
        width=346,
    )
    form.choice("Count savings in", "saving_unit", {"min": "Minutes", "percent": "Percent"}, width=165)
    explanation = "Blank proposes some if there are fewer than two candidates for each new station."
    form.number("Sites to propose", "propose", 0, 1000, explanation, usual="as needed", step=10)
    form.number("Longest ride (min)", "longest_ride_min", 1.0, 120, usual=f"{usual.longest_ride_min:g}", step=5.0)
    form.number("Take and return (min)", "handling_min", 0.0, 60, usual=f"{usual.bike_handling_min:g}", step=0.5)
    form.number("Docks at a new station", "docks", 1, 200, "For sites that have no number of their own.")
    explanation = "The share of modelled rides that Apply writes as demand. Blank matches today’s counted rentals."
    form.number("Share who would ride", "uptake", 0.001, 1, explanation, usual="as counted", step=0.05)


def _sites(stored: Stored, proposed: tuple[BikeStation, ...]) -> dict[str, BikeStation]:
    own = stored.scenario.bike_stations.values()
    return {site.id: site for site in (*proposed, *own) if site.status != "closed" or site.pinned == "open"}


def _pin(stored: Stored, sites: dict[str, BikeStation], key: str) -> None:
    """From free to open, to shut, to free. A proposed site becomes a candidate of the scenario."""
    now = workspace().scenarios.load(stored.id)
    site = now.scenario.bike_stations.get(key, sites[key])
    pinned = _NEXT_PIN[site.pinned]
    edit: Edit = Change(table="bike_stations", id=key, values={"pinned": pinned})
    if key not in now.scenario.bike_stations:
        edit = Add(table="bike_stations", values=asdict(site) | {"pinned": pinned})
    with session.telling_errors():
        session.apply(now, edit)


def _before_run(stored: Stored, form: Form) -> None:
    asked = SitingSettings(stations=form.value("stations"), propose=form.value("propose"))
    proposed = propose_sites(stored.scenario, proposals_wanted(stored.scenario, asked))
    sites = _sites(stored, proposed)
    with st.container(horizontal=True, vertical_alignment="center"):
        number = sum(site.status != "existing" for site in sites.values())
        candidates, share = (
            count(number, "candidate"),
            "all" if len(proposed) == number else f"{len(proposed):,} of them",
        )
        source = f", {share} proposed from stops and demand" if proposed else ""
        text.notice(
            f"Press Run to choose among {candidates}{source}. Click a site to pin it open, and again to pin it shut."
        )
        if proposed:
            adds = tuple(Add(table="bike_stations", values=asdict(site)) for site in proposed)
            done = "The proposed sites are now candidates. You can move them on the Network page."
            adopt = partial(
                session.submit, stored, lambda: Batch(edits=adds, label="Add the proposed sites"), done=done
            )
            st.button(
                "Keep as candidates", on_click=adopt, help="Add the proposed sites to the scenario, to edit them."
            )
    overlay = views.sites_overlay(sites.values())
    plan_map(stored, stored.scenario, overlay, "sites", height=HEIGHT + 60, on_click=partial(_pin, stored, sites))


@lru_cache(maxsize=8)
def _studied(answer: Answer) -> tuple[Study, Flags]:
    study = describe.study_of(answer.scenario, answer.outcome)
    return study, study.open_in(answer.after)


@lru_cache(maxsize=24)
def _sheet(answer: Answer, make: Callable[[Study, Flags], Sheet]) -> Sheet:
    return make(*_studied(answer))


def _figures(answer: Answer) -> list[str]:
    now, settings = answer.plan.figures, SitingSettings(**answer.outcome.details["settings"])
    parts = [
        count(now["stations"], "station") + against(answer, "stations", ",.0f"),
        f"mean journey {now['mean_journey_min']:.1f} min" + against(answer, "mean_journey_min", ".1f"),
        f"{count(now['trips_helped_per_hour'], 'trip')} an hour save {settings.threshold}"
        if settings.goal == "min-cost"
        else f"{count(now['minutes_saved_per_hour'], 'minute')} saved an hour",
    ]
    if answer.index == TODAY or settings.existing == "reconsider":
        parts.pop()
    return parts if answer.plan.gap is None else [*parts, f"{from_the_best(answer.plan.gap)} with this many"]


def _chart(stored: Stored, answer: Answer) -> None:
    (study, _), view = _studied(answer), map_switch("siting", ["Sites", "Bike flows", "Who gains", "A trip"])
    decided = _sheet(answer, describe.sites_sheet)
    on_click: Callable[[str], None] | None = None
    if view == "Sites":
        sites = {site.id: site for site in study.sites} | _sites(stored, ())
        overlay, on_click = views.sites_overlay(sites.values(), decided), partial(_pin, stored, sites)
    elif view == "Bike flows":
        overlay = views.flows_overlay(study.sites, decided, _sheet(answer, describe.flows_sheet))
    elif view == "Who gains":
        overlay = gains_overlay(_sheet(answer, describe.places_sheet).records())
    else:
        choice = _trip(answer)
        overlay, on_click = _trip_overlay(answer, choice), choice.click
    plan_map(stored, answer.scenario, overlay, "siting", height=HEIGHT - 44, on_click=on_click)


def _trip(answer: Answer) -> TripChoice:
    """At first, the trip that saves most in all."""
    study, is_open = _studied(answer)
    best = int(np.argmax(study.riders * (1e-9 + study.routed(study.today).minutes - study.routed(is_open).minutes)))
    origin, destination = (int(end[best]) for end in study.network.ends)
    return TripChoice(answer, study.network.trips.places, study.place_names, (origin, destination))


@lru_cache(maxsize=8)
def _journeys(answer: Answer, origin: int, destination: int) -> tuple[Journey | None, ...]:
    """Today's, and the plan's."""
    study, is_open = _studied(answer)
    return tuple(
        journey(study.network, flags, study.place_names, origin, destination) for flags in (study.today, is_open)
    )


def _trip_overlay(answer: Answer, choice: TripChoice) -> Overlay:
    before, after = _journeys(answer, *choice.ends) if len(choice.ends) == 2 else (None, None)
    strokes = [Stroke(leg.points, _TODAYS_WAY, 4) for leg in (before.legs if before else ())]
    strokes += journey_strokes(answer.scenario, after) if after else ()
    legend = [Key(_TODAYS_WAY, f"today: {before.minutes:.0f} min", "line")] if before else []
    legend += (
        [
            Key(
                BIKE,
                f"with the plan: {after.minutes:.0f} min",
                "dashes" if "bike" in {leg.kind for leg in after.legs} else "line",
            )
        ]
        if after
        else []
    )
    return Overlay(title=choice.hint, legend=legend, marks=choice.marks(), strokes=strokes, pins=choice.pins)


def _trip_details(answer: Answer) -> None:
    ends, names = _trip(answer).ends, _studied(answer)[0].place_names
    if len(ends) < 2:
        text.quiet("Click where the trip ends, on the map’s view “A trip”.")
        return
    text.quiet(
        f"From {names[ends[0]]} (A) to {names[ends[1]]} (B). Choose another on the map’s view “A trip”. "
        "Times on a line include the wait."
    )
    for cell, title, way in zip(st.columns(2), ("Today", "With the plan"), _journeys(answer, *ends), strict=True):
        with cell:
            text.strong(f"{title}: {legs.headline(way) if way else 'no way'}")
            if way:
                legs.show(answer.scenario, way, lambda minute: f"{minute} min")


def _savings(answer: Answer) -> None:
    left, right = st.columns(2)
    with left:
        figure(views.savings_figure(_sheet(answer, describe.savings_sheet)), "savings")
    with right:
        figure(
            views.achieved_figure(_sheet(answer, describe.achieved_sheet), _studied(answer)[0].settings.threshold),
            "achieved",
        )
    text.quiet(
        "Trips that do not change are left out. A trip’s possible saving is what it would get with every site open."
    )


def _unit(request: Request) -> str:
    by_trips = request.settings["goal"] == "max-demand" and not (
        request.front and request.settings["front_over"] == "goals"
    )
    return "trips helped an hour" if by_trips else "minutes saved an hour"


def _table(make: Callable[[Study, Flags], Sheet], titles: dict[str, Any]) -> Callable[[Answer], None]:
    return lambda answer: table(_sheet(answer, make), titles)


PAGE = PlannerPage(
    planner="siting",
    first_request=Request(settings={}, front=True, seconds=50),
    lacking=lambda stored: "" if siting_trips(stored.scenario).per_hour.nnz else NO_TRIPS,
    remedies={"import": "Import demand, population or a GTFS feed", "network": "Draw a line on the map"},
    settings=_settings,
    advanced=_advanced,
    methods={
        "auto": "Search and proof together",
        "search": "Neighbourhood search alone",
        "benders": "Benders decomposition (least time)",
        "expand-cut": "Expand-cut decomposition (most trips)",
        "mip": "Plain model (small cases)",
    },
    before_run=_before_run,
    unit=_unit,
    today="Today’s stations",
    badges=lambda answer: ["Long walks: see Assumptions"] * answer.outcome.details["long_walks"],
    overwrites="which stations are open, and the demand at new ones",
    figures=_figures,
    chart=_chart,
    sections={
        "Savings": _savings,
        "Transfers": lambda answer: figure(
            views.transfers_figure(_sheet(answer, describe.transfers_sheet)), "transfers"
        ),
        "A trip’s route": _trip_details,
        "Sites": _table(
            describe.sites_sheet,
            {
                "station": "Site",
                "decision": "Decision",
                "pinned": "Pinned",
                "rentals_per_hour": "Modelled rentals an hour",
                "returns_per_hour": "Modelled returns an hour",
            },
        ),
        "Who gains": _table(
            describe.places_sheet,
            {
                "place": "Place",
                "trips_per_hour": "Trips from and to it, an hour",
                "minutes_saved_per_hour": "Minutes saved an hour",
                "minutes_saved_per_trip": "Minutes saved a trip",
            },
        ),
    },
)
