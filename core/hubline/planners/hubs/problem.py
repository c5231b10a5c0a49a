"""The hub and shuttle problem (Mahéo, Kilby and Van Hentenryck), and its file.

Open bus legs, as many into each hub as out of it. A rider takes the cheaper of a direct shuttle, and a shuttle, open
legs and another shuttle. Money counts 1 − α and minutes α. A leg costs its buses' kilometres, whoever rides it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from hubline.planners.reading import Members, Number, as_rows, index
from hubline.solving.arrays import Flags, Floats, Ints

_TABLES = ("leg_km", "leg_min", "to_hub_km", "to_hub_min", "from_hub_km", "from_hub_min")
_RATES = ("alpha", "shuttle_cost_km", "bus_cost_km", "buses", "wait_min")
_PINS = {"pinned_open": 1, "pinned_shut": -1}
_MOST = 1e6


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """`trips` has rows of origin, destination, riders, and the direct km and minutes. `pinned` is 1 or -1 for a leg
    that must be open or shut. A solution is the open legs, by hub and hub.
    """

    kind: ClassVar[str] = "hubs"

    leg_km: Floats
    leg_min: Floats
    to_hub_km: Floats
    to_hub_min: Floats
    from_hub_km: Floats
    from_hub_min: Floats
    trips: Floats
    alpha: float
    shuttle_cost_km: float
    bus_cost_km: float
    buses: float
    wait_min: float
    pinned: Ints

    @property
    def hubs(self) -> int:
        return len(self.leg_km)

    def shuttle(self, km: Floats, minutes: Floats) -> Floats:
        return (1 - self.alpha) * self.shuttle_cost_km * km + self.alpha * minutes

    @property
    def opening(self) -> Floats:
        return (1 - self.alpha) * self.bus_cost_km * self.buses * self.leg_km

    @property
    def riding(self) -> Floats:
        return self.alpha * (self.leg_min + self.wait_min)

    def allows(self, legs: Flags) -> bool:
        if legs.shape != self.pinned.shape or legs.diagonal().any() or (legs.sum(axis=0) != legs.sum(axis=1)).any():
            return False
        return bool(legs[self.pinned > 0].all() and not legs[self.pinned < 0].any())

    def to_json(self) -> dict[str, Any]:
        pins = {key: np.argwhere(self.pinned == value).tolist() for key, value in _PINS.items()}
        return {
            "kind": self.kind,
            **{key: getattr(self, key) for key in _RATES},
            **{key: getattr(self, key).tolist() for key in _TABLES},
            "trips": as_rows(self.trips, 2),
            **{key: legs for key, legs in pins.items() if legs},
        }

    def solution_json(self, legs: Flags | None) -> dict[str, Any]:
        return {"legs": None if legs is None else np.argwhere(legs).tolist()}


def from_json(data: Mapping[str, Any], file: str) -> Problem:
    members = Members(data, file)
    hubs, stops = (
        len(members.listed("leg_km", "rows by hub and hub")),
        len(members.listed("to_hub_km", "rows by stop and hub")),
    )
    members.check()
    values: dict[str, Any] = {key: members.number(key, Number(most=1 if key == "alpha" else _MOST)) for key in _RATES}
    for key in _TABLES:
        by, height = ("hub", hubs) if key.startswith("leg") else ("stop", stops)
        values[key] = members.matrix(key, Number(f"{by} and hub", most=_MOST), height, hubs)
    amounts = Number("riders"), Number("direct km", most=_MOST), Number("direct minutes", most=_MOST)
    trips, pinned = (
        members.table("trips", (index("origin", stops), index("destination", stops), *amounts)),
        np.zeros((hubs, hubs), np.int64),
    )
    pins = {key: members.table(key, (index("from", hubs), index("to", hubs)), optional=True) for key in _PINS}
    members.check()
    for key, legs in pins.items():
        for row, (tail, head) in enumerate(legs.astype(int).tolist(), start=1):
            if tail == head or pinned[tail, head] == -_PINS[key]:
                members.complain(
                    key, "This leg joins a hub to itself, or is pinned both open and shut.", "Remove it.", row
                )
            pinned[tail, head] = _PINS[key]
    members.check()
    return Problem(**values, trips=trips, pinned=pinned)
