"""The page for scheduling vehicles."""

from functools import lru_cache

import streamlit as st

from hubline.evaluation.operations import operations
from hubline.planners.vehicles import describe
from hubline.planners.vehicles.front import UNSHIFTED
from hubline.planners.vehicles.legs import VehicleDay
from hubline.planners.vehicles.planner import lacking
from hubline.planners.vehicles.settings import EXPLORED_SHIFT_MIN
from hubline.scenario.model import Scenario
from hubline.views import vehicles as views
from hubline.wording import count
from hubline.workspace.scenarios import Stored
from hubline_dashboard import session, text
from hubline_dashboard.editor.component import plan_map
from hubline_dashboard.forms import Form
from hubline_dashboard.planner_page import PlannerPage, against
from hubline_dashboard.runs import Answer
from hubline_dashboard.widgets import HEIGHT, table

# A Gantt chart with more rows is slow to draw, and no longer fits in the mind. Larger fleets come in pages.
_BLOCKS_PER_CHART = 120
_CHOOSER_HEIGHT = 56
_BLOCK_COLUMNS = {
    "block": "Block",
    "mode": "Mode",
    "depot": "Depot",
    "start": "From",
    "end": "Until",
    "trips": "Trips",
    "lines": "Lines",
    "service_hours": "Service (h)",
    "km": "Distance (km)",
    "empty_km": "Empty (km)",
}
_LEG_COLUMNS = {
    "departure": "Leaves",
    "arrival": "Arrives",
    "activity": "What",
    "line": "Line",
    "from": "From",
    "to": "To",
    "km": "Distance (km)",
    "shift_min": "Shifted (min)",
}
_DEPOT_COLUMNS = {
    "depot": "Depot",
    "depot_capacity": "Holds",
    "blocks": "Vehicles",
    "depot_km": "Driving there and back (km a day)",
}


def _settings(form: Form) -> None:
    explanation = "Blank keeps each line’s turnarounds, and allows every link that today’s blocks make."
    form.number("Least layover (min)", "layover_min", 0.0, 60, explanation, usual="As today", step=1.0)
    explanation = "How far a bus can go in a day. Blank is no limit."
    form.number("Battery range (km)", "range_km", 1.0, 5000, explanation, usual="No limit", step=10.0)
    explanation = (
        "How much earlier or later a trip may start. Blank recommends the plan that keeps the timetable, "
        f"and shows what up to {EXPLORED_SHIFT_MIN} minutes would gain."
    )
    form.number("Trips may shift (min)", "shift_min", 0, 15, explanation, usual="Compare", width=175)
    form.toggle("Change lines", "change_lines", "Whether a vehicle may serve several lines in its day.")


def _advanced(form: Form) -> None:
    form.toggle("Empty runs", "empty_running", "Whether a vehicle may drive empty from one trip to the next.")
    form.number("Longest (min)", "longest_empty_min", 0.0, 600, "Of an empty run.", usual="No limit", step=5.0)
    form.number("Speed (km/h)", "empty_kmh", 5.0, 120, "Of an empty run.", step=5.0)


def _before_run(stored: Stored, _: Form) -> None:
    scenario = stored.scenario
    today = operations(scenario).total
    spare = sum(map(scenario.days[scenario.window.day_type].spare, scenario.modes))
    text.notice(
        f"Today, {count(today.trips_per_day, 'trip')} take {count(today.peak_vehicles, 'vehicle')} at the peak"
        f"{f', and {spare:,} more over the day' if spare else ''}. "
        "Press Run to find the fewest vehicles for the whole day."
    )
    _depot_link(scenario)
    plan_map(stored, scenario, views.depots_overlay(scenario), "vehicles", height=HEIGHT)


def _depot_link(scenario: Scenario) -> None:
    verb = "Move or add" if scenario.depots else "Place"
    st.page_link(session.page("network"), label=f"{verb} depots on the Network page")


