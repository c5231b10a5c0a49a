"""Hubline: planning for city transit.

The names here are the public API. They load on first use, so that `import hubline` stays quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hubline.errors import AmbiguousError, HublineError, InputError, NoPlanError
    from hubline.importers.city import import_city
    from hubline.importers.gtfs import import_gtfs
    from hubline.planners import plan, read_problem, solve
    from hubline.scenario.folder import read_scenario, write_scenario
    from hubline.scenario.model import Scenario
    from hubline.solving.result import Limits

__all__ = [
    "AmbiguousError",
    "HublineError",
    "InputError",
    "Limits",
    "NoPlanError",
    "Scenario",
    "import_city",
    "import_gtfs",
    "plan",
    "read_problem",
    "read_scenario",
    "solve",
    "write_scenario",
]

_HOMES = {
    "errors": ("AmbiguousError", "HublineError", "InputError", "NoPlanError"),
    "importers.city": ("import_city",),
    "importers.gtfs": ("import_gtfs",),
    "planners": ("plan", "read_problem", "solve"),
    "scenario.folder": ("read_scenario", "write_scenario"),
    "scenario.model": ("Scenario",),
    "solving.result": ("Limits",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
