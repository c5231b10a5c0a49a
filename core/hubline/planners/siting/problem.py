"""The siting problem, and its file.

A bike arc needs both of its ends open. Open `count` of the candidates, for the least minutes over all trips
(`min-cost`), or for the most trips that save at least `threshold` against having no bike arc (`max-demand`).
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

import numpy as np

from hubline.planners.reading import Members, Number, as_rows, index
from hubline.solving.arrays import Floats, Ints

Goal = Literal["min-cost", "max-demand"]
_MOST_NODES = 10**7
_LONGEST_MIN = 1e6


def _none() -> Ints:
    return np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """`pinned` candidates are open, and count towards `count`. With `percent`, `threshold` is a share of each trip.

    A solution is the nodes that are open. `file` is for messages.
    """

    kind: ClassVar[str] = "siting"

    nodes: int
    arcs: Floats
    bike_arcs: Floats
    candidates: Ints
    demand: Floats
    count: int
    goal: Goal = "min-cost"
    threshold: float | None = None
    percent: bool = False
    pinned: Ints = field(default_factory=_none)
    file: str = ""

    def rides(self, opened: Ints) -> Floats:
        return self.bike_arcs[np.isin(self.bike_arcs[:, :2], opened).all(axis=1)]

    def target(self, before: Floats) -> Floats:
        """The most minutes that trips may take, and still save enough."""
        if self.threshold is None:
            return np.full(len(before), -1.0)
        return before - (before * self.threshold / 100 if self.percent else self.threshold) + 1e-6

    def to_json(self) -> dict[str, Any]:
        options = {"pinned": self.pinned.tolist(), "percent": self.percent}
        return {
            "kind": self.kind,
            "nodes": self.nodes,
            "arcs": as_rows(self.arcs, 2),
            "bike_arcs": as_rows(self.bike_arcs, 2),
            "candidates": self.candidates.tolist(),
            "demand": as_rows(self.demand, 2),
            "count": self.count,
            "goal": self.goal,
            "threshold": self.threshold,
        } | {key: value for key, value in options.items() if value}

    def solution_json(self, opened: Ints | None) -> dict[str, Any]:
        return {"open": None if opened is None else sorted(opened.tolist())}


def from_json(data: Mapping[str, Any], file: str) -> Problem:
    members = Members(data, file)
    nodes = int(members.number("nodes", Number(least=1, most=_MOST_NODES, whole=True)))
    members.check()
    arc = index("from", nodes), index("to", nodes), Number("minutes", most=_LONGEST_MIN)
    goal = data.get("goal", "min-cost")
    if goal not in ("min-cost", "max-demand"):
        members.complain("goal", f"“{goal}” cannot be used.", "Write min-cost or max-demand.")
    has_threshold = goal == "max-demand" or data.get("threshold") is not None
    problem = Problem(
        nodes=nodes,
        arcs=members.table("arcs", arc),
        bike_arcs=members.table("bike_arcs", arc),
        candidates=members.vector("candidates", index("candidate", nodes)).astype(np.int64),
        demand=members.table("demand", (index("origin", nodes), index("destination", nodes), Number("trips"))),
        count=int(members.number("count", Number(whole=True))),
        goal=goal,
        threshold=members.number("threshold", Number()) if has_threshold else None,
        percent=data.get("percent") is True,
        pinned=np.unique(members.vector("pinned", index("station", nodes), optional=True)).astype(np.int64),
        file=file,
    )
    members.check()
    if len(np.unique(problem.candidates)) < len(problem.candidates):
        members.complain("candidates", "A node is listed twice.", "List each once.")
    if len(strangers := np.setdiff1d(problem.pinned, problem.candidates)):
        members.complain("pinned", f"Node {strangers[0]} is no candidate.", "Add it to the candidates, or unpin it.")
    members.check()
    return problem
