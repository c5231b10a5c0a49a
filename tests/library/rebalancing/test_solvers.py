"""Every rebalancing method against trying each route and load."""

import json
from functools import cache
from itertools import groupby, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hubline
from hubline import InputError, Limits
from hubline.planners.rebalancing.bound import Market, raise_bound
from hubline.planners.rebalancing.columns import solve_by_columns
from hubline.planners.rebalancing.loads import best_loads, within_reach
from hubline.planners.rebalancing.mip import solve_mip
from hubline.planners.rebalancing.moves import anneal, best_routes, new_chain
from hubline.planners.rebalancing.problem import from_json
from hubline.planners.rebalancing.search import make_city
from hubline.planners.rebalancing.tidy import without_idle_visits, without_needless_waits
from hubline.solving.chance import new_dice
from hubline.solving.watch import Watch

LIMITS = Limits(seconds=20, cores=1)


@st.composite
def problems(draw, stations=3, periods=4, most=3):
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    stations, periods = draw(st.integers(1, stations)), draw(st.integers(1, periods))
    docks, travel = random.integers(most + 1, size=stations), random.integers(1, 3, (stations, stations))
    np.fill_diagonal(travel, 1)
    sizes = random.integers(1, most, draw(st.integers(1, 2))).tolist()
    return {
        "kind": "rebalancing",
        "docks": docks.tolist(),
        "bikes": random.integers(docks + 1).tolist(),
        "demand": random.integers(-most, most + 1, (stations, periods)).tolist(),
        "travel": travel.tolist(),
        "trucks": [
            {
                "capacity": size,
                "load": int(random.integers(size + 1)),
                "first": random.integers(2, size=stations).tolist(),
            }
            for size in sizes
        ],
    }


def fewest_failures(data, routes=None):
    """By dynamic programming over every truck's next visit and load. With `routes`, only the loads are free."""
    docks, demand, trucks = data["docks"], data["demand"], data["trucks"]

    def next_visits(truck, arrivals, after):
        if routes is not None:
            return [next(((s, p) for s, p, _ in routes[truck].tolist() if p > after), None)]
        return [None, *((station, period) for station, period in enumerate(arrivals) if period < len(demand[0]))]

    def options(truck, visit, load, period, levels):
        if visit is None or visit[1] != period:
            return [(None, 0, visit)]
        station, rented = visit[0], demand[visit[0]][period]
        least = max(load - trucks[truck]["capacity"], -levels[station] - max(-rented, 0))
        drops = range(least, min(load, docks[station] - levels[station] + max(rented, 0)) + 1)
        return product(
            [station], drops, next_visits(truck, [period + time for time in data["travel"][station]], period)
        )

    @cache
    def onward(period, levels, fleet):
        if period == len(demand[0]):
            return 0
        least = np.inf
        for acts in product(*(options(truck, *state, period, levels) for truck, state in enumerate(fleet))):
            drops = {station: drop for station, drop, _ in acts if station is not None}
            if len(drops) == sum(station is not None for station, _, _ in acts):
                wanted = [level + drops.get(s, 0) - demand[s][period] for s, level in enumerate(levels)]
                after = tuple(min(max(level, 0), room) for level, room in zip(wanted, docks, strict=True))
                moved = tuple((visit, load - drop) for (_, drop, visit), (_, load) in zip(acts, fleet, strict=True))
                least = min(
                    least,
                    sum(abs(a - b) for a, b in zip(wanted, after, strict=True)) + onward(period + 1, after, moved),
                )
        return least

    starts = product(
        *([(visit, truck["load"]) for visit in next_visits(n, truck["first"], -1)] for n, truck in enumerate(trucks))
    )
    return min(onward(0, tuple(data["bikes"]), fleet) for fleet in starts)


def random_plan(problem, seed):
    chain = new_chain(make_city(problem, 0), problem.demand, problem.parked(), new_dice(np.random.SeedSequence(seed)))
    anneal(make_city(problem, 0), chain, 50.0, 5)
    visits = np.stack(chain.fleet[2:], axis=2).astype(np.int64)
    return chain, tuple(route[:made] for route, made in zip(visits, chain.fleet.made, strict=True))


