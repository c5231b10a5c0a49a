"""A network's figures and stored details, worked out in the same way for today and for each plan."""

import time
from itertools import pairwise
from typing import Any

import numpy as np

from hubline.evaluation.operations import key_figures
from hubline.planners.base import Solved
from hubline.planners.lines.frequencies.headways import LinePlan
from hubline.planners.lines.frequencies.model import Offer, service_level
from hubline.planners.lines.problem import Problem
from hubline.planners.lines.routes import route_min
from hubline.planners.lines.study import Study, with_headway
from hubline.routing.demand import between_fewer_places
from hubline.routing.times import trip_minutes
from hubline.scenario.model import Line, Scenario
from hubline.scenario.operations import line_figures
from hubline.scenario.write_back import Period
from hubline.solving.arrays import Floats, Ints

_MOST_PLACES = 1500


def lines_of(study: Study, plan: LinePlan) -> list[Line]:
    """All the scenario's lines under the plan, each at its shortest headway."""
    planned = [
        with_headway(offer.line, offer.headways[at])
        for offer, at in zip(plan.offers, plan.choice.max(axis=0).tolist(), strict=True)
    ]
    return [*(line for line in study.scenario.lines.values() if line not in study.lines), *planned]


def periods_of(study: Study, plan: LinePlan) -> dict[str, list[Period]]:
    """The lines whose headway is not the same in all periods."""
    return {
        offer.line.id: [
            Period(start, end, with_headway(offer.line, offer.headways[at]))
            for (start, end), at in zip(pairwise(study.edges), options, strict=True)
        ]
        for offer, options in zip(plan.offers, plan.choice.T.tolist(), strict=True)
        if len(set(options)) > 1
    }


def on_real_trips(figures: dict[str, float], city: Scenario) -> dict[str, float]:
    """With the vehicles and the cost that a timetabled city's blocks give, in place of the model's."""
    real = key_figures(city)
    return figures | {name: real[name] for name in ("vehicles", "cost_per_hour") if name in figures}


class Comparison:
    """Door-to-door times come from the real stops and headways. `seconds` is how long they take to work out."""

    def __init__(self, study: Study) -> None:
        self.study, self._trips = study, between_fewer_places(study.trips, _MOST_PLACES)
        began = time.monotonic()
        self._today = trip_minutes(study.scenario, self._trips)
        if study.real.has_timetables:
            key_figures(study.real)
        self.seconds = 0.1 + 1.5 * (time.monotonic() - began)

    def of_today(self) -> dict[str, Any]:
        study, service = self.study, self.study.today
        if service is None:
            return {"figures": {}}
        offers = [study.offer(line) for line in study.lines]
        choice = np.tile([offer.own for offer in offers], (len(study.all_demand), 1))
        fleet = sum(line_figures(study.scenario, line).vehicles for line in study.lines)
        direct = service.direct if study.settings.step == "routes" else study.direct_today or 0
        own = {"mean_journey_min": service.mean_min, "direct_percent": 100 * direct, "vehicles": fleet}
        return self._fields(offers, choice, service.loads * study.demand_share, study.scenario, own, [])

    def of_plan(self, plan: LinePlan, after: Scenario, solved: Solved | None) -> dict[str, Any]:
        """A design's own two figures are those of its problem."""
        service = service_level(self.study.network, [(offer.walks, 1.0) for offer in plan.offers])
        own = {"mean_journey_min": service.mean_min, "direct_percent": 100 * plan.direct, "vehicles": plan.fleet.size}
        if solved and isinstance(solved.problem, Problem):
            routes = {
                "mean_journey_min": solved.result.objective or 0,
                "route_min": solved.problem.total_min(solved.result.solution or ()),
            }
            own |= routes | {"direct_percent": 100 * service.direct}
        moves = [
            [
                move.after,
                plan.offers[move.line].line.id,
                move.before,
                plan.offers[move.onto].line.id,
                move.vehicles,
                round(move.minutes, 1),
            ]
            for move in plan.fleet.moves
        ]
        return self._fields(list(plan.offers), plan.choice, plan.loads, after, own, moves)

    def _fields(
        self, offers: list[Offer], choice: Ints, loads: Floats, after: Scenario, own: dict[str, float], moves: list[Any]
    ) -> dict[str, Any]:
        study, riders = self.study, self._trips.per_hour.data
        minutes = self._today if after is study.scenario else trip_minutes(after, self._trips)
        both, places = np.isfinite(minutes) & np.isfinite(self._today), np.zeros_like(loads)
        lines = {}
        for offer, options in zip(offers, choice.T.tolist(), strict=True):
            lines[offer.line.id] = [
                [offer.headways[at], offer.vehicles[at], round(offer.costs[at], 2)] for at in options
            ]
            runs = np.array([60 / offer.headways[at] for at in options])
            np.add.at(places.T, study.network.arcs_of(offer.walks), offer.capacity * runs)
        figures = {
            "route_min": sum(route_min(study, offer.line) for offer in offers),
            "cost_per_hour": sum(cost for periods in lines.values() for _, _, cost in periods) / len(choice),
            "lines": sum(offer.line.mode == study.mode.id for offer in offers),
            "stops_served": len(after.served_stops()),
            "trips_served_per_hour": riders @ np.isfinite(minutes),
            "trips_losing_service_per_hour": riders @ (np.isfinite(self._today) & ~both),
            "door_to_door_change_min": riders[both] @ (minutes[both] - self._today[both]) / riders[both].sum()
            if both.any()
            else 0,
        }
        fullest = (loads / places.clip(1e-9)).argmax(axis=0), np.arange(loads.shape[1])
        ends = [[study.graph.nodes[node] for node in arc] for arc in study.network.arcs.tolist()]
        arcs = [
            [*pair, *amounts]
            for pair, amounts in zip(
                ends, np.column_stack([loads[fullest], places[fullest]]).round(1).tolist(), strict=True
            )
            if amounts[1]
        ]
        rounded = {name: round(float(value), 3) + 0 for name, value in (figures | own).items()}
        return {"figures": rounded, "details": {"lines": lines, "links": arcs, "moves": moves}}
