"""The commands that test a timetable, and that prepare a railway problem."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from hubline.cli.inputs import Inputs, source_paths
from hubline.cli.options import Folder
from hubline.cli.output import progress_bar, warn
from hubline.errors import InputError
from hubline.wording import count


def delays(folder: Folder, out: Annotated[Path, Option(metavar="DIR", help="Where to write the results.")]) -> None:
    """Simulate delays in a scenario's timetable, and find its weakest places."""
    from hubline.exporters import delay_files
    from hubline.planners.timetable.delays import delay_tests, describe, prepare_delays
    from hubline.routing.assignment import prepare_routing
    from hubline.scenario.folder import read_scenario

    if not (scenario := read_scenario(folder)).lines:
        raise InputError("This scenario has no lines. Draw one on the map, or import a GTFS feed.")
    with progress_bar(1) as report:
        prepare_routing(report)
        prepare_delays(report)
    found = delay_tests(scenario)
    Inputs.of_scenarios(folder).write(delay_files(scenario, found), out)
    if found.demand:
        warn(found.demand)
    for test, incident, minutes, _ in describe.summary_sheet(found).rows:
        worst = (
            f" The weakest place is {describe.place_name(scenario, w)}." for w in describe.weaknesses(found, str(test))
        )
        print(f"{incident}: {minutes:,.0f} rider-minutes lost on average.{next(worst, '')}")
    print(f"Wrote {out}.")


def turnarounds(
    file: Annotated[Path, Argument(metavar="PROBLEM", help="A railway problem, such as PESPlib's R1L1.")],
    out: Annotated[Path, Option(metavar="PROBLEM.json", help="Where to write the new problem.")],
    minimum: Annotated[int, Option(min=0, max=3600, metavar="MIN", help="The shortest turnaround.")] = 0,
    weight: Annotated[int, Option(min=0, max=10**9, metavar="W", help="Added to each activity of a vehicle.")] = 0,
) -> None:
    """Recover the lines of a railway problem, and add their turnarounds."""
    from hubline.planners import read_problem
    from hubline.planners.timetable.problem import Problem
    from hubline.planners.timetable.railway import with_turnarounds

    if not isinstance(problem := read_problem(file), Problem):
        raise InputError(f"{file.name} is a problem for {problem.kind}. Give a timetable problem.")
    railway = with_turnarounds(problem, minimum=minimum, weight=weight)
    Inputs(source_paths(file, (".csv",))).write({out.name: json.dumps(railway.problem.to_json()).encode()}, out.parent)
    found = f"{count(len(railway.rounds), 'line')} and {count(railway.turnarounds, 'turnaround')}"
    print(f"{found}. They need at least {count(railway.fewest_vehicles(), 'vehicle')}. Wrote {out}.")
