"""Text on the page. Whatever may hold a user's words goes through here, never through Markdown."""

from collections.abc import Iterable
from html import escape
from typing import Literal

import streamlit as st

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


def bullets(items: Iterable[object]) -> None:
    st.html(f'<ul class="hl-bullets">{"".join(f"<li>{escape(str(item))}</li>" for item in items)}</ul>')
