"""The timetable planner's page."""

from functools import lru_cache
from typing import Any

import streamlit as st

from hubline.planners import PLAN_SECONDS
from hubline.planners.timetable import describe
from hubline.views.maps import WAIT_CLASSES, add_transfer_waits, base_map
from hubline.views.overlay import Key, Overlay
from hubline.wording import count, from_the_best
from hubline.workspace.runs import Request
from hubline.workspace.scenarios import Stored
from hubline_dashboard import text
from hubline_dashboard.editor.component import map_view, picture, plan_view
from hubline_dashboard.forms import Form
from hubline_dashboard.planner_page import PlannerPage, against
from hubline_dashboard.runs import Answer
from hubline_dashboard.screens import timetable_details
from hubline_dashboard.widgets import HEIGHT

_LEGEND = Overlay(
    title="Circles: size shows transfers, colour their mean wait",
    legend=[Key(colour, name) for _, colour, name in WAIT_CLASSES],
)


_GOALS = {
    "waiting": "Waiting against vehicles",
    "journey": "Journey time against vehicles",
    "delay": "Journey time against delay",
}
_METHODS = {
    "search": "Search (fast)",
    "mip": "Mixed-integer program (proves small cases)",
    "mip-span": "The same, on cycles of least span",
    "mip-forward-span": "The same, on forward cycles of least span",
    "mip-forward-bottleneck": "The same, on heavy forward cycles",
    "mip-ilty": "The same, on cycles along the lines (ILTY)",
}


def _settings(form: Form) -> None:
    explanation = (
        "For waiting, riders keep their usual routes. For journey time they re-route. Against delay, "
        "buffers are placed."
    )
    form.choice("Weigh up", "goal", _GOALS, explanation, width=240)
    st.multiselect(
        "Minimum turnarounds to compare",
        sorted({0, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 30, *form.last["min_turnarounds"]}),
        form.last["min_turnarounds"],
        format_func=lambda least: f"{least:g} min" if least else "As set",
        max_selections=6,
        placeholder="As set",
        key=form.key("min_turnarounds"),
        help="One curve each. Every terminus gets at least this long, and keeps its own minimum if that is longer.",
    )
    explanation = "The waiting that one more vehicle must save each hour. It picks the plan shown first."
    form.number("A vehicle is worth (min)", "vehicle_worth", 0, 10**6, explanation, step=50, width=190)
    form.finish = lambda values, front: (
        values
        | {
            "min_turnarounds": sorted(values["min_turnarounds"] or [0])[: None if front else 1],
            "period": values["period"] or None,
        }
    )


def _advanced(form: Form) -> None:
    periods = sorted({0, 20, 30, 60, 90, 120, 180, form.last["period"] or 0})
    labels = {period: f"{period} min" if period else "Automatic" for period in periods}
    form.choice("The timetable repeats every", "period", labels, width=346)
    explanation = "How long a vehicle may wait at a stop for connecting riders, on top of its dwell."
    form.number("Longest hold (min)", "longest_hold", 0, 15, explanation)


def _before_run(stored: Stored, _: Form) -> None:
    estimate = "" if stored.scenario.demand else " This scenario has no demand, so it will be estimated."
    text.notice(f"Press Run to compare today’s timetable with the best ones for each size of fleet.{estimate}")
    kept = (
        f"It will keep {count(len(stored.scenario.rules), 'rule')}."
        if stored.scenario.rules
        else "There are no rules yet."
    )
    text.quiet(
        f"{kept} Set single track, headways, connections or a fleet limit with the Rule tool on the Network page."
    )


def _figures(answer: Answer) -> list[str]:
    now, currency = answer.plan.figures, answer.scenario.settings.currency
    parts = [
        count(now["vehicles"], "vehicle") + against(answer, "vehicles", ",.0f"),
        f"transfer wait {now['mean_transfer_wait_min']:.1f} min" + against(answer, "mean_transfer_wait_min", ".1f"),
        f"cost {now['cost_per_hour']:,.0f} {currency} an hour" + against(answer, "cost_per_hour", ",.0f"),
    ]
    for name, words in (("mean_delay_min", "delay"), ("mean_journey_min", "journey")):
        if name in now:
            parts.insert(1, f"{words} {now[name]:.1f} min" + against(answer, name, ".1f"))
    if (gap := answer.plan.gap) is not None:
        parts.append(f"{'waiting is ' * bool(gap)}{from_the_best(gap)} with this fleet")
    return parts


@lru_cache(maxsize=8)
def _map(answer: Answer) -> dict[str, Any]:
    chart = base_map(answer.scenario)
    add_transfer_waits(chart, describe.transfer_features(answer.scenario, timetable_details.transfers(answer)))
    return picture(answer.after, chart)


PAGE = PlannerPage(
    planner="timetable",
    first_request=Request(settings={"min_turnarounds": [0, 10]}, front=True, seconds=PLAN_SECONDS),
    lacking=lambda stored: (
        "" if stored.scenario.lines else "This scenario has no lines yet, so there is nothing to timetable."
    ),
    remedies={"network": "Draw a line on the map", "import": "Import a GTFS feed"},
    settings=_settings,
    advanced=_advanced,
    methods=_METHODS,
    before_run=_before_run,
    unit=lambda _: "minutes of waiting an hour",
    today="Today’s timetable",
    badges=lambda answer: ["Plans round some headways: see Assumptions"] * answer.outcome.details["rounded"],
    overwrites="the lines’ turnarounds, and their trips in the window",
    figures=_figures,
    chart=lambda stored, answer: map_view(_map(answer), _LEGEND, view=plan_view(stored, "timetable"), height=HEIGHT),
    sections=timetable_details.SECTIONS,
)
