"""What a user can ask of the timetable planner."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field

from hubline.scenario.fields import AS_LIST, STRICT


class TimetableSettings(BaseModel):
    """Times are in minutes.

    `min_turnarounds` gives one curve each. Every terminus gets at least that long, so 0 leaves the lines as they are.
    `vehicle_worth` is the riders' waiting per hour that one more vehicle has to save.
    Without a `period`, it is 60, or 120 if that fits the headways much better.
    The `goal` is to trade waiting or journey time against vehicles, or journey time against delay.
    """

    model_config = {**STRICT, "frozen": True}

    min_turnarounds: Annotated[
        tuple[Annotated[float, Field(ge=0, le=120)], ...], AS_LIST, Field(min_length=1, max_length=6)
    ] = (0,)
    longest_hold: int = Field(default=2, ge=0, le=15)
    vehicle_worth: float = Field(default=300, ge=0, le=10**6)
    period: int | None = Field(default=None, ge=10, le=240)
    method: Literal["search", "mip", "mip-span", "mip-forward-span", "mip-forward-bottleneck", "mip-ilty"] = "search"
    goal: Literal["waiting", "journey", "delay"] = "waiting"
