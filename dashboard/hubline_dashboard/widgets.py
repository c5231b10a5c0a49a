"""Tables, charts, tabs and lists to choose from, the same on every page."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from hubline.planners.base import Sheet
from hubline.scenario.days import in_order
from hubline.scenario.model import Line, Scenario
from hubline.wording import natural_order

HEIGHT = 430
"""Of a map or chart that has to fit on a laptop's screen, below the settings."""
_Shown = TypeVar("_Shown")
_Key = TypeVar("_Key")


def told_apart(labels: Mapping[_Key, str]) -> dict[_Key, str]:
    """A list tells its choices by their labels alone, so namesakes get their ids, or else numbers."""
    namesakes, taken, apart = Counter(labels.values()), set(labels.values()), {}
    for key, name in labels.items():
        label, number = f"{name} ({key})" if namesakes[name] > 1 and isinstance(key, str) else name, 0
        while namesakes[name] > 1 and label in taken:
            label = f"{name} ({(number := number + 1)})"
        taken.add(label)
        apart[key] = label
    return apart


def choose_line(scenario: Scenario, key: str) -> Line:
    names = told_apart({line.id: line.name for line in scenario.lines_by_name()})
    return scenario.lines[st.selectbox("Line", names, format_func=names.__getitem__, width=400, key=key)]


def stop_names(scenario: Scenario, keys: Iterable[str]) -> dict[str, str]:
    stops = sorted((scenario.stops[key] for key in keys), key=lambda stop: (natural_order(stop.name), stop.id))
    return told_apart({stop.id: stop.name for stop in stops})


def day_type_names(scenario: Scenario) -> dict[str, str]:
    return told_apart({day.id: day.name for day in in_order(scenario.days)})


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
