"""What a user has said about reading one source, and what the reader found in it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from hubline.errors import AmbiguousError, Issue

Progress = Callable[[str, float], None]
"""Told a file's name, and the share of it that has been read."""


@dataclass
class Hints:
    """`answers` maps a field to the name of its column, or a question to its answer.

    The reader adds the `header` that it saw, the `columns` that it took for each field, and its `warnings`.
    """

    answers: Mapping[str, str] = field(default_factory=dict)
    progress: Progress | None = None
    header: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def ask(self, question: str, choices: Mapping[str, str], issue: Issue, *, free: bool = False) -> str:
        """The user's answer. Without one, this raises the question."""
        answer = self.answers.get(question, "")
        if answer in choices or (answer and free):
            return answer
        raise AmbiguousError(issue, question, choices, free=free)
