"""Small random problems, and their optima by trying every timetable."""

import itertools
import math

import numpy as np
from hypothesis import strategies as st

from hubline.planners.timetable.problem import Problem


@st.composite
def problems(draw):
    period, size = draw(st.integers(2, 6)), draw(st.integers(2, 6))
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    tight = draw(st.sampled_from([0, 0.2, 0.6]))
    activities = []
    for _ in range(draw(st.sampled_from([1, 4, 8, 14, 20]))):
        lower = int(random.integers(-period, 3 * period))
        span = random.integers(period) if random.random() < tight else period + random.integers(-1, 2)
        activities.append([*7 * random.integers(size, size=2), lower, lower + span, random.integers(20) / 2])
    return Problem.from_activities(period, activities)


def brute_force(problem):
    times = np.array(list(itertools.product(range(problem.period), repeat=len(problem.events))))
    slack = (times[:, problem.head] - times[:, problem.tail] - problem.lower) % problem.period
    return np.where((slack <= problem.upper - problem.lower).all(axis=1), slack @ problem.weight, math.inf).min()


def grid_problem(size=12, period=30, seed=0):
    """Too large for either method to finish."""
    random, events = np.random.default_rng(seed), size * size
    pairs = [(e, (e + step) % events) for e in range(events) for step in (1, size, size + 1)]
    lowers = random.integers(period, size=len(pairs))
    return Problem.from_activities(
        period, [[*p, n, n + period - 1, random.integers(1, 50)] for p, n in zip(pairs, lowers, strict=True)]
    )
