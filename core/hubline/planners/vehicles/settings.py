"""What a user can ask of the vehicle planner."""

from typing import Literal

from pydantic import BaseModel, Field

from hubline.evaluation.fleet import EMPTY_KMH
from hubline.scenario.fields import STRICT

EXPLORED_SHIFT_MIN = 3
"""How far the trips of a front shift if the settings do not say."""
BATTERY_MODE = "bus"
"""The mode to which the range applies."""


class VehicleSettings(BaseModel):
    """The rules for chaining trips into blocks.

    Attributes:
        day_type: The day type to plan, by id or name. Blank is the scenario's.
        layover_min: The least time that a vehicle stands before a trip. Blank takes each line's turnarounds, and also
            allows every link that today's blocks make.
        empty_running: Whether a vehicle may drive empty from one trip to the next.
        longest_empty_min: The longest such run. Blank is no limit.
        empty_kmh: The speed of such a run.
        change_lines: Whether a vehicle may serve several lines.
        range_km: How far a bus can go in a day. Blank is no limit.
        shift_min: The most by which a trip may start earlier or later. If this is blank, the recommended plan keeps
            the timetable, and a front also shows what shifts of up to EXPLORED_SHIFT_MIN would gain.
        method: There is only one.
    """

    model_config = {**STRICT, "frozen": True}

    day_type: str | None = None
    layover_min: float | None = Field(default=None, ge=0, le=60)
    empty_running: bool = True
    longest_empty_min: float | None = Field(default=None, ge=0, le=600)
    empty_kmh: float = Field(default=EMPTY_KMH, ge=5, le=120)
    change_lines: bool = True
    range_km: float | None = Field(default=None, ge=1, le=5000)
    shift_min: int | None = Field(default=None, ge=0, le=15)
    method: Literal["auto"] = "auto"

    @property
    def allow_todays_blocks(self) -> bool:
        """Whether today's blocks are sure to keep these rules, apart from the depots' capacity."""
        limits = (self.layover_min, self.longest_empty_min, self.range_km)
        return self.empty_running and self.change_lines and all(limit is None for limit in limits)
