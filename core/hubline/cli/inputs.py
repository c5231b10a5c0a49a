"""Keep a command from writing over the files that it reads."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from hubline.errors import InputError
from hubline.tabular.bundle import write_files
from hubline.wording import listing

# As deep as a scenario or a feed is looked for in a folder.
_DEPTHS = ("", "*/", "*/*/")


class Inputs:
    """The files that a command reads. They are told apart as the system does it, so a link or another spelling of a
    path makes no difference.
    """

    def __init__(self, files: Iterable[Path] = ()) -> None:
        self._files = {_identity(file) for file in files if file.is_file()}

    @classmethod
    def of_scenarios(cls, *sources: Path) -> "Inputs":
        return cls(file for source in sources for file in scenario_paths(source))

    def refuse_overwriting(self, target: Path, names: Iterable[str]) -> None:
        """Raise if writing these files into `target`, a folder or a zip, would replace an input."""
        paths = [target] if target.suffix.lower() == ".zip" else [target, *(target / name for name in names)]
        if lost := [str(path) for path in paths if path.is_file() and _identity(path) in self._files]:
            raise InputError(
                f"Writing to {target} would overwrite {listing(lost, most=4)}, which this command reads. "
                "Nothing was written. Choose another place for the output."
            )

    def write(self, files: Mapping[str, bytes], target: Path) -> None:
        """As `write_files`, unless that would replace an input."""
        self.refuse_overwriting(target, files)
        write_files(files, target)


def scenario_paths(source: Path) -> list[Path]:
    """The files of a scenario that is given as a folder, a zip, or its `scenario.toml`."""
    from hubline.scenario.folder import FILE_NAMES  # it loads slowly

    folder = source.parent if source.name.lower() == "scenario.toml" else source
    if not folder.is_dir():
        return [source]
    for depth in _DEPTHS:
        if manifests := list(folder.glob(f"{depth}scenario.toml")):
            return [manifest.with_name(name) for manifest in manifests for name in FILE_NAMES]
    return list(folder.glob("*.zip"))


def source_paths(source: Path, suffixes: tuple[str, ...]) -> list[Path]:
    """A file, or the files with these endings in a folder."""
    if not source.is_dir():
        return [source]
    return [file for depth in _DEPTHS for file in source.glob(f"{depth}*") if file.suffix.lower() in suffixes]


def is_same_place(first: Path, second: Path) -> bool:
    return first.samefile(second) if first.exists() and second.exists() else first.resolve() == second.resolve()


def _identity(file: Path) -> tuple[int, int] | Path:
    """Some network drives number all of their files 0."""
    status = file.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else file.resolve()
