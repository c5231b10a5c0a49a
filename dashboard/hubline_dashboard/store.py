"""The one workspace that this server's pages and routes share."""

import os
from functools import cache

from hubline.workspace import Workspace
from hubline_example import example_city

WORKSPACE_VARIABLE = "HUBLINE_WORKSPACE"


@cache
def workspace() -> Workspace:
    """A new workspace starts with the example city."""
    opened = Workspace(os.environ[WORKSPACE_VARIABLE])
    opened.scenarios.create_first(example_city)
    return opened
