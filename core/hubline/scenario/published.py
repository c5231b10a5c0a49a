"""What a GTFS feed says besides its trips: agencies, platforms, and rules for changing."""

import math
from typing import Annotated, Literal

from pydantic.dataclasses import dataclass

from hubline.scenario.fields import SPELLED_FREELY, STRICT, Id, Latitude, Longitude, Minutes, Name, Text

TransferKind = Literal["recommended", "timed", "minimum", "forbidden", "in_seat", "not_in_seat"]
TRANSFER_KINDS: tuple[TransferKind, ...] = ("recommended", "timed", "minimum", "forbidden", "in_seat", "not_in_seat")
"""In the order of GTFS's `transfer_type`."""

_BASIC_MODES = {0: "tram", 1: "metro", 2: "rail", 3: "bus", 4: "ferry", 5: "tram", 11: "bus", 12: "metro"}
_EXTENDED_MODES = {1: "rail", 2: "bus", 3: "rail", 4: "metro", 5: "metro", 6: "metro", 7: "bus", 8: "bus", 9: "tram"}
_EXTENDED_MODES |= {10: "ferry", 12: "ferry"}


@dataclass(frozen=True, slots=True, config=STRICT)
class Agency:
    id: Id
    name: Name
    url: Text = ""
    phone: Text = ""


@dataclass(frozen=True, slots=True, config=STRICT)
class Platform:
    """One of the feed's stops within the station `stop`.

    It is an `orphan` if the feed names that station but lacks it.
    """

    id: Id
    name: Name
    lat: Latitude
    lon: Longitude
    stop: Id
    code: Text = ""
    platform_code: Text = ""
    orphan: bool = False


@dataclass(frozen=True, slots=True, config=STRICT)
class Transfer:
    """A rule for changing from one stop or platform to another, for all trips or for the lines or trips that it names.

    - `minimum` and `recommended`: changing takes `minutes`, if these are given.
    - `timed` and `in_seat`: the second trip can be reached in no time.
    - `forbidden`: riders cannot change.
    """

    from_stop: Id
    to_stop: Id
    kind: Annotated[TransferKind, SPELLED_FREELY] = "minimum"
    minutes: Minutes | None = None
    from_line: Text = ""
    to_line: Text = ""
    from_trip: Text = ""
    to_trip: Text = ""

    @property
    def takes(self) -> float | None:
        """The minutes that the change takes: infinite if it is forbidden, and None if the rule does not say."""
        if self.kind in ("timed", "in_seat"):
            return 0.0
        return math.inf if self.kind == "forbidden" else None if self.kind == "not_in_seat" else self.minutes

    @property
    def is_general(self) -> bool:
        return not (self.from_line or self.to_line or self.from_trip or self.to_trip)


def mode_of(route_type: int) -> str:
    """The mode of a GTFS route type, basic or extended."""
    return _BASIC_MODES.get(route_type) or _EXTENDED_MODES.get(route_type // 100, "other")


def route_title(short_name: str, long_name: str) -> str:
    """A line's name. “B” and “Green Line B” need not both be said."""
    return long_name if f" {short_name} " in f" {long_name} " else f"{short_name} {long_name}".strip()
