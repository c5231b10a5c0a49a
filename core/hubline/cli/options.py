"""Arguments and options that several commands have."""

import math
import time
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from hubline.errors import InputError
from hubline.solving.result import SCHEDULER_VARIABLE

Folder = Annotated[Path, Argument(metavar="FOLDER", help="A scenario folder, or a zip of one.")]
Seconds = Annotated[float, Option("--time-limit", metavar="S", help="Seconds. First-time compilation is extra.")]
Seed = Annotated[int, Option(min=0, metavar="N", help="The seed for random choices.")]
Values = Annotated[list[str] | None, Option("--set", metavar="KEY=VALUE", help="A setting. Repeat for more.")]
DayTypeName = Annotated[
    str | None, Option("--day-type", metavar="NAME", help="Such as saturday. By default, that of the scenario's date.")
]
Scheduler = Annotated[
    str | None,
    Option(envvar=SCHEDULER_VARIABLE, metavar="ADDRESS", help="A Dask scheduler, to run fronts and batches on."),
]


def deadline_after(seconds: float) -> float:
    if not 0 < seconds < math.inf:
        raise InputError("--time-limit must be a number of seconds above 0.")
    return time.monotonic() + seconds
