"""What a user can ask of the hub planner."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field

from hubline.scenario.fields import AS_NAMES, STRICT


class HubSettings(BaseModel):
    """Without a number of `hubs` to propose, those marked in the scenario count, if there are two.

    A pinned leg is written `FROM>TO`, with the hubs' ids or names. The last three numbers are for sizing the fleet.
    """

    model_config = {**STRICT, "frozen": True}

    alpha: float = Field(default=0.1, ge=0, le=1)
    hubs: int | None = Field(default=None, ge=2, le=40)
    headway_min: float = Field(default=10, ge=1, le=120)
    bus_kmh: float = Field(default=30, ge=1, le=200)
    shuttle_kmh: float = Field(default=30, ge=1, le=200)
    shuttle_cost_km: float = Field(default=1.96, ge=0, le=1e5)
    shuttle_wait_min: float = Field(default=5, ge=0, le=60)
    demand_percent: float = Field(default=100, gt=0, le=1000)
    rail: Literal["keep", "ignore"] = "keep"
    open_legs: Annotated[tuple[str, ...], AS_NAMES] = ()
    shut_legs: Annotated[tuple[str, ...], AS_NAMES] = ()
    replace_buses: bool = False
    method: Literal[
        "auto",
        "search",
        "benders",
        "benders-leg",
        "benders-hub",
        "benders-origin",
        "benders-trip",
        "benders-one",
        "mip",
    ] = "auto"
    seats: int = Field(default=4, ge=1, le=20)
    longest_wait_min: float = Field(default=10, ge=1, le=60)
    longest_detour_percent: float = Field(default=50, ge=0, le=300)
