"""The map editor's line to the workspace. It belongs to the scripts in `assets/`, and is no public interface.

The browser sends its queue of steps and the revision that it has. It gets an answer for each step, and the rows that
have changed since. Going round Streamlit's reruns keeps quick edits in order, and lets them arrive after a page change.
"""

from collections.abc import Callable
from typing import Any, Literal

from pydantic import BaseModel, Field, ValidationError
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from hubline.errors import ConflictError, InputError
from hubline.scenario.edits import parse_edit
from hubline.workspace.database import WorkspaceError
from hubline.workspace.scenarios import Stamp
from hubline_dashboard.editor.line_day import line_day
from hubline_dashboard.store import service_of, workspace

_REDRAWS_EVERYTHING = {"streets", "areas"}
_LARGEST_ID = 2**62
# Streamlit's socket has Nagle's algorithm on. On a connection that stays open, a short answer would wait 40 ms for the
# browser to acknowledge its headers.
SENT_AT_ONCE = {"connection": "close"}


class _Step(BaseModel):
    kind: Literal["edit", "undo", "redo", "preview"]
    token: str
    author: str
    seen: int = Field(ge=0, le=_LARGEST_ID)
    edit: dict[str, Any] = {}


class _Message(BaseModel):
    have: int | None = Field(ge=0, le=_LARGEST_ID)
    steps: list[_Step]


class _RidersMessage(BaseModel):
    loads: bool


class _DayMessage(BaseModel):
    line: str
    day_type: str
    trips: bool


def _route(name: str, answer: Callable[[int, bytes], dict[str, Any]]) -> Route:
    async def endpoint(request: Request) -> Response:
        # A page from another site cannot send this header without a permission that this server never gives.
        if request.headers.get("x-hubline") != "editor":
            return PlainTextResponse("This address is for Hubline's own map editor.", 403)
        key, body = min(request.path_params["scenario"], _LARGEST_ID), await request.body()
        try:
            return await run_in_threadpool(lambda: JSONResponse(answer(key, body), headers=SENT_AT_ONCE))
        except ValidationError as error:
            if error.title not in (_Message.__name__, _RidersMessage.__name__, _DayMessage.__name__):
                raise
            return PlainTextResponse("This page is out of date. Reload it.", 400)
        except ConflictError as error:
            return PlainTextResponse(str(error), 410)
        except WorkspaceError as error:
            return PlainTextResponse(str(error), 503)

    return Route(f"/_hubline/{name}/{{scenario:int}}", endpoint, methods=["POST"])


def routes() -> list[Route]:
    answers = {"sync": _sync, "riders": _riders, "figures": _figures, "baseline": _set_baseline, "day": _day}
    return [_route(name, answer) for name, answer in answers.items()]


def _sync(key: int, body: bytes) -> dict[str, Any]:
    message = _Message.model_validate_json(body)
    replies = [_take(key, step) for step in message.steps]
    refused = any("error" in reply for reply in replies)
    return {"replies": replies, **_state(key, None if refused else message.have)}


def _riders(key: int, body: bytes) -> dict[str, Any]:
    """A request of its own, so that edits never wait for it."""
    from hubline_dashboard.editor import payload

    revision = workspace().scenarios.load(key).revision
    service = service_of(key, revision)
    about = {"notes": service.notes, "estimated": service.estimated}
    loads = payload.loads(service) if _RidersMessage.model_validate_json(body).loads else None
    return {"revision": revision, "figures": service.figures, "loads": loads, **about}


def _figures(key: int, body: bytes) -> dict[str, Any]:
    """The figures of operation. As with the riders', no edit waits for them."""
    from hubline_dashboard.editor.figures import live_figures

    return live_figures(workspace().scenarios.load(key))


def _set_baseline(key: int, body: bytes) -> dict[str, Any]:
    workspace().scenarios.set_baseline(key)
    return {}


def _day(key: int, body: bytes) -> dict[str, Any]:
    """One line's day. It has no `directions` if the line or the day type has been deleted meanwhile."""
    message = _DayMessage.model_validate_json(body)
    stored = workspace().scenarios.load(key)
    answer = {"revision": stored.revision, "line": message.line, "day_type": message.day_type}
    line = stored.scenario.lines.get(message.line)
    if line is None or message.day_type not in stored.scenario.days:
        return answer | {"directions": {}, "pattern_trips": []}
    return answer | line_day(stored.scenario, line, message.day_type, with_trips=message.trips)


def _take(key: int, step: _Step) -> dict[str, Any]:
    scenarios, stamp = workspace().scenarios, Stamp(step.author, step.seen, step.token)
    try:
        if step.kind == "preview":
            return {"effects": parse_edit(step.edit).effects(scenarios.load(key).scenario)}
        if step.kind == "edit":
            scenarios.apply(key, parse_edit(step.edit), stamp)
        else:
            scenarios.step(key, step.kind, stamp)
    except InputError as error:
        return {"error": " ".join(f"{issue.problem} {issue.remedy}".strip() for issue in error.issues)}
    except ConflictError as error:
        return {"error": str(error)}
    return {}


def _state(key: int, have: int | None) -> dict[str, Any]:
    from hubline_dashboard.editor import payload  # it loads while the browser does, not before the server listens

    scenarios = workspace().scenarios
    stored = scenarios.load(key)
    state: dict[str, Any] = {
        "revision": stored.revision,
        "baseline": stored.baseline,
        "undo": stored.undo,
        "redo": stored.redo,
    }
    if have == stored.revision:
        return state
    state["calendar"] = payload.calendar(stored.scenario)
    if have is not None and have < stored.revision:
        touched = scenarios.touched(key, have, stored.revision)
        if not _may_change_the_base_map({part for part, _ in touched}):
            return state | {"tables": payload.changed_rows(stored.scenario, touched)}
    return state | payload.whole_map(stored.scenario)


def _may_change_the_base_map(parts: set[str]) -> bool:
    """The settings say whether a city is fictional or schematic, but only an import of more than these changes that."""
    return not _REDRAWS_EVERYTHING.isdisjoint(parts) or parts > {"settings"}
