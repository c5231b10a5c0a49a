"""A study as one HTML file that opens without Hubline or the internet, and prints."""

import datetime
from collections import Counter
from collections.abc import Iterator
from importlib.resources import files
from itertools import count as counting
from pathlib import Path
from typing import Any

import folium
import jinja2
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs
from xstatic.pkg import leaflet

from hubline.clock import format_period
from hubline.exporters.columns import meaning_of
from hubline.planners import get_planner, objectives_of
from hubline.report.maps import still_map
from hubline.scenario.model import Scenario
from hubline.studies import Step, Study
from hubline.studies.differences import Difference, differences
from hubline.views.comparison import differences_overlay, gains_figure, winners_overlay
from hubline.views.front import front_figure
from hubline.views.maps import WAIT_CLASSES, add_transfer_waits, map_script
from hubline.views.overlay import Key, Overlay
from hubline.wording import count, from_the_best

_LISTED_PLACES, _LISTED_DIFFERENCES = 5, 40
_WIDTH = 700


def report_html(study: Study) -> bytes:
    comparison, before, parts = study.comparison, study.before, _Parts()
    places: list[dict[str, Any]] = comparison.places.records()
    labels = {"Fictional city": before.settings.fictional, "Estimated demand": comparison.estimated}
    settings = before.settings
    template = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined).from_string(
        files(__package__).joinpath("report.html").read_text("utf-8")
    )
    return template.render(
        title=before.name if before.name == study.after.name else f"{before.name} and {study.after.name}",
        when=format_period(settings.date, settings.start, settings.end),
        made=datetime.date.today(),
        labels=[label for label, applies in labels.items() if applies],
        names=study.names,
        comparison=comparison,
        currency=settings.currency,
        changes=parts.map(before, differences_overlay(comparison.differences)),
        totals=_totals(comparison.differences),
        listed=[each for each in comparison.differences if each.kind != "stop" or each.change == "changed"][
            :_LISTED_DIFFERENCES
        ],
        winners=parts.map(study.after, winners_overlay(comparison)),
        gains=parts.chart(gains_figure(comparison, height=260)),
        best=[row for row in places[:_LISTED_PLACES] if row["minutes_saved_per_hour"] > 0],
        worst=[row for row in places[::-1][:_LISTED_PLACES] if row["minutes_saved_per_hour"] < 0],
        steps=[_step(step, parts, alone=len(study.steps) == 1) for step in study.steps],
        skipped={get_planner(name).title: why for name, why in study.skipped.items()},
        assumptions=[*comparison.notes, *_rates(before)],
        sources=list(dict.fromkeys((*settings.notes, *study.after.settings.notes))),
        has_streets=bool(before.streets or study.after.streets) and not settings.fictional,
        leaflet_css=Markup(Path(leaflet.BASE_DIR, "leaflet.css").read_text("utf-8")),
        leaflet_js=Markup(Path(leaflet.BASE_DIR, "leaflet.js").read_text("utf-8").partition("//# sourceMappingURL")[0]),
        plotly_js=Markup(get_plotlyjs()),
    ).encode()


class _Parts:
    """Numbers the maps and charts. Their own libraries escape the text in them."""

    def __init__(self) -> None:
        self._numbers = counting(1)

    def map(self, scenario: Scenario, overlay: Overlay, chart: folium.Map | None = None) -> dict[str, Any]:
        drawn, key = map_script(chart or still_map(scenario, overlay)), f"map-{next(self._numbers)}"
        script = drawn["script"].replace(f'"{drawn["name"]}"', f'"{key}"')
        return {"id": key, "script": Markup(script), "title": overlay.title, "legend": overlay.legend}

    def chart(self, figure: go.Figure) -> Markup:
        options = {"include_plotlyjs": False, "full_html": False, "config": {"displayModeBar": False}}
        figure.update_layout(width=_WIDTH, font_family="system-ui, sans-serif")
        return Markup(figure.to_html(div_id=f"chart-{next(self._numbers)}", **options))


def _totals(found: list[Difference]) -> list[str]:
    totals = Counter((each.kind, each.change) for each in found if each.kind != "data")
    return [f"{count(number, kind)} {change}" for (kind, change), number in totals.items()]


def _rates(scenario: Scenario) -> Iterator[str]:
    for mode in (scenario.modes[key] for key in sorted({line.mode for line in scenario.lines.values()})):
        yield (
            f"The mode “{mode.id}” costs {mode.cost_per_hour:g} a vehicle-hour and {mode.cost_per_km:g} a km, "
            f"for {count(mode.capacity, 'place')}."
        )


def _step(step: Step, parts: _Parts, *, alone: bool) -> dict[str, Any]:
    """The map of a plan that stands `alone` would repeat the study's."""
    outcome, plan, planner = step.outcome, step.plan, get_planner(step.outcome.planner)
    up, across = (planner.axes[name] for name in objectives_of(outcome))

    def shown(value: float | None) -> str:
        return "–" if value is None else f"{value:,.{0 if abs(value) >= 100 or value == round(value) else 2}f}"

    drawn = None
    features = planner.features(step.scenario, outcome, plan) if outcome.planner == "timetable" else ()
    if transfers := [each for each in features if each.layer == "transfer"]:
        key = Overlay(
            title="Transfers: size shows riders, colour their mean wait",
            legend=[Key(c, name) for _, c, name in WAIT_CLASSES],
        )
        add_transfer_waits(chart := still_map(step.scenario, key), transfers)
        drawn = parts.map(step.scenario, key, chart)
    elif not alone:
        drawn = parts.map(
            step.scenario, differences_overlay(differences(step.scenario, plan.edit.apply(step.scenario)))
        )
    return {
        "title": planner.title,
        "question": planner.question,
        "headline": planner.headline(outcome, plan),
        "proof": ""
        if plan.gap is None or plan.gap >= 1
        else f"In its own model, this plan is {from_the_best(plan.gap)}.",
        "warnings": plan.warnings,
        "figures": [
            (meaning_of(name), shown(outcome.today.figures.get(name)), shown(value))
            for name, value in plan.figures.items()
        ],
        "front": len(outcome.plans) > 1 and parts.chart(front_figure(outcome, plan, (up, across), height=340)),
        "map": drawn,
        "notes": outcome.notes,
    }
