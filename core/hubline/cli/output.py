"""Results go to standard output; progress and warnings go to standard error."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from hubline.errors import InputError
from hubline.solving import result


def warn(text: str) -> None:
    print(text, file=sys.stderr)


def _bar(console: Console) -> Progress:
    columns = (BarColumn(20), TextColumn("{task.description}", markup=False))
    return Progress(*columns, console=console, transient=True, disable=not console.is_terminal)


@contextmanager
def progress_bar(seconds: float) -> Iterator[result.Report]:
    """A bar on a terminal. In a log, one line for each stage."""
    console, stages = Console(stderr=True), set[str]()
    with _bar(console) as bar:
        task = bar.add_task("Starting", total=seconds)

        def report(progress: result.Progress) -> None:
            if not console.is_terminal and progress.stage not in stages:
                stages.add(progress.stage)
                warn(progress.stage)
            figures = {"best": progress.best, "bound": progress.bound, "seconds left": progress.seconds_left}
            text = ", ".join([progress.stage, *(f"{k} {v:,.0f}" for k, v in figures.items() if v is not None)])
            bar.update(task, description=text, completed=seconds - (progress.seconds_left or seconds))

        yield report


@contextmanager
def reading_bar(verb: str = "Reading") -> Iterator[Callable[[str, float], None]]:
    """A bar on a terminal. In a log, a line every few seconds."""
    console, told = Console(stderr=True), time.monotonic()
    with _bar(console) as bar:
        task = bar.add_task(verb, total=1)

        def report(file: str, share: float) -> None:
            nonlocal told
            bar.update(task, description=f"{verb} {file}", completed=share)
            if not console.is_terminal and time.monotonic() > told + 5:
                told = time.monotonic()
                warn(f"{verb} {file}: {share:.0%}")

        yield report


def key_values(option: str, pairs: list[str] | None) -> dict[str, str]:
    if malformed := [pair for pair in pairs or [] if "=" not in pair]:
        raise InputError(f"“{option} {malformed[0]}” has no value. Write it as KEY=VALUE.")
    return {key.strip(): value for key, _, value in (pair.partition("=") for pair in pairs or [])}


@contextmanager
def stop_on_interrupt() -> Iterator[Callable[[], bool]]:
    """The first Ctrl-C stops the solver and keeps its best plan. A second one aborts."""
    pressed = threading.Event()

    def press(*_: object) -> None:
        pressed.set()
        signal.signal(signal.SIGINT, usual)

    usual = signal.signal(signal.SIGINT, press)
    try:
        yield pressed.is_set
    finally:
        signal.signal(signal.SIGINT, usual)
