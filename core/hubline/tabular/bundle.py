"""A set of files that belong together, in a folder or a zip."""

import hashlib
import io
import tempfile
import zipfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath

from hubline.errors import InputError, Issue
from hubline.tabular import limits
from hubline.tabular.files import File, Source, as_file, folder_files, is_folder, source_name, zip_members
from hubline.tabular.hints import Hints
from hubline.wording import listing

_DEEPEST_FOLDER = 3


class Bundle:
    """The files beside `marker`, however deep that lies in the folder or zip. Names are lower case."""

    def __init__(self, source: Source, *, marker: str, what: str, hints: Hints | None = None) -> None:
        self.name, files = source_name(source), _files(source, marker)
        if not _homes(files, marker):
            inner_zips = [file for file in files if file.path.suffix.lower() == ".zip"]
            files = [replace(file, path=inner.path / file.path) for inner in inner_zips for file in zip_members(inner)]
        if not (homes := _homes(files, marker)):
            raise InputError(Issue(f"This is not {what}: it has no {marker}.", "Choose another file.", self.name))
        home = min(homes, key=lambda path: len(path.parts))
        if len(homes) > 1 and not _are_copies(files, homes):
            choices = {str(path): str(path) if path.name else "the top folder" for path in homes}
            issue = Issue(f"There is {what} in each of {listing(choices.values())}.", "Choose one of them.", self.name)
            home = PurePosixPath((hints or Hints()).ask("part", choices, issue))
        self._files = {file.name.lower(): file for file in files if file.path.parent == home}
        self.others = [file for file in files if file.path.parent != home and file.path.is_relative_to(home.parent)]

    def __contains__(self, name: str) -> bool:
        return name in self._files

    def get(self, name: str) -> File | None:
        return self._files.get(name)

    def __getitem__(self, name: str) -> File:
        if name not in self._files:
            raise InputError(Issue(f"{name} is missing.", "Add it, or fetch a complete copy.", self.name))
        return self._files[name]


def _homes(files: list[File], marker: str) -> list[PurePosixPath]:
    return sorted({file.path.parent for file in files if file.name.lower() == marker})


def _are_copies(files: list[File], homes: list[PurePosixPath]) -> bool:
    """Whether these folders hold the very same files, as where a repository was zipped with its raw data."""
    folders = [{file.name: file for file in files if file.path.parent == home} for home in homes]
    sizes = [{name: file.size for name, file in folder.items()} for folder in folders]
    return all(own == sizes[0] for own in sizes) and all(
        len({hashlib.sha256(folder[name].read(limits.UNPACKED_BYTES)).digest() for folder in folders}) == 1
        for name in sizes[0]
    )


def _files(source: Source, marker: str) -> list[File]:
    if isinstance(source, Path | str) and Path(source).name.lower() == marker and Path(source).is_file():
        source = Path(source).parent
    if not is_folder(source):
        return zip_members(as_file(source))
    files: list[File] = []
    for depth in range(_DEEPEST_FOLDER):
        if not _homes(files, marker):
            files += folder_files(Path(str(source)), depth)
    return files


def zip_files(files: Mapping[str, bytes], *, compress: bool = True) -> bytes:
    """A zip whose bytes depend on its content alone."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            info = zipfile.ZipInfo(name)
            info.external_attr = 0o644 << 16
            archive.writestr(info, content, zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED)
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
    """Fail before a long run rather than after it, for a target of `write_files`. Nothing is left behind."""
    if folder.suffix.lower() == ".zip":
        folder = folder.parent
    try:
        tempfile.TemporaryFile(
            dir=next(place for place in (folder, *folder.resolve().parents) if place.exists())
        ).close()
    except OSError as error:
        raise _unwritable(folder, error) from None


def _unwritable(target: Path, error: OSError) -> InputError:
    remedy = "Choose another place, or close the program that has the files open."
    return InputError(Issue(f"Cannot write here ({error.strerror}).", remedy, str(target)))
