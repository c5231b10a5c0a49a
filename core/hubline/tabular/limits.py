"""The largest inputs that Hubline takes. Each is several times what the largest cities publish."""

from hubline.errors import InputError, Issue

FILE_BYTES = 2**30
UNPACKED_BYTES = 4 * 2**30
ROWS = 30_000_000
CELL_CHARACTERS = 10_000_000
JSON_BYTES = 2**29
JSON_DEPTH = 64


def size_text(size: int) -> str:
    return f"{size / 2**30:g} GB" if size >= 2**30 else f"{size / 2**20:g} MB"


def too_large(file: str, excess: str) -> InputError:
    return InputError(Issue(f"{excess}, which is Hubline’s limit.", "Cut it down to one city, or to fewer days.", file))


def check_size(file: str, size: int, limit: int, verb: str = "is") -> None:
    if size > limit:
        raise too_large(file, f"It {verb} more than {size_text(limit)}")
