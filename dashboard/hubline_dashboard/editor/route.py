"""The map editor's line to the workspace. It belongs to the scripts in `assets/`, and is no public interface.

The browser sends its queue of steps and the revision that it has. It gets an answer for each step, and the rows that
have changed since. Going round Streamlit's reruns keeps quick edits in order, and lets them arrive after a page change.
"""

from typing import Any, Literal

from pydantic import BaseModel, Field, ValidationError
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response

from hubline.errors import ConflictError, InputError
from hubline.scenario.edits import parse_edit
from hubline.workspace.database import WorkspaceError
from hubline.workspace.scenarios import Stamp
from hubline_dashboard.editor import payload
from hubline_dashboard.store import workspace

_REDRAWS_EVERYTHING = {"settings", "streets", "areas"}
_LARGEST_ID = 2**62


class _Step(BaseModel):
    kind: Literal["edit", "undo", "redo", "preview"]
    token: str
    author: str
    seen: int = Field(ge=0, le=_LARGEST_ID)
    edit: dict[str, Any] = {}


class _Message(BaseModel):
    have: int | None = Field(ge=0, le=_LARGEST_ID)
    steps: list[_Step]


async def sync(request: Request) -> Response:
    # A page from another site cannot send this header without a permission that this server never gives.
    if request.headers.get("x-hubline") != "editor":
        return PlainTextResponse("This address is for Hubline's own map editor.", 403)
    try:
        message = _Message.model_validate_json(await request.body())
    except ValidationError:
        return PlainTextResponse("This page is out of date. Reload it.", 400)
    return await run_in_threadpool(_answer, min(request.path_params["scenario"], _LARGEST_ID), message)


def _answer(key: int, message: _Message) -> Response:
    try:
        replies = [_take(key, step) for step in message.steps]
        refused = any("error" in reply for reply in replies)
        return JSONResponse({"replies": replies, **_state(key, None if refused else message.have)})
    except ConflictError as error:
        return PlainTextResponse(str(error), 410)
    except WorkspaceError as error:
        return PlainTextResponse(str(error), 503)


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
    scenarios = workspace().scenarios
    stored = scenarios.load(key)
    state: dict[str, Any] = {"revision": stored.revision, "undo": stored.undo, "redo": stored.redo}
    if have == stored.revision:
        return state
    state["totals"] = payload.totals(stored.scenario)
    if have is not None and have < stored.revision:
        touched = scenarios.touched(key, have, stored.revision)
        if _REDRAWS_EVERYTHING.isdisjoint(part for part, _ in touched):
            return state | {"tables": payload.changed_rows(stored.scenario, touched)}
    return state | payload.whole_map(stored.scenario)
