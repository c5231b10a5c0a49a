"""The page for routes and frequencies."""

from functools import lru_cache

import streamlit as st

from hubline.planners.base import Feature
from hubline.planners.lines import describe
from hubline.planners.lines.graph import linked_stops
from hubline.planners.lines.study import NO_LINKS, usual_mode
from hubline.scenario.model import Scenario
from hubline.views import lines as views
from hubline.views.front import TODAY
from hubline.views.overlay import Overlay
from hubline.wording import count, from_the_best, minutes
from hubline.workspace.runs import Request
from hubline.workspace.scenarios import Stored
from hubline_dashboard import text
from hubline_dashboard.editor.component import map_view, plain_picture, plan_map
from hubline_dashboard.forms import Form
from hubline_dashboard.planner_page import PlannerPage, against
from hubline_dashboard.runs import Answer
from hubline_dashboard.widgets import HEIGHT, table, told_apart

_LINE_COLUMNS = {
    "line": "Line",
    "status": "Change",
    "stops": "Stops",
    "km": "Km",
    "trip_min": "Trip (min)",
    "headway_min": "Headway (min)",
    "headway_today_min": "Today (min)",
    "vehicles": "Vehicles",
    "cost_per_hour": "Cost an hour",
}
_MOVE_COLUMNS = {
    "vehicles": "Vehicles",
    "leave_at": "Leave at",
    "from_line": "Line",
    "join_at": "Join at",
    "to_line": "Next line",
    "empty_min": "Empty run (min)",
}


def _settings(form: Form) -> None:
    scenario = form.stored.scenario
    mode, today = form.value("mode") or usual_mode(scenario), "as today" if scenario.lines else "usual"
    form.choice("Step", "step", {"routes": "Design routes", "frequencies": "Choose lines and headways"}, width=250)
    if form.value("step") == "routes":
        form.number("Lines", "lines", 1, 500, "Of the mode being planned, the locked ones included.", usual=today)
        explanation = "The routes’ total time against today’s. The front tries less and more."
        form.number("Route time (%)", "route_time_percent", 10.0, 1000, explanation, step=10.0)
    else:
        explanation = "No trip may ride more than so many times its quickest path."
        form.number("Longest detour (×)", "longest_detour", 1.0, 20, explanation, usual=today, step=0.1)
        form.number(
            "Ride direct (%)", "direct_percent", 0.0, 100, "The least share without a change.", usual=today, step=5.0
        )
    names = told_apart({line.id: line.name for line in scenario.lines_by_name() if line.mode == mode})
    st.session_state[form.key("locked")] = [key for key in form.value("locked") if key in names]
    explanation = "These stay as they are. So do the lines of other modes."
    st.multiselect(
        "Locked lines",
        names,
        format_func=names.__getitem__,
        key=form.key("locked"),
        placeholder="None",
        help=explanation,
    )


def _advanced(form: Form) -> None:
    scenario = form.stored.scenario
    modes = dict.fromkeys(
        [usual_mode(scenario), *sorted({line.mode for line in scenario.lines.values()} or scenario.modes)]
    )
    form.choice("Mode to plan", "mode", {mode: mode for mode in modes}, width=165)
    form.number("Main stops", "main_stops", 2, 300, "Lines are planned on so many junctions and main stops.", step=10)
    explanation = "Blank plans for all of it, or for as much as today’s lines have room for."
    form.number("Demand who ride (%)", "demand_percent", 0.1, 1000, explanation, usual="as today", step=10.0)
    form.number("Shortest headway", "shortest_headway_min", 1.0, 120, "In minutes.", step=1.0)
    form.number("Longest headway", "longest_headway_min", 1.0, 240, "In minutes.", usual="today’s median", step=5.0)
    form.number(
        "Period (min)", "period_min", 15, 1440, "Where demand varies, each period has its own headways.", step=15
    )
    if form.value("step") == "routes":
        form.number(
            "Main stops a line", "most_main_stops", 2, 300, "The most that one line may have.", usual="as needed"
        )
    else:
        form.number("Fleet", "fleet", 1, 100_000, "The most vehicles, over all periods.", usual="no limit")
        form.number("Runs on a link", "most_runs", 1, 1000, "The most in an hour, each way.", usual=60)
        form.toggle("Generate new lines", "new_lines", "Otherwise it chooses among the scenario’s own.")


