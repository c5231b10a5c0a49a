"""A journey as a list of its legs."""

from collections.abc import Callable
from html import escape

import streamlit as st

from hubline.routing.journeys import Journey, Leg
from hubline.scenario.model import Scenario
from hubline.views.overlay import leg_colour
from hubline.wording import count

_WAYS = {"walk": "Walk", "bike": "Shared bike", "shuttle": "Shuttle", "bus": "Bus", "rail": "Rail"}


def headline(journey: Journey) -> str:
    how = (
        "on foot" if not journey.rides else count(journey.transfers, "transfer") if journey.transfers else "no transfer"
    )
    return f"{journey.minutes:.0f} min, {how}"


def show(scenario: Scenario, journey: Journey, clock: Callable[[int], str]) -> None:
    """`clock` writes the whole minute at which a leg starts."""
    legs = [leg for leg in journey.legs if leg.kind != "walk" or leg.end - leg.start >= 0.1]
    items = "".join(f"<li><time>{clock(round(leg.start))}</time>{_item(scenario, leg)}</li>" for leg in legs)
    st.html(
        f'<ol class="hl-legs">{items}<li><time>{clock(round(journey.legs[-1].end))}</time><i></i>Arrive at B</li></ol>'
    )


def _item(scenario: Scenario, leg: Leg) -> str:
    what = f"{scenario.lines[leg.line].name} towards {leg.towards}" if leg.line else _WAYS[leg.kind]
    detail = f"{max(1, round(leg.end - leg.start))} min to {leg.to or 'B'}"
    colour, opacity = leg_colour(scenario, leg.line, leg.kind), 0.35 if leg.kind == "walk" else 1
    bar = f'<i style="background: {colour}; opacity: {opacity}"></i>'
    return f"{bar}<span>{escape(what)}<small>{escape(detail)}</small></span>"
