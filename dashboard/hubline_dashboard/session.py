"""What one browser tab is looking at. The address holds it too, so that a reload comes back to the same place."""

import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import streamlit as st

from hubline.clock import format_window, parse_window
from hubline.errors import HublineError
from hubline.scenario.edits import ChangeSettings, Edit
from hubline.workspace.database import WorkspaceError
from hubline.workspace.scenarios import Stamp, Stored
from hubline_dashboard import text
from hubline_dashboard.store import workspace
from hubline_dashboard.widgets import day_type_names


def author() -> str:
    return str(st.session_state.setdefault("author", uuid.uuid4().hex))


def remember_pages(pages: Mapping[str, Any]) -> None:
    st.session_state["pages"] = pages


def page(path: str) -> Any:
    return st.session_state["pages"][path]


def number_in_address(name: str) -> int | None:
    try:
        return int(st.query_params.get(name, "")[:12])
    except ValueError:
        return None


def open_scenario(key: int) -> None:
    with suppress(WorkspaceError):  # on a full disk, scenarios can still be opened
        workspace().scenarios.mark_opened(key)
    st.session_state["scenario"] = key
    st.query_params.from_dict({"scenario": str(key)})


def open_in_editor(key: int) -> None:
    open_scenario(key)
    st.switch_page(page("network"), query_params={"scenario": str(key)})


def current_key(names: Mapping[int, str]) -> int | None:
    wanted = st.session_state.get("scenario") or number_in_address("scenario")
    if wanted is not None and wanted not in names and names:
        tell("The scenario that was open here has been deleted. This is another one.", "warning")
    if (key := wanted if wanted in names else next(iter(names), None)) is not None:
        st.session_state["scenario"] = key
        if number_in_address("scenario") != key:
            st.query_params["scenario"] = str(key)
    return key


def choose_scenario() -> Stored:
    """Show the scenario switch and the window, and return the scenario chosen.

    Without any scenario, say how to get one, and stop the page.
    """
    names = workspace().scenarios.names()
    if (key := current_key(names)) is None:
        text.notice("There is no scenario yet.")
        st.page_link(page("import"), label="Import a GTFS feed")
        st.page_link(page("scenarios"), label="Start from the example city, or from nothing")
        st.stop()
    st.session_state["scenario_switch"] = key
    st.selectbox(
        "Scenario",
        sorted(names),
        format_func=names.__getitem__,
        key="scenario_switch",
        on_change=lambda: open_scenario(st.session_state["scenario_switch"]),
        label_visibility="collapsed",
        width=250,
    )
    stored = workspace().scenarios.load(key)
    _choose_window(stored)
    return stored


def _choose_window(stored: Stored) -> None:
    """The day type and the hours being planned. Choosing others is an edit of the scenario."""
    window = stored.scenario.window
    names = day_type_names(stored.scenario)
    hours = format_window(window.start, window.end)
    # The fields get new keys with each window and each try. They thus follow an undo or another tab, drop what was
    # refused, and yet keep what is being typed.
    tries = st.session_state.setdefault("window_tries", {"day": 0, "hours": 0})
    day_key = f"window-day-{stored.id}-{tries['day']}-{hash((window.day_type, *names.items()))}"
    hours_key = f"window-hours-{stored.id}-{tries['hours']}-{hours}"

    def save(field: str) -> None:
        tries["day" if field == day_key else "hours"] += 1
        chosen = st.session_state[field]
        try:
            if field == day_key:
                apply(stored, ChangeSettings(values={"day_type": chosen}))
            else:
                start, end = parse_window(chosen)
                apply(stored, ChangeSettings(values={"start": start, "end": end}))
            st.session_state["window_is_new"] = True
        except HublineError as error:
            st.session_state["window_problem"] = str(error)

    def options(field: str) -> dict[str, Any]:
        return {"key": field, "on_change": save, "args": (field,), "label_visibility": "collapsed", "width": 140}

    with st.container(horizontal=True, gap="xsmall", width="content", key="window"):
        st.selectbox("Day type", names, list(names).index(window.day_type), names.__getitem__, **options(day_key))
        st.text_input("Hours being planned", hours, icon=":material/schedule:", **options(hours_key))
        if problem := st.session_state.pop("window_problem", None):
            text.notice(problem, "error")


def take_window_change() -> bool:
    """Whether the window has been changed in the header since this was last asked."""
    return bool(st.session_state.pop("window_is_new", False))


def tell(message: str, kind: text.Kind = "success") -> None:
    """Keep a message for `show_messages`, which may be in the next run of the page."""
    st.session_state.setdefault("messages", []).append((message, kind))


def show_messages() -> None:
    # A container keeps the place of what follows, so that a message does not make the map load again.
    with st.container(key="messages"):
        for message, kind in st.session_state.pop("messages", []):
            text.notice(message, kind)


@contextmanager
def telling_errors() -> Iterator[None]:
    try:
        yield
    except HublineError as error:
        tell(str(error), "error")


def apply(stored: Stored, edit: Edit) -> None:
    """`stored` is what the user was looking at."""
    workspace().scenarios.apply(stored.id, edit, Stamp(author(), stored.revision))


def submit(stored: Stored, make_edit: Callable[[], Edit], *, done: str) -> None:
    """Make an edit from a widget's callback, and say how it went."""
    with telling_errors():
        apply(stored, make_edit())
        tell(done)
