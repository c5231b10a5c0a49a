"""What a user can ask of the rebalancing planner."""

import datetime
from typing import Literal

from pydantic import BaseModel, Field

from hubline.scenario.fields import STRICT


class RebalancingSettings(BaseModel):
    """Without a number of `trucks`, the scenario's run. Further ones are assumed, with room for `truck_capacity` bikes.

    `docks` and `fill_percent` stand in where a station's own are unknown. A `date` picks one day of the bike trips.
    """

    model_config = {**STRICT, "frozen": True}

    trucks: int | None = Field(default=None, ge=0, le=200)
    truck_capacity: int = Field(default=20, ge=1, le=200)
    truck_kmh: float = Field(default=20, ge=1, le=150)
    handling_min: float = Field(default=4, ge=0, le=60)
    period_min: int = Field(default=5, ge=1, le=60)
    docks: int = Field(default=20, ge=1, le=200)
    fill_percent: float = Field(default=50, ge=0, le=100)
    date: datetime.date | None = None
    front_over: Literal["trucks", "kilometres"] = "trucks"
    method: Literal["auto", "search", "decomposition", "mip"] = "auto"
