"""The Pareto front of any planner."""

from collections.abc import Mapping

import plotly.graph_objects as go

from hubline.planners import get_planner, objectives_of
from hubline.planners.base import Outcome, Plan
from hubline.views.style import INK, MUTED, SERIES, as_text, new_figure

TODAY = -1
_SYMBOLS = ("circle", "square", "triangle-up", "triangle-down", "pentagon", "hexagon")


def front_figure(outcome: Outcome, shown: Plan, titles: tuple[str, str], *, height: int = 440) -> go.Figure:
    """The first objective over the second. A point's `customdata` is its index in `outcome.plans`, or TODAY."""
    planner = get_planner(outcome.planner)
    up, across = objectives_of(outcome)
    figure = new_figure(titles[1], titles[0], height=height)
    figure.add_scatter(
        x=[shown.figures[across]],
        y=[shown.figures[up]],
        mode="markers",
        marker={"size": 26, "color": "#ffe9a8", "line": {"color": INK, "width": 1.5}},
        hoverinfo="skip",
        showlegend=False,
    )

    def add(name: str, plans: dict[int, Plan], colour: str, symbol: str) -> None:
        figure.add_scatter(
            name=as_text(name),
            x=[plan.figures[across] for plan in plans.values()],
            y=[plan.figures[up] for plan in plans.values()],
            customdata=[[index] for index in plans],
            hovertext=[name if index == TODAY else planner.headline(outcome, plan) for index, plan in plans.items()],
            hoverinfo="text",
            mode="markers" if TODAY in plans else "lines+markers",
            marker={"size": 13, "color": colour, "symbol": symbol, "line": {"color": "white", "width": 1}},
            line={"color": colour, "width": 2},
        )

    for number, curve in enumerate(dict.fromkeys(plan.curve for plan in outcome.plans)):
        plans = {index: plan for index, plan in enumerate(outcome.plans) if plan.curve == curve}
        add(curve, plans, SERIES[number % len(SERIES)], _SYMBOLS[number % len(_SYMBOLS)])
    if outcome.today.figures:
        add(outcome.today.curve, {TODAY: outcome.today}, INK, "diamond")
    for name, figures in outcome.marks.items():
        marker = {"size": 12, "color": MUTED, "symbol": "x"}
        figure.add_scatter(
            name=name, x=[figures[across]], y=[figures[up]], mode="markers", marker=marker, hoverinfo="name"
        )
    figure.update_traces(unselected_marker_opacity=1)
    figure.update_layout(
        hovermode="closest",
        clickmode="event+select",
        xaxis_fixedrange=True,
        yaxis_fixedrange=True,
        legend={"itemclick": False, "itemdoubleclick": False},
    )
    values = [plan.figures[across] for plan in (*outcome.plans, outcome.today) if plan.figures]
    if all(value == round(value) for value in values) and max(values) - min(values) <= 8:
        figure.update_xaxes(dtick=1)
    return figure.update_yaxes(tickformat=",~f")


def fronts_figure(outcomes: Mapping[str, Outcome], titles: tuple[str, str], *, height: int = 440) -> go.Figure:
    """Several runs with the same objectives, by name. A run's curves share its colour."""
    figure = new_figure(titles[1], titles[0], height=height)
    for number, (name, outcome) in enumerate(outcomes.items()):
        (up, across), headline = objectives_of(outcome), get_planner(outcome.planner).headline
        for nth, curve in enumerate(dict.fromkeys(plan.curve for plan in outcome.plans)):
            plans = [plan for plan in outcome.plans if plan.curve == curve]
            figure.add_scatter(
                name=as_text(name),
                x=[plan.figures[across] for plan in plans],
                y=[plan.figures[up] for plan in plans],
                hovertext=[f"{as_text(name)}<br>{curve}: {headline(outcome, plan)}" for plan in plans],
                hoverinfo="text",
                mode="lines+markers",
                legendgroup=str(number),
                showlegend=not nth,
                marker={"size": 11, "symbol": _SYMBOLS[number % len(_SYMBOLS)]},
                line={"color": SERIES[number % len(SERIES)], "dash": "dot" if nth else "solid"},
            )
    return figure.update_layout(showlegend=True).update_yaxes(tickformat=",~f")
