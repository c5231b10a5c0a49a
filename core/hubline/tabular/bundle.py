"""A set of files that belong together, in a folder or a zip."""

import io
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

from hubline.errors import InputError, Issue
from hubline.wording import listing

_MOST_UNPACKED_BYTES = 4 * 2**30
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError, ValueError)
_Entry = tuple[PurePosixPath, Callable[[], bytes]]


@dataclass(frozen=True)
class Upload:
    """A file that arrived as bytes."""

    name: str
    content: bytes


Source = Path | str | Upload


class Bundle:
    """The files beside `marker`, however deep that lies in the folder or zip. Names are lower case."""

    def __init__(self, source: Source, *, marker: str, what: str) -> None:
        self.name = source.name if isinstance(source, Upload) else Path(source).resolve().name
        entries = list(_entries(source, marker))
        if not any(path.name.lower() == marker for path, _ in entries):
            inner_zips = [(path, read) for path, read in entries if path.suffix.lower() == ".zip"]
            entries = [(path / sub, get) for path, read in inner_zips for sub, get in _zip_entries(path.name, read())]
        homes = sorted({path.parent for path, _ in entries if path.name.lower() == marker})
        if not homes:
            raise InputError(Issue(f"This is not {what}: it has no {marker}.", "Choose another file.", self.name))
        if len(homes) > 1 and homes[0] != PurePosixPath():
            problem = f"There is {what} in each of {listing(map(str, homes))}."
            raise InputError(Issue(problem, "Unpack it and choose one of them.", self.name))
        self._files = {path.name.lower(): read for path, read in entries if path.parent == homes[0]}

    def __contains__(self, name: str) -> bool:
        return name in self._files

    def read(self, name: str) -> bytes:
        if name not in self._files:
            raise InputError(Issue(f"{name} is missing.", "Add it, or fetch a complete copy.", self.name))
        return self._files[name]()


def _entries(source: Source, marker: str) -> Iterator[_Entry]:
    if isinstance(source, Upload):
        yield from _zip_entries(source.name, source.content)
        return
    path = Path(source)
    if path.is_file() and path.name.lower() == marker:
        path = path.parent
    if not path.is_dir():
        yield from _zip_entries(path.name, read_file(path))
        return
    for pattern in ("*", "*/*", "*/*/*"):
        files = [file for file in path.glob(pattern) if file.is_file()]
        yield from ((PurePosixPath(file.relative_to(path).as_posix()), partial(read_file, file)) for file in files)
        if any(file.name.lower() == marker for file in files):
            return


def _zip_entries(name: str, content: bytes) -> Iterator[_Entry]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except _ZIP_FAULTS:
        remedy = "Choose a zip file, or download it again if it was cut short."
        raise InputError(Issue("This is not a readable zip file.", remedy, name)) from None
    if sum(info.file_size for info in archive.infolist()) > _MOST_UNPACKED_BYTES:
        problem = f"It unpacks to more than {_MOST_UNPACKED_BYTES >> 30} GB."
        raise InputError(Issue(problem, "Cut it down to one city or region.", name))

    def read(info: zipfile.ZipInfo) -> bytes:
        try:
            return archive.read(info)
        except _ZIP_FAULTS:
            remedy = "Download it again, or zip it again without a password."
            raise InputError(Issue(f"{info.filename} cannot be unpacked.", remedy, name)) from None

    for info in archive.infolist():
        path = PurePosixPath(info.filename.replace("\\", "/"))
        if not info.is_dir() and "__MACOSX" not in path.parts:
            yield path, partial(read, info)


def read_file(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(Issue(f"{error.strerror}.", "Check the name and place of the file.", str(path))) from None


def zip_files(files: Mapping[str, bytes]) -> bytes:
    """A zip whose bytes depend on its content alone."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            info = zipfile.ZipInfo(name)
            info.external_attr = 0o644 << 16
            archive.writestr(info, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def write_files(files: Mapping[str, bytes], target: Path) -> None:
    """Write into a folder, or a zip if `target` is named like one. No file is replaced until all are written."""
    if target.suffix.lower() == ".zip":
        files, target = {target.name: zip_files(files)}, target.parent
    drafts = {(target / name).with_name(f".{Path(name).name}.part"): target / name for name in files}
    try:
        for draft, content in zip(drafts, files.values(), strict=True):
            draft.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(content)
        for draft, final in drafts.items():
            draft.replace(final)
    except OSError as error:
        for draft in filter(Path.is_file, drafts):
            draft.unlink()
        raise _unwritable(target, error) from None


def check_writable(folder: Path) -> None:
    """Fail before a long run rather than after it. Nothing is left behind."""
    try:
        tempfile.TemporaryFile(
            dir=next(place for place in (folder, *folder.resolve().parents) if place.exists())
        ).close()
    except OSError as error:
        raise _unwritable(folder, error) from None


def _unwritable(target: Path, error: OSError) -> InputError:
    remedy = "Choose another place, or close the program that has the files open."
    return InputError(Issue(f"Cannot write here ({error.strerror}).", remedy, str(target)))