@given(problems())
def test_the_search_finds_the_optimum_with_no_idle_visit(data):
    problem = from_json(data, "p.json")
    result = hubline.solve(problem, limits=LIMITS, method="search")
    assert result.objective == problem.evaluate(result.solution) == fewest_failures(data)
    for route in result.solution:
        assert not len(route) or route[-1, 2]


@settings(max_examples=30)
@given(problems(), st.booleans())
def test_the_arc_flow_model_has_the_same_optimum(data, tightened):
    problem, optimum = from_json(data, "p.json"), fewest_failures(data)
    watch = Watch(problem.evaluate, LIMITS, None)
    solve_mip(problem, watch, gap=0, seed=0, beat=optimum + 1 if tightened else None)
    assert (watch.result().status, watch.result().objective) == ("optimal", optimum)


@given(problems(), st.integers(0, 99))
def test_no_prices_give_a_bound_above_the_optimum(data, seed):
    problem, optimum = from_json(data, "p.json"), fewest_failures(data)
    prices = np.random.default_rng(seed).random((3, problem.periods, len(problem.docks)))
    prices[0] = 2 * prices[0] - 1
    assert Market(problem).bound(prices)[0] <= optimum + 1e-9
    watch = Watch(problem.evaluate, LIMITS, None)
    raise_bound(problem, watch, 10)
    assert watch.result().bound <= optimum


@settings(max_examples=30)
@given(problems())
def test_the_decomposition_brackets_the_optimum(data):
    problem = from_json(data, "p.json")
    watch = Watch(problem.evaluate, LIMITS, None)
    watch.prove = (bounds := []).append
    solve_by_columns(problem, watch)
    assert max(bounds) <= fewest_failures(data) <= watch.loss <= problem.evaluate(problem.parked())


@given(problems(stations=4, periods=7, most=5), st.integers(0, 99))
def test_min_cost_flow_gives_the_best_loads(data, seed):
    problem = from_json(data, "p.json")
    routes = random_plan(problem, seed)[1]
    assert problem.evaluate(best_loads(problem, routes)) == fewest_failures(data, routes)


@given(problems(stations=6, periods=12, most=9), st.integers(0, 99))
def test_what_the_search_counts_can_be_done(data, seed):
    problem = from_json(data, "p.json")
    chain, routes = random_plan(problem, seed)
    assert problem.evaluate(within_reach(problem, routes)) <= chain.ground.failed.sum()
    assert problem.evaluate(within_reach(problem, best_routes(chain))) <= chain.record[0]


@given(problems(stations=6, periods=12, most=9), st.integers(0, 99))
def test_a_lone_truck_calls_only_where_it_has_work(data, seed):
    problem = from_json(data | {"trucks": data["trucks"][:1]}, "p.json")
    routes = best_loads(problem, random_plan(problem, seed)[1])
    (route,) = tidied = without_idle_visits(problem, routes)
    assert problem.evaluate(tidied) == problem.evaluate(routes)
    assert all(any(visit[2] for visit in stay) for _, stay in groupby(route.tolist(), key=lambda visit: visit[0]))


@given(problems(stations=6, periods=12, most=9), st.integers(0, 99))
def test_cutting_waits_adds_no_failure_and_no_driving(data, seed):
    problem = from_json(data, "p.json")
    routes = best_loads(problem, random_plan(problem, seed)[1])
    sooner = without_needless_waits(problem, routes)
    assert problem.evaluate(sooner) <= problem.evaluate(routes)
    assert problem.driven(sooner) == problem.driven(routes)


