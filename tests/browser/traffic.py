"""What a page still waits for, as told by the messages that it sends and gets."""

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg


class Traffic:
    """Streamlit's own sign of a running page comes on only when the server answers, and so cannot tell a slow server
    from an idle one. `runs` counts the runs that the page has asked for, but for those of a progress bar.
    """

    def __init__(self, page):
        self.runs, self._asked, self._running, self._requests = 0, 0, True, set()
        page.on("websocket", self._connected)
        page.on("request", lambda request: self._requests.add(request))
        for end in ("requestfinished", "requestfailed"):
            page.on(end, lambda request: self._requests.discard(request))

    @property
    def busy(self):
        return bool(self._asked or self._running or self._requests)

    def _connected(self, socket):
        self._asked, self._running = 0, True
        self._requests.clear()  # those of a page that was left may never be reported as ended
        socket.on("framesent", self._sent)
        socket.on("framereceived", self._got)

    def _sent(self, frame):
        message = BackMsg.FromString(frame)
        if message.HasField("rerun_script") and not message.rerun_script.is_auto_rerun:
            self.runs, self._running = self.runs + 1, True
            self._asked += not message.rerun_script.fragment_id

    def _got(self, frame):
        message = ForwardMsg.FromString(frame)
        if message.HasField("new_session") and self._asked:
            self._asked, self._running = self._asked - 1, True
        elif message.HasField("script_finished") and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
            self._running = False
