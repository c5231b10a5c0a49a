"""Keep what is slow to work out from a scenario, for as long as that very scenario comes up."""

from collections.abc import Callable, Hashable
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

from hubline.scenario.model import Scenario

_Function = TypeVar("_Function", bound=Callable[..., Any])


class _Same:
    """Holding on to the scenario keeps its identity from being reused."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    def __hash__(self) -> int:
        return id(self.scenario)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.scenario is self.scenario


def per_scenario(function: _Function) -> _Function:
    """For a function of a scenario and hashable arguments."""
    cached = lru_cache(maxsize=3)(lambda same, *rest: function(same.scenario, *rest))

    @wraps(function)
    def call(scenario: Scenario, *rest: Hashable) -> Any:
        return cached(_Same(scenario), *rest)

    return cast(_Function, call)
