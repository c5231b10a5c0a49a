import pytest

from hubline.errors import InputError
from hubline.tabular.bundle import Bundle, write_files, zip_files
from hubline.tabular.files import Upload


def open_zip(files):
    return Bundle(Upload("x.zip", zip_files(files)), marker="a.txt", what="a feed")


@pytest.mark.parametrize(
    "files",
    [
        {"a.txt": b"", "b.txt": b"right", "old/b.txt": b"wrong"},
        {"deep/er/A.TXT": b"", "deep/er/B.txt": b"right", "b.txt": b"wrong", "__MACOSX/a.txt": b""},
        {"a.txt": b"", "b.txt": b"right", "copy/a.txt": b"", "copy/b.txt": b"right"},
        {"win\\a.txt": b"", "win\\b.txt": b"right"},
        {"readme.md": b"\xff", "inner.zip": zip_files({"a.txt": b"", "b.txt": b"right"})},
    ],
)
def test_the_files_beside_the_marker_are_found(files):
    assert open_zip(files)["b.txt"].read() == b"right"


def test_two_feeds_in_one_zip_are_not_mixed():
    with pytest.raises(InputError, match="in each of bus and rail"):
        open_zip({"bus/a.txt": b"1", "rail/a.txt": b"2"})


def test_a_zip_that_was_cut_short_is_refused():
    with pytest.raises(InputError, match="not a readable zip"):
        Bundle(Upload("x.zip", zip_files({"a.txt": b"abc"})[:-30]), marker="a.txt", what="a feed")


def test_a_failed_write_leaves_the_old_files(tmp_path):
    write_files({"a.csv": b"old", "blocked": b""}, tmp_path)
    with pytest.raises(InputError, match="Cannot write here"):
        write_files({"a.csv": b"new", "blocked/b.csv": b""}, tmp_path)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a.csv": b"old", "blocked": b""}
