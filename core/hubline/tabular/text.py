"""Bytes to text, and text to JSON."""

import codecs
import io
import json
import re
from collections.abc import Generator, Iterable, Iterator
from functools import partial
from itertools import accumulate, chain
from typing import Any

from hubline.errors import InputError, Issue
from hubline.tabular import limits
from hubline.tabular.files import File
from hubline.tabular.hints import Hints

ENCODINGS = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "gbk": "Chinese, simplified",
    "big5": "Chinese, traditional",
    "cp932": "Japanese",
    "cp949": "Korean",
}
_STRAY_BYTE, _NOT_ASCII = re.compile("[\udc80-\udcff]"), re.compile("[^\0-\x7f]+")
# Western words do not have this many accented letters in a row, nor any of these bytes.
_FOREIGN_RUN = 4
_NEVER_WESTERN = frozenset(b"\x81\x83\x88\x8d\x8f\x90\x98\x9d")


def decode_chunks(name: str, chunks: Iterable[bytes], hints: Hints) -> Iterator[str]:
    """UTF-8 or UTF-16. Bytes that are neither are taken as Western European, so one pasted cell spoils nothing."""
    chunks = iter(chunks)
    first = next(chunks, b"")
    if first.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif first[:200].count(0) > len(first[:200]) // 3:
        encoding = "utf-16-be" if first[0] == 0 else "utf-16-le"
    else:
        encoding = hints.answers.get("encoding", "utf-8-sig")
    try:
        "".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(f"“{encoding}” is not an encoding. Try one of {', '.join(ENCODINGS)}.") from None
    decoder = codecs.getincrementaldecoder(encoding)("surrogateescape" if encoding == "utf-8-sig" else "replace")

    def western(match: re.Match[str]) -> str:
        if not _STRAY_BYTE.search(match[0]):
            return match[0]
        stray = match[0].encode(errors="surrogateescape")
        if len(stray) >= _FOREIGN_RUN or _NEVER_WESTERN.intersection(stray):
            choices = {key: f"{script}: {stray[:24].decode(key, 'replace')}" for key, script in ENCODINGS.items()}
            hints.ask("encoding", choices, Issue("It is not UTF-8.", "Choose its script, or save it as UTF-8.", name))
        warning = f"{name} is not UTF-8, and was read as Western European. If names look wrong, save it as UTF-8."
        if warning not in hints.warnings:
            hints.warnings.append(warning)
        return stray.decode("cp1252", "replace")

    for chunk in chain([first], chunks, [b""]):
        text = decoder.decode(chunk, final=not chunk)
        yield _NOT_ASCII.sub(western, text) if not text.isascii() and _STRAY_BYTE.search(text) else text


def blocks(file: File, hints: Hints) -> Generator[str]:
    """A file's text in blocks of whole lines, each ending in one line feed however it ended in the file."""
    rest = ""
    for chunk in decode_chunks(file.name, file.chunks(hints.progress and partial(hints.progress, file.name)), hints):
        text = rest + chunk.replace("\0", "").replace("\x1a", "")
        end = max(text.rfind("\n"), text.rstrip("\r").rfind("\r")) + 1
        if len(rest := text[end:]) > limits.CELL_CHARACTERS:
            raise limits.too_large(file.name, f"A line has more than {limits.CELL_CHARACTERS:,} characters")
        if end:
            yield _line_feeds(text[:end])
    if rest:
        yield _line_feeds(rest + "\n")


def _line_feeds(text: str) -> str:
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n") if "\r" in text else text
    return text.replace("\r", "\n")


def lines(texts: Iterable[str]) -> Iterator[str]:
    return chain.from_iterable(map(io.StringIO, texts))


def read_text(file: File, hints: Hints | None = None, limit: int = limits.JSON_BYTES) -> str:
    return "".join(decode_chunks(file.name, [file.read(limit)], hints or Hints()))


def parse_json(name: str, text: str) -> Any:
    brackets = re.sub(r"[^\[\]{}]+", "", re.sub(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', "", text))
    if any(depth > limits.JSON_DEPTH for depth in accumulate(1 if mark in "[{" else -1 for mark in brackets)):
        raise InputError(
            Issue(f"It is nested more than {limits.JSON_DEPTH} levels deep.", "Check that it is the right file.", name)
        )
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        remedy = "Correct it there, or fetch the file again."
        raise InputError(Issue(f"This is not JSON: {error.msg.lower()}.", remedy, name, error.lineno)) from None
    except ValueError:
        raise InputError(Issue("It has a number with thousands of digits.", "Fetch the file again.", name)) from None
