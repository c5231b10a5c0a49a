"""Fetch a source that is given as a URL."""

from pathlib import PurePosixPath
from typing import Any
from urllib.parse import unquote, urlsplit

from hubline.errors import InputError, Issue
from hubline.tabular import limits
from hubline.tabular.files import Upload, as_file
from hubline.tabular.hints import Progress
from hubline.tabular.text import parse_json, read_text

_PATIENCE_SECONDS = 30
_LARGEST_INDEX_BYTES = 100_000


def is_url(source: object) -> bool:
    return isinstance(source, str) and source.lower().startswith(("http://", "https://"))


def download(url: str, progress: Progress | None = None) -> Upload:
    """Messages name the file but not the URL, whose query may hold a key."""
    import requests

    name = "the URL"
    try:
        name = PurePosixPath(unquote(urlsplit(url).path)).name or urlsplit(url).hostname or name
        with requests.get(url, stream=True, timeout=_PATIENCE_SECONDS, headers={"user-agent": "Hubline"}) as response:
            if not response.ok:
                problem = f"The server answered {response.status_code} {response.reason}."
                raise InputError(Issue(problem, "Check the URL, or download the file in a browser.", name))
            length = response.headers.get("content-length", "")
            limits.check_size(name, size := int(length) if length.isdecimal() else 0, limits.FILE_BYTES)
            content = bytearray()
            for chunk in response.iter_content(2**18):
                content += chunk
                limits.check_size(name, len(content), limits.FILE_BYTES)
                if progress and size:
                    progress(name, min(1, len(content) / size))
    except (requests.RequestException, ValueError):
        raise InputError(Issue("It could not be downloaded.", "Check the URL and your connection.", name)) from None
    if content[:200].lstrip().lower().startswith((b"<!doctype html", b"<html")):
        raise InputError(Issue("This is a web page, not a data file.", "Give the URL of the file itself.", name))
    return Upload(name, bytes(content))


def gbfs_feeds(file: Upload) -> dict[str, str]:
    """If this is a system's gbfs.json, the URL of each of its feeds."""
    if len(file.content) > _LARGEST_INDEX_BYTES or b'"feeds"' not in file.content:
        return {}
    index: Any = parse_json(file.name, read_text(as_file(file)))
    try:
        feeds = index["data"].get("feeds") or next(iter(index["data"].values()))["feeds"]
        return {feed["name"]: feed["url"] for feed in feeds if is_url(feed["url"])}
    except (TypeError, KeyError, AttributeError, StopIteration):
        return {}
