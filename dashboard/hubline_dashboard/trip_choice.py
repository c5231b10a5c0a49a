"""Choosing one trip on a plan's map: a first click sets where it starts, and a second where it ends."""

from collections.abc import Sequence

import streamlit as st

from hubline.solving.arrays import Floats
from hubline.views.overlay import WALK, WHITE, Mark
from hubline_dashboard.runs import Answer


class TripChoice:
    """`ends` holds the numbers of one or two places. They stay the same from plan to plan of a run."""

    def __init__(self, answer: Answer, places: Floats, names: Sequence[str], usual: tuple[int, int]) -> None:
        self._key, self._places, self._names = f"trip-{answer.run}", [(lon, lat) for lon, lat in places.tolist()], names
        self.ends: list[int] = st.session_state.get(self._key, list(usual))

    def click(self, key: str) -> None:
        first = self.ends if len(self.ends) == 1 and self.ends != [int(key)] else []
        self.ends = st.session_state[self._key] = [*first, int(key)]

    @property
    def pins(self) -> list[tuple[float, float]]:
        return [self._places[place] for place in self.ends]

    @property
    def hint(self) -> str:
        return "Now click where the trip ends" if len(self.ends) == 1 else "Click two places for another trip"

    def marks(self) -> list[Mark]:
        radius, fill, edge = (4, WHITE, WALK) if len(self._places) < 150 else (1.5, f"{WALK}55", "#00000000")
        return [Mark(point, radius, fill, self._names[at], edge, key=str(at)) for at, point in enumerate(self._places)]
