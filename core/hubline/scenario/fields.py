"""The kinds of value in a scenario, and validation errors in the user's words."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from hubline.clock import DAY, parse_clock
from hubline.errors import InputError, Issue

STRICT = ConfigDict(extra="forbid", allow_inf_nan=False)


def _one_line(text: str) -> str:
    return " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", text).split())


def _filled(text: str) -> str:
    if not text:
        raise ValueError("Fill it in.")
    return text


def _identifier(text: str) -> str:
    if re.search(r"[\x00-\x1f]", text):
        raise ValueError("Write an id without tabs or line breaks.")
    return _filled(text.strip())


def _colour(text: str) -> str:
    if not (match := re.fullmatch("#?([0-9a-f]{6})", text.strip().lower())):
        raise ValueError("Write a colour as six hexadecimal digits, such as #0072b2.")
    return f"#{match[1]}"


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _snake(value: Any) -> Any:
    return re.sub(r"[\s-]+", "_", _lower(value)) if isinstance(value, str) else value


def _clock(value: Any) -> Any:
    return parse_clock(value) if isinstance(value, str) else value


def _as_list(value: Any) -> Any:
    if isinstance(value, str):
        return re.split(r"[\s,;]+", listed) if (listed := value.strip("[] ")) else []
    return [value] if isinstance(value, int | float) else value


def _as_names(value: Any) -> Any:
    return [name.strip() for name in value.split(",") if name.strip()] if isinstance(value, str) else value


AS_LIST = BeforeValidator(_as_list)
AS_NAMES = BeforeValidator(_as_names)
ANY_CASE = BeforeValidator(_lower)
SPELLED_FREELY = BeforeValidator(_snake)
IS_CLOCK = BeforeValidator(_clock)

Id = Annotated[str, AfterValidator(_identifier)]
Text = Annotated[str, AfterValidator(_one_line)]
Name = Annotated[Text, AfterValidator(_filled)]
Colour = Annotated[str, AfterValidator(_colour)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
Shape = tuple[tuple[Longitude, Latitude], ...]
Amount = Annotated[float, Field(ge=0, le=1e9)]
Count = Annotated[int, Field(ge=0, le=10**6)]
Minutes = Annotated[float, Field(ge=0, le=7 * DAY)]
Headway = Annotated[float, Field(ge=0.5, le=DAY)]
Speed = Annotated[float, Field(ge=1, le=1000)]
Clock = Annotated[Minutes, IS_CLOCK, AfterValidator(lambda minutes: round(minutes * 60) / 60)]

_REMEDIES = {
    "greater_than_equal": "It must be at least {ge:,.10g}.",
    "greater_than": "It must be more than {gt:,.10g}.",
    "less_than_equal": "It must be at most {le:,.10g}.",
    "literal_error": "Write {expected}.",
    "value_error": "{error}",
    "int": "Write a whole number.",
    "float": "Write a number.",
    "finite": "Write a number.",
    "bool": "Write true or false.",
    "date": "Write a date as YYYY-MM-DD.",
    "string": "Write some text.",
}


def explain(error: ValidationError, *, file: str = "", row: int | None = None) -> list[Issue]:
    return [
        Issue(*_explain(detail), file, row, next((p for p in reversed(detail["loc"]) if isinstance(p, str)), ""))
        for detail in error.errors()
    ]


def _explain(detail: ErrorDetails) -> tuple[str, str]:
    kind, value = detail["type"], detail["input"]
    if kind.startswith("missing") or value is None or value == "":
        return "This is blank.", "Fill it in."
    if kind in ("extra_forbidden", "unexpected_keyword_argument"):
        return "There is no such field.", "Check its spelling, or remove it."
    template = _REMEDIES.get(kind) or _REMEDIES.get(kind.split("_")[0])
    remedy = template.format(**detail.get("ctx", {})) if template else f"{detail['msg']}."
    if not isinstance(value, str | int | float):
        return remedy, ""
    return f"“{str(value).removesuffix('.0')[:60]}” cannot be used.", remedy


@contextmanager
def as_input_error(file: str = "") -> Iterator[None]:
    """Turn a validation error inside the block into an InputError."""
    try:
        yield
    except ValidationError as error:
        raise InputError(*explain(error, file=file)) from None
