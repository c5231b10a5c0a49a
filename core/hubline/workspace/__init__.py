"""Where the dashboard keeps scenarios, their edits and their runs."""

from pathlib import Path

from hubline.workspace.database import Database
from hubline.workspace.runs import Runs
from hubline.workspace.scenarios import Scenarios


class Workspace:
    """A folder with one SQLite file. Any number of threads and processes may use it at once."""

    def __init__(self, folder: Path | str) -> None:
        self.database = Database(Path(folder))
        self.scenarios = Scenarios(self.database)
        self.runs = Runs(self.database)
