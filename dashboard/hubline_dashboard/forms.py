"""A planner's settings on its page. Each widget starts from the run on show, and all together make the next request."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from hubline.planners import planner_settings
from hubline.workspace.runs import Request
from hubline.workspace.scenarios import Stored

_WIDTH = 165


class Form:
    """A widget is named after its setting. `finish` may correct the settings, given whether a front is asked for."""

    def __init__(self, planner: str, stored: Stored, last: Request) -> None:
        self.planner, self.stored, self._names = planner, stored, list[str]()
        self.last: dict[str, Any] = planner_settings(planner, last.settings).model_dump()
        self.last |= {"front": last.front, "seconds": int(last.seconds), "seed": last.seed}
        self.finish: Callable[[dict[str, Any], bool], dict[str, Any]] = lambda values, _: values

    def key(self, name: str) -> str:
        self._names += [name] * (name not in self._names)
        return f"{self.planner}-{self.stored.id}-{name}"

    def value(self, name: str) -> Any:
        return st.session_state.get(f"{self.planner}-{self.stored.id}-{name}", self.last[name])

    def number(
        self,
        label: str,
        name: str,
        low: float,
        high: float,
        explanation: str | None = None,
        *,
        usual: object = None,
        **options: Any,
    ) -> None:
        """Whole if `low` is. With a `usual` value to show in its place, it may be left blank."""
        kind, last = type(low), self.last[name]
        options = {"width": _WIDTH, "format": "%g" if kind is float else "%d"} | options
        key = self.key(name)
        if usual is not None:
            st.session_state.setdefault(key, None if last is None else kind(last))
            st.number_input(label, low, kind(high), None, key=key, help=explanation, placeholder=str(usual), **options)
        else:
            st.number_input(
                label, low, kind(high), min(max(kind(last), low), kind(high)), key=key, help=explanation, **options
            )

    def choice(
        self, label: str, name: str, labels: Mapping[Any, str], explanation: str | None = None, **options: Any
    ) -> None:
        values = list(labels)
        index = values.index(self.last[name]) if self.last[name] in values else 0
        st.selectbox(label, values, index, labels.__getitem__, key=self.key(name), help=explanation, **options)

    def toggle(self, label: str, name: str, explanation: str | None = None) -> None:
        st.toggle(label, self.last[name], key=self.key(name), help=explanation)

    def request(self) -> Request:
        values = {name: self.value(name) for name in self._names}
        rest = {name: values.pop(name) for name in ("front", "seconds", "seed")}
        settings = planner_settings(self.planner, self.finish(values, rest["front"]))
        return Request(settings=settings.model_dump(mode="json"), **rest)
