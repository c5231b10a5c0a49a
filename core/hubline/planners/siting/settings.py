"""What a user can ask of the siting planner."""

from typing import Literal

from pydantic import BaseModel, Field

from hubline.planners.siting.problem import Goal
from hubline.scenario.fields import STRICT


class SitingSettings(BaseModel):
    """`stations` is how many to add. If the existing ones are reconsidered, it is the net change, and may be negative.

    A trip is helped if it saves at least `saving`. Without a number to `propose`, sites are proposed if candidates are
    few. The longest ride and the handling time default to the scenario's. `docks` and `uptake` are for new stations.
    """

    model_config = {**STRICT, "frozen": True}

    stations: int = Field(default=10, ge=-5000, le=1000)
    goal: Goal = "min-cost"
    saving: float = Field(default=5, gt=0, le=100)
    saving_unit: Literal["min", "percent"] = "min"
    existing: Literal["keep", "reconsider"] = "keep"
    propose: int | None = Field(default=None, ge=0, le=1000)
    longest_ride_min: float | None = Field(default=None, ge=1, le=120)
    handling_min: float | None = Field(default=None, ge=0, le=60)
    docks: int = Field(default=20, ge=1, le=200)
    uptake: float | None = Field(default=None, gt=0, le=1)
    front_over: Literal["stations", "goals"] = "stations"
    method: Literal["auto", "search", "benders", "expand-cut", "mip"] = "auto"

    @property
    def threshold(self) -> str:
        return f"{self.saving:g}{'%' if self.saving_unit == 'percent' else ' min'}"
