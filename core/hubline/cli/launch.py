"""`hubline app`."""

import os
from pathlib import Path
from typing import Annotated

import platformdirs
from typer import Option

from hubline.cli.options import Scheduler
from hubline.solving.result import SCHEDULER_VARIABLE


def app(
    workspace: Annotated[
        Path | None, Option(envvar="HUBLINE_WORKSPACE", help="The folder that keeps scenarios and runs.")
    ] = None,
    port: Annotated[int | None, Option(min=1, max=65535, help="Default: the first free one from 8501.")] = None,
    host: Annotated[
        str, Option(help="The address to listen on. There is no login, so change it with care.")
    ] = "127.0.0.1",
    no_browser: Annotated[bool, Option("--no-browser", help="Do not open a browser.")] = False,
    scheduler: Scheduler = None,
) -> None:
    """Open the dashboard."""
    from hubline_dashboard.server import serve

    if scheduler:
        os.environ[SCHEDULER_VARIABLE] = scheduler
    folder = workspace or platformdirs.user_data_path("hubline", appauthor=False)
    serve(folder, host=host, port=port, open_browser=not no_browser)