def _before_run(stored: Stored, form: Form) -> None:
    mode = form.value("mode") or usual_mode(stored.scenario)
    text.notice(
        f"Press Run to design new routes for the mode “{mode}” over the scenario’s links."
        if form.value("step") == "routes"
        else f"Press Run to find the cheapest lines and headways for the mode “{mode}” that keep to these limits."
    )


def _figures(answer: Answer) -> list[str]:
    now, has_today = answer.plan.figures, bool(answer.outcome.today.figures)
    parts = [
        count(now["vehicles"], "vehicle") + against(answer, "vehicles", ",.0f"),
        f"cost {now['cost_per_hour']:,.0f} {answer.scenario.settings.currency} an hour"
        + against(answer, "cost_per_hour", ",.0f"),
    ]
    if has_today and answer.index != TODAY:
        change = now["door_to_door_change_min"]
        parts.append(f"with walks and waits, trips take {minutes(abs(change))} {'more' if change > 0 else 'less'}")
    if (lost := now["trips_losing_service_per_hour"]) >= 0.5:
        parts.append(f"{lost / answer.outcome.today.figures['trips_served_per_hour']:.1%} of trips lose their service")
    return parts if answer.plan.gap is None else [*parts, from_the_best(answer.plan.gap)]


def _chart(stored: Stored, answer: Answer) -> None:
    before, after = _in_the_model(answer)
    overlay = views.changes_overlay(before, after, describe.dropped_stops_sheet(before, after))
    plan_map(stored, after, overlay, "lines", height=HEIGHT)


@lru_cache(maxsize=8)
def _in_the_model(answer: Answer) -> tuple[Scenario, Scenario]:
    return describe.in_the_model(answer.scenario, answer.plan)


@lru_cache(maxsize=4)
def _loads(answer: Answer) -> tuple[Overlay, Overlay]:
    """Today's and the plan's, on one scale."""
    both: list[list[Feature]] = [
        describe.load_features(answer.scenario, answer.outcome, plan) for plan in (answer.outcome.today, answer.plan)
    ]
    most = max((float(str(load.properties["riders_per_hour"])) for loads in both for load in loads), default=0)
    before, after = _in_the_model(answer)
    return views.loads_overlay(before, both[0], most, "Today"), views.loads_overlay(after, both[1], most, "This plan")


def _side_by_side(answer: Answer) -> None:
    ground = plain_picture(answer.scenario) | {"bare": True}
    for cell, slot, overlay in zip(st.columns(2), ("left", "right"), _loads(answer), strict=True):
        with cell:
            map_view(ground, overlay, view=f"lines-pair-{answer.run}", height=HEIGHT + 60, slot=slot)


def _periods(answer: Answer) -> None:
    parts, rows = (_in_the_model(answer)[1], answer.outcome, answer.plan), dict[object, dict[str, object]]()
    for row in describe.headways_sheet(*parts).records():
        service = f"{minutes(float(str(row['headway_min'])))}, {count(float(str(row['vehicles'])), 'vehicle')}"
        rows.setdefault(row["line_id"], {"Line": row["line"]})[f"{row['start']}–{row['end']}"] = service
    st.dataframe(list(rows.values()), hide_index=True, height=min(460, 38 + 35 * max(1, len(rows))))
    if (moves := describe.moves_sheet(*parts)).rows:
        text.strong("Vehicles that move between lines")
        table(moves, _MOVE_COLUMNS)
    else:
        text.quiet("No vehicle moves between lines.")


def _unit(request: Request) -> str:
    return "mean journey in minutes" if request.settings["step"] == "routes" else "cost an hour"


PAGE = PlannerPage(
    planner="lines",
    lacking=lambda stored: NO_LINKS if len(linked_stops(stored.scenario)) < 2 else "",
    remedies={"import": "Import a network", "network": "Draw a line on the map"},
    settings=_settings,
    advanced=_advanced,
    methods={"search": "Search", "mip": "Plain model (routes on a few stops)"},
    before_run=_before_run,
    unit=_unit,
    today="Today’s lines",
    overwrites="the lines that it changes or drops",
    figures=_figures,
    chart=_chart,
    sections={
        "Side by side": _side_by_side,
        "Lines": lambda answer: table(describe.lines_sheet(*_in_the_model(answer), answer.plan), _LINE_COLUMNS),
        "Headways by period": _periods,
    },
)
