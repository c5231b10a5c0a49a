"""The `hubline` command. Each command loads what it needs when it runs, so that the others start quickly."""

import gc
import sys

import typer

from hubline.cli import evaluating, importing, launch, planning, scenarios, studies, timetables
from hubline.cli.output import warn
from hubline.errors import HublineError, NoPlanError

_app = typer.Typer(
    help="Plan city transit. Without a command, this opens the dashboard.",
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_app.command("app")(launch.app)
_app.command("example")(scenarios.example)
_app.command("import")(importing.import_)
_app.command("check")(scenarios.check)
_app.command("evaluate")(evaluating.evaluate)
_app.command("matrix")(evaluating.matrix)
_app.command("export")(scenarios.export)
_app.command("gtfs")(scenarios.gtfs)
_app.command("delays")(timetables.delays)
_app.command("turnarounds")(timetables.turnarounds)
_app.command("plan")(planning.plan)
_app.command("solve")(planning.solve)
_app.command("chain")(studies.chain)
_app.command("compare")(studies.compare)
_app.command("batch")(studies.batch)


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 for success, 2 for bad input, and 3 if there is no plan."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if not arguments or (arguments[0].startswith("--") and arguments[0] != "--help"):
        arguments = ["app", *arguments]
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a console's code page may lack the letters of a stop's name
            stream.reconfigure(errors="replace")
    # A city is many small objects that live long. At the usual rate, collecting garbage stalls edits and exports.
    gc.set_threshold(20_000, 20, 100)
    try:
        _app(arguments, prog_name="hubline")
    except HublineError as error:
        warn(str(error))
        sys.exit(3 if isinstance(error, NoPlanError) else 2)
