"""A scenario's evaluation as files."""

import json
from dataclasses import astuple, fields

import numpy as np

from hubline.clock import format_clock
from hubline.evaluation.operations import Figures
from hubline.evaluation.summary import Evaluation
from hubline.tabular.writer import write_csv

_STEP_MIN = 5


def evaluation_files(evaluation: Evaluation) -> dict[str, bytes]:
    return {
        "evaluation.json": json.dumps(evaluation.to_json(), indent=1, ensure_ascii=False).encode(),
        "line_figures.csv": _line_figures(evaluation),
        "vehicles_out.csv": _vehicles_out(evaluation),
        "stop_to_stop.csv": write_csv(
            ["origin", "destination", "trips"],
            ([*stops, round(trips, 4)] for stops, trips in sorted(evaluation.stop_to_stop().items())),
        ),
    }


def _line_figures(evaluation: Evaluation) -> bytes:
    lines = evaluation.scenario.lines
    rows = (
        [key, lines[key].name, lines[key].mode, *astuple(figures), round(evaluation.boardings[key], 1)]
        for key, figures in evaluation.operations.lines.items()
    )
    return write_csv(["line_id", "line", "mode", *(field.name for field in fields(Figures)), "boardings_per_day"], rows)


def _vehicles_out(evaluation: Evaluation) -> bytes:
    """Every few minutes, for each mode."""
    rows: list[tuple[str, str, int]] = []
    for mode, spans in sorted(evaluation.operations.vehicles_out.items()):
        times = np.arange(0, spans.end.max(initial=0) + _STEP_MIN, _STEP_MIN, dtype=float)
        rows += [(mode, format_clock(time), out) for time, out in zip(times, spans.at(times).tolist(), strict=True)]
    return write_csv(["mode", "time", "vehicles"], rows)
