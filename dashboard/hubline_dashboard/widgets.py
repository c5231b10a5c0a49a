"""Tables, charts and tabs, the same on every page."""

from collections.abc import Callable, Mapping
from typing import TypeVar

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from hubline.planners.base import Sheet

HEIGHT = 430
"""Of a map or chart that has to fit on a laptop's screen, below the settings."""
_Shown = TypeVar("_Shown")


def table(sheet: Sheet, titles: Mapping[str, str]) -> None:
    frame = pd.DataFrame(list(sheet.rows), columns=list(sheet.columns))[list(titles)].rename(columns=titles)
    st.dataframe(frame.round(1), hide_index=True, placeholder="", height=min(460, 38 + 35 * max(1, len(frame))))


def figure(chart: go.Figure, key: str) -> None:
    st.plotly_chart(chart, theme=None, config={"displayModeBar": False}, key=key)


def tabs(key: str, sections: Mapping[str, Callable[[_Shown], None]], shown: _Shown) -> None:
    """Only the open one is worked out."""
    for tab, section in zip(st.tabs(list(sections), key=key, on_change="rerun"), sections.values(), strict=True):
        if tab.open:
            with tab:
                section(shown)
