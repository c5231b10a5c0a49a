"""The page for hub and shuttle networks."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import permutations

import numpy as np
import streamlit as st

from hubline.planners.base import Sheet
from hubline.planners.hubs import describe
from hubline.planners.hubs.fleet import DETOUR_ALLOWANCE_MIN, fleet_sheet, fleet_summary
from hubline.planners.hubs.median import USUAL_HUBS, choose_hubs, hub_trips, rail_lines
from hubline.planners.hubs.planner import NO_TRIPS
from hubline.routing.journeys import Journey
from hubline.scenario.model import Stop
from hubline.tabular.writer import write_csv
from hubline.views import hubs as views
from hubline.views.front import TODAY
from hubline.views.overlay import SHUTTLE, Key, Overlay, gains_overlay, journey_strokes
from hubline.views.style import ACCENT
from hubline.wording import count, from_the_best
from hubline.workspace.scenarios import Stored
from hubline_dashboard import legs, text
from hubline_dashboard.editor.component import map_switch, plan_map
from hubline_dashboard.forms import Form
from hubline_dashboard.planner_page import PlannerPage, against
from hubline_dashboard.runs import Answer
from hubline_dashboard.trip_choice import TripChoice
from hubline_dashboard.widgets import HEIGHT, figure, table, told_apart

_PINS = {"open_legs": "Legs pinned open", "shut_legs": "Legs pinned shut"}


def _settings(form: Form) -> None:
    marked = sum(stop.hub for stop in form.stored.scenario.stops.values())
    explanation = "Blank uses the hubs marked on the Network page. A number places that many from the demand."
    form.number("Hubs to propose", "hubs", 2, 40, explanation, usual=f"{marked} marked" if marked > 1 else USUAL_HUBS)
    explanation = "From 0, for the least cost, to 1, for the quickest journeys. At 0.1, a rider’s hour is worth 6.7."
    form.number("Weight on time (α)", "alpha", 0.0, 1, explanation, step=0.05)
    form.number("Bus headway (min)", "headway_min", 1.0, 120, step=1.0)
    form.number(
        "Shuttle cost per km", "shuttle_cost_km", 0.0, 1e5, "For each rider. Lower it to allow for pooling.", step=0.1
    )
    form.number(
        "Demand who ride (%)",
        "demand_percent",
        0.1,
        1000,
        "The share of the scenario’s trips to plan for.",
        step=10.0,
        width=185,
    )
    st.space("stretch")


def _advanced(form: Form) -> None:
    hubs = choose_hubs(form.stored.scenario, form.value("hubs"))
    own = told_apart({hub.id: hub.name for hub in hubs})
    names = {views.pair_key(a, b): f"{own[a.id]} to {own[b.id]}" for a, b in permutations(hubs, 2)}
    for name, label in _PINS.items():
        st.session_state[form.key(name)] = [leg for leg in form.value(name) if leg in names]
        st.multiselect(label, names, format_func=names.__getitem__, key=form.key(name), placeholder="None", width=255)
    form.number("Bus speed (km/h)", "bus_kmh", 1.0, 200, step=1.0)
    form.number("Shuttle speed (km/h)", "shuttle_kmh", 1.0, 200, step=1.0)
    form.number("Shuttle wait (min)", "shuttle_wait_min", 0.0, 60, "What the plan assumes.", step=1.0)
    form.number("Seats in a shuttle", "seats", 1, 20, "For sizing the fleet.")
    form.number("Longest wait (min)", "longest_wait_min", 1.0, 60, "For sizing the fleet.", step=1.0)
    form.number("Longest detour (%)", "longest_detour_percent", 0.0, 300, "For sizing the fleet.", step=10.0)
    if rail_lines(form.stored.scenario):
        form.choice("Lines on rails", "rail", {"keep": "Stay, and serve as legs", "ignore": "Are left out"}, width=255)
    form.toggle("Apply also deletes today’s bus lines", "replace_buses")


def _pinnable(
    stored: Stored, hubs: Sequence[Stop], network: describe.Network | None
) -> tuple[Overlay, Callable[[str], None]]:
    """Clicking a leg, or its two hubs, takes it from free to open, to shut, to free, in both directions."""
    state, prefix, ids = st.session_state, f"hubs-{stored.id}", {hub.id for hub in hubs}
    ends = {views.pair_key(a, b): views.pair_key(b, a) for a, b in permutations(hubs, 2)}

    def click(key: str) -> None:
        first = state.pop(f"{prefix}-chosen", "")
        if key in ids and first not in ids:
            state[f"{prefix}-chosen"] = key
        elif (leg := f"{first}>{key}" if key in ids else key) in ends:
            both, (opened, shut) = {leg, ends[leg]}, (set(state[f"{prefix}-{name}"]) for name in _PINS)
            state[f"{prefix}-open_legs"] = sorted(opened - both if both & (opened | shut) else opened | both)
            state[f"{prefix}-shut_legs"] = sorted(shut | both if both & opened else shut - both)

    pins = (state.get(f"{prefix}-{name}", ()) for name in _PINS)
    return views.legs_overlay(hubs, network, next(pins), next(pins), state.get(f"{prefix}-chosen", "")), click


def _before_run(stored: Stored, form: Form) -> None:
    hubs = choose_hubs(stored.scenario, form.value("hubs"))
    own = all(hub == stored.scenario.stops.get(hub.id) for hub in hubs)
    source = "marked on the Network page" if own else "proposed from the demand"
    text.notice(f"Press Run to choose bus legs between the {count(len(hubs), 'hub')} {source}.")
    overlay, click = _pinnable(stored, hubs, None)
    plan_map(stored, stored.scenario, overlay, "hubs-before", height=HEIGHT + 60, on_click=click)


@lru_cache(maxsize=8)
def _network(answer: Answer) -> describe.Network:
    return describe.network_of(answer.scenario, answer.outcome, answer.plan)


@lru_cache(maxsize=16)
def _sheet(answer: Answer, make: Callable[[describe.Network], Sheet]) -> Sheet:
    return make(_network(answer))


def _fleet_of(network: describe.Network) -> Sheet:
    return fleet_sheet(network.study, network.riding)


def _figures(answer: Answer) -> list[str]:
    now, currency = answer.plan.figures, answer.scenario.settings.currency
    parts = [
        f"cost {now['cost_per_hour']:,.0f} {currency} an hour" + against(answer, "cost_per_hour", ",.0f"),
        f"mean journey {now['mean_journey_min']:.1f} min" + against(answer, "mean_journey_min", ".1f"),
    ]
    if unserved := round(100 * now["trips_unserved_today_per_hour"] / now["trips_per_hour"]):
        parts.append(f"today counts direct shuttles for the {unserved}% of trips without a line")
    return parts if answer.plan.gap is None else [*parts, f"{from_the_best(answer.plan.gap)} at α = {now['alpha']:g}"]


def _chart(stored: Stored, answer: Answer) -> None:
    network, view = _network(answer), map_switch("hubs", ["Legs", "Catchments", "Shuttles", "Who gains", "A trip"])
    hubs = network.study.hubs
    on_click: Callable[[str], None] | None = None
    if answer.index == TODAY:
        overlay = Overlay(title="Today’s lines, and the hubs", marks=views.hub_marks(hubs), fades=False)
    elif view == "Legs":
        overlay, on_click = _pinnable(stored, hubs, network)
    elif view == "Catchments":
        overlay = views.catchments_overlay(hubs, _sheet(answer, describe.places_sheet))
    elif view == "Shuttles":
        overlay = views.shuttles_overlay(hubs, _sheet(answer, describe.flows_sheet))
    elif view == "Who gains":
        overlay = gains_overlay(_sheet(answer, describe.places_sheet).records())
    else:
        choice, way = _trip(answer)
        legend = (
            [Key(SHUTTLE, "shuttle", "dashes"), Key(ACCENT, f"bus · {way.minutes:.0f} min in all", "line")]
            if way
            else []
        )
        strokes = list(journey_strokes(answer.scenario, way)) if way else []
        overlay, on_click = (
            Overlay(title=choice.hint, legend=legend, marks=choice.marks(), strokes=strokes, pins=choice.pins),
            choice.click,
        )
    plan_map(stored, answer.scenario, overlay, "hubs", height=HEIGHT - 44, on_click=on_click)


def _trip(answer: Answer) -> tuple[TripChoice, Journey | None]:
    """At first, the busiest trip that takes a bus."""
    study, _, riding = network = _network(answer)
    best = int(np.argmax(study.riders * (1e-9 + (riding.first != riding.last))))
    choice = TripChoice(
        answer, study.trips.places, study.place_names, (int(study.origin[best]), int(study.destination[best]))
    )
    way = (
        describe.journey(network, choice.ends[0], choice.ends[1], answer.plan.figures["alpha"])
        if choice.ends[1:]
        else None
    )
    return choice, way


def _trip_details(answer: Answer) -> None:
    (choice, way), study = _trip(answer), _network(answer).study
    if way is None:
        text.quiet("Click where the trip ends, on the map’s view “A trip”.")
        return
    origin, destination = (study.place_names[end] for end in choice.ends)
    today = study.minutes_today(*choice.ends)
    text.quiet(
        f"From {origin} (A) to {destination} (B). Choose another on the map’s view “A trip”. Times include the waits."
    )
    text.strong(
        f"{legs.headline(way)}. "
        + (f"Today’s lines take {today:.0f} min." if np.isfinite(today) else "Today’s lines offer no way.")
    )
    legs.show(answer.scenario, way, lambda minute: f"{minute} min")


def _fleet(answer: Answer) -> None:
    with st.spinner("Dispatching the shuttle rides"):
        fleet = _sheet(answer, _fleet_of)
    with st.container(horizontal=True, vertical_alignment="center"):
        text.strong(fleet_summary(fleet))
        st.download_button(
            "Download (CSV)", write_csv(fleet.columns, fleet.rows), "shuttle-fleet.csv", "text/csv", on_click="ignore"
        )
    charts = {
        "rejected_percent": "Requests rejected (%)",
        "mean_wait_min": "Mean wait (min)",
        "shuttle_km_per_hour": "Km driven an hour",
    }
    for cell, (column, title) in zip(st.columns(3), charts.items(), strict=True):
        with cell:
            figure(views.fleet_figure(fleet, column, title), column)
    settings = _network(answer).study.settings
    detour = f"{settings.longest_detour_percent:g}%" + f" or {DETOUR_ALLOWANCE_MIN} min" * bool(
        settings.longest_detour_percent
    )
    text.quiet(
        f"Riders share shuttles with {count(settings.seats, 'seat')}, wait at most {settings.longest_wait_min:g} min, "
        f"and ride at most {detour} longer. The plan’s cost counts "
        f"{answer.plan.figures['shuttle_km_per_hour']:,.0f} km an hour, without sharing."
    )


def _of_plans(section: Callable[[Answer], None], answer: Answer) -> None:
    section(answer) if answer.index != TODAY else text.quiet("Click a plan on the front to see this.")


def _table(make: Callable[[describe.Network], Sheet], titles: dict[str, str]) -> Callable[[Answer], None]:
    return lambda answer: table(_sheet(answer, make), titles)


_SECTIONS = {
    "Bus legs": _table(
        describe.legs_sheet,
        {
            "from_hub": "From",
            "to_hub": "To",
            "by": "By",
            "minutes": "Minutes",
            "riders_per_hour": "Riders an hour",
            "capacity_per_hour": "Places an hour",
            "cost_per_hour": "Cost an hour",
        },
    ),
    "Shuttle fleet": _fleet,
    "A trip’s route": _trip_details,
    "Who gains": _table(
        describe.places_sheet,
        {
            "place": "Place",
            "hub": "Hub",
            "trips_per_hour": "Trips from and to it, an hour",
            "unserved_today_per_hour": "Without a line today",
            "minutes_saved_per_trip": "Minutes saved a trip",
        },
    ),
}

PAGE = PlannerPage(
    planner="hubs",
    lacking=lambda stored: "" if hub_trips(stored.scenario).per_hour.nnz else NO_TRIPS,
    remedies={"import": "Import demand, population or a GTFS feed", "network": "Draw a line on the map"},
    settings=_settings,
    advanced=_advanced,
    methods={
        "auto": "Search and proof together",
        "search": "Search alone",
        "benders": "Benders, a cut for each leg",
        "benders-hub": "Benders, a cut for each hub",
        "benders-origin": "Benders, a cut for each origin",
        "benders-trip": "Benders, a cut for each trip",
        "benders-one": "Benders, one cut",
        "mip": "Plain model (small cases)",
    },
    before_run=_before_run,
    unit=lambda request: "cost an hour" if request.front else "cost and time, blended",
    today="Today’s lines",
    overwrites="the hub lines, and which stops are hubs",
    figures=_figures,
    chart=_chart,
    sections={title: partial(_of_plans, section) for title, section in _SECTIONS.items()},
)
