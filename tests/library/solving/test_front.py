from concurrent.futures import ThreadPoolExecutor

from hubline.solving.front import Point, non_dominated, trace_fronts
from hubline.solving.result import Limits, Result

HULL = [(100, 1), (60, 2), (35, 3), (20, 4), (12, 5), (10, 6)]


class Menu:
    """A curve whose plans are a fixed list."""

    def __init__(self):
        self.starts = []

    def first_weights(self):
        return [1000, 0.001]

    def has_room(self, a, b):
        return abs(a[1] - b[1]) > 1

    def solve(self, weight, start, limits, seed):
        self.starts.append(start)
        best = min([*HULL, (90, 3), (10, 7)], key=lambda plan: plan[0] + weight * plan[1])
        result = Result(status="optimal", stopped="proved", solution=best, objective=0, bound=0, seconds=0)
        return Point(weight, result, best)


def test_the_whole_convex_front_is_found_from_warm_starts():
    menu, seen = Menu(), []
    with ThreadPoolExecutor(2) as pool:
        (points,) = trace_fronts([menu], Limits(), executor=pool, report=seen.append)
    assert [point.objectives for point in non_dominated(points)] == HULL
    assert menu.starts[:2] == [None, None]
    assert all(start in HULL for start in menu.starts[2:])
    assert seen[-1].best == 10


def test_dominated_and_repeated_points_are_dropped():
    points = [Point(0, None, pair) for pair in [(5, 2), None, (5, 3), (9, 1), (5, 2), (6, 2), (4, 9)]]
    assert [point.objectives for point in non_dominated(points)] == [(9, 1), (5, 2), (4, 9)]
