"""Let a tab's events take turns, so that none breaks off the callback of the one before."""

import asyncio
from contextlib import suppress

from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

_LONGEST_TURN_SECONDS = 15


class InTurn:
    """Streamlit stops a run as soon as the next event arrives, and never calls that run's callback again. A click or a
    table's edit would thus be lost whenever another follows closely, or the server is slow.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "websocket":
            tab = _Tab(receive, send)
            receive, send = tab.receive, tab.send
        await self._app(scope, receive, send)


class _Tab:
    """A turn ends when the run sends its list of pages, which comes after its callbacks and before any slow work. If a
    callback fails, it ends with the run.
    """

    def __init__(self, receive: Receive, send: Send) -> None:
        self._receive, self._send = receive, send
        self._started, self._free = False, asyncio.Event()
        self._free.set()

    async def receive(self) -> Message:
        message = await self._receive()
        if _runs_the_page(message.get("bytes") or b""):
            with suppress(TimeoutError):
                await asyncio.wait_for(self._free.wait(), _LONGEST_TURN_SECONDS)
            self._started = False
            self._free.clear()
        return message

    async def send(self, message: Message) -> None:
        if not self._free.is_set() and message.get("bytes"):
            kind = ForwardMsg.FromString(message["bytes"]).WhichOneof("type")
            self._started |= kind == "new_session"
            if self._started and kind in ("navigation", "script_finished"):
                self._free.set()
        await self._send(message)


def _runs_the_page(frame: bytes) -> bool:
    """The run of a mere fragment, such as a progress bar, stops nothing. What cannot be read is left to Streamlit."""
    with suppress(Exception):
        asked = BackMsg.FromString(frame)
        return asked.HasField("rerun_script") and not asked.rerun_script.fragment_id
    return False
