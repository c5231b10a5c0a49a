"""The clicks on a plan's map, each handled once and in order."""

import threading
from collections.abc import Callable, Iterable, Sequence


class Clicks:
    """The browser sends its latest clicks again with each new one.

    Streamlit then starts a second run of the page at once, and breaks off the first when that next uses the session's
    state. So the runs take turns, and a click counts as handled only once its handler has returned.
    """

    def __init__(self) -> None:
        self._turn, self._handled = threading.Lock(), set[str]()

    def handle(self, clicks: Iterable[Sequence[str]], handler: Callable[[str], None]) -> None:
        with self._turn:
            for token, key in clicks:
                if token not in self._handled:
                    handler(key)
                    self._handled.add(token)
