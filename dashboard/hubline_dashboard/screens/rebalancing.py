"""The page for rebalancing bikes."""

from functools import lru_cache

import numpy as np
import streamlit as st

from hubline.planners.base import Sheet
from hubline.planners.rebalancing import describe
from hubline.planners.rebalancing.planner import lacking
from hubline.planners.rebalancing.problem import Routes
from hubline.planners.rebalancing.study import Study, dates_of, usual_trucks
from hubline.tabular.writer import write_csv
from hubline.views import rebalancing as views
from hubline.views.overlay import Overlay
from hubline.wording import count, file_stem
from hubline.workspace.scenarios import Stored
from hubline_dashboard import session, text
from hubline_dashboard.editor.component import plan_map
from hubline_dashboard.forms import Form
from hubline_dashboard.planner_page import PlannerPage, against
from hubline_dashboard.runs import Answer
from hubline_dashboard.widgets import HEIGHT, figure, table, told_apart

_SHEET_COLUMNS = {
    "truck": "Truck",
    "time": "From",
    "done_by": "Done by",
    "station": "Station",
    "action": "Do",
    "bikes": "Bikes",
    "on_board_after": "Then on board",
    "km": "Drive there (km)",
}
_STATION_COLUMNS = {
    "station": "Station",
    "docks": "Docks",
    "bikes_at_start": "Bikes at the start",
    "failed_doing_nothing": "Failed without trucks",
    "failed_rentals": "Failed rentals",
    "failed_returns": "Failed returns",
    "picked_up": "Picked up",
    "dropped": "Dropped",
}


def _settings(form: Form) -> None:
    scenario = form.stored.scenario
    explanation = "Blank uses the scenario’s trucks, if it has any. Place them on the Network page."
    form.number("Trucks", "trucks", 0, 200, explanation, usual=usual_trucks(scenario))
    form.number("Speed (km/h)", "truck_kmh", 1.0, 150, step=1.0)
    form.number("Time at a stop (min)", "handling_min", 0.0, 60, "To park, and to load or unload.", step=1.0)
    days = {"": "As imported"} | {date: f"{date:%a} {date}" for date in dates_of(scenario)}
    form.choice("Demand to plan for", "date", days, "The other days are used to try the plan.")
    form.finish = lambda values, _: values | {"date": values["date"] or None}


def _advanced(form: Form) -> None:
    form.choice(
        "Front",
        "front_over",
        {"trucks": "Failures against trucks", "kilometres": "Failures against kilometres"},
        width=346,
    )
    form.number("Time step (min)", "period_min", 1, 60, "Drives are rounded up to whole steps.")
    form.number("Bikes a truck holds", "truck_capacity", 1, 200, "For trucks beyond the scenario’s.")
    form.number("Docks, if unknown", "docks", 1, 200)
    form.number("Filled, if unknown (%)", "fill_percent", 0.0, 100, "How full a station starts.", step=10.0)


def _before_run(stored: Stored, _: Form) -> None:
    stations, trucks = count(len(stored.scenario.existing_stations()), "station"), len(stored.scenario.trucks)
    fleet = f"the scenario’s {count(trucks, 'truck')}" if trucks else "trucks that start near the middle of the demand"
    text.notice(f"Press Run to route {fleet} among {stations}, and compare that with doing nothing.")


@lru_cache(maxsize=8)
def _studied(answer: Answer) -> tuple[Study, Routes]:
    study = describe.study_of(answer.scenario, answer.outcome)
    return study, describe.routes_of(study, answer.plan)


@lru_cache(maxsize=8)
def _overlay(answer: Answer) -> Overlay:
    return views.routes_overlay(*_studied(answer))


@lru_cache(maxsize=8)
def _replayed(answer: Answer) -> Sheet:
    return describe.replay_sheet(*_studied(answer))


def _figures(answer: Answer) -> list[str]:
    now, gap = answer.plan.figures, answer.plan.gap
    parts = [
        count(now[f"failed_{noun}s"], f"failed {noun}") + against(answer, f"failed_{noun}s", ",.0f", "doing nothing")
        for noun in ("rental", "return")
    ]
    if now["trucks"]:
        parts.append(f"{count(now['stops'], 'stop')}, {now['km']:,.0f} km")
    if gap is not None and gap < 1 and now["trucks"] and now["failed"]:
        room = round(gap * now["failed"])
        parts.append(f"these trucks could prevent at most {room:,} more" if room else "proven best with these trucks")
    return parts


def _levels(answer: Answer) -> None:
    study, routes = _studied(answer)
    alone = np.abs(study.problem.levels(())[1]).sum(axis=1)
    order = np.argsort(-alone, kind="stable").tolist()

    def label(at: int) -> str:
        return study.stations[at].name + f" ({alone[at]} failed without trucks)" * bool(alone[at])

    labels = told_apart({at: label(at) for at in order})
    station = st.selectbox("Station", labels, format_func=labels.__getitem__, width=560, key=f"station-{answer.run}")
    figure(views.level_figure(study, routes, station), "level")


def _drivers(answer: Answer) -> None:
    sheet = describe.driver_sheet(*_studied(answer))
    if not sheet.rows:
        text.quiet("No truck drives in this plan.")
        return
    names = ["All trucks", *dict.fromkeys(str(row[0]) for row in sheet.rows)]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        truck = st.selectbox("Truck", range(len(names)), format_func=names.__getitem__, width=300)
        sheet = Sheet(sheet.columns, [row for row in sheet.rows if not truck or row[0] == names[truck]])
        file = f"{file_stem(f'{answer.scenario.name} {names[truck]}')}.csv"
        st.download_button(
            "Download this sheet (CSV)", write_csv(sheet.columns, sheet.rows), file, "text/csv", on_click="ignore"
        )
    table(sheet, _SHEET_COLUMNS)


def _other_days(answer: Answer) -> None:
    if not (replay := _replayed(answer)).rows:
        text.quiet(
            "This scenario has the bike trips of one day only. With more, the plan is tried on each of them here."
        )
        st.page_link(session.page("import"), label="Import bike trips of several days")
        return
    text.strong(describe.replay_summary(replay))
    figure(views.replay_figure(replay), "replay")
    text.quiet(
        "Each day starts from the same levels. Drivers move what their sheets say, as far as bikes and docks allow."
    )


def _badges(answer: Answer) -> list[str]:
    study, routes = _studied(answer)
    assumed = sum(len(route) > 0 and truck in study.assumed for truck, route in zip(study.trucks, routes, strict=True))
    return [count(assumed, "assumed truck")] * bool(assumed)


PAGE = PlannerPage(
    planner="rebalancing",
    lacking=lambda stored: lacking(stored.scenario),
    remedies={"import": "Import bike stations and trips", "siting": "Plan bike stations"},
    settings=_settings,
    advanced=_advanced,
    methods={
        "auto": "Search and bound together",
        "search": "Search alone",
        "decomposition": "Column generation, then Benders",
        "mip": "Arc-flow model (small cases)",
    },
    before_run=_before_run,
    unit=lambda _: "failed rentals and returns",
    today="Doing nothing",
    badges=_badges,
    overwrites="the trucks’ routes",
    figures=_figures,
    chart=lambda stored, answer: plan_map(stored, answer.scenario, _overlay(answer), "rebalancing", height=HEIGHT),
    sections={
        "Station levels": _levels,
        "Truck loads": lambda answer: figure(views.loads_figure(*_studied(answer)), "loads"),
        "Drivers’ sheets": _drivers,
        "Other days": _other_days,
        "Stations": lambda answer: table(describe.stations_sheet(*_studied(answer)), _STATION_COLUMNS),
    },
)
