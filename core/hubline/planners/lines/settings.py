"""What a user can ask of the line planner."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field

from hubline.scenario.fields import AS_NAMES, STRICT


class LineSettings(BaseModel):
    """A blank limit is today's. Only lines of one `mode` are planned, and not those `locked` by id or name."""

    model_config = {**STRICT, "frozen": True}

    step: Literal["routes", "frequencies"] = "routes"
    mode: str | None = None
    locked: Annotated[tuple[str, ...], AS_NAMES] = ()
    main_stops: int = Field(default=120, ge=2, le=300)
    demand_percent: float | None = Field(default=None, gt=0, le=1000)
    period_min: int = Field(default=60, ge=15, le=1440)
    shortest_headway_min: float = Field(default=2, ge=1, le=120)
    longest_headway_min: float | None = Field(default=None, ge=1, le=240)

    lines: int | None = Field(default=None, ge=1, le=500)
    route_time_percent: float = Field(default=100, ge=10, le=1000)
    most_main_stops: int | None = Field(default=None, ge=2, le=300)
    method: Literal["search", "mip"] = "search"

    longest_detour: float | None = Field(default=None, ge=1, le=20)
    direct_percent: float | None = Field(default=None, ge=0, le=100)
    fleet: int | None = Field(default=None, ge=1, le=100_000)
    most_runs: int | None = Field(default=None, ge=1, le=1000)
    new_lines: bool = True
