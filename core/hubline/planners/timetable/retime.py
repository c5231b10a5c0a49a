"""The best timetable in which every cycle takes as many periods as in a given one.

With those numbers fixed, moving each event by d[e] is a linear program: minimise Σ weight · (d[head] − d[tail]) with
each slack within its bounds. It is the dual of a network flow, so its corners are whole.
"""

import highspy
import numpy as np

from hubline.planners.timetable.problem import Problem
from hubline.solving.arrays import Ints, sums


def retimed(problem: Problem, times: Ints, seconds: float) -> Ints:
    """For a problem with no activity from an event to itself. If time runs out, `times` comes back as it is."""
    size, count, slack = len(times), len(problem.tail), problem.slack(times).astype(float)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("time_limit", seconds)
    reach = np.full(size, float(problem.period))
    highs.addVars(size, -reach, reach)
    cost = sums(problem.head, problem.weight, size) - sums(problem.tail, problem.weight, size)
    highs.changeColsCost(size, np.arange(size, dtype=np.int32), cost)
    ends, starts = np.c_[problem.tail, problem.head].ravel().astype(np.int32), 2 * np.arange(count, dtype=np.int32)
    highs.addRows(count, -slack, problem.span - slack, 2 * count, starts, ends, np.tile([-1.0, 1.0], count))
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return times
    moved: Ints = (times + np.rint(highs.getSolution().col_value).astype(np.int64)) % problem.period
    return moved
