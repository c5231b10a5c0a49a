"""The mistakes a user can make, with messages that say where they are and what to do."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

_MOST_REPEATS = 5


@dataclass(frozen=True)
class Issue:
    """One thing wrong with an input. `row` counts as a spreadsheet does, from 1 at the top of the file."""

    problem: str
    remedy: str = ""
    file: str = ""
    row: int | None = None
    field: str = ""

    def __str__(self) -> str:
        place = ", ".join(part for part in (self.file, self.row and f"row {self.row}", self.field) if part)
        return " ".join(part for part in (place and f"{place}:", self.problem, self.remedy) if part)


def cap_repeats(issues: Iterable[Issue]) -> list[Issue]:
    """Keep the first few issues of each file and field, and count the rest."""
    kept, seen = [], Counter[tuple[str, str]]()
    for issue in issues:
        seen[issue.file, issue.field] += 1
        if seen[issue.file, issue.field] <= _MOST_REPEATS:
            kept.append(issue)
    return kept + [
        Issue(f"… and {count - _MOST_REPEATS:,} more like these.", file=file, field=field)
        for (file, field), count in seen.items()
        if count > _MOST_REPEATS
    ]


class HublineError(Exception):
    """An error whose message is meant for the user, and needs no traceback."""


class InputError(HublineError):
    """A file, a setting or an edit cannot be used. `issues` lists everything found."""

    def __init__(self, *issues: Issue | str) -> None:
        self.issues = cap_repeats(Issue(issue) if isinstance(issue, str) else issue for issue in issues)
        super().__init__("\n".join(map(str, self.issues)))


class NoPlanError(HublineError):
    """The rules admit no plan, or none was found within the limits."""


class ConflictError(HublineError):
    """An edit would overwrite a change that its author has not seen."""


class AmbiguousError(InputError):
    """A file can be read in several ways, or lacks a column that it may have under another name.

    `question` names what the user has to settle, and `choices` maps each answer to its meaning. With `free`, other
    answers are possible too. The importer fills in `source`.
    """

    def __init__(self, issue: Issue, question: str, choices: Mapping[str, str], *, free: bool = False) -> None:
        super().__init__(issue)
        self.question, self.choices, self.free, self.source = question, dict(choices), free, ""
