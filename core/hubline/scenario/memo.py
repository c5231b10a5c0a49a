"""Keep what is slow to work out from a scenario, for as long as that very scenario comes up."""

import threading
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, TypeVar, cast

from hubline.scenario.model import Scenario

_Function = TypeVar("_Function", bound=Callable[..., Any])
_MOST_SCENARIOS = 3
_MOST_RESULTS = 16


def per_scenario(function: _Function) -> _Function:
    """For a function of a scenario and hashable arguments. It remembers the last few scenarios."""
    memory: dict[int, tuple[Scenario, dict[Hashable, Any]]] = {}
    lock = threading.Lock()

    @wraps(function)
    def call(scenario: Scenario, *rest: Hashable) -> Any:
        with lock:
            # Holding on to the scenario keeps its identity from being reused.
            _, results = memory[id(scenario)] = memory.pop(id(scenario), (scenario, {}))
            if len(memory) > _MOST_SCENARIOS:
                del memory[next(iter(memory))]
            if rest in results:
                return results[rest]
        result = function(scenario, *rest)
        with lock:
            if len(results) >= _MOST_RESULTS:
                del results[next(iter(results))]
            results[rest] = result
        return result

    return cast(_Function, call)
