"""From plans for the periodic model to edits of the scenario itself."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from hubline.clock import format_window
from hubline.planners.base import Plan
from hubline.scenario.edits import SetLines
from hubline.scenario.edits.network import replacing_lines
from hubline.scenario.edits.window import rewriting_trips
from hubline.scenario.model import Line, Link, Scenario, Stop
from hubline.scenario.periodic import periodic_model
from hubline.scenario.write_back import ModelPlan, Period, in_bands, written_back

Periods = Mapping[str, Sequence[Period]]


def network_edits(
    scenario: Scenario,
    networks: Sequence[Sequence[Line]],
    label: str,
    *,
    periods: Sequence[Periods] = (),
    stops: Sequence[Stop] = (),
    links: Sequence[Link] = (),
) -> tuple[list[SetLines], SetLines]:
    """An edit for each network, and one that restores today's lines. Each also undoes what any other changes.

    A network lists all the lines that the model is to have, and its `periods` those whose headway varies. In a
    timetabled city it replaces the trips of the window. Where all lines run at even headways, it replaces the lines.
    """
    varying = periods or [{} for _ in networks]
    if not scenario.has_timetables:
        banded = [
            [in_bands(scenario, line, own[line.id]) if line.id in own else line for line in network]
            for network, own in zip(networks, varying, strict=True)
        ]
        edits = replacing_lines(scenario, [*banded, list(scenario.lines.values())], label, stops=stops, links=links)
    else:
        model = periodic_model(scenario).scenario
        ground = replace(
            model,
            stops={**{stop.id: stop for stop in stops}, **model.stops},
            links={**{link.id: link for link in links}, **model.links},
        )
        plans = []
        for network, own in zip(networks, varying, strict=True):
            changed = {line.id for line in network if line != model.lines.get(line.id)} | own.keys()
            plan = ModelPlan(replace(ground, lines={line.id: line for line in network}), changed, own)
            plans.append(written_back(scenario, plan))
        edits = list(rewriting_trips(scenario, [*plans, scenario.lines], label, stops=stops, links=links))
    return edits[:-1], edits[-1].model_copy(update={"stops": (), "links": ()})


def undominated(plans: Sequence[Plan], objectives: tuple[str, str]) -> list[Plan]:
    """The plans that no other matches or beats on two figures of which less is better, in order of the second."""
    first, second = objectives
    kept: list[Plan] = []
    for plan in sorted(plans, key=lambda plan: (plan.figures[second], plan.figures[first])):
        if not kept or plan.figures[first] < kept[-1].figures[first]:
            kept.append(plan)
    return kept


def window_note(scenario: Scenario) -> str:
    day = scenario.days[scenario.window.day_type]
    hours = format_window(scenario.settings.start, scenario.settings.end)
    return (
        f"Apply changes the trips that start in {hours} on “{day.name}”, and joins them to the rest of the day. "
        "To plan more of the day, widen the window."
    )