@pytest.mark.parametrize(
    ("picked", "still_to_come"), [((0, -4), 0), ((-4, 0), 0), ((-1, -3), 0), ((0, -4), 4), ((-1, -3), 3)]
)
def test_a_truck_waits_only_for_bikes_that_are_still_to_come(picked, still_to_come):
    demand = [[0, 0, 0, 0, 4], [0, -still_to_come, 0, 0, 0], [0] * 5]
    problem = from_json(small(bikes=[0, 4 - still_to_come, 0], demand=demand), "p.json")
    late = [[1, 0, picked[0]], [1, 1, picked[1]], [0, 3, 4]]
    route, _ = without_needless_waits(problem, (np.array(late), problem.parked()[1]))
    assert route.tolist() == (late if still_to_come else [[1, 0, -4], [0, 2, 4]])


def small(**changes):
    """Station 0 runs out of 4 bikes in the last period. Stations 1 and 2 have them, and 2 is further away."""
    truck = {"capacity": 5, "load": 0, "first": [0, 0, 0]}
    data = {
        "kind": "rebalancing",
        "docks": [9, 9, 9],
        "bikes": [0, 6, 6],
        "demand": [[0, 0, 0, 0, 4], [0] * 5, [0] * 5],
    }
    return data | {"travel": [[1, 2, 3], [2, 1, 2], [3, 2, 1]], "trucks": [truck, truck]} | changes


def test_of_equal_plans_the_one_with_least_driving_wins():
    result = hubline.solve(from_json(small(), "p.json"))
    assert (result.status, result.objective) == ("optimal", 0)
    assert sorted(route.tolist() for route in result.solution) == [[], [[1, 0, -4], [0, 2, 4]]]


@pytest.mark.parametrize("method", ["mip", "decomposition"])
def test_the_other_methods_run_in_their_own_process(method):
    result = hubline.solve(from_json(small(), "p.json"), method=method)
    assert (result.status, result.objective) == ("optimal", 0)


@pytest.mark.parametrize(
    "changes",
    [{"trucks": []}, {"demand": [[]] * 3}, {"docks": [], "bikes": [], "demand": [], "travel": [], "trucks": []}],
)
def test_with_nothing_to_do_no_truck_moves(changes):
    result = hubline.solve(from_json(small(**changes), "p.json"))
    assert (result.status, sum(map(len, result.solution))) == ("optimal", 0)


@pytest.mark.parametrize(
    "route",
    [[[1, 0, -6]], [[0, 0, -1]], [[0, 0, 1]], [[1, 1, 0]], [[1, 0, 0], [0, 1, 0]], [[2, 0, 0]], [[7, 0, 0]]],
    ids=["overloaded", "no bike there", "no bike on board", "late", "too quick", "two trucks", "no station"],
)
def test_a_plan_that_breaks_a_rule_has_no_score(route):
    assert from_json(small(), "p.json").evaluate((np.array(route), np.array([[2, 0, 0]]))) is None


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"bikes": [0, 10, 6]}, "p.json, row 2, bikes: 10 bikes do not fit in 9 docks"),
        ({"bikes": [0]}, "bikes: It has 1 entries, not 3"),
        ({"demand": [[1, 2], [1], [1, 2]]}, "row 2, demand: This row has the wrong form. Give 2 numbers"),
        ({"demand": [[0.5], [1], [1]]}, "row 1, demand: “0.5” cannot be used. Write a whole number"),
        ({"travel": [[2, 2, 2]] * 3}, "Write 1 on the diagonal"),
        ({"trucks": [{"capacity": 5, "load": 6, "first": [0, 0, 0]}]}, r"row 1, trucks \(load\): “6” cannot be used"),
        ({"trucks": [7]}, "row 1, trucks: This is not a truck"),
    ],
)
def test_a_mistake_in_a_problem_file_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        from_json(small(**changes), "p.json")


def test_a_problem_reads_back_from_its_json():
    assert json.loads(json.dumps(from_json(small(), "p.json").to_json())) == small()


def test_the_judge_confirms_a_proven_optimum(solve_generated):
    value, solution = solve_generated("rebalancing-6", seconds=60)
    assert (value, solution["status"]) == (10, "optimal")
