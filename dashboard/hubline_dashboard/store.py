"""The one workspace that this server's pages and routes share."""

import os
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from hubline.workspace import Workspace
from hubline_example import example_city

if TYPE_CHECKING:
    from hubline.routing.service import Service

WORKSPACE_VARIABLE = "HUBLINE_WORKSPACE"


@cache
def workspace() -> Workspace:
    """A new workspace starts with the example city."""
    opened = Workspace(os.environ[WORKSPACE_VARIABLE])
    opened.scenarios.create_first(example_city)
    return opened


@lru_cache(maxsize=4)
def service_of(scenario: int, revision: int) -> "Service":
    from hubline.routing.service import rider_service  # it loads while the browser does

    return rider_service(workspace().scenarios.at_revision(scenario, revision))
