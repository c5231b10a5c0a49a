"""Text on the page. Whatever may hold a user's words goes through here, never through Markdown."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Literal

import streamlit as st

from hubline.scenario.model import Scenario

Kind = Literal["info", "success", "warning", "error"]


def notice(message: str, kind: Kind = "info") -> None:
    role = "alert" if kind in ("warning", "error") else "status"
    st.html(f'<div class="hl-notice hl-{kind}" role="{role}">{escape(message)}</div>')


def heading(words: str) -> None:
    st.html(f'<h2 class="hl-heading">{escape(words)}</h2>', width="content")


def quiet(words: str) -> None:
    st.html(f'<p class="hl-quiet">{escape(words)}</p>')


def strong(words: str) -> None:
    st.html(f'<p class="hl-strong">{escape(words)}</p>')


def badge(words: str) -> None:
    st.html(f'<span class="hl-badge">{escape(words)}</span>', width="content")


def demand_badge(scenario: Scenario, *, estimated: bool) -> None:
    if estimated or scenario.settings.fictional:
        badge("Estimated demand" if estimated else "Synthetic demand")


def grid(titles: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """A small table of text, with figures in all but its first column."""

    def row(cells: Sequence[str], tag: str) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    st.html(f'<table class="hl-grid">{row(titles, "th")}{"".join(row(cells, "td") for cells in rows)}</table>')


def bullets(items: Iterable[object]) -> None:
    st.html(f'<ul class="hl-bullets">{"".join(f"<li>{escape(str(item))}</li>" for item in items)}</ul>')
