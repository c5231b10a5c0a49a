"""A scenario in a few figures: what its day takes, what its year costs, and who rides."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from hubline.clock import format_clock, format_window
from hubline.evaluation.operations import Operations, operations
from hubline.routing.assignment import assign
from hubline.routing.demand import hourly_trips
from hubline.routing.rides import Router, sampled
from hubline.routing.stop_pairs import stop_to_stop
from hubline.scenario.days import DayType
from hubline.scenario.model import Scenario
from hubline.scenario.periodic import periodic_model
from hubline.scenario.service import day_type_of, on_day_type, trips_around

_NOT_FITTED = (
    "Boardings are not fitted to counts. All of the window's demand is taken to ride, "
    "and each line to carry as many a trip all day."
)


@dataclass(frozen=True)
class Evaluation:
    """`boardings` is a day's, by line. `door_to_door_min` is the window's mean, or None if no trip can be made."""

    scenario: Scenario
    day_type: DayType
    operations: Operations
    boardings: dict[str, float]
    door_to_door_min: float | None
    notes: list[str]

    def stop_to_stop(self) -> dict[tuple[str, str], float]:
        """A day's trips, by the ids of the stops where they begin and end. They are the window's, scaled as all
        boardings are.
        """
        trips = hourly_trips(self.scenario)
        hourly_boardings = sum(assign(self.scenario, trips).boarding.values())
        hours = sum(self.boardings.values()) / hourly_boardings if hourly_boardings else 0
        return {stops: hours * riders for stops, riders in stop_to_stop(self.scenario, trips).items()}

    def to_json(self) -> dict[str, Any]:
        settings = self.scenario.settings
        return {
            "day_type": self.day_type.id,
            "days_per_year": self.day_type.days_per_year,
            "window": f"{format_clock(settings.start)}-{format_clock(settings.end)}",
            "currency": settings.currency,
            **asdict(self.operations.total),
            "boardings_per_day": round(sum(self.boardings.values()), 1),
            "boardings_by_route": {key: round(number, 1) for key, number in self.boardings.items()},
            "door_to_door_min": self.door_to_door_min,
            "lines": {key: asdict(figures) for key, figures in self.operations.lines.items()},
            "notes": self.notes,
        }

    def rows(self) -> Iterator[tuple[str, str]]:
        """Each total's title, and its value as text."""
        total = self.operations.total
        settings = self.scenario.settings
        yield "Trips a day", f"{total.trips_per_day:,}"
        yield "Service hours a day", f"{total.service_hours_per_day:,.1f}"
        yield "Service km a day", f"{total.service_km_per_day:,.0f}"
        yield "Peak vehicles", f"{total.peak_vehicles:,}"
        yield f"Cost a year {settings.currency and f'({settings.currency})'}", f"{total.cost_per_year:,.0f}"
        yield "Boardings a day, modelled", f"{sum(self.boardings.values()):,.0f}"
        if self.door_to_door_min is not None:
            yield f"Door to door, {format_window(settings.start, settings.end)} (min)", f"{self.door_to_door_min:.1f}"


def evaluate(scenario: Scenario, day_type: str | None = None) -> Evaluation:
    """On a day type, by default the window's.

    Riders are modelled in the window. A day's boardings take each line to carry as many a trip all day as it does then.
    """
    scenario = on_day_type(scenario, day_type)
    day = operations(scenario)
    trips = hourly_trips(scenario)
    model = periodic_model(scenario)
    window_min = scenario.settings.end - scenario.settings.start
    in_the_window = defaultdict[str, float](float)
    for (line, _, _), riders in assign(scenario, trips).boarding.items():
        in_the_window[model.real_line(line)] += riders * window_min / 60
    boardings = {
        line.id: in_the_window[line.id] * day.lines[line.id].trips_per_day / max(1, len(trips_around(scenario, line)))
        for line in scenario.lines_by_name()
    }
    mean = Router(scenario, sampled(trips), window_min).mean_minutes(scenario)
    notes = [trips.label, _NOT_FITTED]
    return Evaluation(
        scenario, day_type_of(scenario), day, boardings, round(mean, 2) or None, list(filter(None, notes))
    )
