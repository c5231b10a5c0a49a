"""What a plan lays over the map, as plain data. Tips and names are plain text, and sizes are in pixels."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from hubline.geo import Point
from hubline.routing.journeys import Journey
from hubline.scenario.model import Scenario
from hubline.views.style import ACCENT
from hubline.wording import count, minutes

Shape = Literal["circle", "diamond", "line", "dashes"]
BIKE, WALK, SHUTTLE, WHITE = "#00785a", "#566270", "#e69f00", "#ffffff"
_LEG_STYLES = {
    "walk": (WALK, (1, 8)),
    "bike": (BIKE, (9, 7)),
    "shuttle": (SHUTTLE, (9, 7)),
    "bus": (ACCENT, ()),
    "rail": ("#009e73", ()),
}


@dataclass(frozen=True)
class Mark:
    """Clicking a mark that has a `key` reports that key. A `sign` is drawn on top: a dot or a cross."""

    point: Point
    radius: float
    fill: str
    tip: str
    edge: str = WHITE
    shape: Shape = "circle"
    key: str = ""
    sign: Literal["", "dot", "cross"] = ""
    name: str = ""


@dataclass(frozen=True)
class Stroke:
    points: Sequence[Point]
    colour: str
    width: float
    tip: str = ""
    key: str = ""
    dashes: Sequence[float] = ()
    arrow: bool = False


@dataclass(frozen=True)
class Gauge:
    """A bike station: at each time, its bikes, and the riders whom it has just failed."""

    point: Point
    name: str
    docks: int
    bikes: Sequence[int]
    failed: Sequence[int]


@dataclass(frozen=True)
class Vehicle:
    """It has finished `drives[n]`, and the work at its end, at time number `done[n]`. `loads` is by time."""

    name: str
    colour: str
    drives: Sequence[Sequence[Point]]
    done: Sequence[int]
    loads: Sequence[int]


@dataclass(frozen=True)
class Timeline:
    times: Sequence[str]
    gauges: Sequence[Gauge]
    vehicles: Sequence[Vehicle]


@dataclass(frozen=True)
class Key:
    """An entry of the legend."""

    colour: str
    name: str
    shape: Shape = "circle"
    edge: str = ""
    sign: Literal["", "dot", "cross"] = ""


@dataclass(frozen=True, kw_only=True)
class Overlay:
    """`pins` are the two ends of a journey. Later marks and strokes lie on top.
    Unless `fades` is off, the lines below are pale.
    """

    title: str
    legend: Sequence[Key] = ()
    marks: Sequence[Mark] = ()
    strokes: Sequence[Stroke] = ()
    pins: Sequence[Point] = ()
    timeline: Timeline | None = None
    fades: bool = True

    def extent(self) -> list[Point]:
        """What to show at first."""
        if self.timeline:
            driven = [drive[-1] for vehicle in self.timeline.vehicles for drive in vehicle.drives]
            return driven if len(set(driven)) > 3 else [gauge.point for gauge in self.timeline.gauges]
        return [mark.point for mark in self.marks if self.fades]


def by_area(value: float, most: float, smallest: float, largest: float) -> float:
    """A radius whose area grows with the value."""
    return round(smallest + (largest - smallest) * math.sqrt(abs(value) / most if most else 0), 1)


def leg_colour(scenario: Scenario, line: str, kind: str) -> str:
    return scenario.lines[line].colour if line else _LEG_STYLES[kind][0]


def journey_strokes(scenario: Scenario, journey: Journey) -> Iterator[Stroke]:
    yield from (Stroke(leg.points, WHITE, 9) for leg in journey.legs)
    for leg in journey.legs:
        dashes = _LEG_STYLES[leg.kind][1] if leg.kind in _LEG_STYLES else ()
        yield Stroke(leg.points, leg_colour(scenario, leg.line, leg.kind), 4 if dashes else 6, dashes=dashes)


GAIN_CLASSES = (
    (-0.05, "#d55e00", "loses"),
    (0.05, "#e3e6e9", "no change"),
    (1, "#c6dbef", "under 1 min"),
    (3, "#6baed6", "1 to 3"),
    (10, "#2171b5", "3 to 10"),
    (math.inf, "#08306b", "10 or more"),
)
"""Each class of minutes saved on a trip: its upper end, colour and name."""


def gains_overlay(places: Sequence[Mapping[str, Any]]) -> Overlay:
    """From rows with a place, its position, its trips and the minutes saved on each."""
    most, marks = max((row["trips_per_hour"] for row in places), default=0), []
    for row in sorted(places, key=lambda row: abs(row["minutes_saved_per_trip"])):
        saved, trips = row["minutes_saved_per_trip"], row["trips_per_hour"]
        colour = next(colour for upper, colour, _ in GAIN_CLASSES if saved < upper)
        change = f"{minutes(abs(saved))} {'longer' if saved < 0 else 'shorter'}"
        tip = f"{row['place']}: {count(max(1, trips), 'trip')} an hour, on average {change}"
        marks.append(
            Mark((row["lon"], row["lat"]), by_area(trips, most, 2, 13 if len(places) < 120 else 8), colour, tip)
        )
    used = {mark.fill for mark in marks}
    legend = [Key(colour, name) for _, colour, name in GAIN_CLASSES if colour in used]
    return Overlay(title="Saved on a trip (size: trips)", legend=legend, marks=marks)
