"""Input files, wherever they lie: on disk, in an upload, or packed in a zip or gzip."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, TypeVar, cast

from hubline.errors import InputError, Issue
from hubline.tabular import limits

_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError)
_CHUNK = 2**20


@dataclass(frozen=True)
class Upload:
    """A file that arrived as bytes."""

    name: str
    content: bytes


@dataclass(frozen=True)
class File:
    """`path` is its place within the folder or zip that it came in, and `size` is as it is stored there."""

    path: PurePosixPath
    size: int
    open_raw: Callable[[], IO[bytes]]

    @property
    def name(self) -> str:
        return self.path.name

    @contextmanager
    def opened(self) -> Iterator[IO[bytes]]:
        try:
            with self.open_raw() as stream:
                yield stream
        except _FAULTS as error:
            reason = getattr(error, "strerror", None) or "it is damaged, cut short or has a password"
            raise InputError(
                Issue(f"It cannot be read: {reason.lower()}.", "Fetch or save it again.", self.name)
            ) from None

    def chunks(self, progress: Callable[[float], None] | None = None) -> Iterator[bytes]:
        """The content, unpacked if it is gzipped. `progress` is told the share read so far."""
        with self.opened() as raw:
            packed, total = raw.read(2) == b"\x1f\x8b", 0
            raw.seek(0)
            stream = gzip.GzipFile(fileobj=raw) if packed else raw
            while chunk := stream.read(_CHUNK):
                limits.check_size(self.name, total := total + len(chunk), limits.UNPACKED_BYTES, "unpacks to")
                if progress:
                    progress(raw.tell() / max(1, self.size))
                yield chunk

    def head(self) -> bytes:
        return next(self.chunks(), b"")

    def read(self, limit: int = limits.FILE_BYTES) -> bytes:
        content = bytearray()
        for chunk in self.chunks():
            content += chunk
            limits.check_size(self.name, len(content), limit)
        return bytes(content)


Source = Path | str | Upload | File
_Source = TypeVar("_Source")


def as_list(sources: _Source | Sequence[_Source]) -> list[_Source]:
    """One source, or several."""
    return list(sources) if isinstance(sources, list | tuple) else [cast(_Source, sources)]


def as_file(source: Source) -> File:
    if isinstance(source, File):
        return source
    if isinstance(source, Upload):
        file = File(PurePosixPath(source.name), len(source.content), partial(io.BytesIO, source.content))
    else:
        file = _on_disk(Path(source), PurePosixPath(Path(source).name))
    limits.check_size(file.name, file.size, limits.FILE_BYTES)
    return file


def _on_disk(path: Path, inner: PurePosixPath) -> File:
    try:
        return File(inner, path.stat().st_size, lambda: path.open("rb"))
    except OSError as error:
        raise InputError(Issue(f"{error.strerror}.", "Check the name and place of the file.", str(path))) from None


def is_folder(source: Source) -> bool:
    return isinstance(source, Path | str) and Path(source).is_dir()


def source_name(source: Source) -> str:
    return source.name if isinstance(source, Upload | File) else Path(source).resolve().name


def is_zip(file: File) -> bool:
    with file.opened() as stream:
        return stream.read(2) == b"PK"


def folder_files(folder: Path, depth: int) -> list[File]:
    """The files that lie `depth` folders down."""
    paths = sorted(path for path in folder.glob("*/" * depth + "*") if path.is_file())
    return [_on_disk(path, PurePosixPath(path.relative_to(folder).as_posix())) for path in paths]


def zip_members(file: File) -> list[File]:
    """The files in a zip, without the ones that macOS adds. None is ever written to disk."""
    content = file.read()
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except (*_FAULTS, ValueError):
        remedy = "Choose a zip file, or download it again if it was cut short."
        raise InputError(Issue("This is not a readable zip file.", remedy, file.name)) from None
    limits.check_size(
        file.name, sum(info.file_size for info in archive.infolist()), limits.UNPACKED_BYTES, "unpacks to"
    )
    paths = (
        (PurePosixPath(info.filename.replace("\\", "/")), info) for info in archive.infolist() if not info.is_dir()
    )
    return [
        File(path, info.file_size, cast(Callable[[], IO[bytes]], partial(archive.open, info)))
        for path, info in paths
        if "__MACOSX" not in path.parts and not path.name.startswith(".")
    ]
