"""Networks and plans as files for spreadsheets and GIS."""

import json
from typing import TYPE_CHECKING

from hubline.exporters.geojson import network_geojson, write_geojson
from hubline.planners import get_planner, objectives_of
from hubline.planners.base import Outcome, Plan, Sheet
from hubline.routing.service import Service
from hubline.scenario.folder import scenario_files
from hubline.scenario.model import Scenario
from hubline.tabular.writer import Cell, write_csv

if TYPE_CHECKING:
    from hubline.planners.timetable.delays import Delays


def network_files(scenario: Scenario) -> dict[str, bytes]:
    """The scenario's folder, and the network as GeoJSON."""
    return scenario_files(scenario) | {"network.geojson": network_geojson(scenario)}


def loads_csv(scenario: Scenario, service: Service) -> bytes:
    """One row for each link of each line that has riders."""
    rows: list[list[Cell]] = []
    for link in service.links:
        a, b = scenario.stops[link.from_stop], scenario.stops[link.to_stop]
        amounts: list[Cell] = [round(link.riders, 2), round(link.capacity, 2), link.overloaded]
        demand = "estimated" if service.estimated else "from the scenario"
        rows.append([link.line, scenario.lines[link.line].name, a.id, a.name, b.id, b.name, *amounts, demand])
    columns = ["line_id", "line", "from_stop_id", "from_stop", "to_stop_id", "to_stop", "riders_per_hour"]
    return write_csv([*columns, "capacity_per_hour", "overloaded", "demand"], rows)


def delay_files(scenario: Scenario, delays: "Delays") -> dict[str, bytes]:
    from hubline.planners.timetable.delays import describe  # its kernels load slowly

    sheets = {"delays.csv": describe.summary_sheet(delays), "weak_places.csv": describe.places_sheet(scenario, delays)}
    files = {name: write_csv(sheet.columns, sheet.rows) for name, sheet in sheets.items()}
    return files | {"weak_places.geojson": write_geojson(describe.features(scenario, delays))}


def plan_geojson(scenario: Scenario, outcome: Outcome, plan: Plan) -> bytes:
    return write_geojson(get_planner(outcome.planner).features(scenario, outcome, plan))


def plan_files(scenario: Scenario, outcome: Outcome, plan: Plan, *, with_problem: bool = True) -> dict[str, bytes]:
    """A plan's tables and map, its notes and, if it has just been solved, the problem and its solution."""
    planner = get_planner(outcome.planner)
    summary = Sheet(
        ["figure", "plan", "today"], [[k, v, outcome.today.figures.get(k)] for k, v in plan.figures.items()]
    )
    sheets = {"summary": summary, **planner.sheets(scenario, outcome, plan)}
    files = {f"{name}.csv": write_csv(sheet.columns, sheet.rows) for name, sheet in sheets.items()}
    files["plan.geojson"] = plan_geojson(scenario, outcome, plan)
    notes = [f"{scenario.name}: {planner.headline(outcome, plan)}.", f"{plan.curve}.", *plan.warnings, *outcome.notes]
    files["notes.txt"] = "".join(f"{note}\n" for note in notes).encode()
    if plan.solved and with_problem:
        files["problem.json"] = json.dumps(plan.solved.problem.to_json(), separators=(",", ":")).encode()
        files["solution.json"] = json.dumps(plan.solved.solution_json()).encode()
    return files


def front_csv(outcome: Outcome) -> bytes:
    """One row per plan. The two objectives come first, and `plan` numbers the rows from 1."""
    objectives = objectives_of(outcome)
    others = [name for name in outcome.best.figures if name not in objectives]
    rows: list[list[Cell]] = [
        [*(plan.figures[name] for name in objectives), number, plan.curve, *(plan.figures[name] for name in others)]
        for number, plan in enumerate(outcome.plans, start=1)
    ]
    return write_csv([*objectives, "plan", "curve", *others], rows)


def front_files(scenario: Scenario, outcome: Outcome) -> dict[str, bytes]:
    """The front, each of its plans in a folder with its number, and the preferred plan at the top."""
    files = {"front.csv": front_csv(outcome)}
    for index, plan in enumerate(outcome.plans):
        own = plan_files(scenario, outcome, plan)
        files |= {f"plans/{index + 1}/{name}": content for name, content in own.items()}
        files |= own if index == outcome.chosen else {}
    return files
