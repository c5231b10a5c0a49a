"""What a planner is, and what it hands back."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

from pydantic import BaseModel, Field, InstanceOf

from hubline.errors import NoPlanError
from hubline.geo import Point
from hubline.scenario.edits import AnyEdit
from hubline.scenario.model import Scenario
from hubline.solving.budget import Budget
from hubline.solving.front import Curve, Reporting, sweep, trace_fronts
from hubline.solving.front import Point as FrontPoint
from hubline.solving.result import Report, Result, Solution, Status
from hubline.tabular.writer import Cell

_MOST_CLASHES_TOLD = 8


@dataclass(frozen=True)
class Sheet:
    """A table for people to read."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    def records(self) -> list[dict[str, Cell]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def as_points(self, layer: str) -> list["Feature"]:
        """A feature for each row, at its `lat` and `lon`."""
        rows: list[dict[str, Any]] = self.records()
        return [Feature(layer, [(row.pop("lon"), row.pop("lat"))], row) for row in rows]

    @classmethod
    def of(cls, columns: str, rows: Iterable[Sequence[Cell]]) -> "Sheet":
        """`columns` holds the names between spaces."""
        return cls(columns.split(), list(rows))


@dataclass(frozen=True)
class Feature:
    """A point on the map or, with several points, a path. `layer` says what kind of thing it is."""

    layer: str
    points: Sequence[Point]
    properties: Mapping[str, Cell]


class Problem(Protocol):
    kind: ClassVar[str]

    def to_json(self) -> dict[str, Any]: ...
    def solution_json(self, solution: Any) -> dict[str, Any]: ...


@dataclass(frozen=True)
class Solved:
    problem: Problem
    result: Result[Any]

    def solution_json(self) -> dict[str, Any]:
        return self.result.summary() | self.problem.solution_json(self.result.solution)


class Plan(BaseModel, frozen=True):
    """One answer: its figures, and the edit that writes it into the scenario it was made for.

    `gap` is the proven most that a plan could gain on the first objective, as a share, without losing on the second.
    `warnings` are about this plan alone. `details` is the planner's own. `solved` is not stored.
    """

    figures: dict[str, float]
    edit: AnyEdit
    curve: str = ""
    status: Status = "feasible"
    gap: float | None = None
    warnings: tuple[str, ...] = ()
    details: dict[str, Any] = Field(default_factory=dict, repr=False)
    solved: InstanceOf[Solved] | None = Field(default=None, exclude=True, repr=False)


class Outcome(BaseModel, frozen=True):
    """All that a run found. `chosen` is the plan that its settings prefer, and `details` is the planner's own.

    `objectives` names the front's two figures, where these are not the planner's usual ones. `marks` holds the figures
    of further points to compare with. `today` has no figures if there is no service today.
    """

    planner: str
    plans: list[Plan]
    chosen: int
    today: Plan
    notes: list[str]
    details: dict[str, Any] = Field(repr=False)
    objectives: tuple[str, str] | None = None
    marks: dict[str, dict[str, float]] = Field(default_factory=dict)

    @property
    def best(self) -> Plan:
        return self.plans[self.chosen]

    @property
    def has_several_curves(self) -> bool:
        return len({plan.curve for plan in self.plans}) > 1


class Clash(BaseModel, frozen=True):
    """One rule of a conflict, with its path or point on the map, if it has any."""

    words: str
    points: list[Point]


class Remedy(BaseModel, frozen=True):
    """An edit that resolves a conflict. Unless it is `complete`, other rules may still conflict."""

    words: str
    edit: AnyEdit
    complete: bool


class Conflict(BaseModel, frozen=True):
    """Rules that no plan keeps together, and remedies, the least first. Unless `proven`, time ran out in the search."""

    clashes: list[Clash]
    remedies: list[Remedy]
    proven: bool

    @property
    def sentences(self) -> list[str]:
        words, more = [clash.words for clash in self.clashes], len(self.clashes) - _MOST_CLASHES_TOLD
        return words if more <= 1 else [*words[:_MOST_CLASHES_TOLD], f"… and {more:,} more rules."]

    @property
    def which_remedy(self) -> str:
        return "This" if len(self.remedies) == 1 else "Any one of these"

    @property
    def headline(self) -> str:
        rules = "this rule" if len(self.clashes) == 1 else "these rules together"
        return f"No timetable can keep {rules}" if self.proven else f"No timetable was found that keeps {rules}"


class RuleConflictError(NoPlanError):
    def __init__(self, conflict: Conflict) -> None:
        lines = [f"{conflict.headline}:", *(f"- {words}" for words in conflict.sentences)]
        if conflict.remedies:
            lines += [
                f"{conflict.which_remedy} resolves that:",
                *(f"- {remedy.words}." for remedy in conflict.remedies),
            ]
        super().__init__("\n".join(lines))
        self.conflict = conflict

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.conflict,)


@dataclass(frozen=True)
class Ask:
    """How a planner is to run, besides its settings."""

    budget: Budget
    front: bool
    seed: int
    report: Report | None

    def points(self, curve: Reporting[Solution], *, reserve: float = 0) -> list[FrontPoint[Solution]]:
        """The whole sweep, or else its first point with all the cores. `reserve` seconds are kept for later steps."""
        limits = self.budget.left(reserve=reserve)
        if self.front:
            return sweep(curve, limits, seed=self.seed, report=self.report)
        return [curve.solve(curve.first_weights()[0], None, limits, self.seed, self.report)]

    def traced(self, curve: Curve[Solution], *, reserve: float = 0) -> list[FrontPoint[Solution]]:
        return trace_fronts([curve], self.budget.left(reserve=reserve), seed=self.seed, report=self.report)[0]


@dataclass(frozen=True, kw_only=True)
class Planner:
    """`objectives` names the two figures of the front, and `axes` the titles of all that can be.
    The first of `methods` is the default.

    `prepare` compiles a method if need be, and returns the seconds that this took.
    """

    title: str
    question: str
    axes: Mapping[str, str]
    settings: type[BaseModel]
    objectives: tuple[str, str]
    methods: tuple[str, ...]
    read_problem: Callable[[Mapping[str, Any], str], Problem]
    prepare: Callable[[str, Report | None], float]
    solve: Callable[..., Result[Any]]
    plan: Callable[[Scenario, Any, Ask], Outcome]
    headline: Callable[[Outcome, Plan], str]
    sheets: Callable[[Scenario, Outcome, Plan], dict[str, Sheet]]
    features: Callable[[Scenario, Outcome, Plan], list[Feature]]
