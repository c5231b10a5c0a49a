"""Run a method in a process of its own, so that it can be ended on time.

Neither Pyomo's model building nor HiGHS's presolve can be interrupted. The child sends each plan and bound as it
finds them, so ending it loses nothing.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from typing import IO, Any

from hubline.solving.watch import Referee, Watch


def run_isolated(method: Callable[[Referee[Any]], None], watch: Watch[Any], *, stage: str) -> None:
    """Call `method`, which must be picklable, until it returns or `watch` says stop."""
    messages: queue.SimpleQueue[tuple[str, tuple[Any, ...]] | None] = queue.SimpleQueue()
    command, pipe = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
    with tempfile.TemporaryFile() as log, subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=log) as child:
        job = (method, time.time() + watch.seconds_left())
        relay = threading.Thread(target=_relay, args=(child, job, messages), daemon=True)
        relay.start()
        try:
            finished = _listen(messages, watch, stage)
        finally:
            child.kill()
            relay.join()
        if not finished and watch.stop_reason() is None:
            log.seek(0)
            last_words = log.read().decode(errors="replace").strip().rpartition("\n")[2]
            raise RuntimeError(f"The solver's process ended early: {last_words or 'it may have run out of memory'}")


def _listen(messages: "queue.SimpleQueue[tuple[str, tuple[Any, ...]] | None]", watch: Watch[Any], stage: str) -> bool:
    """Pass the child's messages to `watch`. True if the child said that it had finished."""
    while watch.stop_reason() is None:
        watch.report(stage)
        with contextlib.suppress(queue.Empty):
            if (message := messages.get(timeout=0.05)) is None or message[0] == "finished":
                return message is not None
            getattr(watch, message[0])(*message[1])
    return False


def _relay(child: "subprocess.Popen[bytes]", job: object, messages: "queue.SimpleQueue[Any]") -> None:
    assert child.stdin
    assert child.stdout
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), child.stdin:
        pickle.dump(job, child.stdin)
        child.stdin.flush()
        while True:
            messages.put(pickle.load(child.stdout))
    messages.put(None)


class _RemoteReferee:
    def __init__(self, pipe: IO[bytes], deadline: float) -> None:
        self._pipe, self._deadline = pipe, deadline

    def send(self, name: str, *arguments: object) -> None:
        pickle.dump((name, arguments), self._pipe)
        self._pipe.flush()

    def offer(self, solution: object) -> None:
        self.send("offer", solution)

    def prove(self, bound: float) -> None:
        self.send("prove", bound)

    def prove_infeasible(self) -> None:
        self.send("prove_infeasible")

    def note(self, words: str) -> None:
        self.send("note", words)

    def seconds_left(self) -> float:
        return max(0.0, self._deadline - time.time())


def _exit_with_parent() -> None:
    os.read(0, 1)
    os._exit(1)


def _serve() -> None:
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not land among the messages
    method, deadline = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    referee = _RemoteReferee(pipe, deadline)
    method(referee)
    referee.send("finished")


if __name__ == "__main__":
    _serve()