def _figures(answer: Answer) -> list[str]:
    now = answer.plan.figures
    cost = f"{now['cost_per_year']:,.0f} {answer.scenario.settings.currency}".strip()
    parts = [
        f"{cost} a year{against(answer, 'cost_per_year', ',.0f')}",
        f"{now['empty_km_per_day']:,.0f} km empty{against(answer, 'empty_km_per_day', ',.0f')}",
    ]
    if now["trips_shifted"]:
        parts.append(f"{count(now['trips_shifted'], 'trip')} shifted")
    blocks = count(now["blocks"], "block") + against(answer, "blocks", ",.0f")
    if answer.plan.curve == UNSHIFTED:
        bound = answer.outcome.details["fleet_bound"]
        blocks += ", the proven least" if now["blocks"] == bound else f", where at least {bound:,} are needed"
        blocks += " at these times"
    return [*parts, blocks]


@lru_cache(maxsize=8)
def _days(answer: Answer) -> dict[str, VehicleDay]:
    """By block id."""
    return {day.block.id: day for day in describe.days_of(answer.after, answer.outcome)}


def _block_key(answer: Answer) -> str:
    return f"block-{answer.run}-{answer.index}"


def _chosen_day(answer: Answer) -> VehicleDay:
    days = _days(answer)
    return days.get(st.session_state.get(_block_key(answer), "")) or next(iter(days.values()))


def _block_on_the_map(stored: Stored, answer: Answer) -> None:
    days = _days(answer)
    st.selectbox(
        "Block",
        days,
        format_func=lambda block: views.block_words(days[block]),
        key=_block_key(answer),
        label_visibility="collapsed",
    )
    overlay = views.block_overlay(answer.scenario, _chosen_day(answer))
    plan_map(stored, answer.scenario, overlay, "vehicles", height=HEIGHT - _CHOOSER_HEIGHT)


def _gantt(answer: Answer) -> None:
    days = list(_days(answer).values())
    first = 0
    if len(days) > _BLOCKS_PER_CHART:
        first = st.selectbox(
            "Vehicles",
            range(0, len(days), _BLOCKS_PER_CHART),
            format_func=lambda first: f"{first + 1:,} to {min(first + _BLOCKS_PER_CHART, len(days)):,}",
            width=200,
        )
    key = f"gantt-{answer.run}-{answer.index}"

    def choose_clicked_block() -> None:
        for point in st.session_state[key]["selection"]["points"]:
            st.session_state[_block_key(answer)] = point["customdata"][0]

    text.quiet("Each row is a vehicle, with trips in their lines’ colours and empty drives dark. Click one to map it.")
    st.plotly_chart(
        views.gantt_figure(days[first : first + _BLOCKS_PER_CHART], _chosen_day(answer)),
        key=key,
        on_select=choose_clicked_block,
        selection_mode="points",
        theme=None,
        config={"displayModeBar": False},
    )


def _one_block(answer: Answer) -> None:
    day = _chosen_day(answer)
    text.strong(views.block_words(day))
    table(describe.legs_sheet([day], describe.planned_starts(answer.scenario, answer.outcome)), _LEG_COLUMNS)


def _depots(answer: Answer) -> None:
    if answer.scenario.depots:
        table(describe.depots_sheet(answer.scenario, list(_days(answer).values())), _DEPOT_COLUMNS)
    else:
        text.quiet("This scenario has no depot, so vehicles begin and end their days at their terminals.")
    _depot_link(answer.scenario)


PAGE = PlannerPage(
    planner="vehicles",
    lacking=lambda stored: lacking(stored.scenario),
    remedies={"network": "Draw lines", "import": "Import a GTFS feed"},
    settings=_settings,
    advanced=_advanced,
    methods={"auto": "Network flow, then annealing"},
    before_run=_before_run,
    unit=lambda _: "",
    today="Today’s blocks",
    overwrites="the blocks, depots and starts of that day type’s trips",
    figures=_figures,
    chart=_block_on_the_map,
    sections={
        "Gantt chart": _gantt,
        "Blocks": lambda answer: table(describe.blocks_sheet(list(_days(answer).values())), _BLOCK_COLUMNS),
        "This block’s day": _one_block,
        "Depots": _depots,
    },
)
