"""A study on a page: its key figures, maps, tables and downloads."""

from collections.abc import Callable
from functools import lru_cache, partial

import streamlit as st

from hubline.planners.base import Sheet
from hubline.studies import Study
from hubline.tabular.bundle import zip_files
from hubline.views.comparison import differences_overlay, gains_figure, winners_overlay
from hubline.views.overlay import Overlay
from hubline.wording import file_stem
from hubline_dashboard import text
from hubline_dashboard.editor.component import map_switch, map_view, plain_picture
from hubline_dashboard.widgets import HEIGHT, figure, table, tabs

_PLACE_COLUMNS = {
    "place": "Place",
    "trips_per_hour": "Trips an hour",
    "minutes_saved_per_trip": "Minutes saved on each",
    "minutes_saved_per_hour": "Minutes saved an hour",
    "newly_served_per_hour": "Trips that gain a way",
    "no_longer_served_per_hour": "Trips that lose it",
}


def report_buttons(study: Study) -> None:
    def report() -> bytes:
        from hubline.report import report_html  # it loads slowly

        return report_html(study)

    def everything() -> bytes:
        from hubline.exporters.study import study_files

        return zip_files(study_files(study))

    button, stem = partial(st.download_button, on_click="ignore", width="stretch"), file_stem(study.before.name)
    button("Report (HTML)", report, f"{stem}-report.html", "text/html")
    button("The whole study: CSV and GeoJSON (zip)", everything, f"{stem}-study.zip", "application/zip")


def headline(study: Study) -> None:
    """For a horizontal container, which may go on with buttons."""
    with st.spinner("Routing the riders"):
        comparison = study.comparison
    text.heading(comparison.headline)
    text.demand_badge(study.before, estimated=comparison.estimated)
    st.space("stretch")


@lru_cache(maxsize=8)
def _overlay(study: Study, *, changes: bool) -> Overlay:
    return differences_overlay(study.comparison.differences) if changes else winners_overlay(study.comparison)


def show(study: Study, view: str, beside: Callable[[], None] = lambda: None) -> None:
    """The maps keep their viewport for as long as `view` is the same. `beside` adds to the figures' column."""
    figures, chart = st.columns([4, 5])
    with figures:
        text.grid(["", *study.names, "Difference"], study.comparison.figure_rows())
        beside()
    with chart:
        changes = map_switch("study", ["What changes", "Who gains and loses"]) == "What changes"
        city = study.before if changes and study.before.stops else study.after
        map_view(plain_picture(city), _overlay(study, changes=changes), view=view, height=HEIGHT - 40, whole=True)
    sections: dict[str, Callable[[Study], None]] = {
        "Gains and losses": _gains,
        "Side by side": partial(_side_by_side, view=view),
        "All differences": _differences,
        "Assumptions": lambda study: text.bullets(study.comparison.notes),
    }
    tabs("study-tab", sections, study)


def _gains(study: Study) -> None:
    figure(gains_figure(study.comparison), "gains")
    table(study.comparison.places, _PLACE_COLUMNS)


def _side_by_side(study: Study, view: str) -> None:
    for column, slot, name, city in zip(
        st.columns(2), ("left", "right"), study.names, (study.before, study.after), strict=True
    ):
        with column:
            map_view(plain_picture(city), Overlay(title=name), view=f"{view}/sides", height=HEIGHT, slot=slot)


def _differences(study: Study) -> None:
    rows = ([each.name, f"{each.kind} {each.change}", each.detail] for each in study.comparison.differences)
    table(Sheet.of("name change detail", rows), {"name": "Name", "change": "Change", "detail": "Detail"})
