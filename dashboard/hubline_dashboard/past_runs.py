"""A planner's past runs: naming one, repeating it, and laying several fronts over each other."""

import streamlit as st

from hubline.planners import get_planner, objectives_of
from hubline.views.front import fronts_figure
from hubline.workspace.runs import Run
from hubline_dashboard import runs, session, text
from hubline_dashboard.runs import Answer
from hubline_dashboard.store import workspace
from hubline_dashboard.widgets import figure


def name_and_repeat(run: Run) -> None:
    def rename() -> None:
        with session.telling_errors():
            workspace().runs.rename(run.id, st.session_state[f"run-name-{run.id}"])

    def repeat() -> None:
        with session.telling_errors():
            runs.open_run(workspace().runs.repeat(run.id))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Name of this run", run.name, 80, f"run-name-{run.id}", on_change=rename, width=340)
        st.button("Repeat this run", on_click=repeat)
        text.quiet(
            f"It repeats on the scenario as it was then, with the same settings, {run.request.seconds:g} s and seed "
            f"{run.request.seed}. A run that the clock stops may end a little differently."
        )


def show(answer: Answer) -> None:
    planner, names = answer.outcome.planner, workspace().scenarios.names()
    every = workspace().runs.of_planner(planner)
    done = {run.id: run for run in every if run.has_result}
    name_and_repeat(done[answer.run])
    labels: dict[int, str] = {}
    for scenario, name in names.items():
        own = runs.run_labels([run for run in every if run.scenario == scenario])
        labels |= {key: label if scenario == answer.source[0] else f"{name}: {label}" for key, label in own.items()}
    others = [key for key in done if key != answer.run]
    usual = [key for key in others if done[key].scenario == answer.source[0]][:1]
    chosen = st.multiselect(
        "Lay other runs over this one",
        others,
        usual,
        labels.__getitem__,
        f"overlay-{answer.run}",
        max_selections=5,
        placeholder="Choose runs, of any scenario" if others else "There is no other run yet",
    )
    objectives = objectives_of(answer.outcome)
    outcomes = {key: runs.outcome_of(done[key]) for key in (answer.run, *chosen)}
    if unlike := [labels[key] for key, outcome in outcomes.items() if objectives_of(outcome) != objectives]:
        text.quiet(f"Not shown, as they weigh up other figures: {', '.join(unlike)}.")
    alike = {labels[key]: outcome for key, outcome in outcomes.items() if objectives_of(outcome) == objectives}
    up, across = (get_planner(planner).axes[name] for name in objectives)
    figure(fronts_figure(alike, (up, across), height=380), "fronts")
